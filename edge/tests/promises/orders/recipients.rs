//! A refund reaches the customer, also where the money came through somebody else.

use serde_json::{Value, json};

use super::shop::{Shop, boris, cyril, fault};
use crate::files::{Format, Movement};
use crate::harness::settings::MERCHANT_IBAN;
use crate::scene::{BORIS, id_of};
use crate::uploader::CYRIL;

const POST_OFFICE: &str = "CZ8003000000000160987123";

fn to(account: &str) -> Value {
    json!({ "creditor": { "account": account } })
}

#[test]
fn staff_name_the_account_where_the_sender_was_not_the_payer() {
    for (name, iban) in [
        ("Boris Dvořák", POST_OFFICE),
        ("Zásilkovna s.r.o.", CYRIL),
        ("Komerční banka, a.s.", CYRIL),
        ("Our shop", MERCHANT_IBAN),
        ("Boris Dvořák", CYRIL),
    ] {
        for is_matched in [true, false] {
            let shop = Shop::new();
            let order = is_matched.then(|| shop.order(101, "500"));
            // Strangers have paid through Cyril's account, so it is a pooled one.
            shop.read(&[cyril("70", 9).with("Zdena Malá", CYRIL)]);
            shop.read(&[boris("500", 101).with(name, iban)]);
            let credit = shop.credit();
            let refunded = order.unwrap_or_else(|| id_of(&credit));
            let unnamed = shop.try_refund(&refunded, &json!({}));
            assert_eq!(
                fault(&unnamed),
                json!(["creditor.account", "required"]),
                "{name}"
            );
            let refund = shop.try_refund(&refunded, &to(BORIS));
            assert_eq!(refund["creditor"]["iban"], BORIS, "{refund}");
            assert_eq!(shop.refundable(&refunded), "0.00");
            let journal = shop.journal(credit["entry"].as_str().unwrap());
            assert!(
                journal.contains(&"redirected_refund 500.00 merchant".to_owned()),
                "{journal:?}"
            );
            shop.read(&[boris("-500", 101)]);
            assert_eq!(shop.status(&id_of(&refund)), "executed");
        }
    }
}

#[test]
fn an_ordinary_payers_money_goes_to_another_account_only_in_so_many_words() {
    let shop = Shop::new();
    let order = shop.paid(101, "500");
    // A joint account has two names, and is no pooled one.
    shop.read(&[boris("70", 9).with("Jana Dvořáková", BORIS)]);
    assert_eq!(
        fault(&shop.try_refund(&order, &to(CYRIL))),
        json!(["creditor.account", "fixed"])
    );
    let in_place_of = |sender| json!({ "amount": "300", "creditor": { "account": CYRIL, "in_place_of": sender } });
    let unknown = shop.try_refund(&order, &in_place_of(POST_OFFICE));
    assert_eq!(
        fault(&unknown),
        json!(["creditor.in_place_of", "unknown_value"])
    );
    let refund = shop.try_refund(&order, &in_place_of("4749726565/2010"));
    assert_eq!(
        [&refund["creditor"]["iban"], &refund["in_place_of"]],
        [CYRIL, "4749726565/2010"]
    );
    let rest = shop.try_refund(&order, &json!({}));
    assert_eq!(
        [&rest["amount"], &rest["creditor"]["iban"]],
        ["200.00", BORIS]
    );
}

#[test]
fn a_foreign_payers_iban_replaces_the_banks_own_account_that_gpc_showed() {
    const ZUZANA: &str = "SK3112000000198742637541";
    let shop = Shop::new();
    let order = shop.order(7, "500");
    let from = |party| Movement {
        party: Some(party),
        ..shop.movement(1, 7)
    };
    shop.upload(Format::Gpc, &[&from(("Clearing", CYRIL))]);
    shop.upload(Format::Camt053, &[&from(("Zuzana", ZUZANA))]);
    let refund = shop.try_refund(&order, &json!({ "creditor": { "bic": "BREXSKBX" } }));
    assert_eq!(refund["creditor"]["iban"], ZUZANA, "{refund}");
}
