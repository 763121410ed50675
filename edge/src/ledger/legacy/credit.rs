//! A credit as formats 1 to 5 stored it. It stood for a refund's debit and a batch's total too. No I/O.

use reconcile::allocation::{Allocation, State};
use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::observation::{Observation, Released};
use reconcile::remittance::Remittance;
use rust_decimal::Decimal;
use serde::Deserialize;
use shared::api::{CreditStatus, EntrySource, EntryStatus, MatchedBy, Reason};
use shared::time::Millis;
use shared::{CurrencyCode, Date, Direction, Money};

use crate::ledger::store::stored_credit::StoredCredit;
use crate::payment::{ReceivedFunds, Refunds};
use crate::webhook::Outbox;

pub const LAST_FORMAT: u32 = 5;

#[derive(Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "it is a stored format")]
pub struct OldCredit {
    pub arrived: ReceivedFunds,
    pub serial: u64,
    pub filed_at: Millis,
    booking_date: Date,
    value_date: Option<Date>,
    #[serde(default)]
    source: EntrySource,
    pub import: Option<String>,
    /// Whether it is a batch whose transactions are credits of their own.
    #[serde(default)]
    pub is_split: bool,
    /// Whether it was kept only to be known again.
    #[serde(default)]
    pub is_unlisted: bool,
    direction: Direction,
    is_reversal: bool,
    sent: Option<(Decimal, CurrencyCode)>,
    keys: Vec<String>,
    #[serde(default)]
    suggested_keys: Vec<String>,
    #[serde(default)]
    listed_keys: Vec<String>,
    identity: Option<String>,
    variable_symbol: Option<String>,
    specific_symbol: Option<String>,
    message: Option<String>,
    pub status: CreditStatus,
    #[serde(default)]
    is_reopened: bool,
    #[serde(default)]
    refunds: Refunds,
    /// On a debit, its refund.
    pub payment: Option<String>,
    matched_by: Option<MatchedBy>,
    reason: Option<Reason>,
    candidates: Vec<String>,
    reverses: Option<String>,
    pub erased: bool,
    outbox: Outbox,
    // What formats 1 and 2 had in place of allocations.
    claim: Option<String>,
    #[serde(default)]
    is_being_unassigned: bool,
}

impl OldCredit {
    pub fn observation(&self) -> Observation {
        let symbols = [("VS", &self.variable_symbol), ("SS", &self.specific_symbol)];
        let labelled = |(label, digits): (&str, &Option<String>)| {
            Some(format!("{label}:{}", digits.as_ref()?))
        };
        let remittance = Remittance {
            variable_symbol: self.variable_symbol.clone(),
            specific_symbol: self.specific_symbol.clone(),
            keys: self.keys.clone(),
            listed_keys: self.listed_keys.clone(),
            suggested_keys: self.suggested_keys.clone(),
            ..Remittance::default()
        };
        Observation {
            source: self.source,
            identity: self.identity.as_ref().unwrap_or(&self.arrived.id).clone(),
            is_referenced: self.identity.is_some(),
            money: self.arrived.money.clone(),
            direction: self.direction,
            is_reversal: self.is_reversal,
            booking_date: self.booking_date,
            value_date: self.value_date.filter(|it| *it != self.booking_date),
            sent: self
                .sent
                .clone()
                .map(|(amount, currency)| Money { amount, currency }),
            bank_id: None,
            reference: None,
            number: None,
            bank_code: None,
            party: self.arrived.debtor.clone(),
            variable_symbol: self.variable_symbol.clone(),
            specific_symbol: self.specific_symbol.clone(),
            creditor_references: symbols.into_iter().filter_map(labelled).collect(),
            end_to_end_id: None,
            payment_information_id: None,
            message: self.message.clone(),
            has_substitute_message: false,
            description: None,
            batch: None,
            is_batch_total: self.is_split,
            is_erased: self.erased,
            released: Some(Box::new(Released {
                credit_id: self.arrived.id.clone(),
                remittance,
            })),
        }
    }

    /// For formats 1 and 2.
    pub fn allocation(&self) -> Option<Allocation> {
        let settled = self
            .payment
            .clone()
            .filter(|_| self.status == CreditStatus::Matched);
        let (payment, state) = match (self.claim.clone(), settled) {
            (Some(payment), _) => (payment, State::Offered),
            (_, Some(payment)) if self.is_being_unassigned => (payment, State::Unassigning),
            // The payment may hold converted money in the wrong one of its two currencies.
            (_, Some(payment)) if self.sent.is_some() => (payment, State::Amending),
            (_, Some(payment)) => (payment, State::Complete),
            _ => return None,
        };
        Some(Allocation {
            payment,
            share: None,
            state,
            matched_by: self.matched_by,
            settles_any_sum: true,
        })
    }

    pub fn into_stored(self, entry: Entry, allocations: Vec<Allocation>) -> StoredCredit {
        let credit = Credit {
            entry_status: if self.is_split {
                EntryStatus::Superseded
            } else {
                EntryStatus::Booked
            },
            status: self.status,
            reason: self.reason,
            matched_by: self.matched_by,
            candidates: self.candidates,
            payment: self.payment,
            reverses: self.reverses,
            is_reopened: self.is_reopened,
            allocations,
            ..Credit::new(self.arrived.id, self.serial, entry, self.filed_at)
        };
        // What had no import was from a poll of Citfin, whose tally goes under its account.
        let tallied_in = self
            .import
            .clone()
            .or_else(|| Some(self.arrived.account.as_str().to_owned()));
        let mut stored = StoredCredit {
            tallied_in: tallied_in.filter(|_| self.status == CreditStatus::Pending),
            import: self.import,
            refunds: self.refunds,
            outbox: self.outbox,
            ..StoredCredit::new(credit)
        };
        stored.count_refunds();
        stored
    }
}
