//! What the ledger does for links: it tells them of their payments, and has an invoice make one.

use reconcile::payment::{Candidate, LINK_PREFIX, PAYMENT_PREFIX};
use serde::{Deserialize, Serialize};
use shared::api::ErrorCode;

use super::record::Handle;
use super::rows;
use super::store::credits;
use crate::index::{requests, rows as indexed};
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Row, Storage};

#[derive(Debug, Serialize, Deserialize)]
pub struct LinkPayments {
    pub times_paid: u32,
    /// The payment that holds a part.
    pub partly_paid: Option<String>,
    pub is_under_review: bool,
}

pub fn payments_of(storage: &impl Storage, link: &str) -> Result<LinkPayments, Problem> {
    let payments = indexed::of_link(storage, link)?;
    let holder = payments
        .iter()
        .rfind(|it| !it.is_settled && !it.received.is_zero());
    let is_its = |id: &String| id == link || payments.iter().any(|it| it.id == *id);
    let invoice = indexed::find(storage, link)?.and_then(|it| it.candidate);
    Ok(LinkPayments {
        times_paid: indexed::times_paid(storage, link)?,
        partly_paid: holder.map(|it| it.id.clone()),
        is_under_review: invoice.map_or(Ok(false), |it| is_under_review(storage, &it, is_its))?,
    })
}

fn is_under_review(
    storage: &impl Storage,
    payment: &Candidate,
    is_its: impl Fn(&String) -> bool,
) -> Result<bool, Problem> {
    let mut since_made = payment.clone();
    // An invoice's payment may be younger than the money.
    if let Some(invoice) = payment
        .link
        .as_ref()
        .map(|id| indexed::find(storage, id))
        .transpose()?
    {
        since_made = invoice.and_then(|it| it.candidate).unwrap_or(since_made);
    }
    let credits = credits::naming_early(storage, &since_made)?;
    Ok(credits
        .iter()
        .any(|it| it.under_review_for().is_some_and(&is_its)))
}

/// Tells a payment, or an invoice, whether a credit that was meant for it waits for a person.
pub async fn tell_of_review(ledger: &Handle<impl Platform>, id: &str) -> Result<(), Problem> {
    let storage = ledger.storage();
    let Some(payment) = indexed::find(storage, id)?.and_then(|it| it.candidate) else {
        return Ok(());
    };
    let mut link = Some(payment.id.clone());
    if !id.starts_with(LINK_PREFIX) {
        let command = Command::SetUnderReview(is_under_review(storage, &payment, |it| it == id)?);
        rows::accept(
            ledger,
            &ledger.platform.ask::<Payment, Row>(id, command).await?,
        )?;
        link = payment.link;
    }
    // A link asks for it when it is asked for its row.
    let now = ledger.platform.now();
    ledger.transaction(|| {
        link.iter()
            .try_for_each(|it| requests::add_row(storage, it, now))
    })
}

/// The payment that takes an invoice's money. It is made now if nobody has opened the link.
pub async fn payment_of(ledger: &Handle<impl Platform>, link: &str) -> Result<String, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let rows = ledger.platform.open_invoice(&merchant_id, link).await?;
    rows.iter().try_for_each(|row| rows::accept(ledger, row))?;
    let payment = rows
        .into_iter()
        .find(|it| it.id.starts_with(PAYMENT_PREFIX));
    payment
        .map(|it| it.id)
        .ok_or_else(|| Problem::new(ErrorCode::AlreadySettled, "That invoice is paid."))
}
