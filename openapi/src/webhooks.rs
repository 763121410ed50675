//! What the edge sends to a merchant's `webhook_url`.

use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Value, json};
use shared::Status;
use shared::api::{self, ConnectionStatus, CreditStatus, TimelineEvent};

const HEADERS: [(&str, &str); 3] = [
    ("webhook-id", "The event's id, the same at each attempt."),
    (
        "webhook-timestamp",
        "The time of this attempt, in Unix seconds.",
    ),
    (
        "webhook-signature",
        "As in Standard Webhooks. There are several while a secret rotates.",
    ),
];

pub fn all(types: &mut SchemaGenerator) -> Value {
    let others = [
        TimelineEvent::OutcomeUnknown,
        TimelineEvent::OutcomeKnown,
        TimelineEvent::Reversed,
    ];
    let others = others.map(TimelineEvent::as_str);
    let of_refund = changes(Status::NAMES, Status::Open.as_str(), &others);
    let of_parts =
        [TimelineEvent::PartReceived, TimelineEvent::PartRemoved].map(TimelineEvent::as_str);
    let of_payment = [&of_refund[..], &of_parts].concat();
    let of_connection = changes(
        ConnectionStatus::NAMES,
        ConnectionStatus::Pending.as_str(),
        &["expiring", "reading_stopped", "reading_resumed"],
    );
    let of_credit = [
        CreditStatus::Matched,
        CreditStatus::Unmatched,
        CreditStatus::Reversed,
    ]
    .map(CreditStatus::as_str);
    json!({
        "payment": webhook::<api::Payment>("payment", &of_payment, types),
        "refund": webhook::<api::Payment>("refund", &of_refund, types),
        "connection": webhook::<api::Connection>("connection", &of_connection, types),
        "credit": webhook::<api::Credit>("credit", &of_credit, types),
        "webhook": test(types),
    })
}

/// Each status but the first is announced when it is reached.
fn changes<'a>(statuses: &[&'a str], first: &str, others: &[&'a str]) -> Vec<&'a str> {
    let reached = statuses.iter().filter(|status| **status != first);
    reached.chain(others).copied().collect()
}

fn test(types: &mut SchemaGenerator) -> Value {
    let mut test = webhook::<api::Test>("webhook", &["test"], types);
    test["post"]["operationId"] = "webhook_tested".into();
    test["post"]["summary"] = "The merchant is testing its endpoint".into();
    test["post"]["description"] = "It is sent once, and needs only a 2XX.".into();
    test
}

fn webhook<T: JsonSchema>(subject: &str, changes: &[&str], types: &mut SchemaGenerator) -> Value {
    let kinds: Vec<String> = changes
        .iter()
        .map(|change| format!("{subject}.{change}"))
        .collect();
    let headers = HEADERS.map(|(name, meaning)| {
        json!({
            "in": "header",
            "name": name,
            "required": true,
            "description": meaning,
            "schema": { "type": "string" },
        })
    });
    let schema = json!({
        "allOf": [
            types.subschema_for::<api::Webhook<'_, T>>(),
            { "type": "object", "properties": { "type": { "enum": kinds } } },
        ],
    });
    json!({ "post": {
        "operationId": format!("{subject}_changed"),
        "summary": format!("A {subject} has changed"),
        "description": "An event may arrive twice, or out of order.",
        "security": [],
        "parameters": headers,
        "requestBody": { "required": true, "content": { "application/json": { "schema": schema } } },
        "responses": { "2XX": { "description": "Taken. Anything else counts as a failed attempt." } },
    } })
}
