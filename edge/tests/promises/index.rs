//! The ledger's index of payments: searching it, and rows that reach it late.

use edge::connection::{Connection, Task};
use edge::ledger::{self, Ledger};
use edge::payment::{Command, Form, Payment};
use edge::store::{Collection, Query};
use serde_json::json;
use shared::api::ErrorCode;
use shared::time::{DAY, HOUR, MINUTE, SECOND};
use shared::{Draft, Field};
use url::Url;

use crate::harness::bank::clients::Login;
use crate::merchant_driver::{MerchantDriver, reversal_of};
use crate::scene::{ANNA, Scene, id_of};

/// The ids of all the payments that a query finds, read two at a time.
pub fn search(driver: &MerchantDriver, filter: &str) -> Vec<String> {
    let (mut ids, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(after) = cursor {
        let url = Url::parse(&format!(
            "https://edge.example/?limit=2&cursor={after}&{filter}"
        ))
        .unwrap();
        let (merchant_id, query) = (
            driver.merchant_id.clone(),
            Query::read(Collection::Payments, &url).unwrap(),
        );
        let command = ledger::Command::ListRecords { merchant_id, query };
        let page = driver.call::<Ledger>(&driver.ledger_id(), command).unwrap();
        ids.extend(page["data"].as_array().unwrap().iter().map(id_of));
        cursor = page["next"].as_str().map(str::to_owned);
    }
    ids
}

#[test]
fn payments_are_found_by_symbol_link_and_several_statuses_newest_first() {
    let scene = Scene::new();
    let driver = &scene.driver;
    let ids: Vec<String> = (0..9)
        .map(|number| {
            let symbol = ["0041", "42", "43"][number % 3];
            let mut new = driver.new_payment(
                &json!({ "amount": "1", "currency": "CZK", "symbols": { "variable": symbol } }),
            );
            new.terms.link = (number < 4).then(|| "link_1".to_owned());
            new.lifetime = if number % 4 == 1 { MINUTE } else { 9 * DAY };
            let id = driver.create::<Payment>(new);
            if number % 4 == 0 {
                scene.cancel(&id);
            }
            driver.wait(HOUR);
            id
        })
        .collect();
    // The first was made just after 09:00 UTC, and each next one an hour later.
    for (filter, expected) in [
        ("", &[8, 7, 6, 5, 4, 3, 2, 1, 0][..]),
        ("variable_symbol=041", &[6, 3, 0]),
        ("variable_symbol=0", &[]),
        ("link=link_1", &[3, 2, 1, 0]),
        ("status=cancelled,expired,cancelled", &[8, 5, 4, 1, 0]),
        ("status=open,expired&variable_symbol=43", &[5, 2]),
        (
            "status=open,expired&from=2027-01-11T11:00:00Z&to=2027-01-11T16:00:00Z",
            &[6, 5, 3, 2],
        ),
    ] {
        let expected: Vec<String> = expected.iter().map(|it| ids[*it].clone()).collect();
        assert_eq!(search(driver, filter), expected, "{filter}");
    }
    for filter in ["status=open,", "status=open,paid", "variable_symbol=12a"] {
        let url = Url::parse(&format!("https://edge.example/?{filter}")).unwrap();
        let error = Query::read(Collection::Payments, &url)
            .unwrap_err()
            .errors
            .remove(0);
        assert!(filter.starts_with(&error.field));
    }
}

#[test]
fn a_credit_is_judged_again_when_its_payments_row_comes_late() {
    for has_settled_namesake in [false, true] {
        let scene = Scene::new();
        if has_settled_namesake {
            scene.open();
            scene.read(&[&scene.transfer("500.00")]);
        }
        let held_up = &scene.driver.harness.are_rows_held_up;
        held_up.set(true);
        let payment = scene.awaiting_transfer();
        scene.read(&[&scene.credit_from(ANNA)]);
        assert_eq!(
            scene.credit()["reason"],
            if has_settled_namesake {
                "duplicate"
            } else {
                "no_match"
            }
        );
        held_up.set(false);
        scene.driver.wait(MINUTE);
        assert_eq!(scene.credit()["payment"], payment);
        assert_eq!(scene.events(&payment), ["payment.settled"]);
    }
}

#[test]
fn a_credit_is_judged_again_when_the_payer_fixes_the_amount() {
    let scene = Scene::new();
    let payment = scene.payment(&json!({ "amount": null, "collect": ["amount"] }));
    scene.read(&[&scene.credit_from(ANNA)]);
    let typed: Draft = [(Field::Amount, "500")].into_iter().collect();
    scene.tell(
        &payment,
        Command::Transfer(Form {
            typed: Box::new(typed),
            ..Form::default()
        }),
    );
    assert_eq!(scene.states([&payment]), ["settled"]);
}

#[test]
fn a_later_payment_takes_neither_a_duplicate_nor_old_money() {
    let scene = Scene::new();
    scene.read(&[&scene.driver.entry("500.00", "8")]);
    scene.open();
    scene.read(&[&scene.credit_from(ANNA), &scene.credit_from(ANNA)]);
    let next = scene.awaiting_transfer();
    scene.driver.wait(2 * DAY);
    let late = scene.driver.payment("500.00", "8");
    scene.driver.wait(MINUTE);
    assert_eq!(scene.states([&next, &late]), ["open"; 2]);
}

#[test]
fn a_replaced_account_is_read_while_a_payment_may_be_paid_to_it() {
    let scene = Scene::new();
    let (driver, payment) = (&scene.driver, scene.awaiting_transfer());
    driver.replace_account();
    driver.wait(2 * DAY);
    driver.add_to_statement(scene.credit_from(ANNA));
    driver.wait(6 * HOUR + SECOND);
    assert_eq!(scene.states([&payment]), ["settled"]);

    driver.wait(31 * DAY);
    scene.payment(&json!({ "creditor": { "account": Login::Single.accounts()[0] } }));
    let read = driver.call::<Connection>(&scene.connection, driver.task(Task::Reconcile));
    assert_eq!(read.unwrap_err().code, ErrorCode::NoMerchantAccount);
}

#[test]
fn an_order_whose_row_comes_after_its_credit_was_reversed_is_reversed_too() {
    for is_payment_known in [false, true] {
        let scene = Scene::new();
        let held_up = &scene.driver.harness.are_rows_held_up;
        held_up.set(!is_payment_known);
        let payment = scene.open();
        held_up.set(true);
        scene.sign(&payment);
        let entry = scene.credit_from(ANNA);
        scene.read(&[&entry, &reversal_of(&entry)]);
        held_up.set(false);
        scene.driver.wait(2 * HOUR);
        assert_eq!(scene.states([&payment]), ["reversed"]);
    }
}
