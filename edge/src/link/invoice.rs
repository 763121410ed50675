//! An invoice is a debt from its making, so its money finds it though nobody has opened it. No I/O.

use reconcile::party::Customer;
use reconcile::payment::Candidate;
use shared::time::Millis;
use shared::{Account, Date, Status, Symbol, date};

use super::record::{Link, Standing};
use crate::merchant::Merchant;

impl Link {
    pub const fn is_invoice(&self) -> bool {
        self.template.invoice.is_some()
    }

    /// The code for what is still due.
    pub fn qr_payload(&self, now: Millis) -> Option<String> {
        let invoice = self.template.invoice.as_ref()?;
        let is_asked_for = self.standing() == Standing::Open && !self.is_under_review();
        invoice
            .qr_payload(self.received(), now)
            .filter(|_| is_asked_for)
    }

    /// Once it has been paid, its payment speaks for it.
    pub(super) fn candidate(&self) -> Option<Candidate> {
        let terms = &self.template.invoice.as_ref()?.terms;
        let (status, ended_on) = match self.standing() {
            Standing::Open => (Status::Open, None),
            Standing::Withdrawn if self.is_withdrawn => {
                (Status::Cancelled, self.closed_at.map(date::in_prague))
            }
            _ => return None,
        };
        Some(Candidate {
            status,
            ended_on,
            is_withdrawn: ended_on.is_some(),
            due_on: terms.due_date,
            customer: self.template.customer.as_ref().map(Customer::of),
            ..Candidate::new(
                &self.id,
                &terms.details,
                terms.reference.as_deref(),
                self.created_at,
            )?
        })
    }

    /// Whether an earlier release made it, and it would be an invoice today.
    pub(super) const fn may_become_invoice(&self) -> bool {
        self.template.single_use
            && self.template.amount.is_some()
            && !self.is_invoice()
            && matches!(self.standing(), Standing::Open)
    }

    /// `given_out` are the account and the symbol of its latest payment. With no symbol of its own,
    /// it waits for those.
    pub(super) fn become_invoice(
        &mut self,
        merchant: &Merchant,
        given_out: Option<(Option<Account>, Option<Symbol>)>,
        today: Date,
    ) {
        let Ok(mut payment) = self.template_payment(merchant, today) else {
            return;
        };
        let details = &mut payment.terms.details;
        if let Some((account, symbol)) = given_out {
            if account != details.account {
                return;
            }
            details.variable_symbol = symbol;
        }
        if reconcile::match_key::of_payment(details).is_some() && payment.terms.is_fixed() {
            self.template.invoice = Some(payment);
            self.outbox.bump_version();
        }
    }
}
