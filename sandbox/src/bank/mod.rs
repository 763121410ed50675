//! The bank itself: its customers, its books and its rules. It knows nothing of HTTP.

mod account_number;
mod clearing;
mod consent;
mod journal;
mod money;
mod order;
mod payers;
mod records;
mod settings;

use std::{path::Path, sync::LazyLock};

use jiff::{SignedDuration, Timestamp, civil::Date, tz::TimeZone};

pub use account_number::{BANK_CODE, BIC, CzechAccount};
pub use consent::{Application, Consent, Scope, Token, TokenKind};
use journal::Journal;
pub use money::{Currency, Money};
pub use order::{Instruction, Order, ServiceLevel, Status, TooLate};
pub use payers::{Account, PAYERS, Payer};
use records::{Change, Records};
pub use settings::Settings;

/// Spelled as a rule, so that the machine needs no time zone database.
static PRAGUE: LazyLock<TimeZone> =
    LazyLock::new(|| TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").expect("a valid POSIX rule"));

pub struct Bank {
    journal: Journal,
    records: Records,
    now: Timestamp,
    pub settings: Settings,
}

impl Bank {
    pub fn open(dir: &Path) -> anyhow::Result<Self> {
        let mut records = Records::default();
        let journal = Journal::open(dir, |change| records.apply(change))?;
        Ok(Self {
            journal,
            records,
            now: Timestamp::UNIX_EPOCH,
            settings: Settings::default(),
        })
    }

    pub fn records(&self) -> &Records {
        &self.records
    }

    pub fn now(&self) -> Timestamp {
        self.now
    }

    pub fn today(&self) -> Date {
        PRAGUE.to_datetime(self.now).date()
    }

    /// Makes all of the changes or none, on disk first.
    fn commit(&mut self, changes: Vec<Change>) {
        self.journal
            .append(&changes)
            .expect("a bank that cannot write its journal must not answer");
        for change in changes {
            self.records.apply(change);
        }
    }
}

fn after(start: Timestamp, milliseconds: u64) -> Timestamp {
    let wait = SignedDuration::from_millis(milliseconds.try_into().unwrap_or(i64::MAX));
    start.checked_add(wait).unwrap_or(Timestamp::MAX)
}

/// 128 random bits.
fn random_id() -> String {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the system has a source of randomness");
    hex::encode(bytes)
}
