//! Refunds of money that pays nothing. The credit reserves each amount, as a payment does.

use serde_json::value::RawValue;
use shared::Locale;
use shared::api::{CreditStatus, ErrorCode, Input, Page};

use super::credit::Credit;
use super::matcher::may_be_order_of;
use super::record::Ledger;
use crate::payment::{Refundable, Share, cancel_refund, make_refund, refunded_again};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Created, Lock, RecordHandle, RefundRow, fingerprint};

fn refundable(credit: &Credit, merchant_name: String) -> Result<Refundable, Problem> {
    let (money, left) = (&credit.funds.money, credit.refundable());
    let detail = match (credit.status, money.currency.payable()) {
        _ if credit.is_reversal => "A reversal cannot be refunded.",
        (CreditStatus::Matched, _) => "The credit pays a payment. Refund that payment instead.",
        (CreditStatus::Reversed, _) => "The bank has taken this credit back.",
        (CreditStatus::Dismissed, _) => {
            "The credit is dismissed. If its money is still yours, unassign it first."
        }
        (CreditStatus::Pending, _) => "The credit has yet to be matched. Try again shortly.",
        (_, None) => "No payment can be made in the credit's currency.",
        (_, Some(currency)) => {
            let sender = credit.funds.debtor.clone();
            return Ok(Refundable {
                id: credit.id().to_owned(),
                merchant_name,
                account: Some(credit.funds.account.clone()),
                currency,
                default_currency: Some(currency),
                left,
                shares: vec![Share {
                    sender,
                    paid: money.amount,
                    left,
                }],
                variable_symbol: credit.variable_symbol.clone(),
                reference: None,
                locale: Locale::default(),
            });
        }
    };
    Err(Problem::new(ErrorCode::NotRefundable, detail))
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// `POST /v1/credits/{id}/refunds`.
    pub(super) async fn refund_credit(
        &self,
        lock: &Lock<'_>,
        id: &str,
        refund_id: &str,
        body: &str,
    ) -> Result<Created, Problem> {
        let (credit, input) = (self.credit_at_rest(lock, id).await?, Input::json(body)?);
        let fingerprint = fingerprint(&input);
        let replayed = credit.refunds.is_repeat(refund_id, &fingerprint)?;
        if !replayed {
            let refundable = refundable(&credit, self.merchant().await?.name)?;
            self.ensure_not_in_doubt(&credit)?;
            let refund = refundable.read_refund(input, self.platform.rule_context())?;
            let mut payments = self
                .claim_or_refuse(lock, &credit, ErrorCode::NotRefundable)
                .await?;
            payments.extend(self.candidates(&credit)?);
            // Such a payment is refundable on its order's word, so the money could go back twice.
            if payments.iter().any(|it| may_be_order_of(&credit, it)) {
                let detail = "The credit may be the money of a signed payment. Assign it to that one, and refund the payment.";
                return Err(Problem::new(ErrorCode::NotRefundable, detail));
            }
            self.release_provisional_parts(lock, id).await?;
            let now = self.platform.now();
            self.change(id, |credit| {
                credit.refunds.reserve(refund_id, &fingerprint, refund, now);
                // The refund may name an account, which is to be erased in its turn.
                credit.erased = false;
                credit.conclude(None, now);
            })?;
        }
        let resource = self.show_refund_of(id, refund_id).await?;
        Ok(Created { resource, replayed })
    }

    /// Also makes those that a crash left unmade.
    pub(super) async fn refunds_of(&self, id: &str) -> Result<Page<Box<RawValue>>, Problem> {
        let mut refunds = Vec::new();
        for refund_id in self.credit(id)?.refunds.ids() {
            refunds.push(self.show_refund_of(id, &refund_id).await?);
        }
        Ok(Page::whole(refunds))
    }

    async fn show_refund_of(&self, id: &str, refund_id: &str) -> Result<Box<RawValue>, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let creation = self.credit(id)?.refunds.creation(refund_id, &merchant_id);
        let is_new = creation.is_some();
        let shown = make_refund(&self.platform, &merchant_id, refund_id, creation).await?;
        if is_new {
            self.change(id, |credit| credit.refunds.made(refund_id))?;
        }
        Ok(shown)
    }

    pub(super) async fn cancel_unsigned_refunds_of(&self, credit: &Credit) -> Result<(), Problem> {
        let merchant_id = self.record().merchant_id.clone();
        for refund_id in credit.refunds.unsigned_ids() {
            self.show_refund_of(credit.id(), &refund_id).await?;
            cancel_refund(&self.platform, &merchant_id, &refund_id).await?;
        }
        Ok(())
    }

    /// Takes the row of a credit's refund.
    pub(super) fn refund_changed(&self, refund: &RefundRow) -> Result<(), Problem> {
        // A ledger that was restored from an older copy may lack the credit, and still lists the refund.
        if self.find_credit(&refund.refund_of)?.is_none() {
            return Ok(());
        }
        self.change(&refund.refund_of, |credit| {
            if credit
                .refunds
                .reported(&refund.id, refund.status, refund.is_returned)
            {
                credit.conclude(None, self.platform.now());
            }
        })
    }

    /// Before a credit's refund is said not to have come back after all. A payment checks its own.
    pub(super) async fn ensure_refund_still_fits(
        &self,
        lock: &Lock<'_>,
        id: &str,
    ) -> Result<(), Problem> {
        let Some(refunded) = self.credit_refunded_by(id)? else {
            return Ok(());
        };
        let left = refunded.left_in(&refunded.funds.money.currency);
        if Some(refunded.refunds.returned_amount(id)) > left {
            return Err(refunded_again());
        }
        // Since the refund came back, the credit has been free for the other merchants too.
        if refunded.status != CreditStatus::Reversed {
            self.claim_or_refuse(lock, &refunded, ErrorCode::RefundExists)
                .await?;
        }
        Ok(())
    }
}
