//! While money is in doubt, nobody is asked to send it again, and nothing is shown as sent or paid.

use serde_json::json;

use super::shop::{Shop, Transfer, boris, customer, cyril};
use crate::scene::id_of;

#[test]
fn a_new_refund_is_completed_by_no_earlier_debit_that_may_be_something_else() {
    let reversal = Transfer {
        is_reversal: true,
        ..boris("300", 101)
    };
    for (entries, body) in [
        (vec![boris("-300", 20_260_077)], json!({ "amount": "300" })),
        (vec![boris("-300", None)], json!({ "amount": "300" })),
        (
            vec![boris("-300", 101), reversal],
            json!({ "amount": "300" }),
        ),
        (vec![boris("-300", 101)], json!({})),
    ] {
        let shop = Shop::new();
        let [order, _] = [101, 202].map(|it| shop.paid(it, "600"));
        shop.read(&entries);
        let refund = id_of(&shop.try_refund(&order, &body));
        assert_eq!(
            shop.shown(&refund, &["status", "amount"]),
            json!(["open", "300.00"]),
            "{entries:?}"
        );
        assert_eq!(shop.unexplained().len(), 1);
    }
}

#[test]
fn the_debit_of_a_refund_that_was_cancelled_and_made_anew_is_put_before_a_person() {
    let shop = Shop::new();
    let order = shop.paid(101, "1000");
    shop.cancel(&shop.refund(&order, "1000"));
    shop.refund(&order, "1000");
    shop.read(&[boris("-1000", 101), boris("-1000", 101)]);
    assert_eq!(shop.unexplained().len(), 1);
}

#[test]
fn an_undecided_reversal_cancels_the_refund_that_waits_to_be_sent() {
    let shop = Shop::new();
    let refund = shop.refund(&shop.paid(101, "1000"), "1000");
    shop.read(&[Transfer {
        is_reversal: true,
        ..boris("-980", 101)
    }]);
    assert_eq!(shop.status(&refund), "cancelled");
}

#[test]
fn an_invoice_stays_under_review_when_only_the_excess_goes_back() {
    let shop = Shop::new();
    let invoice = shop.invoice(2001, "500", &json!({}));
    shop.read(&[boris("550", 2001)]);
    shop.refund(&id_of(&shop.credit()), "50");
    shop.read(&[boris("-50", 2001)]);
    assert_eq!(
        shop.shown(&invoice, &["under_review", "qr"]),
        json!([true, null])
    );
}

#[test]
fn an_invoice_asks_for_nothing_while_money_with_its_symbol_waits_for_a_person() {
    for transfer in [
        boris("500", 2001).on(-3),
        boris("500", 2001).saying("VS 999"),
    ] {
        let shop = Shop::new();
        shop.wait_days(3);
        let invoice = shop.invoice(2001, "500", &json!({}));
        shop.read(&[transfer]);
        assert_eq!(
            shop.shown(&invoice, &["under_review", "qr"]),
            json!([true, null])
        );
        shop.decide(&id_of(&shop.credit()), "dismiss", &json!({}));
        assert_eq!(shop.show(&invoice)["under_review"], false);
    }
}

#[test]
fn a_part_that_may_have_gone_back_adds_up_to_nothing() {
    let shop = Shop::new();
    let order = shop.order(101, "1000");
    for sum in ["400", "-400", "600"] {
        shop.read(&[boris(sum, 101)]);
    }
    assert_eq!(
        [shop.status(&order), shop.credit()["reason"].take()],
        ["open", "ambiguous"]
    );
}

#[test]
fn a_customer_who_sends_their_own_debt_under_anothers_symbol_pays_neither() {
    let shop = Shop::lenient();
    let boris_owes = shop.invoice(2_027_001, "1000", &customer("Boris Dvořák"));
    let cyril_owes = shop.invoice(2_027_045, "1000", &customer("Cyril Svoboda"));
    shop.read(&[cyril("1000", 2_027_001)]);
    let credit = shop.credit();
    assert_eq!(
        [&credit["reason"], &credit["suggestions"][1]["id"]],
        ["contradictory", &cyril_owes]
    );
    assert_eq!(shop.show(&boris_owes)["under_review"], false);
    shop.read(&[boris("1000", 2_027_001)]);
    assert_eq!(shop.show(&boris_owes)["times_paid"], 1);
}
