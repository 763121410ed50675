//! What an account holder allows at their bank, and the OAuth tokens that prove it.

use std::time::Duration;

use crate::{Secret, named};

named! {
    pub enum Scope {
        Aisp = "aisp",
        Pisp = "pisp",
        Cisp = "cisp",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tokens {
    pub access: Secret,
    pub expires_in: Duration,
    /// Where a refresh gives none, the old one stays in use.
    pub refresh: Option<Secret>,
    /// What was granted. Absent means all that was asked for (RFC 6749 §5.1).
    pub scopes: Option<Vec<Scope>>,
}

impl Tokens {
    pub fn allow(&self, scope: Scope) -> bool {
        self.scopes
            .as_ref()
            .is_none_or(|scopes| scopes.contains(&scope))
    }
}
