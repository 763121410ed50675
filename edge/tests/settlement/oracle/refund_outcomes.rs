//! How refunds end: they are sent, a reversal cancels them, or they come back and are reported.

use rust_decimal::Decimal;

use super::Oracle;
use crate::settlement::entry::Kind;
use crate::settlement::observed::{is_live, koruny, moment, reached, text};
use crate::settlement::scenario::Trade;

impl Oracle<'_> {
    pub(super) fn check_refund_outcomes(&self, trade: Trade) {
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
