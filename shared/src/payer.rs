//! What the widget and the edge say to each other.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::api::format::{Format, draft, text};
use crate::api::request;
use crate::{Draft, Failure, Field, Locale, Status, named};

/// The reply to `GET /pay/{id}/view`: all that a payer may see of a payment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "independent facts on the wire"
)]
pub struct View {
    pub status: Status,
    pub merchant: String,
    pub reference: Option<String>,
    pub locale: Locale,
    /// The order's details once there is one; else what this browser's payer entered; else the
    /// shop's. Names and messages have their own letters.
    pub details: Draft,
    /// The fields that the payer may fill in or change. Empty once there is an order.
    pub open: Vec<Field>,
    /// Today in Prague, as an ISO date.
    pub today: String,
    /// Whether Pay can still lead to a signature or, with `transfers_only`, to a transfer.
    pub payable: bool,
    /// The bank no longer lets us see the order. Going to `start` again can restore that.
    pub outcome_unknown: bool,
    /// The bank refused today's date, so `details` has the next business day.
    pub date_moved: bool,
    pub return_url: Option<String>,
    /// Why the last attempt did not go through.
    pub failure: Option<Failure>,
    /// The field that `failure` is about.
    pub failed_field: Option<Field>,
    /// Whether the asking page may post to `details`. If not, the form is on the hosted page.
    pub may_collect: bool,
    /// Present only on the hosted page, in the browser that gave the bank's consent.
    pub consent: Option<Consent>,
    /// Whether "Pay from another bank" is on offer, through `POST /pay/{id}/transfer`.
    pub may_transfer: bool,
    /// Whether a payer has chosen it, so that money may be on its way whatever the status says.
    pub transfer_chosen: bool,
    /// Present once it is chosen, for as long as it is on offer.
    pub instructions: Option<Instructions>,
    /// The bank took the money back after it had arrived.
    pub reversed: bool,
    /// The merchant is the one who pays here, back to a customer.
    pub refund: bool,
    /// The edge has no bank to sign at, so Pay leads to the transfer.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub transfers_only: bool,
    /// The shop wants the transfer offered before Citfin.
    #[serde(default)]
    pub transfer_first: bool,
    #[serde(default)]
    pub auto_return: bool,
    /// The payer says whose account the money goes to.
    #[serde(default)]
    pub free_recipient: bool,
    /// The operator has switched the merchant off, so the view has no way to pay and no account.
    #[serde(default)]
    pub merchant_disabled: bool,
    /// Absent where there is no bank, since nobody then initiates a payment.
    #[serde(default)]
    pub provider: Option<Provider>,
    /// The bank's name for the order, once it has been signed.
    #[serde(default)]
    pub order_id: Option<String>,
    /// The link that it was made from.
    #[serde(default)]
    pub link_url: Option<String>,
    /// It pays an invoice, which takes money on any day.
    #[serde(default)]
    pub invoice: bool,
    /// As an ISO date. The payment can still be paid after it.
    #[serde(default)]
    pub due_date: Option<String>,
    /// The part of the sum that has arrived, while it is not paid in full.
    #[serde(default)]
    pub received: Option<String>,
    /// The sum that the shop has sent back.
    #[serde(default)]
    pub refunded: Option<String>,
    /// The shop has sent back all that was paid.
    #[serde(default)]
    pub fully_refunded: bool,
    /// Money with its symbol has come, and waits for a person at the shop.
    #[serde(default)]
    pub under_review: bool,
    /// A code of it or of its link was given out before, and may have been paid.
    #[serde(default)]
    pub follows_transfer: bool,
    /// A payer was sent to sign its order, and the bank has not said what they did.
    #[serde(default)]
    pub may_be_signed: bool,
    /// Whether `POST /pay/{id}/reopen` can let the payer type another amount.
    #[serde(default)]
    pub may_reopen: bool,
    /// A debit on the merchant's statement looks like this refund.
    #[serde(default)]
    pub may_be_debited: bool,
    /// The merchant has said that this refund was never sent.
    #[serde(default)]
    pub unsent: bool,
}

impl View {
    /// Whether the payer has done their part, and the shop wants them back without a press.
    pub fn returns_payer(&self) -> bool {
        let is_done = matches!(
            self.status,
            Status::Authorized | Status::Executed | Status::Settled
        );
        self.auto_return && is_done && !self.reversed && !self.outcome_unknown
    }

    /// Whether a transfer may yet settle it, which can happen after it has ended.
    pub const fn awaits_transfer(&self) -> bool {
        let is_paid = matches!(self.status, Status::Executed | Status::Settled);
        !is_paid && (self.transfer_chosen || self.under_review)
    }
}

/// The firm that initiates payments at the bank: the operator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "PaymentProvider")]
pub struct Provider {
    pub name: String,
    /// Of its head office.
    pub address: Option<String>,
    pub contact: Option<String>,
    /// The competent authority, with its contact details.
    pub supervisor: Option<String>,
    pub terms_url: Option<String>,
    pub privacy_url: Option<String>,
}

named! {
    /// How a connection reads the merchant's statement.
    pub enum StatementReading {
        /// Twice a minute while a payer waits.
        Live = "live",
        Daily = "daily",
    }
}

named! {
    /// The format of a code for a SEPA transfer to a Czech account, which has both.
    pub enum QrFormat {
        Epc = "epc",
        /// The one that Slovak banks' apps read.
        PayBySquare = "pay_by_square",
    }
}

/// What a payer needs, beside the payment's details, to send the money themselves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Instructions {
    /// The day in Prague on which the shop stops waiting, as an ISO date.
    pub until: String,
    /// The text by which a SEPA or foreign transfer is recognised, for its message. A domestic one
    /// has symbols for that.
    pub reference: Option<String>,
    /// The part of the sum that has arrived. The view's amount is then the rest, which can only be
    /// paid by transfer.
    pub received: Option<String>,
    /// The same code is at `/pay/{id}/qr.png`, for saving and sharing.
    pub qr: Option<Qr>,
    /// The same transfer for a Slovak bank's app, where `qr` is an EPC code.
    #[serde(default)]
    pub pay_by_square: Option<Qr>,
    /// Absent where no connection reads this account in this currency.
    #[serde(default)]
    pub reading: Option<StatementReading>,
    /// The ledger has yet to say how the account is read.
    #[serde(default)]
    pub reading_unknown: bool,
}

/// A QR code as an SVG path of dark modules, on a square of `size` with its quiet zone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Qr {
    pub size: u32,
    pub path: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Consent {
    /// Empty when the bank did not list them. The payer then types the account.
    pub accounts: Vec<PayerAccount>,
    /// The id, or the typed number, of the account last tried.
    pub chosen: Option<String>,
    /// The bank says that `chosen` holds too little. Authorizing with it again goes on regardless.
    pub low_funds: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PayerAccount {
    pub id: String,
    pub name: Option<String>,
    /// As its owner knows it.
    pub number: String,
    pub currency: Option<String>,
}

request! {
    /// The body of `POST /pay/{id}/details`, `/authorize` and `/transfer`. Only `authorize` reads
    /// `account`, and it keeps the earlier `details` where those are absent.
    pub struct Submission {
        /// The payer's account: its id, or its number where none are listed.
        account: String = text(255),
        /// What `collect` left open, under names such as `creditor.account`.
        details: Draft = draft(),
    }
}

/// The reply to the first two: where the top-level page goes next. `/transfer` gives a [`View`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Redirect {
    pub redirect_url: String,
}

/// The part of a problem document that the widget reads.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Refusal {
    pub code: String,
    #[serde(default)]
    pub errors: Vec<FieldProblem>,
}

/// One entry of a problem document's `errors`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct FieldProblem {
    pub field: String,
    pub code: String,
    pub message: String,
}
