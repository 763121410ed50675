//! Assigns a credit to a payment or to other income, and undoes that.

use reconcile::allocation::{Allocation, State};
use reconcile::credit::Credit;
use reconcile::matching::evidence::may_be_order_of;
use reconcile::payment::{Candidate, LINK_PREFIX};
use rust_decimal::Decimal;
use serde::Deserialize;
use shared::api::{CreditStatus, EntryStatus, ErrorCode, Input, MatchedBy, Reason};
use shared::{Amount, Currency, CurrencyCode, Money};

use super::repeats;
use crate::ledger::changes::change_as;
use crate::ledger::matching::{offers, peers, reversals, snapshots};
use crate::ledger::record::{Handle, Stage};
use crate::ledger::store::accounts::Subaccount;
use crate::ledger::store::journal::Actor;
use crate::ledger::store::stored_credit::notice;
use crate::ledger::store::{credits, entries, plans};
use crate::ledger::{invoices, refunds, rows};
use crate::payment::{Command, Payment, already_settled, refunded_again};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, Row, from_stored_json};

/// What a payment asks for, as far as that is known yet.
#[derive(Deserialize)]
struct Asked {
    amount: Option<Decimal>,
    currency: Option<Currency>,
}

fn not_assignable(detail: &str) -> Problem {
    Problem::new(ErrorCode::NotAssignable, detail)
}

/// The share of a credit that the merchant names in `amount`.
fn read_share(credit: &Credit, amount: &str, currency: Option<Currency>) -> Result<Money, Problem> {
    let mut input = Input::json("{}")?;
    let currency = currency.filter(|it| {
        credit
            .entry
            .sum_in(&CurrencyCode(it.as_str().to_owned()))
            .is_some()
    });
    if currency.is_none() {
        let message =
            "Only a credit in the payment's own currency can be divided. Leave out the amount.";
        input.refuse("amount", "currency_mismatch", message);
    }
    let share = currency.and_then(|currency| {
        let amount = input.parse("amount", Some(amount.to_owned()), |text| {
            Amount::parse(text, currency)
        })?;
        Some(Money::new(amount, currency))
    });
    Ok(input.finish(share)?)
}

/// What to offer a payment: the share if that much is left, or else all that is left.
fn offer_to(
    credit: &Credit,
    payment: &Row,
    asked: &Asked,
    share: Option<Money>,
) -> Result<Allocation, Problem> {
    let own = asked
        .currency
        .map(|it| CurrencyCode(it.as_str().to_owned()));
    let own = own.filter(|own| credit.entry.sum_in(own).is_some());
    let currency = own.unwrap_or_else(|| credit.entry.money.currency.clone());
    let left = credit.left_in(&currency).unwrap_or_default();
    if left.is_zero() || share.as_ref().is_some_and(|it| it.amount > left) {
        let message = format!(
            "At most {left} {} of the credit is left to assign.",
            currency.0
        );
        return Err(Problem::invalid_field("amount", "exceeds_credit", &message));
    }
    let is_whole = credit.entry.sum_in(&currency) == Some(left);
    Ok(Allocation {
        settles_any_sum: share.is_none(),
        share: share.or((!is_whole).then_some(Money {
            amount: left,
            currency,
        })),
        ..Allocation::whole(&payment.id, MatchedBy::Assignment)
    })
}

/// `POST /v1/credits/{id}/assign`.
pub async fn assign(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    payment: &str,
    amount: Option<&str>,
) -> Result<(), Problem> {
    let credit = offers::at_rest(ledger, lock, id).await?;
    snapshots::refresh_settings(ledger).await?;
    let mut row = rows::fetch(ledger, payment).await?;
    if payment.starts_with(LINK_PREFIX) {
        if row.amount.is_none() {
            let message = "Give a payment, or a link for a single use that has an amount.";
            return Err(Problem::invalid_field("payment", "unknown_value", message));
        }
        row = rows::fetch(ledger, &invoices::payment_of(ledger, payment).await?).await?;
    }
    let payment = row.id.as_str();
    let asked: Asked = from_stored_json(row.resource.get())?;
    let share = amount
        .map(|amount| read_share(&credit, amount, asked.currency))
        .transpose()?;
    if let Some(known) = credit
        .allocation_to(payment)
        .filter(|it| !it.is_provisional())
    {
        return assign_again(ledger, lock, actor, &credit, known, share.as_ref()).await;
    }
    let may_be_returned = row.refund.is_some() && !credit.entry.takes_money_back();
    if credit.status != CreditStatus::Unmatched
        || credit.is_voiding
        || (credit.entry.is_reversal && !may_be_returned)
    {
        return Err(not_assignable(
            "Only an unmatched credit that is no reversal can be assigned.",
        ));
    }
    let offer = offer_to(&credit, &row, &asked, share)?;
    // The payment would refuse too, but only after the credit had left another one.
    if row
        .candidate
        .iter()
        .any(|it| it.is_settled && it.due() <= Decimal::ZERO)
    {
        return Err(already_settled());
    }
    let others = peers::claim_or_refuse(ledger, lock, &credit, ErrorCode::NotAssignable).await?;
    let is_ordered = |payment: &Candidate| may_be_order_of(&credit, payment);
    if others.iter().any(is_ordered) && !row.candidate.iter().any(is_ordered) {
        return Err(not_assignable(
            "The credit is the money of an order for another merchant who shares the account.",
        ));
    }
    // To assign a possible repeat is to say that it is none.
    if !credit.is_booked() {
        repeats::decide(ledger, lock, actor, id, Some(false))?;
    }
    let is_in_the_way =
        |it: &Allocation| it.is_provisional() && (it.payment != payment || amount.is_some());
    refused(offers::withdraw(ledger, lock, actor, id, State::Releasing, &is_in_the_way).await?)?;
    let notice = notice(&credit, Some(&offer));
    let mut forms = [notice.booked, notice.sent.money].into_iter();
    let own = forms.find(|it| it.currency.payable() == asked.currency);
    if own.is_none_or(|it| Some(it.amount) >= asked.amount) {
        offers::release_parts_of(ledger, lock, actor, payment, id).await?;
    }
    refused(offers::offer(ledger, lock, actor, id, offer).await?)
}

/// A repeated request changes nothing. Without an amount, it has a part settle its payment.
async fn assign_again(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    credit: &Credit,
    known: &Allocation,
    share: Option<&Money>,
) -> Result<(), Problem> {
    let is_same = |share: &Money| match &known.share {
        Some(known) => known == share,
        None => credit.entry.sum_in(&share.currency) == Some(share.amount),
    };
    match share {
        Some(share) if !is_same(share) => Err(not_assignable(
            "Another part of the credit is assigned to that payment. Unassign it first.",
        )),
        None if known.state == State::Part => {
            let offer = Allocation {
                state: State::Offered,
                settles_any_sum: true,
                ..known.clone()
            };
            refused(offers::offer(ledger, lock, actor, &credit.id, offer).await?)
        }
        _ => Ok(()),
    }
}

/// `POST /v1/credits/{id}/unassign`. With `only`, the other payments keep their shares.
pub async fn unassign(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    only: Option<&str>,
) -> Result<(), Problem> {
    let credit = offers::at_rest(ledger, lock, id).await?;
    let is_wanted = |it: &Allocation| only.is_none_or(|only| it.payment == only);
    if only.is_some() && !credit.allocations.iter().any(is_wanted) {
        let message = "That payment holds none of the credit.";
        return Err(Problem::invalid_field("payment", "unknown_value", message));
    }
    match (credit.entry_status, credit.status) {
        (EntryStatus::Repeat, _) => repeats::decide(ledger, lock, actor, id, None),
        (EntryStatus::Superseded, _) => Err(not_assignable(
            "The credit is a batch, and each of its transactions is listed as a credit of its own.",
        )),
        (EntryStatus::Removed, _) => Err(not_assignable("No statement shows the credit any more.")),
        (_, CreditStatus::Dismissed) if only.is_none() => change_as(ledger, actor, id, |credit| {
            credit.status = CreditStatus::Unmatched;
            credit.conclude(Some(Reason::Unassigned));
        }),
        (_, CreditStatus::Matched) if credit.reverses.is_some() => {
            reversals::undo(ledger, actor, &credit)?;
            ledger.update(|ledger, at| ledger.work_soon(at.now))
        }
        (_, CreditStatus::Matched | CreditStatus::Unmatched | CreditStatus::Dismissed)
            if !credit.allocations.is_empty() =>
        {
            for allocation in credit.allocations.iter().filter(|it| is_wanted(it)) {
                ensure_refund_still_fits(ledger, lock, &allocation.payment).await?;
                // So that one payment does not give up its share when another will refuse.
                let command = Command::CheckUnassign {
                    credit_id: id.to_owned(),
                };
                ledger
                    .platform
                    .ask::<Payment, ()>(&allocation.payment, command)
                    .await?;
            }
            // The freed share is no other income until somebody says so.
            if credit.status == CreditStatus::Dismissed {
                change_as(ledger, actor, id, |it| it.status = CreditStatus::Unmatched)?;
            }
            refused(
                offers::withdraw(ledger, lock, actor, id, State::Unassigning, &is_wanted).await?,
            )?;
            give_way_to_parts(ledger, actor, &credit)
        }
        (_, CreditStatus::Unmatched) => Ok(()),
        _ => Err(not_assignable(
            "Only a credit that settles a payment or is dismissed, or a reversal that took one back, can be unassigned.",
        )),
    }
}

/// A batch's total counts in place of its transactions only while it is in use.
fn give_way_to_parts(
    ledger: &Handle<impl Platform>,
    actor: &Actor,
    credit: &Credit,
) -> Result<(), Problem> {
    let (storage, entry) = (ledger.storage(), &credit.entry);
    if !entries::has_superseded(storage, entry.booking_date)? {
        return Ok(());
    }
    ledger.transaction(|| {
        plans::mark_days(
            storage,
            &Subaccount::new(&entry.account, &entry.money.currency),
            [entry.booking_date],
        )?;
        ledger.update(|ledger, at| {
            ledger.queue_import(&credit.id, Stage::Pairing(actor.clone()), at.now);
        })
    })
}

/// Before a credit's refund is said not to have come back after all. A payment checks its own.
async fn ensure_refund_still_fits(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    id: &str,
) -> Result<(), Problem> {
    let Some(refunded) = refunds::refunded_credit(ledger.storage(), id)? else {
        return Ok(());
    };
    let returned = credits::stored(ledger.storage(), &refunded.id)?
        .refunds
        .returned_amount(id);
    if Some(returned) > refunded.left_in(&refunded.entry.money.currency) {
        return Err(refunded_again());
    }
    // Since the refund came back, the credit has been free for the other merchants too.
    if refunded.status != CreditStatus::Reversed {
        peers::claim_or_refuse(ledger, lock, &refunded, ErrorCode::RefundExists).await?;
    }
    Ok(())
}

/// `POST /v1/credits/{id}/dismiss`.
pub async fn dismiss(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
) -> Result<(), Problem> {
    let credit = offers::at_rest(ledger, lock, id).await?;
    match credit.status {
        CreditStatus::Dismissed => Ok(()),
        CreditStatus::Unmatched if !credit.is_booked() => {
            repeats::decide(ledger, lock, actor, id, Some(true))
        }
        CreditStatus::Unmatched => {
            release_provisional_parts(ledger, lock, actor, id).await?;
            change_as(ledger, actor, id, Credit::dismiss)
        }
        _ => Err(not_assignable("Only an unmatched credit can be dismissed.")),
    }
}

pub(super) async fn release_provisional_parts(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
) -> Result<(), Problem> {
    refused(
        offers::withdraw(
            ledger,
            lock,
            actor,
            id,
            State::Releasing,
            &Allocation::is_provisional,
        )
        .await?,
    )
}

fn refused(refusal: Option<Problem>) -> Result<(), Problem> {
    refusal.map_or(Ok(()), Err)
}
