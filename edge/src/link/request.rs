//! The rules for the body of `POST /v1/links`.

use serde::{Deserialize, Serialize};
use shared::api::{Customer, Input, LinkOptions};
use shared::{Amount, Currency, Date, Field};

use crate::config::Config;
use crate::merchant::Merchant;
use crate::payment::NewPayment;
use crate::problem::Problem;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewLink {
    /// The body of a payment, with no customer. It is read anew for each payer of a link that is no
    /// invoice, so it follows the merchant's accounts.
    pub(super) body: String,
    pub(super) reference: Option<String>,
    pub(super) amount: Option<Amount>,
    pub(super) currency: Option<Currency>,
    #[serde(default)]
    pub(super) single_use: bool,
    /// An invoice's payment, with no customer. Its code may be printed, so it never changes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invoice: Option<NewPayment>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) due_date: Option<Date>,
    /// Absent once the payer's data is erased.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) customer: Option<Customer>,
}

impl NewLink {
    /// The caller gives `invoice` a variable symbol if it lacks one.
    pub fn read(
        mut input: Input,
        config: &Config,
        merchant: &Merchant,
        today: Date,
    ) -> Result<Self, Problem> {
        let single_use = input.read::<LinkOptions>().single_use == Some(true);
        let mut stored = Input::json(&input.canonical())?;
        stored.take("customer");
        let date = Field::ExecutionDate.as_str();
        if input.take(date).is_some() {
            let message = "A link may be paid on any day. Give it a `due_date` instead.";
            input.refuse(date, "unknown_field", message);
        }
        let mut payment = NewPayment::read(input, merchant, today)?;
        payment.ensure_way_to_pay(config, merchant, today)?;
        let terms = &mut payment.terms;
        let is_fixed = !terms.open.contains(&Field::Amount);
        Ok(Self {
            body: stored.canonical(),
            single_use,
            amount: terms.details.amount.filter(|_| is_fixed),
            currency: terms.details.currency,
            reference: terms.reference.clone(),
            due_date: terms.due_date,
            customer: terms.customer.take(),
            invoice: (single_use && terms.is_fixed()).then_some(payment),
        })
    }
}
