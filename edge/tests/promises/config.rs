use edge::config::Config;
use shared::time::DAY;

use crate::harness::settings::{KEY, REQUIRED, config, read};

fn errors(changes: &[(&str, &str)]) -> Vec<String> {
    read(changes).err().unwrap_or_default()
}

#[test]
fn every_missing_setting_is_named_at_once() {
    let expected = REQUIRED.map(|(name, _)| format!("{name} is missing."));
    assert_eq!(Config::read(&|_| None).err().unwrap(), expected);
}

#[test]
fn a_blank_setting_is_a_missing_one() {
    for (name, _) in REQUIRED {
        assert_eq!(errors(&[(name, " \n")]), [format!("{name} is missing.")]);
    }
}

#[test]
fn a_weak_or_malformed_setting_is_named_and_never_quoted() {
    let second_is_bad = format!("{KEY},hunter2");
    for (name, value) in [
        ("PUBLIC_URL", "http://hunter2.example"),
        ("PUBLIC_URL", "https://edge.example/hunter2"),
        ("BANK_URL", "http://hunter2.example"),
        ("BANK_URL", "https://user:hunter2@bank.example"),
        ("BANK_PAGES_URL", "https://bank.example/?hunter2"),
        ("TPP_NAME", "hunter2 Ž"),
        ("TPP_LICENCE", "hunter2\r\nx"),
        ("BANK_SCOPES", "aisp cisp"),
        ("BANK_SCOPES", "pisp hunter2"),
        ("BANK_PROFILE", "hunter2"),
        ("BANK_PROFILE", r#""hunter2""#),
        ("BANK_PROFILE", r#"{ "hunter2": "v1" }"#),
        ("BANK_PROFILE", r#"{ "scope_case": "hunter2" }"#),
        ("ADMIN_KEY", "hunter2-0123456789"),
        ("ADMIN_KEY", "hunter2hunter2hunter2hunter2hunter2"),
        ("ENCRYPTION_KEYS", "hunter2="),
        (
            "ENCRYPTION_KEYS",
            "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",
        ),
        ("ENCRYPTION_KEYS", &second_is_bad),
        ("RETENTION_DAYS", "-5"),
        ("RETENTION_DAYS", "3651"),
        ("ALLOW_PRIVATE_WEBHOOKS", "hunter2"),
    ] {
        let errors = errors(&[(name, value)]);
        let [error] = errors.as_slice() else {
            panic!("{name}={value} gives {errors:?}")
        };
        assert!(error.starts_with(name), "{error}");
        assert!(
            !error.contains(value) && !error.contains("hunter2"),
            "{error}"
        );
    }
}

#[test]
fn the_defaults_keep_data_180_days_and_refuse_private_endpoints() {
    let config = config(&[]);
    assert_eq!(
        (config.retention, config.allow_private_webhooks),
        (180 * DAY, false)
    );
}

#[test]
fn plain_http_is_taken_on_loopback() {
    for url in [
        "http://127.0.0.1:8787",
        "http://localhost:8787",
        "http://[::1]:8787",
    ] {
        let config = config(&[("PUBLIC_URL", url), ("BANK_URL", url)]);
        assert_eq!(config.application.redirect_uri, format!("{url}/callback"));
    }
}
