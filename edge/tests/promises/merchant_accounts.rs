//! Which accounts a merchant may have, and which of them a payment goes to.

use edge::merchant::Merchant;
use edge::store::RuleContext;
use serde_json::{Value, json};

use crate::harness::settings::{MERCHANT_IBAN, config};
use crate::http_driver::HttpDriver;

const SECOND: &str = "CZ2301000000007000000002";
const SLOVAK: &str = "SK8975000000000012345671";

/// The driver's merchant with these accounts, or the field and the code of the first refusal.
fn with_accounts(accounts: &Value) -> Result<HttpDriver, Value> {
    let driver = HttpDriver::new(config(&[]));
    let context = RuleContext {
        now: driver.harness.now(),
        config: &config(&[]),
    };
    let body = json!({ "name": "Shop", "accounts": accounts }).to_string();
    let (merchant, _) = Merchant::create(&body, context, &driver.harness.random).map_err(|it| {
        let error = &it.errors[0];
        json!([error.field, error.code])
    })?;
    driver.harness.merchant.borrow_mut().accounts = merchant.accounts;
    Ok(driver)
}

fn creditor(driver: &HttpDriver, currency: &str) -> Value {
    let body = json!({ "amount": "5", "currency": currency }).to_string();
    driver.post("/v1/payments", &body).json()["creditor"].clone()
}

#[test]
fn the_first_of_two_accounts_in_a_currency_is_the_default() {
    for currency in [json!("CZK"), Value::Null] {
        let listed = |account| json!({ "account": account, "currency": currency });
        let driver = with_accounts(&json!([listed(SECOND), listed(MERCHANT_IBAN)])).unwrap();
        assert_eq!(creditor(&driver, "CZK")["iban"], SECOND);

        let twice = with_accounts(&json!([listed(SECOND), listed("7000000002/0100")]));
        assert_eq!(
            twice.err(),
            Some(json!(["accounts.1.currency", "repeated"]))
        );
    }
}

#[test]
fn a_slovak_account_needs_no_bic() {
    let driver = with_accounts(&json!([{ "account": SLOVAK }])).unwrap();
    assert_eq!(creditor(&driver, "EUR")["bic"], "CEKOSKBX");
}
