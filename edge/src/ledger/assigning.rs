//! What the merchant decides about a credit, and how they undo a decision.

use rust_decimal::Decimal;
use serde::Deserialize;
use shared::api::{CreditStatus, ErrorCode, Input, MatchedBy, Reason};
use shared::{Amount, Currency, CurrencyCode, Money};

use super::allocation::{Allocation, State};
use super::credit::Credit;
use super::matcher::may_be_order_of;
use super::record::Ledger;
use crate::payment::{Command, Payment, already_settled};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle, Row, from_stored_json};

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
    let own = own.filter(|own| credit.sum_in(own).is_some());
    let currency = own.unwrap_or_else(|| credit.funds.money.currency.clone());
    let left = credit.left_in(&currency).unwrap_or_default();
    if left.is_zero() || share.as_ref().is_some_and(|it| it.amount > left) {
        let message = format!(
            "At most {left} {} of the credit is left to assign.",
            currency.0
        );
        return Err(Problem::invalid_field("amount", "exceeds_credit", &message));
    }
    let is_whole = credit.sum_in(&currency) == Some(left);
    Ok(Allocation {
        settles_any_sum: share.is_none(),
        share: share.or((!is_whole).then_some(Money {
            amount: left,
            currency,
        })),
        ..Allocation::whole(&payment.id, MatchedBy::Assignment)
    })
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// `POST /v1/credits/{id}/assign`.
    pub(super) async fn assign(
        &self,
        lock: &Lock<'_>,
        id: &str,
        payment: &str,
        amount: Option<&str>,
    ) -> Result<(), Problem> {
        let credit = self.credit_at_rest(lock, id).await?;
        let row = self.fetch_row(payment).await?;
        let asked: Asked = from_stored_json(row.resource.get())?;
        let share = amount
            .map(|amount| read_share(&credit, amount, asked.currency))
            .transpose()?;
        if let Some(known) = credit
            .allocation_to(payment)
            .filter(|it| !it.is_provisional())
        {
            return self
                .assign_again(lock, &credit, known, share.as_ref())
                .await;
        }
        let may_be_returned = row.refund.is_some() && !credit.takes_money_back();
        if credit.status != CreditStatus::Unmatched || (credit.is_reversal && !may_be_returned) {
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
        let rivals = self
            .claim_or_refuse(lock, &credit, ErrorCode::NotAssignable)
            .await?;
        let is_ordered = |payment: &Candidate| may_be_order_of(&credit, payment);
        if rivals.iter().any(is_ordered) && !row.candidate.iter().any(is_ordered) {
            return Err(not_assignable(
                "The credit is the money of an order for another merchant who shares the account.",
            ));
        }
        let is_in_the_way =
            |it: &Allocation| it.is_provisional() && (it.payment != payment || amount.is_some());
        refused(
            self.withdraw(lock, id, State::Releasing, &is_in_the_way)
                .await?,
        )?;
        let notice = credit.notice(Some(&offer));
        let mut forms = [notice.booked, notice.sent.money].into_iter();
        let own = forms.find(|it| it.currency.payable() == asked.currency);
        if own.is_none_or(|it| Some(it.amount) >= asked.amount) {
            self.release_parts_of(lock, payment, id).await?;
        }
        refused(self.offer(lock, id, vec![offer]).await?)
    }

    /// A repeated request changes nothing. Without an amount, it has a part settle its payment.
    async fn assign_again(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
        known: &Allocation,
        share: Option<&Money>,
    ) -> Result<(), Problem> {
        let is_same = |share: &Money| match &known.share {
            Some(known) => known == share,
            None => credit.sum_in(&share.currency) == Some(share.amount),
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
                refused(self.offer(lock, credit.id(), vec![offer]).await?)
            }
            _ => Ok(()),
        }
    }

    /// `POST /v1/credits/{id}/unassign`.
    pub(super) async fn unassign(&self, lock: &Lock<'_>, id: &str) -> Result<(), Problem> {
        let credit = self.credit_at_rest(lock, id).await?;
        match credit.status {
            CreditStatus::Dismissed if credit.is_split => Err(not_assignable(
                "The credit is a batch, and each of its transactions is listed as a credit of its own.",
            )),
            CreditStatus::Dismissed => self.change(id, |credit| {
                credit.status = CreditStatus::Unmatched;
                credit.conclude(Some(Reason::Unassigned), self.platform.now());
            }),
            CreditStatus::Matched | CreditStatus::Unmatched if !credit.allocations.is_empty() => {
                for allocation in &credit.allocations {
                    self.ensure_refund_still_fits(lock, &allocation.payment)
                        .await?;
                    // So that one payment does not give up its share when another will refuse.
                    let command = Command::CheckUnassign {
                        credit_id: id.to_owned(),
                    };
                    self.platform
                        .ask::<Payment, ()>(&allocation.payment, command)
                        .await?;
                }
                refused(
                    self.withdraw(lock, id, State::Unassigning, &|_| true)
                        .await?,
                )
            }
            CreditStatus::Unmatched => Ok(()),
            _ => Err(not_assignable(
                "Only a credit that settles a payment or is dismissed can be unassigned.",
            )),
        }
    }

    /// `POST /v1/credits/{id}/dismiss`.
    pub(super) async fn dismiss(&self, lock: &Lock<'_>, id: &str) -> Result<(), Problem> {
        match self.credit_at_rest(lock, id).await?.status {
            CreditStatus::Dismissed => Ok(()),
            CreditStatus::Unmatched => {
                self.release_provisional_parts(lock, id).await?;
                self.change(id, Credit::dismissed)
            }
            _ => Err(not_assignable("Only an unmatched credit can be dismissed.")),
        }
    }

    pub(super) async fn release_provisional_parts(
        &self,
        lock: &Lock<'_>,
        id: &str,
    ) -> Result<(), Problem> {
        refused(
            self.withdraw(lock, id, State::Releasing, &Allocation::is_provisional)
                .await?,
        )
    }
}

fn refused(refusal: Option<Problem>) -> Result<(), Problem> {
    refusal.map_or(Ok(()), Err)
}
