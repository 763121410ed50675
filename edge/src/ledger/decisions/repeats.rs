//! The merchant's word on an entry that may repeat another.

use shared::api::ErrorCode;

use crate::ledger::entry_writes::{self, Cause};
use crate::ledger::record::Handle;
use crate::ledger::store::journal::Actor;
use crate::ledger::store::{credits, entries};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;

/// `id` has the form of a credit's. `None` takes the merchant's word back.
pub fn decide(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    actor: &Actor,
    id: &str,
    is_repeat: Option<bool>,
) -> Result<(), Problem> {
    let storage = ledger.storage();
    let entry = entries::find(storage, id)?.ok_or_else(|| Problem::not_found("entry"))?;
    if entry.repeat_of().is_none() {
        let detail =
            "The statements leave no doubt about this entry, so there is nothing to decide.";
        return Err(Problem::new(ErrorCode::NotRepeat, detail));
    }
    if entry.is_repeat == is_repeat {
        return Ok(());
    }
    if entry.refund.is_some() {
        return Err(Problem::new(
            ErrorCode::RefundExists,
            "The debit has completed a refund.",
        ));
    }
    if credits::find(storage, id)?.is_some_and(|it| it.is_in_use()) {
        let detail =
            "Its credit pays a payment, or has a refund. Unassign it, or cancel the refund, first.";
        return Err(Problem::new(ErrorCode::NotAssignable, detail));
    }
    ledger.transaction(|| {
        let writes = entry_writes::changed(storage, vec![entry], |it| it.is_repeat = is_repeat)?;
        entry_writes::commit(
            ledger,
            writes,
            &Cause {
                actor,
                import: None,
            },
        )?;
        ledger.update(|ledger, at| ledger.work_soon(at.now))
    })
}
