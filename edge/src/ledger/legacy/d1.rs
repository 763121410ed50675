//! Formats 1 and 2 kept the rows of the merchant's lists in D1.

use reconcile::match_key::{bare, refund_key};
use rust_decimal::Decimal;
use serde::Deserialize;
use serde_json::value::RawValue;
use shared::{CurrencyCode, Money};

use crate::index::requests;
use crate::index::rows::{self, ROW_FORMAT};
use crate::ledger::record::Handle;
use crate::platform::{D1Row, Platform};
use crate::problem::Problem;
use crate::store::{Collection, Row, from_stored_json};

/// The fields of a listed resource that now have columns.
#[derive(Deserialize)]
struct Searchable {
    amount: Option<Decimal>,
    currency: Option<CurrencyCode>,
    symbols: Option<Symbols>,
    link: Option<String>,
}

#[derive(Deserialize)]
struct Symbols {
    variable: Option<String>,
}

/// Tells whether none is left.
pub async fn move_rows(ledger: &Handle<impl Platform>, limit: usize) -> Result<bool, Problem> {
    let (storage, merchant_id) = (ledger.storage(), ledger.record().merchant_id.clone());
    let listed = ledger.platform.d1_rows(&merchant_id, limit).await?;
    if listed.is_empty() {
        return Ok(true);
    }
    ledger.transaction(|| {
        for listed in &listed {
            let (row, match_key) = open_row(listed, &merchant_id)?;
            let is_payment = matches!(row.collection, Collection::Payments | Collection::Refunds);
            let (format, known) = (
                if is_payment { 0 } else { ROW_FORMAT },
                rows::find(storage, &row.id)?,
            );
            if !known
                .as_ref()
                .is_some_and(|it| it.is_as_new_as(&row, format))
            {
                rows::write(
                    storage,
                    &row,
                    (match_key, format),
                    known.is_some(),
                    ledger.platform.now(),
                )?;
            }
            requests::add_row(storage, &row.id, 0)?;
        }
        Ok(())
    })?;
    // The runtime sends nothing before the copies are durable.
    ledger.platform.delete_d1_rows(&listed).await?;
    Ok(false)
}

/// The row, and its match key.
fn open_row(listed: &D1Row, merchant_id: &str) -> Result<(Row, Option<String>), Problem> {
    let resource: Box<RawValue> = from_stored_json(&listed.resource)?;
    let mut row = Row {
        collection: listed.collection,
        id: listed.id.clone(),
        merchant_id: merchant_id.to_owned(),
        version: listed.version,
        revision: None,
        events: Vec::new(),
        amount: None,
        flag: None,
        created_at: listed.created_at,
        status: listed.status.clone(),
        reference: listed.reference.clone(),
        variable_symbol: None,
        link: None,
        resource,
        candidate: listed
            .candidate
            .as_deref()
            .map(from_stored_json)
            .transpose()?,
        refund: None,
        reads: None,
    };
    let mut match_key = row.candidate.as_ref().map(|it| it.key.clone());
    if matches!(row.collection, Collection::Payments | Collection::Refunds) {
        let fields: Searchable = from_stored_json(&listed.resource)?;
        let symbol = fields.symbols.and_then(|it| it.variable);
        row.variable_symbol = symbol.as_deref().and_then(bare).map(str::to_owned);
        row.link = fields.link;
        if row.collection == Collection::Refunds {
            let sum = fields.amount.zip(fields.currency);
            match_key = sum.map(|(amount, currency)| refund_key(&Money { amount, currency }));
        }
    }
    Ok((row, match_key))
}
