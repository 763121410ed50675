//! A payment as its payer sees it.

use shared::payer::{Consent, PayerAccount, View};
use shared::{Account, Draft, Field, date};
use url::Url;

use super::record::Payment;
use super::visits::{Browser, Visit};
use crate::time::Millis;

impl Payment {
    /// The fields that a payer can still fill in.
    pub(super) fn open_fields(&self) -> &[Field] {
        if self.agreed.is_some() {
            &[]
        } else {
            &self.terms.open
        }
    }

    /// What is being paid, as far as it is known, with the date that the bank accepted.
    pub(super) fn details(&self) -> Draft {
        let mut details = self.agreed.as_ref().unwrap_or(&self.terms.details).clone();
        if let Some(order) = &self.order {
            details.set(Field::ExecutionDate, &order.execution_date);
        }
        details
    }

    /// Accounts and typed details show only to the browser that they came from.
    pub fn view(&self, browser: &Browser, now: Millis) -> View {
        let payable = self.is_payable(now);
        let typed = self
            .visits
            .of(browser, now)
            .find_map(|visit| visit.details.clone());
        View {
            status: self.status,
            merchant: self.merchant_name.clone(),
            reference: self.terms.reference.clone(),
            locale: self.payer_locale.unwrap_or(self.terms.locale),
            details: typed
                .filter(|_| self.agreed.is_none())
                .unwrap_or_else(|| self.details()),
            open: self.open_fields().to_vec(),
            today: date::iso(date::in_prague(now)),
            payable,
            outcome_unknown: self.outcome_unknown,
            date_moved: self.order.as_ref().is_some_and(|order| order.date_moved),
            return_url: self.return_url(),
            failure: self.last_error.as_ref().map(|error| error.failure),
            failed_field: self.last_error.as_ref().and_then(|error| error.field),
            may_collect: true,
            consent: self
                .visits
                .consenting(browser, now)
                .filter(|_| payable)
                .map(Visit::consent),
        }
    }

    /// The shop learns which payment the payer is back from, and nothing of its outcome.
    fn return_url(&self) -> Option<String> {
        let mut url = Url::parse(self.terms.return_url.as_ref()?).ok()?;
        url.query_pairs_mut().append_pair("payment_id", &self.id);
        Some(url.into())
    }
}

impl Visit {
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
