//! Each koruna counts once, and each payment holds what the credits say that it does.

use serde_json::Value;
use shared::time::Millis;

use super::Oracle;
use crate::settlement::entry::{Entry, Funds, Kind};
use crate::settlement::observed::{allocations, is_live, is_paid, koruny, reached};

impl Oracle<'_> {
    pub(super) fn check_conservation(&self) {
        self.check_entries();
        for index in 0..self.truth.purchases.len() {
            self.check_payment(index);
        }
    }

    pub(super) fn check_entries(&self) {
        for (index, entry) in self.entries().filter(|(_, it)| it.reverses().is_none()) {
            self.check_entry(index, entry);
        }
    }

    /// The koruny of a credit or a payment that its own refunds have sent, or still may.
    fn refunded(&self, source: &Value) -> i64 {
        let refunds = self.observed.refunds.iter();
        let own = refunds.filter(|it| it["refund_of"] == source["id"]);
        let own = own.filter(|it| is_live(it) && it["reversed"] == false);
        own.map(|it| koruny(it, "amount")).sum()
    }

    /// A credit for several payments is unmatched while any of them is short.
    fn is_part_of_unpaid(&self, credit: &Value) -> bool {
        let purchases = allocations(credit)
            .iter()
            .filter_map(|it| self.truth.purchase(&it["payment"]));
        let mut payments = purchases.map(|it| &self.observed.payments[it]);
        credit["reason"] == "too_little" && payments.any(|it| !is_paid(it))
    }

    /// Two shops may pair identical entries differently, so those are added up.
    fn check_entry(&self, index: usize, entry: &Entry) {
        let (funds, name) = (entry.funds, format!("E{index}"));
        let used = |credit: &Value| allocated(credit) + self.refunded(credit);
        let is_within = |shop| used(self.credit(shop, index)) <= funds.amount;
        let same_day = self.with_funds(funds, false);
        let same_day = same_day.filter(|it| self.truth.entries[*it].day() == entry.day());
        let balances = same_day.map(|twin| {
            let taken = self.shops().map(|shop| used(self.credit(shop, twin)));
            funds.amount - taken.sum::<i64>()
        });
        let counts_once = self.shops().all(is_within) && balances.sum::<i64>() >= 0;
        self.require(counts_once, "a koruna counts twice", &name);

        // A reversal that some shop has left to a person has been reported, and takes nothing yet.
        let credits = |shop| {
            self.with_funds(funds, false)
                .map(move |it| self.credit(shop, it))
        };
        let left = |shop| credits(shop).filter(|it| it["status"] != "reversed");
        let there = |shop| left(shop).map(|_| funds.amount).sum::<i64>();
        let held: i64 = self.shops().flat_map(left).map(allocated).sum();
        let is_there = self.shops().any(|shop| held <= there(shop));
        self.require(is_there, "payments hold money that was taken back", &name);
    }

    /// An executed order and its credit are the same money, though nothing has tied them yet.
    pub(super) fn check_orders(&self, funds: Funds, name: &str) {
        let purchases = self.truth.purchases.iter().zip(&self.observed.payments);
        let orders = purchases.enumerate().filter(|(_, (it, _))| {
            it.funds() == funds && it.order.is_some_and(|order| order.is_signed)
        });
        let unbooked = orders
            .clone()
            .filter(|(index, _)| !self.entries().any(|(_, it)| it.kind == Kind::Order(*index)));
        let sent: i64 = unbooked
            .map(|_| funds.amount)
            .chain(self.with_funds(funds, false).map(|_| funds.amount))
            .sum();
        let mut used = 0;
        for (_, (_, payment)) in orders {
            let held = self.observed.held_by(&payment["id"]).into_iter();
            let own = held.filter(|(it, _)| self.truth.entries[*it].funds == funds);
            used += match payment["status"].as_str() {
                Some("executed") => self.refunded(payment),
                _ => own.map(|(_, it)| koruny(it, "amount")).sum(),
            };
        }
        for entry in self.with_funds(funds, false) {
            used += self
                .shops()
                .map(|shop| self.refunded(self.credit(shop, entry)))
                .sum::<i64>();
        }
        self.require(used <= sent, "an order's money is refunded twice", name);
    }

    fn check_payment(&self, index: usize) {
        let (purchase, payment) = (&self.truth.purchases[index], &self.observed.payments[index]);
        let (id, name) = (&payment["id"], format!("P{index}"));
        let held = self.observed.held_by(id);
        let own_currency = held
            .iter()
            .filter(|(it, _)| purchase.has_currency_of(self.truth.entries[*it].funds));
        let received: i64 = own_currency.map(|(_, it)| koruny(it, "amount")).sum();
        let is_shown = koruny(payment, "amount_received") == received;
        self.require(is_shown, "amount_received differs from the credits", &name);

        let is_by_hand = self.truth.is_by_hand(id, Millis::MAX);
        let credits = held.iter().map(|(it, _)| self.credit(purchase.shop, *it));
        let agrees = if is_paid(payment) {
            // Parts that were refunded while it was settled stay when the whole sum comes.
            let settled_at = reached(payment, &["settled"]);
            let stays = |entry: usize| {
                let sender = self.truth.entries[entry].funds.sender;
                self.credit(purchase.shop, entry)["id"] != payment["credit"]
                    && self
                        .refunds_of(index)
                        .any(|it| it.funds.sender == sender && it.requested_at > settled_at)
            };
            let counted = held.iter().filter(|(entry, _)| !stays(*entry));
            let counted: i64 = counted.map(|(_, it)| koruny(it, "amount")).sum();
            let is_near = |sum: i64| (sum - purchase.amount).abs() <= self.truth.tolerance();
            let has_excess =
                |credit: &Value| self.truth.is_lenient && credit["reason"] == "too_much";
            let is_exact = (is_near(received) || is_near(counted))
                && credits.clone().all(|it| {
                    it["status"] == "matched" || self.is_part_of_unpaid(it) || has_excess(it)
                });
            credits.clone().any(|it| it["id"] == payment["credit"]) && (is_exact || is_by_hand)
        } else {
            received < purchase.amount
        };
        self.require(agrees, "a payment and its credits disagree", &name);

        for ((entry, _), credit) in held.iter().zip(credits) {
            let is_named = purchase.is_named_by(self.truth.entries[*entry].funds)
                || self.truth.is_by_hand(&credit["id"], Millis::MAX);
            self.require(
                is_named,
                "a payment holds money of another symbol or currency",
                &name,
            );
            if credit["matched_by"] == "parts" {
                self.harness.count("parts settle a payment");
            } else if credit["matched_by"] == "several_symbols" {
                self.harness.count("one credit settles several payments");
            }
        }
        let is_told = |kind| self.observed.has_event(kind, id);
        let is_reported = (!is_paid(payment) || is_told("payment.settled"))
            && (payment["reversed"] == false || is_told("payment.reversed"));
        self.require(is_reported, "a payment's webhook is missing", &name);
    }
}

fn allocated(credit: &Value) -> i64 {
    let parts = allocations(credit)
        .iter()
        .filter(|_| credit["status"] != "reversed");
    parts.map(|it| koruny(it, "amount")).sum()
}
