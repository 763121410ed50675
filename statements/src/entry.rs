//! What every reader gives.

use rust_decimal::Decimal;
use shared::statement::{Party, References, StatementEntry, TradingParty};
use shared::{Direction, Money};

use crate::label::is_label;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Where it starts in the file, counted from 1.
    pub line: usize,
    /// The place in the file of the statement that holds it: a GPC 074 record, or a camt `Stmt`,
    /// `Rpt` or `Ntfctn`. Counted from 1, with those of other accounts. Fio's JSON has only one.
    pub statement: usize,
    pub reference: Reference,
    /// The id that the bank keeps from one export to the next: camt's `AcctSvcrRef`, or Fio's
    /// movement id without leading zeros. A bank may give one to several entries.
    pub bank_id: Option<String>,
    /// Whether it is a batch of several transactions that is given as one entry.
    pub is_batch_total: bool,
    /// The net sum of the batch that it is a transaction of. Money in is positive.
    pub batch_total: Option<Decimal>,
    /// The `AcctSvcrRef` of that batch.
    pub batch_id: Option<String>,
    /// Its place in a batch, counted from 1, whether or not that has a reference.
    pub batch_position: Option<usize>,
    /// Whether its message is a text from another field, taken because the payer's was empty.
    /// Another source may show another text for the same entry, or none.
    pub has_substitute_message: bool,
    /// Its `entry_reference` is [`Reference::unique_id`], so it never holds a number that repeats.
    pub statement_entry: StatementEntry,
}

/// What the bank calls an entry, and whether that tells it from all others on the account.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reference {
    /// The bank's own id: Fio's movement id, or a camt entry's reference.
    Unique(String),
    /// One transaction of a camt batch, counted from 1. Another file may show the batch as one
    /// entry, whose reference is then `Unique(batch)`.
    InBatch {
        batch: String,
        position: usize,
    },
    /// A number that other entries may have too, such as a GPC document number outside Fio.
    Repeatable(String),
    Missing,
}

impl Reference {
    pub fn unique_id(&self) -> Option<String> {
        match self {
            Self::Unique(id) => Some(id.clone()),
            Self::InBatch { batch, position } => Some(format!("{batch}#{position}")),
            Self::Repeatable(_) | Self::Missing => None,
        }
    }

    /// The reference as the bank wrote it.
    pub const fn text(&self) -> Option<&String> {
        match self {
            Self::Unique(text) | Self::InBatch { batch: text, .. } | Self::Repeatable(text) => {
                Some(text)
            }
            Self::Missing => None,
        }
    }
}

impl Entry {
    /// An entry of the file's first statement. A reader of several statements sets the place.
    pub(crate) fn new(line: usize, reference: Reference, mut entry: StatementEntry) -> Self {
        entry.entry_reference = reference.unique_id();
        Self {
            line,
            statement: 1,
            reference,
            bank_id: None,
            is_batch_total: false,
            batch_total: None,
            batch_id: None,
            batch_position: None,
            has_substitute_message: false,
            statement_entry: entry,
        }
    }

    /// Makes `text` its message if it has none, unless that only names the kind of the transfer.
    pub(crate) fn or_message(mut self, text: Option<String>) -> Self {
        if self.statement_entry.message.is_none() {
            self.statement_entry.message = text.filter(|it| !is_label(it));
            self.has_substitute_message = self.statement_entry.message.is_some();
        }
        self
    }
}

pub(crate) const NO_PARTY: Party = Party {
    name: None,
    iban: None,
    number: None,
    bic: None,
    bank_code: None,
};

/// A booked entry that says nothing but its sum.
pub(crate) fn booked(money: Money, direction: Direction) -> StatementEntry {
    StatementEntry {
        entry_reference: None,
        money,
        direction,
        reversal: false,
        status: "BOOK".to_owned(),
        booking_date: None,
        value_date: None,
        bank_transaction_code: None,
        bank_transaction_code_issuer: None,
        description: None,
        instructed: None,
        counter_value: None,
        exchange: None,
        references: References {
            account_servicer: None,
            clearing_system: None,
            cheque_number: None,
            end_to_end_id: None,
            payment_information_id: None,
            mandate_id: None,
            message_id: None,
        },
        accepted_at: None,
        debtor: NO_PARTY,
        creditor: NO_PARTY,
        trading_party: TradingParty {
            id: None,
            merchant_code: None,
            name: None,
        },
        message: None,
        creditor_references: Vec::new(),
    }
}

/// Whether the other side is the debtor. A reversal keeps the parties of the entry that it undoes.
pub(crate) fn is_from_debtor(entry: &StatementEntry) -> bool {
    (entry.direction == Direction::Credit) != entry.reversal
}

/// The side that is not the merchant.
pub(crate) fn counterparty(entry: &mut StatementEntry) -> &mut Party {
    if is_from_debtor(entry) {
        &mut entry.debtor
    } else {
        &mut entry.creditor
    }
}

/// What an amount adds to the balance.
pub(crate) fn signed(amount: Decimal, direction: Direction) -> Decimal {
    match direction {
        Direction::Credit => amount,
        Direction::Debit => -amount,
    }
}
