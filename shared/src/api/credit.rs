//! Money on a merchant's account, and the reading of its statement.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::request;
use crate::time::Timestamp;
use crate::{Account, CurrencyCode, Date, Direction, named};

request! {
    /// The body of `POST /v1/credits/{id}/assign`.
    pub struct AssignCredit {
        /// The id of the payment or the invoice that the money was for, or of the refund that it
        /// brings back.
        payment: String = format::any(),
        /// A part of the credit, in the payment's currency. Parts settle a payment once they add up
        /// to it. Without this, all that is left of the credit settles it, whatever the sum.
        amount: String = format::amount(),
    }
    required [payment]

    /// The body of `POST /v1/credits/{id}/unassign`.
    pub struct UnassignCredit {
        /// Only this payment gives up its share. By default all do.
        payment: String = format::any(),
    }
}

named! {
    pub enum CreditStatus {
        /// Read, and not yet decided.
        Pending = "pending",
        Matched = "matched",
        Unmatched = "unmatched",
        /// The bank took it back.
        Reversed = "reversed",
        /// The merchant said that it is for no payment.
        Dismissed = "dismissed",
        /// It paid nothing, and has been sent back.
        Refunded = "refunded",
    }
}

named! {
    /// Why a credit settled nothing.
    pub enum Reason {
        /// No payment has its symbol or reference.
        NoMatch = "no_match",
        TooLittle = "too_little",
        TooMuch = "too_much",
        WrongCurrency = "wrong_currency",
        /// Its payment is settled already.
        Duplicate = "duplicate",
        /// It fits several payments.
        Ambiguous = "ambiguous",
        /// It reverses an entry, and we cannot tell which.
        Reversal = "reversal",
        /// The merchant undid what had been decided.
        Unassigned = "unassigned",
        /// It is for another merchant who shares the account.
        OtherMerchant = "other_merchant",
        /// It may be another credit once more.
        PossibleRepeat = "possible_repeat",
        /// It came days before the payment with its symbol was made.
        TooEarly = "too_early",
        /// The payment with its symbol had ended long before, or the invoice was withdrawn.
        TooLate = "too_late",
        /// Its symbol points to one payment, and its message or its sender to another.
        Contradictory = "contradictory",
    }
}

named! {
    /// What speaks for a payment as the one that a credit was meant for.
    pub enum SuggestionReason {
        /// The credit has its symbol or reference.
        Symbol = "symbol",
        /// The credit's texts have its number.
        Message = "message",
        /// Its symbol differs from the credit's by one slip of typing.
        NearSymbol = "near_symbol",
        /// It asks for the credit's sum.
        Amount = "amount",
        /// Its customer has the sender's name.
        Name = "name",
        /// The sender's account has paid for its customer, or under its symbol, before.
        PaidBefore = "paid_before",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Suggestion {
    /// A payment, or an invoice's link. Either can be assigned.
    pub id: String,
    pub reasons: Vec<SuggestionReason>,
}

named! {
    /// The evidence by which a credit found its payment, or a reversal its credit.
    pub enum MatchedBy {
        /// The payment's order at the bank.
        BankOrder = "bank_order",
        /// The payment could be paid, and its payer had chosen a transfer.
        ChosenTransfer = "chosen_transfer",
        /// No other payment that fits could be paid.
        OpenPayment = "open_payment",
        /// The payment had ended, after its payer chose a transfer or signed from that account.
        LateTransfer = "late_transfer",
        /// The payment had ended, and nothing speaks for another.
        EndedPayment = "ended_payment",
        /// The payment's order has another debtor or date, but no other payment fits.
        OnlyPayment = "only_payment",
        /// It is one of several transfers that add up to the payment.
        Parts = "parts",
        /// It names several payments, and equals their sum.
        SeveralSymbols = "several_symbols",
        /// It brings back the money of a refund.
        ReturnedRefund = "returned_refund",
        /// The merchant assigned it.
        Assignment = "assignment",
        /// The reversal names the credit's sender.
        Sender = "sender",
        /// The reversal has the credit's symbol or reference.
        Symbol = "symbol",
    }
}

named! {
    /// Where an entry of a statement was read.
    #[derive(Default)]
    pub enum EntrySource {
        #[default]
        Citfin = "citfin",
        Fio = "fio",
        Gpc = "gpc",
        Camt052 = "camt.052",
        Camt053 = "camt.053",
        Camt054 = "camt.054",
    }
}

/// Whoever sent the money, as far as the statement says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Sender {
    pub name: Option<String>,
    pub account: Option<String>,
    pub bic: Option<String>,
}

/// Money on one of the merchant's accounts.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Credit {
    pub id: String,
    pub status: CreditStatus,
    /// Grows with every change. Of two events, the higher one is the later.
    pub version: u32,
    /// Set while it is matched, if the evidence was recorded.
    pub matched_by: Option<MatchedBy>,
    /// Set while it is unmatched.
    pub reason: Option<Reason>,
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
    /// A debit only where it is a reversal.
    pub direction: Direction,
    pub reversal: bool,
    /// The merchant's IBAN.
    pub account: Account,
    #[schemars(with = "String")]
    pub booking_date: Date,
    pub debtor: Sender,
    pub variable_symbol: Option<String>,
    pub message: Option<String>,
    /// The payments that it may be for. On a reversal, those whose money it may take back.
    pub candidates: Vec<String>,
    /// While it is unmatched, the same with their reasons and with invoices, the likeliest first.
    #[serde(default)]
    pub suggestions: Vec<Suggestion>,
    /// The payment that it settled, or was for until it was reversed. Of several, the first.
    pub payment: Option<String>,
    /// What it pays, or counts towards.
    pub allocations: Vec<Allocation>,
    /// The sum of its own executed refunds.
    #[schemars(with = "String")]
    pub refunded_amount: Decimal,
    /// What settles no payment, and is not being refunded.
    #[schemars(with = "String")]
    pub refundable_amount: Decimal,
    /// The entries that may have sent it back. Their sums are not refundable until a person decides.
    #[serde(default)]
    pub unexplained_debits: Vec<String>,
    /// On a reversal, the credit that it took back.
    pub reverses: Option<String>,
    /// The id of its entry, which has the bank's reference and the journal.
    #[serde(default)]
    pub entry: String,
    /// The credit that it may repeat.
    pub repeat_of: Option<String>,
    /// The first one to show it.
    pub source: EntrySource,
    pub created_at: Timestamp,
}

/// The money of a credit that belongs to one payment.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Allocation {
    /// A refund's id, if the credit brings that back.
    pub payment: String,
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Reconciliation {
    /// If not, it goes on in the background.
    pub finished: bool,
    pub accounts: Vec<AccountReconciliation>,
}

/// How far the reading of one account has come.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AccountReconciliation {
    pub iban: Account,
    /// Whether its last page has been read.
    pub finished: bool,
    /// The latest days that no reading has covered, and that the bank no longer shows.
    pub unread: Option<UnreadDays>,
    #[serde(flatten)]
    pub tally: Tally,
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct UnreadDays {
    #[schemars(with = "String")]
    pub from: Date,
    #[schemars(with = "String")]
    pub to: Date,
}

/// What the latest reading of an account has found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Tally {
    /// All entries read, known ones and debits too.
    pub entries: u64,
    pub new_credits: u64,
    pub settled: u64,
    pub unmatched: u64,
}
