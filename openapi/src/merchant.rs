//! The operations under `/v1`. No match here has a wildcard, so a new route must be described.

use citfin::{Account, Balance, Transaction};
use edge::book::{CreditResource, CreditStatus, Reconciliation};
use edge::connection::{ConnectionResource, FundsResource};
use edge::link::LinkResource;
use edge::listing::{Collection, Page};
use edge::outbox::EventResource;
use edge::payment::{BankOrderResource, PaymentResource};
use edge::routes::{MerchantRoute, Subject};
use schemars::{Schema, SchemaGenerator};
use serde_json::json;

use crate::operation::Operation;
use crate::requests::{day, one_of, text};

pub fn describe(route: MerchantRoute, types: &mut SchemaGenerator) -> Operation {
    let operation = match route {
        MerchantRoute::List(collection) => list(collection, types),
        MerchantRoute::Show(subject) => about(subject, "show_*", "Show a *").gives(
            200,
            "As it is now.",
            &resource(subject, types),
        ),
        MerchantRoute::Events(subject) => about(subject, "list_*_events", "List a *'s events")
            .gives(
                200,
                "Oldest first, each with its deliveries.",
                &types.subschema_for::<Page<EventResource>>(),
            ),
        MerchantRoute::Replay(subject) => {
            about(subject, "replay_*_event", "Send a *'s event again")
                .gives(
                    202,
                    "It is queued.",
                    &types.subschema_for::<EventResource>(),
                )
                .refuses(&[410])
        }
        MerchantRoute::Cancel(subject) => cancel(subject, types),
        MerchantRoute::CreatePayment => create(Subject::Payment, types).takes("NewPayment"),
        MerchantRoute::CreateRefund => create(Subject::Refund, types)
            .may_take("NewRefund")
            .refuses(&[409]),
        MerchantRoute::CreateConnection => {
            create(Subject::Connection, types).may_take("NewConnection")
        }
        MerchantRoute::CreateLink => create(Subject::Link, types).takes("NewLink"),
        MerchantRoute::RefundsOfPayment => about(
            Subject::Refund,
            "list_payment_refunds",
            "List a payment's refunds",
        )
        .gives(
            200,
            "All of them.",
            &types.subschema_for::<Page<PaymentResource>>(),
        ),
        MerchantRoute::BankOrder => bank_order(types),
        MerchantRoute::Revoke => about(Subject::Connection, "revoke_*", "Forget a *'s tokens")
            .gives(200, "It has ended.", &resource(Subject::Connection, types)),
        MerchantRoute::Accounts => at_bank("list_accounts", "List a connection's accounts").gives(
            200,
            "All that the consent covers.",
            &types.subschema_for::<Page<Account>>(),
        ),
        MerchantRoute::Balances => at_bank("list_balances", "Read an account's balances").gives(
            200,
            "One of each type.",
            &types.subschema_for::<Page<Balance>>(),
        ),
        MerchantRoute::Transactions => transactions(types),
        MerchantRoute::FundsCheck => {
            at_bank("check_funds", "Ask whether an account holds an amount")
                .takes("FundsCheck")
                .gives(
                    200,
                    "The bank's answer.",
                    &types.subschema_for::<FundsResource>(),
                )
        }
        MerchantRoute::Reconcile => reconcile(types),
        MerchantRoute::ChangeLink => about(Subject::Link, "change_*", "Switch a * on or off")
            .takes("LinkChange")
            .gives(200, "As it is now.", &resource(Subject::Link, types)),
        MerchantRoute::ListCredits => paged(Subject::Credit, CreditStatus::NAMES).gives(
            200,
            "Newest first.",
            &types.subschema_for::<Page<CreditResource>>(),
        ),
        MerchantRoute::AssignCredit => about(
            Subject::Credit,
            "assign_*",
            "Settle a payment with an unmatched *",
        )
        .takes("Assignment")
        .gives(
            200,
            "It has settled the payment.",
            &resource(Subject::Credit, types),
        )
        .refuses(&[409]),
    };
    operation.keyed("secretKey").refuses(&[403])
}

/// A `*` stands for the subject's name.
fn about(subject: Subject, id: &str, summary: &str) -> Operation {
    let name = match subject {
        Subject::Payment => "payment",
        Subject::Refund => "refund",
        Subject::Connection => "connection",
        Subject::Link => "link",
        Subject::Credit => "credit",
    };
    let fill = |text: &str| text.replace('*', name);
    Operation::new(&fill("*s"), &fill(id), &fill(summary))
}

fn resource(subject: Subject, types: &mut SchemaGenerator) -> Schema {
    match subject {
        Subject::Payment | Subject::Refund => types.subschema_for::<PaymentResource>(),
        Subject::Connection => types.subschema_for::<ConnectionResource>(),
        Subject::Link => types.subschema_for::<LinkResource>(),
        Subject::Credit => types.subschema_for::<CreditResource>(),
    }
}

fn create(subject: Subject, types: &mut SchemaGenerator) -> Operation {
    about(subject, "create_*", "Create a *").creates(&resource(subject, types))
}

fn at_bank(id: &str, summary: &str) -> Operation {
    about(Subject::Connection, id, summary).refuses(&[409, 422])
}

fn with_cursor(operation: Operation) -> Operation {
    let meaning = "The `next` of the page before.";
    operation
        .query("cursor", meaning, &json!({ "type": "string" }))
        .refuses(&[422])
}

fn paged(subject: Subject, statuses: &[&str]) -> Operation {
    let limit = json!({ "type": "integer", "minimum": 1, "maximum": 100, "default": 25 });
    with_cursor(about(subject, "list_*s", "List *s"))
        .query("limit", "The most items on a page.", &limit)
        .query("status", "Only those with this status.", &one_of(statuses))
}

fn list(collection: Collection, types: &mut SchemaGenerator) -> Operation {
    let (subject, page) = match collection {
        Collection::Payments => (
            Subject::Payment,
            types.subschema_for::<Page<PaymentResource>>(),
        ),
        Collection::Refunds => (
            Subject::Refund,
            types.subschema_for::<Page<PaymentResource>>(),
        ),
        Collection::Connections => (
            Subject::Connection,
            types.subschema_for::<Page<ConnectionResource>>(),
        ),
        Collection::Links => (Subject::Link, types.subschema_for::<Page<LinkResource>>()),
    };
    let moment = json!({ "anyOf": [day(), { "type": "string", "format": "date-time" }] });
    paged(subject, collection.statuses())
        .query("reference", "Only those with this reference.", &text(255))
        .query(
            "from",
            "Created on or after this day in Prague, or moment.",
            &moment,
        )
        .query(
            "to",
            "Created on or before this day in Prague, or moment.",
            &moment,
        )
        .gives(200, "Newest first.", &page)
}

fn transactions(types: &mut SchemaGenerator) -> Operation {
    with_cursor(at_bank("list_transactions", "Read an account's statement"))
        .query(
            "from",
            "At most two years back. By default 30 days before `to`.",
            &day(),
        )
        .query("to", "The last day, by default today in Prague.", &day())
        .gives(
            200,
            "Newest first.",
            &types.subschema_for::<Page<Transaction>>(),
        )
}

fn cancel(subject: Subject, types: &mut SchemaGenerator) -> Operation {
    about(subject, "cancel_*", "Cancel a * that is not signed")
        .gives(200, "It is cancelled.", &resource(subject, types))
        .gives(
            202,
            "The bank has yet to confirm, so it may still be signed.",
            &resource(subject, types),
        )
        .refuses(&[409])
}

fn reconcile(types: &mut SchemaGenerator) -> Operation {
    let outcome = types.subschema_for::<Reconciliation>();
    at_bank(
        "reconcile",
        "Read the merchant's statement now, and settle payments",
    )
    .gives(200, "The statement was read to its end.", &outcome)
    .gives(202, "The reading goes on in the background.", &outcome)
}

fn bank_order(types: &mut SchemaGenerator) -> Operation {
    about(
        Subject::Payment,
        "show_bank_order",
        "Read a *'s order at the bank",
    )
    .gives(
        200,
        "As the bank holds it now.",
        &types.subschema_for::<BankOrderResource>(),
    )
    .refuses(&[409])
}
