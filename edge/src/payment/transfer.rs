//! Paying from another bank: the details to copy, and the code to scan.

use rust_decimal::Decimal;
use shared::api::{ErrorCode, TimelineEvent};
use shared::payer::{Instructions, QrFormat};
use shared::time::Millis;
use shared::{Amount, Details, Draft, Field, Locale, Transfer, date};

use super::code::{payload, reference, slovak_payload};
use super::qr::QrImage;
use super::record::Payment;
use super::request::NewPayment;
use super::terms::Terms;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, RuleContext};

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) async fn choose_transfer(
        &self,
        typed: &Draft,
        locale: Option<Locale>,
    ) -> Result<(), Problem> {
        self.merchant().await?.ensure_enabled()?;
        // An order that is being made has details of its own, which must become the agreed ones.
        let _lock = self.lock_and_recover().await?;
        self.update(|payment, at| payment.mark_transfer_chosen(typed, locale, at))?
    }
}

impl Payment {
    /// A transfer needs a fixed creditor, and something by which its money can be recognised.
    /// For a refund, its creditor is that.
    pub(super) fn offers_transfer(&self, now: Millis) -> bool {
        let Terms { details, open, .. } = &self.terms;
        let has_reference = details.variable_symbol.is_some() || details.end_to_end_id.is_some();
        let has_creditor = open
            .iter()
            .all(|field| matches!(field, Field::Amount | Field::Message));
        let could_be_paid_twice = self.outcome_unknown;
        self.terms.transfer_lifetime.is_some()
            && (has_reference || self.terms.refund_of.is_some())
            && has_creditor
            && (self.is_payable(now) || self.is_rest_of_invoice())
            && !could_be_paid_twice
    }

    /// An invoice is owed after its payment's end, so one that holds a part goes on taking the rest.
    pub(super) const fn is_rest_of_invoice(&self) -> bool {
        self.terms.is_owed && self.status.has_ended_unpaid() && !self.parts.is_empty()
    }

    /// Whether it still asks for money after its due date.
    pub(super) const fn is_overdue_and_payable(&self) -> bool {
        self.is_past_due && (self.status.is_unsigned() || self.is_rest_of_invoice())
    }

    /// Whether money that was meant for it has come, and waits for a person.
    pub(super) const fn is_under_review(&self) -> bool {
        self.has_credit_in_review && !matches!(self.status, shared::Status::Settled)
    }

    /// Whether a part of the sum has arrived, and the payer can transfer the rest.
    pub(super) fn awaits_rest(&self, now: Millis) -> bool {
        !self.parts.is_empty() && self.offers_transfer(now) && self.open_fields().is_empty()
    }

    /// The details with the sum that the payer is asked for.
    pub(super) fn details_due(&self, now: Millis) -> Details {
        self.less_received(self.details(), now)
    }

    fn less_received(&self, details: Details, now: Millis) -> Details {
        if self.awaits_rest(now) {
            less(details, self.received())
        } else {
            details
        }
    }

    /// Fixes the details, and keeps the payment open for longer. Choosing again adds no time.
    fn mark_transfer_chosen(
        &mut self,
        typed: &Draft,
        locale: Option<Locale>,
        at: RuleContext<'_>,
    ) -> Result<(), Problem> {
        if !self.offers_transfer(at.now) {
            let detail = "This payment cannot be paid by transfer.";
            return Err(Problem::new(ErrorCode::TransferUnavailable, detail));
        }
        if let Some(details) = self.accept_details(typed, locale, at.now)? {
            self.agree(&details);
            // The first choice is in the timeline. A later one changes the amount all the same.
            if self.transfer_chosen {
                self.add_to_timeline(TimelineEvent::TransferChosen, None, at);
            }
        }
        if !std::mem::replace(&mut self.transfer_chosen, true) {
            // A transfer with a later date is not even sent before that day.
            let day = self
                .details()
                .execution_date
                .filter(|day| *day > date::in_prague(at.now));
            let day_after = day.and_then(|day| day.tomorrow().ok());
            let from = day_after.map_or(at.now, date::start_in_prague);
            let until = from + self.terms.transfer_lifetime.unwrap_or(0);
            self.expires_at = self.expires_at.max(until);
            self.last_error = None;
            self.add_to_timeline(TimelineEvent::TransferChosen, None, at);
        } else if self.terms.is_owed {
            // Everyone who opens its link gets this payment, so this may be a second payer.
            self.terms.follows_transfer = true;
        }
        Ok(())
    }

    pub(super) fn instructions(&self, now: Millis) -> Option<Instructions> {
        let awaits_rest = self.awaits_rest(now);
        if !self.transfer_chosen && !awaits_rest {
            return None;
        }
        let (transfer, details) = self.transfer(now)?;
        let draw = |payload: String| Some(QrImage::of(&payload)?.outline());
        Some(Instructions {
            until: date::iso(date::in_prague(self.expires_at)),
            reference: (!matches!(transfer, Transfer::Domestic(_))).then(|| reference(&details)),
            received: awaits_rest.then(|| self.received().to_string()),
            qr: payload(&transfer, &details, now).and_then(draw),
            pay_by_square: slovak_payload(&details, now).and_then(draw),
            reading: self.wait.and_then(|it| it.reading),
            reading_unknown: self.wait.is_none(),
        })
    }

    /// A refund gives its code only once it holds its amount until the debit can be seen.
    pub(super) fn qr_payload(&self, now: Millis) -> Option<String> {
        if self.terms.refund_of.is_some() && !self.transfer_chosen {
            return None;
        }
        let (transfer, details) = self.transfer(now)?;
        payload(&transfer, &details, now)
    }

    /// The code for a picture. One in another format is given where the account has it.
    pub(super) fn code(&self, format: Option<QrFormat>, now: Millis) -> Option<String> {
        let usual = self.qr_payload(now).filter(|_| !self.is_under_review())?;
        let details = self.transfer(now)?.1;
        Some(in_format(usual, format, &details, now))
    }

    fn transfer(&self, now: Millis) -> Option<(Transfer, Details)> {
        if !self.offers_transfer(now) || !self.open_fields().is_empty() {
            return None;
        }
        let details = self.agreed.as_ref().unwrap_or(&self.terms.details);
        let details = self.less_received(details.clone(), now);
        Some((details.transfer()?, details))
    }
}

impl NewPayment {
    /// The same for an invoice, which has `received` a part.
    pub fn code(&self, received: Decimal, format: Option<QrFormat>, now: Millis) -> Option<String> {
        let usual = self.qr_payload(received, now)?;
        let details = less(self.terms.details.clone(), received);
        Some(in_format(usual, format, &details, now))
    }
}

fn in_format(usual: String, format: Option<QrFormat>, details: &Details, now: Millis) -> String {
    let asked = format.filter(|it| *it == QrFormat::PayBySquare);
    asked
        .and_then(|_| slovak_payload(details, now))
        .unwrap_or(usual)
}

fn less(mut details: Details, received: Decimal) -> Details {
    if let Some((whole, currency)) = details.amount.zip(details.currency)
        && let Ok(rest) = Amount::parse(&(whole.decimal() - received).to_string(), currency)
    {
        details.amount = Some(rest);
    }
    details
}
