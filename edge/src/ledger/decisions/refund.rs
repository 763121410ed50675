//! Whether money may be refunded: that of a credit which pays nothing, or of a payment.

use reconcile::credit::Credit;
use reconcile::journal::Line;
use reconcile::matching::payments::{is_signed, may_be_order_of};
use reconcile::matching::reversal::could_take_back;
use reconcile::payment::Candidate;
use shared::api::{CreditStatus, ErrorCode, Input, JournalAction, MatchedBy, Reason};
use shared::{Locale, Money};

use super::assignment::release_provisional_parts;
use crate::index::{candidates, rows as indexed};
use crate::ledger::changes::change_stored;
use crate::ledger::matching::{offers, peers};
use crate::ledger::record::Handle;
use crate::ledger::store::credits;
use crate::ledger::store::journal::{self, Actor};
use crate::ledger::{refunds, rows};
use crate::payment::{Refundable, Share};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Created, Lock, Row, Storage, fingerprint};

fn not_refundable(detail: &str) -> Result<(), Problem> {
    Err(Problem::new(ErrorCode::NotRefundable, detail))
}

fn refundable(credit: &Credit, merchant_name: String) -> Result<Refundable, Problem> {
    let (money, left) = (&credit.entry.money, credit.refundable());
    let detail = match (credit.status, money.currency.payable()) {
        _ if credit.entry.is_reversal => "A reversal cannot be refunded.",
        (CreditStatus::Unmatched, _) if !credit.is_booked() => {
            "The credit may be another one once more. Upload the whole day's statement, or confirm its entry, first."
        }
        _ if !credit.is_booked() => "The credit's entry does not count, so there is no such money.",
        (CreditStatus::Matched, _) => "The credit pays a payment. Refund that payment instead.",
        (CreditStatus::Reversed, _) => "The bank has taken this credit back.",
        (CreditStatus::Dismissed, _) => {
            "The credit is dismissed. If its money is still yours, unassign it first."
        }
        (CreditStatus::Pending, _) => "The credit has yet to be matched. Try again shortly.",
        (_, None) => "No payment can be made in the credit's currency.",
        (_, Some(currency)) => {
            let sender = credit.entry.party.clone();
            return Ok(Refundable {
                id: credit.id.clone(),
                merchant_name,
                account: Some(credit.entry.account.clone()),
                currency,
                default_currency: Some(currency),
                left,
                shares: vec![Share {
                    sender,
                    paid: money.amount,
                    left,
                }],
                variable_symbol: credit.entry.symbol().cloned(),
                reference: None,
                locale: Locale::default(),
            });
        }
    };
    Err(Problem::new(ErrorCode::NotRefundable, detail))
}

/// `POST /v1/credits/{id}/refunds`.
pub async fn refund_credit(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    (id, refund_id): (&str, &str),
    body: &str,
) -> Result<Created, Problem> {
    let (credit, input) = (offers::at_rest(ledger, lock, id).await?, Input::json(body)?);
    let (storage, fingerprint) = (ledger.storage(), fingerprint(&input));
    let replayed = credits::stored(storage, id)?
        .refunds
        .is_repeat(refund_id, &fingerprint)?;
    if !replayed {
        let refundable = refundable(&credit, ledger.merchant().await?.name)?;
        ensure_not_in_doubt(storage, &credit)?;
        let refund = refundable.read_refund(input, ledger.platform.rule_context())?;
        let others =
            peers::claim_or_refuse(ledger, lock, &credit, ErrorCode::NotRefundable).await?;
        let own = candidates::snapshot(storage, &[&credit.entry])?;
        // Such a payment is refundable on its order's word, so the money could go back twice.
        if others
            .iter()
            .chain(own.all_payments())
            .any(|it| may_be_order_of(&credit, it))
        {
            not_refundable(
                "The credit may be the money of a signed payment. Assign it to that one, and refund the payment.",
            )?;
        }
        release_provisional_parts(ledger, lock, actor, id).await?;
        let (amount, now) = (refund.1.decimal(), ledger.platform.now());
        let money = Money {
            amount,
            ..credit.entry.money.clone()
        };
        ledger.transaction(|| {
            change_stored(ledger, id, |it| {
                it.refunds.reserve(refund_id, &fingerprint, refund, now);
                it.count_refunds();
                // The refund may name an account, which is to be erased in its turn.
                it.credit.entry.is_erased = false;
                it.credit.conclude(None);
            })?;
            let line = Line::new(JournalAction::Refunded, &money, Some(refund_id));
            journal::add(storage, [(credit.serial, line, actor)], now)
        })?;
    }
    let resource = refunds::show(ledger, id, refund_id).await?;
    Ok(Created { resource, replayed })
}

/// Fails if a reversal that is read and not yet decided may take this credit back.
fn ensure_not_in_doubt(storage: &impl Storage, credit: &Credit) -> Result<(), Problem> {
    if credit.is_voiding {
        return not_refundable("No statement shows this money any more.");
    }
    let reversals = credits::reversals_after(storage, &[&credit.entry])?;
    if reversals
        .iter()
        .any(|it| it.status != CreditStatus::Matched && could_take_back(it, credit))
    {
        return not_refundable(
            "A reversal may have taken this money back. Find it among the unmatched credits, and decide it first.",
        );
    }
    Ok(())
}

/// Whether a credit that the payment's order may have sent has gone another way.
fn is_spent_elsewhere(credit: &Credit, payment: &Candidate) -> bool {
    let placed_at = payment.order.as_ref().and_then(|order| order.placed_at);
    let is_spent = credit.status == CreditStatus::Reversed
        || credit.reason == Some(Reason::OtherMerchant)
        || (credit.is_in_use() && credit.matched_by != Some(MatchedBy::BankOrder));
    is_spent
        && credit.allocation_to(&payment.id).is_none()
        && credit.entry.sum_in(&payment.money.currency) == Some(payment.money.amount)
        && placed_at < Some(credit.created_at)
}

/// Fails if the statements say that a payment's money may be gone or spent.
///
/// The payment brings its row, since the index may not have heard of its order yet. The row is
/// stored, so that the order's money cannot be refunded as a credit afterwards.
pub fn check_payment(ledger: &Handle<impl Platform>, payment: &Row) -> Result<(), Problem> {
    rows::accept(ledger, payment)?;
    let storage = ledger.storage();
    let mut credits = credits::of_payment(storage, &payment.id)?;
    // A signed payment can be refunded before any credit is its own.
    if let Some(signed) = indexed::find(storage, &payment.id)?
        .and_then(|it| it.candidate)
        .filter(is_signed)
    {
        let mut ordered = credits::naming(storage, &signed, true)?;
        ordered.retain(|credit| may_be_order_of(credit, &signed));
        if ordered
            .iter()
            .any(|credit| is_spent_elsewhere(credit, &signed))
        {
            return not_refundable(
                "The money of its order may have been reversed, or have settled another payment. It can be refunded once a credit settles it.",
            );
        }
        credits.extend(ordered);
    }
    credits
        .iter()
        .try_for_each(|credit| ensure_not_in_doubt(storage, credit))
}
