//! The merchant that banks here, whose account the command line names.

use std::str::FromStr;

use anyhow::{Context, ensure};

use super::payers::{MERCHANT_WITHOUT_IBAN, PAYERS};
use super::{Account, Currency, CzechAccount, Payer, parse_iban};
use crate::language::Text;

pub const MERCHANT_ACCOUNT_ID: &str = "shop-main";

#[derive(Clone)]
pub struct MerchantAccount {
    iban: String,
    /// The Czech number, or a foreign IBAN's BBAN.
    number: String,
}

impl FromStr for MerchantAccount {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let text = text.replace(' ', "").to_ascii_uppercase();
        let iban = CzechAccount::parse(&text).map_or(text, |number| number.iban());
        parse_iban(&iban).context("neither an IBAN nor a Czech account number")?;
        let number = CzechAccount::from_iban(&iban)
            .map_or_else(|| iban[4..].to_owned(), |number| number.to_string());
        let mut taken = PAYERS
            .iter()
            .chain([&MERCHANT_WITHOUT_IBAN])
            .flat_map(|payer| payer.accounts);
        ensure!(
            !taken.any(|account| account.has_number(&number)),
            "a test payer has this account"
        );
        Ok(Self { iban, number })
    }
}

impl MerchantAccount {
    /// Leaked, once for each start, so that the merchant lives as long as the test payers do.
    pub(super) fn client(&self) -> &'static Payer {
        let account = Account {
            id: MERCHANT_ACCOUNT_ID,
            iban: Some(self.iban.clone().leak()),
            number: self.number.clone().leak(),
            listed_in_parts: false,
            currency: Currency::Czk,
            multi_currency: true,
            opening_balance: 1_000_000,
        };
        Box::leak(Box::new(Payer {
            id: "shop",
            name: "Demo merchant",
            label: Text("Demo merchant", "Ukázkový obchodník"),
            description: Text(
                "Receives the payments and pays refunds, in every currency.",
                "Přijímá platby a vrací peníze, ve všech měnách.",
            ),
            always_rejected: false,
            accounts: vec![account].leak(),
        }))
    }
}
