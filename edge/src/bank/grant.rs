//! The tokens of one consent, as a record stores them.

use serde::{Deserialize, Serialize};
use shared::time::{DAY, MINUTE, Millis, span};
use shared::{Secret, Tokens};

use crate::problem::Problem;
use crate::store::{Host, Record, RecordHandle, Sealed};

/// The life of the bank's refresh token.
pub const CONSENT_LIFETIME: Millis = 90 * DAY;

/// Only ever stored sealed.
#[derive(Serialize, Deserialize)]
pub(super) struct Grant {
    pub access: Secret,
    pub renew_at: Millis,
    pub refresh: Option<Secret>,
}

/// A record that holds sealed grants, each under a number.
pub trait Grants: Record {
    fn grant(&self, number: u32) -> Option<&Sealed>;
    fn set_grant(&mut self, number: u32, grant: Option<Sealed>);
}

impl<P: Host, R: Grants> RecordHandle<P, R> {
    pub fn seal_tokens(&self, tokens: Tokens) -> Result<Sealed, Problem> {
        let lifetime = span(tokens.expires_in);
        let grant = Grant {
            access: tokens.access,
            renew_at: self.platform.now() + lifetime - MINUTE.min(lifetime / 10),
            refresh: tokens.refresh,
        };
        let keyring = &self.platform.config().keyring;
        keyring.seal(self.record().id(), &grant, &self.platform)
    }
}
