//! The bank's request for a signature (manual §2.9.2.9 and §2.9.2.10).

use serde::{Deserialize, Serialize};

/// Names one request for a signature. Older ones stay valid when a new one is made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SignId(pub String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SignState {
    Open,
    Done,
    Expired,
    Unknown(String),
}

impl SignState {
    pub fn from_code(code: &str) -> Self {
        match code.trim().to_ascii_uppercase().as_str() {
            // After the create call the manual has ACTC where COBS has OPEN.
            "OPEN" | "ACTC" => Self::Open,
            "DONE" => Self::Done,
            "EXPIRED" => Self::Expired,
            _ => Self::Unknown(code.to_owned()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignInfo {
    pub id: Option<SignId>,
    pub state: SignState,
}
