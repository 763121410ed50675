//! The operations under `/v1`. No match here has a wildcard, so a new route must be described.

use edge::http::routes::{MerchantRoute, Subject};
use edge::store::Collection;
use serde_json::{Value, json};
use shared::api::{self, CreditStatus, Page, Reconciliation, Request};
use shared::statement::StatementEntry;
use shared::{Balance, BankAccount};

use crate::operation::{Describe, Operation, of};
use crate::{account, entries, statements};

pub fn describe(route: MerchantRoute) -> Operation {
    let operation = match route {
        MerchantRoute::List(collection) => list(collection),
        MerchantRoute::Show(subject) => {
            about(subject, "show_*", "Show a *").gives(200, "As it is now.", resource(subject))
        }
        MerchantRoute::Events(subject) => about(subject, "list_*_events", "List a *'s events")
            .gives(
                200,
                "Oldest first, each with its deliveries.",
                of::<Page<api::Event>>(),
            ),
        MerchantRoute::Replay(subject) => {
            about(subject, "replay_*_event", "Send a *'s event again")
                .gives(202, "It is queued.", of::<api::Event>())
                .refuses(&[410])
        }
        MerchantRoute::Cancel(subject) => cancel(subject),
        MerchantRoute::CreatePayment => {
            create(Subject::Payment).takes::<api::CreatePayment>("NewPayment")
        }
        MerchantRoute::CreateRefund => refund(Subject::Refund, "create_*", "Create a *"),
        MerchantRoute::MarkRefund(is_sent) => mark_refund(is_sent),
        MerchantRoute::CreateConnection => {
            create(Subject::Connection).may_take::<api::CreateConnection>("NewConnection")
        }
        MerchantRoute::CreateLink => create_link(),
        MerchantRoute::RefundsOfPayment => refunds_of("payment"),
        MerchantRoute::BankOrder => about(
            Subject::Payment,
            "show_bank_order",
            "Read a *'s order at the bank",
        )
        .gives(200, "As the bank holds it now.", of::<api::BankOrder>())
        .refuses(&[409]),
        MerchantRoute::Revoke => about(Subject::Connection, "revoke_*", "Forget a *'s tokens")
            .gives(200, "It has ended.", resource(Subject::Connection)),
        MerchantRoute::Accounts => at_bank("list_accounts", "List a connection's accounts").gives(
            200,
            "All that the consent covers.",
            of::<Page<BankAccount>>(),
        ),
        MerchantRoute::Balances => at_bank("list_balances", "Read an account's balances").gives(
            200,
            "One of each type.",
            of::<Page<Balance>>(),
        ),
        MerchantRoute::Transactions => at_bank("list_transactions", "Read an account's statement")
            .queried_by::<api::StatementQuery>(&Value::Null)
            .gives(200, "Newest first.", of::<Page<StatementEntry>>()),
        MerchantRoute::FundsCheck => {
            at_bank("check_funds", "Ask whether an account holds an amount")
                .takes::<api::CheckFunds>("FundsCheck")
                .gives(200, "The bank's answer.", of::<api::Funds>())
        }
        MerchantRoute::Reconcile => reconcile(),
        MerchantRoute::ChangeLink => about(Subject::Link, "change_*", "Switch a * on or off")
            .takes::<api::ChangeLink>("LinkChange")
            .refuses(&[409])
            .gives(200, "As it is now.", resource(Subject::Link)),
        MerchantRoute::ListCredits => about(Subject::Credit, "list_*s", "List *s")
            .queried_by::<api::CreditQuery>(
                &json!({ "type": "string", "enum": CreditStatus::NAMES }),
            )
            .gives(200, "Newest first.", of::<Page<api::Credit>>()),
        MerchantRoute::AssignCredit => decide(
            "assign_*",
            "Settle a payment with an unmatched *",
            "The payment holds it.",
        )
        .takes::<api::AssignCredit>("Assignment"),
        MerchantRoute::UnassignCredit => unassign(),
        MerchantRoute::RefundCredit => refund(
            Subject::Credit,
            "refund_*",
            "Send back a * that pays nothing",
        ),
        MerchantRoute::ImportStatement => statements::import(),
        MerchantRoute::ListStatements => statements::list(),
        MerchantRoute::ShowStatement => statements::show(),
        MerchantRoute::TakeBackStatement => statements::take_back(),
        MerchantRoute::Coverage => statements::coverage(),
        MerchantRoute::ListEntries => entries::list(),
        MerchantRoute::ShowEntry => entries::show(),
        MerchantRoute::DecideRepeat(is_repeat) => entries::decide(is_repeat),
        MerchantRoute::ListEvents => list_events(),
        MerchantRoute::ReplayEvents => replay_events(),
        MerchantRoute::Overview => overview(),
        MerchantRoute::Account(route) => account::describe(route),
        MerchantRoute::RefundsOfCredit => refunds_of("credit"),
        MerchantRoute::DismissCredit => decide(
            "dismiss_*",
            "Mark an unmatched * as being for no payment",
            "It is dismissed.",
        ),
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

fn resource(subject: Subject) -> Describe {
    match subject {
        Subject::Payment | Subject::Refund => of::<api::Payment>(),
        Subject::Connection => of::<api::Connection>(),
        Subject::Link => of::<api::Link>(),
        Subject::Credit => of::<api::Credit>(),
    }
}

fn create(subject: Subject) -> Operation {
    about(subject, "create_*", "Create a *").creates(resource(subject))
}

fn create_link() -> Operation {
    let operation = create(Subject::Link).takes::<api::CreatePayment>("NewLink");
    operation.adjust_body(|body| {
        let fields = &mut body["properties"];
        fields["single_use"] = api::LinkOptions::schema()["properties"]["single_use"].take();
        fields
            .as_object_mut()
            .and_then(|it| it.remove("execution_date"));
    })
}

fn list_events() -> Operation {
    Operation::new("events", "list_events", "List all events")
        .queried_by::<api::EventQuery>(&Value::Null)
        .gives(200, "Newest first.", of::<Page<api::Event>>())
}

fn replay_events() -> Operation {
    Operation::new("events", "replay_events", "Send every failing event again")
        .may_take::<api::ReplayEvents>("EventReplay")
        .gives(202, "They are queued.", of::<api::Replay>())
}

fn overview() -> Operation {
    let summary = "Show the money received by day, and what needs a person";
    Operation::new("account", "show_overview", summary).gives(
        200,
        "As it is now.",
        of::<api::Overview>(),
    )
}

fn refund(subject: Subject, id: &str, summary: &str) -> Operation {
    about(subject, id, summary)
        .creates(resource(Subject::Refund))
        .may_take::<api::CreateRefund>("NewRefund")
        .refuses(&[409])
}

fn mark_refund(is_sent: bool) -> Operation {
    let operation = if is_sent {
        about(
            Subject::Refund,
            "mark_*_sent",
            "Say that a * is sent, or tie it to its debit",
        )
        .may_take::<api::MarkSent>("MarkSent")
    } else {
        about(
            Subject::Refund,
            "mark_*_unsent",
            "Undo that, or free a * from a debit that is not its own",
        )
    };
    operation
        .gives(200, "As it is now.", resource(Subject::Refund))
        .refuses(&[409])
}

fn refunds_of(owner: &str) -> Operation {
    let (id, summary) = (
        format!("list_{owner}_refunds"),
        format!("List a {owner}'s refunds"),
    );
    about(Subject::Refund, &id, &summary).gives(200, "All of them.", of::<Page<api::Payment>>())
}

fn at_bank(id: &str, summary: &str) -> Operation {
    about(Subject::Connection, id, summary).refuses(&[409, 422])
}

fn list(collection: Collection) -> Operation {
    let (subject, page) = match collection {
        Collection::Payments => (Subject::Payment, of::<Page<api::Payment>>()),
        Collection::Refunds => (Subject::Refund, of::<Page<api::Payment>>()),
        Collection::Connections => (Subject::Connection, of::<Page<api::Connection>>()),
        Collection::Links => (Subject::Link, of::<Page<api::Link>>()),
    };
    about(subject, "list_*s", "List *s")
        .queried_by::<api::ListQuery>(&any_of(collection.statuses()))
        .gives(200, "Newest first.", page)
}

/// One status, or several with commas between them.
fn any_of(statuses: &[&str]) -> Value {
    let one = statuses.join("|");
    let several = format!("^({one})(,({one}))+$");
    json!({ "type": "string", "anyOf": [{ "enum": statuses }, { "pattern": several }] })
}

fn cancel(subject: Subject) -> Operation {
    about(subject, "cancel_*", "Cancel a * that is not signed")
        .gives(200, "It is cancelled.", resource(subject))
        .gives(
            202,
            "The bank has yet to confirm, so it may still be signed.",
            resource(subject),
        )
        .refuses(&[409])
}

fn reconcile() -> Operation {
    let outcome = of::<Reconciliation>();
    at_bank(
        "reconcile",
        "Read the merchant's statement now, and settle payments",
    )
    .gives(200, "The statement was read to its end.", outcome)
    .gives(202, "The reading goes on in the background.", outcome)
}

fn unassign() -> Operation {
    decide(
        "unassign_*",
        "Undo the match or the dismissal of a *, or of a reversal",
        "It is unmatched, and its payment reversed.",
    )
    .may_take::<api::UnassignCredit>("Unassignment")
}

/// What a merchant decides about a credit.
fn decide(id: &str, summary: &str, outcome: &'static str) -> Operation {
    about(Subject::Credit, id, summary)
        .gives(200, outcome, resource(Subject::Credit))
        .refuses(&[409])
}
