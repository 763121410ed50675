//! Erases what names the other side of an entry: after the retention period, or for one payment's
//! payer before that is over.

use reconcile::payment::{PAYMENT_PREFIX, REFUND_PREFIX};
use serde::Deserialize;
use shared::api::{CreditStatus, Erasure, ErrorCode};

use super::changes::change_stored;
use super::record::Handle;
use super::store::credits;
use super::store::entries::{self, StoredEntry};
use super::store::stored_credit::{ID_PREFIX, StoredCredit};
use super::{entry_writes, rows};
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, Row, Storage, from_stored_json};

const ENTRIES_PER_STEP: usize = 500;

/// A timeline names each credit and each refund that its record ever had.
#[derive(Deserialize)]
struct Related {
    credit: Option<String>,
    link: Option<String>,
    timeline: Vec<TimelineEntry>,
}

#[derive(Deserialize)]
struct TimelineEntry {
    detail: Option<String>,
}

/// Erases the oldest entries whose time has come. Their credits erase themselves.
pub fn erase_expired(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let (storage, first) = (ledger.storage(), ledger.record().erased_entries);
    let last_moment = ledger.platform.now() - ledger.platform.config().retention;
    let mut expired = entries::from_serial(storage, first, ENTRIES_PER_STEP + 1)?;
    let count = expired
        .iter()
        .take(ENTRIES_PER_STEP)
        .take_while(|it| it.created_at <= last_moment)
        .count();
    let next = expired.split_off(count).into_iter().next();
    let erased_entries = expired.last().map_or(first, |it| it.serial + 1);
    ledger.transaction(|| {
        erase_entries(storage, expired)?;
        ledger.update(|ledger, _| {
            (ledger.erased_entries, ledger.oldest_entry_at) =
                (erased_entries, next.map(|it| it.created_at));
        })
    })
}

fn erase_entries(storage: &impl Storage, mut stored: Vec<StoredEntry>) -> Result<(), Problem> {
    stored.retain(|it| !it.is_erased);
    let mut writes = entry_writes::changed(storage, stored, |it| it.is_erased = true)?;
    for write in writes
        .iter_mut()
        .filter(|it| it.new.direction == shared::Direction::Debit)
    {
        write.is_waiting = entries::is_waiting(storage, write.new.serial)?;
    }
    entry_writes::store(storage, &writes)
}

/// It stops at the first record that still needs its data, and can be repeated.
pub async fn erase_payer(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    payment: String,
) -> Result<Erasure, Problem> {
    if !payment.starts_with(PAYMENT_PREFIX) {
        return Err(Problem::not_found("payment"));
    }
    let (mut erased, mut waiting) = (Vec::new(), vec![payment]);
    while let Some(id) = waiting.pop() {
        if erased.contains(&id) {
            continue;
        }
        waiting.extend(if id.starts_with(ID_PREFIX) {
            erase_entry(ledger, &id)?
        } else {
            erase_record(ledger, &id).await?
        });
        erased.push(id);
    }
    Ok(Erasure { erased })
}

/// Gives its refunds and entries.
async fn erase_record(ledger: &Handle<impl Platform>, id: &str) -> Result<Vec<String>, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let row: Row = ledger
        .platform
        .ask::<Payment, _>(id, Command::ErasePayerData { merchant_id })
        .await?;
    rows::accept(ledger, &row)?;
    let related: Related = from_stored_json(row.resource.get())?;
    if let Some(link) = &related.link {
        let merchant_id = ledger.record().merchant_id.clone();
        rows::accept(
            ledger,
            &ledger.platform.erase_customer(&merchant_id, link).await?,
        )?;
    }
    let details = related.timeline.into_iter().filter_map(|it| it.detail);
    let debit = row.refund.and_then(|it| it.code?.debit);
    let mut ids: Vec<String> = details.chain(related.credit).chain(debit).collect();
    ids.retain(|id| id.starts_with(ID_PREFIX) || id.starts_with(REFUND_PREFIX));
    ids.extend(
        credits::of_payment(ledger.storage(), id)?
            .into_iter()
            .map(|it| it.id),
    );
    Ok(ids)
}

/// Gives the entries that may repeat it, and its credit's refunds and reversal.
fn erase_entry(ledger: &Handle<impl Platform>, id: &str) -> Result<Vec<String>, Problem> {
    let storage = ledger.storage();
    let entry = entries::find(storage, id)?.ok_or_else(|| Problem::not_found("credit"))?;
    let mut ids = entries::repeats_of(storage, entry.serial)?;
    ledger.transaction(|| {
        if let Some(stored) = credits::by_serial(storage, &[entry.serial])?.pop() {
            if stored.outbox.events_due_at().is_some() || stored.credit.status == CreditStatus::Pending {
                let detail = "A webhook of its credit is still being delivered, which takes at most 3 days and 3 hours.";
                return Err(Problem::new(ErrorCode::NotErasable, detail));
            }
            change_stored(ledger, id, StoredCredit::erase_payer_data)?;
            ids.extend(credits::reversal_of(storage, &stored.credit)?.map(|it| it.id));
            ids.extend(stored.refunds.ids());
        }
        erase_entries(storage, vec![entry])
    })?;
    Ok(ids)
}
