//! What a payment or a refund tells the ledger's audit, and the corrections that only a repair makes.

use serde::{Deserialize, Serialize};
use shared::Status;
use shared::api::TimelineEvent as Event;
use shared::time::Millis;

use super::record::{Debit, Payment, ReceivedFunds, TimelineEntry};
use super::reservation::{Refunds, Reservation};
use crate::config::Config;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Row, RuleContext};

/// A record's own word on its money.
#[derive(Debug, Serialize, Deserialize)]
pub struct Holdings {
    pub row: Row,
    /// Whether it has yet to send that row to the ledger.
    pub is_row_due: bool,
    pub updated_at: Millis,
    /// Whether it needs no more money.
    pub is_complete: bool,
    pub is_reversed: bool,
    pub held: Vec<HeldFunds>,
    /// Each credit that it once held and holds no more, with the last time that its timeline names it.
    pub given_up: Vec<(String, Millis)>,
    pub refunds: Refunds,
    /// On a refund, what its payment or credit must have reserved for it.
    pub reservation: Option<Reservation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HeldFunds {
    pub funds: ReceivedFunds,
    pub taken_at: Millis,
}

/// Making one twice is harmless.
#[derive(Debug, Serialize, Deserialize)]
pub enum Correction {
    /// The ledger's row is from a later moment than the record. The shop has seen the row's version
    /// and its events' ids, so the record goes on from above it.
    CatchUp {
        version: u32,
        revision: u32,
        /// The credits that the row has given up, and the debit that it has seen.
        removed: Vec<String>,
        debit: Option<Debit>,
    },
    /// The ledger had lost a credit, and has it again from a source that gives it another id.
    RenameCredit {
        from: String,
        to: String,
    },
    RestoreRefund(Reservation),
}

impl TimelineEntry {
    fn is(&self, what: Event, detail: &str) -> bool {
        self.what == what && self.detail.as_deref() == Some(detail)
    }
}

impl Reservation {
    /// The one that stands for a refund as it is now.
    fn of(refund: &Payment) -> Option<Self> {
        let details = refund.details();
        Some(Self {
            id: refund.id.clone(),
            fingerprint: refund.fingerprint.clone(),
            amount: details.amount?,
            status: refund.status,
            pending: None,
            creditor: refund.terms.refunded_account(),
            is_returned: refund.is_reversed(),
        })
    }
}

impl Payment {
    pub(super) fn holdings(&self, config: &Config) -> Result<Holdings, Problem> {
        let is_refund = self.terms.refund_of.is_some();
        let returned = self.settlement.iter().filter(|_| is_refund);
        let funds = returned.map(|it| &it.credit).chain(self.funds());
        let held: Vec<HeldFunds> = funds.map(|it| self.held(it)).collect();
        let removals = self.timeline.iter().rev();
        let mut given_up: Vec<(String, Millis)> = removals
            .filter(|it| matches!(it.what, Event::PartRemoved | Event::Reversed))
            .filter_map(|it| Some((it.detail.clone()?, it.at)))
            .collect();
        given_up.retain(|(id, _)| held.iter().all(|it| it.funds.id != *id));
        Ok(Holdings {
            row: self.to_row(config)?,
            is_row_due: self.outbox.row_due_at().is_some(),
            updated_at: self.updated_at,
            is_complete: self.is_settled() || (is_refund && self.is_reversed()),
            is_reversed: self.is_reversed(),
            held,
            given_up,
            refunds: self.refunds.clone(),
            reservation: Reservation::of(self).filter(|_| is_refund),
        })
    }

    fn held(&self, funds: &ReceivedFunds) -> HeldFunds {
        let latest = |what, detail: &str| {
            let entry = self.timeline.iter().rfind(|it| it.is(what, detail))?;
            Some(entry.at)
        };
        let taken_at = if self.terms.refund_of.is_some() {
            latest(Event::Reversed, &funds.id)
        } else {
            // The timeline does not name the credit that settles.
            let as_part = latest(Event::PartReceived, &funds.id)
                .filter(|at| Some(*at) >= latest(Event::PartRemoved, &funds.id));
            as_part.or_else(|| latest(Event::StatusChanged, Status::Settled.as_str()))
        };
        HeldFunds {
            funds: funds.clone(),
            taken_at: taken_at.unwrap_or(self.created_at),
        }
    }

    fn correct(&mut self, correction: Correction, at: RuleContext<'_>) -> Result<(), Problem> {
        match correction {
            Correction::CatchUp {
                version,
                revision,
                removed,
                debit,
            } => {
                self.outbox.skip_past(version, revision);
                for id in &removed {
                    if self.ensure_can_give_up(id).is_ok() {
                        self.give_up(id, at);
                    }
                }
                if let Some(debit) = debit.filter(|_| self.debit.is_none()) {
                    self.take_debit(debit, at)?;
                }
            }
            Correction::RenameCredit { from, to } => {
                let settling = self.settlement.iter_mut().map(|it| &mut it.credit);
                let funds = settling.chain(&mut self.parts).map(|it| &mut it.id);
                let details = self.timeline.iter_mut().filter_map(|it| it.detail.as_mut());
                for id in funds.chain(details).filter(|id| **id == from) {
                    id.clone_from(&to);
                    self.outbox.bump_version();
                }
            }
            Correction::RestoreRefund(reservation) => {
                let id = reservation.id().to_owned();
                if self.refunds.restore(reservation) {
                    self.add_to_timeline(Event::RefundChanged, Some(&id), at);
                }
            }
        }
        Ok(())
    }
}

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) async fn correct(&self, correction: Correction) -> Result<Row, Problem> {
        let is_refund = matches!(correction, Correction::RestoreRefund(_));
        self.update(|payment, at| payment.correct(correction, at))??;
        // Another refund may have been made of the amount that seemed free.
        if is_refund && self.record().is_settled() {
            self.cancel_uncovered_refunds().await?;
        }
        self.record().to_row(self.platform.config())
    }
}
