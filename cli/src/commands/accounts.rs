//! `paybybank accounts` and `paybybank balances`

use serde_json::Value;
use shared::{Account, Iban};

use crate::edge::{Edge, MerchantAuth};
use crate::failure::{Failure, Result};
use crate::output::{Format, View};
use crate::{listing, typed};

pub(super) const ACCOUNT: View = View {
    columns: &[
        ("ID", "id"),
        ("IBAN", "iban"),
        ("NUMBER", "number"),
        ("CURRENCY", "currency"),
        ("NAME", "name"),
    ],
    csv_header: "id,iban,number,currency,name,product,bank_code,bank_country,bic",
};
pub(super) const BALANCE: View = View {
    columns: &[
        ("ACCOUNT", "account"),
        ("TYPE", "type"),
        ("AMOUNT", "signed_amount"),
        ("CURRENCY", "currency"),
        ("AS OF", "as_of"),
    ],
    csv_header: "account,type,signed_amount,amount,currency,direction,as_of",
};

#[derive(clap::Args)]
pub(super) struct ConnectionArgs {
    /// An active connection with the aisp scope, con_…
    #[arg(long, env = "PAYBYBANK_CONNECTION", value_name = "ID")]
    connection: Option<String>,
    #[command(flatten)]
    edge: MerchantAuth,
}

impl ConnectionArgs {
    pub fn open(&self) -> Result<Connection<'_>> {
        let id = typed::required(
            self.connection.as_ref(),
            "--connection",
            "PAYBYBANK_CONNECTION",
        )?;
        Ok(Connection {
            edge: self.edge.open()?,
            id,
        })
    }
}

pub(super) struct Connection<'a> {
    pub edge: Edge,
    pub id: &'a str,
}

impl Connection<'_> {
    fn accounts(&self) -> Result<Vec<Value>> {
        listing::fetch_all(&self.edge, &["v1", "connections", self.id, "accounts"])
    }

    /// The ids of the accounts that `wanted` names, or else of all. One IBAN may have an account
    /// for each currency.
    pub fn account_ids(&self, wanted: Option<&str>) -> Result<Vec<String>> {
        // The bank may ration reads, so a plain id is not looked up.
        if let Some(id) = wanted.filter(|text| !may_be_account_number(text)) {
            return Ok(vec![id.to_owned()]);
        }
        let accounts = self.accounts()?;
        let id_of = |account: &Value| account["id"].as_str().unwrap_or_default().to_owned();
        let Some(wanted) = wanted else {
            return Ok(accounts.iter().map(id_of).collect());
        };
        if accounts.iter().any(|account| account["id"] == wanted) {
            return Ok(vec![wanted.to_owned()]);
        }
        let parsed = Account::parse(wanted, None);
        let iban = parsed.as_ref().map_or(wanted, Account::as_str);
        let named = accounts
            .iter()
            .filter(|account| account["iban"] == iban || account["number"] == wanted);
        match named.map(id_of).collect::<Vec<_>>() {
            ids if ids.is_empty() => Err(Failure::failed(format!(
                "The connection has no account {wanted}."
            ))
            .note("`paybybank accounts` lists those that it has.")),
            ids => Ok(ids),
        }
    }
}

fn may_be_account_number(text: &str) -> bool {
    Iban::parse(text).is_ok() || !text.contains(char::is_alphabetic)
}

/// The bank gives a size and a direction, but a column that is to be summed needs a sign.
pub(super) fn add_signed_amount(entry: &mut Value) {
    if let Some(amount) = entry["amount"].as_str() {
        let is_zero = amount.bytes().all(|byte| matches!(byte, b'0' | b'.'));
        let sign = if entry["direction"] == "debit" && !is_zero {
            "-"
        } else {
            ""
        };
        entry["signed_amount"] = format!("{sign}{}", amount.trim_start_matches('-')).into();
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  paybybank accounts --connection con_…")]
pub struct Accounts {
    #[command(flatten)]
    args: ConnectionArgs,
}

impl Accounts {
    pub fn run(self, format: Format) -> Result {
        format.list(&ACCOUNT, &self.args.open()?.accounts()?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "CLAV is what can be spent, and CLBD what is booked.\n\n\
    Example:\n  paybybank balances --connection con_… --account CZ6508000000192000145399")]
pub struct Balances {
    #[command(flatten)]
    args: ConnectionArgs,
    /// The account's id, IBAN or Czech number [default: every account]
    #[arg(long)]
    account: Option<String>,
}

impl Balances {
    pub fn run(self, format: Format) -> Result {
        let connection = self.args.open()?;
        let mut rows = Vec::new();
        for account in connection.account_ids(self.account.as_deref())? {
            let path = [
                "v1",
                "connections",
                connection.id,
                "accounts",
                &account,
                "balances",
            ];
            for mut balance in listing::fetch_all(&connection.edge, &path)? {
                balance["account"] = account.as_str().into();
                add_signed_amount(&mut balance);
                rows.push(balance);
            }
        }
        format.list(&BALANCE, &rows)
    }
}
