//! Which account a file is for, and in which currency.

use serde_json::{Value, json};

use super::story::{OPENING, first_day, from_boris, one_day};
use crate::exports::file::{FIO_IBAN, File};
use crate::exports::shop::Shop;
use crate::files::Format::{Camt052, Camt053, Camt054, Gpc};
use crate::harness::settings::MERCHANT_IBAN;
use crate::operations::as_operator;
use crate::scene::fields;

const UNSTATED: &str = "/v1/statements";

fn shop_with(accounts: &Value) -> Shop {
    let shop = Shop::new();
    let change = json!({ "accounts": accounts }).to_string();
    let merchant = as_operator(&shop.0.0, "PATCH", "~", &change);
    assert!(merchant["accounts"].is_array(), "{merchant}");
    shop
}

fn in_euros(file: File) -> File {
    File {
        currency: "EUR",
        ..file
    }
}

/// The status of the answer, and the field that it asks for.
fn question(shop: &Shop, file: &File) -> Value {
    shop.wait_for(file);
    let answer = shop.0.0.post(UNSTATED, &file.text());
    json!([answer.status, answer.json()["errors"][0]["field"]])
}

#[test]
fn a_gpc_file_of_an_account_with_two_currencies_is_filed_only_once_its_currency_is_stated() {
    let shop = shop_with(&json!([
        { "account": MERCHANT_IBAN, "currency": "CZK" },
        { "account": MERCHANT_IBAN, "currency": "EUR" },
    ]));
    let (order, file) = (
        shop.open(101, 500),
        in_euros(first_day(Gpc, &[&from_boris(101)])),
    );
    assert_eq!(question(&shop, &file), json!([422, "currency"]));
    assert!(shop.entries().is_empty() && shop.0.column(UNSTATED, "id").is_empty());
    shop.upload(&file);
    assert_eq!(shop.0.column("/v1/entries", "currency"), ["EUR"]);
    assert!(!shop.is_paid(&order));
}

#[test]
fn a_gpc_file_settles_no_order_in_czk_once_camt_has_shown_the_account_in_euros() {
    let shop = Shop::new();
    let order = shop.open(101, 500);
    shop.upload(&in_euros(first_day(Camt053, &[&from_boris(102)])));
    let file = in_euros(one_day(Gpc, 2, OPENING + 500, &[&from_boris(101).on(2)]));
    assert_eq!(question(&shop, &file), json!([422, "currency"]));
    assert!(!shop.is_paid(&order));
    assert_eq!(shop.entries().len(), 1);
}

#[test]
fn a_gpc_file_has_the_one_currency_for_which_its_account_is_registered() {
    let shop = shop_with(&json!([
        { "account": FIO_IBAN, "currency": "CZK" },
        { "account": MERCHANT_IBAN, "currency": "EUR" },
    ]));
    let order = shop.open(101, 500);
    let file = in_euros(first_day(Gpc, &[&from_boris(101)]));
    shop.upload_to(&format!("{UNSTATED}?account={MERCHANT_IBAN}"), &file);
    assert_eq!(shop.0.column("/v1/entries", "currency"), ["EUR"]);
    assert!(!shop.is_paid(&order));
}

#[test]
fn a_gpc_file_that_was_read_in_the_wrong_currency_is_taken_back_and_read_in_the_right_one() {
    let shop = Shop::new();
    let (order, file) = (shop.open(101, 500), first_day(Gpc, &[&from_boris(101)]));
    let wrong = shop.upload(&file);
    assert!(shop.is_paid(&order));
    shop.take_back(&wrong);
    shop.upload(&in_euros(file));
    assert!(!shop.is_paid(&order));
    assert_eq!(shop.0.column("/v1/entries", "currency"), ["EUR"]);
    assert_eq!(shop.0.column("/v1/coverage", "currency"), ["EUR"]);
}

#[test]
fn a_camt_file_names_its_account_for_a_merchant_with_two() {
    for format in [Camt052, Camt053, Camt054] {
        let shop = shop_with(&json!([
            { "account": FIO_IBAN, "currency": "EUR" },
            { "account": MERCHANT_IBAN, "currency": "CZK" },
        ]));
        let orders = [shop.open(101, 500), shop.order(101, 50_000, "EUR")];
        let file = first_day(format, &[&from_boris(101)]);
        shop.upload_to(UNSTATED, &file);
        let iban = FIO_IBAN;
        shop.upload_to(UNSTATED, &in_euros(File { iban, ..file }));
        assert_eq!(orders.map(|it| shop.is_paid(&it)), [true; 2]);
        let coverage = shop.list::<Value>("/v1/coverage").into_iter();
        let mut accounts: Vec<_> = coverage
            .map(|it| fields(&it, &["iban", "currency"]))
            .collect();
        accounts.sort_by_key(ToString::to_string);
        assert_eq!(
            accounts,
            [json!([FIO_IBAN, "EUR"]), json!([MERCHANT_IBAN, "CZK"])]
        );
    }
}
