//! Whether money may be refunded: that of a credit which pays nothing, or of a payment.

use reconcile::credit::Credit;
use reconcile::journal::Line;
use reconcile::match_key::party_key;
use reconcile::matching::evidence::{is_signed, may_be_order_of};
use reconcile::matching::reversal::may_have_taken;
use reconcile::party::{is_intermediary, is_pooled};
use reconcile::payment::Candidate;
use shared::api::{CreditStatus, ErrorCode, Input, JournalAction, MatchedBy, Reason};
use shared::{Account, Date, Locale, Money};

use super::assignment::release_provisional_parts;
use crate::index::{candidates, rows as indexed};
use crate::ledger::changes::change_stored;
use crate::ledger::matching::{offers, peers};
use crate::ledger::record::Handle;
use crate::ledger::store::credits;
use crate::ledger::store::journal::{self, Actor};
use crate::ledger::{refunds, rows};
use crate::merchant::Merchant;
use crate::payment::{Refundable, Share};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Created, Lock, Row, Storage, fingerprint};

fn not_refundable(detail: &str) -> Result<(), Problem> {
    Err(Problem::new(ErrorCode::NotRefundable, detail))
}

const MOST_REVERSALS: usize = 1000;

/// Whether the sender's account is the merchant's own, or one that many people pay through.
fn is_not_payers(
    storage: &impl Storage,
    merchant: &Merchant,
    credit: &Credit,
) -> Result<bool, Problem> {
    let Some(sender) = credit
        .entry
        .party
        .account
        .as_deref()
        .map(Account::canonical)
    else {
        return Ok(false);
    };
    let sent = credits::latest_under(storage, &[party_key(&sender)], Date::MAX)?;
    let entries: Vec<_> = sent.iter().map(|it| &it.entry).collect();
    Ok(merchant.has_ever_held(&sender)
        || is_pooled(&entries)
        || entries.iter().any(|it| is_intermediary(&it.party)))
}

fn refundable(
    storage: &impl Storage,
    credit: &Credit,
    merchant: Merchant,
) -> Result<Refundable, Problem> {
    let (money, left) = (&credit.entry.money, credit.unused());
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
            let is_intermediary =
                is_intermediary(&sender) || is_not_payers(storage, &merchant, credit)?;
            return Ok(Refundable {
                id: credit.id.clone(),
                merchant_name: merchant.name,
                unexplained_debits: credit.unexplained_debits.clone(),
                account: Some(credit.entry.account.clone()),
                currency,
                default_currency: Some(currency),
                left,
                shares: vec![Share {
                    sender,
                    is_intermediary,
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
        let refundable = refundable(storage, &credit, ledger.merchant().await?)?;
        ensure_not_in_doubt(storage, &credit)?;
        let key = match actor {
            Actor::Merchant(key) => key.clone(),
            _ => String::new(),
        };
        let refund = refundable.read_refund(input, key, ledger.platform.rule_context())?;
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
    let undecided = credits::undecided_reversals(storage, MOST_REVERSALS)?;
    let mut reversals = undecided
        .into_iter()
        .chain(credits::pending_reversals(storage)?);
    if reversals.any(|it| may_have_taken(&it, credit)) {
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

/// Fails if the statements say that a payment's money may be gone or spent. Gives the accounts of
/// those senders who only passed the money on.
///
/// The payment brings its row, since the index may not have heard of its order yet. The row is
/// stored, so that the order's money cannot be refunded as a credit afterwards.
pub async fn check_payment(
    ledger: &Handle<impl Platform>,
    payment: &Row,
) -> Result<Vec<Account>, Problem> {
    let merchant = ledger.merchant().await?;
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
            not_refundable(
                "The money of its order may have been reversed, or have settled another payment. It can be refunded once a credit settles it.",
            )?;
        }
        credits.extend(ordered);
    }
    let mut not_payers = Vec::new();
    for credit in &credits {
        ensure_not_in_doubt(storage, credit)?;
        if is_not_payers(storage, &merchant, credit)? {
            not_payers.extend(
                credit
                    .entry
                    .party
                    .account
                    .as_deref()
                    .map(Account::canonical),
            );
        }
    }
    Ok(not_payers)
}
