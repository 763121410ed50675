//! What the ledger knows of payments and refunds. Their own records hold the truth.

use std::ops::Not;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{Matching, Overpayment};
use shared::time::Millis;
use shared::{Account, CurrencyCode, Date, Details, Money, Status, Symbol, date};

use crate::match_key::{self, grouping};
use crate::party::Customer;
use crate::remittance::mentioned_keys;

pub const LINK_PREFIX: &str = "link_";
pub const PAYMENT_PREFIX: &str = "pay_";
pub const REFUND_PREFIX: &str = "ref_";

/// What the matcher knows of a payment or an invoice. It is stored, so fields are only ever added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Candidate {
    pub id: String,
    pub key: String,
    #[serde(flatten)]
    pub money: Money,
    /// The part of that sum which it holds.
    #[serde(default)]
    pub received: Decimal,
    pub specific_symbol: Option<Symbol>,
    pub created_on: Date,
    /// Whether its payer signed an order or asked for the transfer details.
    pub is_awaited: bool,
    pub is_settled: bool,

    pub status: Status,
    #[serde(default)]
    pub is_reversed: bool,
    /// The day on which it failed, expired or was cancelled.
    #[serde(default)]
    pub ended_on: Option<Date>,
    #[serde(default)]
    pub order: Option<CandidateOrder>,
    #[serde(default)]
    pub created_at: Millis,
    /// Its due date, or else the day for which the shop asked it to be sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_on: Option<Date>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reversed_on: Option<Date>,
    /// Whether it stands for an invoice that was switched off on `ended_on`.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_withdrawn: bool,
    /// Whether it stands for an invoice, as a snapshot finds out.
    #[serde(skip)]
    pub is_invoice: bool,
    /// Whether a debit may have sent its money back.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub has_unexplained_debit: bool,
    /// The link that it was made from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<String>,
    /// Absent once the payer's data is erased.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub customer: Option<Customer>,
    /// The keys of the other numbers in its own message and reference, which its payer may copy.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub own_numbers: Vec<String>,
    /// That of its end-to-end id, where this is its key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grouping: Option<String>,

    /// Where the money that it holds came from. The ledger adds this and what follows to a snapshot.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub funds: Vec<Funds>,
    #[serde(default, skip_serializing_if = "Decimal::is_zero")]
    pub tolerance: Decimal,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub settles_with_excess: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Funds {
    pub sender: Option<Account>,
    pub booked_on: Date,
}

/// A debit that looks like a refund and completes none, as a payment, a refund or a credit holds it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UnexplainedDebit {
    /// Its entry's id.
    pub id: String,
    pub money: Money,
    /// The sum before the bank converted it.
    pub sent: Option<Money>,
    /// Whether a refund records it only by naming it, since it may be a second sending, another
    /// payment's refund or no refund at all.
    pub must_be_named: bool,
}

impl UnexplainedDebit {
    /// `None` if its worth in that currency is not known.
    pub fn sum_in(&self, currency: &CurrencyCode) -> Option<Decimal> {
        let mut forms = [&self.money].into_iter().chain(&self.sent);
        Some(forms.find(|it| it.currency == *currency)?.amount)
    }

    /// What is left of a sum if these debits have sent some of it back. One of unknown worth may
    /// have sent it all.
    pub fn deduct(debits: &[Self], left: Decimal, currency: &CurrencyCode) -> Decimal {
        let sums = debits.iter().map(|it| it.sum_in(currency).unwrap_or(left));
        in_scale_of(left, (left - sums.sum::<Decimal>()).max(Decimal::ZERO))
    }

    /// Puts one in the place of that with its id, or removes that.
    pub fn replace(debits: &mut Vec<Self>, id: &str, new: Option<Self>) {
        debits.retain(|it| it.id != id);
        debits.extend(new);
        debits.sort_by(|one, other| one.id.cmp(&other.id));
    }
}

/// An order that the bank has not ended, signed as far as we know or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CandidateOrder {
    /// Absent once the payer's data is erased.
    pub debtor: Option<Account>,
    pub execution_date: Date,
    #[serde(default)]
    pub placed_at: Option<Millis>,
}

/// What the ledger knows of a refund, to recognise its debit, and its money if that comes back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct RefundRow {
    pub id: String,
    /// The payment or the credit that it pays back.
    pub refund_of: String,
    pub money: Money,
    /// The merchant's account.
    pub debtor: Option<Account>,
    /// Absent once the payer's data is erased.
    pub creditor: Option<Account>,
    pub variable_symbol: Option<String>,
    pub status: Status,
    /// Its order's date, or else its debit's.
    pub sent_on: Option<Date>,
    pub is_returned: bool,
    /// Absent in an earlier release's row, if it could only be signed at Citfin.
    #[serde(default)]
    pub code: Option<RefundCode>,
    /// Whether only the merchant's word says that it is sent.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_marked_sent: bool,
    /// Whether the merchant has said that it was not sent after all.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub is_unsent: bool,
    /// Whether it was made to record a debit that the merchant names.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub records_debit: bool,
    /// The ids of the entries that were unexplained at its making, and that it did not record.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_debits: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redirection: Option<Redirection>,
}

/// The merchant's decision that a refund goes to another account than the one that paid.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Redirection {
    /// The account that paid. Absent once the payer's data is erased.
    pub sender: Option<Account>,
    /// The id of the key that asked for it.
    pub key: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RefundCode {
    pub created_on: Date,
    /// The day on which it failed, expired or was cancelled.
    pub ended_on: Option<Date>,
    pub is_shown: bool,
    /// The id of the debit that has sent it.
    pub debit: Option<String>,
}

impl RefundRow {
    /// Whether its money has left, and has not come back.
    pub const fn is_sent(&self) -> bool {
        matches!(self.status, Status::Authorized | Status::Executed) && !self.is_returned
    }

    pub fn debit(&self) -> Option<&String> {
        self.code.as_ref()?.debit.as_ref()
    }

    /// Whether the merchant may still send it, or may have without our knowing.
    pub const fn is_unconfirmed(&self) -> bool {
        self.is_unsent || !matches!(self.status, Status::Authorized | Status::Executed)
    }

    /// Whether an entry has its creditor, and whether it has its symbol, where both say.
    pub fn agreement(&self, party: Option<&Account>, symbol: Option<&String>) -> [Option<bool>; 2] {
        let (parties, symbols) = (
            self.creditor.as_ref().zip(party),
            self.variable_symbol.as_ref().zip(symbol),
        );
        [
            parties.and_then(|(one, other)| one.is_same_as(other)),
            symbols.map(|(one, other)| one == other),
        ]
    }
}

impl Candidate {
    /// One that is open, and of which nothing else is known. `None` if no money could find it.
    pub fn new(
        id: &str,
        details: &Details,
        reference: Option<&str>,
        created_at: Millis,
    ) -> Option<Self> {
        let (key, account) = (match_key::of_payment(details)?, details.account.as_ref()?);
        let texts = [details.message.as_deref(), reference]
            .into_iter()
            .flatten();
        let numbers = texts.flat_map(|it| mentioned_keys(account, it));
        let id_as_key = details.end_to_end_id.as_ref();
        let id_as_key = id_as_key.filter(|_| match_key::symbol_in(&key).is_none());
        Some(Self {
            id: id.to_owned(),
            own_numbers: numbers.filter(|it| *it != key).collect(),
            grouping: id_as_key.and_then(|it| grouping(it.as_str())),
            key,
            money: details.money()?,
            received: Decimal::ZERO,
            specific_symbol: details.specific_symbol.clone(),
            created_on: date::in_prague(created_at),
            is_awaited: false,
            is_settled: false,
            status: Status::Open,
            is_reversed: false,
            ended_on: None,
            order: None,
            created_at,
            due_on: None,
            reversed_on: None,
            is_withdrawn: false,
            is_invoice: false,
            has_unexplained_debit: false,
            link: None,
            customer: None,
            funds: Vec::new(),
            tolerance: Decimal::ZERO,
            settles_with_excess: false,
        })
    }

    /// Takes its merchant's settings.
    pub fn apply(&mut self, matching: &Matching) {
        self.tolerance = matching.tolerance_for(&self.money);
        self.settles_with_excess = matching.overpayment == Overpayment::Settle;
    }

    /// `None` where the shop has not said enough.
    pub fn has_customer_of(&self, other: &Self) -> Option<bool> {
        self.customer.as_ref()?.is_same_as(other.customer.as_ref()?)
    }

    pub fn due(&self) -> Decimal {
        self.money.amount - self.received
    }
}

/// A sum with at least the decimal places of `paid`.
pub fn in_scale_of(paid: Decimal, mut sum: Decimal) -> Decimal {
    sum.rescale(paid.scale().max(sum.scale()));
    sum
}
