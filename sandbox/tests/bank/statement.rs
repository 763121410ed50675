use jiff::{ToSpan, civil::Date};
use serde_json::{Value, json};

use crate::bodies::{MESSAGE, SYMBOLS, domestic, edit, number, prague_date, sepa};
use crate::harness::{REDIRECT_URI, Sandbox, at, column, text};

/// §2.9.1.5.2, in its spelling.
const DETAIL_FIELDS: [&str; 32] = [
    "additionalTransactionInformation",
    "amountDetails.instructedAmount.amount.value",
    "amountDetails.instructedAmount.amount.currency",
    "amountDetails.counterValueAmount.amount.value",
    "amountDetails.counterValueAmount.amount.currency",
    "amountDetails.counterValueAmount.currencyExchange.sourceCurrency",
    "amountDetails.counterValueAmount.currencyExchange.targetCurrency",
    "amountDetails.counterValueAmount.currencyExchange.exchangeRate",
    "references.accountServiceReference",
    "references.clearingSystemReference",
    "references.chequeNumber",
    "references.endToEndIdentification",
    "references.paymentInformationIdentification",
    "references.mandateIdentification",
    "references.messageIdentification",
    "relatedAgents.creditorAgent.financialInstitutionIdentification.Bic",
    "relatedAgents.creditorAgent.financialInstitutionIdentification.clearingSystemMemberIdentification.memberIdentification",
    "relatedAgents.debtorAgent.financialInstitutionIdentification.Bic",
    "relatedAgents.debtorAgent.financialInstitutionIdentification.clearingSystemMemberIdentification.memberIdentification",
    "relatedDates.acceptanceDateTime",
    "relatedParties.creditor.name",
    "relatedParties.creditorAccount.identification.iban",
    "relatedParties.creditorAccount.identification.other.identification",
    "relatedParties.debtor.Name",
    "relatedParties.debtorAccount.Identification.iban",
    "relatedParties.debtorAccount.Identification.other.identification",
    "relatedParties.tradingParty.Identification",
    "relatedParties.tradingParty.merchantCode",
    "relatedParties.tradingParty.name",
    "remittanceInformation.structured",
    MESSAGE,
    SYMBOLS,
];

#[test]
fn opening_history_shows_every_field_and_is_written_once() {
    let mut bank = Sandbox::start();
    let lines = bank.session("multi").statement("multi-czk");
    let details = column(&lines, "entryDetails.transactionDetails");
    for field in DETAIL_FIELDS {
        assert!(
            column(&details, field)
                .as_array()
                .unwrap()
                .iter()
                .any(|value| !value.is_null()),
            "{field}"
        );
    }
    assert_eq!(lines[0]["status"], "PDNG");
    assert_eq!(
        (
            &lines[2]["reversalIndicator"],
            &lines[2]["creditDebitIndicator"]
        ),
        (&json!(true), &json!("CRDT"))
    );
    bank.restart(REDIRECT_URI);
    assert_eq!(bank.session("multi").statement("multi-czk"), lines);
}

#[test]
fn hold_lowers_the_available_balance_alone() {
    let bank = Sandbox::start();
    assert_eq!(
        bank.session("multi").balances("multi-czk"),
        ["CLAV 999998500.00 CZK CRDT", "CLBD 1000000000.00 CZK CRDT"]
    );
}

#[test]
fn executed_order_shows_as_a_debit_with_its_symbols_and_creditor() {
    let bank = Sandbox::start();
    bank.pay(
        "single",
        &edit(
            domestic(),
            [
                (SYMBOLS, json!(["VS:1042", "KS:0308"])),
                (MESSAGE, json!("Order 1042")),
            ],
        ),
    );
    let session = bank.session("single");
    let mut line = session.statement("single-czk")[0].take();
    let details = line["entryDetails"]["transactionDetails"].take();
    assert!(text(&line["entryReference"].take()).len() <= 35);
    assert_eq!(
        line,
        json!({
            "entryReference": null,
            "amount": { "value": number("1245.44"), "currency": "CZK" },
            "creditDebitIndicator": "DBIT", "reversalIndicator": false, "status": "BOOK",
            "bookingDate": { "date": prague_date(0) }, "valueDate": { "date": prague_date(0) },
            "bankTransactionCode": { "proprietary": { "code": "10000101000", "issuer": "CBA" } },
            "entryDetails": { "transactionDetails": null },
        })
    );
    assert_eq!(at(&details, SYMBOLS), json!(["VS:1042", "KS:0308"]));
    assert_eq!(at(&details, MESSAGE), "Order 1042");
    assert_eq!(
        at(&details, "relatedParties.creditorAccount.identification"),
        json!({ "iban": "CZ0708000000001019382023", "other": { "identification": "1019382023/0800" } })
    );
    assert_eq!(
        session.balances("single-czk")[1],
        "CLBD 999998754.56 CZK CRDT"
    );
}

#[test]
fn converted_order_shows_its_exchange_and_end_to_end_id() {
    let bank = Sandbox::start();
    bank.pay("single", &sepa());
    let details = bank.session("single").newest("single-czk");
    assert_eq!(
        details["amountDetails"],
        json!({
            "instructedAmount": { "amount": { "value": number("1245.44"), "currency": "EUR" } },
            "counterValueAmount": {
                "amount": { "value": number("31136.00"), "currency": "CZK" },
                "currencyExchange": {
                    "sourceCurrency": "CZK", "targetCurrency": "EUR", "exchangeRate": number("25.00"),
                },
            },
        })
    );
    assert_eq!(
        details["references"]["endToEndIdentification"],
        "NOTPROVIDED"
    );
    assert_eq!(
        details["relatedParties"]["creditor"]["name"],
        "Beispiel GmbH"
    );
    assert_eq!(
        details["remittanceInformation"],
        json!({ "structured": {} })
    );
}

#[test]
fn pages_cover_ten_thousand_entries_once_each_and_newest_first() {
    let bank = Sandbox::start();
    let transfer = |index: usize| json!({ "amount": "1", "entry_reference": index.to_string() });
    bank.transfer(&(0..10_000).map(transfer).collect());
    let session = bank.session("shop");
    let mut expected = (0..10_000).rev().map(|index| index.to_string());
    for page in 0..100 {
        let reply = session
            .transactions("shop-main", &format!("page={page}&pageSize=100"))
            .ok();
        assert_eq!(
            (&reply["pageNumber"], &reply["pageCount"]),
            (&json!(page), &json!(100))
        );
        assert_eq!(
            column(&reply["Transactions"], "entryReference"),
            expected.by_ref().take(100).collect::<Value>()
        );
    }
    assert_eq!(
        session
            .transactions("shop-main", "page=100&pageSize=100")
            .refusal(),
        "404 PAGE_NOT_FOUND"
    );
    for (query, size) in [("", 50), ("pageSize=101", 100), ("pageSize=3&page=3333", 1)] {
        let reply = session.transactions("shop-main", query).ok();
        assert_eq!(reply["pageSize"], size);
        assert_eq!(reply["Transactions"].as_array().unwrap().len(), size);
    }
}

#[test]
fn empty_period_has_an_empty_first_page_and_no_second() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    assert_eq!(
        session.transactions("single-czk", "").ok()["Transactions"],
        json!([])
    );
    assert_eq!(
        session.transactions("single-czk", "page=1").refusal(),
        "404 PAGE_NOT_FOUND"
    );
}

#[test]
fn period_includes_both_ends_and_defaults_to_today() {
    let bank = Sandbox::start();
    let transfer = |days| json!({ "amount": "1", "booking_date": prague_date(days) });
    bank.transfer(&json!([-2, 0, -4, -1, -3].map(transfer)));
    let session = bank.session("shop");
    let dates = |query: &str| {
        column(
            &session.transactions("shop-main", query).ok()["Transactions"],
            "bookingDate.date",
        )
    };
    assert_eq!(dates(""), json!([prague_date(0)]));
    let (from, to) = (text(&prague_date(-3)), text(&prague_date(-1)));
    assert_eq!(
        dates(&format!("fromDate={from}&toDate={to}T12:00:00Z")),
        json!([-1, -2, -3].map(prague_date))
    );
}

#[test]
fn period_goes_two_years_back_and_wrong_parameters_are_named() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let today: Date = text(&prague_date(0)).parse().unwrap();
    let oldest = today - 2.years();
    session
        .transactions("single-czk", &format!("fromDate={oldest}"))
        .ok();
    for (query, refusal) in [
        (format!("fromDate={}", oldest - 1.day()), "DT01 fromDate"),
        (format!("toDate={oldest}"), "DT01 fromDate"),
        (format!("toDate={}", today + 1.day()), "DT01 toDate"),
        ("fromDate=1.2.2025".into(), "DT01 fromDate"),
        ("page=-1".into(), "parameter_invalid page"),
        ("page=0&page=1".into(), "parameter_invalid page"),
        ("pageSize=0".into(), "parameter_invalid pageSize"),
    ] {
        assert_eq!(
            session.transactions("single-czk", &query).refusal(),
            format!("400 {refusal}")
        );
    }
}

#[test]
fn reads_need_the_account_and_aisp_in_the_consent_and_fail_on_demand() {
    let bank = Sandbox::start();
    let session = bank.session_without("multi", &["multi-eur"]);
    let payments_only = bank.session_for("multi", "pisp");
    for (operation, resource) in [("balances", "balance"), ("transactions", "transactions")] {
        let path = |account| format!("accounts/{account}/{resource}");
        for account in ["multi-eur", "single-czk", "unknown"] {
            assert_eq!(
                session.call("GET", &path(account)).refusal(),
                "404 ID_NOT_FOUND"
            );
        }
        assert_eq!(
            payments_only.call("GET", &path("multi-czk")).refusal(),
            "403 FORBIDDEN"
        );
        bank.control(
            "POST",
            "faults",
            &json!({ "operation": operation, "fault": "error_500" }),
        )
        .ok();
        assert_eq!(
            session.call("GET", &path("multi-czk")).refusal(),
            "500 server_error"
        );
    }
}
