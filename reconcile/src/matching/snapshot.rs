//! The payments and refunds that a batch of entries may be for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use shared::date;
use shared::time::{DAY, Millis};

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
}

/// The keys under which an entry's payments are looked for.
pub fn payment_keys(entry: &Entry) -> impl Iterator<Item = &String> {
    let named = entry
        .remittance
        .keys
        .iter()
        .chain(&entry.remittance.listed_keys);
    named.chain(&entry.remittance.suggested_keys)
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

    /// Adds another merchant's. Only their payments that are `is_wanted` count.
    pub fn add(&mut self, other: Self, is_wanted: impl Fn(&Candidate) -> bool) {
        for payment in other.payments.into_values().flatten().filter(is_wanted) {
            self.add_payment(payment);
        }
        for (created_at, refund) in other.refunds.into_values().flatten() {
            self.add_refund(created_at, refund);
        }
    }

    /// The unpaid ones come first.
    pub fn payments(&self, entry: &Entry) -> Vec<&Candidate> {
        let mut keys: Vec<&String> = payment_keys(entry).collect();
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
