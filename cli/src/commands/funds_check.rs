//! `paybybank connection check-funds`

use shared::api::{CardMerchantParams, CardParams, CheckFunds, Request};
use shared::{Canonical, Currency};

use crate::edge::Edge;
use crate::failure::Result;
use crate::output::{Format, View};
use crate::typed;

pub(super) const ANSWER: View = View {
    columns: &[],
    csv_header: "sufficient",
};

#[derive(clap::Args)]
pub struct FundsCheck {
    /// The connection, con_…
    id: String,
    /// The account's id or IBAN
    #[arg(long)]
    account: String,
    /// Such as 1245.44 or '1 245,44'
    #[arg(long, allow_negative_numbers = true)]
    amount: String,
    /// Such as CZK or EUR
    #[arg(long, value_name = "CODE", value_parser = typed::currency)]
    currency: Currency,
    #[command(flatten)]
    purchase: Purchase,
}

#[derive(clap::Args)]
#[command(next_help_heading = "For a card issuer")]
struct Purchase {
    /// The name on the card
    #[arg(long, value_name = "NAME")]
    card_holder_name: Option<String>,
    /// The card's number, with its middle hidden
    #[arg(long, value_name = "PAN")]
    card_masked_pan: Option<String>,
    /// The merchant that takes the card
    #[arg(long, value_name = "ID")]
    merchant_id: Option<String>,
    /// Its type
    #[arg(long, value_name = "TYPE")]
    merchant_type: Option<String>,
    /// Its short name
    #[arg(long, value_name = "NAME")]
    merchant_short_name: Option<String>,
    /// Its name as on the receipt
    #[arg(long, value_name = "NAME")]
    merchant_common_name: Option<String>,
    /// Its address
    #[arg(long, value_name = "TEXT")]
    merchant_address: Option<String>,
    /// Its country, in two letters
    #[arg(long, value_name = "CODE")]
    merchant_country: Option<String>,
    /// Its category, after ISO 18245
    #[arg(long, value_name = "MCC")]
    merchant_category_code: Option<String>,
    /// How the card's holder was authenticated, such as NPIN
    #[arg(long, value_name = "CODE")]
    authentication_method: Option<String>,
}

impl FundsCheck {
    pub fn run(self, edge: &Edge, format: Format) -> Result {
        let purchase = self.purchase;
        let card = CardParams {
            holder_name: purchase.card_holder_name,
            masked_pan: purchase.card_masked_pan,
        };
        let merchant = CardMerchantParams {
            id: purchase.merchant_id,
            r#type: purchase.merchant_type,
            short_name: purchase.merchant_short_name,
            common_name: purchase.merchant_common_name,
            address: purchase.merchant_address,
            country: purchase.merchant_country,
            category_code: purchase.merchant_category_code,
        };
        let request = CheckFunds {
            account: Some(self.account),
            currency: Some(self.currency.to_text()),
            amount: Some(typed::amount(&self.amount, self.currency)?),
            authentication_method: purchase.authentication_method,
            card: card.non_empty(),
            merchant: merchant.non_empty(),
        };
        let path = ["v1", "connections", &self.id, "funds-checks"];
        format.record(&ANSWER, &edge.post(&path, &request)?)
    }
}
