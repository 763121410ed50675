//! Two merchants who are paid to one account.

use edge::connection::{Connection, Task};
use edge::ledger::{Decision, Ledger};
use serde_json::{Value, json};
use shared::api::ErrorCode;
use shared::time::{DAY, HOUR, MINUTE};

use crate::harness::bank::clients::Login;
use crate::harness::decide;
use crate::harness::faults::FaultRates;
use crate::merchant_driver::{MerchantDriver, reversal_of};
use crate::scene::{ANNA, BORIS, Scene, id_of, saying};

fn two_shops(seed: u64) -> [Scene; 2] {
    let first = MerchantDriver::new(seed);
    let second = first.add_merchant();
    [first, second].map(Scene::of)
}

/// Books the entries once, and has each shop read them in turn.
fn read(shops: [&Scene; 2], entries: &[&Value]) {
    shops[0].read(entries);
    shops[1].read(&[]);
}

#[test]
fn the_payer_who_chose_a_transfer_is_settled_whichever_shop_reads_first() {
    for chosen_reads_first in [true, false] {
        let [chosen, idle] = &two_shops(1);
        let payments = [chosen.awaiting_transfer(), idle.open()];
        let order = if chosen_reads_first {
            [chosen, idle]
        } else {
            [idle, chosen]
        };
        read(order, &[&chosen.credit_from(ANNA)]);
        assert_eq!(chosen.states([&payments[0]]), ["settled"]);
        assert_eq!(idle.states([&payments[1]]), ["open"]);
        assert_eq!(idle.outcomes(), ["other_merchant"]);
        assert_eq!(idle.credit()["candidates"], json!([payments[1]]));
    }
}

#[test]
fn a_shop_that_never_reads_the_statement_keeps_its_payers_money_from_the_other() {
    let [reader, other] = &two_shops(1);
    let (own, _) = (reader.open(), other.awaiting_transfer());
    reader.read(&[&reader.credit_from(ANNA)]);
    assert_eq!(reader.states([&own]), ["open"]);
}

#[test]
fn money_that_one_shop_has_used_is_not_the_others_whatever_speaks_for_that_later() {
    let [first, second] = &two_shops(1);
    first.open();
    first.read(&[&first.credit_from(ANNA)]);
    let later = second.awaiting_transfer();
    second.read(&[]);
    let credit = second.credit();
    assert_eq!(credit["reason"], "other_merchant");
    assert_eq!(
        second.assign(&credit, &later).unwrap_err().code,
        ErrorCode::NotAssignable
    );
    assert_eq!(
        second.refund(&id_of(&credit), &json!({})).unwrap_err().code,
        ErrorCode::NotRefundable
    );
    first.unassign(&first.credit()).unwrap();
    assert_eq!(second.assign(&credit, &later).unwrap()["status"], "matched");
}

#[test]
fn two_identical_transfers_pay_two_shops_and_a_reversal_of_one_is_not_hidden() {
    for has_references in [false, true] {
        let [first, second] = &two_shops(1);
        let payments = [first.open(), first.open(), second.open()];
        let entries = ["E1", "E2"].map(|reference| {
            let mut entry = first.credit_from(BORIS);
            entry["entryReference"] = json!(has_references.then_some(reference));
            entry
        });
        read([first, second], &entries.each_ref());
        let (own, others) = (
            first.driver.credits().unwrap(),
            second.driver.credits().unwrap(),
        );
        first.assign(&own[0], &payments[0]).unwrap();
        second.assign(&others[1], &payments[2]).unwrap();
        assert_eq!(
            first.assign(&own[1], &payments[1]).unwrap_err().code,
            ErrorCode::NotAssignable
        );

        read([first, second], &[&reversal_of(&first.credit_from(BORIS))]);
        for (shop, payment) in [(first, &payments[0]), (second, &payments[2])] {
            let reversal = shop.credit();
            assert_eq!(reversal["reason"], "reversal");
            assert!(
                reversal["candidates"]
                    .as_array()
                    .unwrap()
                    .contains(&json!(payment))
            );
        }
    }
}

#[test]
fn a_credit_pays_one_shop_when_both_want_it_at_once_whatever_fails() {
    let mut settled_runs = 0;
    for seed in 0..150 {
        let shops = two_shops(seed);
        let (harness, is_by_hand) = (&shops[0].driver.harness, seed % 2 == 0);
        let payments = [shops[0].awaiting_transfer(), shops[1].open()];
        let entry = shops[0].credit_from(ANNA);
        if is_by_hand {
            read(shops.each_ref(), &[&saying("Thanks", entry)]);
        } else {
            shops[0].driver.add_to_statement(entry);
        }
        let credits = shops
            .each_ref()
            .map(|shop| is_by_hand.then(|| id_of(&shop.credit())));
        harness.faults.set(FaultRates {
            crashes: 10,
            storage: 5,
            database: 10,
            ..FaultRates::default()
        });
        for _ in 0..4 {
            for ((shop, payment), credit) in shops.iter().zip(&payments).zip(credits.clone()) {
                let (driver, payment) = (&shop.driver, payment.clone());
                match credit {
                    Some(credit_id) => driver.spawn_call::<Ledger>(
                        &driver.ledger_id(),
                        decide(
                            credit_id,
                            Decision::Assign {
                                payment,
                                amount: None,
                            },
                        ),
                    ),
                    None => driver
                        .spawn_call::<Connection>(&shop.connection, driver.task(Task::Reconcile)),
                }
                driver.wait(harness.random.pick(&[0, 0, 20, 80]));
            }
            shops[0].driver.wait(MINUTE);
        }
        harness.faults.take();
        shops[0].driver.wait(7 * HOUR);
        let settled = [0, 1].map(|it| shops[it].states([&payments[it]]) == ["settled"]);
        assert_ne!(settled, [true, true], "seed {seed}");
        assert!(is_by_hand || settled == [true, false], "seed {seed}");
        settled_runs += u32::from(is_by_hand && settled.contains(&true));
    }
    assert!(settled_runs > 40, "{settled_runs}");
}

#[test]
fn the_money_of_one_shops_order_cannot_be_assigned_by_the_other() {
    let [signed, other] = &two_shops(1);
    signed.sign(&signed.open());
    let own = other.open();
    other.read(&[&other.credit_from(ANNA)]);
    assert_eq!(
        other.assign(&other.credit(), &own).unwrap_err().code,
        ErrorCode::NotAssignable
    );
}

#[test]
fn a_former_holder_has_a_say_only_through_payments_from_its_own_time() {
    let [former, holder] = &two_shops(1);
    let to_the_account = json!({ "creditor": { "account": Login::Single.accounts()[0] } });
    former.driver.replace_account();
    former.driver.wait(DAY);
    former.payment(&to_the_account);
    let own = holder.open();
    holder.read(&[&holder.credit_from(ANNA)]);
    assert_eq!(holder.states([&own]), ["settled"]);
}

#[test]
fn a_ledger_that_is_down_holds_up_no_reversal_at_the_other_shop() {
    let [shop, down] = &two_shops(1);
    let (paid, open) = (shop.open(), shop.driver.payment("500.00", "8"));
    let entry = shop.credit_from(ANNA);
    shop.read(&[&entry]);
    let ledger = down
        .driver
        .harness
        .object::<Ledger>(&down.driver.ledger_id());
    let stored = ledger.storage.record.borrow().clone().unwrap();
    ledger.crash();
    ledger.storage.write("damaged");
    shop.read(&[&reversal_of(&entry), &shop.driver.entry("500.00", "8")]);
    assert_eq!(shop.states([&paid, &open]), ["reversed", "open"]);
    ledger.storage.write(&stored);
    shop.driver.wait(MINUTE);
    assert_eq!(shop.states([&open]), ["settled"]);
}

#[test]
fn one_shops_refund_that_comes_back_does_not_pay_the_other() {
    let [refunding, other] = &two_shops(1);
    let payment = refunding.open();
    read([refunding, other], &[&refunding.credit_from(BORIS)]);
    refunding.send_refund(
        &refunding
            .refund(&payment, &json!({ "amount": "400" }))
            .unwrap(),
    );
    let open = other.awaiting_transfer();
    other.read(&[&other.transfer("400.00")]);
    assert_eq!(other.credit()["reason"], "ambiguous");
    assert_eq!(other.show(&open)["amount_received"], "0.00");
}

#[test]
fn a_return_cannot_be_undone_while_the_other_shop_uses_the_refunded_credit() {
    let [refunding, other] = &two_shops(1);
    read([refunding, other], &[&refunding.credit_from(BORIS)]);
    let stray = refunding.credit();
    refunding.send_refund(&refunding.refund(&id_of(&stray), &json!({})).unwrap());
    refunding.driver.wait(DAY);
    refunding.read(&[&refunding.credit_from(BORIS)]);
    let (returned, payment) = (refunding.credit(), other.driver.payment("500.00", "8"));
    assert_eq!(returned["matched_by"], "returned_refund");
    other.assign(&other.credit(), &payment).unwrap();
    assert_eq!(
        refunding.unassign(&returned).unwrap_err().code,
        ErrorCode::RefundExists
    );

    other.unassign(&other.credit()).unwrap();
    refunding.unassign(&returned).unwrap();
    assert_eq!(
        other.assign(&other.credit(), &payment).unwrap_err().code,
        ErrorCode::NotAssignable
    );
}

#[test]
fn a_credit_that_one_shop_has_seen_reversed_is_not_refunded_by_the_other() {
    let [ahead, behind] = &two_shops(1);
    let entry = ahead.credit_from(BORIS);
    read([ahead, behind], &[&entry]);
    ahead.read(&[&reversal_of(&entry)]);
    let refusal = behind
        .refund(&id_of(&behind.credit()), &json!({}))
        .unwrap_err();
    assert_eq!(refusal.code, ErrorCode::NotRefundable);
}

#[test]
fn transfers_that_differ_only_in_their_symbol_or_message_are_not_taken_for_each_other() {
    for other in ["VS 777", "Rent"] {
        let [first, second] = &two_shops(1);
        let payments = [first.open(), second.open()];
        let entries = ["Thanks", other].map(|it| saying(it, first.credit_from(BORIS)));
        read([first, second], &entries.each_ref());
        first.assign(&first.credit(), &payments[0]).unwrap();
        assert!(second.assign(&second.credit(), &payments[1]).is_err());
        second
            .assign(&second.driver.credits().unwrap()[1], &payments[1])
            .unwrap();
    }
}

#[test]
fn a_credit_that_was_left_to_the_other_shop_is_judged_again_for_a_late_order() {
    let [late, other] = &two_shops(1);
    other.awaiting_transfer();
    let held_up = &late.driver.harness.are_rows_held_up;
    let signed = late.open();
    held_up.set(true);
    late.sign(&signed);
    late.read(&[&late.credit_from(ANNA)]);
    assert_eq!(late.outcomes(), ["other_merchant"]);
    held_up.set(false);
    late.driver.wait(2 * HOUR);
    assert_eq!(late.states([&signed]), ["settled"]);
}

#[test]
fn an_order_hears_of_a_reversal_that_the_other_shop_read_first() {
    let [behind, ahead] = &two_shops(1);
    let (signed, entry) = (behind.open(), behind.credit_from(ANNA));
    behind.sign(&signed);
    ahead.read(&[&entry, &reversal_of(&entry)]);
    // As if this reading had ended just before the reversal was booked.
    let reversal = behind
        .driver
        .harness
        .bank
        .borrow_mut()
        .statement
        .pop()
        .unwrap();
    behind.read(&[]);
    assert_eq!(behind.states([&signed]), ["executed"]);
    behind.read(&[&reversal]);
    assert_eq!(behind.states([&signed]), ["reversed"]);
}

#[test]
fn a_d1_that_has_lost_its_merchants_does_not_let_money_be_used_twice() {
    let [first, second] = &two_shops(1);
    first.open();
    first.read(&[&first.credit_from(ANNA)]);
    let later = second.awaiting_transfer();
    second.read(&[]);
    let credit = second.credit();
    second.driver.harness.is_d1_empty.set(true);
    assert_eq!(second.assign(&credit, &later).unwrap_err().status, 500);
    second.driver.harness.is_d1_empty.set(false);
    assert_eq!(second.states([&later]), ["open"]);
}

#[test]
fn of_two_equal_credits_and_a_reversal_one_is_used_though_a_shop_has_either_from_a_file() {
    for used in 0..2 {
        let [first, second] = &two_shops(1);
        let entries = ["E1", "E2"].map(|reference| {
            let mut entry = first.credit_from(BORIS);
            entry["entryReference"] = json!(reference);
            entry
        });
        first.upload_boris_transfer();
        first.read(&entries.each_ref());
        let [own, others] = [first, second].map(|shop| shop.driver.payment("500.00", "8"));
        let credits = first.driver.credits().unwrap();
        assert_eq!(credits.len(), 2);
        first.assign(&credits[used], &own).unwrap();
        read([first, second], &[&reversal_of(&first.credit_from(BORIS))]);
        for credit in second.driver.credits().unwrap() {
            let refusal = second.assign(&credit, &others).unwrap_err();
            assert_eq!(refusal.code, ErrorCode::NotAssignable);
        }
        assert_eq!(first.states([&own]), ["settled"]);
    }
}
