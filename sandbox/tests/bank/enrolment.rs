use serde_json::{Value, json};

use crate::bodies::{domestic, edit};
use crate::harness::{REDIRECT_URI, Reply, Sandbox, column, send, text};
use crate::session::{APPROVE, Session};

const OWN_URI: &str = "https://app.example/return";

fn application() -> Value {
    json!({
        "application_type": "web",
        "redirect_uris": [OWN_URI],
        "client_name": "Účetnictví",
        "client_name#en-US": "Bookkeeping",
        "logo_uri": "https://app.example/logo.png",
        "contact": "api@app.example",
        "scopes": ["aisp"],
    })
}

fn update(changes: Value) -> Value {
    edit(changes, [("client_type", json!("Confidential"))])
}

impl Sandbox {
    /// An empty `identity` presents no certificate.
    fn enrol(&self, identity: &str, method: &str, path: &str, body: &Value) -> Reply {
        let agent = self.agent(
            (!identity.is_empty())
                .then(|| self.file(identity))
                .as_deref(),
        );
        let url = format!("{}/api/oauth2/register{path}", self.ready("api_url"));
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        send(
            &agent,
            method,
            &url,
            &[("Content-Type", "application/json")],
            &body,
        )
        .unwrap()
    }

    /// The application, and its path.
    fn register(&self, body: &Value) -> (Value, String) {
        let reply = self.enrol("client", "POST", "", body);
        assert_eq!(reply.status, 201, "{}", reply.body);
        (
            reply.json(),
            format!("/{}", text(&reply.json()["client_id"])),
        )
    }

    fn session_of(&self, application: &Value) -> Session {
        let (id, secret) = (
            text(&application["client_id"]),
            text(&application["client_secret"]),
        );
        let login = self.login_page(&[
            ("client_id", &id),
            ("redirect_uri", OWN_URI),
            ("scope", "aisp"),
        ]);
        let consent = self.submit(&login, ("payer", "single"), &[]);
        assert!(consent.body.contains("Bookkeeping"));
        let code = self
            .submit(&consent, APPROVE, &[])
            .redirect_param("code")
            .unwrap();
        let own = [
            ("client_id", &*id),
            ("client_secret", &secret),
            ("redirect_uri", OWN_URI),
        ];
        self.resume(self.exchange(&code, &own).ok())
    }
}

#[test]
fn registration_is_answered_with_credentials_and_shown_after_a_restart() {
    let mut bank = Sandbox::start();
    let (registered, path) = bank.register(&application());
    let added = [
        ("client_id", json!(path[1..])),
        ("client_secret", json!(text(&registered["client_secret"]))),
        ("client_secret_expires_at", json!(0)),
        ("api_key", json!("NOT_PROVIDED")),
    ];
    assert_eq!(registered, edit(application(), added));
    bank.restart(REDIRECT_URI);
    assert_eq!(
        bank.enrol("client", "GET", &path, &Value::Null).ok(),
        registered
    );
}

#[test]
fn registered_application_has_only_its_own_redirect_uris_and_scopes() {
    let bank = Sandbox::start();
    let (registered, path) = bank.register(&application());
    let session = bank.session_of(&registered);
    assert_eq!(session.accounts().status, 200);
    assert_eq!(
        session.post("payments", &domestic()).refusal(),
        "403 FORBIDDEN"
    );
    let id = ("client_id", &path[1..]);
    assert_eq!(bank.login_page(&[id, ("scope", "aisp")]).status, 400);
    let greedy = bank.login_page(&[id, ("redirect_uri", OWN_URI)]);
    assert_eq!(greedy.redirect_param("error").unwrap(), "invalid_scope");
}

#[test]
fn each_limit_has_its_error_code() {
    let bank = Sandbox::start();
    let uri = |bytes: usize| format!("https://a.example/{}", "a".repeat(bytes - 18));
    for (field, value, code) in [
        ("application_type", json!("desktop"), "invalid_request"),
        ("client_name", Value::Null, "invalid_request"),
        ("client_name", json!("č".repeat(128)), "invalid_request"),
        (
            "client_name#en-US",
            json!("a".repeat(1025)),
            "invalid_request",
        ),
        ("logo_uri", json!(uri(2048)), "invalid_request"),
        ("logo_uri", json!("logo.png"), "invalid_request"),
        ("contact", json!("nobody"), "invalid_request"),
        (
            "contact",
            json!(format!("a@{}", "a".repeat(319))),
            "invalid_request",
        ),
        ("redirect_uris", json!([]), "invalid_request"),
        ("redirect_uris", json!(vec![OWN_URI; 4]), "invalid_request"),
        ("redirect_uris", json!([uri(2048)]), "invalid_redirect_uri"),
        (
            "redirect_uris",
            json!(["https://a.example/#top"]),
            "invalid_redirect_uri",
        ),
        (
            "redirect_uris",
            json!(["app:/return"]),
            "invalid_redirect_uri",
        ),
        ("scopes", json!(vec!["aisp"; 11]), "invalid_request"),
        ("scopes", json!(["AISP"]), "invalid_scope"),
    ] {
        let reply = bank.enrol("client", "POST", "", &edit(application(), [(field, value)]));
        assert_eq!(reply.oauth_refusal(), format!("400 {code}"), "{field}");
    }
    bank.register(&edit(
        application(),
        [
            ("application_type", json!("native")),
            ("client_name", json!("a".repeat(255))),
            ("redirect_uris", json!([uri(2047), "app:/return", OWN_URI])),
        ],
    ));
}

#[test]
fn scopes_cannot_exceed_the_roles_of_the_certificate() {
    let bank = Sandbox::start();
    let register = |scopes| {
        bank.enrol(
            "client-aisp-only",
            "POST",
            "",
            &edit(application(), [("scopes", scopes)]),
        )
    };
    assert_eq!(
        register(json!(["aisp", "pisp"])).oauth_refusal(),
        "403 insufficient_scope"
    );
    assert_eq!(register(Value::Null).json()["scopes"], json!(["aisp"]));
}

#[test]
fn upper_case_reading_applies_to_registration() {
    let bank = Sandbox::start();
    bank.set(&json!({ "scope_case": "upper" }));
    assert_eq!(
        bank.enrol("client", "POST", "", &application())
            .oauth_refusal(),
        "400 invalid_scope"
    );
    let (registered, _) = bank.register(&edit(application(), [("scopes", json!(["AISP"]))]));
    assert_eq!(registered["scopes"], json!(["AISP"]));
}

#[test]
fn application_belongs_to_the_licence_that_registered_it() {
    let bank = Sandbox::start();
    let (_, path) = bank.register(&application());
    for (method, tail, body) in [
        ("GET", "", Value::Null),
        ("PUT", "", update(application())),
        ("DELETE", "", Value::Null),
        ("POST", "/renewSecret", Value::Null),
    ] {
        let refusal = |identity, path| {
            bank.enrol(identity, method, &format!("{path}{tail}"), &body)
                .oauth_refusal()
        };
        assert_eq!(
            refusal("client-other-licence", &*path),
            "401 unauthorized_client"
        );
        assert_eq!(
            refusal("client-unknown-licence", &path),
            "401 unauthorized_client"
        );
        assert_eq!(refusal("", &path), "401 access_denied");
        assert_eq!(refusal("client", "/unknown"), "401 invalid_client");
    }
    let mut session = bank.session("single");
    let form = [
        ("grant_type", "refresh_token"),
        ("refresh_token", session.refresh_token()),
    ];
    assert_eq!(
        bank.token_call(Some("client-other-licence"), &form, &[])
            .oauth_refusal(),
        "401 invalid_client"
    );
    session.agent = bank.agent(Some(&bank.file("client-other-licence")));
    assert_eq!(session.accounts().refusal(), "403 FORBIDDEN");
}

#[test]
fn update_needs_the_client_type_and_replaces_everything() {
    let bank = Sandbox::start();
    let (registered, path) = bank.register(&application());
    let session = bank.session_of(&registered);
    let bare = json!({
        "application_type": "web", "redirect_uris": [REDIRECT_URI],
        "client_name": "Till", "scopes": ["pisp"],
    });
    for client_type in [Value::Null, json!("Public")] {
        let body = edit(bare.clone(), [("client_type", client_type)]);
        assert_eq!(
            bank.enrol("client", "PUT", &path, &body).oauth_refusal(),
            "400 invalid_request"
        );
    }
    assert_eq!(
        bank.enrol("client", "PUT", &path, &update(bare.clone()))
            .ok(),
        edit(bare, [("client_id", json!(path[1..]))])
    );
    let shown = bank.enrol("client", "GET", &path, &Value::Null).ok();
    assert_eq!(
        (shown.get("contact"), &shown["client_secret"]),
        (None, &registered["client_secret"])
    );
    assert_eq!(session.accounts().refusal(), "403 FORBIDDEN");
}

#[test]
fn renewing_ends_the_old_secret_at_once() {
    let bank = Sandbox::start();
    let code = bank.code("single", &[]);
    let path = format!("/{}/renewSecret", bank.ready("client_id"));
    let secret = text(&bank.enrol("client", "POST", &path, &Value::Null).ok()["client_secret"]);
    assert_eq!(
        bank.exchange(&code, &[]).oauth_refusal(),
        "401 invalid_client"
    );
    assert_eq!(
        bank.exchange(&code, &[("client_secret", &secret)]).status,
        200
    );
}

#[test]
fn deleted_application_loses_its_tokens_for_good() {
    let mut bank = Sandbox::start();
    let (registered, path) = bank.register(&application());
    let tokens = bank.session_of(&registered).tokens;
    assert_eq!(
        bank.enrol("client", "DELETE", &path, &Value::Null).status,
        204
    );
    bank.restart(REDIRECT_URI);
    assert_eq!(
        bank.enrol("client", "GET", &path, &Value::Null)
            .oauth_refusal(),
        "401 invalid_client"
    );
    assert_eq!(bank.resume(tokens).accounts().refusal(), "403 FORBIDDEN");
}

#[test]
fn each_call_is_logged_and_fails_on_demand_in_the_shape_of_oauth() {
    let bank = Sandbox::start();
    let calls = [
        ("register", "POST", ""),
        ("show_application", "GET", "/id"),
        ("update_application", "PUT", "/id"),
        ("delete_application", "DELETE", "/id"),
        ("renew_secret", "POST", "/id/renewSecret"),
    ];
    for (operation, method, path) in calls {
        bank.control(
            "POST",
            "faults",
            &json!({ "operation": operation, "fault": "error_503" }),
        )
        .ok();
        assert_eq!(
            bank.enrol("client", method, path, &Value::Null)
                .oauth_refusal(),
            "503 server_error"
        );
    }
    assert_eq!(
        column(&bank.show("calls")["calls"], "operation"),
        json!(calls.map(|call| call.0))
    );
}

#[test]
fn consent_is_not_remembered_for_another_application() {
    let bank = Sandbox::start();
    bank.set(&json!({ "remember_consents": true }));
    bank.session("single");
    let other = bank.enrol("client", "POST", "", &application()).json();
    let client_id = text(&other["client_id"]);
    let login = bank.login_page(&[
        ("client_id", &client_id),
        ("redirect_uri", OWN_URI),
        ("scope", "aisp"),
    ]);
    assert_eq!(bank.submit(&login, ("payer", "single"), &[]).status, 200);
}
