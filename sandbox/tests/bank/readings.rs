use serde_json::{Value, json};

use crate::bodies::{
    CURRENCY, IBAN, MESSAGE, SINGLE, SYMBOLS, domestic, edit, funds_check, number, outside_eea,
    prague_date, within_eea,
};
use crate::harness::{Sandbox, at, text};
use crate::session::Order;

/// `accepts` tries what one reading prescribes. The first reading is the default.
#[track_caller]
fn assert_exclusive(
    bank: &Sandbox,
    setting: &str,
    readings: [&str; 2],
    accepts: impl Fn(&str) -> bool,
) {
    assert_eq!(readings.map(&accepts), [true, false]);
    bank.set(&json!({ setting: readings[1] }));
    assert_eq!(readings.map(&accepts), [false, true]);
}

#[test]
fn account_list_has_one_version() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    assert_exclusive(&bank, "accounts_version", ["v1", "v2"], |version| {
        session
            .call("GET", &format!("/api/{version}/accounts"))
            .status
            == 200
    });
}

#[test]
fn transactions_have_one_method() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    assert_exclusive(&bank, "transactions_method", ["GET", "POST"], |method| {
        session
            .call(method, "accounts/single-czk/transactions")
            .status
            == 200
    });
    assert_eq!(
        session
            .call("POST", "accounts/single-czk/transactions?page=1")
            .refusal(),
        "404 PAGE_NOT_FOUND"
    );
}

#[test]
fn page_size_under_the_other_name_is_ignored() {
    let bank = Sandbox::start();
    bank.transfer(&json!([{ "amount": "1" }, { "amount": "2" }]));
    let session = bank.session("shop");
    assert_exclusive(&bank, "page_size_name", ["pageSize", "size"], |name| {
        session.transactions("shop-main", &format!("{name}=1")).ok()["pageCount"] == 2
    });
}

#[test]
fn each_funds_check_has_one_path() {
    for (scope, paths) in [
        ("pisp", ["payments", "accounts"]),
        ("cisp", ["accounts", "payments"]),
    ] {
        let bank = Sandbox::start();
        let session = bank.session_for("single", scope);
        assert_exclusive(&bank, &format!("{scope}_funds_check"), paths, |path| {
            session
                .post(&format!("{path}/balanceCheck"), &funds_check(SINGLE, "1"))
                .status
                == 200
        });
    }
}

#[test]
fn authorization_takes_one_response_type() {
    let bank = Sandbox::start();
    assert_exclusive(&bank, "response_type", ["code", "code_grand"], |value| {
        bank.login_page(&[("response_type", value)]).status == 200
    });
}

#[test]
fn scopes_have_one_case() {
    let bank = Sandbox::start();
    assert_exclusive(&bank, "scope_case", ["lower", "upper"], |case| {
        bank.login_page(&[("scope", if case == "lower" { "aisp" } else { "AISP" })])
            .status
            == 200
    });
    assert_eq!(
        bank.session_for("single", "AISP PISP").tokens["scope"],
        "AISP PISP"
    );
}

#[test]
fn signing_has_one_type_and_one_path() {
    const UNDERSCORE: &str = "USERAGENT_REDIRECT";
    let bank = Sandbox::start();
    let session = bank.session("single");
    let Order { id, sign_id } = session.create(&domestic());
    let start = |base: &str, kind: &str| {
        let path = format!("{base}/payments/{id}/sign/{sign_id}");
        session
            .post(&path, &json!({ "authorizationType": kind }))
            .json()["authorizationType"]
            == kind
    };
    assert_exclusive(
        &bank,
        "sign_type",
        ["USERAGENT-REDIRECT", UNDERSCORE],
        |kind| start("/api/v1", kind),
    );
    assert_eq!(
        session.call("POST", &format!("payments/{id}/sign")).ok()["scenarios"],
        json!([UNDERSCORE])
    );
    assert_exclusive(&bank, "sign_path", ["v1", "unversioned"], |path| {
        start(if path == "v1" { "/api/v1" } else { "/api" }, UNDERSCORE)
    });
}

#[test]
fn new_order_can_be_open_and_come_without_a_sign_id() {
    let bank = Sandbox::start();
    bank.set(&json!({ "sign_state_after_create": "OPEN", "sign_id_after_create": false }));
    let session = bank.session("single");
    let reply = session.post("payments", &domestic()).ok();
    assert_eq!(reply["signInfo"], json!({ "state": "OPEN" }));
    assert_eq!(reply["instructionStatus"], "ACTC");
    let id = text(&reply["paymentIdentification"]["transactionIdentification"]);
    let order = session.new_sign_id(&Order {
        id,
        sign_id: String::new(),
    });
    assert_eq!(session.start_signing(&order).status, 200);
}

#[test]
fn replies_follow_one_spelling() {
    let bank = Sandbox::start();
    let session = bank.session("multi");
    let multi = "CZ9220600000002000000018";
    let order = session.create(&edit(
        domestic(),
        [("debtorAccount.identification.iban", json!(multi))],
    ));
    let from = format!("fromDate={}", text(&prague_date(-30)));
    let everything = || {
        [
            session.accounts(),
            session.transactions("multi-czk", &from),
            session.post("payments/balanceCheck", &funds_check(multi, "1")),
            session.post("payments", &edit(domestic(), [(MESSAGE, json!("&"))])),
            session.start_signing(&order),
            bank.refresh(session.refresh_token(), &[]),
        ]
        .map(|reply| reply.body)
        .concat()
    };
    let manual = everything();
    bank.set(&json!({ "spellings": "cobs" }));
    let cobs = everything();
    for (in_manual, in_cobs) in [
        ("name18N", "nameI18N"),
        ("product18N", "productI18N"),
        ("\"other\":\"2000000018/2060\"", "T00:00:00.000+0"),
        ("\"Transactions\"", "\"transactions\""),
        ("\"Bic\"", "\"bic\""),
        ("accountServiceReference", "accountServicerReference"),
        ("\"code\":\"10000101000\"", "\"code\":10000101000"),
        ("responselidentification", "responseIdentification"),
        ("filed_invalid", "FIELD_INVALID"),
        ("\"SignId\"", "\"signId\""),
        ("\"Acr\"", "\"acr\""),
    ] {
        assert!(
            manual.contains(in_manual) && !cobs.contains(in_manual),
            "{in_manual}"
        );
        assert!(
            cobs.contains(in_cobs) && !manual.contains(in_cobs),
            "{in_cobs}"
        );
    }
    assert_eq!(
        session.accounts().ok()["accounts"][0]["identification"]["other"],
        json!({ "identification": "2000000018/2060" })
    );
}

#[test]
fn symbols_show_in_one_place() {
    let bank = Sandbox::start();
    bank.transfer(&json!({
        "amount": "1", "variable_symbol": "1042", "specific_symbol": "7",
        "message": "Thanks", "end_to_end_id": "E1",
    }));
    let session = bank.session("shop");
    for (place, expected) in [
        ("array", json!([["VS:1042", "SS:7"], "Thanks", "E1"])),
        ("string", json!(["VS:1042,SS:7", "Thanks", "E1"])),
        ("message", json!([null, "/VS/1042/SS/7 Thanks", "E1"])),
        ("end_to_end", json!([null, "Thanks", "VS1042/SS7/KS0000"])),
    ] {
        bank.set(&json!({ "symbols_as": place }));
        let details = session.newest("shop-main");
        let places = [SYMBOLS, MESSAGE, "references.endToEndIdentification"];
        assert_eq!(json!(places.map(|path| at(&details, path))), expected);
    }
}

#[test]
fn foreign_payments_can_be_held_to_euros_and_to_ibans() {
    let bank = Sandbox::start();
    bank.set(&json!({ "foreign_currency": "EUR", "foreign_iban": "mandatory" }));
    let session = bank.session("single");
    let euros = |body: Value| session.post("payments", &edit(body, [(CURRENCY, json!("EUR"))]));
    assert_eq!(
        session.post("payments", &within_eea()).refusal(),
        format!("400 AM11 {CURRENCY}")
    );
    assert_eq!(
        euros(outside_eea()).refusal(),
        format!("400 field_missing {IBAN}")
    );
    assert_eq!(euros(within_eea()).status, 200);
    assert_eq!(session.post("payments", &domestic()).status, 200);
}

#[test]
fn entry_references_can_be_withheld() {
    let bank = Sandbox::start();
    bank.transfer(&json!({ "amount": "1", "entry_reference": "R1" }));
    let session = bank.session("shop");
    assert_eq!(session.statement("shop-main")[0]["entryReference"], "R1");
    bank.set(&json!({ "entry_references": false }));
    assert_eq!(
        session.statement("shop-main")[0].get("entryReference"),
        None
    );
}

#[test]
fn status_call_alone_can_call_a_missing_order_an_invalid_parameter() {
    const MISSING: &str = "404 TRANSACTION_MISSING";
    let bank = Sandbox::start();
    let session = bank.session("single");
    let (kept, deleted) = (session.create(&domestic()), session.create(&domestic()));
    session.delete(&deleted);
    assert_eq!(session.status_call(&deleted).refusal(), MISSING);

    bank.set(&json!({ "missing_order_status": "parameter_invalid" }));
    assert_eq!(session.status(&kept), "ACTC");
    for id in [deleted.id.as_str(), "7"] {
        let refusal = |method, rest| {
            session
                .call(method, &format!("payments/{id}{rest}"))
                .refusal()
        };
        assert_eq!(refusal("GET", "/status"), "400 parameter_invalid paymentId");
        assert_eq!([refusal("GET", ""), refusal("DELETE", "")], [MISSING; 2]);
    }
}

#[test]
fn specific_symbol_can_show_in_the_payment_information_alone() {
    const INFORMATION: &str = "references.paymentInformationIdentification";
    let bank = Sandbox::start();
    bank.transfer(&json!({ "amount": "1", "variable_symbol": "1042", "specific_symbol": "77" }));
    let session = bank.session("shop");
    assert_eq!(at(&session.newest("shop-main"), INFORMATION), Value::Null);

    for (place, path, others) in [
        ("array", SYMBOLS, json!(["VS:1042"])),
        ("string", SYMBOLS, json!("VS:1042")),
        ("message", MESSAGE, json!("/VS/1042")),
        (
            "end_to_end",
            "references.endToEndIdentification",
            json!("VS1042/SS0000000000/KS0000"),
        ),
    ] {
        bank.set(&json!({ "specific_symbol_in": "payment_information", "symbols_as": place }));
        let details = session.newest("shop-main");
        assert_eq!(at(&details, INFORMATION), "77");
        assert_eq!(at(&details, path), others);
    }
}

#[test]
fn sum_that_was_sent_shows_in_one_of_two_amounts() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let amounts = || session.newest("single-czk")["amountDetails"].take();
    let sent = json!({ "value": number("10.00"), "currency": "EUR" });
    let booked = json!({ "value": number("250.00"), "currency": "CZK" });
    let exchange = json!({ "sourceCurrency": "CZK", "targetCurrency": "EUR", "exchangeRate": number("25.00") });
    bank.transfer(&json!({ "account": SINGLE, "amount": "10", "currency": "EUR" }));
    for (place, instructed, counter_value) in [
        ("instructed", &sent, &booked),
        ("counter_value", &booked, &sent),
    ] {
        bank.set(&json!({ "sent_amount_in": place }));
        let expected = json!({
            "instructedAmount": { "amount": instructed },
            "counterValueAmount": { "amount": counter_value, "currencyExchange": exchange },
        });
        assert_eq!(amounts(), expected);
    }
    bank.transfer(&json!({ "account": SINGLE, "amount": "250" }));
    assert_eq!(
        amounts(),
        json!({ "instructedAmount": { "amount": booked } })
    );
}
