//! A payment as its payer sees it.

use shared::api::TimelineEvent;
use shared::payer::{Consent, PayerAccount, View};
use shared::time::Millis;
use shared::{Account, Details, Failure, Field, Status, date};

use super::record::Payment;
use super::session::PayerSession;
use crate::bank::{Browser, back_to};

impl Payment {
    /// The agreed details, unless a payer may replace them.
    pub(super) fn fixed_details(&self) -> Option<&Details> {
        self.agreed.as_ref().filter(|_| !self.is_reopened())
    }

    /// The fields that a payer can still fill in.
    pub(super) fn open_fields(&self) -> &[Field] {
        self.fixed_details().map_or(&self.terms.open, |_| &[])
    }

    /// Whether a payer may be sent to the bank. Money that waits for a person may be this very sum.
    pub(super) fn offers_order(&self, now: Millis) -> bool {
        self.may_order(now) && !self.is_under_review()
    }

    pub(super) const fn asks_for_money(&self) -> bool {
        self.status.is_unsigned() || self.is_rest_of_invoice()
    }

    /// Whether a payer was sent to sign the order, and the bank has not since said that they did not.
    fn may_be_signed(&self) -> bool {
        let refusals = [Failure::SigningDeclined, Failure::NotSigned].map(|it| Some(it.as_str()));
        let latest = self.timeline.iter().rfind(|it| match it.what {
            TimelineEvent::OrderCreated | TimelineEvent::SigningStarted => true,
            TimelineEvent::AttemptFailed => refusals.contains(&it.detail.as_deref()),
            _ => false,
        });
        self.has_unsigned_order()
            && latest.is_some_and(|it| it.what == TimelineEvent::SigningStarted)
    }

    /// The sum that was sent back, where that is in its own currency, and whether it is all.
    fn sent_back(&self) -> (Option<String>, bool) {
        let refunded = self.refunded().filter(|sum| !sum.is_zero());
        let Some((sum, (paid, currency))) = refunded.zip(self.paid()) else {
            return (None, false);
        };
        let is_own = self.details().currency == Some(currency);
        (is_own.then(|| sum.to_string()), sum >= paid)
    }

    /// What is being paid, as far as it is known, with the date that the bank accepted.
    pub(super) fn details(&self) -> Details {
        let mut details = self.agreed.as_ref().unwrap_or(&self.terms.details).clone();
        if let Some(order) = &self.order {
            details.execution_date = Some(order.execution_date);
        }
        details
    }

    /// Accounts and typed details show only to the browser that they came from.
    pub fn view(&self, browser: &Browser, now: Millis) -> View {
        let (payable, under_review) = (self.offers_order(now), self.is_under_review());
        let (refunded, fully_refunded) = self.sent_back();
        let (received, refund) = (self.received(), self.terms.refund_of.is_some());
        let is_signed = self.timeline.iter().any(|it| {
            let status = it.detail.as_deref().and_then(Status::from_name);
            it.what == TimelineEvent::StatusChanged
                && matches!(status, Some(Status::Authorized | Status::Executed))
        });
        let typed = self
            .sessions
            .of(browser, now)
            .find_map(|session| session.details.clone());
        View {
            status: self.status,
            merchant: self.merchant_name.clone(),
            reference: self.terms.reference.clone(),
            locale: self.payer_locale.unwrap_or(self.terms.locale),
            details: typed
                .filter(|_| self.fixed_details().is_none())
                .unwrap_or_else(|| self.details_due(now))
                .draft(),
            open: self.open_fields().to_vec(),
            today: date::iso(date::in_prague(now)),
            payable,
            outcome_unknown: self.outcome_unknown,
            date_moved: self.order.as_ref().is_some_and(|order| order.date_moved),
            return_url: back_to(self.terms.return_url.as_deref(), "payment_id", &self.id),
            failure: self.last_error.as_ref().map(|error| error.failure),
            failed_field: self.last_error.as_ref().and_then(|error| error.field),
            may_collect: true,
            may_transfer: self.offers_transfer(now) && !under_review,
            transfer_chosen: self.transfer_chosen || !self.parts.is_empty(),
            instructions: self.instructions(now).filter(|_| !under_review),
            reversed: self.is_reversed(),
            refund,
            transfers_only: false,
            transfer_first: self.terms.transfer_first,
            auto_return: self.terms.auto_return,
            free_recipient: self.terms.open.contains(&Field::Account),
            merchant_disabled: false,
            provider: None,
            order_id: (self.order.as_ref())
                .filter(|_| is_signed)
                .map(|order| order.id.0.clone()),
            link_url: None,
            invoice: self.terms.is_owed && self.terms.is_fixed(),
            due_date: self.terms.due_date.map(date::iso),
            received: (!received.is_zero() && !self.is_settled()).then(|| received.to_string()),
            refunded,
            fully_refunded,
            under_review,
            follows_transfer: self.terms.follows_transfer,
            may_be_signed: self.may_be_signed(),
            may_reopen: self.may_reopen(now),
            may_be_debited: refund && !self.unexplained_debits.is_empty(),
            unsent: self.is_unsent,
            consent: self
                .sessions
                .consenting(browser, now)
                .filter(|_| payable)
                .map(PayerSession::consent),
        }
    }
}

/// What is left of a view once the operator has switched its merchant off.
pub(super) fn of_disabled_merchant(view: View) -> View {
    let sum = view
        .details
        .iter()
        .filter(|(field, _)| matches!(field, Field::Amount | Field::Currency));
    View {
        merchant_disabled: true,
        payable: false,
        may_transfer: false,
        may_reopen: false,
        details: sum.collect(),
        open: Vec::new(),
        instructions: None,
        consent: None,
        ..view
    }
}

impl PayerSession {
    fn consent(&self) -> Consent {
        let accounts = self.accounts.iter().map(|account| PayerAccount {
            id: account.id.clone(),
            name: account.name.clone(),
            number: Account::familiar(&account.debtor.number),
            currency: account.debtor.currency.clone(),
        });
        Consent {
            accounts: accounts.collect(),
            chosen: self.chosen.clone(),
            low_funds: self.warned,
        }
    }
}
