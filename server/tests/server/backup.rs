use std::fs;
use std::path::Path;

use serde_json::json;

use crate::harness::{SETTINGS, Scratch, Server, bearer, command, contents, each, text, until};

#[test]
fn a_restored_shop_is_as_it_was_and_gives_no_symbol_that_a_payer_may_hold() {
    let scratch = Scratch::new();
    let (data, file) = (scratch.path("data"), scratch.path("backup"));
    let server = Server::start(&data);
    let key = server.add_merchant(None);
    let mut issued: Vec<_> = (0..5).map(|_| server.create(&key)).collect();
    let backed_up = server.payments(&key);
    let said = command("backup", &data, &[&file]).unwrap();
    assert!(said.contains("It holds the keys"), "{said}");
    issued.extend((0..20).map(|_| server.create(&key)));
    drop(server);

    for name in ["first", "second"] {
        command("restore", &scratch.path(name), &[&file]).unwrap();
        let restored = Server::start(&scratch.path(name));
        assert_eq!(restored.payments(&key), backed_up);
        issued.extend((0..20).map(|_| restored.create(&key)));
    }
    assert_eq!(each(&issued, "/symbols/variable").len(), 65);
}

/// A camt.053 statement with one credit of 100 Kč.
fn statement(symbol: &str) -> String {
    let today = shared::date::in_prague(jiff::Timestamp::now().as_millisecond());
    format!(
        r#"<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"><BkToCstmrStmt><Stmt>
        <Acct><Id><IBAN>CZ6508000000192000145399</IBAN></Id><Ccy>CZK</Ccy></Acct>
        <Ntry><Amt Ccy="CZK">100.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>BOOK</Sts>
        <BookgDt><Dt>{today}</Dt></BookgDt><NtryDtls><TxDtls>
        <Refs><EndToEndId>/VS{symbol}/SS/KS</EndToEndId></Refs>
        </TxDtls></NtryDtls></Ntry></Stmt></BkToCstmrStmt></Document>"#
    )
}

/// A shop acts on an event only if its version is higher than the last that it has stored.
#[test]
fn money_that_comes_after_a_restore_outranks_what_the_shop_was_told_since_the_backup() {
    let scratch = Scratch::new();
    let (data, file) = (scratch.path("data"), scratch.path("backup"));
    let server = Server::start(&data);
    let key = server.add_merchant(None);
    let payment = server.create(&key);
    let path = format!("/v1/payments/{}", text(&payment, "/id"));
    command("backup", &data, &[&file]).unwrap();
    let page = format!("/pay/{}/transfer", text(&payment, "/id"));
    assert_eq!(server.send("POST", &page, &[], "{}").status, 200);
    let told = server
        .post(&format!("{path}/cancel"), &key, &json!({}))
        .json();
    drop(server);

    command("restore", &scratch.path("new"), &[&file]).unwrap();
    let server = Server::start(&scratch.path("new"));
    let file = statement(&text(&payment, "/symbols/variable"));
    server.send(
        "POST",
        "/v1/statements",
        &[("authorization", &bearer(&key))],
        &file,
    );
    until("the money", || {
        server.get(&path, &key).json()["status"] == "settled"
    });
    let events = server.get(&format!("{path}/events"), &key).json();
    let event = &events["data"][0];
    assert_eq!(event["type"], "payment.settled");
    assert!(event["body"]["data"]["version"].as_u64().unwrap() > told["version"].as_u64().unwrap());
}

#[test]
fn a_backup_without_the_keys_says_so_and_needs_them_back() {
    let scratch = Scratch::new();
    let (data, file, restored) = (
        scratch.path("data"),
        scratch.path("backup"),
        scratch.path("new"),
    );
    let server = Server::start(&data);
    let key = server.add_merchant(None);
    let said = command("backup", &data, &[&"--without-keys", &file]).unwrap();
    assert!(said.contains("It does not hold the keys"), "{said}");
    let bytes = fs::read(&file).unwrap();
    assert!(!String::from_utf8_lossy(&bytes).contains(&server.admin_key()));

    assert!(
        command("restore", &restored, &[&file])
            .unwrap()
            .contains("It holds no keys")
    );
    assert!(
        Server::with(&restored, SETTINGS)
            .err()
            .unwrap()
            .contains("no keys")
    );
    fs::copy(data.join("keys.json"), restored.join("keys.json")).unwrap();
    Server::start(&restored).create(&key);
}

#[test]
fn a_backup_does_not_claim_the_keys_once_others_come_from_the_environment() {
    let scratch = Scratch::new();
    let data = scratch.path("data");
    drop(Server::start(&data));
    let newer = [(
        "ENCRYPTION_KEYS",
        "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=",
    )];
    let _server = Server::with(&data, &newer).unwrap();
    let said = command("backup", &data, &[&scratch.path("backup")]).unwrap();
    assert!(
        said.contains("not hold the keys, which come from the environment"),
        "{said}"
    );
}

#[test]
fn neither_command_overwrites_what_is_not_its_own() {
    let scratch = Scratch::new();
    let (data, file) = (scratch.path("data"), scratch.path("backup"));
    Server::start(&data).add_merchant(None);
    for _ in 0..2 {
        command("backup", &data, &[&file]).unwrap();
    }
    let before = contents(&data);
    for name in ["paybybank.sqlite", "keys.json"] {
        let refusal = command("backup", &data, &[&data.join(name)]).unwrap_err();
        assert!(refusal.contains("is not a backup"), "{refusal}");
    }
    assert!(
        command("restore", &data, &[&file])
            .unwrap_err()
            .contains("is not empty")
    );
    for name in ["paybybank.sqlite", "keys.json"].map(|name| data.join(name)) {
        assert!(contents(&data)[&name] == before[&name]);
    }
}

#[test]
fn a_file_that_is_not_a_whole_backup_restores_nothing() {
    let scratch = Scratch::new();
    let (data, file, new) = (
        scratch.path("data"),
        scratch.path("backup"),
        scratch.path("new"),
    );
    let server = Server::start(&data);
    server.create(&server.add_merchant(None));
    command("backup", &data, &[&file]).unwrap();
    let whole = fs::read(&file).unwrap();
    let mut holed = whole.clone();
    holed[4096..8192].fill(0);
    for bytes in [&whole[..whole.len() / 2], &holed, b"", b"Dear customer"] {
        fs::write(&file, bytes).unwrap();
        let refusal = command("restore", &new, &[&file]).unwrap_err();
        assert!(
            refusal.contains("not a whole backup") || refusal.contains("is damaged"),
            "{refusal}"
        );
        assert!(!new.exists() || contents(&new).is_empty());
    }
}

/// A shop with settled, expired and cancelled payments, a refund, a stray credit and a link. `expected.json`
/// has its secret key, and what the release that made the files answered.
#[test]
fn a_folder_and_a_backup_of_format_1_open_whole() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1");
    let scratch = Scratch::new();
    let (copied, restored) = (scratch.path("copied"), scratch.path("restored"));
    fs::create_dir(&copied).unwrap();
    for (path, bytes) in contents(&fixtures.join("folder")) {
        fs::write(copied.join(path.file_name().unwrap()), bytes).unwrap();
    }
    command("restore", &restored, &[&fixtures.join("backup.sqlite")]).unwrap();
    let expected: serde_json::Value =
        serde_json::from_slice(&fs::read(fixtures.join("expected.json")).unwrap()).unwrap();
    let key = text(&expected, "/secret_key");
    for data in [copied, restored] {
        let server = Server::with(&data, &[]).unwrap();
        for (path, values) in expected["replies"].as_object().unwrap() {
            let reply = server.get(path, &key).json();
            for (pointer, value) in values.as_object().unwrap() {
                assert_eq!(reply.pointer(pointer), Some(value), "{path} {pointer}");
            }
        }
        let symbol = text(&server.create(&key), "/symbols/variable");
        assert!(!expected.to_string().contains(&symbol));
        let rotated = server.post("/v1/account/rotate-webhook-secret", &key, &json!({}));
        assert_eq!(rotated.status, 200);
    }
}
