use serde_json::json;

use crate::bodies::domestic;
use crate::harness::{REDIRECT_URI, STATE, Sandbox, encode, eventually, with};
use crate::session::{APPROVE, DECLINE, Order};

#[test]
fn approval_returns_with_the_state_and_signs_once() {
    let bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 0 }));
    let session = bank.session("single");
    let order = session.create(&domestic());
    assert_eq!(bank.show("ledger")["orders"][0]["offered"], false);
    let page = bank.get(&session.signing_path(&order), &bank.client());
    assert_eq!(bank.show("ledger")["orders"][0]["offered"], true);

    let way_back = format!("{REDIRECT_URI}?state={STATE}");
    assert_eq!(
        bank.submit(&page, APPROVE, &[]).header("Location").unwrap(),
        way_back
    );
    let again = bank.submit(&page, APPROVE, &[]);
    assert_eq!(again.status, 409);
    assert!(again.body.contains(&format!("href=\"{way_back}\"")));
    assert_eq!(
        bank.show("ledger")["accounts"][0]["balance"],
        "999998754.56"
    );
}

#[test]
fn decline_leaves_the_order_for_a_new_sign_id() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    let reply = bank.submit(
        &bank.get(&session.signing_path(&order), &bank.client()),
        DECLINE,
        &[],
    );
    assert_eq!(reply.redirect_param("error").unwrap(), "access_denied");
    assert_eq!(reply.redirect_param("state").unwrap(), STATE);
    assert_eq!(session.status(&order), "ACTC");
    assert_eq!(
        session.start_signing(&order).refusal(),
        "400 AUTH_LIMIT_EXCEEDED"
    );
    assert_eq!(
        session.start_signing(&session.new_sign_id(&order)).status,
        200
    );
}

#[test]
fn older_sign_id_stays_valid() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    assert_ne!(session.new_sign_id(&order).sign_id, order.sign_id);
    let page = bank.get(&session.signing_path(&order), &bank.client());
    assert_eq!(bank.submit(&page, APPROVE, &[]).status, 303);
    assert_ne!(session.status(&order), "ACTC");
}

#[test]
fn sign_id_that_lapses_on_an_open_page_signs_nothing() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let mut order = session.create(&domestic());
    // A slow machine may miss a short signId lifetime, so each try gets a longer one.
    let open_page = |attempt: u64| {
        bank.set(&json!({ "sign_id_ttl_ms": attempt * 300 }));
        order = session.new_sign_id(&order);
        let reply = session.start_signing(&order).json();
        Some(bank.get(reply["href"]["url"].as_str()?, &bank.client()))
            .filter(|page| page.status == 200)
    };
    let page = (1..20).find_map(open_page).unwrap();

    eventually(|| session.start_signing(&order).refusal() == "400 AUTH_LIMIT_EXCEEDED");
    let lapsed = bank.submit(&page, APPROVE, &[]);
    assert_eq!(lapsed.status, 410);
    assert!(
        lapsed
            .body
            .contains(&format!("{REDIRECT_URI}?state={STATE}"))
    );
    assert_eq!(session.status(&order), "ACTC");
}

#[test]
fn order_deleted_under_an_open_page_is_not_signed() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    let page = bank.get(&session.signing_path(&order), &bank.client());
    session.delete(&order);
    assert_eq!(bank.submit(&page, APPROVE, &[]).status, 410);
    assert_eq!(bank.show("ledger")["orders"][0]["status"], "ACTC");
}

#[test]
fn signing_page_checks_the_client_its_address_and_the_state() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    let path = session.signing_path(&order);
    for change in [
        ("client_id", ""),
        ("redirect_uri", "http://127.0.0.1:1/"),
        ("state", "short"),
    ] {
        let query = with(&bank.client(), &[change]);
        assert_eq!(bank.get(&path, &query).status, 400);
        assert_eq!(
            bank.page("POST", &path, &[], &encode(&with(&query, &[APPROVE])))
                .status,
            400
        );
    }
    assert_eq!(session.status(&order), "ACTC");
}

#[test]
fn signing_starts_only_with_the_orders_own_sign_id_and_the_manuals_type() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let (order, other) = (session.create(&domestic()), session.create(&domestic()));
    let path = format!("payments/{}/sign/{}", order.id, order.sign_id);
    let reply = session.post(&path, &json!({ "authorizationType": "USERAGENT_REDIRECT" }));
    assert_eq!(reply.refusal(), "400 field_invalid authorizationType");
    let mixed = Order {
        id: order.id,
        sign_id: other.sign_id,
    };
    assert_eq!(session.start_signing(&mixed).refusal(), "404 ID_NOT_FOUND");
}

#[test]
fn bare_return_carries_no_parameter() {
    let bank = Sandbox::start();
    bank.set(&json!({ "bare_return": true }));
    let session = bank.session("single");
    for decision in [APPROVE, DECLINE] {
        let page = bank.get(
            &session.signing_path(&session.create(&domestic())),
            &bank.client(),
        );
        assert_eq!(
            bank.submit(&page, decision, &[]).header("Location"),
            Some(REDIRECT_URI)
        );
    }
}

#[test]
fn page_speaks_the_preferred_language_escapes_its_input_and_forbids_framing() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let query = encode(&with(&bank.client(), &[("state", "\"><script>0123456789")]));
    let path = format!(
        "{}?{query}",
        session.signing_path(&session.create(&domestic()))
    );
    for (languages, amount) in [
        ("cs-CZ,cs;q=0.9,en;q=0.8", "1\u{a0}245,44\u{a0}CZK"),
        ("cs;q=0.5, en-GB", "1,245.44\u{a0}CZK"),
        ("de", "1,245.44\u{a0}CZK"),
    ] {
        let page = bank.page("GET", &path, &[("Accept-Language", languages)], "");
        assert!(page.body.contains(amount), "{languages}");
        assert!(!page.body.contains("<script"));
        assert_eq!(page.header("X-Frame-Options"), Some("DENY"));
    }
}
