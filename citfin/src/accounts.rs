//! The account list (§2.9.1.6) and balances (§2.9.1.4).

use shared::{Balance, BankAccount, Secret};

use crate::reply::Node;
use crate::{Client, Error, Method, Transport};

fn account(node: Node<'_>) -> Result<BankAccount, Error> {
    Ok(BankAccount {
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

fn balance(node: Node<'_>) -> Result<Balance, Error> {
    Ok(Balance {
        kind: node
            .required("type.codeOrProprietary.code")?
            .to_ascii_uppercase(),
        money: node.money("amount").ok_or(Error::Unreadable("amount"))?,
        direction: node.direction()?,
        as_of: node.text("date.dateTime|date.date"),
    })
}

impl<T: Transport> Client<'_, T> {
    /// The accounts that the consent covers. Without a page size the bank sends all (§1.1.4).
    pub async fn accounts(&self, token: &Secret) -> Result<Vec<BankAccount>, Error> {
        let version = self.settings.profile.accounts_version.as_str();
        let request = self.request("accounts", Method::Get, &["api", version, "accounts"]);
        let reply = self.send_with_retries(&request.bearer(token)).await?;
        reply.root().list("accounts")?.map(account).collect()
    }

    pub async fn balances(&self, token: &Secret, account_id: &str) -> Result<Vec<Balance>, Error> {
        let path = ["api", "v1", "accounts", account_id, "balance"];
        let request = self.request("balances", Method::Get, &path);
        let reply = self.send_with_retries(&request.bearer(token)).await?;
        reply.root().list("balances")?.map(balance).collect()
    }
}
