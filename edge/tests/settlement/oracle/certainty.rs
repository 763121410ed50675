//! Where nothing is in doubt, money must settle its payment with no person.

use shared::time::Millis;

use super::Oracle;
use crate::settlement::entry::{Entry, Funds, Kind};
use crate::settlement::observed::{is_paid, reached};
use crate::settlement::scenario::{Share, Trade};

impl Oracle<'_> {
    pub(super) fn check_certainties(&self, trade: Trade) {
        if trade == Trade::ReusedSymbols {
            for (index, entry) in self.entries() {
                if let Kind::Order(purchase) = entry.kind {
                    self.check_own_order(index, purchase);
                }
            }
        } else {
            (0..self.truth.purchases.len()).for_each(|it| self.check_own_symbol(it));
        }
        if trade == Trade::Exact && !self.entries().any(|(_, it)| self.may_be_senders_own(it)) {
            let Share { settled, sent, .. } = self.share();
            let detail = format!("{settled} of {sent}");
            self.require(settled == sent, "an exact transfer needs a person", &detail);
        }
    }

    pub fn share(&self) -> Share {
        let mut settling = Vec::new();
        for (index, purchase) in self.truth.purchases.iter().enumerate() {
            let (payment, shop) = (&self.observed.payments[index], purchase.shop);
            let held = self.observed.held_by(&payment["id"]);
            let held = held
                .iter()
                .map(|(entry, _)| *entry)
                .filter(|_| is_paid(payment));
            let settled = self.settlements().filter(|it| it.purchase == index);
            let mut entries: Vec<usize> = held.chain(settled.map(|it| it.entry)).collect();
            entries.sort_unstable();
            entries.dedup();
            entries.retain(|it| {
                !self
                    .truth
                    .is_by_hand(&self.credit(shop, *it)["id"], Millis::MAX)
            });
            settling.extend(
                entries
                    .iter()
                    .map(|it| (index, self.truth.entries[*it].funds)),
            );
        }
        let sent = self
            .entries()
            .filter_map(|(index, it)| Some((index, it.meant_for()?)));
        let (settled, left): (Vec<_>, Vec<_>) = sent.partition(|(entry, purchase)| {
            let transfer = (*purchase, self.truth.entries[*entry].funds);
            let found = settling.iter().position(|it| *it == transfer);
            found.map(|it| settling.swap_remove(it)).is_some()
        });
        let needless = left
            .iter()
            .filter(|(entry, purchase)| self.pays_nothing(*entry, *purchase));
        let is_strangers = |(index, funds): &&(usize, Funds)| {
            let payer = self.truth.purchases[*index].payer;
            let mut meant = self
                .with_funds(*funds, false)
                .filter_map(|it| self.truth.entries[it].meant_for());
            meant.all(|it| self.truth.purchases[it].payer != payer)
        };
        Share {
            settled: settled.len(),
            sent: settled.len() + left.len(),
            needless: needless.count(),
            misplaced: settling.iter().filter(is_strangers).count(),
        }
    }

    /// Whether the order's money is reversed or too little in all, or another transfer has paid it.
    fn pays_nothing(&self, entry: usize, purchase: usize) -> bool {
        let amount = self.truth.purchases[purchase].amount;
        let mut own = self.entries().filter(|(_, it)| it.is_meant_for(purchase));
        let is_paid = is_paid(&self.observed.payments[purchase]);
        own.clone().map(|(_, it)| it.funds.amount).sum::<i64>() < amount - self.truth.tolerance()
            || own.any(|(index, it)| {
                self.truth.is_reversed(index)
                    || (is_paid && index != entry && it.funds.amount >= amount)
            })
    }

    /// Whether somebody pays for another, while the shop has an order in their own name for that sum or more.
    fn may_be_senders_own(&self, entry: &Entry) -> bool {
        let (purchases, funds) = (&self.truth.purchases, entry.funds);
        self.truth.is_lenient
            && entry
                .meant_for()
                .is_some_and(|it| purchases[it].payer != funds.sender)
            && purchases
                .iter()
                .any(|it| it.payer == funds.sender && it.amount >= funds.amount)
    }

    /// With a symbol of its own and credits that add up exactly, a payment leaves nothing to doubt.
    fn check_own_symbol(&self, index: usize) {
        let (purchase, payment) = (&self.truth.purchases[index], &self.observed.payments[index]);
        let sent: Vec<_> = self
            .entries()
            .filter(|(_, it)| it.is_meant_for(index))
            .collect();
        let due = |entry: &Entry| match entry.kind {
            Kind::Combined(first, second) => vec![first, second],
            _ => vec![index],
        };
        let Some(together) = sent.iter().map(|(_, it)| due(it)).max_by_key(Vec::len) else {
            return;
        };
        let all = self
            .entries()
            .filter(|(_, it)| together.iter().any(|each| it.is_meant_for(*each)));
        let purchases = together.iter().map(|it| &self.truth.purchases[*it]);
        let is_exact = all.map(|(_, it)| it.funds.amount).sum::<i64>()
            == purchases.map(|it| it.amount).sum::<i64>()
            && sent.iter().all(|(_, it)| purchase.is_named_by(it.funds));
        let is_by_hand = sent.iter().any(|(_, it)| self.is_moved_by_hand(it.funds))
            || together.iter().any(|it| {
                self.truth
                    .is_by_hand(&self.observed.payments[*it]["id"], Millis::MAX)
            });
        let is_refused = sent
            .iter()
            .any(|(_, it)| self.refuses_sender(index, it.funds, Millis::MAX));
        let is_contradicted = sent.iter().any(|(_, it)| self.may_be_senders_own(it));
        if !is_exact || is_by_hand || is_refused || is_contradicted {
            return;
        }
        let name = format!("P{index}");
        if let Some((reversed, entry)) = sent.iter().find(|(it, _)| self.truth.is_reversed(*it)) {
            let is_order_gone = entry.kind == Kind::Order(index)
                && self.with_funds(entry.funds, false).count() == 1
                && self.credit(purchase.shop, *reversed)["status"] == "reversed";
            let is_marked = !is_order_gone || payment["reversed"] == true;
            return self.require(
                is_marked,
                "a payment is not told that its money is gone",
                &name,
            );
        }
        if !sent
            .iter()
            .any(|(_, it)| self.is_in_doubt(purchase.shop, it))
        {
            self.harness.count(match sent.len() {
                1 => "a plain transfer must settle",
                _ => "exact parts must settle",
            });
            let held = self.observed.held_by(&payment["id"]);
            let is_own = |entry: usize| {
                sent.iter()
                    .any(|(_, it)| it.funds == self.truth.entries[entry].funds)
            };
            let is_settled = is_paid(payment) && held.iter().all(|(it, _)| is_own(*it));
            self.require(is_settled, "a plain transfer does not settle", &name);
        }
    }

    /// However many payments share its symbol, a sender's only order takes their only such credit.
    fn check_own_order(&self, index: usize, purchase: usize) {
        let (entry, shop) = (
            &self.truth.entries[index],
            self.truth.purchases[purchase].shop,
        );
        let signed_at = reached(
            &self.observed.payments[purchase],
            &["authorized", "executed"],
        );
        let is_row_late = |shop| self.truth.are_rows_late(self.observed.read_at(shop, index));
        // A credit is judged again when a late row arrives, unless it has been used by then.
        let is_taken =
            self.matches.iter().any(|it| it.entry == index) || self.is_moved_by_hand(entry.funds);
        let is_plain = self.is_only_order(entry.funds)
            && self.with_funds(entry.funds, false).count() == 1
            && signed_at < entry.booked_at
            && !self.truth.is_reversed(index)
            && !self.is_in_doubt(shop, entry)
            && !(self.shops().any(is_row_late) && is_taken);
        if is_plain {
            self.harness.count("an order's own money must settle");
            let is_settled = self.settlements().any(|it| it.purchase == purchase);
            let name = format!("E{index} for P{purchase}");
            self.require(is_settled, "an order's own money does not settle it", &name);
        }
    }
}
