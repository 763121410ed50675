//! Transfers from another bank, created on request.

use axum::extract::{Path, State};
use axum::{Json, body::Bytes, http::StatusCode};
use serde_json::json;

use super::{Failure, JsonResult, Shared};
use crate::bank::{Bank, EntryError, Transfer};
use crate::language::Language;

const MAX_BATCH: usize = 20_000;
/// Room for a full batch with every field at its longest.
pub const MAX_BODY_BYTES: usize = MAX_BATCH * 2048;

/// One bad transfer refuses the whole batch.
pub async fn send(State(app): Shared, body: Bytes) -> JsonResult {
    let transfers: Vec<Transfer> = if body.trim_ascii_start().starts_with(b"[") {
        serde_json::from_slice(&body)
    } else {
        serde_json::from_slice(&body).map(|transfer| vec![transfer])
    }
    .map_err(Failure::bad_request)?;
    if transfers.len() > MAX_BATCH {
        return Err(Failure::bad_request(format!(
            "at most {MAX_BATCH} transfers at once"
        )));
    }
    let mut bank = app.bank();
    let entries = transfers.iter().enumerate().map(|(index, transfer)| {
        transfer.entry(&bank).map_err(|why| {
            Failure::bad_request(format!("transfer {index}: {}", Language::English.text(why)))
        })
    });
    let entries = entries.collect::<Result<_, _>>()?;
    let ids: Vec<_> = bank.post(entries).map(|id| id.to_string()).collect();
    Ok(Json(json!({ "ids": ids })))
}

pub async fn book(State(app): Shared, Path(id): Path<String>) -> JsonResult {
    act(&mut app.bank(), &id, Bank::book_hold)
}

pub async fn reverse(State(app): Shared, Path(id): Path<String>) -> JsonResult {
    act(&mut app.bank(), &id, Bank::reverse_entry)
}

fn act(
    bank: &mut Bank,
    id: &str,
    act: fn(&mut Bank, usize) -> Result<usize, EntryError>,
) -> JsonResult {
    let id = id.parse().map_err(|_| EntryError::Unknown);
    match id.and_then(|id| act(bank, id)) {
        Ok(id) => Ok(Json(json!({ "ids": [id.to_string()] }))),
        Err(EntryError::Unknown) => Err(Failure(StatusCode::NOT_FOUND, "no such transfer".into())),
        Err(EntryError::Conflict(why)) => Err(Failure(StatusCode::CONFLICT, why.into())),
    }
}
