//! Refunds of a payment. Each is a payment of its own, which reports to the one that it pays back.

use rust_decimal::Decimal;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use shared::api::{ErrorCode, Input, Page, Sender, TimelineEvent};
use shared::time::MINUTE;
use shared::{Account, Currency, CurrencyCode, Status};

use super::ID_PREFIX;
use super::command::Command;
use super::recipient::Share;
use super::record::Payment;
use super::refund_request::Refundable;
use super::request::NewPayment;
use super::reservation::refunded_again;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Created, Creation, Inquiry, RecordHandle, RuleContext, Topic, fingerprint};
use reconcile::party::is_intermediary;
use reconcile::payment::{UnexplainedDebit, in_scale_of};

impl Payment {
    /// What the payer paid: the credits' own sum where the merchant assigned one by hand.
    pub(super) fn paid(&self) -> Option<(Decimal, Currency)> {
        let mut money = match &self.settlement {
            Some(settlement) => settlement.credit.money.clone(),
            None if self.status == Status::Executed => self.details().money()?,
            None => return None,
        };
        if self.is_settled() {
            money.amount = self.funds().map(|it| it.money.amount).sum();
        }
        Some((money.amount, money.currency.payable()?)).filter(|_| self.terms.refund_of.is_none())
    }

    pub(super) fn refunded(&self) -> Option<Decimal> {
        Some(in_scale_of(self.paid()?.0, self.refunds.executed()))
    }

    pub(super) fn refundable(&self) -> Option<Decimal> {
        let currency = CurrencyCode(self.paid()?.1.as_str().to_owned());
        let left = self.unrefunded()?;
        Some(UnexplainedDebit::deduct(
            &self.unexplained_debits,
            left,
            &currency,
        ))
    }

    /// What its refunds leave, though a debit may have sent some of that back.
    fn unrefunded(&self) -> Option<Decimal> {
        let (paid, _) = self.paid()?;
        let left = if self.is_reversed() {
            Decimal::ZERO
        } else {
            paid.saturating_sub(self.refunds.held())
        };
        Some(in_scale_of(paid, left.max(Decimal::ZERO)))
    }

    fn are_refunds_uncovered(&self) -> bool {
        let shares = self.shares();
        let is_overdrawn = shares.iter().any(|share| share.left.is_sign_negative());
        let covered: Decimal = shares.iter().map(|share| share.paid - share.left).sum();
        self.is_reversed() || is_overdrawn || covered < self.refunds.held()
    }

    /// What each sender paid. The statement names them best. Before it is read, or if it does not,
    /// the order does.
    fn shares(&self) -> Vec<Share> {
        let whole = self.paid().map(|(paid, _)| paid).unwrap_or_default();
        let funds = self.funds().map(|it| (it.debtor.clone(), it.money.amount));
        let paid: Vec<(Sender, Decimal)> = match &self.settlement {
            Some(settlement) if settlement.reversed => {
                vec![(settlement.credit.debtor.clone(), whole)]
            }
            Some(_) => funds.collect(),
            None => vec![(Sender::default(), whole)],
        };
        let signed_from = self.signer().and(self.order.as_ref());
        let signed_from = signed_from.and_then(|order| Some(order.debtor.as_ref()?.number.clone()));
        let mut shares: Vec<Share> = Vec::new();
        for (mut sender, amount) in paid {
            sender.account = sender.account.or_else(|| signed_from.clone());
            let share = Share {
                is_intermediary: is_intermediary(&sender),
                sender,
                paid: amount,
                left: amount,
            };
            match shares.iter_mut().find(|it| it.account() == share.account()) {
                Some(known) => known.paid += amount,
                None => shares.push(share),
            }
        }
        let known: Vec<Account> = shares.iter().filter_map(Share::account).collect();
        for share in &mut shares {
            let held = self.refunds.held_for(|creditor| match share.account() {
                Some(own) => own.is_same_as(creditor) != Some(false),
                None => !known.contains(creditor),
            });
            share.left = share.paid - held;
        }
        shares
    }

    /// Tells whether the reservation is new. `not_payers` are accounts that pass on others' money.
    fn reserve(
        &mut self,
        (id, input, key): (&str, Input, String),
        not_payers: &[Account],
        at: RuleContext<'_>,
    ) -> Result<bool, Problem> {
        let fingerprint = fingerprint(&input);
        if self.refunds.is_repeat(id, &fingerprint)? {
            return Ok(false);
        }
        let (Some((_, currency)), Some(left)) = (self.paid(), self.unrefunded()) else {
            let detail = "Only an executed or settled payment can be refunded.";
            return Err(Problem::new(ErrorCode::NotRefundable, detail));
        };
        let (details, credit) = (
            self.details(),
            self.settlement.as_ref().map(|it| &it.credit),
        );
        let mut shares = self.shares();
        for share in &mut shares {
            share.is_intermediary |= share.account().is_some_and(|it| not_payers.contains(&it));
        }
        let refundable = Refundable {
            id: self.id.clone(),
            merchant_name: self.merchant_name.clone(),
            account: credit.map(|it| it.account.clone()).or(details.account),
            currency,
            default_currency: details.currency,
            left,
            unexplained_debits: self.unexplained_debits.clone(),
            shares,
            variable_symbol: details.variable_symbol.map(|it| it.as_str().to_owned()),
            reference: self.terms.reference.clone(),
            locale: self.terms.locale,
        };
        let refund = refundable.read_refund(input, key, at)?;
        self.refunds.reserve(id, &fingerprint, refund, at.now);
        self.add_to_timeline(TimelineEvent::RefundRequested, Some(id), at);
        Ok(true)
    }

    pub(super) fn refund_changed(
        &mut self,
        id: &str,
        status: Status,
        is_returned: bool,
        at: RuleContext<'_>,
    ) {
        if self.refunds.reported(id, status, is_returned) {
            self.add_to_timeline(TimelineEvent::RefundChanged, Some(id), at);
        }
    }

    /// Has a refund that was thought to have come back hold its amount again, if that is still free.
    pub(super) fn reserve_again(
        &mut self,
        id: &str,
        status: Status,
        at: RuleContext<'_>,
    ) -> Option<Problem> {
        let paid = if self.is_reversed() {
            self.funds().map(|it| it.money.amount).sum()
        } else {
            self.paid().map(|(paid, _)| paid).unwrap_or_default()
        };
        let amount = self.refunds.returned_amount(id);
        if !amount.is_zero() && self.refunds.held() + amount > paid {
            return Some(refunded_again());
        }
        self.refund_changed(id, status, false, at);
        None
    }
}

/// Makes a reserved refund if there is a `creation`, and shows it.
pub async fn make_refund(
    platform: &impl Platform,
    merchant_id: &str,
    id: &str,
    creation: Option<Creation<NewPayment>>,
) -> Result<Box<RawValue>, Problem> {
    if let Some(creation) = creation {
        let created: Created = platform.ask::<Payment, _>(id, creation.into()).await?;
        return Ok(created.resource);
    }
    let inquiry = Inquiry {
        merchant_id: merchant_id.to_owned(),
        topic: Topic::Show,
    };
    platform.ask::<Payment, _>(id, inquiry.into()).await
}

/// For when the money that it would pay back is gone. One that is signed cannot be stopped.
pub async fn cancel_refund(
    platform: &impl Platform,
    merchant_id: &str,
    id: &str,
) -> Result<(), Problem> {
    let merchant_id = merchant_id.to_owned();
    let answer = platform.ask::<Payment, IgnoredAny>(id, Command::Cancel { merchant_id });
    match answer.await {
        Err(problem) if problem.code != ErrorCode::NotCancellable => Err(problem),
        _ => Ok(()),
    }
}

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) async fn refund(
        &self,
        id: &str,
        body: &str,
        key: String,
    ) -> Result<Created, Problem> {
        let (input, mut not_payers) = (Input::json(body)?, Vec::new());
        if !self.record().refunds.is_repeat(id, &fingerprint(&input))? {
            self.ensure_paid_to_merchant().await?;
            not_payers = self.check_with_ledger().await?;
        }
        let is_new =
            self.update(|payment, at| payment.reserve((id, input, key), &not_payers, at))??;
        let resource = self.show_refund(id).await?;
        Ok(Created {
            resource,
            replayed: !is_new,
        })
    }

    /// A refund leaves the account that was paid, so the merchant must be able to sign for that one.
    async fn ensure_paid_to_merchant(&self) -> Result<(), Problem> {
        let details = self.record().details();
        // The name covers an account that was replaced before merchants kept their former ones.
        let is_in_their_name = details.name.as_ref() == Some(&self.record().merchant_name);
        if is_in_their_name || self.record().status != Status::Executed {
            return Ok(());
        }
        let merchant = self.merchant().await?;
        if details
            .account
            .is_some_and(|account| merchant.has_ever_held(&account))
        {
            return Ok(());
        }
        let detail = "The payment went to an account that is not the merchant's, so only its holder can send it back.";
        Err(Problem::new(ErrorCode::NotRefundable, detail))
    }

    /// Fails if the money is in doubt. Gives the accounts of those senders who are not its payer.
    async fn check_with_ledger(&self) -> Result<Vec<Account>, Problem> {
        if self.record().unrefunded().is_none_or(|left| left.is_zero()) {
            return Ok(Vec::new());
        }
        let row = self.record().to_row(self.platform.config())?;
        self.platform.check_refund(row).await
    }

    pub(super) async fn take_report(
        &self,
        id: &str,
        status: Status,
        is_returned: bool,
    ) -> Result<(), Problem> {
        self.update(|payment, at| payment.refund_changed(id, status, is_returned, at))?;
        // One that had come back may count again, after another was made in its place.
        if status == Status::Executed || status == Status::Authorized {
            self.cancel_uncovered_refunds().await?;
        }
        Ok(())
    }

    /// Cancels the unsigned refunds if they could pay back money that is gone.
    pub(super) async fn cancel_uncovered_refunds(&self) -> Result<(), Problem> {
        if !self.record().are_refunds_uncovered() {
            return Ok(());
        }
        let (ids, merchant_id) = (
            self.record().refunds.unsigned_ids(),
            self.record().merchant_id.clone(),
        );
        for id in ids {
            self.show_refund(&id).await?;
            cancel_refund(&self.platform, &merchant_id, &id).await?;
        }
        Ok(())
    }

    pub(super) async fn list_refunds(&self) -> Result<Page<Box<RawValue>>, Problem> {
        let (ids, mut refunds) = (self.record().refunds.ids(), Vec::new());
        for id in ids {
            refunds.push(self.show_refund(&id).await?);
        }
        Ok(Page::whole(refunds))
    }

    /// Makes a reserved refund first, if that is still to do.
    async fn show_refund(&self, id: &str) -> Result<Box<RawValue>, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let creation = self.record().refunds.creation(id, &merchant_id);
        let is_new = creation.is_some();
        let shown = make_refund(&self.platform, &merchant_id, id, creation).await?;
        if is_new {
            self.update(|payment, _| payment.refunds.made(id))?;
        }
        Ok(shown)
    }

    /// Makes a payment's reserved refunds, or reports a refund's status. A failure is tried again.
    pub(super) async fn sync_refunds(&self) -> Result<(), Problem> {
        let due_at = self.record().refunds.due_at();
        if due_at.is_none_or(|due| due > self.platform.now()) {
            return Ok(());
        }
        self.update(|payment, at| payment.refunds.schedule_sync(at.now + MINUTE))?;
        let is_refund = self.record().terms.refund_of.is_some();
        let exchanged = if is_refund {
            self.report().await
        } else {
            self.list_refunds().await.map(drop)
        };
        self.logged("refund", exchanged);
        Ok(())
    }

    /// The payment that this refund pays back. A credit needs no report, as its ledger has our row.
    fn refunded_payment(&self) -> Option<String> {
        let parent = self.record().terms.refund_of.clone();
        parent.filter(|id| id.starts_with(ID_PREFIX))
    }

    async fn report(&self) -> Result<(), Problem> {
        let state = |refund: &Payment| (refund.status, refund.is_reversed());
        let (refund_id, (status, is_returned)) = (self.record().id.clone(), state(&self.record()));
        if let Some(parent) = self.refunded_payment() {
            let command = Command::RefundChanged {
                refund_id,
                status,
                is_returned,
            };
            self.platform.ask::<Payment, ()>(&parent, command).await?;
        }
        self.update(|refund, _| {
            if state(refund) == (status, is_returned) {
                refund.refunds.synced();
            }
        })
    }

    /// Asks the payment to hold this refund's amount again, and gives its refusal if it has one.
    pub(super) async fn reserve_again(&self) -> Result<Option<Problem>, Problem> {
        let Some(parent) = self.refunded_payment() else {
            return Ok(None);
        };
        let (refund_id, status) = (self.record().id.clone(), self.record().status);
        let command = Command::ReserveAgain { refund_id, status };
        self.platform.ask::<Payment, _>(&parent, command).await
    }
}
