//! Links for a single use, and how often a link is paid.

use edge::link::{Command, Link};
use serde_json::{Value, json};

use crate::files::{Format, Movement};
use crate::scene::fields;
use crate::uploader::Uploader;

struct Invoice {
    shop: Uploader,
    id: String,
}

impl Invoice {
    fn new(single_use: bool) -> Self {
        let shop = Uploader::new();
        let body =
            json!({ "amount": "500", "currency": "CZK", "single_use": single_use, "locale": "en" });
        let id = shop.create("/v1/links", &body);
        Self { shop, id }
    }

    /// The payment that its button leads to.
    fn press(&self) -> String {
        let answer = self
            .shop
            .0
            .post(&format!("/link/{}", self.id), "way=transfer");
        answer
            .header("location")
            .rsplit('/')
            .next()
            .unwrap()
            .to_owned()
    }

    fn transfer(&self, entry: usize, payment: &str, koruny: i64) -> Movement {
        let symbol =
            self.shop.get(&format!("/v1/payments/{payment}"))["symbols"]["variable"].take();
        let movement = Movement {
            koruny,
            ..self.shop.movement(entry, 0)
        };
        Movement {
            symbol: None,
            message: format!("/VS/{}", symbol.as_str().unwrap()),
            ..movement
        }
    }

    fn pay(&self, entry: usize, payment: &str, koruny: i64) {
        self.shop
            .upload(Format::Camt053, &[&self.transfer(entry, payment, koruny)]);
    }

    /// As the list shows it, which asks the link nothing.
    fn listed(&self) -> Value {
        fields(
            &self.shop.get("/v1/links")["data"][0],
            &["status", "times_paid"],
        )
    }

    fn switch_on(&self) -> Value {
        self.shop
            .0
            .send(
                "PATCH",
                &format!("/v1/links/{}", self.id),
                r#"{"active":true}"#,
            )
            .json()
    }

    fn is_closed_as_paid(&self) -> bool {
        let answer = self
            .shop
            .0
            .post(&format!("/link/{}", self.id), "way=transfer");
        answer.status == 410 && answer.text.contains("Already paid")
    }
}

#[test]
fn everyone_is_led_to_one_payment_and_the_link_closes_when_that_is_paid() {
    let invoice = Invoice::new(true);
    let payment = invoice.press();
    invoice.shop.wait_days(1);
    assert_eq!(invoice.press(), payment);
    assert_eq!(invoice.listed(), json!(["active", 0]));
    invoice.pay(1, &payment, 500);
    assert_eq!(invoice.listed(), json!(["inactive", 1]));
    assert!(invoice.is_closed_as_paid());
    assert_eq!(
        fields(&invoice.switch_on(), &["status", "code"]),
        json!([409, "link_paid"])
    );
    assert_eq!(invoice.shop.column("/v1/payments", "id"), [payment]);
}

#[test]
fn payers_who_come_at_once_or_after_a_crash_get_the_same_payment() {
    let invoice = Invoice::new(true);
    let harness = &invoice.shop.0.harness;
    let link = harness.object::<Link>(&invoice.id);
    let claims = std::rc::Rc::new(std::cell::RefCell::new(Vec::<String>::new()));
    for round in 1..=2 {
        for _ in 0..5 {
            let (link, claims) = (link.clone(), claims.clone());
            harness.executor.spawn(async move {
                let id = link
                    .call::<edge::link::Claim>(&Command::Claim)
                    .await
                    .unwrap()
                    .payment;
                claims.borrow_mut().push(id);
            });
        }
        invoice.shop.wait_a_minute();
        link.crash();
        assert_eq!(claims.take(), vec![invoice.press(); 5], "{round}");
        // The second round finds the first payment expired.
        invoice.shop.wait_days(4);
    }
    assert_eq!(
        invoice.shop.column("/v1/payments", "status"),
        ["expired"; 2]
    );
}

#[test]
fn money_that_comes_late_closes_the_link_and_settles_the_payment_that_is_open() {
    let invoice = Invoice::new(true);
    let first = invoice.press();
    invoice.shop.wait_days(4);
    let second = invoice.press();
    invoice.pay(1, &first, 500);
    assert_eq!(
        [&first, &second].map(|id| invoice.shop.status(id)),
        ["expired", "settled"]
    );
    assert!(invoice.is_closed_as_paid());
}

#[test]
fn a_payment_that_holds_a_part_is_not_followed_by_one_for_the_whole_sum() {
    let invoice = Invoice::new(true);
    let payment = invoice.press();
    invoice.pay(1, &payment, 200);
    invoice.shop.wait_days(4);
    assert_eq!(
        (invoice.shop.status(&payment), invoice.press()),
        (json!("expired"), payment.clone())
    );
    invoice.pay(2, &payment, 300);
    assert_eq!(invoice.listed(), json!(["inactive", 1]));
}

#[test]
fn a_link_whose_payment_is_reversed_stays_closed_until_the_merchant_opens_it() {
    let invoice = Invoice::new(true);
    let payment = invoice.press();
    invoice.pay(1, &payment, 500);
    let credit = invoice.shop.column("/v1/credits", "id").remove(0);
    invoice.shop.act(
        &format!("/v1/credits/{}/unassign", credit.as_str().unwrap()),
        &json!({}),
    );
    assert_eq!(invoice.listed(), json!(["inactive", 0]));
    assert_eq!(invoice.switch_on()["status"], "active");
    assert_ne!(invoice.press(), payment);
}

#[test]
fn a_reusable_link_counts_its_paid_payments_and_stays_open() {
    let invoice = Invoice::new(false);
    let payments = [(); 4].map(|()| invoice.press());
    let transfers = [0, 1, 2].map(|it| invoice.transfer(it, &payments[it], 500));
    invoice.shop.upload(Format::Camt053, &transfers.each_ref());
    assert_eq!(invoice.listed(), json!(["active", 3]));
    let reversal = Movement {
        id: Some(9),
        is_reversal: true,
        koruny: -500,
        ..transfers[0].clone()
    };
    invoice.shop.upload(Format::Camt053, &[&reversal]);
    assert_eq!(invoice.listed(), json!(["active", 2]));
}
