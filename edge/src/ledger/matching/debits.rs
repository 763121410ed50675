//! Completes the refunds that the merchant sends from their own bank.

use reconcile::credit::Credit;
use reconcile::journal::Line;
use reconcile::matching::sent_refund::refund_sent_by;
use shared::api::{JournalAction, Tally};

use crate::index::candidates;
use crate::ledger::record::Handle;
use crate::ledger::store::entries;
use crate::ledger::store::entries::StoredEntry;
use crate::ledger::store::imports::Outcomes;
use crate::ledger::store::journal::{self, Actor};
use crate::ledger::{changes, entry_writes, refunds, rows};
use crate::payment::{Command, Debit, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;

pub async fn complete_refund(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    debit: StoredEntry,
) -> Result<(), Problem> {
    let storage = ledger.storage();
    // After a crash the choice stands, since the refund may have heard of it.
    let chosen = match debit.refund.clone() {
        Some(refund) => Some(refund),
        None => choose_refund(ledger, &debit).await?,
    };
    store(ledger, &debit, chosen.as_ref(), chosen.is_some())?;
    let Some(id) = chosen else {
        return Ok(());
    };
    let command = Command::Debit(Debit {
        id: debit.id.clone(),
        booking_date: debit.booking_date,
    });
    let receipt: Receipt = ledger.platform.ask::<Payment, _>(&id, command).await?;
    rows::accept(ledger, &receipt.row)?;
    // A refund that had ended may have been made anew.
    if let Some(credit) = refunds::refunded_credit(storage, &id)?.filter(Credit::is_overdrawn) {
        refunds::cancel_unsigned(ledger, &credit.id).await?;
    }
    if receipt.refusal.is_some() {
        return store(ledger, &debit, None, true);
    }
    ledger.transaction(|| {
        store(ledger, &debit, Some(&id), false)?;
        let line = Line::new(JournalAction::CompletedRefund, &debit.money, Some(&id));
        journal::add(
            storage,
            [(debit.serial, line, &Actor::Ledger)],
            ledger.platform.now(),
        )?;
        let outcomes = Outcomes {
            completed_refunds: 1,
            ..Outcomes::default()
        };
        let mut import = debit.tallied_in.iter();
        import.try_for_each(|import| {
            changes::add_to_tally(ledger, import, &Tally::default(), &outcomes)
        })
    })
}

async fn choose_refund(
    ledger: &Handle<impl Platform>,
    debit: &StoredEntry,
) -> Result<Option<String>, Problem> {
    let storage = ledger.storage();
    let write = entry_writes::changed(storage, vec![debit.clone()], |_| ())?.pop();
    let Some(entry) = write
        .filter(|it| it.refund_keys().is_some())
        .and_then(|it| it.entry)
    else {
        return Ok(None);
    };
    while rows::refresh_for(ledger, &[&entry]).await? {}
    let snapshot = candidates::snapshot(storage, &[&entry])?;
    let refunds = snapshot.refunds(&entry);
    // After a restore from an older copy, a refund knows its debit and the debit does not.
    let own = refunds.iter().find(|it| {
        it.code
            .iter()
            .any(|code| code.debit.as_ref() == Some(&debit.id))
    });
    Ok(own
        .copied()
        .or_else(|| refund_sent_by(&entry, &refunds))
        .map(|it| it.id.clone()))
}

fn store(
    ledger: &Handle<impl Platform>,
    debit: &StoredEntry,
    refund: Option<&String>,
    is_waiting: bool,
) -> Result<(), Problem> {
    let storage = ledger.storage();
    ledger.transaction(|| {
        let stored = Vec::from_iter(entries::find(storage, &debit.id)?);
        let mut writes = entry_writes::changed(storage, stored, |it| it.refund = refund.cloned())?;
        for write in &mut writes {
            write.is_waiting = is_waiting;
        }
        entries::store(storage, &writes)
    })
}
