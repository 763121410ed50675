//! Races between visits, which the simulation meets too seldom to be their only guard.

use edge::time::{HOUR, MINUTE};
use serde_json::json;
use shared::{Draft, Field};

use crate::case::Case;
use crate::stage::bank::clients::Login;
use crate::stage::bank::refusal;
use crate::stage::settings::{BANK, EDGE};

fn amount(amount: &str) -> Draft {
    Draft::from_iter([(Field::Amount, amount)])
}

#[test]
fn a_payer_is_shown_an_order_that_somebody_made_with_other_details_before_signing_it() {
    let case = Case::new(&json!({ "collect": ["amount"] }));
    let state = case.start("single", Some(amount("10")));
    assert!(
        case.log_in("noiban", Login::NoIban, Some(amount("9000")))
            .starts_with(BANK)
    );
    assert!(
        case.consent("single", Login::Single, state)
            .starts_with(EDGE)
    );
    assert_eq!(case.view("single").details.get(Field::Amount), "9000.00");
    assert!(
        case.authorize("single", "account-0")
            .unwrap()
            .starts_with(BANK)
    );
}

#[test]
fn a_consent_that_lapses_while_its_order_is_being_made_is_kept_for_the_order() {
    for lead in (10..200).step_by(10) {
        let case = Case::new(&json!({}));
        case.log_in("several", Login::Several, None);
        case.wait(HOUR - lead);
        if case.authorize("several", "account-0").is_ok() {
            case.sign();
        }
        case.wait(MINUTE);
        let has_order = !case.stage.bank.borrow().orders.is_empty();
        assert_eq!(
            case.show()["status"],
            if has_order { "executed" } else { "open" },
            "{lead} ms"
        );
    }
}

#[test]
fn a_start_never_pushes_out_a_consent() {
    let case = Case::new(&json!({ "collect": ["amount"] }));
    let browsers = ["a", "b", "c", "d", "e", "f", "g", "h"];
    for browser in browsers {
        case.log_in(browser, Login::Several, Some(amount("10")));
    }
    assert!(case.start("stranger", Some(amount("10"))).is_some());
    assert!(
        browsers
            .iter()
            .all(|browser| case.view(browser).consent.is_some())
    );
}

#[test]
fn an_order_is_followed_through_the_consent_that_it_was_last_offered_through() {
    let case = Case::offered(&json!({}));
    case.stage
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Single, case.stage.now());
    // The outage hides that the first consent has ended.
    case.bank_answers("status", Some(refusal(503, "server_error")));
    assert!(case.log_in("single", Login::Single, None).starts_with(BANK));
    case.bank_answers("status", None);
    case.sign();
    case.wait(MINUTE);
    assert_eq!(case.show()["status"], "executed");
}
