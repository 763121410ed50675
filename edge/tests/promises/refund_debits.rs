//! Refunds that the merchant sends from their own bank, and that their debit completes.

use serde_json::json;

use crate::files::{Format, Movement};
use crate::uploader::{CYRIL, Uploader};

/// Boris has paid 500 CZK with the symbol 7.
fn paid() -> (Uploader, String) {
    let shop = Uploader::new();
    let payment = shop.payment(7);
    shop.upload(Format::Gpc, &[&shop.movement(1, 7)]);
    (shop, payment)
}

fn refund(shop: &Uploader, payment: &str, amount: &str) -> String {
    let body = json!({ "amount": amount, "currency": "CZK" });
    shop.create(&format!("/v1/payments/{payment}/refunds"), &body)
}

fn open_code(shop: &Uploader, refund: &str) {
    let answer = shop.0.post(&format!("/pay/{refund}/transfer"), "{}");
    assert!(
        answer.json()["instructions"]["qr"].is_object(),
        "{}",
        answer.text
    );
}

fn debit(shop: &Uploader, id: usize, koruny: i64) -> Movement {
    Movement {
        koruny: -koruny,
        ..shop.movement(id, 7)
    }
}

#[test]
fn the_debit_completes_the_refund_in_every_format_and_is_no_credit() {
    for format in Format::ALL {
        let (shop, payment) = paid();
        let refund = refund(&shop, &payment, "200.00");
        open_code(&shop, &refund);
        shop.wait_days(30);
        shop.upload(format, &[&debit(&shop, 2, 200)]);
        assert_eq!(shop.status(&refund), "executed", "{format:?}");
        assert_eq!(
            shop.get(&format!("/v1/payments/{payment}"))["refunded_amount"],
            "200.00"
        );
        assert_eq!(
            (shop.events("refund.executed"), shop.credits().len()),
            (1, 1)
        );
    }
}

#[test]
fn one_debit_completes_one_of_two_equal_refunds_however_often_it_is_read() {
    let (shop, payment) = paid();
    let refunds = [(); 2].map(|()| refund(&shop, &payment, "200.00"));
    open_code(&shop, &refunds[1]);
    let debits = [debit(&shop, 2, 200), debit(&shop, 3, 200)];
    for format in Format::ALL {
        shop.upload(format, &[&debits[0]]);
    }
    assert_eq!(
        refunds.each_ref().map(|it| shop.status(it)),
        ["open", "executed"]
    );
    shop.upload(Format::Camt053, &[&debits[0], &debits[1]]);
    assert_eq!(shop.status(&refunds[0]), "executed");
}

#[test]
fn another_payment_of_the_merchants_completes_no_refund() {
    let shop = Uploader::new();
    let before_the_sale = debit(&shop, 2, 200);
    shop.wait_days(1);
    let payment = shop.payment(7);
    shop.upload(Format::Gpc, &[&shop.movement(1, 7)]);
    let refund = refund(&shop, &payment, "200.00");
    open_code(&shop, &refund);
    let others = [
        &before_the_sale,
        &debit(&shop, 3, 201),
        &Movement {
            party: Some(("Cyril", CYRIL)),
            ..debit(&shop, 4, 200)
        },
        &Movement {
            symbol: Some(8),
            ..debit(&shop, 5, 200)
        },
        &Movement {
            party: None,
            symbol: None,
            ..debit(&shop, 6, 200)
        },
    ];
    shop.upload(Format::Camt053, &others);
    assert_eq!(shop.status(&refund), "open");
}

#[test]
fn a_cancelled_refund_whose_code_was_paid_counts_as_sent() {
    let (shop, payment) = paid();
    let refund = refund(&shop, &payment, "500.00");
    open_code(&shop, &refund);
    shop.0.post(&format!("/v1/refunds/{refund}/cancel"), "");
    assert_eq!(shop.status(&refund), "cancelled");
    shop.upload(Format::Gpc, &[&debit(&shop, 2, 500)]);
    assert_eq!(shop.status(&refund), "executed");
    let again = shop
        .0
        .post(&format!("/v1/payments/{payment}/refunds"), "{}");
    assert_eq!(
        again.json()["errors"][0]["code"],
        "exceeds_refundable",
        "{}",
        again.text
    );
}

#[test]
fn a_refund_that_comes_back_in_the_file_of_its_debit_is_reported() {
    for format in Format::ALL {
        let (shop, payment) = paid();
        let refund = refund(&shop, &payment, "500.00");
        open_code(&shop, &refund);
        let back = Movement {
            is_reversal: true,
            ..shop.movement(3, 7)
        };
        shop.upload(format, &[&debit(&shop, 2, 500), &back]);
        assert_eq!(
            shop.get(&format!("/v1/refunds/{refund}"))["reversed"],
            true,
            "{format:?}"
        );
        assert_eq!(shop.events("refund.reversed"), 1);
    }
}

#[test]
fn a_debit_that_was_converted_for_the_payer_completes_the_refund() {
    for format in Format::ALL {
        let (shop, payment) = paid();
        let refund = refund(&shop, &payment, "500.00");
        let converted = Movement {
            euros: Some("20.00".to_owned()),
            ..debit(&shop, 2, 500)
        };
        shop.upload(format, &[&converted]);
        assert_eq!(shop.status(&refund), "executed", "{format:?}");
    }
}

#[test]
fn equal_refunds_of_two_days_are_both_completed_when_the_later_debit_is_read_first() {
    let (shop, payment) = paid();
    let sent = [2, 3].map(|id| {
        shop.wait_days(1);
        (refund(&shop, &payment, "200.00"), debit(&shop, id, 200))
    });
    for (_, debit) in sent.iter().rev() {
        shop.upload(Format::Camt053, &[debit]);
    }
    assert_eq!(sent.map(|it| shop.status(&it.0)), ["executed", "executed"]);
}

#[test]
fn a_refund_shows_no_code_before_it_holds_its_amount_for_a_monthly_statement() {
    let (shop, payment) = paid();
    let refund = refund(&shop, &payment, "500.00");
    let (path, image) = (
        format!("/v1/refunds/{refund}"),
        format!("/pay/{refund}/qr.svg"),
    );
    assert!(shop.get(&path)["qr"].is_null());
    assert!(shop.0.get(&image).status >= 400);
    open_code(&shop, &refund);
    shop.wait_days(44);
    assert!(shop.get(&path)["qr"].is_object());
    assert_eq!(shop.0.get(&image).status, 200);
}

#[test]
fn a_foreign_refund_is_completed_by_its_symbol_where_gpc_shows_the_banks_own_account() {
    let shop = Uploader::new();
    let payment = shop.payment(7);
    let transfer = Movement {
        party: Some(("Zuzana", "SK3112000000198742637541")),
        ..shop.movement(1, 7)
    };
    shop.upload(Format::Camt053, &[&transfer]);
    let creditor = json!({ "creditor": { "bic": "BREXSKBX" } });
    let refund = shop.create(&format!("/v1/payments/{payment}/refunds"), &creditor);
    let cleared = Movement {
        party: Some(("Clearing", CYRIL)),
        ..debit(&shop, 2, 500)
    };
    shop.upload(Format::Gpc, &[&cleared]);
    assert_eq!(shop.status(&refund), "executed");
}
