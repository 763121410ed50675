use std::{fs, path::Path, process::Command};

use serde_json::json;
use tempfile::TempDir;

use crate::bodies::domestic;
use crate::harness::{REDIRECT_URI, Sandbox, column, command, eventually, text};

fn state_with(journal: &str) -> TempDir {
    let dir = TempDir::new().unwrap();
    fs::write(dir.path().join("journal.jsonl"), journal).unwrap();
    dir
}

fn refusal_to_start(dir: &Path) -> String {
    let output = command(dir, REDIRECT_URI).output().unwrap();
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn killed_bank_keeps_its_tokens_and_pays_a_signed_order_once() {
    let mut bank = Sandbox::start();
    bank.set(&json!({ "step_ms": 3_600_000 }));
    let session = bank.session("single");
    let order = session.create(&domestic());
    bank.as_payer("sign", &order.id).ok();
    let identity = |bank: &Sandbox| {
        (
            bank.show("secrets"),
            fs::read(bank.file("client.pem")).unwrap(),
        )
    };
    let before = identity(&bank);

    for _ in 0..2 {
        bank.restart(REDIRECT_URI);
        let session = bank.resume(session.tokens.clone());
        eventually(|| session.status(&order) == "ACSC");
        assert_eq!(
            bank.show("ledger")["accounts"][0]["balance"],
            "999998754.56"
        );
    }
    assert_eq!(identity(&bank), before);
}

#[test]
fn each_start_sets_the_redirect_uri_of_the_same_application() {
    const MOVED: &str = "http://127.0.0.1:2/callback";
    let mut bank = Sandbox::start();
    let client_id = bank.ready("client_id").to_owned();
    bank.restart(MOVED);
    assert_eq!(bank.ready("client_id"), client_id);
    assert_eq!(bank.login_page(&[]).status, 400);
    assert_eq!(bank.login_page(&[("redirect_uri", MOVED)]).status, 200);
}

#[test]
fn half_written_line_is_dropped() {
    let mut bank = Sandbox::start();
    bank.session("single").create(&domestic());
    bank.kill();
    let journal = fs::read_to_string(bank.file("journal.jsonl")).unwrap();
    fs::write(bank.file("journal.jsonl"), journal + "[{\"order\":{\"id").unwrap();
    bank.restart(REDIRECT_URI);
    bank.session("single").create(&domestic());
    bank.restart(REDIRECT_URI);
    assert_eq!(bank.show("ledger")["orders"].as_array().unwrap().len(), 2);
}

#[test]
fn calls_that_change_nothing_write_nothing() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let order = session.create(&domestic());
    let before = fs::read(bank.file("journal.jsonl")).unwrap();
    session.status(&order);
    session.accounts().ok();
    assert_eq!(fs::read(bank.file("journal.jsonl")).unwrap(), before);
}

/// The fixture has the opening history, an executed order, one that was signed just before the bank
/// stopped, a hold that was booked and reversed, and a deleted application.
#[test]
fn state_of_format_1_opens() {
    let bank = Sandbox::start_in(state_with(include_str!("../fixtures/format-1.jsonl")));
    let ledger = bank.show("ledger");
    assert_eq!(ledger["orders"][1]["status"], "ACSC");
    assert_eq!(ledger["accounts"][2]["balance"], "49999900.36");
    assert_eq!(
        column(&ledger["entries"], "amount"),
        json!([
            "-49.82", "1245.44", "480.50", "-480.50", "-49.82", "1245.44"
        ])
    );
    assert_eq!(
        bank.control("POST", "transfers/11/reverse", &json!(null))
            .status,
        409
    );
    let tokens = bank.refresh("b5f12c0ca939883e92443d55277bbdd6", &[]).ok();
    assert_eq!(
        text(&bank.resume(tokens).accounts().ok()["accounts"][1]["id"]),
        "multi-eur"
    );
}

#[test]
fn state_that_is_newer_damaged_or_in_use_is_refused() {
    assert!(refusal_to_start(state_with("{\"format\":2}\n").path()).contains("format 2"));
    assert!(refusal_to_start(state_with("{\"format\":1}\n?\n").path()).contains("line 2"));
    let bank = Sandbox::start();
    assert!(refusal_to_start(bank.dir.path()).contains("another sandbox"));
}

#[test]
fn signal_ends_it_cleanly() {
    for signal in ["TERM", "INT"] {
        let mut bank = Sandbox::start();
        let kill = format!("kill -{signal} {}", bank.process.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert!(bank.process.wait().unwrap().success());
    }
}
