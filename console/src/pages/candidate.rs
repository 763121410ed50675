//! A payment or an invoice, as it stands beside a credit.

use shared::Currency;
use shared::api::{Link, Payment};

use super::assign::needs_money;
use crate::api::{self, Result};
use crate::components::{name_of, outside};
use crate::language::{locale, sum_of, t};
use crate::words::{self, Label};

#[derive(Clone)]
pub struct Candidate {
    pub id: String,
    pub name: String,
    pub customer: Option<String>,
    pub sum: String,
    pub currency: Option<Currency>,
    pub label: Label,
    pub needs_money: bool,
    pub refund_of: Option<String>,
}

impl Candidate {
    pub async fn fetch(id: &str) -> Result<Self> {
        if id.starts_with("link_") {
            return Ok(api::get::<Link>(api::path_of(id)).await?.into());
        }
        Ok(api::get::<Payment>(api::path_of(id)).await?.into())
    }
}

impl From<Payment> for Candidate {
    fn from(payment: Payment) -> Self {
        Self {
            name: name_of(&payment),
            sum: sum_of(&payment),
            label: words::payment(&payment),
            needs_money: needs_money(&payment),
            customer: payment.customer.and_then(|it| outside(it.name.as_ref())),
            currency: payment.currency,
            refund_of: payment.refund_of,
            id: payment.id,
        }
    }
}

impl From<Link> for Candidate {
    fn from(invoice: Link) -> Self {
        let symbol = invoice
            .variable_symbol
            .as_ref()
            .map(|it| it.as_str().to_owned());
        let number = outside(invoice.reference.as_ref())
            .or(symbol)
            .unwrap_or_default();
        let sum = invoice.amount.zip(invoice.currency);
        Self {
            name: format!("{} {number}", t("Faktura", "Invoice")),
            sum: sum
                .map(|(amount, own)| amount.local(own, locale()))
                .unwrap_or_default(),
            label: words::link(&invoice),
            needs_money: invoice.times_paid == 0,
            customer: invoice.customer.and_then(|it| outside(it.name.as_ref())),
            currency: invoice.currency,
            refund_of: None,
            id: invoice.id,
        }
    }
}
