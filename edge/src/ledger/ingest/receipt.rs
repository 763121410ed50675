//! An import's parts wait in a table until the last has come, so one that breaks off adds nothing.

use shared::time::{HOUR, Millis};

use super::days;
use crate::ledger::part::ImportPart;
use crate::ledger::record::{Handle, OpenImport, Stage};
use crate::ledger::store::imports;
use crate::platform::Platform;
use crate::problem::Problem;

/// After this long, the rest of an upload is not coming.
const UPLOAD_LIFETIME: Millis = HOUR;

/// Tells whether the import now has all its parts, and is to be taken in.
pub fn receive(ledger: &Handle<impl Platform>, part: &ImportPart) -> Result<bool, Problem> {
    let (storage, id) = (ledger.storage(), &part.import.id);
    if !part.is_first && ledger.record().imports.iter().all(|it| it.id != *id) {
        return Err(Problem::internal("the start of an upload has expired"));
    }
    let is_whole_poll = part.is_first && part.is_last && !part.import.is_file;
    if is_whole_poll
        && ledger.record().current_import().is_none()
        && days::is_known_poll(storage, part)?
    {
        return Ok(false);
    }
    ledger.transaction(|| {
        imports::add_sections(storage, id, &part.sections)?;
        if part.is_last {
            imports::store(storage, &part.import)?;
        }
        ledger.update(|ledger, at| {
            ledger.imports.retain(|it| it.id != *id);
            if part.is_last {
                ledger.queue_import(id, Stage::Received, at.now);
            } else {
                let expires_at = Some(at.now + UPLOAD_LIFETIME);
                ledger.imports.push(OpenImport {
                    id: id.clone(),
                    expires_at,
                    stage: Stage::Received,
                });
            }
        })?;
        Ok(part.is_last)
    })
}

/// Forgets the parts of uploads that broke off.
pub fn drop_expired(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let (open, now) = (ledger.record().imports.clone(), ledger.platform.now());
    let mut expired = open
        .iter()
        .filter(|it| it.expires_at.is_some_and(|at| at <= now));
    expired.try_for_each(|import| {
        ledger.transaction(|| {
            imports::remove_sections(ledger.storage(), &import.id)?;
            ledger.update(|ledger, _| ledger.advance_import(&import.id, None))
        })
    })
}
