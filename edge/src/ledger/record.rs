//! What a ledger stores beside its tables: how far each account has been read.

use serde::{Deserialize, Serialize};
use shared::api::{AccountReconciliation, Reconciliation, Tally, UnreadDays};
use shared::time::{DAY, Millis, earliest};
use shared::{Account, Date, date};

use super::credit_store::due_times;
use super::importing::OpenImport;
use super::migration::Migration;
use crate::bank::statement::{Cursor, Source};
use crate::config::Config;
use crate::problem::Problem;
use crate::store::{Record, Row, RuleContext, Storage, record_fields};
use crate::webhook::Outbox;

/// Each pass reads this far behind the last, for entries that the bank books with an earlier date.
pub const OVERLAP: Millis = 7 * DAY;
/// Banks may ask for a new login to show more than 90 days.
pub const FARTHEST_BACK: Millis = 89 * DAY;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ledger {
    id: String,
    pub(super) merchant_id: String,
    pub(super) accounts: Vec<AccountState>,
    /// How many passes have begun, and how many credits are filed.
    passes: u64,
    pub(super) filed: u64,
    /// When to go on reading or resolving.
    pub(super) work_at: Option<Millis>,
    /// When the first credit has a webhook to send or data to erase.
    pub(super) credits_due_at: Option<Millis>,
    /// When the first row of the table `requests` is due.
    #[serde(default)]
    pub(super) requests_due_at: Option<Millis>,
    /// The credits below this serial are an earlier release's, and not yet in `events` or the totals.
    #[serde(default)]
    pub(super) unindexed_credits: u64,
    #[serde(default)]
    pub(super) migration: Migration,
    /// How many of the changes to its tables have been made.
    #[serde(default)]
    pub(super) schema_changes: usize,
    #[serde(default)]
    pub(super) imports: Vec<OpenImport>,
    /// The credits that it has told other merchants' ledgers it is about to use.
    #[serde(default)]
    pub(super) claims: Vec<String>,
    /// Always empty: each credit has its own.
    outbox: Outbox,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct AccountState {
    pub source: Source,
    /// Nothing before this can be for a payment of ours.
    since: Millis,
    /// When the last finished pass began.
    read_at: Option<Millis>,
    pub pass: Option<Pass>,
    /// A request came during the pass, perhaps for something that is newer than its first page.
    again: bool,
    /// The last pass was given up before its last page. Since format 2.
    #[serde(default)]
    pub has_broken_off: bool,
    #[serde(default)]
    unread: Option<UnreadDays>,
    pub tally: Tally,
}

/// One reading of a statement from its first page to its last.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Pass {
    pub number: u64,
    began_at: Millis,
    pub cursor: Cursor,
    pub failures: u32,
}

impl Pass {
    /// A pass that has had to start again keeps its count of failures, so that it ends some time.
    pub fn past(&self, cursor: Cursor) -> Self {
        Self {
            cursor,
            ..self.clone()
        }
    }
}

impl Ledger {
    pub(super) fn new(merchant_id: &str) -> Self {
        Self {
            id: super::id_of(merchant_id),
            merchant_id: merchant_id.to_owned(),
            accounts: Vec::new(),
            passes: 0,
            filed: 0,
            work_at: None,
            credits_due_at: None,
            requests_due_at: None,
            unindexed_credits: 0,
            migration: Migration::default(),
            schema_changes: 0,
            imports: Vec::new(),
            claims: Vec::new(),
            outbox: Outbox::default(),
        }
    }

    pub(super) fn account(&mut self, iban: &Account) -> Option<&mut AccountState> {
        self.accounts
            .iter_mut()
            .find(|account| account.source.iban == *iban)
    }

    pub(super) fn ask_for(
        &mut self,
        source: Source,
        since: Millis,
        is_scheduled: bool,
        at: RuleContext<'_>,
    ) {
        let iban = source.iban.clone();
        if self.account(&iban).is_none() {
            self.accounts.push(AccountState {
                source: source.clone(),
                since,
                read_at: None,
                pass: None,
                again: false,
                has_broken_off: false,
                unread: None,
                tally: Tally::default(),
            });
        }
        let Some(account) = self.account(&iban) else {
            return;
        };
        // Two connections to one account share its reads for the day.
        let is_recent = account
            .read_at
            .is_some_and(|read_at| at.now - read_at < at.config.statement_interval * 9 / 10);
        if is_scheduled && (is_recent || account.pass.is_some()) {
            return;
        }
        account.source = source;
        account.again = account.pass.is_some();
        if !account.again {
            account.tally = Tally::default();
            self.begin_pass(&iban, at.now);
        }
        self.work_at = Some(at.now);
    }

    /// Identical entries are counted within one pass, so reading from the start needs a new one.
    pub(super) fn begin_pass(&mut self, iban: &Account, now: Millis) {
        self.passes += 1;
        let number = self.passes;
        let Some(account) = self.account(iban) else {
            return;
        };
        let from = account
            .read_at
            .map_or(Millis::MIN, |read_at| read_at - OVERLAP)
            .max(account.since - DAY);
        let day = |moment| -> Date { date::in_prague(moment) };
        let cursor = Cursor::start(day(from.max(now - FARTHEST_BACK)), day(now));
        let first_unread = day(account.read_at.unwrap_or(account.since));
        if let Ok(to) = day(now - FARTHEST_BACK).yesterday()
            && first_unread <= to
        {
            account.unread = Some(UnreadDays {
                from: first_unread,
                to,
            });
        }
        let failures = account.pass.as_ref().map_or(0, |pass| pass.failures);
        account.pass = Some(Pass {
            number,
            began_at: now,
            cursor,
            failures,
        });
        account.tally.entries = 0;
    }

    pub(super) fn restart_passes(&mut self, now: Millis) {
        let reading = self.accounts.iter().filter(|it| it.pass.is_some());
        let ibans: Vec<Account> = reading.map(|it| it.source.iban.clone()).collect();
        for iban in ibans {
            self.begin_pass(&iban, now);
        }
    }

    pub(super) fn finish_pass(&mut self, iban: &Account, now: Millis) {
        let Some(account) = self.account(iban) else {
            return;
        };
        account.has_broken_off = false;
        account.read_at = account.pass.take().map(|pass| pass.began_at);
        if std::mem::take(&mut account.again) {
            self.begin_pass(iban, now);
        }
    }

    pub(super) fn is_read_whole(&self, iban: &Account) -> bool {
        let is_cut = |it: &AccountState| it.source.iban == *iban && it.has_broken_off;
        !self.accounts.iter().any(is_cut)
    }

    /// Whether a connection has read the account since this moment.
    pub(super) fn has_read(&self, iban: &Account, since: Millis) -> bool {
        let is_fresh = |it: &AccountState| it.source.iban == *iban && it.read_at >= Some(since);
        self.accounts.iter().any(is_fresh)
    }

    pub(super) fn is_reading(&self) -> bool {
        self.accounts.iter().any(|account| account.pass.is_some())
            || self.import_to_file().is_some()
    }

    pub(super) fn reconciliation(&self, ibans: &[Account]) -> Reconciliation {
        let asked = self
            .accounts
            .iter()
            .filter(|account| ibans.contains(&account.source.iban));
        let accounts = asked.map(|account| AccountReconciliation {
            iban: account.source.iban.clone(),
            finished: account.pass.is_none(),
            unread: account.unread,
            tally: account.tally.clone(),
        });
        Reconciliation {
            finished: self.work_at.is_none(),
            accounts: accounts.collect(),
        }
    }
}

impl Record for Ledger {
    const FORMAT: u32 = 5;

    record_fields!();

    fn row(&self, _: &Config) -> Result<Row, Problem> {
        Err(Problem::internal("a ledger is in no list"))
    }

    fn read_due_times(&mut self, storage: &impl Storage) -> Result<(), Problem> {
        (self.credits_due_at, self.requests_due_at) = due_times(storage)?;
        Ok(())
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        let upload = self.imports.iter().filter_map(|it| it.expires_at).min();
        earliest([
            self.work_at,
            self.credits_due_at,
            self.requests_due_at,
            (self.unindexed_credits > 0).then_some(0),
            self.migration.due_at(),
            upload,
        ])
    }
}
