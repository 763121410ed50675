//! Every movement on a merchant's accounts, and what the ledger knows and has decided about it.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::{DEFAULT_LIMIT, EntrySource, MAX_LIMIT, MatchedBy, Sender, request};
use crate::time::Timestamp;
use crate::{Account, CurrencyCode, Date, Direction, Money, named};

request! {
    /// The query of the list of entries.
    pub struct EntryQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// The most items on a page.
        limit: i64 = format::integer(1, MAX_LIMIT, DEFAULT_LIMIT),
        /// Booked on or after this day.
        from: Date = format::day(),
        /// Booked on or before this day.
        to: Date = format::day(),
        /// Only those that have each of these words in a name, an account, a symbol, a reference or
        /// a text. Accents and letter case do not count.
        q: String = format::text(255),
        /// Only those of at least this sum, in or out.
        amount_min: String = format::amount(),
        /// Only those of at most this sum, in or out.
        amount_max: String = format::amount(),
        /// Only those with this status. By default, those that are `booked` or a `possible_repeat`.
        status: String = format::one_of(EntryStatus::NAMES),
        /// Only the debits that look like a refund and complete none.
        unexplained: String = format::one_of(&["true"]),
    }
}

named! {
    pub enum EntryStatus {
        /// It counts towards the account's balance.
        Booked = "booked",
        /// It may be another entry once more. It pays nothing until a fuller statement or a person
        /// decides.
        PossibleRepeat = "possible_repeat",
        /// A person said that it is another entry once more.
        Repeat = "repeat",
        /// Its money is in other entries, as with a batch's total whose transfers are listed.
        Superseded = "superseded",
        /// Its upload was taken back, or a fuller statement showed it to be another entry.
        Removed = "removed",
    }
}

/// One movement on one of the merchant's accounts, in or out.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    pub id: String,
    pub status: EntryStatus,
    /// The merchant's IBAN.
    pub account: Account,
    /// It has no sign.
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
    pub direction: Direction,
    pub reversal: bool,
    #[schemars(with = "String")]
    pub booking_date: Date,
    #[schemars(with = "Option<String>")]
    pub value_date: Option<Date>,
    /// The sum before the bank converted it.
    pub sent: Option<Money>,
    /// Whoever sent the money, or got it.
    pub counterparty: Sender,
    /// The bank's own id or number for it.
    pub bank_reference: Option<String>,
    /// The bank's code for the kind of entry.
    pub bank_code: Option<String>,
    pub variable_symbol: Option<String>,
    pub specific_symbol: Option<String>,
    pub constant_symbol: Option<String>,
    pub end_to_end_id: Option<String>,
    /// What the payer wrote.
    pub message: Option<String>,
    /// What the bank wrote.
    pub description: Option<String>,
    /// Its credit, if it is money in or a reversal.
    pub credit: Option<String>,
    /// The refund that this debit completed. Of several, the first.
    pub refund: Option<String>,
    /// All that it completed.
    #[serde(default)]
    pub refunds: Vec<String>,
    /// On an unexplained debit, the refunds that it may have sent, and the payments and credits whose
    /// money it may have sent back.
    #[serde(default)]
    pub candidates: Vec<String>,
    /// Whether the merchant has said that this debit is no refund.
    #[serde(default)]
    pub dismissed: bool,
    /// The entry that it may repeat.
    pub repeat_of: Option<String>,
    /// All that have shown it.
    pub sources: Vec<EntrySource>,
    pub created_at: Timestamp,
}

/// An entry, with what each source said about it and what was decided.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct EntryHistory {
    #[serde(flatten)]
    pub entry: Entry,
    pub observations: Vec<Observation>,
    /// Oldest first.
    pub journal: Vec<JournalLine>,
}

/// What one source said about an entry.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Observation {
    pub source: EntrySource,
    #[schemars(with = "String")]
    pub amount: Decimal,
    #[schemars(with = "String")]
    pub booking_date: Date,
    pub counterparty: Sender,
    pub bank_reference: Option<String>,
    pub variable_symbol: Option<String>,
    pub message: Option<String>,
    pub description: Option<String>,
}

named! {
    pub enum JournalAction {
        /// The sum went to a payment, or brought a refund back.
        Allocated = "allocated",
        /// The sum left that payment or refund again.
        Unallocated = "unallocated",
        /// A refund of the sum was made.
        Refunded = "refunded",
        /// The debit completed a refund.
        CompletedRefund = "completed_refund",
        /// It no longer completes that refund.
        UncompletedRefund = "uncompleted_refund",
        /// A refund of the sum goes to another account than the one that sent it.
        RedirectedRefund = "redirected_refund",
        /// The reversal took back a credit.
        Reversed = "reversed",
        /// It no longer takes back that credit.
        Unreversed = "unreversed",
        /// It was marked as other income or, if it is a debit, as no refund.
        Dismissed = "dismissed",
        Undismissed = "undismissed",
        /// It counts after all, as an entry of its own.
        Booked = "booked",
        /// It was held as a possible repeat.
        Held = "held",
        Repeat = "repeat",
        Superseded = "superseded",
        Removed = "removed",
    }
}

named! {
    pub enum Decider {
        /// The ledger's rules.
        Ledger = "ledger",
        /// A request with one of the merchant's keys, or from the console.
        Merchant = "merchant",
        /// The operator's repair.
        Operator = "operator",
        /// A release that kept no journal.
        EarlierRelease = "earlier_release",
    }
}

/// One decision about an entry. Undoing it adds another line.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct JournalLine {
    pub at: Timestamp,
    pub action: JournalAction,
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
    /// The payment, refund, credit or entry that it concerns.
    pub subject: Option<String>,
    pub matched_by: Option<MatchedBy>,
    pub decided_by: Decider,
    /// The id of the key, where the merchant decided.
    pub key: Option<String>,
}
