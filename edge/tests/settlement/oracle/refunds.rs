//! A refund goes to whoever sent the money, never exceeds it, and is reported if it comes back.

use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::date;
use shared::time::{MINUTE, Millis};

use super::Oracle;
use crate::entry::{Funds, Kind};
use crate::observed::{Observed, is_live, koruny, moment, reached, text};
use crate::scenario::Trade;
use crate::truth::Refund;

impl Oracle<'_> {
    /// The oracle has observed just after the request.
    pub fn check_refund(&self, index: usize, before: &Observed) {
        let (refund, name) = (&self.truth.refunds[index], format!("R{index}"));
        let source = json!(refund.of);
        self.check_sender_total(refund, &name);
        let earlier = self.truth.refunds[..index]
            .iter()
            .zip(&self.observed.refunds);
        if earlier
            .into_iter()
            .any(|(it, shown)| it.of == refund.of && shown["reversed"] == true)
        {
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

    pub(super) fn check_refunds_at_end(&self, trade: Trade) {
        for index in 0..self.truth.refunds.len() {
            self.check_outcome(index);
        }
        let credits = self.observed.credits.iter().flatten();
        for source in self.observed.payments.iter().chain(credits) {
            let sent = self.observed.refunds.iter().filter(|it| {
                it["refund_of"] == source["id"]
                    && it["status"] == "executed"
                    && it["reversed"] == false
            });
            let sum: Decimal = sent
                .map(|it| text(&it["amount"]).parse::<Decimal>().unwrap())
                .sum();
            let is_shown = text(&source["refunded_amount"])
                .parse::<Decimal>()
                .unwrap_or_default()
                == sum;
            self.require(
                is_shown,
                "refunded_amount differs from the refunds",
                &self.observed.name(self.truth, &source["id"]),
            );
        }
        for (index, entry) in self.entries() {
            if let Kind::Return { refund, .. } = entry.kind {
                self.check_return(index, refund, trade);
            }
        }
    }

    fn check_outcome(&self, index: usize) {
        let (refund, shown) = (&self.truth.refunds[index], &self.observed.refunds[index]);
        let name = format!("R{index}");
        let is_executed = shown["status"] == "executed";
        self.require(
            is_executed == refund.is_signed,
            "a refund's status is wrong",
            &name,
        );

        let is_reversed_since = self.observed.events.iter().any(|it| {
            matches!(text(&it["type"]), "payment.reversed" | "credit.reversed")
                && it["data"]["id"] == refund.of
                && moment(&it["timestamp"]) > moment(&shown["created_at"])
        });
        if is_reversed_since && !refund.is_signed {
            self.harness.count("a reversal must cancel a refund");
            self.require(
                !is_live(shown),
                "a refund can be signed after a reversal",
                &name,
            );
        }

        let held = self.observed.held_by(&shown["id"]);
        let agrees = match held[..] {
            [] => shown["reversed"] == false,
            [(entry, allocation)] => {
                shown["reversed"] == true
                    && self.observed.has_event("refund.reversed", &shown["id"])
                    && self.truth.entries[entry].funds.sender == refund.funds.sender
                    && koruny(allocation, "amount") == refund.funds.amount
            }
            _ => false,
        };
        self.require(
            agrees,
            "a refund and the credit that returns it disagree",
            &name,
        );
    }

    fn check_return(&self, index: usize, refund: usize, trade: Trade) {
        let (entry, shown) = (&self.truth.entries[index], &self.observed.refunds[refund]);
        let (shop, name) = (
            self.truth.refunds[refund].shop,
            format!("E{index} returns R{refund}"),
        );
        let alike = self.truth.refunds.iter().filter(|it| {
            (it.funds.sender, it.funds.amount) == (entry.funds.sender, entry.funds.amount)
        });
        // A plain credit that could pay an unpaid payment is left to a person.
        let is_settled =
            |it: usize| reached(&self.observed.payments[it], &["settled"]) < entry.booked_at;
        let is_recognisable = entry.is_marked()
            || (trade == Trade::Exact
                && self
                    .truth
                    .purchase(&shown["refund_of"])
                    .is_some_and(is_settled));
        let is_plain = is_recognisable
            && alike.count() == 1
            && self.is_known_as_sent(refund, index)
            && !self.is_moved_by_hand(entry.funds);
        if is_plain {
            self.harness.count(if entry.is_marked() {
                "a refund comes back as a reversal"
            } else {
                "a refund comes back as a plain credit"
            });
            self.require(
                shown["reversed"] == true,
                "a refund that came back is not recognised",
                &name,
            );
        }
        let credit = self.credit(shop, index);
        let is_reported = credit["status"] != "unmatched"
            || self.observed.has_event("credit.unmatched", &credit["id"]);
        self.require(
            is_reported,
            "a refund that came back goes unreported",
            &name,
        );
    }

    /// Whether the ledgers knew that the refund was sent when they read the entry.
    pub(super) fn is_known_as_sent(&self, refund: usize, entry: usize) -> bool {
        let is_row_late = |shop| self.truth.are_rows_late(self.observed.read_at(shop, entry));
        reached(&self.observed.refunds[refund], &["executed"]) < self.truth.entries[entry].booked_at
            && !self.shops().any(is_row_late)
    }
}
