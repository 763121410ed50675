//! The bank's ledger, as a test sees it.

use serde_json::{Value, json};

use crate::bank::{Account, Bank, Entry, Order, Origin, Payer};

pub fn describe(bank: &Bank) -> Value {
    let accounts = bank.payers().flat_map(|payer| {
        payer
            .accounts
            .iter()
            .map(|account| describe_account(bank, payer, account))
    });
    // A test wants to see what it caused, and the opening history was there before it.
    let entries = bank
        .records()
        .ledger
        .entries()
        .iter()
        .filter(|entry| entry.origin != Origin::History);
    json!({
        "accounts": accounts.collect::<Value>(),
        "orders": bank.records().orders.values().map(describe_order).collect::<Value>(),
        "entries": entries.map(describe_entry).collect::<Value>(),
    })
}

fn describe_account(bank: &Bank, payer: &Payer, account: &Account) -> Value {
    let balance = bank.balance(account, account.currency);
    let balances = bank.balances(account).map(|balance| {
        (
            balance.booked.currency.code(),
            balance.booked.amount.to_string(),
        )
    });
    json!({
        "payer": payer.id,
        "id": account.id,
        "iban": account.iban,
        "number": account.number,
        "currency": account.currency,
        "balance": balance.booked.amount.to_string(),
        "available": balance.available.amount.to_string(),
        "balances": balances.collect::<Value>(),
    })
}

fn describe_entry(entry: &Entry) -> Value {
    let order = match entry.origin {
        Origin::Order(id) => Some(id.to_string()),
        Origin::History | Origin::Transfer | Origin::Reversal(_) => None,
    };
    json!({
        "id": entry.id.to_string(),
        "order": order,
        "account": entry.account,
        "amount": entry.money.amount.to_string(),
        "currency": entry.money.currency,
        "status": entry.status,
        "reversal": entry.reversal,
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
