//! Every route of the edge, grouped by who may call it.

use crate::store::Collection;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Health,
    /// A top-level navigation, answered with HTML or a redirect.
    Page(PageRoute),
    Widget(WidgetRoute),
    Merchant(MerchantRoute),
    Console(ConsoleRoute),
    Admin(AdminRoute),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageRoute {
    Payment,
    /// The hosted page's plain form.
    Form,
    Start,
    Callback,
    /// The same, from a bank that returns the payer by a form.
    PostedCallback,
    Connect,
    Link,
    PayLink,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WidgetRoute {
    View,
    Socket,
    /// The current screen as HTML, for a shop's page.
    Card,
    CardForm,
    Details,
    Transfer,
    Reopen,
    QrSvg,
    QrPng,
    LinkQrSvg,
    LinkQrPng,
    Preflight,
    Authorize,
}

/// What the id in a path names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Payment,
    Refund,
    Connection,
    Link,
    Credit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MerchantRoute {
    List(Collection),
    Show(Subject),
    Events(Subject),
    Replay(Subject),
    Cancel(Subject),
    CreatePayment,
    CreateRefund,
    /// Whether the refund is sent.
    MarkRefund(bool),
    RefundsOfPayment,
    BankOrder,
    CreateConnection,
    Revoke,
    Accounts,
    Balances,
    Transactions,
    FundsCheck,
    Reconcile,
    CreateLink,
    ChangeLink,
    ListCredits,
    AssignCredit,
    UnassignCredit,
    DismissCredit,
    RefundCredit,
    RefundsOfCredit,
    ImportStatement,
    ListStatements,
    ShowStatement,
    TakeBackStatement,
    ListEntries,
    ShowEntry,
    /// Whether the entry repeats another. `None` takes that word back.
    DecideRepeat(Option<bool>),
    Coverage,
    ListEvents,
    ReplayEvents,
    Overview,
    Account(AccountRoute),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccountRoute {
    Show,
    Change,
    RotateWebhookSecret,
    TestWebhook,
    ListKeys,
    CreateKey,
    DeleteKey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConsoleRoute {
    /// Any page, since the app's own router tells them apart.
    Page,
    SignIn,
    SignOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdminRoute {
    AddMerchant,
    ListMerchants,
    ShowMerchant,
    ChangeMerchant,
    RotateKey,
    RotateWebhookSecret,
    Diagnosis,
    Status,
    RestoreMerchants,
    FindRecord,
    Export,
    ErasePayer,
    RebuildRows,
    Repair,
}

#[rustfmt::skip]
pub const ROUTES: &[(&str, &str, Route)] = {
    use Route::{Admin, Console, Health, Merchant, Page, Widget};
    use {AccountRoute as O, AdminRoute as A, Collection as C, MerchantRoute as M, Subject as S};
    &[
        ("GET", "/healthz", Health),
        ("HEAD", "/healthz", Health),
        ("GET", "/pay/{id}", Page(PageRoute::Payment)),
        ("HEAD", "/pay/{id}", Page(PageRoute::Payment)),
        ("POST", "/pay/{id}", Page(PageRoute::Form)),
        ("GET", "/pay/{id}/start", Page(PageRoute::Start)),
        ("GET", "/callback", Page(PageRoute::Callback)),
        ("POST", "/callback", Page(PageRoute::PostedCallback)),
        ("GET", "/pay/{id}/card", Widget(WidgetRoute::Card)),
        ("POST", "/pay/{id}/card", Widget(WidgetRoute::CardForm)),
        ("GET", "/pay/{id}/view", Widget(WidgetRoute::View)),
        ("GET", "/pay/{id}/socket", Widget(WidgetRoute::Socket)),
        ("POST", "/pay/{id}/details", Widget(WidgetRoute::Details)),
        ("OPTIONS", "/pay/{id}/details", Widget(WidgetRoute::Preflight)),
        ("POST", "/pay/{id}/authorize", Widget(WidgetRoute::Authorize)),
        ("POST", "/pay/{id}/transfer", Widget(WidgetRoute::Transfer)),
        ("OPTIONS", "/pay/{id}/transfer", Widget(WidgetRoute::Preflight)),
        ("POST", "/pay/{id}/reopen", Widget(WidgetRoute::Reopen)),
        ("OPTIONS", "/pay/{id}/reopen", Widget(WidgetRoute::Preflight)),
        ("GET", "/pay/{id}/qr.svg", Widget(WidgetRoute::QrSvg)),
        ("GET", "/pay/{id}/qr.png", Widget(WidgetRoute::QrPng)),
        ("HEAD", "/pay/{id}/qr.svg", Widget(WidgetRoute::QrSvg)),
        ("HEAD", "/pay/{id}/qr.png", Widget(WidgetRoute::QrPng)),
        ("GET", "/connect/{id}", Page(PageRoute::Connect)),
        ("GET", "/link/{id}", Page(PageRoute::Link)),
        ("HEAD", "/link/{id}", Page(PageRoute::Link)),
        ("POST", "/link/{id}", Page(PageRoute::PayLink)),
        ("GET", "/link/{id}/qr.svg", Widget(WidgetRoute::LinkQrSvg)),
        ("GET", "/link/{id}/qr.png", Widget(WidgetRoute::LinkQrPng)),
        ("HEAD", "/link/{id}/qr.svg", Widget(WidgetRoute::LinkQrSvg)),
        ("HEAD", "/link/{id}/qr.png", Widget(WidgetRoute::LinkQrPng)),
        ("POST", "/v1/payments", Merchant(M::CreatePayment)),
        ("GET", "/v1/payments", Merchant(M::List(C::Payments))),
        ("GET", "/v1/payments/{id}", Merchant(M::Show(S::Payment))),
        ("POST", "/v1/payments/{id}/cancel", Merchant(M::Cancel(S::Payment))),
        ("GET", "/v1/payments/{id}/bank-order", Merchant(M::BankOrder)),
        ("GET", "/v1/payments/{id}/events", Merchant(M::Events(S::Payment))),
        ("POST", "/v1/payments/{id}/events/{event}/replay", Merchant(M::Replay(S::Payment))),
        ("POST", "/v1/payments/{id}/refunds", Merchant(M::CreateRefund)),
        ("GET", "/v1/payments/{id}/refunds", Merchant(M::RefundsOfPayment)),
        ("GET", "/v1/refunds", Merchant(M::List(C::Refunds))),
        ("GET", "/v1/refunds/{id}", Merchant(M::Show(S::Refund))),
        ("POST", "/v1/refunds/{id}/cancel", Merchant(M::Cancel(S::Refund))),
        ("POST", "/v1/refunds/{id}/mark-sent", Merchant(M::MarkRefund(true))),
        ("POST", "/v1/refunds/{id}/mark-unsent", Merchant(M::MarkRefund(false))),
        ("GET", "/v1/refunds/{id}/events", Merchant(M::Events(S::Refund))),
        ("POST", "/v1/refunds/{id}/events/{event}/replay", Merchant(M::Replay(S::Refund))),
        ("POST", "/v1/connections", Merchant(M::CreateConnection)),
        ("GET", "/v1/connections", Merchant(M::List(C::Connections))),
        ("GET", "/v1/connections/{id}", Merchant(M::Show(S::Connection))),
        ("POST", "/v1/connections/{id}/revoke", Merchant(M::Revoke)),
        ("GET", "/v1/connections/{id}/accounts", Merchant(M::Accounts)),
        ("GET", "/v1/connections/{id}/accounts/{account}/balances", Merchant(M::Balances)),
        ("GET", "/v1/connections/{id}/accounts/{account}/transactions", Merchant(M::Transactions)),
        ("POST", "/v1/connections/{id}/funds-checks", Merchant(M::FundsCheck)),
        ("POST", "/v1/connections/{id}/reconcile", Merchant(M::Reconcile)),
        ("GET", "/v1/connections/{id}/events", Merchant(M::Events(S::Connection))),
        ("POST", "/v1/connections/{id}/events/{event}/replay", Merchant(M::Replay(S::Connection))),
        ("GET", "/v1/credits", Merchant(M::ListCredits)),
        ("GET", "/v1/credits/{id}", Merchant(M::Show(S::Credit))),
        ("POST", "/v1/credits/{id}/assign", Merchant(M::AssignCredit)),
        ("POST", "/v1/credits/{id}/unassign", Merchant(M::UnassignCredit)),
        ("POST", "/v1/credits/{id}/dismiss", Merchant(M::DismissCredit)),
        ("POST", "/v1/credits/{id}/refunds", Merchant(M::RefundCredit)),
        ("GET", "/v1/credits/{id}/refunds", Merchant(M::RefundsOfCredit)),
        ("GET", "/v1/credits/{id}/events", Merchant(M::Events(S::Credit))),
        ("POST", "/v1/credits/{id}/events/{event}/replay", Merchant(M::Replay(S::Credit))),
        ("POST", "/v1/statements", Merchant(M::ImportStatement)),
        ("GET", "/v1/statements", Merchant(M::ListStatements)),
        ("GET", "/v1/statements/{id}", Merchant(M::ShowStatement)),
        ("DELETE", "/v1/statements/{id}", Merchant(M::TakeBackStatement)),
        ("GET", "/v1/entries", Merchant(M::ListEntries)),
        ("GET", "/v1/entries/{id}", Merchant(M::ShowEntry)),
        ("POST", "/v1/entries/{id}/confirm", Merchant(M::DecideRepeat(Some(false)))),
        ("POST", "/v1/entries/{id}/dismiss", Merchant(M::DecideRepeat(Some(true)))),
        ("POST", "/v1/entries/{id}/reopen", Merchant(M::DecideRepeat(None))),
        ("GET", "/v1/coverage", Merchant(M::Coverage)),
        ("POST", "/v1/links", Merchant(M::CreateLink)),
        ("GET", "/v1/links", Merchant(M::List(C::Links))),
        ("GET", "/v1/links/{id}", Merchant(M::Show(S::Link))),
        ("PATCH", "/v1/links/{id}", Merchant(M::ChangeLink)),
        ("GET", "/v1/events", Merchant(M::ListEvents)),
        ("POST", "/v1/events/replay", Merchant(M::ReplayEvents)),
        ("GET", "/v1/overview", Merchant(M::Overview)),
        ("GET", "/v1/account", Merchant(M::Account(O::Show))),
        ("PATCH", "/v1/account", Merchant(M::Account(O::Change))),
        ("POST", "/v1/account/rotate-webhook-secret", Merchant(M::Account(O::RotateWebhookSecret))),
        ("POST", "/v1/account/test-webhook", Merchant(M::Account(O::TestWebhook))),
        ("GET", "/v1/keys", Merchant(M::Account(O::ListKeys))),
        ("POST", "/v1/keys", Merchant(M::Account(O::CreateKey))),
        ("DELETE", "/v1/keys/{id}", Merchant(M::Account(O::DeleteKey))),
        ("POST", "/console/sign-in", Console(ConsoleRoute::SignIn)),
        ("POST", "/console/sign-out", Console(ConsoleRoute::SignOut)),
        ("GET", "/console", Console(ConsoleRoute::Page)),
        ("HEAD", "/console", Console(ConsoleRoute::Page)),
        ("GET", "/console/{page}", Console(ConsoleRoute::Page)),
        ("GET", "/console/payments/{id}", Console(ConsoleRoute::Page)),
        ("GET", "/console/credits/{id}", Console(ConsoleRoute::Page)),
        ("GET", "/console/entries/{id}", Console(ConsoleRoute::Page)),
        ("GET", "/admin/diagnosis", Admin(A::Diagnosis)),
        ("GET", "/admin/status", Admin(A::Status)),
        ("POST", "/admin/restore-merchants", Admin(A::RestoreMerchants)),
        ("POST", "/admin/merchants", Admin(A::AddMerchant)),
        ("GET", "/admin/merchants", Admin(A::ListMerchants)),
        ("GET", "/admin/merchants/{id}", Admin(A::ShowMerchant)),
        ("PATCH", "/admin/merchants/{id}", Admin(A::ChangeMerchant)),
        ("POST", "/admin/merchants/{id}/rotate-key", Admin(A::RotateKey)),
        ("POST", "/admin/merchants/{id}/rotate-webhook-secret", Admin(A::RotateWebhookSecret)),
        ("GET", "/admin/merchants/{id}/records/{reference}", Admin(A::FindRecord)),
        ("GET", "/admin/merchants/{id}/export/{collection}", Admin(A::Export)),
        ("POST", "/admin/merchants/{id}/payments/{payment}/erase-payer", Admin(A::ErasePayer)),
        ("POST", "/admin/merchants/{id}/rebuild-rows", Admin(A::RebuildRows)),
        ("POST", "/admin/merchants/{id}/repair", Admin(A::Repair)),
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
    let (path, mut allowed) = (path.strip_suffix('/').unwrap_or(path), Vec::new());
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
