//! Records as released versions stored them. A fixture is never edited: a new format adds its own.

use std::collections::BTreeMap;

use edge::connection::{Connection, FioToken};
use edge::ledger::Ledger;
use edge::link::Link;
use edge::merchant::{Credential, Merchant};
use edge::payment::{Command, Payment};
use edge::store::{Record, RuleContext, decode, encode};
use serde_json::{Value, json};
use shared::api::Access;
use shared::time::{DAY, HOUR, MINUTE};

use crate::harness::bank::clients::Login;
use crate::harness::settings::BANK;

use crate::payment_driver::PaymentDriver;

use crate::webhooks::verifies;

const MERCHANT: &str = include_str!("../fixtures/merchant-v1.json");
const MERCHANT_2: &str = include_str!("../fixtures/merchant-v2.json");
const MERCHANT_3: &str = include_str!("../fixtures/merchant-v3.json");
const MERCHANT_4: &str = include_str!("../fixtures/merchant-v4.json");
const OPEN: &str = include_str!("../fixtures/payment-v1-open.json");
const CREATING: &str = include_str!("../fixtures/payment-v1-creating.json");
const AUTHORIZING: &str = include_str!("../fixtures/payment-v1-authorizing.json");
const CANCELLING: &str = include_str!("../fixtures/payment-v1-cancelling.json");
const UNKNOWN: &str = include_str!("../fixtures/payment-v1-unknown.json");
const ERASED: &str = include_str!("../fixtures/payment-v1-erased.json");
const SETTLED: &str = include_str!("../fixtures/payment-v1-settled.json");
const REFUND: &str = include_str!("../fixtures/payment-v1-refund.json");
const REFUSED: &str = include_str!("../fixtures/payment-v2-refused.json");
const IN_PARTS: &str = include_str!("../fixtures/payment-v3-parts.json");
const DEBITED: &str = include_str!("../fixtures/payment-v4-refund.json");
const AWAITED: &str = include_str!("../fixtures/payment-v4-awaited.json");
const FAILING: &str = include_str!("../fixtures/payment-v5-failing.json");
const THROTTLED: &str = include_str!("../fixtures/payment-v5-throttled.json");
const PAYMENTS: [&str; 14] = [
    THROTTLED,
    FAILING,
    OPEN,
    CREATING,
    AUTHORIZING,
    CANCELLING,
    UNKNOWN,
    ERASED,
    SETTLED,
    REFUND,
    REFUSED,
    IN_PARTS,
    DEBITED,
    AWAITED,
];
const LINK: &str = include_str!("../fixtures/link-v1.json");
pub const LINK_2: &str = include_str!("../fixtures/link-v2.json");
pub const INVOICE: &str = include_str!("../fixtures/link-v3.json");
pub const PAYMENTS_6: [&str; 3] = [
    include_str!("../fixtures/payment-v6-part.json"),
    include_str!("../fixtures/payment-v6-held.json"),
    include_str!("../fixtures/payment-v6-refund.json"),
];
pub const LEDGER_7: &str = include_str!("../fixtures/book-v7.json");
const FAILING_CONNECTION: &str = include_str!("../fixtures/connection-v4-failing.json");
pub const LEDGER_6: &str = include_str!("../fixtures/book-v6.json");
pub const LEDGER_5: &str = include_str!("../fixtures/book-v5.json");
const PENDING_CONNECTION: &str = include_str!("../fixtures/connection-v1-pending.json");
pub const ACTIVE_CONNECTION: &str = include_str!("../fixtures/connection-v1-active.json");
const DEFAULT_CONNECTION: &str = include_str!("../fixtures/connection-v2-pending.json");
pub const FIO_CONNECTION: &str = include_str!("../fixtures/connection-v3-fio.json");
const FIO_TOKEN: &str = include_str!("../fixtures/fio-token-v1.json");
pub const LEDGER_4: &str = include_str!("../fixtures/book-v4.json");
pub const LEDGER: &str = include_str!("../fixtures/book-v1.json");
pub const LEDGER_3: &str = include_str!("../fixtures/book-v3.json");
pub const LEDGER_2: &str = include_str!("../fixtures/book-v2.json");

/// The merchant's secrets: the new one, and the one that it replaced with a day's overlap.
const KEYS: [&str; 2] = [
    "sk_hyhpdxk8xyna5qw866tk3vrxg1_stv1h6y5d1pzt4yxmakdjwr6mb",
    "sk_hyhpdxk8xyna5qw866tk3vrxg1_nx21v26h9a8c48cj02tpwnvegf",
];
const WEBHOOK_SECRETS: [&str; 2] = [
    "whsec_YuryfrbJBpeP5tosHaNenAL3DAwIA40psXOniAJaRUk=",
    "whsec_VpFaYldIWwFhtfeMKyU+3c1IZMaVY/caBNCcX1DJSmc=",
];

/// Each value that is no object or array, by its JSON pointer.
fn leaves(stored: &str) -> BTreeMap<String, Value> {
    let mut found = BTreeMap::new();
    let mut rest = vec![(String::new(), serde_json::from_str(stored).unwrap())];
    while let Some((path, value)) = rest.pop() {
        match value {
            Value::Object(fields) => rest.extend(
                fields
                    .into_iter()
                    .map(|(key, value)| (format!("{path}/{key}"), value)),
            ),
            Value::Array(items) if !items.is_empty() => {
                rest.extend(
                    items
                        .into_iter()
                        .enumerate()
                        .map(|(index, item)| (format!("{path}/{index}"), item)),
                );
            }
            leaf => drop(found.insert(path, leaf)),
        }
    }
    found
}

/// A later release may add fields and raise the format, but must keep all that is there. The one
/// exception marked progress in an index that the ledger's tables have replaced.
fn assert_kept(fixture: &str, encoded: &str) {
    let kept = leaves(encoded);
    for (path, value) in leaves(fixture)
        .iter()
        .filter(|(path, _)| !["/format", "/record/indexed_to"].contains(&path.as_str()))
    {
        assert_eq!(kept.get(path), Some(value), "{path}");
    }
}

/// The fixture in an object that has just restarted, at a bank that holds its consent and order.
fn resumed(fixture: &str) -> PaymentDriver {
    let earlier = PaymentDriver::new(&json!({}));
    earlier.log_in("several", Login::Several, None);
    if fixture.contains(r#""order": {"#) {
        earlier.authorize("several", "account-0").unwrap();
    }
    let driver = PaymentDriver::empty();
    driver.harness.bank.swap(&earlier.harness.bank);
    driver
        .harness
        .merchant
        .replace(decode(Merchant::FORMAT, MERCHANT).unwrap());
    driver.wait(10 * MINUTE);
    driver.payment.storage.write(fixture);
    driver.payment.storage.set_alarm(Some(0), &driver.harness);
    driver
}

#[test]
fn every_fixture_opens_and_is_stored_again_without_loss() {
    fn round_trip<R: Record>(fixtures: &[&str]) {
        for fixture in fixtures {
            let record: R = decode(R::FORMAT, fixture).unwrap();
            assert_kept(fixture, &encode(R::FORMAT, &record).unwrap());
        }
    }
    round_trip::<Payment>(&PAYMENTS);
    round_trip::<Payment>(&PAYMENTS_6);
    round_trip::<Connection>(&[
        PENDING_CONNECTION,
        ACTIVE_CONNECTION,
        DEFAULT_CONNECTION,
        FIO_CONNECTION,
        FAILING_CONNECTION,
    ]);
    round_trip::<FioToken>(&[FIO_TOKEN]);
    round_trip::<Link>(&[LINK, LINK_2, INVOICE]);
    round_trip::<Ledger>(&[
        LEDGER, LEDGER_2, LEDGER_3, LEDGER_4, LEDGER_5, LEDGER_6, LEDGER_7,
    ]);
    for fixture in [MERCHANT, MERCHANT_2, MERCHANT_3, MERCHANT_4] {
        let merchant: Merchant = decode(Merchant::FORMAT, fixture).unwrap();
        assert_kept(fixture, &encode(Merchant::FORMAT, &merchant).unwrap());
    }
}

#[test]
fn a_record_with_a_damaged_amount_date_or_currency_does_not_open() {
    for (fixture, pointer) in [
        (SETTLED, "/record/refunds/reserved/0/amount"),
        (SETTLED, "/record/settlement/credit/amount"),
        (SETTLED, "/record/terms/details/amount"),
        (SETTLED, "/record/terms/details/currency"),
        (AUTHORIZING, "/record/order/execution_date"),
    ] {
        let mut record: Value = serde_json::from_str(fixture).unwrap();
        *record.pointer_mut(pointer).unwrap() = json!("30,-");
        let problem = decode::<Payment>(Payment::FORMAT, &record.to_string()).unwrap_err();
        assert!(problem.reason().contains("damaged"), "{pointer}");
    }
}

#[test]
fn every_field_of_a_payment_is_in_use_in_some_fixture() {
    let mut fields = BTreeMap::<String, bool>::new();
    for fixture in PAYMENTS {
        let payment: Payment = decode(Payment::FORMAT, fixture).unwrap();
        for (path, value) in leaves(&encode(Payment::FORMAT, &payment).unwrap()) {
            let is_used =
                ![json!(null), json!(false), json!(0), json!(""), json!([])].contains(&value);
            let mut field = String::new();
            for name in path
                .split('/')
                .skip(1)
                .filter(|name| name.parse::<usize>().is_err())
            {
                field = format!("{field}/{name}");
                *fields.entry(field.clone()).or_default() |= is_used;
            }
        }
    }
    fields.retain(|_, is_used| !*is_used);
    assert!(
        fields.is_empty(),
        "add a fixture that uses {:?}",
        fields.keys()
    );
}

#[test]
fn a_stored_open_payment_is_paid_with_its_stored_consent_and_details() {
    let driver = resumed(OPEN);
    assert!(
        driver
            .authorize("several", "account-0")
            .unwrap()
            .starts_with(BANK)
    );
    driver.sign();
    driver.wait(MINUTE);
    let payment = driver.show();
    assert_eq!(
        [&payment["status"], &payment["amount"]],
        ["executed", "12.30"]
    );
}

#[test]
fn a_stored_reason_of_the_bank_is_shown_until_the_payers_data_is_erased() {
    let driver = resumed(REFUSED);
    assert_eq!(
        driver.show()["last_error"]["bank_message"],
        "Překročen denní limit."
    );
    driver.wait(400 * DAY);
    assert_eq!(driver.show()["last_error"]["bank_code"], "NARR");
    assert!(!driver.stored().contains("denní limit"));
}

#[test]
fn a_create_call_that_was_stored_as_out_becomes_an_orphan() {
    let driver = resumed(CREATING);
    assert_eq!(leaves(CREATING)["/record/orphan_orders"], 1);
    driver.wait(MINUTE);
    assert_eq!(driver.show()["orphan_orders"], 2);
}

#[test]
fn a_stored_order_is_followed_with_its_sealed_tokens_and_its_pending_event_is_sent() {
    let driver = resumed(AUTHORIZING);
    driver.wait(2 * HOUR);
    driver.sign();
    driver.wait(HOUR);
    assert_eq!(driver.show()["status"], "executed");
    assert!(!driver.bank_calls("refresh").is_empty());
    let webhooks = driver.harness.webhooks.borrow();
    assert!(webhooks[0].message.body.contains("payment.authorizing"));
    assert!(
        WEBHOOK_SECRETS
            .iter()
            .all(|secret| verifies(&webhooks[0].message, secret))
    );
    assert_eq!(driver.harness.listed()[0]["status"], "executed");
}

#[test]
fn a_stored_cancellation_is_carried_out() {
    let driver = resumed(CANCELLING);
    driver.wait(MINUTE);
    assert_eq!(driver.show()["status"], "cancelled");
    assert!(!driver.harness.bank.borrow().orders[0].is_live(driver.harness.now()));
}

#[test]
fn a_stored_unknown_outcome_is_settled_by_a_new_consent() {
    let driver = resumed(UNKNOWN);
    driver.sign();
    driver.wait(DAY);
    assert_eq!(driver.show()["outcome_unknown"], true);
    driver.log_in("several", Login::Several, None);
    assert_eq!(driver.show()["status"], "executed");
}

#[test]
fn a_stored_erased_payment_stays_at_rest() {
    let driver = resumed(ERASED);
    driver.wait(400 * DAY);
    assert_eq!(driver.show()["status"], "executed");
    assert_kept(ERASED, &driver.stored());
    assert_eq!(driver.payment.storage.alarm_at.get(), None);
}

#[test]
fn a_stored_merchant_keeps_its_keys_its_secrets_and_its_idempotent_ids() {
    let driver = resumed(OPEN);
    let (merchant, config, now) = (
        driver.harness.merchant.borrow(),
        driver.harness.config(),
        driver.harness.now(),
    );
    let access =
        |now| KEYS.map(|key| Some(merchant.key_of(&Credential::Key(key.into()), now)?.access));
    assert_eq!(access(now), [Some(Access::Full); 2]);
    assert_eq!(access(now + DAY), [Some(Access::Full), None]);
    assert_eq!(
        merchant.webhook_secrets(RuleContext {
            now,
            config: &config
        }),
        WEBHOOK_SECRETS
    );
    assert_eq!(
        merchant.new_id("pay_", Some("order-1042"), &driver.harness.random),
        "pay_z6f93wkqrfaaknk11b1a66gkqt"
    );
}

#[test]
fn a_stored_reading_key_and_its_session_still_only_read() {
    let merchant: Merchant = decode(Merchant::FORMAT, MERCHANT_3).unwrap();
    for credential in [
        Credential::Key("sk_rsggkq15168rb0avxrjs2h2fps_204fyca9bg0c2vnn4mcvqrzgqq".into()),
        Credential::Session("ses_rsggkq15168rb0avxrjs2h2fps_q4kngq07vs0r80jq5dcwndzx59".into()),
    ] {
        let key = merchant
            .key_of(&credential, crate::harness::START + HOUR)
            .unwrap();
        assert_eq!(
            (key.access, key.resource().name.unwrap()),
            (Access::Read, "Auditor".into())
        );
    }
}

#[test]
fn a_record_of_a_later_format_is_refused_and_left_untouched() {
    let raised = |fixture: &str, format: u32| {
        fixture.replace(r#""format": 1"#, &format!(r#""format": {}"#, format + 1))
    };
    assert!(decode::<Merchant>(Merchant::FORMAT, &raised(MERCHANT, Merchant::FORMAT)).is_err());

    let later = raised(AUTHORIZING, Payment::FORMAT);
    let driver = resumed(&later);
    let cancel = Command::Cancel {
        merchant_id: driver.merchant_id(),
    };
    let problem = driver.call::<Value>(cancel).unwrap_err();
    assert!(problem.cause.unwrap().contains("needs a later release"));
    driver.wait(HOUR);
    assert_eq!(driver.stored(), later);
    assert!(
        driver.payment.storage.alarm_at.get().is_some(),
        "the later release needs the alarm"
    );
}
