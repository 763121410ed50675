//! A name gives another object in each jurisdiction, so a changed setting would show every record
//! as missing. Each isolate compares the setting with the first merchant's before it uses an object.

use std::cell::Cell;

use shared::api::Jurisdiction;
use shared::time::{Millis, SECOND};

use super::cloudflare::{Cloudflare, now};
use crate::problem::Problem;

/// While D1 is down or empty, payers go on without the check, and only a few wait for it.
const RETRY: Millis = 10 * SECOND;

thread_local! {
    /// The setting that needs no check, and until when.
    static TRUSTED: Cell<(Option<Jurisdiction>, Millis)> = const { Cell::new((None, 0)) };
}

impl Cloudflare {
    pub async fn compare_jurisdiction(&self) -> Result<(), Problem> {
        let (setting, (trusted, until)) = (self.config.jurisdiction, TRUSTED.get());
        if setting == trusted && now() < until {
            return Ok(());
        }
        let until = match self.first_merchant().await {
            Ok(Some(merchant)) => merchant
                .check_jurisdiction(&self.config)
                .map(|()| Millis::MAX)?,
            _ => now() + RETRY,
        };
        TRUSTED.set((setting, until));
        Ok(())
    }
}
