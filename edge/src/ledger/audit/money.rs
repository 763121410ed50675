//! Repairs a disagreement about which payment holds a credit's money. The later of the two is
//! believed, and money that two payments claim goes before the merchant.

use reconcile::allocation::{Allocation, State};
use reconcile::credit::Credit;
use shared::api::{CreditStatus, EntryStatus, ErrorCode, Reason, RepairOutcome as Outcome};

use super::compare::holdings_of;
use super::disagreement::{allocation_of, has_room_for, may_be, unassigned_at, was_given_up};
use crate::ledger::changes::change_as;
use crate::ledger::matching::{offers, peers};
use crate::ledger::record::Handle;
use crate::ledger::rows;
use crate::ledger::store::credits;
use crate::ledger::store::journal::Actor;
use crate::ledger::store::stored_credit::notice;
use crate::payment::{Command, Correction, HeldFunds, Holdings, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, Row};

/// For money that a record holds, and that the ledger does not count as its own.
pub async fn account_for(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    holdings: &Holdings,
    held: &HeldFunds,
    is_removed_in_row: bool,
) -> Result<Outcome, Problem> {
    let (id, money) = (&holdings.row.id, &held.funds.money);
    let Some(credit) = credit_behind(ledger, holdings, held).await? else {
        return Ok(Outcome::AwaitsStatement);
    };
    let credit = offers::at_rest(ledger, lock, &credit.id).await?;
    if credit.status == CreditStatus::Reversed {
        tell_reversed(ledger, id, &credit, false).await?;
        return Ok(Outcome::MoneyRemoved);
    }
    let stored = credits::stored(ledger.storage(), &credit.id)?;
    let unassigned_at = unassigned_at(&stored).filter(|_| credit.id == held.funds.id);
    let is_withdrawn = is_removed_in_row
        || credit.entry_status == EntryStatus::Removed
        || unassigned_at > Some(held.taken_at);
    if is_withdrawn && take_from(ledger, id, &credit.id).await? {
        return Ok(Outcome::MoneyRemoved);
    }
    for other in credit.allocations.iter().filter(|it| it.payment != *id) {
        let theirs = holdings_of(ledger, &other.payment).await?;
        if theirs.is_some_and(|it| was_given_up(&stored, &it)) {
            release(ledger, &credit.id, &other.payment)?;
        }
    }
    let offer = allocation_of(&credit, holdings, money);
    if allocate(ledger, lock, &credit.id, &offer, held).await? {
        return Ok(Outcome::CreditAllocated);
    }
    // Nothing tells whose it is, so all give it up. One that has refunded it keeps it.
    let mut claimants: Vec<String> = vec![id.clone()];
    let others = credits::get(ledger.storage(), &credit.id)?
        .allocations
        .into_iter();
    claimants.extend(others.map(|it| it.payment).filter(|it| it != id));
    offers::withdraw(
        ledger,
        lock,
        &Actor::Operator,
        &credit.id,
        State::Releasing,
        &|it| it.payment != *id,
    )
    .await?;
    if !take_from(ledger, id, &credit.id).await? {
        let is_allocated = allocate(ledger, lock, &credit.id, &offer, held).await?;
        return Ok(if is_allocated {
            Outcome::CreditAllocated
        } else {
            Outcome::RefundInTheWay
        });
    }
    release(ledger, &credit.id, id)?;
    let credit = credits::get(ledger.storage(), &credit.id)?;
    if credit.status != CreditStatus::Unmatched || !credit.allocations.is_empty() {
        return Ok(Outcome::MoneyRemoved);
    }
    change_as(ledger, &Actor::Operator, &credit.id, |it| {
        it.mark_unmatched(Reason::Ambiguous, claimants);
    })?;
    Ok(Outcome::CreditUnmatched)
}

/// The credit of which a record holds money, even if another source has given it another id.
async fn credit_behind(
    ledger: &Handle<impl Platform>,
    holdings: &Holdings,
    held: &HeldFunds,
) -> Result<Option<Credit>, Problem> {
    if let Some(credit) = credits::find(ledger.storage(), &held.funds.id)? {
        return Ok(Some(credit));
    }
    let mut alike =
        credits::unclaimed(ledger.storage(), &held.funds.account, &held.funds.money)?.into_iter();
    let Some(credit) = alike.find(|it| may_be(it, held, &holdings.row)) else {
        return Ok(None);
    };
    let (from, to) = (held.funds.id.clone(), credit.id.clone());
    correct(
        ledger,
        &holdings.row.id,
        Correction::RenameCredit { from, to },
    )
    .await?;
    Ok(Some(credit))
}

/// Counts a credit for the record that holds it. Tells whether that much of it was free.
async fn allocate(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    id: &str,
    offer: &Allocation,
    held: &HeldFunds,
) -> Result<bool, Problem> {
    let (credit, code) = (
        credits::get(ledger.storage(), id)?,
        ErrorCode::NotAssignable,
    );
    if !has_room_for(&credit, &offer.payment, &held.funds.money) {
        return Ok(false);
    }
    match peers::claim_or_refuse(ledger, lock, &credit, code).await {
        Err(problem) if problem.code == code => return Ok(false),
        claimed => claimed?,
    };
    if credit.status == CreditStatus::Dismissed {
        change_as(ledger, &Actor::Operator, id, |credit| {
            credit.status = CreditStatus::Unmatched;
        })?;
    }
    Ok(
        offers::offer(ledger, lock, &Actor::Operator, id, offer.clone())
            .await?
            .is_none(),
    )
}

/// For a credit that the ledger counts as a record's. `None` if an earlier step has mended that.
pub async fn offer_again(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    holdings: &Holdings,
    id: &str,
) -> Result<Option<Outcome>, Problem> {
    let (credit, payment) = (credits::get(ledger.storage(), id)?, &holdings.row.id);
    let Some(known) = credit.allocation_to(payment) else {
        return Ok(None);
    };
    if !was_given_up(&credits::stored(ledger.storage(), id)?, holdings) {
        // What settled any sum does not settle it again after the payment has lost other money.
        let has_fallen_short =
            holdings.is_reversed && holdings.held.iter().any(|it| it.funds.id == id);
        let offer = Allocation {
            state: State::Offered,
            settles_any_sum: known.settles_any_sum && !has_fallen_short,
            ..known.clone()
        };
        if offers::offer(ledger, lock, &Actor::Operator, id, offer)
            .await?
            .is_none()
        {
            return Ok(Some(Outcome::MoneyReceived));
        }
    }
    release(ledger, id, payment)?;
    Ok(Some(Outcome::CreditUnmatched))
}

/// Frees the ledger's allocation to a record that does not hold the money.
fn release(ledger: &Handle<impl Platform>, id: &str, payment: &str) -> Result<(), Problem> {
    change_as(ledger, &Actor::Operator, id, |credit| {
        credit.set_state(payment, None);
        credit.candidates.retain(|it| it != payment);
        credit.candidates.push(payment.to_owned());
        credit.conclude(Some(Reason::Ambiguous));
    })
}

/// Tells whether the record has given the credit up. It refuses if it has refunded that money.
async fn take_from(
    ledger: &Handle<impl Platform>,
    payment: &str,
    id: &str,
) -> Result<bool, Problem> {
    let credit_id = id.to_owned();
    let receipt = offers::tell(ledger, payment, id, Command::Unassign { credit_id });
    Ok(receipt.await?.refusal.is_none())
}

pub async fn tell_reversed(
    ledger: &Handle<impl Platform>,
    payment: &str,
    credit: &Credit,
    is_of_order: bool,
) -> Result<(), Problem> {
    let command = Command::Reverse {
        credit: Box::new(notice(credit, None)),
        is_of_order,
    };
    offers::tell(ledger, payment, &credit.id, command)
        .await
        .map(drop)
}

pub async fn correct(
    ledger: &Handle<impl Platform>,
    id: &str,
    correction: Correction,
) -> Result<Row, Problem> {
    let command = Command::Correct(Box::new(correction));
    let row = ledger.platform.ask::<Payment, Row>(id, command).await?;
    rows::accept(ledger, &row)?;
    Ok(row)
}
