//! The knobs that a test may turn. They live in memory only.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub code_ttl_ms: u64,
    pub access_token_ttl_ms: u64,
    pub refresh_token_ttl_ms: u64,
    pub sign_id_ttl_ms: u64,
    /// How long a signed order stays in PDNG, and then in ACSP.
    pub step_ms: u64,
    pub latency_ms: u64,
    /// Answers DT01 to today's date, as after a cut-off.
    pub refuse_today: bool,
    /// Returns from signing with no parameter at all.
    pub bare_return: bool,
}

impl Default for Settings {
    /// The lifetimes are those of §2.
    fn default() -> Self {
        const MINUTE: u64 = 60_000;
        Self {
            code_ttl_ms: 10 * MINUTE,
            access_token_ttl_ms: 60 * MINUTE,
            refresh_token_ttl_ms: 90 * 24 * 60 * MINUTE,
            sign_id_ttl_ms: 5 * MINUTE,
            step_ms: 400,
            latency_ms: 0,
            refuse_today: false,
            bare_return: false,
        }
    }
}
