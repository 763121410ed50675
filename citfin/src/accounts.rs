//! The account list (§2.9.1.6) and balances (§2.9.1.4).

use serde::{Deserialize, Serialize};
use shared::Debtor;

use crate::reply::Node;
use crate::{Client, Direction, Error, Method, Money, Secret, Transport};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Account {
    pub id: String,
    /// Absent for clients of Citfin Finanční trhy.
    pub iban: Option<String>,
    /// The number in its national form.
    pub number: Option<String>,
    pub currency: Option<String>,
    pub name: Option<String>,
    pub product: Option<String>,
    pub bank_code: Option<String>,
    pub bank_country: Option<String>,
    pub bic: Option<String>,
}

impl Account {
    fn read(node: Node<'_>) -> Result<Self, Error> {
        Ok(Self {
            id: node.required("id")?,
            iban: node
                .code("identification.iban")
                .map(|iban| iban.replace(' ', "")),
            number: node.text("identification.other|identification.other.identification"),
            currency: node.code("currency"),
            name: node.text("nameI18N|name18N"),
            product: node.text("productI18N|product18N"),
            bank_code: node.text("servicer.bankCode"),
            bank_country: node.code("servicer.countryCode"),
            bic: node.code("servicer.bic"),
        })
    }

    /// How an order names this account. `None` if the bank gave no number at all.
    pub fn debtor(&self) -> Option<Debtor> {
        Some(Debtor {
            number: self.iban.as_ref().or(self.number.as_ref())?.clone(),
            is_iban: self.iban.is_some(),
            currency: self.currency.clone(),
        })
    }
}

/// One of an account's balances.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Balance {
    /// CLAV is what can be spent, and CLBD what is booked.
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(flatten)]
    pub money: Money,
    /// A debit balance is an overdraft.
    pub direction: Direction,
    pub as_of: Option<String>,
}

impl Balance {
    fn read(node: Node<'_>) -> Result<Self, Error> {
        Ok(Self {
            kind: node
                .required("type.codeOrProprietary.code")?
                .to_ascii_uppercase(),
            money: node.money("amount").ok_or(Error::Unreadable("amount"))?,
            direction: node.direction()?,
            as_of: node.text("date.dateTime|date.date"),
        })
    }
}

impl<T: Transport> Client<'_, T> {
    /// The accounts that the consent covers. Without a page size the bank sends all (§1.1.4).
    pub async fn accounts(&self, token: &Secret) -> Result<Vec<Account>, Error> {
        let version = self.settings.profile.accounts_version.as_str();
        let request = self.request("accounts", Method::Get, &["api", version, "accounts"]);
        let reply = self.send_with_retries(&request.bearer(token)).await?;
        reply.root().list("accounts")?.map(Account::read).collect()
    }

    pub async fn balances(&self, token: &Secret, account_id: &str) -> Result<Vec<Balance>, Error> {
        let path = ["api", "v1", "accounts", account_id, "balance"];
        let request = self.request("balances", Method::Get, &path);
        let reply = self.send_with_retries(&request.bearer(token)).await?;
        reply.root().list("balances")?.map(Balance::read).collect()
    }
}
