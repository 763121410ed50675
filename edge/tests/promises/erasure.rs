use edge::time::{DAY, HOUR, MINUTE};
use serde_json::json;
use shared::{Draft, Field};

use crate::case::Case;
use crate::stage::bank::clients::{Login, names_an_account};

const TYPED: [(Field, &str); 8] = [
    (Field::Account, "DE89370400440532013000"),
    (Field::Name, "Greta Beispiel"),
    (Field::Bic, "COBADEFFXXX"),
    (Field::Street, "Lindenweg"),
    (Field::Town, "Bonn"),
    (Field::Country, "DE"),
    (Field::EndToEndId, "GRETA-77"),
    (Field::Message, "For the piano"),
];

/// A payer has typed all that they can, and has been sent to sign.
fn typed_by_the_payer(retention_days: &str) -> Case {
    let case =
        Case::new(&json!({ "currency": "EUR", "collect": ["amount", "creditor", "message"] }));
    case.configure(&[("RETENTION_DAYS", retention_days)]);
    let typed: Draft = TYPED
        .into_iter()
        .chain([(Field::Amount, "12.30")])
        .collect();
    case.log_in("single", Login::Single, Some(typed));
    case
}

/// Whether the stored record, the list's row, the events and the view hold any typed detail.
fn traces(case: &Case) -> [bool; 4] {
    let row = case
        .stage
        .rows
        .borrow()
        .values()
        .next()
        .unwrap()
        .resource
        .clone();
    let (events, view) = (
        json!(case.events()).to_string(),
        json!(case.view("single")).to_string(),
    );
    [case.stored(), row.to_string(), events, view].map(|text| {
        TYPED
            .iter()
            .any(|(_, typed)| text.contains(&format!("\"{typed}")))
    })
}

#[test]
fn the_payers_account_and_typed_details_go_after_the_retention_period() {
    let case = typed_by_the_payer("30");
    case.sign();
    case.wait(30 * DAY - MINUTE);
    assert_eq!(traces(&case), [true; 4]);
    assert!(names_an_account(&case.stored()));
    case.wait(2 * MINUTE);
    assert_eq!(traces(&case), [false; 4]);
    assert!(!names_an_account(&case.stored()));
}

#[test]
fn erasure_keeps_the_sum_and_the_status_and_refuses_a_replay() {
    let case = typed_by_the_payer("1");
    case.sign();
    case.wait(2 * DAY);
    let payment = case.show();
    assert_eq!(
        [&payment["status"], &payment["amount"], &payment["currency"]],
        ["executed", "12.30", "EUR"]
    );
    assert_eq!(case.replay(&case.events()[0]).unwrap_err().status, 410);
}

#[test]
fn erasure_waits_for_an_event_that_is_still_being_retried() {
    let case = typed_by_the_payer("1");
    case.set_endpoint_down(true);
    case.sign();
    case.wait(2 * DAY);
    assert_eq!(traces(&case), [true; 4]);
    case.set_endpoint_down(false);
    case.wait(DAY);
    assert!(
        case.events()
            .iter()
            .all(|event| event["delivery"] == "delivered")
    );
    assert_eq!(traces(&case), [false; 4]);
}

#[test]
fn erasure_waits_while_the_payment_can_still_be_paid() {
    let case = typed_by_the_payer("1");
    case.stage
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Single, case.stage.now());
    case.wait(5 * DAY);
    // A trip that lapses rings the alarm, long after the retention period.
    case.start("single", None);
    case.wait(24 * DAY);
    assert_eq!(
        case.view("single").details.get(Field::Message),
        "For the piano"
    );
    case.wait(2 * DAY);
    assert_eq!(traces(&case), [false; 4]);
}

#[test]
fn the_accounts_and_tokens_of_a_payer_who_walks_away_go_after_an_hour() {
    let case = Case::new(&json!({}));
    case.log_in("several", Login::Several, None);
    assert!(names_an_account(&case.stored()));
    case.wait(HOUR + MINUTE);
    assert!(!names_an_account(&case.stored()) && !case.stored().contains("grant"));
}
