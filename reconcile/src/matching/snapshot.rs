//! The payments and refunds that a batch of entries may be for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use shared::api::Matching;
use shared::time::{DAY, Millis};
use shared::{Account, date};

use super::invoice;
use crate::credit::Credit;
use crate::entry::Entry;
use crate::match_key::refund_key;
use crate::payment::{Candidate, RefundRow};

/// A refund may wait 30 days for its signature, and as long again to come back.
const OLDEST_REFUND: Millis = 60 * DAY;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Snapshot {
    payments: BTreeMap<String, Vec<Candidate>>,
    /// Each with the moment of its making, oldest first.
    refunds: BTreeMap<String, Vec<(Millis, RefundRow)>>,
    /// Unpaid payments by their sums. This and what follows is not shown to other merchants.
    #[serde(skip)]
    same_sum: BTreeMap<String, Vec<Candidate>>,
    #[serde(skip)]
    free_credits: BTreeMap<String, Vec<Credit>>,
    #[serde(skip)]
    paid_by: BTreeMap<String, Vec<Candidate>>,
}

/// What bears on a credit beside the payments that it names.
#[derive(Default)]
pub struct Surroundings<'a> {
    /// The unpaid payments to its account that ask for its sum.
    pub same_sum: Vec<&'a Candidate>,
    /// The credits with its keys that pay nothing, and may be parts.
    pub free_credits: Vec<&'a Credit>,
    /// The latest payments that its sender has paid.
    pub paid_by_sender: Vec<&'a Candidate>,
}

/// A refund may be in the currency that was booked, or in the one that was sent.
pub fn refund_keys(entry: &Entry) -> impl Iterator<Item = String> {
    [&entry.money]
        .into_iter()
        .chain(&entry.sent)
        .map(refund_key)
}

/// When the oldest refund was made that an entry may send or bring back.
pub fn oldest_refund(day: shared::Date) -> Millis {
    date::start_in_prague(day) - OLDEST_REFUND
}

impl Snapshot {
    pub fn add_payment(&mut self, payment: Candidate) {
        self.payments
            .entry(payment.key.clone())
            .or_default()
            .push(payment);
    }

    pub fn add_refund(&mut self, created_at: Millis, refund: RefundRow) {
        let refunds = self.refunds.entry(refund_key(&refund.money)).or_default();
        refunds.push((created_at, refund));
    }

    pub fn add_same_sum(&mut self, payment: Candidate) {
        let key = refund_key(&payment.money);
        self.same_sum.entry(key).or_default().push(payment);
    }

    pub fn add_free_credit(&mut self, key: String, credit: Credit) {
        self.free_credits.entry(key).or_default().push(credit);
    }

    pub fn add_paid_by(&mut self, sender: &Account, payment: Candidate) {
        let paid = self.paid_by.entry(sender.as_str().to_owned());
        paid.or_default().push(payment);
    }

    /// For once all payments are added. It folds invoices, and gives each payment the settings.
    pub fn prepare(&mut self, matching: &Matching) {
        for payments in self.payments.values_mut().chain(self.same_sum.values_mut()) {
            invoice::fold(payments);
            for payment in payments {
                payment.apply(matching);
            }
        }
    }

    pub fn payments_mut(&mut self) -> impl Iterator<Item = &mut Candidate> {
        self.payments.values_mut().flatten()
    }

    /// The keys under which a part would not simply go to the one open payment.
    pub fn contested_keys(&self) -> impl Iterator<Item = &String> {
        let is_contested = |payments: &[Candidate]| {
            let mut unpaid = payments.iter().filter(|it| !it.is_settled);
            (unpaid.next()).is_some_and(|it| it.status.has_ended_unpaid() || payments.len() > 1)
        };
        let contested = self.payments.iter().filter(move |it| is_contested(it.1));
        contested.map(|(key, _)| key)
    }

    pub fn has_same_sum(&self, entry: &Entry) -> bool {
        !self.same_sum.is_empty() && refund_keys(entry).any(|it| self.same_sum.contains_key(&it))
    }

    pub fn surroundings(&self, entry: &Entry) -> Surroundings<'_> {
        let mut around = Surroundings::default();
        if !self.same_sum.is_empty() {
            let same_sum = refund_keys(entry).filter_map(|it| self.same_sum.get(&it));
            let is_to_account = |it: &&Candidate| it.key.starts_with(entry.account.as_str());
            around.same_sum = same_sum.flatten().filter(is_to_account).collect();
        }
        let keys = entry.remittance.keys.iter();
        around.free_credits = keys
            .filter_map(|it| self.free_credits.get(it))
            .flatten()
            .collect();
        if !self.paid_by.is_empty() {
            let paid = entry.sender().and_then(|it| self.paid_by.get(it.as_str()));
            around.paid_by_sender = paid.into_iter().flatten().collect();
        }
        around
    }

    /// Adds another merchant's, with their settings. Only their payments that are `is_wanted` count.
    pub fn add(
        &mut self,
        other: Self,
        matching: &Matching,
        is_wanted: impl Fn(&Candidate) -> bool,
    ) {
        for mut payment in other.payments.into_values().flatten().filter(is_wanted) {
            payment.apply(matching);
            self.add_payment(payment);
        }
        for (created_at, refund) in other.refunds.into_values().flatten() {
            self.add_refund(created_at, refund);
        }
    }

    /// The unpaid ones come first.
    pub fn payments(&self, entry: &Entry) -> Vec<&Candidate> {
        let mut keys: Vec<&String> = entry.remittance.all_keys().collect();
        keys.sort_unstable();
        keys.dedup();
        let found = keys.into_iter().filter_map(|key| self.payments.get(key));
        let mut payments: Vec<&Candidate> = found.flatten().collect();
        payments.sort_by_key(|it| it.is_settled);
        payments
    }

    pub fn all_payments(&self) -> Vec<&Candidate> {
        self.payments.values().flatten().collect()
    }

    /// The recent ones of its sum, oldest first.
    pub fn refunds(&self, entry: &Entry) -> Vec<&RefundRow> {
        if self.refunds.is_empty() {
            return Vec::new();
        }
        let since = oldest_refund(entry.booking_date);
        let found = refund_keys(entry).filter_map(|key| self.refunds.get(&key));
        let mut recent: Vec<_> = found.flatten().filter(|(at, _)| *at >= since).collect();
        recent.sort_by_key(|(at, _)| *at);
        recent.into_iter().map(|(_, refund)| refund).collect()
    }
}
