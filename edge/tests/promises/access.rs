//! Every route of the table, tried with a reading key, with sessions, and as another merchant.

use edge::connection::Connection;
use edge::http::routes::{ROUTES, Route};
use edge::link::Link;
use edge::payment::Payment;
use serde_json::{Value, json};
use shared::time::{HOUR, MINUTE};

use crate::files::Format;
use crate::fio_shop::FioShop;
use crate::harness::settings::EDGE;
use crate::http_driver::{Answer, HttpDriver};

/// A merchant with one of everything.
struct Shop {
    fio: FioShop,
    /// By the name of its collection.
    ids: Value,
    reading_key: String,
}

impl Shop {
    fn new() -> Self {
        let fio = FioShop::connected();
        let api = &fio.api;
        let payment = api.payment(7);
        let import = api.upload(Format::Gpc, &[&api.movement(1, 7), &api.movement(2, 8)]);
        let key = api.act("/v1/keys", &json!({ "name": "Auditor", "access": "read" }));
        let ids = json!({
            "refunds": api.create(&format!("/v1/payments/{payment}/refunds"), &json!({ "amount": "5" })),
            "payments": payment,
            "credits": api.column("/v1/credits?status=unmatched", "id")[0],
            "links": api.create("/v1/links", &json!({ "amount": "5", "currency": "CZK" })),
            "connections": fio.show()["id"],
            "entries": api.column("/v1/entries", "id")[0],
            "statements": import["id"],
            "keys": key["id"],
        });
        api.act(
            &format!("/v1/refunds/{}/cancel", ids["refunds"].as_str().unwrap()),
            &json!({}),
        );
        // It is worked out when it is first read.
        api.get("/v1/coverage");
        let reading_key = key["secret_key"].as_str().unwrap().to_owned();
        Self {
            fio,
            ids,
            reading_key,
        }
    }

    fn http(&self) -> &HttpDriver {
        &self.fio.api.0
    }

    fn id(&self, collection: &str) -> &str {
        self.ids[collection].as_str().unwrap()
    }

    /// Each route under `/v1` with this shop's ids, and a body that it takes.
    fn requests(&self) -> Vec<(&'static str, String, String)> {
        let of_merchant = ROUTES.iter().filter(|(_, path, route)| {
            assert_eq!(
                path.starts_with("/v1/"),
                matches!(route, Route::Merchant(_))
            );
            path.starts_with("/v1/")
        });
        let filled = of_merchant.map(|&(method, pattern, _)| {
            let collection = pattern.split('/').nth(2).unwrap();
            let id = self.ids[collection].as_str().unwrap_or_default();
            let mut path = pattern
                .replace("{id}", id)
                .replace("{account}", "2000145399");
            if let Some((events, _)) = path.clone().split_once("/{event}") {
                path = path.replace(
                    "{event}",
                    self.fio.api.column(events, "id")[0].as_str().unwrap(),
                );
            }
            let body = match pattern {
                "/v1/payments" | "/v1/links" => json!({ "amount": "5", "currency": "CZK" }),
                "/v1/links/{id}" => json!({ "active": false }),
                "/v1/credits/{id}/assign" => json!({ "payment": self.id("payments") }),
                "/v1/keys" => json!({ "name": "Mine", "access": "full" }),
                "/v1/account" => json!({ "webhook_url": "https://other.example/" }),
                _ => json!({}),
            };
            (method, path, body.to_string())
        });
        filled.collect()
    }

    /// All that is stored of it.
    fn stored(&self) -> String {
        let harness = self.fio.harness();
        let ledger = self.fio.ledger_object();
        let records = [
            harness
                .object::<Payment>(self.id("payments"))
                .storage
                .clone(),
            harness
                .object::<Payment>(self.id("refunds"))
                .storage
                .clone(),
            harness.object::<Link>(self.id("links")).storage.clone(),
            harness
                .object::<Connection>(self.id("connections"))
                .storage
                .clone(),
            ledger.storage.clone(),
        ];
        let records = records.map(|storage| storage.record.borrow().clone());
        format!(
            "{records:?} {:?} {}",
            harness.merchant.borrow(),
            ledger.storage.database.dump()
        )
    }
}

pub fn sign_in(http: &HttpDriver, form: &str) -> Answer {
    http.send_with(&[("origin", EDGE)], "POST", "/console/sign-in", form)
}

/// The header and its value by which a key is shown, and those of a session that it opens.
fn credentials(http: &HttpDriver, key: &str) -> [(&'static str, String); 2] {
    let answer = sign_in(http, &format!("key={key}"));
    let cookie = answer.header("set-cookie").split(';').next().unwrap();
    [
        ("authorization", format!("Bearer {key}")),
        ("cookie", cookie.to_owned()),
    ]
}

fn status_with(http: &HttpDriver, (name, value): &(&str, String)) -> u16 {
    http.send_with(&[(name, value)], "GET", "/v1/account", "")
        .status
}

#[test]
fn a_reading_key_and_its_session_read_all_that_a_full_key_does_and_change_nothing() {
    let shop = Shop::new();
    let (http, requests) = (shop.http(), shop.requests());
    for (name, value) in credentials(http, &shop.reading_key) {
        let (before, webhooks) = (shop.stored(), http.harness.webhooks.borrow().len());
        for (method, path, body) in &requests {
            let answer = http.send_with(&[(name, &value), ("origin", EDGE)], method, path, body);
            if *method == "GET" {
                assert_eq!(answer.status, http.get(path).status, "{path}");
                assert!(
                    !answer.text.contains("sk_") && !answer.text.contains("whsec_"),
                    "{path}"
                );
            } else {
                let refusal = (answer.status, answer.json()["code"].clone());
                assert_eq!(refusal, (403, json!("read_only_key")), "{method} {path}");
            }
        }
        assert_eq!(shop.stored(), before);
        assert_eq!(http.harness.webhooks.borrow().len(), webhooks);
    }
}

#[test]
fn no_key_or_session_reaches_another_merchants_data() {
    let shop = Shop::new();
    let (http, requests) = (shop.http(), shop.requests());
    let merchant_id = http.harness.merchant.borrow().id.clone();
    let ids = shop
        .ids
        .as_object()
        .unwrap()
        .values()
        .map(|id| id.as_str().unwrap());
    let tokens: Vec<&str> = ids
        .chain([&*merchant_id])
        .map(|id| id.rsplit('_').next().unwrap())
        .collect();
    for (name, value) in credentials(http, &http.add_merchant()) {
        let before = shop.stored();
        for (method, path, body) in &requests {
            let answer = http.send_with(&[(name, &value), ("origin", EDGE)], method, path, body);
            let names_theirs = tokens.iter().any(|token| path.contains(token));
            assert_eq!(
                answer.status == 404,
                names_theirs,
                "{method} {path}: {}",
                answer.text
            );
            assert!(
                !tokens.iter().any(|token| answer.text.contains(token)),
                "{path}"
            );
        }
        for filter in [
            "search=500",
            "search=7",
            &format!("search={}", shop.id("payments")),
        ] {
            let path = format!("/v1/payments?{filter}");
            assert_eq!(
                http.send_with(&[(name, &value)], "GET", &path, "").json()["data"],
                json!([])
            );
            assert_eq!(shop.fio.api.column(&path, "id"), [shop.id("payments")]);
        }
        assert_eq!(shop.stored(), before);

        // Nor does its secret work under the other's name.
        let own = value.rsplit('_').nth(1).unwrap();
        let forged = value.replace(own, tokens.last().unwrap());
        assert_eq!(status_with(http, &(name, forged)), 401);
    }
}

#[test]
fn no_key_or_session_of_a_merchants_is_the_operators_and_nothing_needs_none() {
    let shop = Shop::new();
    let http = shop.http();
    let [key, session] = credentials(http, &http.key.borrow());
    for (method, path, _) in ROUTES
        .iter()
        .filter(|(_, path, _)| path.starts_with("/admin"))
    {
        for (name, value) in [&key, &session] {
            assert_eq!(
                http.send_with(&[(name, value), ("origin", EDGE)], method, path, "")
                    .status,
                401
            );
        }
    }
    let secret = session.1.split_once('=').unwrap().1;
    let swapped = [
        ("authorization", format!("Bearer {secret}")),
        (
            "cookie",
            format!("__Host-pbb_session={}", http.key.borrow()),
        ),
        ("accept", "*/*".to_owned()),
    ];
    for (method, path, body) in shop.requests() {
        for (name, value) in &swapped {
            let answer = http.send_with(&[(name, value), ("origin", EDGE)], method, &path, &body);
            assert_eq!(answer.status, 401, "{method} {path}");
        }
    }
}

#[test]
fn a_session_counts_only_from_our_own_pages() {
    let shop = Shop::new();
    let (http, requests) = (shop.http(), shop.requests());
    let [_, (_, cookie)] = credentials(http, &http.key.borrow());
    let (before, form) = (shop.stored(), format!("key={}", http.key.borrow()));
    let forms = ["/console/sign-in", "/console/sign-out"]
        .map(|path| ("POST", path.to_owned(), form.clone()));
    for (method, path, body) in requests.iter().chain(&forms) {
        let others = [
            ("origin", "https://shop.example"),
            ("origin", "null"),
            ("sec-fetch-site", "same-site"),
        ];
        let no_origin = (*method != "GET").then_some(("accept", "*/*"));
        for header in others.into_iter().chain(no_origin) {
            let answer = http.send_with(&[("cookie", &cookie), header], method, path, body);
            assert_eq!(
                answer.json()["code"],
                "cross_site",
                "{method} {path} {header:?}"
            );
        }
    }
    assert_eq!(shop.stored(), before);
}

#[test]
fn a_session_ends_with_its_key_on_signing_out_and_in_time() {
    let shop = Shop::new();
    let (http, key) = (shop.http(), shop.http().key.borrow().clone());
    let [signed_out, timed_out, of_deleted] =
        [&key, &key, &shop.reading_key].map(|key| credentials(http, key)[1].clone());
    let statuses = || [&signed_out, &timed_out, &of_deleted].map(|it| status_with(http, it));
    assert_eq!(statuses(), [200; 3]);

    let answer = http.send_with(
        &[("cookie", &signed_out.1), ("origin", EDGE)],
        "POST",
        "/console/sign-out",
        "",
    );
    assert!(answer.header("set-cookie").contains("Max-Age=0"));
    assert_eq!(statuses(), [401, 200, 200]);
    http.send("DELETE", &format!("/v1/keys/{}", shop.id("keys")), "");
    assert_eq!(statuses(), [401, 200, 401]);
    shop.fio.wait(12 * HOUR - MINUTE);
    assert_eq!(statuses(), [401, 200, 401]);
    shop.fio.wait(MINUTE);
    assert_eq!(statuses(), [401; 3]);
}

#[test]
fn signing_in_sets_a_cookie_that_holds_no_key_and_leads_only_into_the_console() {
    let shop = FioShop::new();
    let (http, key) = (&shop.api.0, shop.api.0.key.borrow().clone());
    let answer = sign_in(
        http,
        &format!("key=+{key}%0A&next=%2Fconsole%2Fpayments%3Fsearch%3D1.5"),
    );
    assert_eq!(answer.header("location"), "/console/payments?search=1.5");
    let (cookie, attributes) = answer.header("set-cookie").split_once("; ").unwrap();
    assert!(
        cookie.starts_with("__Host-pbb_session=ses_")
            && !cookie.contains(key.rsplit('_').next().unwrap())
    );
    assert_eq!(
        attributes,
        "Path=/; Max-Age=43200; HttpOnly; SameSite=Strict; Secure"
    );
    assert!(
        !format!("{:?}", http.harness.merchant.borrow())
            .contains(cookie.rsplit('_').next().unwrap())
    );

    for next in [
        "//other.example",
        "https://other.example/console",
        "/console/../admin",
        "/console/%252e%252e/x",
        "/console/%5C",
        "/console%0D%0Ax",
        "/consoles",
    ] {
        assert_eq!(
            sign_in(http, &format!("key={key}&next={next}")).header("location"),
            "/console",
            "{next}"
        );
    }
    for form in ["", "key=", "key=sk_wrong", &format!("key={key}x")] {
        let answer = sign_in(http, form);
        assert_eq!(answer.header("location"), "/console#refused-401");
        assert!(!answer.has_header("set-cookie"));
    }
}
