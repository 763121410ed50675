//! Tells payments of their money. Each request is stored first, and repeated until it is answered.

use futures_util::future::join_all;
use reconcile::allocation::{Allocation, State};
use reconcile::credit::Credit;
use shared::Date;
use shared::api::{CreditStatus, ErrorCode, Reason};

use crate::ledger::changes::{change, change_as};
use crate::ledger::record::Handle;
use crate::ledger::rows;
use crate::ledger::store::credits;
use crate::ledger::store::journal::Actor;
use crate::ledger::store::stored_credit::notice;
use crate::payment::{Command, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;

/// How many credits one step offers. A Worker's request may call other objects a thousand times.
pub const PER_STEP: usize = 100;
pub const AT_ONCE: usize = 25;

/// A payment's refusal, if it has one.
pub type Refusal = Option<Problem>;

pub fn add_offers(credit: &mut Credit, offers: Vec<Allocation>) {
    for offer in offers {
        credit.set_state(&offer.payment, None);
        credit.allocations.push(offer);
    }
}

pub async fn offer(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    offer: Allocation,
) -> Result<Refusal, Problem> {
    change_as(ledger, actor, id, |credit| add_offers(credit, vec![offer]))?;
    finish(ledger, lock, id).await
}

/// Has payments give up those of a credit's allocations that are wanted.
pub async fn withdraw(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    state: State,
    is_wanted: &dyn Fn(&Allocation) -> bool,
) -> Result<Refusal, Problem> {
    if !credits::get(ledger.storage(), id)?
        .allocations
        .iter()
        .any(is_wanted)
    {
        return Ok(None);
    }
    change_as(ledger, actor, id, |credit| {
        for allocation in credit.allocations.iter_mut().filter(|it| is_wanted(it)) {
            allocation.state = state;
        }
    })?;
    finish(ledger, lock, id).await
}

/// Frees the parts that the matcher counted towards a payment, for when one credit pays it all.
pub async fn release_parts_of(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    payment: &str,
    except: &str,
) -> Result<(), Problem> {
    let is_part = |it: &Allocation| it.payment == payment && it.is_provisional();
    for credit in credits::of_payment(ledger.storage(), payment)? {
        if credit.id != except {
            withdraw(ledger, lock, actor, &credit.id, State::Releasing, &is_part).await?;
        }
    }
    Ok(())
}

/// The credit, once no request about it is out.
pub async fn at_rest(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    id: &str,
) -> Result<Credit, Problem> {
    finish(ledger, lock, id).await?;
    credits::get(ledger.storage(), id)
}

/// Sends the requests of several credits at once. Gives the payments that have not answered.
pub async fn finish_all(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    ids: &[String],
) -> Result<Vec<String>, Problem> {
    let mut unanswered = Vec::new();
    let mut waiting: Vec<Credit> = credits::by_id(ledger.storage(), ids)?
        .into_iter()
        .map(|it| it.credit)
        .collect();
    while !waiting.is_empty() {
        // A payment hears of one credit at a time.
        let (mut round, mut asked) = (Vec::new(), Vec::new());
        waiting.retain(|credit| {
            let payments = credit.allocations.iter().map(|it| it.payment.clone());
            let waits = round.len() == AT_ONCE || payments.clone().any(|it| asked.contains(&it));
            if !waits {
                round.push(credit.id.clone());
                asked.extend(payments);
            }
            waits
        });
        let results = join_all(round.iter().map(|id| finish(ledger, lock, id))).await;
        for (id, result) in round.iter().zip(results) {
            if ledger.logged("credit", result).is_none() {
                let allocations = credits::get(ledger.storage(), id)?.allocations;
                unanswered.extend(allocations.into_iter().map(|it| it.payment));
            }
        }
    }
    Ok(unanswered)
}

async fn finish(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    id: &str,
) -> Result<Refusal, Problem> {
    let (credit, mut first_refusal) = (credits::get(ledger.storage(), id)?, None);
    for request in credit.allocations.iter().filter(|it| it.state.is_request()) {
        let command = if matches!(request.state, State::Offered | State::Amending) {
            Command::Offer {
                merchant_id: ledger.record().merchant_id.clone(),
                credit: Box::new(notice(&credit, Some(request))),
                matching: ledger.record().matching.clone(),
            }
        } else {
            Command::Unassign {
                credit_id: id.to_owned(),
            }
        };
        let answer = ledger
            .platform
            .ask::<Payment, Receipt>(&request.payment, command)
            .await;
        let refusal = ledger.transaction(|| {
            let (refusal, is_complete) = match answer {
                Ok(receipt) => {
                    store_receipt(ledger, &receipt, id)?;
                    (receipt.refusal, receipt.is_complete)
                }
                // A payment that is gone says nothing of what it holds.
                Err(problem) if problem.status == 404 => {
                    (Some(problem), credit.reason != Some(Reason::TooLittle))
                }
                Err(problem) => return Err(problem),
            };
            change(ledger, id, |credit| {
                answered(credit, request, refusal.as_ref(), is_complete);
            })?;
            if request.state == State::Revoking && refusal.is_none() {
                rows::reopen_spare_credits(ledger, &credit, Date::MIN)?;
            }
            Ok(refusal)
        })?;
        first_refusal = first_refusal.or(refusal);
    }
    Ok(first_refusal)
}

fn answered(
    credit: &mut Credit,
    request: &Allocation,
    refusal: Option<&Problem>,
    is_complete: bool,
) {
    let is_held =
        request.state == State::Amending || (request.state == State::Offered) == refusal.is_none();
    let is_pending = credit.status == CreditStatus::Pending;
    let reason = match refusal {
        None => (request.state == State::Unassigning).then_some(Reason::Unassigned),
        Some(_) if !is_pending => None,
        Some(problem) if problem.code == ErrorCode::AlreadySettled => Some(Reason::Duplicate),
        Some(_) => Some(Reason::Ambiguous),
    };
    credit.set_state(&request.payment, is_held.then(|| State::held(is_complete)));
    if is_pending && !is_held && !credit.candidates.contains(&request.payment) {
        credit.candidates.push(request.payment.clone());
    }
    credit.conclude(reason);
    if request.state == State::Revoking && !credit.is_in_use() && credit.is_booked() {
        (credit.status, credit.reason, credit.is_revoked) = (CreditStatus::Pending, None, true);
    }
}

/// Sends a payment a command about a credit, and stores its answer.
pub async fn tell(
    ledger: &Handle<impl Platform>,
    payment: &str,
    id: &str,
    command: Command,
) -> Result<Receipt, Problem> {
    let receipt = ledger.platform.ask::<Payment, _>(payment, command).await?;
    ledger.transaction(|| store_receipt(ledger, &receipt, id))?;
    Ok(receipt)
}

/// Stores a payment's row, and brings its other credits in line with it.
fn store_receipt(
    ledger: &Handle<impl Platform>,
    receipt: &Receipt,
    credit_id: &str,
) -> Result<(), Problem> {
    rows::accept(ledger, &receipt.row)?;
    let (payment, state) = (&receipt.row.id, State::held(receipt.is_complete));
    for credit in credits::of_payment(ledger.storage(), payment)? {
        let is_outdated = |it: &Allocation| !it.state.is_request() && it.state != state;
        if credit.id != credit_id && credit.allocation_to(payment).is_some_and(is_outdated) {
            change(ledger, &credit.id, |credit| {
                credit.set_state(payment, Some(state));
                credit.conclude(None);
            })?;
        }
    }
    Ok(())
}
