//! The operations on uploaded statements, and on what all statements together prove.

use serde_json::Value;
use shared::api::{self, Page};

use crate::operation::{Operation, of};

pub fn import() -> Operation {
    let outcome = of::<api::StatementImport>();
    Operation::new(
        "statements",
        "import_statement",
        "Upload a statement file, and settle payments",
    )
    .queried_by::<api::ImportQuery>(&Value::Null)
    .takes_file("GPC, camt.052, camt.053, camt.054 or Fio's JSON, of up to 16 MB.")
    .gives(200, "All of it is filed and matched.", outcome)
    .gives(
        202,
        "It is accepted, and the work goes on in the background.",
        outcome,
    )
}

pub fn list() -> Operation {
    Operation::new(
        "statements",
        "list_statements",
        "List the uploaded statements",
    )
    .queried_by::<api::UploadQuery>(&Value::Null)
    .gives(200, "Newest first.", of::<Page<api::StatementImport>>())
}

pub fn show() -> Operation {
    let summary = "Show what has become of an uploaded statement";
    Operation::new("statements", "show_statement", summary).gives(
        200,
        "As it is now.",
        of::<api::StatementImport>(),
    )
}

pub fn take_back() -> Operation {
    let outcome = of::<api::StatementImport>();
    let summary = "Remove the entries that only this upload has shown";
    Operation::new("statements", "take_back_statement", summary)
        .gives(200, "The payments that they settled are reversed.", outcome)
        .gives(202, "The work goes on in the background.", outcome)
        .refuses(&[409])
}

pub fn coverage() -> Operation {
    let summary = "Show how far each account is known, and whether it agrees with the bank";
    Operation::new("statements", "show_coverage", summary).gives(
        200,
        "One for each account and currency.",
        of::<Page<api::Coverage>>(),
    )
}
