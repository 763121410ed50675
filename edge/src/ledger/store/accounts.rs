//! Each account in each currency: what its entries add up to on each day, and its coverage.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::Deserialize;
use shared::api::Coverage;
use shared::{Account, CurrencyCode, Date, date};

use crate::problem::Problem;
use crate::store::{SqlValue, Storage, json};

/// An account in one currency. Entries are paired and proved within one.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Subaccount {
    pub account: Account,
    pub currency: CurrencyCode,
}

impl Subaccount {
    pub fn new(account: &Account, currency: &CurrencyCode) -> Self {
        Self {
            account: account.clone(),
            currency: currency.clone(),
        }
    }

    /// The account, the currency, and then `more`.
    pub fn values<'a>(&'a self, more: &[SqlValue<'a>]) -> Vec<SqlValue<'a>> {
        [
            &[self.account.as_str().into(), (&self.currency.0).into()],
            more,
        ]
        .concat()
    }
}

#[derive(Deserialize)]
pub struct StoredCoverage {
    pub subaccount: Subaccount,
    /// `None` if anything has changed since.
    pub computed_on: Option<Date>,
    pub coverage: Option<Coverage>,
}

pub fn all(storage: &impl Storage) -> Result<Vec<StoredCoverage>, Problem> {
    let sql =
        "SELECT json_array(json_array(account, currency), computed_on, json(record)) FROM coverage";
    storage.select_json(sql, &[])
}

pub fn currencies(storage: &impl Storage, account: &Account) -> Result<Vec<CurrencyCode>, Problem> {
    let sql = "SELECT json_quote(currency) FROM coverage WHERE account = ?";
    storage.select_json(sql, &[account.as_str().into()])
}

pub fn mark_changed(storage: &impl Storage, of: &Subaccount) -> Result<(), Problem> {
    let sql = "INSERT INTO coverage VALUES (?, ?, NULL, NULL)
        ON CONFLICT DO UPDATE SET computed_on = NULL WHERE computed_on IS NOT NULL";
    storage.execute(sql, &of.values(&[]))
}

pub fn store_coverage(
    storage: &impl Storage,
    of: &Subaccount,
    coverage: &Coverage,
    today: Date,
) -> Result<(), Problem> {
    let (today, record) = (date::iso(today), json(coverage)?);
    let sql = "REPLACE INTO coverage VALUES (?, ?, ?, ?)";
    storage.execute(sql, &of.values(&[(&today).into(), (&record).into()]))
}

/// For when an upload has been taken back.
pub fn forget_empty(storage: &impl Storage) -> Result<(), Problem> {
    let is_own = "account = coverage.account AND currency = coverage.currency";
    let sql = format!(
        "DELETE FROM coverage WHERE NOT EXISTS (SELECT 1 FROM statements WHERE {is_own})
        AND NOT EXISTS (SELECT 1 FROM statement_days WHERE {is_own})"
    );
    storage.execute(&sql, &[])
}

pub fn daily_nets(
    storage: &impl Storage,
    of: &Subaccount,
) -> Result<BTreeMap<Date, Decimal>, Problem> {
    let sql = "SELECT json_array(day, net) FROM daily_nets WHERE account = ? AND currency = ?";
    let nets: Vec<(Date, Decimal)> = storage.select_json(sql, &of.values(&[]))?;
    Ok(nets.into_iter().collect())
}

pub(super) fn add_to_net(
    storage: &impl Storage,
    of: &Subaccount,
    day: Date,
    change: Decimal,
) -> Result<(), Problem> {
    let day = date::iso(day);
    let sql =
        "SELECT json_quote(net) FROM daily_nets WHERE account = ? AND currency = ? AND day = ?";
    let known: Option<Decimal> = storage
        .select_json(sql, &of.values(&[(&day).into()]))?
        .pop();
    let net = known.unwrap_or_default().saturating_add(change).to_string();
    let sql = "REPLACE INTO daily_nets VALUES (?, ?, ?, ?)";
    storage.execute(sql, &of.values(&[(&day).into(), (&net).into()]))?;
    mark_changed(storage, of)
}
