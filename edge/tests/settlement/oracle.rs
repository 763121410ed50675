//! The checks. They compare what the shop can see with the truth, and share no code with the
//! matcher.

use rust_decimal::Decimal;
use serde_json::Value;
use shared::time::{MINUTE, Millis};

use crate::evidence::{Settlement, at_strongest, at_weakest};
use crate::harness::Harness;
use crate::merchant_driver::MerchantDriver;
use crate::observed::{Observed, moment, text};
use crate::truth::{Entry, Funds, Kind, Truth};

/// Its kind, and what it concerns.
pub type Fault = (&'static str, String);

pub struct Oracle<'a> {
    harness: &'a Harness,
    truth: &'a Truth,
    observed: &'a Observed,
    settlements: Vec<Settlement>,
    pub faults: Vec<Fault>,
}

impl<'a> Oracle<'a> {
    pub fn new(driver: &'a MerchantDriver, truth: &'a Truth, observed: &'a Observed) -> Self {
        let events = observed.events.iter();
        let settlements = events
            .filter(|event| event["type"] == "payment.settled")
            .filter_map(|event| {
                Some(Settlement {
                    purchase: truth.purchase(&event["data"]["id"])?,
                    entry: observed.entry(&event["data"]["credit"])?,
                    at: moment(&event["timestamp"]),
                })
            });
        Self {
            harness: &driver.harness,
            truth,
            observed,
            settlements: settlements.collect(),
            faults: Vec::new(),
        }
    }

    pub fn check_end(&mut self, reuses_symbols: bool) {
        self.check_filing();
        if !self.faults.is_empty() {
            return;
        }
        self.check_payments();
        for (index, settled) in self.settlements.clone().into_iter().enumerate() {
            if !self.is_by_hand(settled.entry) {
                self.check_evidence(index, settled);
                self.check_money_was_there(settled);
            }
        }
        for (index, entry) in self.entries() {
            match entry.kind {
                Kind::Reversal { of, .. } => self.check_reversal(index, of),
                Kind::Transfer(purchase) | Kind::Order(purchase) if !reuses_symbols => {
                    self.check_own_symbol(index, purchase);
                }
                Kind::Order(purchase) => self.check_own_order(index, purchase),
                _ => {}
            }
        }
    }

    /// The transfers that settled their own payment with no person, and all that were meant for one.
    pub fn share(&self) -> (usize, usize) {
        let sent = self
            .entries()
            .filter_map(|(_, it)| Some((it.meant_for()?, it.funds)));
        let is_right = |settled: &&Settlement| {
            let funds = self.truth.entries[settled.entry].funds;
            !self.is_by_hand(settled.entry)
                && sent.clone().any(|it| it == (settled.purchase, funds))
        };
        (
            self.settlements.iter().filter(is_right).count(),
            sent.count(),
        )
    }

    fn require(&mut self, holds: bool, kind: &'static str, detail: &str) {
        if !holds {
            self.faults.push((kind, detail.to_owned()));
        }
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

    fn credit(&self, entry: usize) -> &'a Value {
        self.observed.credits[entry]
            .as_ref()
            .unwrap_or(&Value::Null)
    }

    fn is_by_hand(&self, entry: usize) -> bool {
        self.truth
            .by_hand
            .iter()
            .any(|id| self.credit(entry)["id"] == *id)
    }

    fn check_filing(&mut self) {
        for (index, _) in self.entries() {
            let is_decided = !matches!(text(&self.credit(index)["status"]), "" | "pending");
            self.require(
                is_decided,
                "an entry is dropped or left pending",
                &format!("E{index}"),
            );
        }
        for credit in &self.observed.surplus {
            self.require(false, "an entry is filed twice", &credit.to_string());
        }
    }

    /// A credit names one payment, so agreement also shows that none pays two.
    fn check_payments(&mut self) {
        for (index, payment) in self.observed.payments.iter().enumerate() {
            let credits = self.observed.credits.iter().flatten();
            let own = credits.filter(|it| {
                it["payment"] == payment["id"]
                    && it["status"] == "matched"
                    && it["reversal"] == false
            });
            let is_paid = payment["status"] == "settled" && payment["reversed"] == false;
            let agrees = own
                .map(|it| &it["id"])
                .eq(is_paid.then_some(&payment["credit"]));
            let name = format!("P{index}");
            self.require(agrees, "a payment and its credits disagree", &name);
            let is_told = |kind| self.observed.has_event(kind, &payment["id"]);
            let is_reported = (!is_paid || is_told("payment.settled"))
                && (payment["reversed"] == false || is_told("payment.reversed"));
            self.require(is_reported, "a payment's webhook is missing", &name);
        }
        for (index, _) in self.entries() {
            let credit = self.credit(index);
            let reversals = self.observed.credits.iter().flatten();
            let times = reversals
                .filter(|it| it["reverses"] == credit["id"])
                .count();
            let agrees = times == usize::from(credit["status"] == "reversed");
            self.require(
                agrees,
                "a credit and its reversals disagree",
                &format!("E{index}"),
            );
        }
    }

    /// Another payment than the intended one may get a credit only on stronger evidence.
    fn check_evidence(&mut self, index: usize, settled: Settlement) {
        let (truth, observed) = (self.truth, self.observed);
        let credit = &truth.entries[settled.entry];
        let name = format!("E{} settles P{}", settled.entry, settled.purchase);
        let fits = truth.purchases[settled.purchase].fits(credit.funds);
        self.require(fits, "a credit settles another symbol or sum", &name);
        let purchases = truth.purchases.iter();
        let fitting = purchases.filter(|it| it.fits(credit.funds) && it.created_at <= settled.at);
        if fitting.count() > 1 {
            self.harness
                .count("a credit settles one of several payments that it fits");
        }
        let got = at_strongest(truth, observed, settled, &self.settlements[..index]);
        let passed_over = |twin: usize| {
            let intended = truth.entries[twin].meant_for()?;
            // Money for a payment that has had its money looks like a first transfer for another.
            let had_money = self
                .settlements
                .iter()
                .any(|it| it.purchase == intended && observed.read_at(it.entry) <= settled.at);
            let deserved = at_weakest(truth, observed, intended, credit, settled.at);
            let purchase = &truth.purchases[intended];
            let was_candidate =
                purchase.fits(credit.funds) && purchase.created_at <= credit.booked_at;
            (was_candidate && !had_money && deserved >= got)
                .then(|| format!("{name} ({got:?}), and not P{intended} ({deserved:?})"))
        };
        // It is a fault whichever of the sender's identical credits this one stands for.
        let twins = self.with_funds(credit.funds, false);
        let twins = twins.filter(|it| truth.entries[*it].booked_at <= settled.at);
        let details: Option<Vec<String>> = twins.map(passed_over).collect();
        if let Some(details) = details {
            self.require(
                false,
                "a payment is settled against the evidence",
                &details[0],
            );
        }
    }

    /// Whether all such credits up to `now` have a reversal that `is_known`.
    fn is_gone(&self, funds: Funds, now: Millis, is_known: impl Fn(usize) -> bool) -> bool {
        let credits = self.with_funds(funds, false);
        let booked = credits
            .filter(|it| self.truth.entries[*it].booked_at <= now)
            .count();
        booked > 0
            && self
                .with_funds(funds, true)
                .filter(|it| is_known(*it))
                .count()
                >= booked
    }

    /// A reversal that is booked above the pages already read cannot be known, so what counts is
    /// when it was read.
    fn check_money_was_there(&mut self, settled: Settlement) {
        let read_at = self.observed.read_at(settled.entry);
        let funds = self.truth.entries[settled.entry].funds;
        let is_gone = self.is_gone(funds, settled.at, |it| self.observed.read_at(it) <= read_at);
        let name = format!("E{} settles P{}", settled.entry, settled.purchase);
        self.require(
            !is_gone,
            "a payment is settled by money known to be gone",
            &name,
        );
    }

    fn check_reversal(&mut self, index: usize, of: usize) {
        let (entry, reversal) = (&self.truth.entries[index], self.credit(index));
        if self.observed.read_at(index) <= self.observed.read_at(of) {
            self.harness.count("a reversal is read with its credit");
        }
        let Some(taken) = self.observed.entry(&reversal["reverses"]) else {
            self.harness.count("a reversal is left to a person");
            let name = format!("E{index}");
            let is_reported = reversal["status"] == "unmatched"
                && self.observed.has_event("credit.unmatched", &reversal["id"]);
            self.require(is_reported, "a reversal goes unreported", &name);
            let suspects = self
                .entries()
                .filter(|(_, it)| entry.could_reverse(it))
                .count();
            let is_open = suspects > 1 || entry.shown().0.is_none();
            return self.require(
                is_open,
                "a reversal misses its sender's only such credit",
                &name,
            );
        };
        let name = format!("E{index} takes back E{taken}, and not E{of}");
        let funds = self.truth.entries[taken].funds;
        // Reversals that look the same may have been paired with each other's entries.
        let is_right = self.with_funds(funds, true).any(|twin| {
            let twin = &self.truth.entries[twin];
            (twin.shown(), twin.day()) == (entry.shown(), entry.day())
        });
        let kind = if entry.shown().0.is_some_and(|it| it != funds.sender) {
            "a reversal takes back another sender's credit than it names"
        } else {
            "a reversal takes back the wrong credit"
        };
        self.require(is_right, kind, &name);
        let paid = self.settlements.iter().find(|it| it.entry == taken);
        if let Some(&Settlement { purchase, .. }) = paid {
            self.harness
                .count("a reversal takes back a credit that paid");
            let payment = &self.observed.payments[purchase];
            let successor = self
                .observed
                .entry(&payment["credit"])
                .filter(|it| *it != taken);
            let is_reported = self.observed.has_event("payment.reversed", &payment["id"])
                || successor.is_some_and(|it| self.truth.entries[it].funds == funds);
            let name = format!("P{purchase}");
            self.require(
                is_reported,
                "a payment is not told that its money is gone",
                &name,
            );
        }
    }

    /// With a symbol of its own and a single exact credit, a payment leaves nothing to doubt.
    fn check_own_symbol(&mut self, index: usize, purchase: usize) {
        let (entry, payment) = (
            &self.truth.entries[index],
            &self.observed.payments[purchase],
        );
        let attempts = self
            .entries()
            .filter(|(_, it)| it.meant_for() == Some(purchase));
        if attempts.count() > 1 || !self.truth.purchases[purchase].fits(entry.funds) {
            return;
        }
        let name = format!("E{index} for P{purchase}");
        if self.truth.is_reversed(index) {
            let is_order_gone =
                self.credit(index)["status"] == "reversed" && entry.kind == Kind::Order(purchase);
            let is_marked = !is_order_gone || payment["reversed"] == true;
            return self.require(
                is_marked,
                "a payment is not told that its money is gone",
                &name,
            );
        }
        if !self.is_in_doubt(entry) {
            self.harness.count("a plain transfer must settle");
            let is_paid =
                payment["credit"] == self.credit(index)["id"] && payment["reversed"] == false;
            let is_automatic = is_paid && !self.is_by_hand(index);
            self.require(is_automatic, "a plain transfer does not settle", &name);
        }
    }

    /// However many payments share its symbol, a sender's only order takes their only such credit.
    fn check_own_order(&mut self, index: usize, purchase: usize) {
        let entry = &self.truth.entries[index];
        let is_plain = self.is_only_order(entry.funds)
            && self.with_funds(entry.funds, false).count() == 1
            && self.observed.reached(purchase, &["authorized", "executed"]) < entry.booked_at
            && !self.truth.is_reversed(index)
            && !self.is_in_doubt(entry);
        if is_plain {
            self.harness.count("an order's own money must settle");
            let is_settled = self.settlements.iter().any(|it| it.purchase == purchase);
            let name = format!("E{index} for P{purchase}");
            self.require(is_settled, "an order's own money does not settle it", &name);
        }
    }

    fn is_only_order(&self, funds: Funds) -> bool {
        let orders = self.truth.purchases.iter().filter(|it| it.order.is_some());
        orders.filter(|it| it.funds() == funds).count() == 1
    }

    /// A reversal that is left to a person holds back every credit that it fits.
    fn is_in_doubt(&self, credit: &Entry) -> bool {
        self.entries().any(|(index, it)| {
            it.could_reverse(credit)
                && self
                    .observed
                    .has_event("credit.unmatched", &self.credit(index)["id"])
        })
    }

    /// `refunds` are the payment's, newest first. The rest was observed just before the request.
    pub fn check_refund(&mut self, index: usize, refunds: &[Value]) {
        let (purchase, now) = (&self.truth.purchases[index], self.harness.now());
        let credit = self
            .observed
            .entry(&self.observed.payments[index]["credit"]);
        let funds = credit.map_or(purchase.funds(), |it| self.truth.entries[it].funds);
        let name = format!("P{index}");
        let is_to_sender = refunds[0]["creditor"]["iban"] == funds.sender.iban;
        self.require(
            is_to_sender,
            "a refund goes to another than the sender",
            &name,
        );

        let is_certain = credit.is_some() || {
            self.harness
                .count("a refund is accepted before the credit is read");
            // Of one debtor's identical orders, nobody can tell whose money was taken back.
            self.is_only_order(funds) && self.entries().any(|(_, it)| it.kind == Kind::Order(index))
        };
        // A reversal that is left to a person has not been tied to any money yet.
        let is_decided = |it: usize| {
            !self.credit(it)["reverses"].is_null() && self.observed.read_at(it) < now - MINUTE
        };
        let is_gone = is_certain && self.is_gone(funds, now, is_decided);
        self.require(!is_gone, "a refund pays out money that is gone", &name);

        let sum = |amount: &str| amount.parse::<Decimal>().unwrap();
        let has_ended =
            |it: &Value| matches!(text(&it["status"]), "cancelled" | "expired" | "failed");
        let live = refunds.iter().filter(|it| !has_ended(it));
        let total: Decimal = live.map(|it| sum(text(&it["amount"]))).sum();
        self.require(
            total <= sum(funds.amount),
            "refunds exceed what was paid",
            &name,
        );
    }
}
