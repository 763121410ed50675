//! The tables of credits, their keys and their allocations.

use std::collections::BTreeSet;

use reconcile::allocation::Allocation;
use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::match_key::party_key;
use reconcile::matching::copies::may_lack_symbol;
use reconcile::matching::evidence::EARLIEST_DAYS;
use reconcile::observation::MOST_DAYS_MOVED;
use reconcile::payment::{Candidate, Funds};
use reconcile::statement::days_after;
use serde::{Deserialize, Serialize};
use shared::api::{CreditStatus, EntryStatus};
use shared::time::{Millis, earliest};
use shared::{Account, Date, Money, date};

use super::stored_credit::{Queue, StoredCredit};
use crate::config::Config;
use crate::problem::Problem;
use crate::store::{SqlValue, Storage, json};

const MOST_ALIKE: usize = 50;

/// For the overview, all that follows `FROM`.
pub const UNMATCHED: &str = "credits WHERE status = 'unmatched' AND NOT is_undecided_reversal";
pub const UNDECIDED_REVERSALS: &str =
    "credits INDEXED BY undecided_reversals WHERE is_undecided_reversal";

/// What a credit waits for. What was begun is finished first, and a reversal goes before the credit
/// that it may take back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// A payment's answer, or the undoing of all that it paid.
    Unfinished,
    /// It is a reversal whose credit is chosen.
    TakingBack,
    Reversal,
    Verdict,
}

pub fn task(credit: &Credit) -> Option<Task> {
    match credit.status {
        _ if credit.has_request_out() || credit.is_voiding => Some(Task::Unfinished),
        CreditStatus::Pending if credit.reverses.is_some() => Some(Task::TakingBack),
        CreditStatus::Reversed => credit.is_reopened.then_some(Task::Verdict),
        _ if !credit.awaits_verdict() => None,
        _ if credit.entry.takes_money_back() => Some(Task::Reversal),
        _ => Some(Task::Verdict),
    }
}

/// The column `sum`.
fn sum_key(account: &Account, money: &Money) -> String {
    format!(
        "{} {} {}",
        account.as_str(),
        money.amount.normalize(),
        money.currency.0
    )
}

fn sum_of(entry: &Entry) -> String {
    sum_key(&entry.account, &entry.money)
}

fn sender_key(entry: &Entry) -> Option<String> {
    entry.sender().as_ref().map(party_key)
}

/// Its rows in `credit_keys`.
fn key_rows(credit: &Credit) -> Vec<(String, Date, u64)> {
    let (entry, remittance) = (&credit.entry, &credit.entry.remittance);
    let keys = remittance
        .keys
        .iter()
        .chain(&remittance.listed_keys)
        .cloned();
    // The reversal of a debit is found by that debit's account.
    let sender = sender_key(entry).filter(|_| !entry.takes_money_back());
    let keys = keys.filter(|_| !entry.is_reversal).chain(sender);
    keys.map(|key| (key, entry.booking_date, credit.serial))
        .collect()
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u32,
    record: T,
}

/// A credit as it was, if it was there, and as it is to be.
pub type CreditWrite = (Option<StoredCredit>, StoredCredit);

pub fn store(
    storage: &impl Storage,
    writes: &[CreditWrite],
    config: &Config,
) -> Result<(), Problem> {
    let state = |it| state_columns(it, config);
    let facts = |StoredCredit { credit, import, .. }: &StoredCredit| {
        let entry = &credit.entry;
        (
            sum_of(entry),
            entry.symbol().cloned(),
            entry.booking_date,
            entry.takes_money_back(),
            import.clone(),
        )
    };
    let sql = "INSERT INTO credits (status, task, due_at, is_undecided_reversal, is_used, events_due_at, queue,
            record, serial, sum, variable_symbol, booking_date, takes_money_back, id, import_id)
        SELECT value ->> '$[0][0]', value ->> '$[0][1]', value ->> '$[0][2]', value ->> '$[0][3]',
            value ->> '$[0][4]', value ->> '$[0][5]', value ->> '$[0][6]', value -> '$[0][7]', value ->> '$[0][8]',
            value ->> '$[1][0]', value ->> '$[1][1]', value ->> '$[1][2]', value ->> '$[1][3]', value ->> 2, value ->> '$[1][4]'
        FROM json_each(?)";
    let new = writes.iter().filter(|(old, _)| old.is_none());
    storage.execute_for(
        sql,
        new.map(|(_, it)| (state(it), facts(it), &it.credit.id)),
    )?;
    let sql = "UPDATE credits SET status = value ->> 0, task = value ->> 1, due_at = value ->> 2,
            is_undecided_reversal = value ->> 3, is_used = value ->> 4, events_due_at = value ->> 5,
            queue = value ->> 6, record = value -> 7
        FROM json_each(?) WHERE serial = value ->> 8";
    let known = writes
        .iter()
        .filter_map(|(old, new)| Some((old.as_ref()?, new)));
    storage.execute_for(sql, known.clone().map(|(_, it)| state(it)))?;
    // To set a column writes each index on it, so these are set only if they have changed.
    let sql = "UPDATE credits SET sum = value ->> '$[1][0]', variable_symbol = value ->> '$[1][1]',
            booking_date = value ->> '$[1][2]', takes_money_back = value ->> '$[1][3]', import_id = value ->> '$[1][4]'
        FROM json_each(?) WHERE serial = value ->> 0";
    let amended = known.filter(|(old, new)| {
        (&old.credit.entry, &old.import) != (&new.credit.entry, &new.import)
            && facts(old) != facts(new)
    });
    storage.execute_for(sql, amended.map(|(_, it)| (it.credit.serial, facts(it))))?;
    store_keys(storage, writes)?;
    store_allocations(storage, writes)
}

fn state_columns<'a>(stored: &'a StoredCredit, config: &Config) -> impl Serialize + use<'a> {
    let credit = &stored.credit;
    let is_removed = credit.entry_status == EntryStatus::Removed && !credit.is_voiding;
    (
        if is_removed {
            "unlisted"
        } else {
            credit.status.as_str()
        },
        task(credit).map(|it| it as u8),
        earliest([stored.refunds.due_at(), stored.erasure_at(config)]),
        credit.entry.takes_money_back() && credit.status == CreditStatus::Unmatched,
        credit.is_in_use() || credit.status == CreditStatus::Reversed,
        stored.outbox.events_due_at(),
        stored.queue() as u8,
        Envelope {
            format: StoredCredit::FORMAT,
            record: stored,
        },
        credit.serial,
    )
}

fn store_keys(storage: &impl Storage, writes: &[CreditWrite]) -> Result<(), Problem> {
    let (mut stale, mut fresh) = (Vec::new(), Vec::new());
    for (old, new) in writes {
        if old
            .as_ref()
            .is_none_or(|old| old.credit.entry != new.credit.entry)
        {
            let before = old
                .as_ref()
                .map(|it| key_rows(&it.credit))
                .unwrap_or_default();
            let after = key_rows(&new.credit);
            stale.extend(before.iter().filter(|it| !after.contains(it)).cloned());
            fresh.extend(after.into_iter().filter(|it| !before.contains(it)));
        }
    }
    let rows = "SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)";
    storage.execute_for(
        &format!("DELETE FROM credit_keys WHERE (key, booking_date, serial) IN ({rows})"),
        stale,
    )?;
    storage.execute_for(&format!("INSERT OR IGNORE INTO credit_keys {rows}"), fresh)
}

fn store_allocations(storage: &impl Storage, writes: &[CreditWrite]) -> Result<(), Problem> {
    let changed = writes.iter().filter(|(old, new)| {
        old.as_ref().map_or(&[][..], |old| &old.credit.allocations) != new.credit.allocations
    });
    let changed = changed.map(|(_, new)| &new.credit);
    let sql = "DELETE FROM allocations WHERE credit_id IN (SELECT value FROM json_each(?))";
    storage.execute_for(sql, changed.clone().map(|it| &it.id))?;
    let sql = "INSERT INTO allocations SELECT value ->> 0, value ->> '$[2].payment', value ->> 1,
        value ->> '$[2].share.amount', value ->> '$[2].share.currency', value ->> '$[2].state',
        value ->> '$[2].matched_by', value ->> '$[2].settles_any_sum' FROM json_each(?)";
    let rows = changed.flat_map(|credit| {
        (0_u32..)
            .zip(&credit.allocations)
            .map(|(place, it)| (&credit.id, place, it))
    });
    storage.execute_for(sql, rows)
}

/// SQL for a credit's `record` and its allocations, each with its place, as an array.
pub(super) const WITH_ALLOCATIONS: &str = "'[' || record || ',' || (SELECT json_group_array(json_array(position,
    json_object('payment', payment_id, 'state', state, 'matched_by', matched_by,
        'share', json(iif(amount IS NULL, NULL, json_object('amount', amount, 'currency', currency))),
        'settles_any_sum', json(iif(settles_any_sum, 'true', 'false')))))
    FROM allocations WHERE credit_id = credits.id) || ']'";

pub(super) fn in_order(mut allocations: Vec<(u32, Allocation)>) -> Vec<Allocation> {
    allocations.sort_by_key(|(place, _)| *place);
    allocations.into_iter().map(|(_, it)| it).collect()
}

/// `clauses` is all that follows `FROM credits`.
fn select_stored(
    storage: &impl Storage,
    clauses: &str,
    values: &[SqlValue<'_>],
) -> Result<Vec<StoredCredit>, Problem> {
    let sql = format!("SELECT {WITH_ALLOCATIONS} FROM credits {clauses}");
    let open = |(Envelope { mut record, .. }, allocations): (Envelope<StoredCredit>, _)| {
        record.credit.allocations = in_order(allocations);
        record.count_refunds();
        record
    };
    Ok(storage
        .select_json(&sql, values)?
        .into_iter()
        .map(open)
        .collect())
}

fn select(
    storage: &impl Storage,
    clauses: &str,
    values: &[SqlValue<'_>],
) -> Result<Vec<Credit>, Problem> {
    let stored = select_stored(storage, clauses, values)?;
    Ok(stored.into_iter().map(|it| it.credit).collect())
}

pub fn stored(storage: &impl Storage, id: &str) -> Result<StoredCredit, Problem> {
    let found = select_stored(storage, "WHERE id = ?", &[id.into()])?.pop();
    found.ok_or_else(|| Problem::not_found("credit"))
}

pub fn get(storage: &impl Storage, id: &str) -> Result<Credit, Problem> {
    Ok(stored(storage, id)?.credit)
}

pub fn find(storage: &impl Storage, id: &str) -> Result<Option<Credit>, Problem> {
    Ok(select(storage, "WHERE id = ?", &[id.into()])?.pop())
}

/// Those that exist, in the order of `ids`.
pub fn by_id(storage: &impl Storage, ids: &[String]) -> Result<Vec<StoredCredit>, Problem> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let clauses = "JOIN json_each(?) wanted ON credits.id = wanted.value ORDER BY wanted.key";
    select_stored(storage, clauses, &[(&json(ids)?).into()])
}

pub fn by_serial(storage: &impl Storage, serials: &[u64]) -> Result<Vec<StoredCredit>, Problem> {
    let clauses = "WHERE serial IN (SELECT value FROM json_each(?))";
    select_stored(storage, clauses, &[(&json(serials)?).into()])
}

/// Oldest first. Within a day, the highest serial is the oldest entry.
pub fn waiting(
    storage: &impl Storage,
    task: Task,
    limit: usize,
) -> Result<Vec<StoredCredit>, Problem> {
    let clauses = "WHERE task = ? ORDER BY booking_date, serial DESC LIMIT ?";
    select_stored(storage, clauses, &[(task as u32).into(), limit.into()])
}

pub fn count_waiting(storage: &impl Storage) -> Result<u64, Problem> {
    storage.count(
        "credits INDEXED BY credits_by_task WHERE task IS NOT NULL",
        &[],
    )
}

pub fn is_any_waiting(storage: &impl Storage) -> Result<bool, Problem> {
    storage.exists(
        "SELECT id FROM credits INDEXED BY credits_by_task WHERE task IS NOT NULL LIMIT 1",
        &[],
    )
}

/// Those that have a refund to make, or data to erase.
pub fn due(
    storage: &impl Storage,
    now: Millis,
    limit: usize,
) -> Result<Vec<StoredCredit>, Problem> {
    select_stored(
        storage,
        "WHERE due_at <= ? ORDER BY due_at LIMIT ?",
        &[now.into(), limit.into()],
    )
}

pub fn with_due_events(
    storage: &impl Storage,
    queue: Queue,
    until: Millis,
    limit: usize,
) -> Result<Vec<StoredCredit>, Problem> {
    let clauses = "WHERE queue = ? AND events_due_at <= ? ORDER BY events_due_at LIMIT ?";
    select_stored(
        storage,
        clauses,
        &[(queue as u32).into(), until.into(), limit.into()],
    )
}

pub fn of_payment(storage: &impl Storage, payment: &str) -> Result<Vec<Credit>, Problem> {
    let clauses = "WHERE id IN (SELECT credit_id FROM allocations WHERE payment_id = ?)";
    select(storage, clauses, &[payment.into()])
}

/// Where the money of each of these payments came from.
pub fn funds_of(
    storage: &impl Storage,
    payments: &[&String],
) -> Result<Vec<(String, Funds)>, Problem> {
    let sql = "SELECT json_array(payment_id, record ->> '$.record.credit.entry.party.account', booking_date)
        FROM json_each(?) p CROSS JOIN allocations CROSS JOIN credits c
        WHERE payment_id = p.value AND c.id = credit_id";
    let rows: Vec<(String, Option<String>, Date)> =
        storage.select_json(sql, &[(&json(&payments)?).into()])?;
    let funds = |(payment, sender, booked_on): (String, Option<String>, Date)| {
        let sender = sender.as_deref().map(Account::canonical);
        (payment, Funds { sender, booked_on })
    };
    Ok(rows.into_iter().map(funds).collect())
}

/// The latest payments that the credits under each of these keys have paid, with that key.
pub fn paid_under(
    storage: &impl Storage,
    keys: &BTreeSet<String>,
) -> Result<Vec<(String, String)>, Problem> {
    let sql = "SELECT json_array(k.value, payment_id) FROM json_each(?) k CROSS JOIN credits c CROSS JOIN allocations
        WHERE c.serial IN (SELECT serial FROM credit_keys WHERE key = k.value ORDER BY booking_date DESC LIMIT 10)
        AND credit_id = c.id";
    storage.select_json(sql, &[(&json(keys)?).into()])
}

/// The latest under each of these keys that were booked by this day.
pub fn latest_under(
    storage: &impl Storage,
    keys: &[String],
    until: Date,
) -> Result<Vec<Credit>, Problem> {
    let clauses = "WHERE serial IN (SELECT c.serial FROM json_each(?1) k CROSS JOIN credits c WHERE c.serial IN
        (SELECT serial FROM credit_keys WHERE key = k.value AND booking_date <= ?2 ORDER BY booking_date DESC LIMIT ?3))
        ORDER BY booking_date DESC, serial";
    let (keys, until) = (json(&keys)?, date::iso(until));
    select(
        storage,
        clauses,
        &[(&keys).into(), (&until).into(), MOST_ALIKE.into()],
    )
}

/// Those of these keys that some credit has.
pub fn keys_in_use(
    storage: &impl Storage,
    keys: &BTreeSet<String>,
) -> Result<Vec<String>, Problem> {
    let sql = "SELECT value FROM json_each(?) k WHERE EXISTS (SELECT 1 FROM credit_keys c WHERE c.key = k.value)";
    storage.select(sql, &[(&json(keys)?).into()])
}

/// Those with a payment's key that are not older than it.
pub fn naming(
    storage: &impl Storage,
    payment: &Candidate,
    with_matched: bool,
) -> Result<Vec<Credit>, Problem> {
    with_key(
        storage,
        &payment.key,
        days_after(payment.created_on, -1),
        with_matched,
    )
}

/// The same, with those that came too early for it. Of the matched, only the latest are given.
pub fn naming_early(storage: &impl Storage, payment: &Candidate) -> Result<Vec<Credit>, Problem> {
    let since = days_after(payment.created_on, -EARLIEST_DAYS);
    let mut found = with_key(storage, &payment.key, since, false)?;
    let clauses =
        "WHERE serial IN (SELECT serial FROM credit_keys WHERE key = ? AND booking_date >= ?
        ORDER BY booking_date DESC LIMIT 10) AND status = 'matched'";
    found.extend(select(
        storage,
        clauses,
        &[(&payment.key).into(), (&date::iso(since)).into()],
    )?);
    Ok(found)
}

fn with_key(
    storage: &impl Storage,
    key: &str,
    since: Date,
    with_matched: bool,
) -> Result<Vec<Credit>, Problem> {
    let clauses = "NOT INDEXED WHERE (? OR status != 'matched') AND serial IN
        (SELECT serial FROM credit_keys WHERE key = ? AND booking_date >= ?)";
    let day = date::iso(since);
    let mut found = select(
        storage,
        clauses,
        &[with_matched.into(), key.into(), (&day).into()],
    )?;
    found.retain(Credit::is_booked);
    Ok(found)
}

/// The newest credits that share a reversal's sum, and its sender or a key.
pub fn like(storage: &impl Storage, reversal: &Entry) -> Result<Vec<Credit>, Problem> {
    // A shared word of the message says too little where there is a symbol.
    let keys = reversal.remittance.keys.iter();
    let keys = keys.take(if reversal.symbol().is_some() { 1 } else { 2 });
    let clauses = "WHERE serial IN (SELECT serial FROM credit_keys k CROSS JOIN credits USING (serial)
        WHERE key = ? AND sum = ? AND status NOT IN ('reversed', 'unlisted') ORDER BY k.booking_date DESC LIMIT ?)";
    let (sum, mut alike) = (sum_of(reversal), Vec::<Credit>::new());
    for key in sender_key(reversal).iter().chain(keys) {
        let mut found = select(
            storage,
            clauses,
            &[key.into(), (&sum).into(), MOST_ALIKE.into()],
        )?;
        found.retain(|credit| alike.iter().all(|known| known.id != credit.id));
        alike.extend(found);
    }
    Ok(alike)
}

/// The credits that may be any of these entries in another merchant's ledger. One source may lack a
/// symbol that another has.
pub fn near(
    storage: &impl Storage,
    entries: &[&Entry],
    only_used: bool,
) -> Result<Vec<Credit>, Problem> {
    let (index, used) = if only_used {
        ("used_credits", "AND is_used")
    } else {
        ("credits_by_symbol", "")
    };
    let (mut by_symbol, mut any_symbol) = (BTreeSet::new(), BTreeSet::new());
    for entry in entries {
        let days = [-MOST_DAYS_MOVED, MOST_DAYS_MOVED].map(|it| days_after(entry.booking_date, it));
        if may_lack_symbol(entry) {
            any_symbol.insert((sum_of(entry), days));
        } else {
            by_symbol.extend([entry.symbol(), None].map(|symbol| (sum_of(entry), days, symbol)));
        }
    }
    let seek = |keys: &str, symbol: &str| {
        format!(
            "SELECT serial FROM json_each({keys}) CROSS JOIN credits INDEXED BY {index} WHERE sum = value ->> 0
            {symbol} AND booking_date BETWEEN value ->> '$[1][0]' AND value ->> '$[1][1]' {used}"
        )
    };
    let seeks = [
        seek("?1", "AND variable_symbol IS value ->> 2"),
        seek("?2", ""),
    ];
    let clauses = format!("WHERE serial IN ({})", seeks.join(" UNION ALL "));
    select(
        storage,
        &clauses,
        &[(&json(&by_symbol)?).into(), (&json(&any_symbol)?).into()],
    )
}

/// The latest reversals that have the sum of any of these entries, and are not older than all of them.
pub fn reversals_after(storage: &impl Storage, entries: &[&Entry]) -> Result<Vec<Credit>, Problem> {
    let sums: BTreeSet<String> = entries.iter().map(|it| sum_of(it)).collect();
    let since = entries
        .iter()
        .map(|it| it.booking_date)
        .min()
        .map(date::iso);
    let clauses = "WHERE serial IN (SELECT r.serial FROM json_each(?1) k CROSS JOIN credits r WHERE r.serial IN
        (SELECT serial FROM credits INDEXED BY reversals WHERE takes_money_back AND sum = k.value AND booking_date >= ?2
            AND status IN ('pending', 'matched', 'unmatched') ORDER BY status = 'matched', booking_date LIMIT ?3))";
    select(
        storage,
        clauses,
        &[
            (&json(&sums)?).into(),
            since.as_ref().into(),
            MOST_ALIKE.into(),
        ],
    )
}

pub fn undecided_reversals(storage: &impl Storage, limit: usize) -> Result<Vec<Credit>, Problem> {
    select(
        storage,
        "INDEXED BY undecided_reversals WHERE is_undecided_reversal LIMIT ?",
        &[limit.into()],
    )
}

/// Those that the matcher has yet to look at.
pub fn pending_reversals(storage: &impl Storage) -> Result<Vec<Credit>, Problem> {
    let clauses = "INDEXED BY credits_by_task WHERE task IN (?, ?) LIMIT ?";
    let [one, other] = [Task::TakingBack, Task::Reversal].map(|it| (it as u32).into());
    select(storage, clauses, &[one, other, MOST_ALIKE.into()])
}

/// The reversal that takes back this credit, or is about to.
pub fn reversal_of(storage: &impl Storage, credit: &Credit) -> Result<Option<Credit>, Problem> {
    let clauses = "INDEXED BY reversals WHERE takes_money_back AND sum = ? AND record ->> '$.record.credit.reverses' = ?";
    Ok(select(
        storage,
        clauses,
        &[(&sum_of(&credit.entry)).into(), (&credit.id).into()],
    )?
    .pop())
}

/// The latest first, of those that are not matched and that no disagreement names.
pub fn unclaimed(
    storage: &impl Storage,
    account: &Account,
    money: &Money,
) -> Result<Vec<Credit>, Problem> {
    let clauses = "INDEXED BY credits_by_symbol WHERE sum = ? AND status != 'matched'
        AND id NOT IN (SELECT credit_id FROM disagreements) ORDER BY booking_date DESC";
    select(storage, clauses, &[(&sum_key(account, money)).into()])
}

/// The first few whose id starts so. `~` comes after every character of an id.
pub fn starting(storage: &impl Storage, start: &str) -> Result<Vec<StoredCredit>, Problem> {
    select_stored(
        storage,
        "WHERE id >= ?1 AND id < ?1 || '~' ORDER BY id LIMIT 10",
        &[start.into()],
    )
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CreditFilter {
    pub status: Option<CreditStatus>,
    pub import: Option<String>,
    /// The serial of the last one that was shown.
    pub after: Option<u64>,
    pub limit: usize,
}

/// The newest first. One more than a page holds, if there are so many.
pub fn page(storage: &impl Storage, filter: &CreditFilter) -> Result<Vec<StoredCredit>, Problem> {
    let mut values = vec![filter.after.unwrap_or(u64::MAX).into()];
    values.extend(filter.status.map(|it| SqlValue::from(it.as_str())));
    values.extend(filter.import.as_ref().map(SqlValue::from));
    values.push((filter.limit + 1).into());
    let of_status = filter
        .status
        .map_or("AND status != 'unlisted'", |_| "AND status = ?");
    let (index, of_import) = match filter.import {
        Some(_) => ("INDEXED BY credits_by_import", "AND import_id = ?"),
        None => ("", ""),
    };
    let clauses =
        format!("{index} WHERE serial < ? {of_status} {of_import} ORDER BY serial DESC LIMIT ?");
    select_stored(storage, &clauses, &values)
}
