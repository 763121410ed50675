//! Weighs each debit against the refunds. It completes those that it has sent, and one that only looks
//! like a refund holds back its sum until a person decides.

use reconcile::credit::Credit;
use reconcile::entry::{CREDIT_PREFIX, Entry, entry_id};
use reconcile::journal::Line;
use reconcile::matching::debit::{self, Surroundings, Verdict};
use reconcile::matching::evidence::LONGEST_TRANSIT;
use reconcile::payment::UnexplainedDebit;
use reconcile::statement::days_after;
use rust_decimal::Decimal;
use shared::api::{EntryStatus, JournalAction, Tally};

use super::peers;
use crate::index::{candidates, rows as indexed};
use crate::ledger::record::Handle;
use crate::ledger::store::credits;
use crate::ledger::store::entries::{self, StoredEntry};
use crate::ledger::store::imports::Outcomes;
use crate::ledger::store::journal::{self, Actor};
use crate::ledger::{changes, entry_writes, refunds, rows};
use crate::payment::{Command, Debit, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, Row, Storage};

/// Each choice is stored before anybody hears of it, and the debit waits until all have.
pub async fn weigh(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    actor: &Actor,
    id: &str,
) -> Result<(), Problem> {
    loop {
        let mut stored = get(ledger.storage(), id)?;
        // After a crash the choice stands, since the refund may have heard of it.
        let untold = stored
            .refunds()
            .into_iter()
            .find(|it| !stored.weighing.told.contains(it));
        if let Some(refund) = untold {
            complete(ledger, actor, &stored, &refund).await?;
            continue;
        }
        let rest = rest_of(ledger.storage(), &stored)?.filter(|_| !stored.weighing.is_dismissed);
        let verdict = match &rest {
            Some(rest) => judge(ledger, &stored, rest).await?,
            None => Verdict::Other,
        };
        let (candidates, must_be_named) = match verdict {
            Verdict::Sends(refunds) => {
                let all = [stored.refunds(), refunds].concat();
                change(ledger, id, true, |it| it.set_refunds(all.clone()))?;
                continue;
            }
            // Erasure has taken away what made it look like a refund, and explains nothing.
            _ if stored.is_erased && rest.is_some() => (stored.weighing.candidates.clone(), true),
            Verdict::Unexplained {
                candidates,
                must_be_named,
            } => (candidates, must_be_named),
            Verdict::Other => (Vec::new(), false),
        };
        let held = rest.map(|it| UnexplainedDebit {
            id: entry_id(id),
            must_be_named,
            money: it.money,
            sent: it.sent,
        });
        let concerned = &mut stored.weighing.candidates;
        let new: Vec<_> = candidates
            .iter()
            .filter(|it| !concerned.contains(it))
            .cloned()
            .collect();
        if !new.is_empty() {
            concerned.extend(new);
            change(ledger, id, true, |it| {
                it.weighing.candidates.clone_from(concerned);
            })?;
        }
        for subject in concerned.iter() {
            let held = held.clone().filter(|_| candidates.contains(subject));
            tell(ledger, subject, &entry_id(id), held).await?;
        }
        return change(ledger, id, false, |it| {
            it.weighing.candidates.clone_from(&candidates);
        });
    }
}

pub fn get(storage: &impl Storage, id: &str) -> Result<StoredEntry, Problem> {
    entries::find(storage, id)?.ok_or_else(|| Problem::not_found("entry"))
}

/// A booked debit with the sum that its refunds leave, if they leave any.
pub fn rest_of(storage: &impl Storage, stored: &StoredEntry) -> Result<Option<Entry>, Problem> {
    let write = entry_writes::changed(storage, vec![stored.clone()], |_| ())?.pop();
    let is_open = |it: &Entry| it.is_debit() && stored.status() == EntryStatus::Booked;
    let Some(mut rest) = write.and_then(|it| it.entry).filter(is_open) else {
        return Ok(None);
    };
    for id in stored.refunds() {
        let refund = indexed::find(storage, &id)?.and_then(|it| it.refund);
        match refund.filter(|it| it.money.currency == rest.money.currency) {
            Some(refund) => {
                (rest.money.amount, rest.sent) = (rest.money.amount - refund.money.amount, None);
            }
            None => return Ok(None),
        }
    }
    Ok((rest.money.amount > Decimal::ZERO).then_some(rest))
}

async fn judge(
    ledger: &Handle<impl Platform>,
    stored: &StoredEntry,
    debit: &Entry,
) -> Result<Verdict, Problem> {
    let storage = ledger.storage();
    while rows::refresh_for(ledger, &[debit]).await? {}
    let peers = peers::snapshot(ledger, debit).await?;
    let mut refunds = candidates::refunds_near(storage, debit)?;
    let taken = stored.refunds();
    refunds.retain(|it| !taken.contains(&it.id) && !stored.weighing.not_refunds.contains(&it.id));
    refunds.retain(|it| !it.other_debits.contains(&entry_id(&stored.id)));
    // After a restore from an older copy, a refund knows its debit and the debit does not.
    if let Some(own) = refunds.iter().find(|it| it.debit() == Some(&stored.id)) {
        return Ok(Verdict::Sends(vec![own.id.clone()]));
    }
    let until = days_after(debit.booking_date, LONGEST_TRANSIT);
    let credits = credits::latest_under(storage, &entries::party_keys(debit), until)?;
    let around = Surroundings {
        refunds: &refunds.iter().collect::<Vec<_>>(),
        peers_refunds: &peers.refunds(debit),
        credits: &credits,
        earlier_candidates: &stored.weighing.candidates,
    };
    Ok(debit::weigh(debit, &around))
}

/// Tells a refund of its debit.
async fn complete(
    ledger: &Handle<impl Platform>,
    actor: &Actor,
    debit: &StoredEntry,
    id: &str,
) -> Result<(), Problem> {
    let storage = ledger.storage();
    let command = Command::Debit(Debit {
        id: debit.id.clone(),
        booking_date: debit.booking_date,
    });
    let receipt: Receipt = ledger.platform.ask::<Payment, _>(id, command).await?;
    rows::accept(ledger, &receipt.row)?;
    // A refund that had ended may have been made anew.
    if let Some(credit) = refunds::refunded_credit(storage, id)?.filter(Credit::is_overdrawn) {
        refunds::cancel_unsigned(ledger, &credit.id).await?;
    }
    if receipt.refusal.is_some() {
        return change(ledger, &debit.id, true, |it| {
            it.set_refunds(it.refunds().into_iter().filter(|it| it != id).collect());
        });
    }
    ledger.transaction(|| {
        change(ledger, &debit.id, true, |it| {
            it.weighing.told.push(id.to_owned());
        })?;
        let money = receipt.row.refund.map(|it| it.money);
        let money = money.filter(|it| it.currency == debit.money.currency);
        let line = Line::new(
            JournalAction::CompletedRefund,
            money.as_ref().unwrap_or(&debit.money),
            Some(id),
        );
        journal::add(
            storage,
            [(debit.serial, line, actor)],
            ledger.platform.now(),
        )?;
        let outcomes = Outcomes {
            completed_refunds: 1,
            ..Outcomes::default()
        };
        let mut import = debit.tallied_in.iter().filter(|_| actor.is_ledger());
        import.try_for_each(|import| {
            changes::add_to_tally(ledger, import, &Tally::default(), &outcomes)
        })
    })
}

/// Has a payment, a refund or a credit hold an unexplained debit, or let go of it.
async fn tell(
    ledger: &Handle<impl Platform>,
    subject: &str,
    id: &str,
    debit: Option<UnexplainedDebit>,
) -> Result<(), Problem> {
    let told = if subject.starts_with(CREDIT_PREFIX) {
        changes::change(ledger, subject, |it| {
            UnexplainedDebit::replace(&mut it.unexplained_debits, id, debit);
        })
    } else {
        let id = id.to_owned();
        let command = Command::SetUnexplainedDebit { id, debit };
        let row = ledger.platform.ask::<Payment, Row>(subject, command).await;
        row.and_then(|row| rows::accept(ledger, &row))
    };
    told.or_else(|problem| {
        if problem.status == 404 {
            Ok(())
        } else {
            Err(problem)
        }
    })
}

pub fn change(
    ledger: &Handle<impl Platform>,
    id: &str,
    is_waiting: bool,
    change: impl Fn(&mut StoredEntry),
) -> Result<(), Problem> {
    let storage = ledger.storage();
    ledger.transaction(|| {
        let mut writes = entry_writes::changed(storage, vec![get(storage, id)?], change)?;
        for write in &mut writes {
            write.is_waiting = is_waiting;
        }
        entries::store(storage, &writes)?;
        if is_waiting && ledger.record().work_at.is_none() {
            ledger.update(|ledger, at| ledger.work_at = Some(at.now + crate::webhook::LEASE))?;
        }
        Ok(())
    })
}
