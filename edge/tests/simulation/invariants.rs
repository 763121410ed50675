//! The invariants that must hold after every step, checked against the model bank and the public
//! resource.

use edge::bank::Browser;
use edge::payment::Payment;
use edge::store::{Record, decode};
use shared::Status;
use shared::api;
use shared::time::Millis;

use super::scenario::Scenario;
use super::spec::OrderContents;
use crate::harness::bank::number_in;
use crate::harness::bank::order::{Order, State};
use crate::harness::settings::SECRET;

#[derive(Default)]
pub struct InvariantChecker {
    pub payment: Option<Payment>,
    /// The last version that was stored.
    pub resource: Option<api::Payment>,
    /// Each status after `open`, in the order in which they were stored.
    pub changes: Vec<Status>,
    /// Every order that has been the resource's `bank_order_id`.
    pub known: Vec<usize>,
    pub expires_at: Millis,
    /// When the last consent was stored.
    pub consented_at: Millis,
    pub shop_cancelled: bool,
    is_created: bool,
    checked_orders: usize,
}

pub fn assert_no_secret(text: &str, place: &str) {
    assert!(!text.contains(SECRET), "a secret is in {place}: {text}");
}

/// Written out here, so that the check does not share a bug with `Status::can_become`.
const fn is_forward(from: Status, to: Status) -> bool {
    use Status::{Authorized, Authorizing, Cancelled, Executed, Expired, Failed, Open};
    matches!(
        (from, to),
        (Open, Authorizing | Cancelled | Expired)
            | (
                Authorizing,
                Authorized | Executed | Failed | Cancelled | Expired
            )
            | (Authorized, Executed | Failed | Cancelled)
    )
}

impl InvariantChecker {
    pub fn created(&mut self, is_replayed: bool, scenario: &Scenario) {
        if is_replayed {
            scenario.harness.count("a create is repeated");
        } else {
            assert!(!self.is_created, "one idempotency key makes two payments");
            self.is_created = true;
        }
    }

    pub fn is_payable(&self, scenario: &Scenario) -> bool {
        let view = |payment: &Payment| payment.view(&Browser::default(), scenario.harness.now());
        self.payment
            .as_ref()
            .is_some_and(|payment| view(payment).payable)
    }

    /// The bank runs in separate steps, so its state has not changed since any of this step's writes.
    pub fn after_step(&mut self, scenario: &Scenario) {
        for stored in scenario.payment.storage.writes.take() {
            self.check_write(&stored, scenario);
        }
        let bank = scenario.harness.bank.borrow();
        for order in &bank.orders[self.checked_orders..] {
            Self::check_bank_order(order, &bank.orders, scenario);
        }
        self.checked_orders = bank.orders.len();
    }

    fn check_bank_order(order: &Order, orders: &[Order], scenario: &Scenario) {
        let contents = OrderContents::ordered(&order.request);
        assert!(
            scenario.spec.allows(&contents),
            "an order differs from what the shop fixed: {contents:?}"
        );
        if let Some(day) = &scenario.spec.fixed_date {
            assert_eq!(
                order.request["requestedExecutionDate"], *day,
                "an order moves the shop's date"
            );
        }
        let id = |order: &Order| {
            order.request["paymentIdentification"]["instructionIdentification"].clone()
        };
        let with_same_id = orders.iter().filter(|other| id(other) == id(order)).count();
        assert_eq!(with_same_id, 1, "one create call is made twice");
    }

    fn check_write(&mut self, stored: &str, scenario: &Scenario) {
        assert_no_secret(stored, "the stored record");
        let payment: Payment = decode(Payment::FORMAT, stored).unwrap();
        let resource = payment.resource(&scenario.harness.config());
        assert!(
            !(resource.status.is_final() && stored.contains(r#""grant":""#)),
            "a grant is kept after a final status"
        );
        let last = self.resource.take();
        match &last {
            None => self.expires_at = resource.expires_at.0,
            Some(last) if last.version == resource.version => {
                assert!(
                    visible(last) == visible(&resource),
                    "the resource changes within a version"
                );
            }
            Some(last) => self.check_new_version(last, &resource, scenario),
        }
        (self.payment, self.resource) = (Some(payment), Some(resource));
    }

    fn check_new_version(&mut self, last: &api::Payment, next: &api::Payment, scenario: &Scenario) {
        let (harness, now) = (&scenario.harness, scenario.harness.now());
        harness.trace(|| {
            let entry = next.timeline.last().unwrap();
            format!(
                "version {}: {:?} {:?} {:?}",
                next.version, next.status, entry.kind, entry.detail
            )
        });
        assert!(next.version > last.version, "the version goes backwards");
        let bank = harness.bank.borrow();
        let number = next.bank_order_id.as_deref().and_then(number_in);
        let order = number.map(|number| &bank.orders[number]);
        if let Some(number) = number.filter(|number| !self.known.contains(number)) {
            self.check_new_order(number, next, scenario);
        }
        match next.timeline.last().unwrap().kind.as_str() {
            "consent_given" => self.consented_at = now,
            "signing_started" => assert!(
                next.status == Status::Authorizing
                    && !next.cancel_requested
                    && now < self.expires_at,
                "an order is offered after the payment was closed"
            ),
            _ => {}
        }
        if last.outcome_unknown && !next.outcome_unknown {
            harness.count("an outcome becomes known again");
        }
        if next.status != last.status {
            self.check_transition(last, next, order, scenario);
        }
    }

    fn check_transition(
        &mut self,
        last: &api::Payment,
        next: &api::Payment,
        order: Option<&Order>,
        scenario: &Scenario,
    ) {
        let (harness, bank, now) = (
            &scenario.harness,
            scenario.harness.bank.borrow(),
            scenario.harness.now(),
        );
        assert!(
            is_forward(last.status, next.status),
            "the status goes from {:?} to {:?}",
            last.status,
            next.status
        );
        self.changes.push(next.status);
        let was_reported = |codes: &[&str]| {
            order.is_some_and(|order| order.reported.iter().any(|code| codes.contains(code)))
        };
        let is_any_live = self
            .known
            .iter()
            .any(|number| bank.orders[*number].is_live(now));
        match next.status {
            Status::Authorized => assert!(
                was_reported(&["PDNG", "ACSP"]),
                "authorized without the bank's word"
            ),
            Status::Executed => {
                assert!(was_reported(&["ACSC"]), "executed without the bank's word");
            }
            Status::Failed => assert!(was_reported(&["RJCT"]), "failed without the bank's word"),
            Status::Expired => {
                assert!(
                    !is_any_live,
                    "expired with an order left to sign, or signed"
                );
                assert!(now >= self.expires_at, "expired before its time");
            }
            Status::Cancelled if next.outcome_unknown => assert!(
                last.outcome_unknown && self.shop_cancelled,
                "closed with its outcome unknown, although the shop did not choose that"
            ),
            Status::Cancelled => {
                assert!(
                    !is_any_live,
                    "cancelled with an order left to sign, or signed"
                );
                let by_payer = order.is_some_and(|order| order.state == State::Cancelled);
                assert!(
                    self.shop_cancelled || by_payer,
                    "cancelled although nobody asked"
                );
            }
            _ => {}
        }
        if last.status.is_unsigned() && matches!(next.status, Status::Authorized | Status::Executed)
        {
            if last.cancel_requested {
                harness.count("signed although the shop had cancelled");
            } else if now >= self.expires_at {
                harness.count("found signed after its time ran out");
            }
        }
    }

    /// A known order can be signed in internet banking, so it counts as signable from now on.
    fn check_new_order(&mut self, number: usize, resource: &api::Payment, scenario: &Scenario) {
        let (bank, now) = (scenario.harness.bank.borrow(), scenario.harness.now());
        let contents = OrderContents::ordered(&bank.orders[number].request);
        for earlier in self.known.iter().map(|earlier| &bank.orders[*earlier]) {
            assert!(!earlier.is_live(now), "two orders are on offer");
            assert_eq!(
                OrderContents::ordered(&earlier.request),
                contents,
                "the order's contents change"
            );
        }
        let shown = serde_json::json!([resource.amount, resource.currency]);
        assert!(
            contents.has_amount(shown[0].as_str(), shown[1].as_str()),
            "the shop is told another sum than the bank"
        );
        if !self.known.is_empty() {
            scenario.harness.count("an order is replaced");
        }
        self.known.push(number);
    }
}

/// The parts of a resource that rules change. Comparing the whole at each write would cost more
/// than the rest of the run.
fn visible(resource: &api::Payment) -> impl PartialEq {
    (
        (
            resource.status,
            &resource.amount,
            &resource.message,
            &resource.execution_date,
        ),
        (
            &resource.bank_order_id,
            resource.last_error.as_ref().map(|error| error.code),
        ),
        (
            resource.orphan_orders,
            resource.cancel_requested,
            resource.outcome_unknown,
        ),
        (&resource.updated_at, resource.timeline.len()),
    )
}
