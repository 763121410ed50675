//! A payment or a refund as its merchant's ledger knows it.

use shared::api::{Flag, TimelineEvent as Event};
use shared::time::Millis;
use shared::{Amount, Date, Debtor, Status, date};

use super::record::Payment;
use crate::config::Config;
use crate::problem::Problem;
use crate::store::Row;
use reconcile::match_key;
use reconcile::party::Customer;
use reconcile::payment::{Candidate, CandidateOrder, RefundCode, RefundRow};

impl Payment {
    pub(super) fn to_row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.terms.reference.as_deref();
        let (collection, status) = (self.collection(), self.status.as_str());
        let row = Row::of(self, collection, self.created_at, status, reference, config)?;
        Ok(Row {
            variable_symbol: self.bare_symbol(),
            link: self.terms.link.clone(),
            amount: self.details().amount.map(Amount::decimal),
            flag: self.flag(),
            candidate: self.candidate(),
            refund: self.refund_row(),
            ..row
        })
    }

    fn flag(&self) -> Option<(Flag, Millis)> {
        let (flag, since) = match (self.is_reversed(), self.outcome_unknown) {
            // The merchant said so themselves.
            _ if self.is_unsent => return None,
            (true, _) => (Flag::Reversed, self.latest(Event::Reversed)),
            (_, true) => {
                let moments =
                    [Event::OutcomeUnknown, Event::StatusChanged].map(|it| self.latest(it));
                (Flag::OutcomeUnknown, moments.into_iter().flatten().max())
            }
            _ => return None,
        };
        Some((flag, since.unwrap_or(self.updated_at)))
    }

    fn bare_symbol(&self) -> Option<String> {
        let symbol = self.details().variable_symbol?;
        match_key::bare(symbol.as_str()).map(str::to_owned)
    }

    fn refund_row(&self) -> Option<RefundRow> {
        let (refund_of, details) = (self.terms.refund_of.clone()?, self.details());
        let is_sent_otherwise = self.debit.is_some() || self.is_marked_sent;
        let order = self.order.as_ref();
        let order = order.filter(|it| !is_sent_otherwise || !it.stage.is_unsigned());
        let marked_at = self
            .latest(Event::MarkedSent)
            .filter(|_| self.is_marked_sent);
        let unsent_at = self.latest(Event::MarkedUnsent).filter(|_| self.is_unsent);
        let signed_on = order.map(|order| order.execution_date);
        Some(RefundRow {
            id: self.id.clone(),
            refund_of,
            money: details.money()?,
            debtor: self.terms.debtor.clone(),
            creditor: details.account,
            variable_symbol: self.bare_symbol(),
            status: self.status,
            sent_on: (signed_on.or(self.debit.as_ref().map(|it| it.booking_date)))
                .or(marked_at.map(date::in_prague)),
            is_returned: self.is_reversed(),
            is_marked_sent: self.is_marked_sent,
            is_unsent: self.is_unsent,
            records_debit: self.terms.records_debit,
            other_debits: self.terms.other_debits.clone(),
            redirection: self.terms.redirection.clone(),
            code: Some(RefundCode {
                created_on: date::in_prague(self.created_at),
                ended_on: self.ended_on().or(unsent_at.map(date::in_prague)),
                is_shown: self.transfer_chosen,
                debit: self.debit.as_ref().map(|it| it.id.clone()),
            }),
        })
    }

    fn latest(&self, what: Event) -> Option<Millis> {
        Some(self.timeline.iter().rfind(|it| it.what == what)?.at)
    }

    fn ended_on(&self) -> Option<Date> {
        let end = self
            .latest(Event::StatusChanged)
            .filter(|_| self.status.has_ended_unpaid());
        end.map(date::in_prague)
    }

    /// A credit can find a payment once its details are fixed.
    fn candidate(&self) -> Option<Candidate> {
        let is_fixed = self.agreed.is_some() || self.terms.is_fixed();
        if !is_fixed || self.terms.refund_of.is_some() {
            return None;
        }
        let details = self.details();
        let order = self
            .order
            .as_ref()
            .filter(|order| !matches!(order.stage, Status::Failed | Status::Cancelled));
        let reference = self.terms.reference.as_deref();
        let reversed_at = self.latest(Event::Reversed).filter(|_| self.is_reversed());
        Some(Candidate {
            received: self.received(),
            due_on: self.terms.due_date.or(self.terms.details.execution_date),
            reversed_on: reversed_at.map(date::in_prague),
            link: self.terms.link.clone(),
            has_unexplained_debit: !self.unexplained_debits.is_empty(),
            customer: self.terms.customer.as_ref().map(Customer::of),
            is_awaited: self.transfer_chosen
                || matches!(self.status, Status::Authorized | Status::Executed),
            is_settled: self.is_settled(),
            status: self.status,
            is_reversed: self.is_reversed(),
            ended_on: self.ended_on(),
            order: order.map(|order| CandidateOrder {
                debtor: order.debtor.as_ref().map(Debtor::account),
                execution_date: order.execution_date,
                placed_at: self.latest(Event::OrderCreated),
            }),
            ..Candidate::new(&self.id, &details, reference, self.created_at)?
        })
    }
}
