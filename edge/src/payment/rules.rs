//! Every way in which a payment's status and order change. No I/O.

use shared::api::{ErrorCode, Sender, TimelineEvent as Event};
use shared::time::Millis;
use shared::{Date, Debtor, Details, Failure, Field, OrderId, OrderStatus, Status, Transfer, date};

use super::record::{Order, Payment, TimelineEntry};
use super::session::Purpose;
use crate::bank::{LastError, status_code};
use crate::problem::Problem;
use crate::store::RuleContext;

const KEPT_ENTRIES: usize = 100;

/// The order that one payer wants.
pub(super) struct OrderRequest {
    pub session: u32,
    pub details: Details,
    pub transfer: Transfer,
    pub debtor: Debtor,
}

impl Payment {
    /// The status that an unsigned payment is due to end in, once no order is left to sign.
    pub(super) const fn closing(&self, now: Millis) -> Option<Status> {
        match self.status.is_unsigned() {
            true if self.cancel_requested => Some(Status::Cancelled),
            true if now >= self.expires_at => Some(Status::Expired),
            _ => None,
        }
    }

    /// Whether it still asks for money.
    pub(super) const fn is_payable(&self, now: Millis) -> bool {
        self.status.is_unsigned() && self.closing(now).is_none()
    }

    /// Whether an order may be made or offered for signing. An order is for the whole sum.
    pub(super) fn may_order(&self, now: Millis) -> bool {
        self.is_payable(now) && !self.awaits_rest(now)
    }

    /// Whether the shop's date has passed with no order made, so that none can be.
    pub(super) fn is_overdue(&self, now: Millis) -> bool {
        let day = self.terms.details.execution_date;
        self.status == Status::Open && day.is_some_and(|day| day < date::in_prague(now))
    }

    /// The order that the bank may yet act on. Once the money has come another way, that is only
    /// one that could still be signed.
    pub(super) fn live_order(&self) -> Option<&Order> {
        self.order.as_ref().filter(|order| match self.status {
            Status::Settled | Status::Executed => order.stage.is_unsigned(),
            status => !status.is_final(),
        })
    }

    pub(super) fn has_unsigned_order(&self) -> bool {
        self.live_order()
            .is_some_and(|order| order.stage.is_unsigned())
    }

    /// Stored before the create call, so that a crash cannot hide it. Gives the instruction id.
    pub(super) fn begin_creating(&mut self, at: RuleContext<'_>) -> String {
        self.creating_since = Some(at.now);
        self.creations = self.creations.saturating_add(1);
        let token = self.id.rsplit('_').next().unwrap_or_default();
        // The id opens the payment's page, so the bank and the creditor get only a part of it.
        let part: String = token.chars().take(12).collect();
        format!("PBB{}N{}", part.to_ascii_uppercase(), self.creations)
    }

    pub(super) fn order_placed(
        &mut self,
        id: &OrderId,
        request: &OrderRequest,
        day: Date,
        date_moved: bool,
        at: RuleContext<'_>,
    ) {
        self.creating_since = None;
        self.last_error = None;
        self.agree(&request.details);
        self.add_to_timeline(Event::OrderCreated, Some(&id.0), at);
        if date_moved {
            self.add_to_timeline(Event::DateMoved, Some(&date::iso(day)), at);
        }
        self.order = Some(Order {
            id: id.clone(),
            debtor: Some(request.debtor.clone()),
            execution_date: day,
            date_moved,
            session: request.session,
            delete_sent: false,
            stage: Status::Authorizing,
            active_at: at.now,
            check_at: at.now,
            retry_at: None,
        });
        self.poll_soon(at);
        self.advance(Status::Authorizing, at);
    }

    /// The bank answered, and made no order.
    pub(super) const fn order_not_placed(&mut self) {
        self.creating_since = None;
    }

    /// A create call has no answer and never will. The bank may hold an order that we cannot name.
    pub(super) fn order_unconfirmed(&mut self, at: RuleContext<'_>) {
        if self.creating_since.take().is_some() {
            self.orphan_orders = self.orphan_orders.saturating_add(1);
            self.add_to_timeline(Event::OrderUnconfirmed, None, at);
            self.attempt_failed(Failure::OrderUnconfirmed.into(), at);
        }
    }

    /// The session's consent has just reached the order, and an older one may have ended unnoticed.
    pub(super) fn signing_started(&mut self, session: u32, state: &str, at: RuleContext<'_>) {
        let redirects = &mut self.sessions.redirects;
        redirects.push(state, Purpose::Signing, at.now);
        if let Some(order) = &mut self.order {
            order.session = session;
        }
        self.last_error = None;
        self.add_to_timeline(Event::SigningStarted, None, at);
        self.poll_soon(at);
    }

    pub(super) fn attempt_failed(&mut self, error: LastError, at: RuleContext<'_>) {
        if self.status.is_unsigned() && self.last_error.as_ref() != Some(&error) {
            self.add_to_timeline(Event::AttemptFailed, Some(error.failure.as_str()), at);
            self.last_error = Some(error);
        }
    }

    /// The only rule that can call a payment executed. A refund may also be so by its debit.
    pub(super) fn bank_reported(&mut self, reported: &OrderStatus, at: RuleContext<'_>) {
        let Some(order) = &mut self.order else { return };
        // A payer who has chosen a transfer deletes the order to tidy up, and still means to pay.
        let is_unwanted = order.delete_sent || self.transfer_chosen || !self.parts.is_empty();
        if *reported == OrderStatus::Cancelled && is_unwanted && order.stage.is_unsigned() {
            return self.order_deleted(at);
        }
        let meaning = reported.meaning();
        if let Some(next) = meaning.filter(|next| order.stage.can_become(*next)) {
            order.stage = next;
        }
        match (meaning, reported) {
            (Some(next), _) if self.status.can_become(next) => self.advance(next, at),
            (Some(_), _) => self.mark_outcome_known(at),
            (None, OrderStatus::Other(code)) => self.unknown_status(code, at),
            (None, _) => {}
        }
    }

    fn unknown_status(&mut self, code: &str, at: RuleContext<'_>) {
        let is_noted = |entry: &TimelineEntry| {
            entry.what == Event::UnknownBankStatus && entry.detail.as_deref() == Some(code)
        };
        if !self.timeline.iter().any(is_noted) {
            self.add_to_timeline(Event::UnknownBankStatus, Some(code), at);
        }
    }

    pub(super) const fn begin_deleting(&mut self) {
        if let Some(order) = &mut self.order {
            order.delete_sent = true;
        }
    }

    /// The bank has confirmed that the order can no longer be signed.
    pub(super) fn order_deleted(&mut self, at: RuleContext<'_>) {
        if let Some(order) = self.order.take() {
            self.add_to_timeline(Event::OrderDeleted, Some(&order.id.0), at);
            self.close_if_due(at);
            self.mark_outcome_known(at);
        }
    }

    pub(super) fn request_cancel(&mut self, at: RuleContext<'_>) {
        if self.is_payable(at.now) {
            self.cancel_requested = true;
            self.add_to_timeline(Event::CancelRequested, None, at);
            self.poll_soon(at);
        }
    }

    /// Ends the payment, but never while an order of ours could still be signed.
    pub(super) fn close_if_due(&mut self, at: RuleContext<'_>) {
        if self.order.is_none()
            && self.creating_since.is_none()
            && let Some(end) = self.closing(at.now)
        {
            self.advance(end, at);
        }
    }

    /// Cancels a payment whose order we can neither see nor delete. Its outcome stays unknown.
    ///
    /// A refund is never closed so, since that would free an amount that may have been sent.
    pub(super) fn close_with_outcome_unknown(&mut self, at: RuleContext<'_>) {
        if self.outcome_unknown && self.status.is_unsigned() && self.terms.refund_of.is_none() {
            self.set_status(Status::Cancelled, at);
        }
    }

    /// The bank no longer shows us the order. We say so, and never guess.
    pub(super) fn mark_outcome_unknown(&mut self, at: RuleContext<'_>) {
        if !self.outcome_unknown && !self.status.is_final() {
            self.outcome_unknown = true;
            self.add_to_timeline(Event::OutcomeUnknown, None, at);
            self.emit(Event::OutcomeUnknown.as_str(), at);
        }
    }

    fn mark_outcome_known(&mut self, at: RuleContext<'_>) {
        if std::mem::take(&mut self.outcome_unknown) {
            self.add_to_timeline(Event::OutcomeKnown, None, at);
            self.emit(Event::OutcomeKnown.as_str(), at);
        }
    }

    /// Moves the status forward, on the word of a bank or with no order left at one.
    pub(super) fn advance(&mut self, next: Status, at: RuleContext<'_>) {
        if self.status.can_become(next) {
            self.outcome_unknown = false;
            self.set_status(next, at);
        }
    }

    /// The one place where the status changes, and so where its event is made.
    pub(super) fn set_status(&mut self, next: Status, at: RuleContext<'_>) {
        self.status = next;
        match next {
            Status::Failed => {
                self.last_error = Some(LastError {
                    bank_code: Some(status_code(&OrderStatus::Rejected).into()),
                    ..Failure::Rejected.into()
                });
            }
            Status::Authorized | Status::Executed | Status::Settled => self.last_error = None,
            _ => {}
        }
        self.cancel_requested &= next.is_unsigned();
        self.poll_soon(at);
        if self.terms.refund_of.is_some() {
            self.refunds.schedule_sync(at.now);
        }
        self.prune_sessions(at.now);
        self.add_to_timeline(Event::StatusChanged, Some(next.as_str()), at);
        self.emit(next.as_str(), at);
    }

    /// The same before the retention period is over, unless the data is still needed.
    pub(super) fn erase_on_request(&mut self, at: RuleContext<'_>) -> Result<(), Problem> {
        let detail = if !self.status.is_final() || self.live_order().is_some() {
            "The payment, or a refund of it, is still under way. Cancel it, or wait for its end."
        } else if self.outbox.events_due_at().is_some() {
            "A webhook of it is still being delivered, which takes at most 3 days and 3 hours."
        } else {
            if self
                .erased_at
                .is_none_or(|erased_at| erased_at < self.updated_at)
            {
                self.erase_payer_data(at);
            }
            return Ok(());
        };
        Err(Problem::new(ErrorCode::NotErasable, detail))
    }

    /// Erases the payer's account and all that they typed but the sum.
    pub(super) fn erase_payer_data(&mut self, at: RuleContext<'_>) {
        if let Some(order) = &mut self.order {
            order.debtor = None;
        }
        if let Some(agreed) = &mut self.agreed {
            let kept = [Field::Kind, Field::Amount, Field::Currency];
            for field in self.terms.open.iter().filter(|field| !kept.contains(field)) {
                agreed.clear(*field);
            }
        }
        let settling = self.settlement.iter_mut().map(|it| &mut it.credit);
        for funds in settling.chain(&mut self.parts) {
            funds.debtor = Sender::default();
        }
        self.refunds.erase_payer_data();
        self.terms.customer = None;
        if let Some(redirection) = &mut self.terms.redirection {
            redirection.sender = None;
        }
        if self.terms.refund_of.is_some() {
            // A refund's creditor is the payer.
            for details in self.agreed.iter_mut().chain([&mut self.terms.details]) {
                (details.account, details.name, details.bic) = (None, None, None);
            }
        }
        if let Some(error) = &mut self.last_error {
            error.bank_message = None;
        }
        self.outbox.erase_bodies();
        self.erased_at = Some(at.now);
        self.add_to_timeline(Event::PayerDataErased, None, at);
    }

    /// Adds to the timeline, which makes a new version. Repeated attempts give way first.
    pub(super) fn add_to_timeline(
        &mut self,
        what: Event,
        detail: Option<&str>,
        at: RuleContext<'_>,
    ) {
        let is_routine =
            |entry: &TimelineEntry| !matches!(entry.what, Event::Created | Event::StatusChanged);
        if self.timeline.len() >= KEPT_ENTRIES
            && let Some(oldest) = self.timeline.iter().position(is_routine)
        {
            self.timeline.remove(oldest);
        }
        self.timeline.push(TimelineEntry {
            at: at.now,
            what,
            detail: detail.map(str::to_owned),
        });
        self.updated_at = at.now;
        self.outbox.bump_version();
    }

    pub(super) fn emit(&mut self, what: &str, at: RuleContext<'_>) {
        // A shop drops an event whose version it has seen. After a restore, news of money must still
        // reach it, while an expiry must not outrank a settlement that the backup did not have.
        let of_money = [
            Status::Executed.as_str(),
            Status::Settled.as_str(),
            Event::Reversed.as_str(),
            Event::PartReceived.as_str(),
        ];
        if of_money.contains(&what) {
            self.outbox
                .raise_version_to(at.config.version_after_restore);
        }
        let resource = self.resource(at.config);
        // A shop that marks an order paid on `payment.executed` must not do so on its refund.
        let subject = if self.terms.refund_of.is_some() {
            "refund"
        } else {
            "payment"
        };
        self.outbox
            .emit(&self.id, &format!("{subject}.{what}"), &resource, at.now);
    }
}
