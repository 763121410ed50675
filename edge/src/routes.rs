//! Every route of the edge, grouped by who may call it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Health,
    /// A top-level navigation, answered with HTML or a redirect.
    Page(PageRoute),
    Widget(WidgetRoute),
    Merchant(MerchantRoute),
    Admin(AdminRoute),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageRoute {
    Payment,
    Start,
    Callback,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WidgetRoute {
    View,
    Details,
    Preflight,
    Authorize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MerchantRoute {
    CreatePayment,
    ListPayments,
    ShowPayment,
    CancelPayment,
    PaymentEvents,
    ReplayPaymentEvent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdminRoute {
    AddMerchant,
    ListMerchants,
    ShowMerchant,
    ChangeMerchant,
    RotateKey,
    RotateWebhookSecret,
}

#[rustfmt::skip]
pub const ROUTES: &[(&str, &str, Route)] = {
    use Route::{Admin, Health, Merchant, Page, Widget};
    use {AdminRoute as A, MerchantRoute as M};
    &[
        ("GET", "/healthz", Health),
        ("HEAD", "/healthz", Health),
        ("GET", "/pay/{id}", Page(PageRoute::Payment)),
        ("HEAD", "/pay/{id}", Page(PageRoute::Payment)),
        ("GET", "/pay/{id}/start", Page(PageRoute::Start)),
        ("GET", "/callback", Page(PageRoute::Callback)),
        ("GET", "/pay/{id}/view", Widget(WidgetRoute::View)),
        ("POST", "/pay/{id}/details", Widget(WidgetRoute::Details)),
        ("OPTIONS", "/pay/{id}/details", Widget(WidgetRoute::Preflight)),
        ("POST", "/pay/{id}/authorize", Widget(WidgetRoute::Authorize)),
        ("POST", "/v1/payments", Merchant(M::CreatePayment)),
        ("GET", "/v1/payments", Merchant(M::ListPayments)),
        ("GET", "/v1/payments/{id}", Merchant(M::ShowPayment)),
        ("POST", "/v1/payments/{id}/cancel", Merchant(M::CancelPayment)),
        ("GET", "/v1/payments/{id}/events", Merchant(M::PaymentEvents)),
        ("POST", "/v1/payments/{id}/events/{event}/replay", Merchant(M::ReplayPaymentEvent)),
        ("POST", "/admin/merchants", Admin(A::AddMerchant)),
        ("GET", "/admin/merchants", Admin(A::ListMerchants)),
        ("GET", "/admin/merchants/{id}", Admin(A::ShowMerchant)),
        ("PATCH", "/admin/merchants/{id}", Admin(A::ChangeMerchant)),
        ("POST", "/admin/merchants/{id}/rotate-key", Admin(A::RotateKey)),
        ("POST", "/admin/merchants/{id}/rotate-webhook-secret", Admin(A::RotateWebhookSecret)),
    ]
};

pub struct Match {
    pub route: Route,
    /// Safe to log, unlike the path.
    pub pattern: &'static str,
    parameters: Vec<String>,
}

impl Match {
    pub fn parameter(&self, index: usize) -> &str {
        self.parameters.get(index).map_or("", String::as_str)
    }
}

/// Fails with the methods that the path does have.
pub fn find(method: &str, path: &str) -> Result<Match, Vec<&'static str>> {
    let mut allowed = Vec::new();
    for &(own_method, pattern, route) in ROUTES {
        match parameters(pattern, path) {
            Some(parameters) if own_method == method => {
                return Ok(Match {
                    route,
                    pattern,
                    parameters,
                });
            }
            Some(_) => allowed.push(own_method),
            None => {}
        }
    }
    Err(allowed)
}

fn parameters(pattern: &str, path: &str) -> Option<Vec<String>> {
    let mut segments = path.split('/');
    let mut parameters = Vec::new();
    for part in pattern.split('/') {
        let segment = segments.next()?;
        if part.starts_with('{') && !segment.is_empty() {
            let decoded = percent_encoding::percent_decode_str(segment).decode_utf8_lossy();
            parameters.push(decoded.into_owned());
        } else if part != segment {
            return None;
        }
    }
    segments.next().is_none().then_some(parameters)
}
