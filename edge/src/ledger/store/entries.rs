//! Every entry, in or out. What the bank says of it is in its observations.

use std::collections::BTreeMap;
use std::ops::Not;

use reconcile::dedupe::{KnownEntry, Standing};
use reconcile::entry::Entry;
use reconcile::match_key::{party_key, symbol_key};
use reconcile::observation::{Observation, signed};
use reconcile::text::folded;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::EntryStatus;
use shared::time::Millis;
use shared::{Account, Date, Direction, Money, date};

use super::accounts::{self, Subaccount};
use crate::problem::Problem;
use crate::store::{SqlValue, Storage, json};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredEntry {
    pub serial: u64,
    /// It has the form of a credit's id, also on a debit.
    pub id: String,
    pub created_at: Millis,
    pub account: Account,
    pub money: Money,
    pub direction: Direction,
    pub booking_date: Date,
    /// Their serials, in the order of their coming.
    pub observations: Vec<u64>,
    pub standing: Standing,
    /// Whether the merchant has said that it repeats another entry, or that it does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub is_repeat: Option<bool>,
    /// The first refund that this debit completes. Each is stored before it is told.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refund: Option<String>,
    #[serde(default, skip_serializing_if = "Weighing::is_empty")]
    pub weighing: Weighing,
    /// The import in whose tally it counts, if it completes one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tallied_in: Option<String>,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_erased: bool,
}

/// What else has been found and decided about a debit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Weighing {
    pub further_refunds: Vec<String>,
    /// Those of its refunds that have heard of it, and are in the journal.
    pub told: Vec<String>,
    /// While it is unexplained, the refunds, payments and credits that hold it, or are about to.
    pub candidates: Vec<String>,
    /// The refunds that the merchant has said it did not send.
    pub not_refunds: Vec<String>,
    /// Whether the merchant has said that it is no refund.
    pub is_dismissed: bool,
}

impl Weighing {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl StoredEntry {
    pub fn new(
        serial: u64,
        id: String,
        account: &Account,
        first: &Observation,
        now: Millis,
    ) -> Self {
        Self {
            serial,
            id,
            created_at: now,
            account: account.clone(),
            money: first.money.clone(),
            direction: first.direction,
            booking_date: first.booking_date,
            observations: Vec::new(),
            standing: Standing::Counted,
            is_repeat: None,
            refund: None,
            weighing: Weighing::default(),
            tallied_in: None,
            is_erased: false,
        }
    }

    pub const fn status(&self) -> EntryStatus {
        match (self.standing, self.is_repeat) {
            (Standing::Counted, _) | (Standing::PossibleRepeat(_), Some(false)) => {
                EntryStatus::Booked
            }
            (Standing::PossibleRepeat(_), None) => EntryStatus::PossibleRepeat,
            (Standing::PossibleRepeat(_), Some(true)) => EntryStatus::Repeat,
            (Standing::Superseded, _) => EntryStatus::Superseded,
            (Standing::Removed, _) => EntryStatus::Removed,
        }
    }

    pub fn refunds(&self) -> Vec<String> {
        let all = self.refund.iter().chain(&self.weighing.further_refunds);
        all.cloned().collect()
    }

    pub fn set_refunds(&mut self, refunds: Vec<String>) {
        self.weighing.told.retain(|it| refunds.contains(it));
        let mut refunds = refunds.into_iter();
        (self.refund, self.weighing.further_refunds) = (refunds.next(), refunds.collect());
    }

    pub const fn is_unexplained(&self) -> bool {
        !self.weighing.candidates.is_empty()
    }

    /// The serial of the entry that it may repeat.
    pub const fn repeat_of(&self) -> Option<u64> {
        match self.standing {
            Standing::PossibleRepeat(serial) => Some(serial),
            _ => None,
        }
    }

    /// Its own among those that were fetched.
    pub fn observations_in(&self, fetched: &BTreeMap<u64, Observation>) -> Vec<Observation> {
        self.observations
            .iter()
            .filter_map(|it| fetched.get(it))
            .cloned()
            .collect()
    }

    pub fn subaccount(&self) -> Subaccount {
        Subaccount::new(&self.account, &self.money.currency)
    }

    fn net(&self) -> Decimal {
        match self.status() {
            EntryStatus::Booked => signed(self.money.amount, self.direction),
            _ => Decimal::ZERO,
        }
    }
}

/// An entry to be stored, with all that its columns follow from.
pub struct EntryWrite {
    pub old: Option<StoredEntry>,
    pub new: StoredEntry,
    pub observations: Vec<Observation>,
    /// `None` if it has no observations.
    pub entry: Option<Entry>,
    /// Whether the matcher is to look for the refund that it has sent.
    pub is_waiting: bool,
}

impl EntryWrite {
    /// Its entry, if that is a debit which may yet turn out to be a refund.
    pub fn open_debit(&self) -> Option<&Entry> {
        let is_open = (self.new.refund.is_none() || self.new.is_unexplained())
            && !self.new.weighing.is_dismissed
            && self.new.status() == EntryStatus::Booked;
        self.entry.as_ref().filter(|it| it.is_debit() && is_open)
    }

    fn debit_keys(&self) -> Option<Vec<String>> {
        self.open_debit().map(party_keys)
    }

    fn dates(&self) -> Option<Vec<Date>> {
        let mut dates: Vec<Date> = self.observations.iter().map(|it| it.booking_date).collect();
        dates.sort_unstable();
        dates.dedup();
        (dates.len() > 1).then_some(dates)
    }

    fn search_text(&self) -> String {
        let mut texts: Vec<String> = Vec::new();
        for it in &self.observations {
            let account = it.party.account.as_deref().map(Account::canonical);
            let forms = account.iter().flat_map(|it| {
                [
                    Some(it.as_str().to_owned()),
                    it.czech().map(|it| it.to_string()),
                ]
            });
            let named = [
                &it.party.name,
                &it.variable_symbol,
                &it.message,
                &it.description,
            ];
            let ids = [&it.bank_id, &it.reference, &it.number, &it.end_to_end_id];
            let own = named
                .into_iter()
                .chain(ids)
                .flatten()
                .chain(&it.creditor_references);
            for text in own.cloned().chain(forms.flatten()) {
                if !texts.contains(&text) {
                    texts.push(text);
                }
            }
        }
        folded(&texts.join(" "))
    }
}

/// The keys of an entry's counterparty and symbol, under which debits and credits find each other.
pub fn party_keys(entry: &Entry) -> Vec<String> {
    let symbol = entry.symbol().and_then(|it| symbol_key(&entry.account, it));
    entry.sender().iter().map(party_key).chain(symbol).collect()
}

pub fn store(storage: &impl Storage, writes: &[EntryWrite]) -> Result<(), Problem> {
    let known = writes.iter().filter_map(|it| it.old.as_ref());
    let sql = "DELETE FROM debit_keys WHERE (key, booking_date, serial) IN
        (SELECT k.value, e.booking_date, e.serial FROM json_each(?) s CROSS JOIN entries e
            CROSS JOIN json_each(e.refund_keys) k WHERE e.serial = s.value)";
    let debits = known.filter(|it| it.direction == Direction::Debit);
    storage.execute_for(sql, debits.map(|it| it.serial))?;
    let sql = "INSERT OR IGNORE INTO debit_keys SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)";
    let keys = writes.iter().flat_map(|write| {
        let keys = write.debit_keys().into_iter().flatten();
        keys.map(|key| (key, write.new.booking_date, write.new.serial))
    });
    storage.execute_for(sql, keys)?;
    let sql = "REPLACE INTO entries SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4,
        value ->> 5, value ->> 6, value ->> 7, value ->> 8, value ->> 9, value ->> 10, value -> 11, value ->> 12 FROM json_each(?)";
    let rows = writes.iter().map(|write| {
        let it = &write.new;
        let (amount, currency) = (it.money.amount, &it.money.currency);
        (
            it.serial,
            &it.id,
            &it.account,
            currency,
            it.booking_date,
            amount,
            it.status(),
            write.dates(),
            write.debit_keys(),
            write.is_waiting,
            write.search_text(),
            it,
            it.is_unexplained(),
        )
    });
    storage.execute_for(sql, rows)?;
    let mut changes = BTreeMap::<_, (&StoredEntry, Decimal)>::new();
    for EntryWrite { old, new, .. } in writes {
        for (it, net) in old
            .iter()
            .map(|old| (old, -old.net()))
            .chain([(new, new.net())])
        {
            let key = (it.account.as_str(), &it.money.currency.0, it.booking_date);
            let (_, change) = changes.entry(key).or_insert((it, Decimal::ZERO));
            *change = change.saturating_add(net);
        }
    }
    let mut changes = changes
        .into_values()
        .filter(|(_, change)| !change.is_zero());
    changes.try_for_each(|(it, change)| {
        accounts::add_to_net(storage, &it.subaccount(), it.booking_date, change)
    })
}

fn select(
    storage: &impl Storage,
    clauses: &str,
    values: &[SqlValue<'_>],
) -> Result<Vec<StoredEntry>, Problem> {
    storage.select_json(&format!("SELECT record FROM entries {clauses}"), values)
}

pub fn find(storage: &impl Storage, id: &str) -> Result<Option<StoredEntry>, Problem> {
    Ok(select(storage, "WHERE id = ?", &[id.into()])?.pop())
}

pub fn by_serial(
    storage: &impl Storage,
    serials: &[u64],
) -> Result<BTreeMap<u64, StoredEntry>, Problem> {
    let clauses = "WHERE serial IN (SELECT value FROM json_each(?))";
    let found = select(storage, clauses, &[(&json(serials)?).into()])?;
    Ok(found.into_iter().map(|it| (it.serial, it)).collect())
}

pub fn from_serial(
    storage: &impl Storage,
    serial: u64,
    limit: usize,
) -> Result<Vec<StoredEntry>, Problem> {
    select(
        storage,
        "WHERE serial >= ? ORDER BY serial LIMIT ?",
        &[serial.into(), limit.into()],
    )
}

/// Those of these ids that an entry has.
pub fn taken_ids(storage: &impl Storage, ids: &[String]) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM entries WHERE id IN (SELECT value FROM json_each(?))";
    storage.select(sql, &[(&json(ids)?).into()])
}

/// The ids of the entries that may repeat this one, or were said to.
pub fn repeats_of(storage: &impl Storage, serial: u64) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM entries INDEXED BY entries_by_status WHERE status != 'booked'
        AND status IN ('possible_repeat', 'repeat') AND record ->> '$.standing.possible_repeat' = ?";
    storage.select(sql, &[serial.into()])
}

pub fn has_superseded(storage: &impl Storage, day: Date) -> Result<bool, Problem> {
    let sql = "SELECT id FROM entries INDEXED BY entries_by_status
        WHERE status != 'booked' AND status = 'superseded' AND booking_date = ? LIMIT 1";
    storage.exists(sql, &[(&date::iso(day)).into()])
}

/// An entry as pairing sees it.
const KNOWN: &str = "json_object('serial', serial, 'observations', record -> 'observations',
    'standing', record -> 'standing', 'is_in_use', json(iif(record ->> 'refund' IS NOT NULL OR EXISTS
        (SELECT 1 FROM credits c WHERE c.serial = e.serial AND (c.is_used OR c.status = 'matched')), 'true', 'false')))";

/// Those of one day, but for the ones that are known under several days.
pub fn known_on(
    storage: &impl Storage,
    of: &Subaccount,
    day: Date,
) -> Result<Vec<KnownEntry>, Problem> {
    let sql = format!(
        "SELECT {KNOWN} FROM entries e INDEXED BY entries_by_date
        WHERE account = ? AND currency = ? AND booking_date = ? AND dates IS NULL AND status != 'removed'"
    );
    storage.select_json(&sql, &of.values(&[(&date::iso(day)).into()]))
}

/// Their serials.
pub fn removed_on(storage: &impl Storage, of: &Subaccount, day: Date) -> Result<Vec<u64>, Problem> {
    let sql = "SELECT json_quote(serial) FROM entries INDEXED BY entries_by_status
        WHERE account = ? AND currency = ? AND booking_date = ? AND status != 'booked' AND status = 'removed'";
    storage.select_json(sql, &of.values(&[(&date::iso(day)).into()]))
}

/// Those that are known under several days, each with its days.
pub fn known_across(
    storage: &impl Storage,
    of: &Subaccount,
    (from, to): (Date, Date),
) -> Result<Vec<(KnownEntry, Vec<Date>)>, Problem> {
    let sql = format!(
        "SELECT json_array({KNOWN}, json(dates)) FROM entries e INDEXED BY entries_of_several_days
        WHERE account = ? AND currency = ? AND booking_date BETWEEN ? AND ? AND dates IS NOT NULL"
    );
    let (from, to) = (date::iso(from), date::iso(to));
    storage.select_json(&sql, &of.values(&[(&from).into(), (&to).into()]))
}

/// Oldest first.
pub fn waiting_debits(storage: &impl Storage, limit: usize) -> Result<Vec<StoredEntry>, Problem> {
    let clauses =
        "INDEXED BY waiting_debits WHERE is_waiting ORDER BY booking_date, serial DESC LIMIT ?";
    select(storage, clauses, &[limit.into()])
}

pub fn count_waiting(storage: &impl Storage) -> Result<u64, Problem> {
    storage.count("entries INDEXED BY waiting_debits WHERE is_waiting", &[])
}

pub fn is_waiting(storage: &impl Storage, serial: u64) -> Result<bool, Problem> {
    storage.exists(
        "SELECT id FROM entries WHERE serial = ? AND is_waiting",
        &[serial.into()],
    )
}

/// Has the debits under these keys weighed again, each from its day on. Tells whether there are any.
pub fn reopen_debits(
    storage: &impl Storage,
    keys: &BTreeMap<String, Date>,
) -> Result<bool, Problem> {
    if keys.is_empty() {
        return Ok(false);
    }
    let open = "SELECT DISTINCT e.id FROM json_each(?) k CROSS JOIN debit_keys d CROSS JOIN entries e
        WHERE d.key = k.key AND d.booking_date >= k.value AND e.serial = d.serial AND NOT e.is_waiting";
    reopen(storage, &storage.select(open, &[(&json(keys)?).into()])?)
}

/// The same for the unexplained debits that have this candidate.
pub fn reopen_unexplained(storage: &impl Storage, candidate: &str) -> Result<bool, Problem> {
    let open = format!(
        "SELECT id FROM {UNEXPLAINED_DEBITS} AND NOT is_waiting
        AND instr(record -> '$.weighing.candidates', ?)"
    );
    reopen(storage, &storage.select(&open, &[candidate.into()])?)
}

fn reopen(storage: &impl Storage, ids: &[String]) -> Result<bool, Problem> {
    let sql = "UPDATE entries SET is_waiting = 1 WHERE id IN (SELECT value FROM json_each(?))";
    storage.execute_for(sql, ids)?;
    Ok(!ids.is_empty())
}

#[derive(Debug, Serialize, Deserialize)]
pub struct EntryFilter {
    pub is_unexplained: bool,
    pub days: (Option<Date>, Option<Date>),
    pub amounts: (Option<Decimal>, Option<Decimal>),
    pub text: Option<String>,
    pub status: Option<EntryStatus>,
    /// The day and the serial of the last one that was shown.
    pub after: Option<(Date, u64)>,
    pub limit: usize,
}

/// The latest day first. One more than a page holds, if there are so many.
pub fn page(storage: &impl Storage, filter: &EntryFilter) -> Result<Vec<StoredEntry>, Problem> {
    let (index, of_status) = match filter.status {
        _ if filter.is_unexplained => (
            "unexplained_debits",
            "is_unexplained AND status = coalesce(?1, status)",
        ),
        None => (
            "entries_by_date",
            "status IN ('booked', 'possible_repeat', ?1)",
        ),
        Some(EntryStatus::Booked) => ("entries_by_date", "status = ?1"),
        Some(_) => ("entries_by_status", "status != 'booked' AND status = ?1"),
    };
    // A sum is compared as text is read into a double, which keeps the order of up to 15 digits.
    let clauses = format!(
        "INDEXED BY {index} WHERE {of_status} AND booking_date BETWEEN ?2 AND ?3
        AND (booking_date < ?3 OR serial > ?4)
        AND (?5 IS NULL OR CAST(amount AS REAL) >= CAST(?5 AS REAL))
        AND (?6 IS NULL OR CAST(amount AS REAL) <= CAST(?6 AS REAL))
        AND NOT EXISTS (SELECT 1 FROM json_each(?7) WHERE NOT instr(search, value))
        ORDER BY booking_date DESC, serial LIMIT ?8"
    );
    let until = filter.days.1.unwrap_or(Date::MAX);
    let after = filter.after.filter(|(day, _)| *day <= until);
    let from = filter.days.0.map(date::iso).unwrap_or_default();
    let to = date::iso(after.map_or(until, |(day, _)| day));
    let [least, most] =
        <[_; 2]>::from(filter.amounts).map(|it| it.as_ref().map(Decimal::to_string));
    let text = folded(filter.text.as_deref().unwrap_or_default());
    let words = json(&text.split_whitespace().collect::<Vec<_>>())?;
    let values = [
        filter.status.map(EntryStatus::as_str).into(),
        (&from).into(),
        (&to).into(),
        after.map_or(SqlValue::Integer(-1), |(_, serial)| serial.into()),
        least.as_ref().into(),
        most.as_ref().into(),
        (&words).into(),
        (filter.limit + 1).into(),
    ];
    select(storage, &clauses, &values)
}

/// For the overview, all that follows `FROM`.
pub const UNEXPLAINED_DEBITS: &str = "entries INDEXED BY unexplained_debits WHERE is_unexplained";
pub const POSSIBLE_REPEATS: &str =
    "entries INDEXED BY entries_by_status WHERE status != 'booked' AND status = 'possible_repeat'";
