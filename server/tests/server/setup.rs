//! The set-up's rules. e2e/tests/setup.spec.ts goes through its pages, with Fio.

use serde_json::json;
use url::form_urlencoded::Serializer;

use crate::harness::{ACCOUNT, Reply, Scratch, Server, command, text};

const ORIGIN: &str = "https://pay.example";

fn path_of(url: &str) -> &str {
    &url.trim()[url.find("/setup/").unwrap()..]
}

fn submit(server: &Server, path: &str, fields: &[(&str, &str)]) -> Reply {
    let form = Serializer::new(String::new()).extend_pairs(fields).finish();
    server.send("POST", path, &[], &form)
}

fn shown_key(server: &Server, path: &str) -> String {
    let page = server.get(&format!("{path}/key"), "").text;
    page[page.find("sk_").unwrap()..page.find("</textarea>").unwrap()].to_owned()
}

#[test]
fn the_address_works_until_the_set_up_is_done_and_never_again() {
    let scratch = Scratch::new();
    let data = scratch.path("data");
    let printed = Server::with(&data, &[]).unwrap().next_words();
    let server = Server::with(&data, &[]).unwrap();
    let path = path_of(&printed);
    assert_eq!(path_of(&command("setup-url", &data, &[]).unwrap()), path);
    assert_eq!(server.get("/healthz", "").json()["code"], "misconfigured");
    let shop = [
        ("public_url", " pay.example "),
        ("name", "Kávárna"),
        ("account_czk", ACCOUNT),
    ];
    assert_eq!(submit(&server, &path[..path.len() - 1], &shop).status, 404);

    let sent = submit(&server, path, &shop);
    assert_eq!(
        sent.header("location"),
        format!("{ORIGIN}{path}/key?lang=en")
    );
    let key = shown_key(&server, path);
    drop(server);
    let server = Server::with(&data, &[]).unwrap();
    let done = server.send("POST", &format!("{path}/key"), &[("origin", ORIGIN)], "");
    let second_press = server.send("POST", &format!("{path}/key"), &[("origin", ORIGIN)], "");
    assert_eq!(second_press.header("set-cookie"), done.header("set-cookie"));
    assert_eq!(server.get(&format!("{path}/key"), "").status, 404);
    let session = done.header("set-cookie").split(';').next().unwrap();
    let page = done.header("location").replace("/console", "/v1");
    let payment = server.send("GET", &page, &[("cookie", session)], "").json();
    assert_eq!([&payment["amount"], &payment["currency"]], ["1.00", "CZK"]);
    assert_eq!(payment["creditor"]["account"], ACCOUNT);

    drop(server);
    let server = Server::with(&data, &[]).unwrap();
    assert!(text(&server.create(&key), "/url").starts_with("https://pay.example/pay/"));
    assert_eq!(submit(&server, path, &shop).status, 404);
    assert!(command("setup-url", &data, &[]).is_err());
}

#[test]
fn a_form_that_is_sent_again_mends_the_one_shop() {
    let scratch = Scratch::new();
    let mut server = Server::with(&scratch.path("data"), &[]).unwrap();
    let printed = server.next_words();
    let path = path_of(&printed);
    submit(
        &server,
        path,
        &[
            ("public_url", "pya.example"),
            ("name", "Typo"),
            ("account_czk", ACCOUNT),
        ],
    );
    let first_key = shown_key(&server, path);
    let matching = |key: &str| server.get("/v1/account", key).json()["matching"].take();
    assert_eq!(
        matching(&first_key),
        json!({ "tolerance": {}, "overpayment": "review" })
    );
    let slovak = "sk89 7500 0000 0000 1234 5671";
    submit(
        &server,
        path,
        &[
            ("public_url", ORIGIN),
            ("name", "Obchod"),
            ("account_eur", slovak),
            ("small_slips", "on"),
        ],
    );
    let key = shown_key(&server, path);
    server.send("POST", &format!("{path}/key"), &[("origin", ORIGIN)], "");

    assert_eq!(key, first_key);
    let tolerance = json!({ "CZK": "1.00", "EUR": "0.05" });
    assert_eq!(
        matching(&key),
        json!({ "tolerance": tolerance, "overpayment": "settle" })
    );
    let merchants = server.get("/admin/merchants", &server.admin_key()).json();
    assert_eq!(merchants["data"].as_array().unwrap().len(), 1);
    assert_eq!(merchants["data"][0]["name"], "Obchod");
    assert_eq!(
        merchants["data"][0]["accounts"][0]["account"],
        "SK8975000000000012345671"
    );
    let payments = server.payments(&key);
    assert_eq!(
        json!([payments.len(), payments[0]["currency"]]),
        json!([1, "EUR"])
    );
    assert!(text(&payments[0], "/url").starts_with(ORIGIN));
}

#[test]
fn every_fault_is_named_at_its_field_and_nothing_is_stored() {
    let scratch = Scratch::new();
    let mut server = Server::with(&scratch.path("data"), &[]).unwrap();
    let printed = server.next_words();
    let refused = submit(
        &server,
        path_of(&printed),
        &[
            ("public_url", "http://pay.example/shop"),
            ("account_czk", "\"><b>19-2000145398/0800"),
            ("account_eur", "DE89370400440532013000"),
        ],
    );
    assert_eq!(refused.status, 422);
    for field in ["public_url", "name", "account_czk", "bic"] {
        let marked = format!(r#"aria-invalid="true" aria-describedby="{field}-notes""#);
        assert!(refused.text.contains(&marked), "{field}");
    }
    assert!(
        refused
            .text
            .contains("&quot;&gt;&lt;b&gt;19-2000145398/0800")
    );
    assert_eq!(server.get("/healthz", "").status, 503);
}

#[test]
fn a_merchant_that_the_operator_adds_closes_the_page() {
    let scratch = Scratch::new();
    let mut server = Server::start(&scratch.path("data"));
    let printed = server.next_words();
    assert_eq!(server.get(path_of(&printed), "").status, 200);
    server.add_merchant(None);
    assert_eq!(server.get(path_of(&printed), "").status, 404);
}
