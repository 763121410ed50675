//! The texts of the QR codes.

use edge::payment::Payment;
use serde_json::{Value, json};
use spayd::Spayd;

use crate::merchant_driver::MerchantDriver;

fn payload(body: &Value) -> Option<String> {
    let driver = MerchantDriver::new(1);
    let id = driver.create::<Payment>(driver.new_payment(body));
    driver.show::<Payment>(&id)["qr"]["payload"]
        .as_str()
        .map(str::to_owned)
}

#[test]
fn the_spayd_crate_reads_our_qr_platba() {
    let text = payload(&json!({
        "amount": "480.50",
        "currency": "CZK",
        "symbols": { "variable": "1042", "constant": "0308", "specific": "7" },
        "message": "Sleva 5% *AM:1* na žluť",
        "execution_date": "2027-01-15",
    }));
    let parsed: Spayd = text.unwrap().parse().unwrap();
    let fields = ["ACC", "AM", "CC", "X-VS", "X-KS", "X-SS", "DT", "RN", "MSG"]
        .map(|key| parsed.field(key).unwrap());
    let expected = [
        "CZ7820600000001000000013",
        "480.50",
        "CZK",
        "1042",
        "0308",
        "7",
        "20270115",
        "Shop",
        "Sleva 5% *AM:1* na zlut",
    ];
    assert_eq!(fields, expected);
}

#[test]
fn qr_platba_keeps_to_its_lengths() {
    let with = |amount, message: &str| {
        payload(
            &json!({ "amount": amount, "currency": "CZK", "symbols": { "variable": "1" }, "message": message }),
        )
    };
    let text = with("9999999.99", &format!("{}*", "a".repeat(58))).unwrap();
    assert!(
        text.ends_with(&format!("*MSG:{}", "a".repeat(58))),
        "half an escape is left in {text}"
    );
    assert_eq!(with("10000000.00", ""), None);
}

#[test]
fn the_longest_epc_code_has_its_lines_in_order_and_fits() {
    let text = payload(&json!({
        "amount": "999999999.99",
        "currency": "EUR",
        "creditor": { "account": "MT84MALT011000012345MTLCAST001S", "bic": "MALTMTMTXXX", "name": "ž".repeat(70) },
        "symbols": { "variable": "1042" },
        "message": "m".repeat(140),
    }))
    .unwrap();
    let (name, message) = ("z".repeat(70), format!("/VS/1042 {}", "m".repeat(131)));
    let expected = [
        "BCD",
        "002",
        "1",
        "SCT",
        "MALTMTMTXXX",
        &name,
        "MT84MALT011000012345MTLCAST001S",
        "EUR999999999.99",
        "",
        "",
        &message,
    ];
    assert_eq!(text.split('\n').collect::<Vec<_>>(), expected);
    assert!(text.len() <= 331);
}
