//! The operations under `/admin`, and the two that tell of the service itself.

use edge::bank::Diagnosis;
use edge::http::routes::AdminRoute;
use schemars::json_schema;
use serde_json::{Value, json};
use shared::api::{self, Health, Page};

use crate::operation::{Describe, Operation, of};

pub fn describe(route: AdminRoute) -> Operation {
    let merchant = of::<api::Merchant>();
    let records: Describe = |_| {
        json_schema!({ "type": "object", "required": ["data", "next"], "properties": {
            "data": { "type": "array", "items": { "type": "object" } },
            "next": { "type": ["string", "null"] },
        } })
    };
    let admin = |id, summary| Operation::new("admin", id, summary).keyed("adminKey");
    let change = |id, summary| admin(id, summary).refuses(&[409]);
    match route {
        AdminRoute::AddMerchant => admin("add_merchant", "Add a merchant")
            .takes::<api::ChangeMerchant>("NewMerchant")
            .adjust_body(|body| {
                let accounts = json!([{ "account": "19-2000145399/0800" }]);
                body["required"] = json!(["name", "accounts"]);
                body["examples"] = json!([{ "name": "Example Shop", "accounts": accounts }]);
            })
            .gives(
                201,
                "With its two secrets, which never show again.",
                merchant,
            ),
        AdminRoute::ListMerchants => admin("list_merchants", "List the merchants").gives(
            200,
            "All of them.",
            of::<Page<api::Merchant>>(),
        ),
        AdminRoute::ShowMerchant => {
            admin("show_merchant", "Show a merchant").gives(200, "Without its secrets.", merchant)
        }
        AdminRoute::ChangeMerchant => change("change_merchant", "Change the fields that are named")
            .may_take::<api::ChangeMerchant>("MerchantChange")
            .gives(200, "As it is now.", merchant),
        AdminRoute::RotateKey => change("rotate_key", "Give a merchant a new secret key")
            .may_take::<api::RotateSecret>("Rotation")
            .gives(200, "With the new `secret_key`.", merchant),
        AdminRoute::RotateWebhookSecret => change(
            "rotate_webhook_secret",
            "Give a merchant a new webhook secret",
        )
        .may_take::<api::RotateSecret>("Rotation")
        .gives(200, "With the new `webhook_secret`.", merchant),
        AdminRoute::Status => admin("show_status", "Show what is amiss, across merchants")
            .queried_by::<api::CursorQuery>(&Value::Null)
            .gives(200, "Oldest merchant first.", of::<api::ServiceStatus>()),
        AdminRoute::RestoreMerchants => admin(
            "restore_merchants",
            "Put back the merchants that D1 has lost",
        )
        .gives(
            200,
            "As they last were, with their keys.",
            of::<api::Restoration>(),
        ),
        AdminRoute::FindRecord => admin("find_record", "Find a record by its reference in the log")
            .gives(200, "Up to ten whose id starts so.", records),
        AdminRoute::Export => admin("export_merchant", "Read one page of a merchant's data")
            .queried_by::<api::CursorQuery>(&Value::Null)
            .gives(200, "As the merchant's own list gives it.", records),
        AdminRoute::ErasePayer => change("erase_payer", "Erase one payment's payer").gives(
            200,
            "It cannot be undone.",
            of::<api::Erasure>(),
        ),
        AdminRoute::RebuildRows => admin(
            "rebuild_rows",
            "Have a ledger fetch its rows from the records again",
        )
        .may_take::<api::RebuildRows>("RowRebuild")
        .gives(202, "They are queued.", of::<api::Rebuild>()),
        AdminRoute::Repair => admin(
            "repair_merchant",
            "Mend one page of the payments and credits that disagree",
        )
        .may_take::<api::RepairRecords>("RecordRepair")
        .gives(200, "It can be repeated.", of::<api::Repair>()),
        AdminRoute::Diagnosis => admin("diagnose", "Show the settings, and try them at the bank")
            .gives(200, "It holds no secret.", of::<Diagnosis>()),
    }
}

pub fn health() -> Operation {
    Operation::new(
        "service",
        "check_health",
        "Check the settings, the bindings and the database",
    )
    .gives(200, "All are there. The bank is not asked.", of::<Health>())
    .refuses(&[503])
}

pub fn description() -> Operation {
    Operation::new("service", "describe_api", "Fetch this file").gives(
        200,
        "OpenAPI 3.1.",
        |_| json_schema!({ "type": "object" }),
    )
}
