//! The operations on the movements of a merchant's accounts.

use serde_json::json;
use shared::api::{self, EntryStatus, Page};

use crate::operation::{Operation, of};

pub fn list() -> Operation {
    Operation::new("entries", "list_entries", "List entries, in and out")
        .queried_by::<api::EntryQuery>(&json!({ "type": "string", "enum": EntryStatus::NAMES }))
        .gives(200, "Newest first.", of::<Page<api::Entry>>())
}

pub fn show() -> Operation {
    Operation::new("entries", "show_entry", "Show an entry").gives(
        200,
        "With its observations and its journal.",
        of::<api::EntryHistory>(),
    )
}

pub fn decide(is_repeat: Option<bool>) -> Operation {
    let (id, summary) = match is_repeat {
        Some(false) => (
            "confirm_entry",
            "Count a possible repeat as a separate transfer",
        ),
        Some(true) => (
            "dismiss_entry",
            "Mark a possible repeat as a repeat, or an unexplained debit as no refund",
        ),
        None => (
            "reopen_entry",
            "Undo the decision about a possible repeat or a debit",
        ),
    };
    Operation::new("entries", id, summary)
        .gives(200, "As it is now.", of::<api::EntryHistory>())
        .refuses(&[409])
}
