//! The checks. They compare what the shops can see with the truth, and share no code with the
//! matcher.

mod certainty;
mod conservation;
mod evidence;
mod refund_outcomes;
mod refunds;
mod reversals;

use std::cell::RefCell;

use serde_json::Value;
use shared::time::Millis;

use crate::harness::Harness;
use crate::settlement::entry::{Entry, Funds};
use crate::settlement::observed::{Observed, allocations, moment, reached, text};
use crate::settlement::scenario::Trade;
use crate::settlement::truth::{Refund, Truth};

/// Its kind, and what it concerns.
pub type Fault = (&'static str, String);

/// A webhook's word that a credit went to a payment.
#[derive(Clone, Copy)]
struct Match {
    purchase: usize,
    entry: usize,
    at: Millis,
    /// If not, the credit is a part that leaves the payment short.
    settles: bool,
}

pub struct Oracle<'a> {
    harness: &'a Harness,
    truth: &'a Truth,
    observed: &'a Observed,
    /// Oldest first.
    matches: Vec<Match>,
    pub faults: RefCell<Vec<Fault>>,
}

impl<'a> Oracle<'a> {
    pub fn new(harness: &'a Harness, truth: &'a Truth, observed: &'a Observed) -> Self {
        let matches = observed.events.iter().filter_map(|event| {
            let data = &event["data"];
            let (payment, credit, settles) = match text(&event["type"]) {
                "payment.settled" => (&data["id"], &data["credit"], true),
                "credit.unmatched" => (&allocations(data).first()?["payment"], &data["id"], false),
                _ => return None,
            };
            Some(Match {
                purchase: truth.purchase(payment)?,
                entry: observed.entry(credit)?,
                at: moment(&event["timestamp"]),
                settles,
            })
        });
        Self {
            harness,
            truth,
            observed,
            matches: matches.collect(),
            faults: RefCell::default(),
        }
    }

    pub fn check_end(&self, trade: Trade) {
        self.check_filing();
        if !self.faults.borrow().is_empty() {
            return;
        }
        self.check_conservation();
        self.check_matches();
        self.check_reversals();
        self.check_refund_outcomes(trade);
        self.check_certainties(trade);
    }

    fn check_filing(&self) {
        for shop in self.shops() {
            for (index, credit) in self.observed.credits[shop].iter().enumerate() {
                let is_decided = !matches!(text(&credit["status"]), "" | "pending");
                let name = format!("E{index}/S{shop}");
                self.require(is_decided, "an entry is dropped or left pending", &name);
            }
        }
        for credit in &self.observed.surplus {
            self.require(false, "an entry is filed twice", &credit.to_string());
        }
    }

    fn require(&self, holds: bool, kind: &'static str, detail: &str) {
        if !holds {
            self.faults.borrow_mut().push((kind, detail.to_owned()));
        }
    }

    fn shops(&self) -> std::ops::Range<usize> {
        0..self.observed.credits.len()
    }

    fn entries(&self) -> impl Iterator<Item = (usize, &'a Entry)> + Clone + use<'a> {
        self.truth.entries.iter().enumerate()
    }

    /// The credits that have these funds, or the reversals of such credits.
    fn with_funds(&self, funds: Funds, reversals: bool) -> impl Iterator<Item = usize> + use<'a> {
        self.entries()
            .filter(move |(_, it)| it.funds == funds && it.reverses().is_some() == reversals)
            .map(|(index, _)| index)
    }

    fn credit(&self, shop: usize, entry: usize) -> &'a Value {
        &self.observed.credits[shop][entry]
    }

    fn shop_of(&self, matched: Match) -> usize {
        self.truth.purchases[matched.purchase].shop
    }

    fn settlements(&self) -> impl Iterator<Item = &Match> {
        self.matches.iter().filter(|it| it.settles)
    }

    /// Whether a shop has moved the money of this credit, or of one that is interchangeable.
    fn is_moved_by_hand(&self, funds: Funds) -> bool {
        let is_moved = |credit: &Value| self.truth.is_by_hand(&credit["id"], Millis::MAX);
        self.with_funds(funds, false)
            .any(|entry| self.shops().any(|shop| is_moved(self.credit(shop, entry))))
    }

    /// The refunds of a purchase's payment, oldest first.
    fn refunds_of(&self, purchase: usize) -> impl Iterator<Item = &'a Refund> + use<'a> {
        let id = &self.truth.purchases[purchase].id;
        self.truth.refunds.iter().filter(move |it| it.of == *id)
    }

    /// A payment that was refunded on its order's word takes no money from another account.
    fn refuses_sender(&self, index: usize, funds: Funds, until: Millis) -> bool {
        let purchase = &self.truth.purchases[index];
        let settled_at = reached(&self.observed.payments[index], &["settled"]);
        purchase.payer != funds.sender
            && self
                .refunds_of(index)
                .any(|it| it.requested_at < settled_at.min(until))
    }

    fn is_only_order(&self, funds: Funds) -> bool {
        let orders = self.truth.purchases.iter().filter(|it| it.order.is_some());
        orders.filter(|it| it.funds() == funds).count() == 1
    }

    /// A reversal that is left to a person holds back every credit that it fits.
    fn is_in_doubt(&self, shop: usize, credit: &Entry) -> bool {
        self.entries().any(|(index, it)| {
            let id = &self.credit(shop, index)["id"];
            it.could_reverse(credit) && self.observed.has_event("credit.unmatched", id)
        })
    }
}
