//! What one source said about one entry. It is stored, so fields are only ever added.

use std::ops::Not;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{EntrySource, Sender};
use shared::statement::{Party, StatementEntry};
use shared::{Account, Date, Direction, Money};

use crate::match_key::bare;
use crate::remittance::{Remittance, Texts};
use crate::source::traits;

/// The most days by which two sources may date one entry differently. It is under a week, so that a
/// weekly transfer is never taken for last week's.
pub const MOST_DAYS_MOVED: i64 = 6;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Observation {
    pub source: EntrySource,
    /// What a new entry's id follows from. Rows that look alike may share it.
    pub identity: String,
    /// Whether that rests on a reference of the bank's, and not on the entry's contents.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_referenced: bool,
    pub money: Money,
    pub direction: Direction,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_reversal: bool,
    pub booking_date: Date,
    /// Only where it differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_date: Option<Date>,
    /// The sum before the bank converted it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sent: Option<Money>,
    /// The id that the bank keeps from one export to the next. It may give it to other entries too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bank_id: Option<String>,
    /// A reference that another export may change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    /// A document's number, or a place in the statement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bank_code: Option<String>,
    /// The other side.
    #[serde(default, skip_serializing_if = "is_nobody")]
    pub party: Sender,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable_symbol: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub specific_symbol: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub creditor_references: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_to_end_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payment_information_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// Whether the message is a text of the bank's, which may or may not quote the payer.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub has_substitute_message: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// Set on a transaction of a batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<Batch>,
    /// Whether it is said to stand for several transactions.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_batch_total: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_erased: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub released: Option<Box<Released>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Batch {
    /// Its place among the batches of its statement's day.
    pub place: usize,
    /// Negative for money out.
    pub total: Decimal,
    pub bank_id: Option<String>,
    pub reference: Option<String>,
}

/// What a release that kept no observations had made of one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Released {
    pub credit_id: String,
    pub remittance: Remittance,
}

fn is_nobody(party: &Sender) -> bool {
    *party == Sender::default()
}

impl Observation {
    /// It has no ids yet. `day` stands in for a booking date that the entry lacks.
    pub fn new(source: EntrySource, account: &Account, entry: StatementEntry, day: Date) -> Self {
        let texts = Texts::of(&entry, traits(source).has_symbols_as_ids);
        let remittance = Remittance::of(account, &texts);
        let party = other_side(account, &entry);
        let party = Sender {
            name: party.name.clone(),
            account: party.account_number(),
            bic: party.bic.clone(),
        };
        let booking_date = entry.booking_date.unwrap_or(day);
        // Citfin's manual and COBS disagree on which of the two is the sum that the payer sent.
        let mut sums = entry.instructed.into_iter().chain(entry.counter_value);
        Self {
            source,
            identity: String::new(),
            is_referenced: entry.entry_reference.is_some(),
            sent: sums.find(|sum| sum.currency != entry.money.currency),
            money: entry.money,
            direction: entry.direction,
            is_reversal: entry.reversal,
            booking_date,
            value_date: entry.value_date.filter(|it| *it != booking_date),
            bank_id: None,
            reference: None,
            number: None,
            bank_code: entry.bank_transaction_code,
            party,
            variable_symbol: remittance.variable_symbol,
            specific_symbol: remittance.specific_symbol,
            creditor_references: entry.creditor_references,
            end_to_end_id: entry.references.end_to_end_id,
            payment_information_id: entry.references.payment_information_id,
            message: entry.message,
            has_substitute_message: false,
            description: entry.description,
            batch: None,
            is_batch_total: false,
            is_erased: false,
            released: None,
        }
    }

    /// What it adds to the balance.
    pub fn signed_amount(&self) -> Decimal {
        signed(self.money.amount, self.direction)
    }

    pub fn bank_reference(&self) -> Option<&String> {
        let ids = [&self.bank_id, &self.reference, &self.number];
        ids.into_iter().flatten().next()
    }

    pub fn constant_symbol(&self) -> Option<&str> {
        let mut references = self.creditor_references.iter();
        references.find_map(|it| bare(it.strip_prefix("KS:")?))
    }

    pub fn remittance(&self, account: &Account) -> Remittance {
        if let Some(released) = &self.released {
            return released.remittance.clone();
        }
        let texts = Texts {
            creditor_references: &self.creditor_references,
            end_to_end_id: self.end_to_end_id.as_deref(),
            payment_information_id: self.payment_information_id.as_deref(),
            message: self.message.as_deref(),
            description: self.description.as_deref(),
            has_symbols_as_ids: traits(self.source).has_symbols_as_ids,
        };
        Remittance::of(account, &texts)
    }

    /// Of all that the other side is and wrote, only the symbols stay.
    pub fn erase_payer_data(&mut self) {
        let symbols = [
            ("VS", self.variable_symbol.as_deref()),
            ("SS", self.specific_symbol.as_deref()),
            ("KS", self.constant_symbol()),
        ];
        let labelled = |(label, digits): (&str, Option<&str>)| Some(format!("{label}:{}", digits?));
        self.creditor_references = symbols.into_iter().filter_map(labelled).collect();
        (self.party, self.is_erased) = (Sender::default(), true);
        (self.message, self.description) = (None, None);
        (self.end_to_end_id, self.payment_information_id) = (None, None);
        if let Some(released) = &mut self.released {
            keep_only_symbols(&mut released.remittance);
        }
    }
}

/// Words and numbers of the message are among the keys, so only that of the symbol stays.
pub(crate) fn keep_only_symbols(remittance: &mut Remittance) {
    let symbols = remittance.variable_symbol.iter().len();
    remittance.keys.truncate(symbols);
    remittance.suggested_keys.clear();
    remittance.listed_keys.clear();
    remittance.mentioned_keys.clear();
    remittance.groupings.clear();
}

pub fn signed(amount: Decimal, direction: Direction) -> Decimal {
    match direction {
        Direction::Credit => amount,
        Direction::Debit => -amount,
    }
}

/// A bank may show a reversal with the parties of the entry that it undoes, or the other way round.
pub fn other_side<'a>(account: &Account, entry: &'a StatementEntry) -> &'a Party {
    let account_of = |party: &Party| party.account_number().map(|it| Account::canonical(&it));
    let is_outgoing = if entry.reversal {
        match (account_of(&entry.debtor), account_of(&entry.creditor)) {
            (Some(debtor), _) => debtor == *account,
            (None, creditor) => creditor.is_some_and(|creditor| creditor != *account),
        }
    } else {
        entry.direction == Direction::Debit
    };
    if is_outgoing {
        &entry.creditor
    } else {
        &entry.debtor
    }
}
