//! Where the widget is, and the addresses that follow from it.

use shared::Locale;
use shared::payer::QrFormat;

#[derive(Clone)]
pub struct Page {
    /// The edge's origin.
    pub edge: String,
    /// The payment's id, escaped for a path.
    pub payment: String,
    /// Whether this is the edge's own page rather than a shop's.
    pub hosted: bool,
    /// Whether the browser can hand a picture to another app.
    pub may_share: bool,
}

/// A parameter of the hosted page. Ours are plain words, so nothing is decoded.
pub fn parameter<'a>(query: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = query.split(['?', '&']);
    pairs.find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}

impl Page {
    pub fn view(&self) -> String {
        format!("{}/pay/{}/view", self.edge, self.payment)
    }

    /// The code's picture with its caption, as an attachment.
    pub fn saved_qr(&self, format: Option<QrFormat>, locale: Locale) -> String {
        let format = format.map(|it| format!("&format={}", it.as_str()));
        self.url("/qr.png", locale) + "&download=save" + &format.unwrap_or_default()
    }

    /// Where a plain form posts. Its answer is the next page, or in a shop the next card.
    pub fn form_action(&self, locale: Locale) -> String {
        self.url(if self.hosted { "" } else { "/card" }, locale) + "&transfer=0"
    }

    /// `route` is empty for the hosted page, and else starts with a slash.
    pub fn url(&self, route: &str, locale: Locale) -> String {
        let lang = locale.as_str();
        format!("{}/pay/{}{route}?lang={lang}", self.edge, self.payment)
    }

    /// A web address that is safe to lead the payer to. A path is one of the edge's.
    pub fn destination(&self, url: &str) -> Option<String> {
        if url.starts_with('/') {
            return Some(format!("{}{url}", self.edge));
        }
        let (scheme, _) = url.split_once(':')?;
        let is_web = scheme.eq_ignore_ascii_case("https") || scheme.eq_ignore_ascii_case("http");
        is_web.then(|| url.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use crate::examples::page;

    #[test]
    fn a_script_is_never_a_destination() {
        assert_eq!(page().destination("javascript:alert(1)"), None);
        assert!(page().destination("https://bank.test/sign").is_some());
    }

    #[test]
    fn a_path_leads_to_the_edge_and_not_to_the_shop() {
        let url = page().destination("/pay/pay_1");
        assert_eq!(url.as_deref(), Some("https://edge.test/pay/pay_1"));
    }
}
