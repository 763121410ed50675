use citfin::Response;
use serde_json::{Value, json};
use shared::time::DAY;
use shared::{Failure, Field};

use crate::harness::bank::clients::Login;
use crate::harness::bank::refusal;
use crate::payment_driver::PaymentDriver;

/// A payment whose create call got this reply.
fn refused(status: u16, errors: &Value) -> PaymentDriver {
    let driver = PaymentDriver::new(&json!({}));
    let body = json!({ "errors": errors }).to_string();
    driver.override_bank_reply(
        "create",
        Some(Response {
            status,
            retry_after: None,
            body,
        }),
    );
    driver.log_in("single", Login::Single, None);
    driver
}

fn shown_failure(driver: &PaymentDriver) -> (Failure, Option<Field>) {
    let view = driver.view("single");
    assert!(view.payable);
    (view.failure.unwrap(), view.failed_field)
}

#[test]
fn each_code_of_the_bank_becomes_its_failure_at_its_field() {
    for (code, failure, field) in [
        (
            "AC02",
            Failure::DebtorAccountRefused,
            Some(Field::DebtorAccount),
        ),
        (
            "AC03",
            Failure::CreditorAccountRefused,
            Some(Field::Account),
        ),
        (
            "AC09",
            Failure::DebtorCurrencyRefused,
            Some(Field::DebtorAccount),
        ),
        (
            "AC10",
            Failure::DebtorCurrencyRefused,
            Some(Field::DebtorAccount),
        ),
        ("AM11", Failure::CurrencyRefused, Some(Field::Currency)),
        ("AM12", Failure::AmountRefused, Some(Field::Amount)),
        ("BE19", Failure::ChargesRefused, Some(Field::ChargeBearer)),
        ("DT01", Failure::DateRefused, Some(Field::ExecutionDate)),
        ("RC07", Failure::BicRefused, Some(Field::Bic)),
        ("RC10", Failure::CreditorBankRefused, Some(Field::Account)),
        ("FF01", Failure::OrderRefused, None),
        ("NARR", Failure::OrderRefused, None),
        ("FIELD_MISSING", Failure::OrderRefused, None),
        ("ZZ99", Failure::OrderRefused, None),
    ] {
        let driver = refused(400, &json!([{ "error": code }]));
        assert_eq!(shown_failure(&driver), (failure, field), "{code}");
        let payment = driver.show();
        let expected = [json!("open"), json!(code), json!(0)];
        assert_eq!(
            [
                &payment["status"],
                &payment["last_error"]["bank_code"],
                &payment["orphan_orders"]
            ],
            expected.each_ref()
        );
    }
}

#[test]
fn a_general_code_is_put_at_the_field_that_its_scope_names() {
    for (scope, field) in [
        ("debtorAccount.identification.iban", Field::DebtorAccount),
        ("creditorAccount.identification.iban", Field::Account),
        (
            "creditorAgent.financialInstitutionIdentification.bic",
            Field::Bic,
        ),
        ("creditor.name", Field::Name),
        ("creditor.postalAddress.streetName", Field::Street),
        (
            "creditor.postalAddress.buildingNumber",
            Field::BuildingNumber,
        ),
        ("creditor.postalAddress.townName", Field::Town),
        ("creditor.postalAddress.postCode", Field::PostCode),
        ("creditor.postalAddress.country", Field::Country),
        ("amount.instructedAmount.currency", Field::Currency),
        ("amount.instructedAmount.value", Field::Amount),
        ("remittanceInformation.unstructured", Field::Message),
        (
            "paymentIdentification.endToEndIdentification",
            Field::EndToEndId,
        ),
        (
            "paymentTypeInformation.instructionPriority",
            Field::Priority,
        ),
        ("requestedExecutionDate", Field::ExecutionDate),
        ("chargeBearer", Field::ChargeBearer),
    ] {
        let driver = refused(400, &json!([{ "error": "filed_invalid", "scope": scope }]));
        assert_eq!(
            shown_failure(&driver),
            (Failure::FieldRefused, Some(field)),
            "{scope}"
        );
    }
}

#[test]
fn of_several_faults_the_one_that_names_a_field_is_shown() {
    let driver = refused(400, &json!([{ "error": "NARR" }, { "error": "am12" }]));
    assert_eq!(
        shown_failure(&driver),
        (Failure::AmountRefused, Some(Field::Amount))
    );
}

#[test]
fn only_a_reply_that_leaves_the_order_in_doubt_counts_an_orphan() {
    for (status, code, failure, orphans) in [
        (403, "AG01", Failure::ConsentRequired, 0),
        (401, "UNAUTHORISED", Failure::ConsentRequired, 0),
        (429, "NARR", Failure::BankUnavailable, 0),
        (408, "NARR", Failure::OrderUnconfirmed, 1),
        (500, "server_error", Failure::OrderUnconfirmed, 1),
        (503, "server_error", Failure::OrderUnconfirmed, 1),
        (200, "NARR", Failure::OrderUnconfirmed, 1),
    ] {
        let driver = refused(status, &json!([{ "error": code }]));
        assert_eq!(shown_failure(&driver), (failure, None), "{status}");
        assert_eq!(driver.show()["orphan_orders"], orphans, "{status}");
    }
}

#[test]
fn a_refused_date_moves_once_unless_the_shop_fixed_it() {
    for (date, tries) in [(None, 2), (Some("2027-01-11"), 1)] {
        let driver = PaymentDriver::new(&json!({ "execution_date": date }));
        driver.override_bank_reply("create", Some(refusal(400, "DT01")));
        driver.log_in("single", Login::Single, None);
        assert_eq!(driver.bank_calls("create").len(), tries);
    }
}

#[test]
fn an_order_that_is_missing_during_an_outage_is_not_taken_for_deleted() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    for operation in ["status", "delete"] {
        driver.override_bank_reply(operation, Some(refusal(503, "TRANSACTION_MISSING")));
    }
    driver.cancel();
    assert_eq!(driver.show()["status"], "authorizing");
}

#[test]
fn nobody_is_sent_to_log_in_for_a_date_that_has_passed() {
    let driver = PaymentDriver::new(
        &json!({ "execution_date": "2027-01-12", "symbols": { "variable": "7" } }),
    );
    driver.wait(DAY);
    assert!(driver.start("single", None).is_some());
    driver.wait(DAY);
    assert_eq!(driver.start("single", None), None);
    assert!(driver.view("single").may_transfer);
}
