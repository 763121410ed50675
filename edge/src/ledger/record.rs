//! What a ledger stores beside its tables: how far each account has been read, and what is due. No I/O.

use serde::{Deserialize, Serialize};
use shared::api::{AccountReconciliation, Matching, Reconciliation, Tally, UnreadDays};
use shared::time::{DAY, Millis, earliest};
use shared::{Account, Date, date};

use super::store::journal::Actor;
use super::store::schema;
use super::store::stored_credit::Queue;
use crate::bank::statement::{Cursor, Source};
use crate::config::Config;
use crate::problem::Problem;
use crate::store::{Record, RecordHandle, Row, RuleContext, Storage, record_fields};
use crate::webhook::{Backoff, Outbox};

pub(super) const ID_PREFIX: &str = "book_";
pub(super) const IMPORT_PREFIX: &str = "stm_";
/// Each pass reads this far behind the last, for entries that the bank books with an earlier date.
pub const OVERLAP: Millis = 7 * DAY;
/// Banks may ask for a new login to show more than 90 days.
pub const FARTHEST_BACK: Millis = 89 * DAY;

pub(super) type Handle<P> = RecordHandle<P, Ledger>;

pub fn id_of(merchant_id: &str) -> String {
    merchant_id.replacen(crate::merchant::ID_PREFIX, ID_PREFIX, 1)
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ledger {
    id: String,
    pub(super) merchant_id: String,
    pub(super) accounts: Vec<AccountState>,
    /// How many passes have begun, and how many entries there have been.
    passes: u64,
    pub(super) filed: u64,
    /// When to go on polling, taking in or matching.
    pub(super) work_at: Option<Millis>,
    /// When the first credit has a refund to make or data to erase.
    pub(super) credits_due_at: Option<Millis>,
    /// When the first row of the table `requests` is due.
    #[serde(default)]
    pub(super) requests_due_at: Option<Millis>,
    /// The credits below this serial are an earlier release's, and have no entries yet.
    #[serde(default, rename = "unindexed_credits")]
    pub(super) released_credits: u64,
    /// Whether anything of an earlier release's is still to be moved. Rows wait meanwhile.
    #[serde(default)]
    pub(super) is_upgrading: bool,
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
    /// How many statements' days there have been.
    #[serde(default)]
    pub(super) statement_days: u64,
    /// The entries below this serial are erased.
    #[serde(default)]
    pub(super) erased_entries: u64,
    /// When the first of the others came.
    #[serde(default)]
    pub(super) oldest_entry_at: Option<Millis>,
    /// The merchant's settings, as they were when it last matched anything.
    #[serde(default)]
    pub(super) matching: Matching,
    #[serde(default)]
    payment_webhooks: WebhookQueue,
    #[serde(default)]
    income_webhooks: WebhookQueue,
    /// Always empty: each credit has its own.
    outbox: Outbox,
}

/// How far the move out of the object's keys and values, and out of D1, has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Migration {
    #[default]
    Tables,
    Credits,
    Rows,
    /// A deployment reaches objects one by one, so an older one may still write to D1 for a while.
    LastRows(Millis),
    Done,
}

/// An import that is not yet taken in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct OpenImport {
    pub id: String,
    /// Absent once all its parts have come.
    pub expires_at: Option<Millis>,
    #[serde(default)]
    pub stage: Stage,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Stage {
    #[default]
    Received,
    Observations,
    /// With whoever has caused it.
    Pairing(Actor),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct WebhookQueue {
    /// When its first event is due.
    due_at: Option<Millis>,
    /// Until when a task is taken to be delivering it.
    pub busy_until: Millis,
    pub backoff: Backoff,
}

impl WebhookQueue {
    pub fn next_at(&self) -> Option<Millis> {
        let due_at = self.due_at?;
        let waits = self.backoff.down_at().is_some_and(|since| due_at > since);
        let try_at = if waits { self.backoff.next_try_at() } else { 0 };
        Some(due_at.max(self.busy_until).max(try_at))
    }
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
    pub began_at: Millis,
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
            id: id_of(merchant_id),
            merchant_id: merchant_id.to_owned(),
            accounts: Vec::new(),
            passes: 0,
            filed: 0,
            work_at: None,
            credits_due_at: None,
            requests_due_at: None,
            released_credits: 0,
            is_upgrading: false,
            statement_days: 0,
            erased_entries: 0,
            oldest_entry_at: None,
            matching: Matching::default(),
            payment_webhooks: WebhookQueue::default(),
            income_webhooks: WebhookQueue::default(),
            migration: Migration::default(),
            schema_changes: 0,
            imports: Vec::new(),
            claims: Vec::new(),
            outbox: Outbox::default(),
        }
    }

    /// The oldest one that has all its parts.
    pub(super) fn current_import(&self) -> Option<&OpenImport> {
        self.imports.iter().find(|it| it.expires_at.is_none())
    }

    pub(super) fn queue_import(&mut self, id: &str, stage: Stage, now: Millis) {
        self.imports.push(OpenImport {
            id: id.to_owned(),
            expires_at: None,
            stage,
        });
        self.work_at = Some(now);
    }

    /// `None` ends it.
    pub(super) fn advance_import(&mut self, id: &str, next: Option<Stage>) {
        let Some(place) = self.imports.iter().position(|it| it.id == id) else {
            return;
        };
        match (next, self.imports.get_mut(place)) {
            (Some(stage), Some(import)) => import.stage = stage,
            _ => drop(self.imports.remove(place)),
        }
    }

    /// It leaves alone the pause of a poll that has failed.
    pub(super) fn work_soon(&mut self, now: Millis) {
        if self.work_at.is_none() || self.current_pass().is_none() {
            self.work_at = Some(now);
        }
    }

    pub(super) fn current_pass(&self) -> Option<(Source, Pass)> {
        self.accounts
            .iter()
            .find_map(|it| Some((it.source.clone(), it.pass.clone()?)))
    }

    pub(super) const fn queue(&self, queue: Queue) -> &WebhookQueue {
        match queue {
            Queue::Payments => &self.payment_webhooks,
            Queue::OtherIncome => &self.income_webhooks,
        }
    }

    pub(super) const fn queue_mut(&mut self, queue: Queue) -> &mut WebhookQueue {
        match queue {
            Queue::Payments => &mut self.payment_webhooks,
            Queue::OtherIncome => &mut self.income_webhooks,
        }
    }

    /// When the next step of the move from an earlier release is due.
    pub(super) const fn migration_due_at(&self) -> Option<Millis> {
        match self.migration {
            _ if self.is_upgrading => Some(0),
            Migration::Tables | Migration::Credits | Migration::Rows => Some(0),
            Migration::LastRows(at) => Some(at),
            Migration::Done => None,
        }
    }

    pub(super) fn erasure_at(&self, config: &Config) -> Option<Millis> {
        Some(self.oldest_entry_at? + config.retention)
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
    const FORMAT: u32 = 7;

    record_fields!();

    fn row(&self, _: &Config) -> Result<Row, Problem> {
        Err(Problem::internal("a ledger is in no list"))
    }

    fn read_due_times(&mut self, storage: &impl Storage) -> Result<(), Problem> {
        let due = schema::due_times(storage)?;
        (self.credits_due_at, self.requests_due_at) = (due.credits, due.requests);
        [self.payment_webhooks.due_at, self.income_webhooks.due_at] = due.webhooks;
        Ok(())
    }

    fn due_at(&self, config: &Config) -> Option<Millis> {
        let upload = self.imports.iter().filter_map(|it| it.expires_at).min();
        earliest([
            self.work_at,
            self.credits_due_at,
            self.requests_due_at,
            self.payment_webhooks.next_at(),
            self.income_webhooks.next_at(),
            self.erasure_at(config),
            self.migration_due_at(),
            upload,
        ])
    }
}
