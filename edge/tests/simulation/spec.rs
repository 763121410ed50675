//! What the shop asks for, and so what every order at the bank must say.

use serde_json::{Value, json};
use shared::time::DAY;
use shared::{Draft, Field, date};

use crate::harness::Harness;
use crate::harness::settings::MERCHANT_IBAN;

const GERMAN_IBAN: &str = "DE89370400440532013000";
/// In every message that a payer types.
pub const TYPED: &str = "Typed";

pub struct PaymentSpec {
    pub id: String,
    pub body: Value,
    /// The order, where the shop leaves nothing open.
    fixed: OrderContents,
    pub fixed_date: Option<String>,
    pub collects: bool,
}

/// All of an order that a payer or a shop would mind being changed, its date aside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderContents {
    amount: String,
    currency: String,
    creditor: String,
    message: String,
}

impl PaymentSpec {
    pub fn new(harness: &Harness) -> Self {
        let random = &harness.random;
        let is_sepa = random.percent(20);
        let fixed = OrderContents {
            amount: random.pick(&["0.01", "1245.44", "999999999.99"]).to_owned(),
            currency: if is_sepa { "EUR" } else { "CZK" }.to_owned(),
            creditor: if is_sepa { GERMAN_IBAN } else { MERCHANT_IBAN }.to_owned(),
            message: "Order 1042".to_owned(),
        };
        let days_ahead = random.percent(15).then(|| random.pick(&[0, 1, 3, 20, 100]));
        let fixed_date =
            days_ahead.map(|days| date::iso(date::in_prague(harness.now() + days * DAY)));
        let collects = random.percent(30);
        let creditor = json!({ "account": GERMAN_IBAN, "name": "Laden", "bic": "COBADEFFXXX" });
        let body = json!({
            "amount": fixed.amount,
            "currency": fixed.currency,
            "message": fixed.message,
            "creditor": is_sepa.then_some(creditor),
            "execution_date": fixed_date,
            "collect": collects.then_some(["amount", "message"]),
            "expires_in": random.pick(&[10, 1800, 1800, 7200, 86_400, 30 * 86_400, 30 * 86_400]),
        });
        let id = harness
            .merchant
            .borrow()
            .new_id("pay_", Some("key"), random);
        Self {
            id,
            body,
            fixed,
            fixed_date,
            collects,
        }
    }

    /// What a payer fills in, and the order that they expect from it.
    pub fn fill_in(&self, amount: &str) -> (Draft, OrderContents) {
        let message = format!("{TYPED} {amount}");
        let typed = Draft::from_iter([(Field::Amount, amount), (Field::Message, &message)]);
        (
            typed,
            OrderContents {
                amount: amount.to_owned(),
                message,
                ..self.fixed.clone()
            },
        )
    }

    pub fn allows(&self, order: &OrderContents) -> bool {
        *order
            == if self.collects {
                self.fill_in(&order.amount).1
            } else {
                self.fixed.clone()
            }
    }
}

impl OrderContents {
    pub fn ordered(request: &Value) -> Self {
        let text = |path| {
            request
                .pointer(path)
                .and_then(Value::as_str)
                .unwrap_or_default()
                .to_owned()
        };
        Self {
            amount: request["amount"]["instructedAmount"]["value"].to_string(),
            currency: text("/amount/instructedAmount/currency"),
            creditor: text("/creditorAccount/identification/iban"),
            message: text("/remittanceInformation/unstructured"),
        }
    }

    pub fn shown(details: &Draft) -> Self {
        let text = |field| details.get(field).to_owned();
        Self {
            amount: text(Field::Amount),
            currency: text(Field::Currency),
            creditor: text(Field::Account),
            message: text(Field::Message),
        }
    }

    /// Whether the shop is told the same sum as the bank.
    pub fn has_amount(&self, amount: Option<&str>, currency: Option<&str>) -> bool {
        (amount, currency) == (Some(&self.amount), Some(&self.currency))
    }
}
