//! A payment or a refund, as the merchant API and the webhooks show it.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Collect;
use crate::payer::FieldProblem;
use crate::time::Timestamp;
use crate::{
    Amount, BankText, Bic, ChargeBearer, Country, Currency, CurrencyCode, Date, Failure, Field,
    Kind, Locale, Money, Priority, Status, Symbols, named,
};

/// A detail that the payer fills in is null until there is an order.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "independent facts on the wire"
)]
pub struct Payment {
    pub id: String,
    /// The hosted page.
    pub url: String,
    pub status: Status,
    /// Rises with each change. Of two copies, trust the higher.
    pub version: u32,
    pub kind: Option<Kind>,
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
    pub reference: Option<String>,
    pub message: Option<String>,
    pub symbols: Symbols,
    pub creditor: Creditor,
    pub end_to_end_id: Option<BankText>,
    pub priority: Priority,
    /// The date of the order, once there is one.
    #[schemars(with = "Option<String>")]
    pub execution_date: Option<Date>,
    pub charge_bearer: Option<ChargeBearer>,
    #[schemars(with = "Option<String>")]
    pub due_date: Option<Date>,
    /// Its due date has passed, and it can still be paid.
    #[serde(default)]
    pub overdue: bool,
    /// Null once the payer's data is erased.
    pub customer: Option<Customer>,
    pub collect: Vec<Collect>,
    pub return_url: Option<String>,
    /// Whether a payer who has paid is sent to `return_url` without a press.
    pub auto_return: bool,
    pub locale: Locale,
    pub metadata: Map<String, Value>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    pub expires_at: Timestamp,
    /// The bank's name for the order.
    pub bank_order_id: Option<String>,
    /// Why the last attempt did not go through.
    pub last_error: Option<LastError>,
    /// Unsigned orders that the bank may hold because its reply was lost. None is ever offered.
    pub orphan_orders: u32,
    /// A cancellation is waiting for the bank.
    pub cancel_requested: bool,
    /// The bank no longer shows us the order, so it may be paid whatever the status says.
    pub outcome_unknown: bool,
    /// Whether the payer may pay by transfer from another bank.
    pub transfer: bool,
    /// Whether the transfer is offered before Citfin.
    pub transfer_first: bool,
    /// Whether a payer has chosen the transfer.
    pub transfer_chosen: bool,
    /// Null unless the payment can be paid by scanning now.
    pub qr: Option<Qr>,
    /// The credit that settled it. On a refund, the one that brought its money back.
    pub credit: Option<String>,
    /// The money that has been seen for it and not taken back, in its currency.
    #[schemars(with = "String")]
    pub amount_received: Decimal,
    /// The same in the currency that it came in, which is another if a person assigned it so.
    pub received: Option<Money>,
    /// A transfer with its symbol has come, and waits for a person. Its page asks for no money.
    #[serde(default)]
    pub under_review: bool,
    /// The money came after the payment had failed, been cancelled or expired.
    pub late: bool,
    /// The bank took the money back after it had arrived. On a refund, its money came back, or
    /// the merchant said that it was never sent.
    pub reversed: bool,
    /// The sum of the executed refunds.
    #[schemars(with = "Option<String>")]
    pub refunded_amount: Option<Decimal>,
    /// What is left after all refunds that are done or under way. Null until the payment is paid.
    #[schemars(with = "Option<String>")]
    pub refundable_amount: Option<Decimal>,
    /// The entries that may have sent back its money, or may have sent this refund. Their sums are
    /// not refundable until a person decides.
    #[serde(default)]
    pub unexplained_debits: Vec<String>,
    /// On a refund, the payment or the credit that it pays back.
    pub refund_of: Option<String>,
    /// On a refund to another account than the one that paid, that one.
    pub in_place_of: Option<String>,
    /// On a refund, the entry that has sent it.
    pub debit: Option<String>,
    /// On a refund, whether the merchant has said that it is sent.
    #[serde(default)]
    pub marked_sent: bool,
    /// The link that it was made from.
    pub link: Option<String>,
    /// Doubts that did not stop the payment from being made.
    pub warnings: Vec<FieldProblem>,
    pub timeline: Vec<TimelineEntry>,
}

impl Payment {
    /// Whether its money was sent and has not been taken back. A refund does not change that.
    pub const fn is_paid(&self) -> bool {
        matches!(self.status, Status::Executed | Status::Settled) && !self.reversed
    }

    /// How much of its money has gone back. To send back an excess refunds none of the order.
    pub fn refunded_share(&self) -> RefundedShare {
        let asked = self.amount.map(Amount::decimal).unwrap_or_default();
        let is_own = |it: &&Money| it.currency.payable() == self.currency;
        let paid = self.received.as_ref().map_or(asked, |it| it.amount);
        let asked = self.received.iter().all(|it| is_own(&it)).then_some(asked);
        RefundedShare::of(asked, paid, self.refunded_amount.unwrap_or_default())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RefundedShare {
    None,
    Part,
    All,
}

impl RefundedShare {
    /// `asked` is `None` if the money came in another currency.
    pub fn of(asked: Option<Decimal>, paid: Decimal, refunded: Decimal) -> Self {
        match paid - refunded {
            _ if refunded.is_zero() => Self::None,
            kept if kept <= Decimal::ZERO => Self::All,
            kept if asked.is_some_and(|asked| kept >= asked) => Self::None,
            _ => Self::Part,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Customer {
    pub name: Option<String>,
    pub email: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Qr {
    /// QR Platba for a domestic payment. For SEPA, PAY by square to a Slovak account, else EPC.
    pub payload: String,
    pub svg_url: String,
    pub png_url: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Creditor {
    /// The Czech form for a Czech account, else the IBAN, else the number as it was given.
    pub account: Option<String>,
    pub iban: Option<String>,
    pub name: Option<String>,
    pub bic: Option<Bic>,
    pub address: Option<Address>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Address {
    pub street: Option<String>,
    pub building_number: Option<String>,
    pub town: Option<String>,
    pub post_code: Option<String>,
    pub country: Option<Country>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct LastError {
    pub code: Failure,
    /// What the payer was told, in English.
    pub message: String,
    pub field: Option<Field>,
    pub bank_code: Option<String>,
    /// The bank's own reason, where its code is NARR. It is for the shop, not for the payer.
    pub bank_message: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TimelineEntry {
    pub at: Timestamp,
    #[serde(rename = "type")]
    pub kind: TimelineEvent,
    pub detail: Option<String>,
}

named! {
    /// What a line of the timeline tells of.
    pub enum TimelineEvent as "Happening" {
        Created = "created",
        ConsentGiven = "consent_given",
        OrderCreated = "order_created",
        OrderUnconfirmed = "order_unconfirmed",
        OrderDeleted = "order_deleted",
        DateMoved = "date_moved",
        SigningStarted = "signing_started",
        AttemptFailed = "attempt_failed",
        CancelRequested = "cancel_requested",
        StatusChanged = "status_changed",
        UnknownBankStatus = "unknown_bank_status",
        OutcomeUnknown = "outcome_unknown",
        OutcomeKnown = "outcome_known",
        TransferChosen = "transfer_chosen",
        /// A payer has asked to change the amount that they typed.
        Reopened = "reopened",
        PartReceived = "part_received",
        PartRemoved = "part_removed",
        Reversed = "reversed",
        /// A refund's debit is on the merchant's statement.
        DebitSeen = "debit_seen",
        /// The merchant said that a refund is sent.
        MarkedSent = "marked_sent",
        /// The merchant took that back, or said that its debit was another's.
        MarkedUnsent = "marked_unsent",
        Overdue = "overdue",
        RefundRequested = "refund_requested",
        RefundChanged = "refund_changed",
        PayerDataErased = "payer_data_erased",
    }
}

/// It leaves out the payer's account.
#[derive(Debug, Serialize, JsonSchema)]
pub struct BankOrder {
    pub id: String,
    pub instruction_id: Option<String>,
    /// DMCT, ESCT, XBCT, EXCT or NXCT.
    pub service_level: Option<String>,
    #[schemars(with = "Option<String>")]
    pub amount: Option<Decimal>,
    pub currency: Option<CurrencyCode>,
    #[schemars(with = "Option<String>")]
    pub execution_date: Option<Date>,
    /// The bank's code, such as ACTC, if it gives one here.
    pub status: Option<String>,
}
