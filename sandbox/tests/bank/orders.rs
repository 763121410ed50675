use serde_json::{Value, json};

use crate::bodies::{
    BIC, CURRENCY, IBAN, OTHER, POOR, VALUE, domestic, edit, funds_check, number, outside_eea,
    sepa, within_eea,
};
use crate::harness::{REDIRECT_URI, Sandbox};
use crate::session::APPROVE;

#[test]
fn each_kind_is_recognised_signed_and_debited() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 0 }));
    let session = bank.session("single");
    let pounds = edit(
        within_eea(),
        [
            (CURRENCY, json!("GBP")),
            (IBAN, json!("GB29NWBK60161331926819")),
            (OTHER, json!("NWBK60161331926819")),
            (BIC, json!("NWBKGB2L")),
            ("chargeBearer", json!("DEBT")),
        ],
    );
    let kinds = [
        (domestic(), "DMCT", "-1245.44"),
        (
            edit(
                domestic(),
                [(IBAN, Value::Null), (OTHER, json!("1019382023/0800"))],
            ),
            "DMCT",
            "-1245.44",
        ),
        (sepa(), "ESCT", "-31136.00"),
        (within_eea(), "EXCT", "-27399.68"),
        (
            edit(within_eea(), [(CURRENCY, json!("EUR"))]),
            "EXCT",
            "-31136.00",
        ),
        (outside_eea(), "NXCT", "-27399.68"),
        (pounds, "NXCT", "-36117.76"),
    ];
    for (index, (body, level, debit)) in kinds.into_iter().enumerate() {
        let order = session.create(&body);
        let detail = session.call("GET", &format!("payments/{}", order.id)).ok();
        assert_eq!(
            detail["paymentTypeInformation"]["serviceLevel"]["code"],
            level
        );
        assert_eq!(detail["signInfo"]["state"], "ACTC");
        assert_eq!(detail["amount"], body["amount"]);

        let page = bank.get(&session.signing_path(&order), &bank.client());
        bank.submit(&page, APPROVE, &[]);
        assert_eq!(session.status(&order), "ACSC");
        let entry = &bank.show("ledger")["entries"][index];
        assert_eq!(
            ["order", "account", "amount", "currency"].map(|name| &entry[name]),
            [&order.id, "single-czk", debit, "CZK"]
        );
    }
}

#[test]
fn account_without_an_iban_pays_by_its_number() {
    let bank = Sandbox::start();
    let session = bank.session("noiban");
    let identification = &session.accounts().ok()["accounts"][0]["identification"];
    assert_eq!(*identification, json!({ "other": "1234567890/2060" }));
    let debtor = json!({ "other": { "identification": identification["other"] } });
    session.create(&edit(
        domestic(),
        [("debtorAccount.identification", debtor)],
    ));
    assert_eq!(
        bank.show("ledger")["orders"][0]["debtor_account"],
        "noiban-czk"
    );
}

#[test]
fn largest_amount_keeps_every_digit() {
    let mut bank = Sandbox::start();
    let body = edit(outside_eea(), [(VALUE, number("999999999999999.99"))]);
    assert!(
        bank.session("single")
            .post("payments", &body)
            .body
            .contains(":999999999999999.99")
    );
    bank.restart(REDIRECT_URI);
    let order = &bank.show("ledger")["orders"][0];
    assert_eq!(order["amount"], "999999999999999.99");
    assert_eq!(order["request"], body);
}

#[test]
fn same_request_twice_makes_two_orders() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    assert_ne!(
        session.create(&domestic()).id,
        session.create(&domestic()).id
    );
}

#[test]
fn deleted_order_is_missing_from_the_api_but_stays_in_the_ledger() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    assert_eq!(session.delete(&order).status, 204);
    assert_eq!(
        session.status_call(&order).refusal(),
        "404 TRANSACTION_MISSING"
    );
    assert_eq!(session.delete(&order).refusal(), "404 TRANSACTION_MISSING");
    assert_eq!(session.start_signing(&order).refusal(), "404 ID_NOT_FOUND");
    assert_eq!(bank.as_payer("sign", &order.id).status, 409);
    assert_eq!(bank.show("ledger")["orders"][0]["deleted"], true);
}

#[test]
fn signed_order_can_be_neither_deleted_nor_signed_again() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    bank.as_payer("sign", &order.id).ok();
    assert_eq!(session.delete(&order).refusal(), "400 NARR");
    assert_eq!(
        session
            .call("POST", &format!("payments/{}/sign", order.id))
            .refusal(),
        "400 NARR"
    );
    assert_eq!(
        session.start_signing(&order).ok()["signInfo"]["State"],
        "DONE"
    );
    assert_eq!(bank.as_payer("sign", &order.id).status, 409);
}

#[test]
fn funds_check_approves_up_to_the_balance() {
    let bank = Sandbox::start();
    let session = bank.session("poor");
    let check = |body| session.post("payments/balanceCheck", &body).ok()["response"].clone();
    assert_eq!(check(funds_check(POOR, "100.00")), "APPR");
    assert_eq!(check(funds_check(POOR, "100.01")), "DECL");
    let euros = [("transactionDetails.currency", json!("EUR"))];
    assert_eq!(check(edit(funds_check(POOR, "4.01"), euros)), "DECL");
}
