//! Each reversal takes back the right credit or is left to a person, and the shop is told.

use shared::time::Millis;

use super::{Match, Oracle};
use crate::settlement::entry::{Funds, Kind};
use crate::settlement::observed::{is_paid, koruny};

impl Oracle<'_> {
    pub(super) fn check_reversals(&self) {
        for shop in self.shops() {
            for (index, entry) in self.entries() {
                self.check_pairing(shop, index);
                if let Some(of) = entry.reverses() {
                    self.check_reversal(shop, index, of);
                }
            }
        }
    }

    fn check_pairing(&self, shop: usize, index: usize) {
        let (credit, name) = (self.credit(shop, index), format!("E{index}/S{shop}"));
        let reversals = self.observed.credits[shop].iter();
        let times = reversals
            .filter(|it| it["reverses"] == credit["id"])
            .count();
        let is_reversed = credit["status"] == "reversed";
        let agrees = times == usize::from(is_reversed);
        self.require(agrees, "a credit and its reversals disagree", &name);
        let is_reported = !is_reversed || self.observed.has_event("credit.reversed", &credit["id"]);
        self.require(is_reported, "a reversal goes unreported", &name);
    }

    fn check_reversal(&self, shop: usize, index: usize, of: usize) {
        let (entry, reversal) = (&self.truth.entries[index], self.credit(shop, index));
        if self.observed.read_at(shop, index) <= self.observed.read_at(shop, of) {
            self.harness.count("a reversal is read with its credit");
        }
        let Some(taken) = self.observed.entry(&reversal["reverses"]) else {
            self.harness.count("a reversal is left to a person");
            let name = format!("E{index}/S{shop}");
            let is_reported = reversal["status"] == "unmatched"
                && self.observed.has_event("credit.unmatched", &reversal["id"]);
            self.require(is_reported, "a reversal goes unreported", &name);
            let suspects = self.entries().filter(|(_, it)| entry.could_reverse(it));
            let is_open = suspects.count() > 1 || entry.shown().0.is_none();
            let kind = "a reversal misses its sender's only such credit";
            return self.require(is_open, kind, &name);
        };
        let name = format!("E{index}/S{shop} takes back E{taken}, and not E{of}");
        let funds = self.truth.entries[taken].funds;
        // Reversals that look the same may have been paired with each other's entries.
        let is_twin = |twin: usize| {
            let twin = &self.truth.entries[twin];
            (twin.shown(), twin.day()) == (entry.shown(), entry.day())
        };
        // The refund of a transfer for two orders comes back with the first symbol only.
        let is_returned = matches!(self.truth.entries[taken].kind, Kind::Return { .. })
            && funds
                == Funds {
                    further_symbol: None,
                    ..entry.funds
                };
        let is_right = is_returned || self.with_funds(funds, true).any(is_twin);
        let kind = if entry.shown().0.is_some_and(|it| it != funds.sender) {
            "a reversal takes back another sender's credit than it names"
        } else {
            "a reversal takes back the wrong credit"
        };
        self.require(is_right, kind, &name);
        let matches = self.matches.iter();
        for matched in matches.filter(|it| it.entry == taken && self.shop_of(**it) == shop) {
            if matched.settles {
                self.check_payment_is_told(matched.purchase, funds);
            } else {
                self.harness.count("a reversal takes back a part");
            }
        }
    }

    /// The payment was settled by a credit with these funds, which is now reversed.
    fn check_payment_is_told(&self, purchase: usize, funds: Funds) {
        self.harness
            .count("a reversal takes back a credit that paid");
        let payment = &self.observed.payments[purchase];
        let held = self.observed.held_by(&payment["id"]);
        let has_successor = held
            .iter()
            .any(|(it, _)| self.truth.entries[*it].funds == funds);
        // A shop may have assigned it more than it needs.
        let has_enough = self.truth.is_by_hand(&payment["id"], Millis::MAX)
            && is_paid(payment)
            && koruny(payment, "amount_received") >= koruny(payment, "amount");
        let is_reported = self.observed.has_event("payment.reversed", &payment["id"]);
        let kind = "a payment is not told that its money is gone";
        self.require(
            is_reported || has_successor || has_enough,
            kind,
            &format!("P{purchase}"),
        );
    }

    /// Whether all such credits up to `now` have a reversal that `is_known`.
    pub(super) fn is_gone(
        &self,
        funds: Funds,
        now: Millis,
        is_known: impl Fn(usize) -> bool,
    ) -> bool {
        let credits = self.with_funds(funds, false);
        let booked = credits
            .filter(|it| self.truth.entries[*it].booked_at <= now)
            .count();
        let known = self.with_funds(funds, true).filter(|it| is_known(*it));
        booked > 0 && known.count() >= booked
    }

    /// A reversal that is booked above the pages already read cannot be known, so what counts is
    /// when it was read.
    pub(super) fn check_money_was_there(&self, matched: Match) {
        let read_at = |entry| self.observed.read_at(self.shop_of(matched), entry);
        let funds = self.truth.entries[matched.entry].funds;
        let is_gone = self.is_gone(funds, matched.at, |it| {
            read_at(it) <= read_at(matched.entry)
        });
        let name = format!("E{} settles P{}", matched.entry, matched.purchase);
        self.require(
            !is_gone,
            "a payment is settled by money known to be gone",
            &name,
        );
    }
}
