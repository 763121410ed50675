//! The bank's books, as a test sees them.

use serde_json::{Value, json};

use crate::bank::{Bank, Order, PAYERS};

pub fn describe(bank: &Bank) -> Value {
    let accounts = PAYERS.iter().flat_map(|payer| {
        payer.accounts.iter().map(|account| {
            json!({
                "payer": payer.id,
                "id": account.id,
                "iban": account.iban,
                "number": account.number,
                "currency": account.currency,
                "balance": bank.balance(account).amount.to_string(),
            })
        })
    });
    let entries = bank.records().entries.iter().map(|entry| {
        json!({
            "order": entry.order.map(|id| id.to_string()),
            "account": entry.account,
            "amount": entry.money.amount.to_string(),
            "currency": entry.money.currency,
        })
    });
    json!({
        "accounts": accounts.collect::<Value>(),
        "orders": bank.records().orders.values().map(describe_order).collect::<Value>(),
        "entries": entries.collect::<Value>(),
    })
}

pub fn describe_order(order: &Order) -> Value {
    let instruction = &order.instruction;
    json!({
        "id": order.id.to_string(),
        "payer": order.payer,
        "debtor_account": instruction.debtor_account,
        "instruction_id": instruction.id,
        "service_level": instruction.service_level,
        "status": order.status,
        "deleted": order.deleted,
        "offered": order.sign_requests.iter().any(|request| request.offered),
        "amount": instruction.money.amount.to_string(),
        "currency": instruction.money.currency,
        "request": order.request,
    })
}
