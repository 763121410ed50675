//! The bank's clients and their accounts.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Login {
    /// One account.
    Single,
    /// Three accounts: one that is empty, and one that is shared with `Partner`.
    Several,
    Partner,
    /// One account, with no IBAN.
    NoIban,
}

/// Every order from it is rejected once it is signed.
pub const EMPTY: &str = "CZ2920600000004000000017";
const JOINT: &str = "CZ7020600000002000000026";

impl Login {
    pub const ALL: [Self; 4] = [Self::Single, Self::Several, Self::Partner, Self::NoIban];

    pub const fn accounts(self) -> &'static [&'static str] {
        match self {
            Self::Single => &["CZ7820600000001000000013"],
            Self::Several => &["CZ9220600000002000000018", JOINT, EMPTY],
            Self::Partner => &[JOINT],
            Self::NoIban => &["1234567890/2060"],
        }
    }
}

/// Whether a text holds any client's account, as an IBAN or in the Czech form.
pub fn contains_client_account(text: &str) -> bool {
    text.contains("20600000") || text.contains("/2060")
}
