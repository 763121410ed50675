//! Which payment a credit settles, where several have its symbol or the payer wrote it freely.

use serde_json::json;
use shared::date;
use shared::time::DAY;

use crate::harness::bank::refusal;
use crate::merchant_driver::reversal_of;
use crate::scene::{ANNA, BORIS, Scene, details, saying, without_sender};

#[test]
fn a_payment_that_can_be_paid_comes_before_one_that_has_ended() {
    for is_cancelled in [true, false] {
        let scene = Scene::new();
        let ended = scene.awaiting_transfer();
        if is_cancelled {
            scene.cancel(&ended);
        } else {
            scene.driver.wait(4 * DAY);
        }
        let open = scene.open();
        scene.read(&[&scene.credit_from(BORIS)]);
        let end = if is_cancelled { "cancelled" } else { "expired" };
        assert_eq!(scene.states([&ended, &open]), [end, "settled"]);
        assert_eq!(scene.credit()["matched_by"], "open_payment");
    }
}

#[test]
fn a_payment_that_ended_after_its_money_was_booked_still_gets_it() {
    let scene = Scene::new();
    let (paid, entry) = (scene.awaiting_transfer(), scene.credit_from(BORIS));
    scene.driver.wait(DAY);
    scene.cancel(&paid);
    let other = scene.open();
    scene.read(&[&entry]);
    assert_eq!(scene.states([&paid, &other]), ["settled", "open"]);
    assert_eq!(scene.credit()["matched_by"], "chosen_transfer");
}

#[test]
fn a_signed_payment_comes_before_one_that_has_ended() {
    for names_sender in [true, false] {
        let scene = Scene::new();
        let (ended, signed) = (scene.awaiting_transfer(), scene.open());
        scene.cancel(&ended);
        scene.sign(&signed);
        let entry = scene.credit_from(ANNA);
        scene.read(&[&if names_sender {
            entry
        } else {
            without_sender(entry)
        }]);
        assert_eq!(scene.states([&ended, &signed]), ["cancelled", "settled"]);
        assert_eq!(scene.credit()["matched_by"], "bank_order");
    }
}

#[test]
fn an_order_for_a_later_day_takes_no_money_today() {
    for sender in [ANNA, BORIS] {
        let scene = Scene::new();
        let day = date::in_prague(scene.driver.harness.now() + 30 * DAY);
        let signed = scene.payment(&json!({ "execution_date": date::iso(day) }));
        scene.sign(&signed);
        let open = scene.open();
        scene.read(&[&scene.credit_from(sender)]);
        assert_ne!(scene.states([&signed]), ["settled"]);
        assert_eq!(scene.states([&open]), ["settled"]);
    }
}

#[test]
fn an_order_that_was_signed_unseen_takes_its_own_debtors_money_and_no_other() {
    for (sender, states) in [
        (ANNA, ["open", "settled"]),
        (BORIS, ["settled", "authorizing"]),
    ] {
        let scene = Scene::new();
        let (chosen, signed) = (scene.awaiting_transfer(), scene.open());
        let bank = &scene.driver.harness.bank;
        bank.borrow_mut()
            .overrides
            .insert("status", refusal(503, "UNAVAILABLE"));
        scene.sign(&signed);
        assert_eq!(scene.states([&signed]), ["authorizing"]);
        scene.read(&[&scene.credit_from(sender)]);
        assert_eq!(scene.states([&chosen, &signed]), states);
    }
}

#[test]
fn an_old_order_whose_money_was_never_seen_leaves_new_money_to_the_new_payment() {
    for (sender, age) in [(BORIS, 0), (BORIS, 30 * DAY), (ANNA, 30 * DAY)] {
        let scene = Scene::new();
        let old = scene.open();
        scene.sign(&old);
        scene.driver.wait(age);
        let new = scene.open();
        scene.read(&[&scene.credit_from(sender)]);
        assert_eq!(scene.states([&old, &new]), ["executed", "settled"]);
    }
}

#[test]
fn the_only_payment_takes_money_from_another_account_than_its_orders() {
    let scene = Scene::new();
    let signed = scene.open();
    scene.sign(&signed);
    scene.read(&[&scene.credit_from(BORIS)]);
    assert_eq!(scene.states([&signed]), ["settled"]);
    assert_eq!(scene.credit()["matched_by"], "only_payment");
}

#[test]
fn a_second_transfer_does_not_revive_the_attempt_that_its_payer_gave_up() {
    let scene = Scene::new();
    let abandoned = scene.awaiting_transfer();
    scene.cancel(&abandoned);
    let retried = scene.awaiting_transfer();
    scene.read(&[&scene.credit_from(BORIS)]);
    scene.read(&[&scene.credit_from(BORIS)]);
    assert_eq!(
        scene.states([&abandoned, &retried]),
        ["cancelled", "settled"]
    );
    assert_eq!(scene.credit()["reason"], "ambiguous");
}

#[test]
fn a_part_of_a_number_is_never_the_symbol() {
    for message in [
        "VS 2026-00017",
        "VS 2026 00017",
        "VS: 2026/00017",
        "vs 2026 - 00017",
    ] {
        let scene = Scene::new();
        let [part, whole] = ["2026", "202600017"]
            .map(|it| scene.payment(&json!({ "symbols": { "variable": it } })));
        scene.read(&[&saying(message, scene.credit_from(BORIS))]);
        assert_eq!(scene.states([&part, &whole]), ["open", "open"], "{message}");
        assert!(
            scene.credit()["candidates"]
                .as_array()
                .unwrap()
                .contains(&json!(whole))
        );
    }
}

#[test]
fn words_of_the_message_count_only_where_there_is_no_symbol() {
    let scene = Scene::new();
    let payment =
        scene.payment(&json!({ "currency": "EUR", "symbols": null, "end_to_end_id": "2026-1201" }));
    let mut entry = scene.credit_from(BORIS);
    entry["amount"]["currency"] = json!("EUR");
    details(&mut entry)["remittanceInformation"]["unstructured"] = json!("Rent due 2026-12-01");
    scene.read(&[&entry]);
    assert_eq!(scene.states([&payment]), ["open"]);
    scene.read(&[&saying("Order 2026-1201", entry)]);
    assert_eq!(scene.states([&payment]), ["settled"]);
}

#[test]
fn a_symbol_is_found_under_each_name_that_payers_give_it() {
    for (symbol, message) in [
        ("1042", "v.s. 1042"),
        ("1042", "V. S.: 1042, díky"),
        ("1042", "var. symbol 1042"),
        ("1042", "VS č. 1042"),
        ("1042", "Variabilní symbol: 001042"),
        ("1042", "VS1042KS0308"),
        ("1042", "/VS/1042 2 tickets"),
        ("9618033989", "9618033989"),
        ("9618033989", "Objednávka 9618033989."),
    ] {
        let scene = Scene::new();
        let payment = scene.payment(&json!({ "symbols": { "variable": symbol } }));
        scene.read(&[&saying(message, scene.credit_from(BORIS))]);
        assert_eq!(scene.states([&payment]), ["settled"], "{message}");
    }
}

#[test]
fn a_number_with_no_label_suggests_its_payment_and_settles_nothing() {
    for message in ["Faktura 1042", "1042", "CVS 1042", "KS 1042"] {
        let scene = Scene::new();
        let payment = scene.payment(&json!({ "symbols": { "variable": "1042" } }));
        scene.read(&[&saying(message, scene.credit_from(BORIS))]);
        let credit = scene.credit();
        assert_eq!(
            json!([credit["reason"], credit["candidates"]]),
            json!(["no_match", [payment]]),
            "{message}"
        );
    }
}

#[test]
fn an_entry_reference_that_the_bank_uses_again_hides_no_credit() {
    let scene = Scene::new();
    let mut ids = Vec::new();
    for (sender, pause) in [(ANNA, DAY), (BORIS, 6 * DAY), (ANNA, DAY)] {
        let mut entry = scene.credit_from(sender);
        entry["entryReference"] = json!("1");
        scene.read(&[&entry]);
        assert_eq!(scene.credit()["debtor"]["account"], sender);
        ids.insert(0, scene.credit()["id"].take());
        scene.driver.wait(pause);
    }
    let credits = scene.driver.credits().unwrap();
    assert_eq!(
        credits
            .iter()
            .map(|it| it["id"].clone())
            .collect::<Vec<_>>(),
        ids
    );
}

#[test]
fn an_entry_that_the_bank_moves_by_a_day_counts_once() {
    let scene = Scene::new();
    for _ in 0..2 {
        let mut entry = scene.credit_from(BORIS);
        entry["entryReference"] = json!("1");
        scene.driver.harness.bank.borrow_mut().statement.clear();
        scene.read(&[&entry]);
        scene.driver.wait(DAY);
    }
    assert_eq!(scene.driver.credits().unwrap().len(), 1);
}

#[test]
fn late_money_for_this_months_payment_is_no_duplicate_of_last_months() {
    let scene = Scene::new();
    scene.awaiting_transfer();
    scene.read(&[&scene.credit_from(BORIS)]);
    scene.driver.wait(30 * DAY);
    let payment = scene.awaiting_transfer();
    scene.driver.wait(5 * DAY);
    scene.read(&[&scene.credit_from(BORIS)]);
    assert_eq!(scene.show(&payment)["late"], true);
}

#[test]
fn a_banks_own_number_as_the_end_to_end_id_does_not_silence_the_message() {
    let scene = Scene::new();
    let payment = scene.payment(&json!({ "symbols": { "variable": "9618033989" } }));
    let mut entry = saying("9618033989", scene.credit_from(BORIS));
    details(&mut entry)["references"] = json!({ "endToEndIdentification": "48151623" });
    scene.read(&[&entry]);
    assert_eq!(scene.states([&payment]), ["settled"]);
}

#[test]
fn another_specific_symbol_settles_nothing_and_names_the_payment() {
    let scene = Scene::new();
    let payment = scene.payment(&json!({ "symbols": { "variable": "7", "specific": "11" } }));
    let mut entry = scene.credit_from(BORIS);
    details(&mut entry)["references"] = json!({ "paymentInformationIdentification": "22" });
    scene.read(&[&entry]);
    assert_eq!(scene.credit()["candidates"], json!([payment]));
    assert_eq!(scene.states([&payment]), ["open"]);
}

#[test]
fn an_order_whose_money_was_reversed_is_no_evidence_for_another_payers() {
    let scene = Scene::new();
    let (cancelled, signed, entry) = (scene.open(), scene.open(), scene.credit_from(ANNA));
    scene.cancel(&cancelled);
    scene.sign(&signed);
    scene.read(&[&entry, &reversal_of(&entry)]);
    scene.read(&[&scene.credit_from(BORIS)]);
    assert_eq!(
        scene.states([&cancelled, &signed]),
        ["cancelled", "reversed"]
    );
}

#[test]
fn a_payer_whose_order_was_reversed_pays_that_payment_again_unless_a_newer_one_awaits_it() {
    for (has_retried, states) in [
        (false, ["cancelled", "settled"]),
        (true, ["open", "reversed"]),
    ] {
        let scene = Scene::new();
        let (other, signed, entry) = (
            scene.awaiting_transfer(),
            scene.open(),
            scene.credit_from(ANNA),
        );
        if !has_retried {
            scene.cancel(&other);
        }
        scene.sign(&signed);
        scene.read(&[&entry, &reversal_of(&entry)]);
        scene.read(&[&entry]);
        assert_eq!(scene.states([&other, &signed]), states);
    }
}
