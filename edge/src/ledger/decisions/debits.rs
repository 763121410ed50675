//! The merchant's word on a refund that they sent themselves, and on a debit that looks like one.

use reconcile::entry::credit_id;
use reconcile::journal::Line;
use reconcile::payment::RefundRow;
use shared::api::{EntryStatus, ErrorCode, JournalAction};
use shared::{Direction, Money};

use crate::ledger::matching::debits::{self, change, rest_of};
use crate::ledger::record::Handle;
use crate::ledger::store::entries::{self, StoredEntry};
use crate::ledger::store::journal::{self, Actor};
use crate::ledger::{refunds, rows};
use crate::payment::{Command, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;

async fn fetch_refund(ledger: &Handle<impl Platform>, id: &str) -> Result<RefundRow, Problem> {
    let refund = rows::fetch(ledger, id).await?.refund;
    refund.ok_or_else(|| Problem::not_found("refund"))
}

async fn mark(ledger: &Handle<impl Platform>, id: &str, is_sent: bool) -> Result<(), Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let command = Command::Mark {
        merchant_id,
        is_sent,
    };
    let receipt: Receipt = ledger.platform.ask::<Payment, _>(id, command).await?;
    rows::accept(ledger, &receipt.row)?;
    receipt.refusal.map_or(Ok(()), Err)
}

/// `POST /v1/refunds/{id}/mark-sent`.
pub async fn mark_sent(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    entry: Option<&str>,
) -> Result<(), Problem> {
    let (refund, storage) = (fetch_refund(ledger, id).await?, ledger.storage());
    let Some(entry) = entry else {
        mark(ledger, id, true).await?;
        // A refund that had ended may have been made anew.
        return match refunds::refunded_credit(storage, id)?
            .filter(reconcile::credit::Credit::is_overdrawn)
        {
            Some(credit) => refunds::cancel_unsigned(ledger, &credit.id).await,
            None => Ok(()),
        };
    };
    let refuse = |code, message: &str| Problem::invalid_field("entry", code, message);
    let stored = credit_id(entry)
        .map(|id| entries::find(storage, &id))
        .transpose()?;
    let stored = stored
        .flatten()
        .ok_or_else(|| refuse("unknown_value", "There is no such entry."))?;
    if !stored.refunds().contains(&refund.id) {
        if refund.debit().is_some_and(|it| *it != stored.id) {
            let detail =
                "Another debit has sent that refund. If that is wrong, mark it as unsent first.";
            return Err(Problem::new(ErrorCode::Conflict, detail));
        }
        let is_debit =
            stored.direction == Direction::Debit && stored.status() == EntryStatus::Booked;
        if !is_debit
            || refund
                .debtor
                .as_ref()
                .is_some_and(|it| *it != stored.account)
        {
            return Err(refuse(
                "not_a_debit",
                "Give a booked debit of the account that the refund leaves.",
            ));
        }
        let rest = rest_of(storage, &stored)?;
        let covers = |left: rust_decimal::Decimal| left >= refund.money.amount;
        if !rest.is_some_and(|it| it.sum_in(&refund.money.currency).is_none_or(covers)) {
            return Err(refuse(
                "exceeds_debit",
                "The refund is more than is left of that debit.",
            ));
        }
        change(ledger, &stored.id, true, |it| {
            it.set_refunds([it.refunds(), vec![refund.id.clone()]].concat());
            it.weighing.not_refunds.retain(|it| it != id);
        })?;
    }
    debits::weigh(ledger, lock, actor, &stored.id).await
}

/// `POST /v1/refunds/{id}/mark-unsent`. The debit lets go first, so that after a crash between the two
/// its sum is held back twice, and not once too few.
pub async fn mark_unsent(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
) -> Result<(), Problem> {
    let refund = fetch_refund(ledger, id).await?;
    let debit = refund.debit().filter(|_| !refund.is_returned);
    let stored = debit
        .map(|id| entries::find(ledger.storage(), id))
        .transpose()?
        .flatten();
    if let Some(stored) = stored
        .as_ref()
        .filter(|it| it.refunds().contains(&refund.id))
    {
        record(
            ledger,
            actor,
            stored,
            (JournalAction::UncompletedRefund, &refund.money, Some(id)),
            |it| {
                it.set_refunds(it.refunds().into_iter().filter(|it| it != id).collect());
                it.weighing.not_refunds.push(id.to_owned());
            },
        )?;
    }
    if let Some(stored) = &stored {
        debits::weigh(ledger, lock, &Actor::Ledger, &stored.id).await?;
    }
    mark(ledger, id, false).await
}

/// Says that an unexplained debit is no refund, or with `None` takes that back. Tells whether the
/// word was about that, and not about a repeat.
pub async fn dismiss(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    word: Option<bool>,
) -> Result<bool, Problem> {
    let stored = debits::get(ledger.storage(), id)?;
    let action = match (word, stored.weighing.is_dismissed) {
        (Some(true), true) => None,
        (Some(true), false) if stored.is_unexplained() => Some(JournalAction::Dismissed),
        (None, true) => Some(JournalAction::Undismissed),
        _ => return Ok(false),
    };
    if let Some(action) = action {
        record(
            ledger,
            actor,
            &stored,
            (action, &stored.money, None),
            |it| {
                it.weighing.is_dismissed = word.is_some();
            },
        )?;
    }
    debits::weigh(ledger, lock, &Actor::Ledger, id).await?;
    Ok(true)
}

fn record(
    ledger: &Handle<impl Platform>,
    actor: &Actor,
    stored: &StoredEntry,
    (action, money, subject): (JournalAction, &Money, Option<&str>),
    decision: impl Fn(&mut StoredEntry),
) -> Result<(), Problem> {
    ledger.transaction(|| {
        change(ledger, &stored.id, true, decision)?;
        let line = Line::new(action, money, subject);
        journal::add(
            ledger.storage(),
            [(stored.serial, line, actor)],
            ledger.platform.now(),
        )
    })
}
