//! A payment on an edge that has no bank, where a transfer is the only way to pay.
//!
//! None of this is stored, so the same payment gets the bank's button once there is a bank.

use shared::api::ErrorCode;
use shared::payer::{FieldProblem, View};
use shared::{Date, Draft, Field, Kind, Locale};

use super::{NewPayment, Payment, link_url};
use crate::bank::Browser;
use crate::config::Config;
use crate::merchant::Merchant;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::RecordHandle;

impl NewPayment {
    /// Refuses a payment that no transfer could pay, where there is no other way.
    pub fn ensure_way_to_pay(
        &self,
        config: &Config,
        merchant: &Merchant,
        today: Date,
    ) -> Result<(), Problem> {
        if config.has_bank() {
            return Ok(());
        }
        self.ensure_transfer(merchant, today)
    }

    /// Fails unless a transfer will be on offer.
    pub fn ensure_transfer(&self, merchant: &Merchant, today: Date) -> Result<(), Problem> {
        let mut faults = Vec::new();
        let mut refuse = |field: &str, code: &str, remedy: &str| {
            faults.push(FieldProblem {
                field: field.to_owned(),
                code: code.to_owned(),
                message: format!("{field}: This service takes transfers only. {remedy}"),
            });
        };
        let (details, open) = (&self.terms.details, &self.terms.open);
        if self.terms.transfer_lifetime.is_none() {
            let remedy = "Leave this out, or the payer has no way to pay.";
            refuse("transfer", "not_available", remedy);
        }
        let has_reference = details.variable_symbol.is_some() || details.end_to_end_id.is_some();
        if open
            .iter()
            .any(|it| !matches!(it, Field::Amount | Field::Message))
        {
            let remedy = "A transfer needs a fixed creditor and symbols, \
                so collect only `amount` and `message`.";
            refuse("collect", "not_available", remedy);
        } else if !has_reference && !self.lacks_symbol(merchant, today) {
            let is_own = details.account.iter().any(|own| merchant.holds(own));
            if details.kind == Some(Kind::Foreign) && !is_own {
                let remedy = "Give a variable symbol, by which the money can be recognised.";
                refuse(Field::VariableSymbol.as_str(), "required", remedy);
            } else {
                let remedy = "Shorten this to leave room for the variable symbol, \
                    by which the money is recognised.";
                refuse(Field::Message.as_str(), "too_long", remedy);
            }
        }
        if faults.is_empty() {
            Ok(())
        } else {
            Err(Problem::invalid(faults))
        }
    }
}

impl<P: Platform> RecordHandle<P, Payment> {
    /// With no bank, a login or a failed attempt from the time with one is of no use to the payer.
    pub(super) fn view(&self, browser: &Browser) -> View {
        let (payment, config) = (self.record(), self.platform.config());
        let view = View {
            link_url: (payment.terms.link.as_ref()).map(|id| link_url(config, id)),
            ..payment.view(browser, self.platform.now())
        };
        if let Some(bank) = &config.bank {
            let provider = Some(bank.provider.clone());
            return View { provider, ..view };
        }
        View {
            transfers_only: true,
            consent: None,
            failure: None,
            failed_field: None,
            ..view
        }
    }

    /// What Pay does as a plain link. Where there is something to fill in first, or nothing to
    /// pay, it does nothing, and the hosted page says so.
    pub(super) async fn start_transfer(&self, locale: Option<Locale>) -> Result<(), Problem> {
        let is_ready = |payment: &Payment| {
            payment.offers_transfer(self.platform.now()) && payment.open_fields().is_empty()
        };
        if !is_ready(&self.record()) {
            return Ok(());
        }
        match self.choose_transfer(&Draft::default(), locale).await {
            // It has ended meanwhile.
            Err(problem) if problem.code == ErrorCode::TransferUnavailable => Ok(()),
            chosen => chosen,
        }
    }

    pub(super) fn ensure_bank(&self) -> Result<(), Problem> {
        if !self.platform.config().has_bank() {
            let detail = "This service takes transfers only, so there is nothing to sign. \
                Use `POST /pay/{id}/transfer`.";
            return Err(Problem::new(ErrorCode::NotPayable, detail));
        }
        Ok(())
    }
}
