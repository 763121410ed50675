//! `paybybank refund`

use serde_json::Value;
use shared::api::{CreateRefund, MarkSent, RefundCreditorParams, Request};
use shared::{Canonical, Currency};

use super::Group;
use super::events::Events;
use super::metadata::Metadata;
use super::payment;
use crate::edge::{Edge, Idempotency, MerchantAuth};
use crate::failure::{Failure, Result};
use crate::listing::{self, ListFilter};
use crate::output::{Format, View};
use crate::{terminal, typed};

pub const EXAMPLES: &str = "\
Examples:
  paybybank refund create pay_…
  paybybank refund create pay_… --amount 250,50 --message 'Returned goods'
  paybybank refund list --payment pay_…";

pub(super) const REFUND: View = View {
    columns: &[
        ("ID", "id"),
        ("STATUS", "status"),
        ("AMOUNT", "amount"),
        ("CURRENCY", "currency"),
        ("PAYMENT", "refund_of"),
        ("CREATED", "created_at"),
    ],
    csv_header: "\
        id,url,status,refund_of,amount,currency,kind,reference,message,creditor.account,\
        creditor.iban,creditor.name,creditor.bic,execution_date,created_at,updated_at,expires_at,\
        bank_order_id,last_error.code,outcome_unknown,metadata",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Prepare a refund, and print the URL where the merchant signs it
    #[command(after_help = EXAMPLES)]
    Create(Box<New>),
    /// List refunds
    List {
        /// Every refund of this payment or credit, and no others
        #[arg(long, value_name = "ID")]
        #[arg(conflicts_with_all = ["status", "reference", "from", "to", "limit", "cursor"])]
        payment: Option<String>,
        #[command(flatten)]
        filter: ListFilter,
    },
    /// Show a refund
    Show(Id),
    /// Cancel a refund that is not signed yet
    Cancel(Id),
    /// Say that you have sent a refund from your bank
    MarkSent {
        #[command(flatten)]
        refund: Id,
        /// The debit that has sent it, ent_…, if that is on a statement already
        #[arg(long, value_name = "ID")]
        entry: Option<String>,
    },
    /// Undo mark-sent, or free a refund from a debit that is not its own
    MarkUnsent(Id),
    #[command(flatten)]
    Events(Events),
}

#[derive(clap::Args)]
pub struct Id {
    /// The refund, ref_…
    id: String,
}

#[derive(clap::Args)]
pub struct New {
    /// The payment, pay_…, or a credit that pays nothing, cre_…
    #[arg(value_name = "ID")]
    payment: String,
    /// In the payment's currency, or in --currency [default: all that is not refunded yet]
    #[arg(long, allow_negative_numbers = true)]
    amount: Option<String>,
    /// That of the money that came. Needed where that is not the payment's own
    #[arg(long, value_name = "CODE", value_parser = typed::currency)]
    currency: Option<Currency>,
    /// Your own name for it
    #[arg(long, value_name = "TEXT")]
    reference: Option<String>,
    /// The message for the payer
    #[arg(long, value_name = "TEXT")]
    message: Option<String>,
    /// The customer's account, where the bank did not name it or the money came through somebody else
    #[arg(long, value_name = "ACCOUNT")]
    creditor_account: Option<String>,
    /// The account that paid, if --creditor-account is to get the money in its place
    #[arg(long, value_name = "ACCOUNT", requires = "creditor_account")]
    in_place_of: Option<String>,
    /// An unexplained debit, ent_…, that has sent this money already
    #[arg(long, value_name = "ID")]
    entry: Option<String>,
    /// The payer's name, which a SEPA or foreign refund needs
    #[arg(long, value_name = "NAME")]
    creditor_name: Option<String>,
    /// The payer's bank, where it is not known
    #[arg(long, value_name = "BIC")]
    creditor_bic: Option<String>,
    /// Where the signer goes afterwards
    #[arg(long, value_name = "URL")]
    return_url: Option<String>,
    /// How long it waits to be signed, from 10s to 30d [default: 7d]
    #[arg(long, value_name = "TIME", value_parser = typed::seconds)]
    expires_in: Option<i64>,
    /// The signer's language: cs, sk or en [default: the payment's]
    #[arg(long)]
    locale: Option<String>,
    #[command(flatten)]
    metadata: Metadata,
    #[command(flatten)]
    idempotency: Idempotency,
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        match self.command {
            Command::Create(new) => new.run(edge, format),
            Command::List {
                payment: Some(id), ..
            } => {
                let refunds =
                    listing::fetch_all(edge, &["v1", collection_of(&id), &id, "refunds"])?;
                format.list(&REFUND, &refunds)
            }
            Command::List {
                payment: None,
                filter,
            } => filter.print(edge, &["v1", "refunds"], &REFUND, format),
            Command::Events(events) => events.run(edge, "refunds", format),
            Command::Show(Id { id }) => format.record(&REFUND, &edge.get(&["v1", "refunds", &id])?),
            Command::MarkSent { refund, entry } => {
                let path = ["v1", "refunds", &refund.id, "mark-sent"];
                format.record(&REFUND, &edge.post(&path, &MarkSent { entry })?)
            }
            Command::MarkUnsent(Id { id }) => {
                format.record(&REFUND, &edge.act(&["v1", "refunds", &id, "mark-unsent"])?)
            }
            Command::Cancel(Id { id }) => payment::cancel(edge, "refunds", &id, &REFUND, format),
        }
    }
}

fn collection_of(id: &str) -> &'static str {
    if id.starts_with("cre_") {
        "credits"
    } else {
        "payments"
    }
}

impl New {
    pub(super) fn run(self, edge: &Edge, format: Format) -> Result {
        let refund = self.create(edge)?;
        format.record(&REFUND, &refund)?;
        if refund["status"] == "open" {
            terminal::hint(&[
                "No money moves until you open the url, and sign or scan its code at your bank.",
            ]);
        }
        Ok(())
    }

    fn create(self, edge: &Edge) -> Result<Value> {
        let amount = self.amount.map(|text| {
            if let Some(currency) = self.currency {
                return typed::amount(&text, currency);
            }
            let payment = edge.get(&["v1", collection_of(&self.payment), &self.payment])?;
            let currency = typed::currency(payment["currency"].as_str().unwrap_or_default());
            typed::amount(
                &text,
                currency.map_err(|_| Failure::failed("The payment is not paid."))?,
            )
        });
        let creditor = RefundCreditorParams {
            account: self.creditor_account,
            in_place_of: self.in_place_of,
            name: self.creditor_name,
            bic: self.creditor_bic,
        };
        let request = CreateRefund {
            amount: amount.transpose()?,
            currency: self.currency.as_ref().map(Currency::to_text),
            creditor: creditor.non_empty(),
            entry: self.entry,
            message: self.message,
            reference: self.reference,
            return_url: self.return_url,
            locale: self.locale,
            metadata: self.metadata.joined(),
            expires_in: self.expires_in,
        };
        let path = ["v1", collection_of(&self.payment), &self.payment, "refunds"];
        edge.create(&path, &request, self.idempotency)
    }
}
