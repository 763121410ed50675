//! The questions that a record asks, through [`Platform`], of one that its module may not import.

use shared::payer::StatementReading;
use shared::time::Millis;
use shared::{Account, Currency, CurrencyCode};

use crate::bank::statement::{Cursor, Source, Step};
use crate::connection::{self, Connection};
use crate::ledger::{self, Ledger};
use crate::link::{self, Link};
use crate::payment::Payment;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Inquiry, JsonResult, Row};

/// Asks whichever kind of record the id names.
pub async fn inquire(platform: &impl Platform, id: &str, inquiry: Inquiry) -> JsonResult {
    if id.starts_with(connection::ID_PREFIX) {
        platform.ask::<Connection, _>(id, inquiry.into()).await
    } else if id.starts_with(link::ID_PREFIX) {
        platform.ask::<Link, _>(id, inquiry.into()).await
    } else {
        platform.ask::<Payment, _>(id, inquiry.into()).await
    }
}

pub async fn open_invoice(
    platform: &impl Platform,
    merchant_id: &str,
    link_id: &str,
) -> Result<Vec<Row>, Problem> {
    let merchant_id = merchant_id.to_owned();
    let command = link::Command::OpenInvoice { merchant_id };
    platform.ask::<Link, _>(link_id, command).await
}

pub async fn erase_customer(
    platform: &impl Platform,
    merchant_id: &str,
    link_id: &str,
) -> Result<Row, Problem> {
    let merchant_id = merchant_id.to_owned();
    let command = link::Command::EraseCustomer { merchant_id };
    platform.ask::<Link, _>(link_id, command).await
}

pub async fn check_refund(platform: &impl Platform, payment: Row) -> Result<Vec<Account>, Problem> {
    let id = ledger::id_of(&payment.merchant_id);
    let command = ledger::Command::CheckRefund(Box::new(payment));
    platform.ask::<Ledger, _>(&id, command).await
}

pub async fn await_transfer(
    platform: &impl Platform,
    merchant_id: &str,
    payment_id: &str,
    (account, currency): (&Account, Option<Currency>),
    until: Millis,
) -> Result<Option<StatementReading>, Problem> {
    let command = ledger::Command::AwaitTransfer {
        merchant_id: merchant_id.to_owned(),
        payment: payment_id.to_owned(),
        account: account.clone(),
        currency,
        until,
    };
    let id = ledger::id_of(merchant_id);
    platform.ask::<Ledger, _>(&id, command).await
}

pub async fn read_soon(
    platform: &impl Platform,
    merchant_id: &str,
    connection_id: &str,
) -> Result<Option<CurrencyCode>, Problem> {
    let command = connection::Command::read_soon(merchant_id);
    platform.ask::<Connection, _>(connection_id, command).await
}

pub async fn read_statement(
    platform: &impl Platform,
    merchant_id: &str,
    source: &Source,
    cursor: &Cursor,
) -> Result<Step, Problem> {
    let command = connection::Command::read_statement(merchant_id, source, cursor);
    platform
        .ask::<Connection, _>(&source.connection_id, command)
        .await
}
