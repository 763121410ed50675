//! The refunds of credits. A credit reserves each amount, and the refund is made afterwards.

use reconcile::credit::Credit;
use serde_json::value::RawValue;
use shared::api::Page;

use super::changes::change_stored;
use super::record::Handle;
use super::store::credits;
use crate::index::candidates;
use crate::payment::{cancel_refund, make_refund};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Storage;

/// Also makes those that a crash left unmade.
pub async fn list(
    ledger: &Handle<impl Platform>,
    id: &str,
) -> Result<Page<Box<RawValue>>, Problem> {
    let mut refunds = Vec::new();
    for refund_id in credits::stored(ledger.storage(), id)?.refunds.ids() {
        refunds.push(show(ledger, id, &refund_id).await?);
    }
    Ok(Page::whole(refunds))
}

/// Makes it first, if that is still to do.
pub async fn show(
    ledger: &Handle<impl Platform>,
    id: &str,
    refund_id: &str,
) -> Result<Box<RawValue>, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let creation = credits::stored(ledger.storage(), id)?
        .refunds
        .creation(refund_id, &merchant_id);
    let is_new = creation.is_some();
    let shown = make_refund(&ledger.platform, &merchant_id, refund_id, creation).await?;
    if is_new {
        change_stored(ledger, id, |credit| credit.refunds.made(refund_id))?;
    }
    Ok(shown)
}

pub async fn cancel_unsigned(ledger: &Handle<impl Platform>, id: &str) -> Result<(), Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    for refund_id in credits::stored(ledger.storage(), id)?
        .refunds
        .unsigned_ids()
    {
        show(ledger, id, &refund_id).await?;
        cancel_refund(&ledger.platform, &merchant_id, &refund_id).await?;
    }
    Ok(())
}

/// Cancels the refunds of these payments and credits that wait to be sent.
pub async fn cancel_unsent_of(
    ledger: &Handle<impl Platform>,
    ids: &[String],
) -> Result<(), Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    for refund in candidates::open_refunds_of(ledger.storage(), ids)? {
        cancel_refund(&ledger.platform, &merchant_id, &refund).await?;
    }
    Ok(())
}

/// The credit that a refund pays back, if that is no payment.
pub fn refunded_credit(storage: &impl Storage, refund: &str) -> Result<Option<Credit>, Problem> {
    candidates::refunded_by(storage, refund)?.map_or(Ok(None), |id| credits::find(storage, &id))
}
