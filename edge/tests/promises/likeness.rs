//! One entry counts once though two exports of it say different things.

use serde_json::json;

use crate::files::{Format, Movement};
use crate::harness::settings::MERCHANT_IBAN;
use crate::scene::{BORIS, Scene, V, without_sender};
use crate::uploader::Uploader;

const PAID: &str = "500.00 matched";

fn without_details(format: Format, movement: &Movement) -> String {
    format.camt(MERCHANT_IBAN, &format.ntry(0, movement, &[]))
}

#[test]
fn an_entry_with_no_details_is_the_transfer_that_another_format_shows_whole() {
    for order in [[0, 1], [1, 0]] {
        let shop = Uploader::new();
        let (payment, transfer) = (shop.payment(7), shop.movement(1, 7));
        let files = [
            without_details(Format::Camt053, &transfer),
            Format::Camt054.write(MERCHANT_IBAN, &[transfer]),
        ];
        for index in order {
            shop.upload_text(&files[index]);
        }
        assert_eq!(shop.status(&payment), "settled");
        assert_eq!(shop.credits(), [PAID]);
    }
}

#[test]
fn an_undecided_reversal_is_judged_once_more_when_another_format_shows_its_symbol() {
    for (symbol, outcome) in [(7, PAID), (8, "500.00 reversal")] {
        let shop = Uploader::new();
        let payment = shop.payment(7);
        shop.upload(Format::Camt053, &[&shop.movement(1, 7)]);
        let reversal = Movement {
            koruny: -500,
            is_reversal: true,
            ..shop.movement(2, symbol)
        };
        shop.upload_text(&without_details(Format::Camt053, &reversal));
        assert_eq!(shop.credits(), [PAID, "500.00 reversal"]);
        shop.upload(Format::Camt054, &[&reversal]);
        assert_eq!(shop.credits()[1..], [outcome]);
        let payment = shop.get(&format!("/v1/payments/{payment}"));
        assert_eq!(payment["reversed"], json!(symbol == 7));
    }
}

#[test]
fn gpc_with_no_numbers_is_the_same_with_its_messages_and_without() {
    let shop = Uploader::new();
    let transfer = Movement {
        id: None,
        ..shop.movement(0, 7)
    };
    let gpc = Format::Gpc.write(MERCHANT_IBAN, &[transfer]);
    shop.upload_text(&gpc[..gpc.rfind("078").unwrap()]);
    shop.upload_text(&gpc);
    assert_eq!(shop.credits().len(), 1);
}

#[test]
fn a_returned_debit_that_only_one_format_marks_counts_once() {
    for order in [[0, 1], [1, 0]] {
        let shop = Uploader::new();
        let shown = [(Format::Gpc, true), (Format::Camt053, false)];
        for (format, is_reversal) in order.map(|index| shown[index]) {
            let back = Movement {
                is_reversal,
                ..shop.movement(1, 7)
            };
            shop.upload(format, &[&back]);
        }
        assert_eq!(shop.credits().len(), 1);
    }
}

#[test]
fn a_vague_entry_does_not_take_the_place_of_an_exact_one_on_a_later_page() {
    let scene = Scene::new();
    scene.upload_boris_transfer();
    scene.driver.add_to_statement(scene.credit_from(BORIS));
    for number in 0..8 {
        let unrelated = scene.driver.entry("1.00", &format!("10{number}"));
        scene.driver.add_to_statement(unrelated);
    }
    scene.read(&[&without_sender(scene.credit_from(BORIS))]);
    let credits = scene.driver.credits().unwrap();
    let alike = credits.iter().filter(|it| it["variable_symbol"] == V);
    let is_anonymous = alike.map(|it| it["debtor"]["account"].is_null());
    assert_eq!(is_anonymous.collect::<Vec<_>>(), [true, false]);
}
