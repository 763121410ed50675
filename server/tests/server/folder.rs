use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::harness::{SETTINGS, Scratch, Server, command, contents, text};

#[test]
fn only_its_user_can_read_a_new_folder() {
    let scratch = Scratch::new();
    let data = scratch.path("data");
    let server = Server::with(&data, &[]).unwrap();
    assert_eq!(server.admin_key().len(), 52);
    for path in contents(&data).keys().chain([&data]) {
        let mode = path.metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "{}", path.display());
    }
}

/// It would read the same account, and find the money of the server before it.
#[test]
fn a_server_that_is_installed_anew_makes_other_symbols() {
    let scratch = Scratch::new();
    let first_symbol = |name| {
        let server = Server::start(&scratch.path(name));
        text(
            &server.create(&server.add_merchant(None)),
            "/symbols/variable",
        )
    };
    assert_ne!(first_symbol("one"), first_symbol("other"));
}

#[test]
fn a_second_server_is_refused_until_the_first_has_ended() {
    let scratch = Scratch::new();
    let data = scratch.path("data");
    let first = Server::start(&data);
    let key = first.add_merchant(None);
    let refusal = Server::with(&data, SETTINGS).err().unwrap();
    assert!(refusal.contains("another server is using"), "{refusal}");
    first.create(&key);
    drop(first);
    assert_eq!(Server::start(&data).payments(&key).len(), 1);
}

#[test]
fn a_later_releases_folder_is_refused_untouched() {
    let scratch = Scratch::new();
    let data = scratch.path("data");
    let server = Server::start(&data);
    server.create(&server.add_merchant(None));
    drop(server);
    for formats in [r#"{"server":2}"#, r#"{"payment":99}"#, r#"{"invoice":1}"#] {
        fs::write(data.join("formats.json"), formats).unwrap();
        let before = contents(&data);
        let refusal = Server::with(&data, SETTINGS).err().unwrap();
        assert!(refusal.contains("a later release wrote it"), "{refusal}");
        let refusal = command("backup", &data, &[&scratch.path("backup")]).unwrap_err();
        assert!(refusal.contains("a later release wrote it"), "{refusal}");
        assert!(contents(&data) == before);
    }
}

#[test]
fn a_folder_that_has_lost_a_file_does_not_start_afresh() {
    for (file, reason) in [
        ("keys.json", "has data and no keys"),
        ("paybybank.sqlite", "paybybank.sqlite is missing"),
    ] {
        let scratch = Scratch::new();
        let data = scratch.path("data");
        Server::start(&data).add_merchant(None);
        fs::remove_file(data.join(file)).unwrap();
        let refusal = Server::with(&data, SETTINGS).err().unwrap();
        assert!(refusal.contains(reason), "{refusal}");
        assert!(!data.join(file).exists());
    }
}

#[test]
fn every_wrong_setting_is_named_at_the_start() {
    let scratch = Scratch::new();
    let refusal = |settings| Server::with(&scratch.path("data"), settings).err().unwrap();
    assert_eq!(
        refusal(&[("ADMIN_KEY", "short"), ("RETENTION_DAYS", "0")]),
        "paybybank-server: the settings are not valid. ADMIN_KEY must be at least 32 random \
        characters. RETENTION_DAYS must be from 1 to 3650.\n"
    );
    assert_eq!(
        refusal(&[("BANK_CA_FILE", "/dev/null")]),
        "paybybank-server: BANK_CA_FILE must hold a certificate, in PEM.\n"
    );
}
