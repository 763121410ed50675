//! The parameters of a query string or a form post.

pub struct Form(Vec<(String, String)>);

impl Form {
    pub fn parse(encoded: impl AsRef<[u8]>) -> Self {
        let pairs = url::form_urlencoded::parse(encoded.as_ref());
        Self(pairs.into_owned().collect())
    }

    /// An empty parameter counts as absent (RFC 6749 §3.1).
    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter(move |(key, value)| key == name && !value.is_empty())
            .map(|(_, value)| value.as_str())
    }

    /// The value of a parameter that appears exactly once, as RFC 6749 §3.1 demands.
    pub fn one(&self, name: &str) -> Option<&str> {
        let mut values = self.all(name);
        values.next().filter(|_| values.next().is_none())
    }
}
