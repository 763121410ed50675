//! A refund goes to whoever sent the money, and never exceeds it.

use serde_json::{Value, json};
use shared::date;
use shared::time::{MINUTE, Millis};

use super::Oracle;
use crate::settlement::entry::{Funds, Kind};
use crate::settlement::observed::{Observed, is_live, koruny};
use crate::settlement::truth::Refund;

impl Oracle<'_> {
    /// The oracle has observed just after the request.
    pub fn check_refund(&self, index: usize, before: &Observed) {
        let (refund, name) = (&self.truth.refunds[index], format!("R{index}"));
        let source = json!(refund.of);
        self.check_sender_total(refund, &name);
        let mut earlier = self.truth.refunds[..index]
            .iter()
            .zip(&self.observed.refunds);
        if earlier.any(|(it, shown)| it.of == refund.of && shown["reversed"] == true) {
            self.harness.count("a refund that came back is made again");
        }
        if let Some(purchase) = self.truth.purchase(&source) {
            // A scheduled reading may have changed the payment while the request was under way.
            if before.held_by(&source) == self.observed.held_by(&source) {
                self.check_payment_refund(refund, purchase, &name);
            }
            if self.observed.payments[purchase]["status"] == "executed" {
                self.check_orders(self.truth.purchases[purchase].funds(), &name);
            }
        } else if let Some(entry) = self.observed.entry(&source) {
            let funds = self.truth.entries[entry].funds;
            let is_to_sender = funds.sender == refund.funds.sender;
            self.require(
                is_to_sender,
                "a refund goes to another than the sender",
                &name,
            );
            self.check_not_gone(refund, funds, &name);
            self.check_entries();
            self.check_orders(funds, &name);
        }
    }

    fn live_refunds(&self) -> impl Iterator<Item = (&Refund, &Value)> + Clone {
        let refunds = self.truth.refunds.iter().zip(&self.observed.refunds);
        refunds.filter(|(_, shown)| is_live(shown))
    }

    fn check_payment_refund(&self, refund: &Refund, index: usize, name: &str) {
        let (purchase, payment) = (&self.truth.purchases[index], &self.observed.payments[index]);
        let held = self.observed.held_by(&payment["id"]).into_iter();
        let mut held: Vec<(Funds, i64)> = held
            .map(|(entry, it)| (self.truth.entries[entry].funds, koruny(it, "amount")))
            .collect();
        let mut is_certain = true;
        if payment["status"] == "executed" {
            self.harness
                .count("a refund is accepted before the credit is read");
            held.push((purchase.funds(), purchase.amount));
            // Of one debtor's identical orders, nobody can tell whose money was taken back.
            is_certain = self.is_only_order(purchase.funds())
                && self.entries().any(|(_, it)| it.kind == Kind::Order(index));
        }
        let recipient = refund.funds.sender;
        let theirs = held.iter().filter(|(funds, _)| funds.sender == recipient);
        let sent: i64 = theirs.clone().map(|(_, amount)| amount).sum();
        self.require(sent > 0, "a refund goes to another than the sender", name);
        if let ([(funds, _)], true) = (&theirs.collect::<Vec<_>>()[..], is_certain) {
            self.check_not_gone(refund, *funds, name);
        }

        let own = self.live_refunds();
        let own = own.filter(|(it, shown)| it.of == refund.of && shown["reversed"] == false);
        let own = own.map(|(it, _)| it.funds);
        let total: i64 = own.clone().map(|it| it.amount).sum();
        let is_within = total <= held.iter().map(|(_, amount)| amount).sum();
        self.require(is_within, "refunds exceed what was paid", name);
        let theirs = own.filter(|it| it.sender == recipient).map(|it| it.amount);
        let kind = "a payment's refunds to one account exceed what it sent";
        self.require(theirs.sum::<i64>() <= sent, kind, name);
    }

    fn check_not_gone(&self, refund: &Refund, funds: Funds, name: &str) {
        let is_known = |it: usize| self.known_at(refund.shop, it) < refund.requested_at;
        let is_gone = self.is_gone(funds, refund.requested_at, is_known);
        self.require(!is_gone, "a refund pays out money that is gone", name);
    }

    /// From when the shop has read a reversal and its credit, and has had time to act on them.
    fn known_at(&self, shop: usize, reversal: usize) -> Millis {
        let credit = self.truth.entries[reversal].reverses().unwrap();
        let read_at = |entry| self.observed.read_at(shop, entry);
        read_at(reversal)
            .max(read_at(credit))
            .saturating_add(MINUTE)
    }

    /// Across all shops, payments and credits, nobody gets back more than they sent. From the
    /// moment that a reversal is known, new refunds must do without its money.
    fn check_sender_total(&self, refund: &Refund, name: &str) {
        let (sender, today) = (refund.funds.sender, date::in_prague(self.harness.now()));
        let entries = self.entries().filter(|(_, it)| it.funds.sender == sender);
        let (reversals, credits): (Vec<_>, Vec<_>) =
            entries.partition(|(_, it)| it.reverses().is_some());
        // The money of an order that has been carried out is there before the statement shows it.
        let unbooked = self
            .truth
            .purchases
            .iter()
            .enumerate()
            .filter(|(index, it)| {
                it.payer == sender
                    && it
                        .order
                        .is_some_and(|order| order.is_signed && order.date <= today)
                    && !credits
                        .iter()
                        .any(|(_, entry)| entry.kind == Kind::Order(*index))
            });
        let sent = credits.iter().map(|(_, it)| it.funds.amount);
        let sent: i64 = sent.chain(unbooked.map(|(_, it)| it.amount)).sum();
        let known_at = |it: usize| {
            self.shops()
                .map(|shop| self.known_at(shop, it))
                .max()
                .unwrap()
        };
        let theirs = self
            .live_refunds()
            .map(|(it, _)| it)
            .filter(|it| it.funds.sender == sender);
        let is_covered = theirs.clone().all(|first| {
            let since = first.requested_at;
            let gone = reversals.iter().filter(|(it, _)| known_at(*it) < since);
            let refunded = theirs.clone().filter(|it| it.requested_at >= since);
            let refunded: i64 = refunded.map(|it| it.funds.amount).sum();
            refunded <= sent - gone.map(|(_, it)| it.funds.amount).sum::<i64>()
        });
        self.require(is_covered, "a sender gets back more than they sent", name);
    }
}
