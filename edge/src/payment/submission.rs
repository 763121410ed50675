//! What a payer who has consented sends to `authorize`: an account, and perhaps details. No I/O.

use shared::api::ErrorCode;
use shared::payer::Submission;
use shared::time::Millis;
use shared::{Cause, Debtor, Failure, Field, FieldError, Locale};

use super::record::Payment;
use super::session::{AccountChoice, PayerSession};
use crate::bank::{Browser, Grants};
use crate::problem::Problem;

impl Payment {
    /// Takes what the browser sent, and gives its session and the account that it means.
    pub(super) fn submit(
        &mut self,
        browser: &Browser,
        submission: &Submission,
        locale: Option<Locale>,
        now: Millis,
    ) -> Result<(u32, AccountChoice), Problem> {
        let language = locale.unwrap_or(self.terms.locale);
        let Some(session) = self.sessions.consenting(browser, now) else {
            return Err(if self.may_order(now) {
                let failure = Failure::ConsentRequired;
                Problem {
                    status: 403,
                    ..Problem::new(ErrorCode::Failure(failure), failure.message(language))
                }
            } else {
                Problem::new(ErrorCode::NotPayable, "There is nothing left to pay.")
            });
        };
        let account = session
            .account(submission.account.as_deref())
            .map_err(|cause| {
                let field = Field::DebtorAccount;
                Problem::invalid_details(&[FieldError { field, cause }], language)
            })?;
        let number = session.number;
        if let Some(typed) = &submission.details
            && let Some(details) = self.accept_details(typed, locale, now)?
            && let Some(session) = self.sessions.get_mut(number)
        {
            session.details = Some(details);
        }
        self.payer_locale = locale.or(self.payer_locale);
        Ok((number, account))
    }

    /// Notes the account, and tells whether its payer has been warned about its funds.
    pub(super) fn choose(&mut self, session: u32, account_id: &str) -> bool {
        self.sessions.get_mut(session).is_some_and(|session| {
            session.warned &= session.chosen.as_deref() == Some(account_id);
            session.chosen = Some(account_id.to_owned());
            session.warned
        })
    }

    pub(super) fn mark_warned(&mut self, session: u32) {
        if let Some(session) = self.sessions.get_mut(session) {
            session.warned = true;
        }
    }

    /// Makes Pay lead to the bank's login again. An order's own consent is kept for the order.
    pub(super) fn drop_consent(&mut self, number: u32) {
        if self.order_session() != Some(number) {
            self.set_grant(number, None);
        }
    }
}

impl PayerSession {
    /// The account that was asked for, or else the only one or the last one tried.
    fn account(&self, asked: Option<&str>) -> Result<AccountChoice, Cause> {
        let asked = asked
            .filter(|asked| !asked.trim().is_empty())
            .or(self.chosen.as_deref());
        match (self.accounts.as_slice(), asked) {
            ([], Some(typed)) => Debtor::parse(typed).map(AccountChoice::from),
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
