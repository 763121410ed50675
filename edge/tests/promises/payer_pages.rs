//! The pages and pictures that a payer opens never invite a second payment.

use edge::payment::{Command, Form};
use serde_json::{Value, json};
use shared::payer::View;
use shared::time::{DAY, MINUTE};

use crate::files::{Format, Movement};
use crate::fio_shop::FioShop;
use crate::harness::bank::clients::Login;
use crate::harness::bank::refusal;
use crate::harness::settings::config;
use crate::http_driver::{Answer, HttpDriver};
use crate::payment_driver::PaymentDriver;
use crate::scene::id_of;
use crate::uploader::Uploader;

const SYMBOL: u32 = 2_027_001;
const TWICE: &str = "You would pay twice";

/// A link for 1,000 CZK at a shop that offers Citfin's button too.
struct Link {
    shop: Uploader,
    path: String,
}

impl Link {
    fn new(fields: &Value) -> Self {
        let shop = Uploader(HttpDriver::new(config(&[])));
        let mut body = json!({
            "amount": "1000",
            "currency": "CZK",
            "reference": "FV-17",
            "symbols": { "variable": SYMBOL.to_string() },
            "locale": "en",
        });
        let own = fields.as_object().unwrap().clone();
        body.as_object_mut().unwrap().extend(own);
        let path = format!("/link/{}", shop.create("/v1/links", &body));
        Self { shop, path }
    }

    fn invoice() -> Self {
        Self::new(&json!({ "single_use": true, "expires_in": 1800 }))
    }

    fn press(&self, way: &str) -> Answer {
        self.shop.0.post(&self.path, &format!("way={way}"))
    }

    /// The page that a button leads to.
    fn follow(&self, way: &str) -> String {
        words(&self.shop.0.get(self.press(way).header("location")))
    }

    fn get(&self, rest: &str) -> Answer {
        self.shop.0.get(&format!("{}{rest}", self.path))
    }

    fn withdraw(&self) {
        let path = self.path.replace("/link/", "/v1/links/");
        assert_eq!(
            self.shop
                .0
                .send("PATCH", &path, r#"{"active":false}"#)
                .status,
            200
        );
    }
}

fn pay(shop: &Uploader, entry: usize, koruny: i64) {
    let movement = Movement {
        koruny,
        ..shop.movement(entry, SYMBOL)
    };
    shop.upload(Format::Camt053, &[&movement]);
}

/// What a person reads on a page or in a picture.
fn words(answer: &Answer) -> String {
    let content = answer.text.split("<body>").last().unwrap();
    let texts = content.split('<').filter_map(|it| it.rsplit_once('>'));
    let texts: Vec<&str> = texts.flat_map(|it| it.1.split_whitespace()).collect();
    texts.join(" ")
}

#[track_caller]
fn assert_says(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(page.contains(phrase), "{phrase:?} is not in {page:?}");
    }
}

/// The words of a picture that has no code.
#[track_caller]
fn notice(shop: &Uploader, path: &str) -> String {
    let [svg, png] = ["svg", "png"].map(|it| shop.0.get(&format!("{path}/qr.{it}")));
    assert_eq!((png.status, png.header("content-type")), (200, "image/png"));
    assert!(!svg.text.contains("<path"), "{}", svg.text);
    words(&svg)
}

#[test]
fn pay_warns_once_somebody_has_taken_the_code_even_if_that_payment_has_expired() {
    let invoice = Link::invoice();
    assert!(!words(&invoice.get("")).contains(TWICE));
    assert!(invoice.press("bank").header("location").ends_with("/start"));
    assert!(!invoice.follow("transfer").contains("do not send it again"));
    for days in [0, 4] {
        invoice.shop.wait_days(days);
        assert_says(&words(&invoice.get("")), &[TWICE]);
        assert_says(&invoice.follow("bank"), &[TWICE]);
        assert_says(&invoice.follow("transfer"), &["do not send it again"]);
    }
    let statuses = invoice.shop.column("/v1/payments", "status");
    assert!(statuses.contains(&json!("expired")), "{statuses:?}");
}

#[test]
fn the_code_comes_with_a_warning_while_the_bank_cannot_say_whether_the_order_is_signed() {
    let driver = PaymentDriver::awaiting_signature(&json!({ "symbols": { "variable": "7" } }));
    driver.override_bank_reply("status", Some(refusal(503, "DOWN")));
    driver.sign();
    driver.wait(MINUTE);
    let view: View = driver.call(Command::Transfer(Form::default())).unwrap();
    assert!(view.may_be_signed && view.instructions.is_some());
    driver.override_bank_reply("status", None);
    driver.wait(5 * MINUTE);
    assert_eq!(driver.view("single").instructions, None);
}

#[test]
fn too_much_money_takes_the_code_and_the_buttons_away() {
    for is_opened in [true, false] {
        let invoice = Link::invoice();
        let page = is_opened.then(|| invoice.press("transfer").header("location").to_owned());
        pay(&invoice.shop, 1, 1100);
        let mut pages = vec![invoice.get("")];
        if let Some(page) = page {
            let start = invoice.shop.0.get(&format!("{page}/start"));
            pages.push(invoice.shop.0.get(start.header("location")));
            assert_says(&notice(&invoice.shop, &page), &["Your money has arrived"]);
        }
        for page in pages {
            assert_says(
                &words(&page),
                &["Your money has arrived", "Do not pay again"],
            );
            assert!(!page.text.contains("<form"));
        }
        assert_says(&invoice.follow("bank"), &["Your money has arrived"]);
        assert_says(
            &notice(&invoice.shop, &invoice.path),
            &["Your money has arrived"],
        );
    }
}

#[test]
fn a_reusable_link_offers_a_browser_the_payment_that_it_began_and_a_way_to_start_another() {
    let link = Link::new(&json!({}));
    let pressed = link.press("transfer");
    let payment = pressed.header("location").rsplit('/').next().unwrap();
    let cookie = pressed.header("set-cookie").split(';').next().unwrap();
    let open = |cookie| {
        link.shop
            .0
            .send_with(&[("cookie", cookie)], "GET", &link.path, "")
    };
    assert_says(
        &words(&open(cookie)),
        &["already begun", "Start another payment"],
    );
    pay(&link.shop, 1, 400);
    let page = open(cookie);
    assert_says(
        &words(&page),
        &["received CZK 400.00", "CZK 600.00", "Continue this payment"],
    );
    assert!(page.text.contains(&format!("href=\"/pay/{payment}?")));
    let unknown = cookie.replace(&payment[4..], &"a".repeat(payment.len() - 4));
    for other in ["", "__Host-pbb_begun=x.y~~", &unknown] {
        assert_says(&words(&open(other)), &["Pay CZK 1,000.00"]);
    }
    pay(&link.shop, 2, 600);
    assert_says(&words(&open(cookie)), &["Pay CZK 1,000.00"]);
    assert!(!link.press("").header("location").contains(payment));
}

#[test]
fn an_invoice_asks_for_its_rest_after_its_payment_has_expired() {
    let invoice = Link::invoice();
    invoice.press("transfer");
    pay(&invoice.shop, 1, 400);
    invoice.shop.wait_days(4);
    assert_eq!(invoice.shop.column("/v1/payments", "status"), ["expired"]);
    assert_says(
        &words(&invoice.get("")),
        &["received CZK 400.00", "Pay CZK 600.00"],
    );
    for way in ["transfer", "bank"] {
        let mut answer = invoice.press(way);
        while answer.status == 303 {
            answer = invoice.shop.0.get(answer.header("location"));
        }
        assert_says(
            &words(&answer),
            &["received CZK 400.00", "CZK 600.00", "Save"],
        );
    }
    invoice.withdraw();
    assert_says(
        &words(&invoice.get("")),
        &["This link is closed", "received CZK 400.00"],
    );
}

#[test]
fn the_code_of_the_first_of_two_expired_payments_pays_the_invoice() {
    let invoice = Link::invoice();
    for _ in 0..2 {
        invoice.press("transfer");
        invoice.shop.wait_days(4);
    }
    assert_eq!(
        invoice.shop.column("/v1/payments", "status"),
        ["expired"; 2]
    );
    pay(&invoice.shop, 1, 1000);
    assert_eq!(invoice.shop.credits(), ["1000.00 matched"]);
    assert_says(&words(&invoice.get("")), &["Already paid"]);
}

#[test]
fn an_invoice_whose_order_is_signed_offers_nobody_a_way_to_pay() {
    let invoice = Link::invoice();
    let (edge, harness) = (&invoice.shop.0, &invoice.shop.0.harness);
    let start = edge.get(invoice.press("bank").header("location"));
    let cookie = start.header("set-cookie").split(';').next().unwrap();
    let login = url::Url::parse(start.header("location")).unwrap();
    let (_, state) = login.query_pairs().find(|it| it.0 == "state").unwrap();
    let code = (harness.bank.borrow_mut()).consent(Login::Single, "aisp pisp", harness.now());
    let callback = format!("/callback?state={state}&code=code-{code}");
    harness.bank.borrow_mut().behaviour.step = DAY;
    edge.send_with(&[("cookie", cookie)], "GET", &callback, "");
    assert!(harness.bank.borrow_mut().orders[0].sign(harness.now()));
    invoice.shop.wait_a_minute();
    let page = invoice.get("");
    assert_says(&words(&page), &["Payment in progress", "Show this payment"]);
    assert!(!page.text.contains("<form"));
    assert_says(
        &notice(&invoice.shop, &invoice.path),
        &["Payment in progress"],
    );
}

#[test]
fn a_plain_form_changes_the_amount_and_the_format_of_the_code() {
    let shop = Uploader::new();
    let body = json!({ "collect": ["amount"], "currency": "EUR", "locale": "en" });
    let path = format!("/pay/{}", shop.create("/v1/payments", &body));
    let post = |form| {
        let answer = shop.0.post(&format!("{path}?transfer=0"), form);
        words(&shop.0.get(answer.header("location")))
    };
    let code = post("amount=5000&step=review&action=pay");
    assert_says(
        &code,
        &["5,000.00", "Change the amount", "PAY by square, for"],
    );
    assert_says(&post("action=show_pay_by_square"), &["SEPA code, for"]);
    assert_says(
        &post("action=reopen"),
        &["Payment details", "do not send it again"],
    );
    assert!(!post("amount=500&step=review&action=pay").contains("5,000.00"));
    assert_eq!(shop.column("/v1/payments", "amount"), ["500.00"]);
}

#[test]
fn a_refund_that_a_debit_may_have_sent_warns_above_its_code() {
    let shop = Uploader::new();
    let payment = shop.payment(SYMBOL);
    pay(&shop, 1, 500);
    let refund = shop.create(&format!("/v1/payments/{payment}/refunds"), &json!({}));
    shop.act(&format!("/pay/{refund}/transfer"), &json!({}));
    let page = || words(&shop.0.get(&format!("/pay/{refund}?lang=en")));
    assert!(!page().contains("may refund twice"));
    pay(&shop, 2, -450);
    assert_says(&page(), &["may refund twice", "Save"]);
}

#[test]
fn an_invoices_page_names_it_and_its_due_date_but_never_its_customer() {
    let invoice = Link::new(&json!({
        "single_use": true,
        "reference": "<b>FV-17",
        "due_date": "2027-01-12",
        "customer": { "name": "Marie Secret", "email": "secret@example.com" },
    }));
    let page = words(&invoice.get("?lang=cs"));
    assert_says(
        &page,
        &["Faktura &lt;b&gt;FV-17", "Splatnost 12. 1. 2027", "2027001"],
    );
    assert!(!page.contains("uplynula"));
    invoice.shop.wait_days(2);
    let hosted = invoice
        .shop
        .0
        .get(invoice.press("transfer").header("location"));
    for page in [invoice.get(""), hosted] {
        assert_says(&words(&page), &["is overdue. You can still pay it."]);
        assert!(!page.text.to_lowercase().contains("secret"));
    }
}

#[test]
fn a_closed_invoice_names_its_shop_sum_and_number_in_its_own_language() {
    for (locale, sum, paid, closed) in [
        ("cs", "1 000,00 Kč", "Už je zaplaceno", "Odkaz už neplatí"),
        ("sk", "1 000,00 Kč", "Už je zaplatené", "Odkaz už neplatí"),
        ("en", "CZK 1,000.00", "Already paid", "This link is closed"),
    ] {
        let new = || Link::new(&json!({ "single_use": true, "locale": locale }));
        let (settled, withdrawn) = (new(), new());
        assert!(settled.get("/qr.svg").text.contains("<path"));
        pay(&settled.shop, 1, 1000);
        withdrawn.withdraw();
        for (invoice, heading) in [(settled, paid), (withdrawn, closed)] {
            for page in [invoice.get(""), invoice.press("bank")] {
                assert_eq!(page.status, 410);
                assert_says(&words(&page), &[heading, "Shop", sum, "FV-17"]);
            }
            assert_says(&notice(&invoice.shop, &invoice.path), &[heading]);
        }
    }
}

#[test]
fn the_picture_in_an_orders_mail_says_what_became_of_it() {
    let shop = Uploader::new();
    let [paid, cancelled, expired] = [SYMBOL, 2, 3].map(|it| shop.payment(it));
    pay(&shop, 1, 500);
    shop.act(&format!("/v1/payments/{cancelled}/cancel"), &json!({}));
    shop.wait_days(40);
    for (id, heading) in [
        (paid, "Zaplaceno"),
        (cancelled, "Platba byla zrušena"),
        (expired, "Platnost platby vypršela"),
    ] {
        let said = notice(&shop, &format!("/pay/{id}"));
        assert_says(&said, &[heading, "Tento kód už neplatí."]);
    }
    let (reusable, unknown) = (Link::new(&json!({})), "a".repeat(26));
    assert_eq!(reusable.get("/qr.png").status, 404);
    for path in ["/pay/pay_", "/link/link_"] {
        assert_eq!(shop.0.get(&format!("{path}{unknown}/qr.png")).status, 404);
    }
}

#[test]
fn an_invoice_in_euros_has_a_code_for_slovak_banks_too() {
    let is_changed = |currency| {
        let invoice = Link::new(&json!({ "single_use": true, "currency": currency }));
        let [usual, slovak] =
            ["", "?format=pay_by_square"].map(|it| invoice.get(&format!("/qr.svg{it}")));
        assert!(slovak.text.contains("<path"));
        usual.text != slovak.text
    };
    assert!(is_changed("EUR") && !is_changed("CZK"));
}

#[test]
fn a_links_expired_payment_leads_back_to_the_link() {
    let link = Link::new(&json!({}));
    let url = link.press("transfer").header("location").to_owned();
    link.shop.wait_days(4);
    let page = link.shop.0.get(&url);
    assert_says(
        &words(&page),
        &["Its time has run out", "Back to the payment link"],
    );
    assert!(page.text.contains(&format!("{}?lang=en\"", link.path)));
}

#[test]
fn an_order_reads_paid_until_all_that_was_paid_has_gone_back() {
    let shop = Uploader::new();
    let payment = shop.payment(SYMBOL);
    pay(&shop, 1, 1200);
    let credit = id_of(&shop.get("/v1/credits")["data"][0]);
    shop.act(
        &format!("/v1/credits/{credit}/assign"),
        &json!({ "payment": payment }),
    );
    let page = |id: &str| words(&shop.0.get(&format!("/pay/{id}?lang=en")));
    let send_back = |amount| {
        let path = format!("/v1/payments/{payment}/refunds");
        let refund = shop.create(&path, &json!({ "amount": amount }));
        shop.act(&format!("/v1/refunds/{refund}/mark-sent"), &json!({}));
        refund
    };
    send_back("700");
    assert_says(&page(&payment), &["Paid", "sent CZK 700.00 back"]);
    let refund = send_back("500");
    assert_says(&page(&payment), &["Refunded"]);
    assert!(!page(&payment).contains("Paid"));
    shop.act(&format!("/v1/refunds/{refund}/mark-unsent"), &json!({}));
    assert_says(&page(&refund), &["Refund not sent"]);
    assert_says(&page(&payment), &["Paid"]);
}

#[test]
fn a_minute_is_promised_only_for_the_currency_that_a_token_reads() {
    let shop = FioShop::connected();
    for (currency, delay) in [
        ("CZK", "within a minute"),
        ("EUR", "next reads its statement"),
    ] {
        let body = json!({ "amount": "500", "currency": currency, "locale": "en" });
        let id = shop.api.create("/v1/payments", &body);
        let first = shop.post(&format!("/pay/{id}/transfer"), "{}").json();
        assert_eq!(first["instructions"]["reading_unknown"], true);
        shop.wait(MINUTE);
        assert_says(&words(&shop.get(&format!("/pay/{id}"))), &[delay]);
    }
}

#[test]
fn the_rest_of_an_invoice_is_seen_within_a_minute_though_its_payment_has_expired() {
    let shop = FioShop::connected();
    let symbols = json!({ "variable": SYMBOL.to_string() });
    let body =
        json!({ "amount": "1000", "currency": "CZK", "single_use": true, "symbols": symbols });
    let link = shop.api.create("/v1/links", &body);
    shop.receive(SYMBOL);
    shop.api.wait_days(4);
    let pressed = shop.post(&format!("/link/{link}"), "way=transfer");
    let payment = pressed.header("location").rsplit('/').next().unwrap();
    assert_eq!(shop.api.status(payment), "expired");
    shop.watch(payment, 2 * MINUTE);
    shop.receive(SYMBOL);
    shop.watch(payment, MINUTE);
    assert_eq!(shop.api.status(payment), "settled");
}
