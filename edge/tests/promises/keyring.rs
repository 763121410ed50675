use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use edge::config::Keyring;
use edge::store::Sealed;
use serde_json::json;
use shared::time::{DAY, HOUR, MINUTE};

use crate::harness::Harness;
use crate::harness::settings::{KEY, NEW_KEY};
use crate::payment_driver::PaymentDriver;

const VALUE: &str = "a token of the bank";

fn keyring(keys: &[&str]) -> Keyring {
    Keyring::parse(&keys.join(",")).unwrap()
}

fn seal(keys: &[&str]) -> Sealed {
    keyring(keys)
        .seal("pay_a", &VALUE, &Harness::new(1).random)
        .unwrap()
}

fn opens(keys: &[&str], owner: &str, sealed: &Sealed) -> bool {
    let opened = keyring(keys).open::<String>(owner, sealed);
    opened.inspect(|value| assert_eq!(value, VALUE)).is_some()
}

#[test]
fn the_first_key_seals_and_any_key_opens() {
    let (old, new) = (seal(&[KEY]), seal(&[NEW_KEY, KEY]));
    assert!(opens(&[NEW_KEY, KEY], "pay_a", &old));
    assert!(!opens(&[NEW_KEY], "pay_a", &old));
    assert!(opens(&[NEW_KEY], "pay_a", &new));
    assert!(!opens(&[KEY], "pay_a", &new));
}

#[test]
fn a_value_does_not_open_for_another_owner() {
    assert!(!opens(&[KEY], "pay_b", &seal(&[KEY])));
}

#[test]
fn a_value_with_any_bit_changed_or_its_end_cut_off_does_not_open() {
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(seal(&[KEY]).0).unwrap();
    let opens = |bytes: &[u8]| {
        opens(
            &[KEY],
            "pay_a",
            &Sealed(BASE64_URL_SAFE_NO_PAD.encode(bytes)),
        )
    };
    assert!(opens(&bytes));
    for bit in 0..bytes.len() * 8 {
        let mut changed = bytes.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        assert!(!opens(&changed) && !opens(&bytes[..bit / 8]), "bit {bit}");
    }
}

#[test]
fn sealing_hides_the_value_and_never_gives_the_same_text() {
    let harness = Harness::new(1);
    let [first, second] = [(); 2].map(|()| {
        keyring(&[KEY])
            .seal("pay_a", &VALUE, &harness.random)
            .unwrap()
    });
    assert_ne!(first, second);
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(first.0).unwrap();
    assert!(!String::from_utf8_lossy(&bytes).contains("token"));
}

#[test]
fn a_grant_moves_to_the_newest_key_within_7_hours_so_that_the_old_one_can_go() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    // By now the checks are as far apart as they get.
    driver.wait(10 * DAY);
    driver.configure(&[("ENCRYPTION_KEYS", &format!("{NEW_KEY},{KEY}"))]);
    driver.wait(7 * HOUR);
    driver.configure(&[("ENCRYPTION_KEYS", NEW_KEY)]);
    driver.sign();
    driver.wait(7 * HOUR);
    let kinds: Vec<_> = driver
        .events()
        .iter()
        .map(|event| event["type"].clone())
        .collect();
    assert_eq!(kinds, ["payment.authorizing", "payment.executed"]);
}

#[test]
fn a_key_that_is_dropped_too_soon_loses_nothing_once_it_is_back() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.configure(&[("ENCRYPTION_KEYS", NEW_KEY)]);
    driver.sign();
    driver.wait(MINUTE);
    assert_eq!(driver.show()["outcome_unknown"], true);
    driver.configure(&[("ENCRYPTION_KEYS", &format!("{NEW_KEY},{KEY}"))]);
    driver.wait(MINUTE);
    assert_eq!(driver.show()["status"], "executed");
}
