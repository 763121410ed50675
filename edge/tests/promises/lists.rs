use edge::time::{DAY, MINUTE};
use serde_json::{Value, json};

use crate::case::Case;
use crate::stage::weather::Weather;

fn listed(case: &Case) -> Vec<&'static str> {
    let rows = case.stage.rows.borrow();
    rows.values().map(|row| row.status).collect()
}

/// A create during an outage of D1, which then ends.
fn create_without_d1(case: &Case) {
    case.stage.weather.set(Weather {
        database: 100,
        ..Weather::default()
    });
    case.ask::<Value>(case.creation(&json!({}))).unwrap();
    // A call that fails may still have written its row.
    case.stage.rows.take();
    case.stage.weather.take();
}

/// A create whose object crashed after storing the payment, so that its answer never left.
fn unanswered() -> Case {
    let case = Case::empty();
    let (payment, creation) = (case.payment.clone(), case.creation(&json!({})));
    let request = async move { assert!(payment.ask::<Value>(&creation).await.is_err()) };
    case.stage.executor.spawn(request);
    case.wait(0);
    case.payment.crash();
    case.wait(MINUTE);
    assert_eq!(case.show()["status"], "open");
    assert!(listed(&case).is_empty());
    case
}

#[test]
fn a_create_is_one_write_and_is_listed_when_it_is_answered() {
    let case = Case::new(&json!({}));
    assert_eq!(listed(&case), ["open"]);
    case.wait(DAY);
    assert_eq!(case.payment.storage.writes.borrow().len(), 1);
}

#[test]
fn a_payment_made_while_d1_is_down_is_listed_soon_after() {
    let case = Case::empty();
    create_without_d1(&case);
    case.payment.crash();
    case.wait(MINUTE);
    assert_eq!(listed(&case), ["open"]);
}

#[test]
fn an_unanswered_create_is_listed_once_it_is_repeated() {
    let case = unanswered();
    case.ask::<Value>(case.creation(&json!({}))).unwrap();
    assert_eq!(listed(&case), ["open"]);
}

#[test]
fn an_unanswered_create_is_listed_though_d1_is_down_for_its_repeat() {
    let case = unanswered();
    create_without_d1(&case);
    case.wait(MINUTE);
    assert_eq!(listed(&case), ["open"]);
}

#[test]
fn an_unanswered_create_that_is_never_repeated_is_listed_when_it_expires() {
    let case = unanswered();
    case.wait(31 * DAY);
    assert_eq!(listed(&case), ["expired"]);
}
