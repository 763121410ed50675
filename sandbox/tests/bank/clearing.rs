use serde_json::json;

use crate::bodies::{
    DATE, DEBTOR, IBAN, POOR, VALUE, domestic, edit, funds_check, number, prague_date,
};
use crate::harness::{Sandbox, column, eventually};

#[test]
fn money_moves_only_when_time_has_brought_the_order_to_acsc() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 3_600_000 }));
    let session = bank.session("single");
    let order = session.create(&domestic());
    bank.as_payer("sign", &order.id).ok();
    assert_eq!(session.status(&order), "PDNG");
    assert_eq!(bank.show("ledger")["entries"], json!([]));

    bank.set(&json!({ "step_ms": 50 }));
    eventually(|| session.status(&order) == "ACSC");
    assert_eq!(bank.show("ledger")["entries"].as_array().unwrap().len(), 1);
    let journal = std::fs::read_to_string(bank.file("journal.jsonl")).unwrap();
    assert_eq!(journal.matches("\"ACSP\"").count(), 1);
}

#[test]
fn future_order_waits_in_pdng_where_the_payer_can_cancel_it() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 0 }));
    let session = bank.session("single");
    let order = session.create(&edit(domestic(), [(DATE, prague_date(2))]));
    bank.as_payer("sign", &order.id).ok();
    assert_eq!(session.status(&order), "PDNG");
    bank.as_payer("cancel", &order.id).ok();
    assert_eq!(session.status(&order), "ACCR");
    assert_eq!(bank.show("ledger")["entries"], json!([]));
}

#[test]
fn executed_order_cannot_be_cancelled() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 0 }));
    let order = bank.session("single").create(&domestic());
    bank.as_payer("sign", &order.id).ok();
    assert_eq!(bank.as_payer("cancel", &order.id).status, 409);
}

#[test]
fn last_money_goes_to_the_order_signed_first() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 3_600_000 }));
    let session = bank.session("poor");
    let body = edit(domestic(), [(DEBTOR, json!(POOR)), (VALUE, number("100"))]);
    let (older, newer) = (session.create(&body), session.create(&body));
    bank.as_payer("sign", &newer.id).ok();
    bank.as_payer("sign", &older.id).ok();
    bank.set(&json!({ "step_ms": 0 }));
    assert_eq!(
        [session.status(&older), session.status(&newer)],
        ["RJCT", "ACSC"]
    );
    assert!(bank.get("/", &[]).body.contains("<span>0.00\u{a0}CZK"));
}

#[test]
fn rejected_payer_passes_the_funds_check_but_never_pays() {
    const REJECTED: &str = "CZ4920600000005000000011";
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 0 }));
    let session = bank.session("rejected");
    let check = session.post("payments/balanceCheck", &funds_check(REJECTED, "1245.44"));
    assert_eq!(check.ok()["response"], "APPR");
    let order = session.create(&edit(domestic(), [(DEBTOR, json!(REJECTED))]));
    bank.as_payer("sign", &order.id).ok();
    assert_eq!(session.status(&order), "RJCT");
    assert_eq!(bank.show("ledger")["entries"], json!([]));
}

#[test]
fn payment_within_the_bank_credits_the_other_account() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 0 }));
    let order = bank
        .session("single")
        .create(&edit(domestic(), [(IBAN, json!(POOR))]));
    bank.as_payer("sign", &order.id).ok();
    let entries = &bank.show("ledger")["entries"];
    assert_eq!(column(entries, "order"), json!([order.id, order.id]));
    assert_eq!(
        column(entries, "account"),
        json!(["single-czk", "poor-czk"])
    );
    assert_eq!(column(entries, "amount"), json!(["-1245.44", "1245.44"]));
}
