//! Fetches what the matcher needs to know of a batch of entries.

use std::collections::{BTreeMap, BTreeSet};

use reconcile::entry::Entry;
use reconcile::match_key::party_key;
use reconcile::matching::snapshot::Snapshot;
use reconcile::payment::Funds;
use shared::api::{CreditStatus, Reason};
use shared::{Account, Date};

use crate::index::candidates;
use crate::ledger::record::Handle;
use crate::ledger::store::credits;
use crate::platform::Platform;
use crate::problem::Problem;

/// Takes note of the merchant's settings. While those cannot be read, the last known ones hold.
pub async fn refresh_settings(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    match ledger.logged("merchant", ledger.merchant().await) {
        Some(merchant) if merchant.matching != ledger.record().matching => {
            ledger.update(|ledger, _| ledger.matching = merchant.matching)
        }
        _ => Ok(()),
    }
}

/// The payments and refunds that the entries name.
pub fn named(ledger: &Handle<impl Platform>, entries: &[&Entry]) -> Result<Snapshot, Problem> {
    let mut snapshot = candidates::snapshot(ledger.storage(), entries)?;
    complete(ledger, &mut snapshot)?;
    Ok(snapshot)
}

/// The same, with all else that bears on a verdict.
pub fn whole(ledger: &Handle<impl Platform>, entries: &[&Entry]) -> Result<Snapshot, Problem> {
    let storage = ledger.storage();
    let mut snapshot = candidates::snapshot(storage, entries)?;
    for payment in candidates::same_sum(storage, entries)? {
        snapshot.add_same_sum(payment);
    }
    complete(ledger, &mut snapshot)?;

    let contested: Vec<String> = snapshot.contested_keys().cloned().collect();
    if !contested.is_empty() {
        for credit in credits::latest_under(storage, &contested, Date::MAX)? {
            let is_free = credit.status == CreditStatus::Pending
                || matches!(credit.reason, Some(Reason::TooLittle | Reason::Ambiguous));
            let key = credit.entry.remittance.keys.first().cloned();
            if let Some(key) = key.filter(|_| is_free && credit.is_booked() && !credit.is_in_use())
            {
                snapshot.add_free_credit(key, credit);
            }
        }
    }
    let senders = entries.iter().filter(|it| snapshot.has_same_sum(it));
    let senders = senders.filter_map(|it| it.sender());
    let senders: BTreeMap<String, Account> = senders.map(|it| (party_key(&it), it)).collect();
    if !senders.is_empty() {
        let paid = credits::paid_under(storage, &senders.keys().cloned().collect())?;
        let ids: BTreeSet<&String> = paid.iter().map(|(_, id)| id).collect();
        let found = candidates::by_id(storage, &ids)?;
        let found: BTreeMap<_, _> = found.iter().map(|it| (&it.id, it)).collect();
        for (key, id) in &paid {
            if let Some((sender, payment)) = senders.get(key).zip(found.get(id)) {
                snapshot.add_paid_by(sender, (*payment).clone());
            }
        }
    }
    Ok(snapshot)
}

fn complete(ledger: &Handle<impl Platform>, snapshot: &mut Snapshot) -> Result<(), Problem> {
    snapshot.prepare(&ledger.record().matching);
    let payments = snapshot.all_payments();
    let paid = payments
        .iter()
        .filter(|it| it.is_settled || !it.received.is_zero());
    let ids: Vec<&String> = paid.map(|it| &it.id).collect();
    if ids.is_empty() {
        return Ok(());
    }
    let mut funds = BTreeMap::<String, Vec<Funds>>::new();
    for (payment, part) in credits::funds_of(ledger.storage(), &ids)? {
        funds.entry(payment).or_default().push(part);
    }
    for payment in snapshot.payments_mut() {
        payment.funds = funds.remove(&payment.id).unwrap_or_default();
    }
    Ok(())
}
