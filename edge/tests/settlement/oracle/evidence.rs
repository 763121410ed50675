//! How strongly the statement and the records tied a credit to a payment.
//!
//! The records change between a credit's booking and its settling, and the edge may have looked at
//! any moment in between. So the payment that got the money is judged at its strongest, and the
//! one that it was meant for at its weakest.

use shared::date;
use shared::time::{DAY, MINUTE, Millis};

use super::{Match, Oracle};
use crate::settlement::entry::{Entry, Kind};
use crate::settlement::observed::{ENDED, allocations, moment, reached};

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Its signed order is from another account, or for a later day.
    AwaitsOtherMoney,
    Ended {
        chose_transfer: bool,
    },
    Payable {
        chose_transfer: bool,
    },
    /// It has an order from the credit's sender, which may be signed for all that the edge knows.
    SendersOrder,
    /// That order is signed. Such orders of one sender are interchangeable.
    SendersSignedOrder,
}

impl Oracle<'_> {
    /// A credit is announced again as a part if its payment loses other money. If it has stayed where
    /// it was, that is no new choice.
    fn decided_at(&self, matched: Match, earlier: &[Match]) -> Millis {
        let place = earlier.iter().rposition(|it| it.entry == matched.entry);
        let Some(place) =
            place.filter(|it| earlier[*it].purchase == matched.purchase && !matched.settles)
        else {
            return matched.at;
        };
        let credit = self.credit(self.shop_of(matched), matched.entry);
        let was_released = self.observed.events.iter().any(|it| {
            it["data"]["id"] == credit["id"]
                && allocations(&it["data"]).is_empty()
                && (earlier[place].at + 1..=matched.at).contains(&moment(&it["timestamp"]))
        });
        if was_released {
            return matched.at;
        }
        self.decided_at(earlier[place], &earlier[..place])
    }
    pub(super) fn check_matches(&self) {
        for (index, &matched) in self.matches.iter().enumerate() {
            let credit = self.credit(self.shop_of(matched), matched.entry);
            if !self.truth.is_by_hand(&credit["id"], matched.at) {
                self.check_evidence(matched, &self.matches[..index]);
                if matched.settles {
                    self.check_money_was_there(matched);
                }
            }
        }
    }

    /// Another payment than the intended one may get a credit only on stronger evidence.
    fn check_evidence(&self, matched: Match, earlier: &[Match]) {
        let (truth, funds) = (self.truth, self.truth.entries[matched.entry].funds);
        let purchase = &truth.purchases[matched.purchase];
        let name = format!("E{} goes to P{}", matched.entry, matched.purchase);
        let is_share = funds.further_symbol.is_some();
        let fits = purchase.is_named_by(funds)
            && (funds.amount <= purchase.amount || is_share || truth.is_lenient);
        self.require(fits, "a credit settles another symbol or sum", &name);
        let is_in_time =
            truth.entries[matched.entry].day() >= date::in_prague(purchase.created_at - DAY);
        self.require(
            is_in_time,
            "a payment gets money from days before it was made",
            &name,
        );
        let purchases = truth.purchases.iter();
        let fitting = purchases.filter(|it| it.fits(funds) && it.created_at <= matched.at);
        if matched.settles && fitting.count() > 1 {
            self.harness
                .count("a credit settles one of several payments that it fits");
        }
        if truth.are_rows_late(matched.at) || truth.are_rows_late(self.decided_at(matched, earlier))
        {
            return;
        }
        let got = self.at_strongest(matched, earlier);
        // It is a fault whichever of the sender's identical credits this one stands for.
        let twins = self.with_funds(funds, false);
        let twins = twins.filter(|it| truth.entries[*it].booked_at <= matched.at);
        let rivals: Option<Vec<String>> =
            twins.map(|it| self.passed_over(it, matched, got)).collect();
        if let Some(rivals) = rivals {
            let detail = format!("{name} ({got:?}), and not to {}", rivals[0]);
            self.require(false, "a payment is settled against the evidence", &detail);
        }
    }

    /// What the entry was meant for, if the evidence for that was no weaker than `got`.
    fn passed_over(&self, entry: usize, matched: Match, got: Evidence) -> Option<String> {
        let (truth, credit) = (self.truth, &self.truth.entries[matched.entry]);
        let symbol = truth.purchases[matched.purchase].symbol;
        let intended = match truth.entries[entry].kind {
            Kind::Return { refund, is_marked } => {
                let id = &self.observed.refunds[refund]["id"];
                let is_awaited = self.is_known_as_sent(refund, entry)
                    && !self.observed.has_event("refund.reversed", id);
                let is_clear = is_marked || (is_awaited && got < Evidence::SendersOrder);
                return is_clear.then(|| format!("R{refund}"));
            }
            Kind::Combined(_, second) if truth.purchases[second].symbol == symbol => second,
            _ => truth.entries[entry].meant_for()?,
        };
        let purchase = &truth.purchases[intended];
        let is_whole = purchase.fits(credit.funds);
        // Money for a payment that has had its money looks like a first transfer for another.
        let had_money = self.matches.iter().any(|it| {
            it.purchase == intended
                && (it.settles || !is_whole)
                && self.observed.read_at(purchase.shop, it.entry) <= matched.at
        });
        // A sum that is exactly what one payment lacks is no evidence for a part of another.
        let could_take = is_whole
            || credit.funds.further_symbol.is_some()
            || (!self.adds_up(matched) && credit.funds.amount < purchase.amount);
        let payer = truth.purchases[matched.purchase].payer;
        let has_name = truth.is_lenient && payer == credit.funds.sender && payer != purchase.payer;
        let was_candidate = could_take
            && purchase.is_named_by(credit.funds)
            && purchase.created_at <= credit.booked_at
            && intended != matched.purchase
            && !self.refuses_sender(intended, credit.funds, matched.at);
        let deserved = self.at_weakest(intended, credit, matched.at);
        let is_outweighed = deserved < got || (has_name && deserved < Evidence::SendersOrder);
        (was_candidate && !had_money && !is_outweighed)
            .then(|| format!("P{intended} ({deserved:?})"))
    }

    /// Whether the credit settles its payment, alone or with the parts that came with it.
    fn adds_up(&self, matched: Match) -> bool {
        let mut settlements = self.settlements();
        settlements.any(|it| it.purchase == matched.purchase && it.at == matched.at)
    }

    /// For the payment that got the credit.
    fn at_strongest(&self, matched: Match, earlier: &[Match]) -> Evidence {
        let (purchase, credit) = (
            &self.truth.purchases[matched.purchase],
            &self.truth.entries[matched.entry],
        );
        let is_due = |day| purchase.payer == credit.funds.sender && day <= credit.day();
        match purchase.order.filter(|order| is_due(order.date)) {
            Some(order) if order.is_signed => return Evidence::SendersSignedOrder,
            Some(_) => return Evidence::SendersOrder,
            None => {}
        }
        let mut earlier = earlier.iter().filter(|it| it.purchase == matched.purchase);
        // After a reversal, the payment waits for money again, above all from the same sender.
        if let Some(last) = earlier.clone().rfind(|it| it.settles) {
            return if self.truth.entries[last.entry].funds.sender == credit.funds.sender {
                Evidence::SendersOrder
            } else {
                Evidence::Payable {
                    chose_transfer: true,
                }
            };
        }
        let payment = &self.observed.payments[matched.purchase];
        let is_partly_paid = earlier.any(|it| it.entry != matched.entry)
            || self.truth.is_by_hand(&payment["id"], matched.at)
            || (matched.settles && credit.funds.amount < purchase.amount);
        let chose_transfer = is_partly_paid
            || purchase
                .chose_transfer_at
                .is_some_and(|at| at <= matched.at);
        let read_at = self.observed.read_at(purchase.shop, matched.entry);
        let was_signed = reached(payment, &["authorized", "executed"]) < read_at - MINUTE;
        if was_signed && self.is_reversed_by(matched.purchase, matched.at) {
            Evidence::Ended { chose_transfer }
        } else if was_signed {
            Evidence::AwaitsOtherMoney
        } else if reached(payment, &ENDED) < date::start_in_prague(credit.day()) {
            Evidence::Ended { chose_transfer }
        } else {
            Evidence::Payable { chose_transfer }
        }
    }

    fn is_reversed_by(&self, purchase: usize, until: Millis) -> bool {
        self.observed.events.iter().any(|it| {
            it["type"] == "payment.reversed"
                && it["data"]["id"] == self.truth.purchases[purchase].id
                && moment(&it["timestamp"]) <= until
        })
    }

    /// For the unpaid payment that `credit` was meant for, up to the moment `until`.
    fn at_weakest(&self, index: usize, credit: &Entry, until: Millis) -> Evidence {
        let purchase = &self.truth.purchases[index];
        if let Some(order) = purchase.order.filter(|order| order.is_signed) {
            let is_due = purchase.payer == credit.funds.sender && order.date <= credit.day();
            let is_spent = self.is_reversed_by(index, until);
            return match (is_due, is_spent) {
                (true, false) => Evidence::SendersOrder,
                (true, true) => Evidence::Payable {
                    chose_transfer: true,
                },
                (false, _) => Evidence::AwaitsOtherMoney,
            };
        }
        let expires_at = moment(&self.observed.payments[index]["expires_at"]);
        let ended_at = purchase.cancelled_at.unwrap_or(expires_at);
        let chose_transfer = purchase.chose_transfer_at.is_some();
        // A statement tells only the day, so a payment that ended on that day may count either way.
        if ended_at > until || date::in_prague(ended_at) > credit.day() {
            Evidence::Payable { chose_transfer }
        } else {
            Evidence::Ended { chose_transfer }
        }
    }
}
