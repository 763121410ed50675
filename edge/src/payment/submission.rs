//! What a payer who has consented sends to `authorize`: an account, and perhaps details. No I/O.

use shared::payer::Submission;
use shared::{Cause, Debtor, Failure, Field, FieldError, Locale};

use super::record::Payment;
use super::visits::{Choice, Visit};
use crate::grant::Grants;
use crate::problem::Problem;
use crate::time::Millis;
use crate::trip::Browser;

impl Payment {
    /// Takes what the browser sent, and gives its visit and the account that it means.
    pub(super) fn submit(
        &mut self,
        browser: &Browser,
        submission: &Submission,
        locale: Option<Locale>,
        now: Millis,
    ) -> Result<(u32, Choice), Problem> {
        let language = locale.unwrap_or(self.terms.locale);
        let Some(visit) = self.visits.consenting(browser, now) else {
            return Err(if self.is_payable(now) {
                let failure = Failure::ConsentRequired;
                Problem::new(403, failure.as_str(), failure.message(language))
            } else {
                Problem::new(409, "not_payable", "There is nothing left to pay.")
            });
        };
        let account = visit
            .account(submission.account.as_deref())
            .map_err(|cause| {
                let field = Field::DebtorAccount;
                Problem::invalid_details(&[FieldError { field, cause }], language)
            })?;
        let number = visit.number;
        if let Some(typed) = &submission.details
            && let Some(details) = self.accept_details(typed, locale, now)?
            && let Some(visit) = self.visits.get_mut(number)
        {
            visit.details = Some(details);
        }
        self.payer_locale = locale.or(self.payer_locale);
        Ok((number, account))
    }

    /// Notes the account, and tells whether its payer has been warned about its funds.
    pub(super) fn choose(&mut self, visit: u32, account_id: &str) -> bool {
        self.visits.get_mut(visit).is_some_and(|visit| {
            visit.warned &= visit.chosen.as_deref() == Some(account_id);
            visit.chosen = Some(account_id.to_owned());
            visit.warned
        })
    }

    /// Makes Pay lead to the bank's login again. An order's own consent is kept for the order.
    pub(super) fn drop_consent(&mut self, number: u32) {
        if self
            .order
            .as_ref()
            .is_none_or(|order| order.visit != number)
        {
            self.set_grant(number, None);
        }
    }
}

impl Visit {
    /// The account that was asked for, or else the only one or the last one tried.
    fn account(&self, asked: Option<&str>) -> Result<Choice, Cause> {
        let asked = asked
            .filter(|asked| !asked.trim().is_empty())
            .or(self.chosen.as_deref());
        match (self.accounts.as_slice(), asked) {
            ([], Some(typed)) => Debtor::parse(typed).map(Choice::from),
            ([only], None) => Ok(only.clone()),
            (listed, Some(id)) => listed
                .iter()
                .find(|each| each.id == id)
                .cloned()
                .ok_or(Cause::AccountNotListed),
            (_, None) => Err(Cause::Required),
        }
    }
}
