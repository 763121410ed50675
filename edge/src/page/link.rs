//! A payment link's page: what is asked for, and the button that makes the payment.

use maud::html;
use screens::Phrase;
use shared::{Amount, Currency, Draft, Field, Locale};

use super::{card, document, title};
use crate::payment::NewPayment;

pub fn link(payment: &NewPayment, action: &str, l: Locale) -> String {
    let terms = &payment.terms;
    let fixed_amount = amount(&terms.details, l).filter(|_| !terms.open.contains(&Field::Amount));
    let body = html! {
        form.stack method="post" action=(action) {
            .total {
                h1.merchant tabindex="-1" { (payment.merchant_name) }
                @match fixed_amount {
                    Some(amount) => span.amount { (amount) },
                    None => span.later { (Phrase::AmountLater.text(l)) },
                }
            }
            @if let Some(message) = terms.details.given(Field::Message) {
                dl { div { dt { (Phrase::Message.text(l)) } dd { (message) } } }
            }
            button.main { (l.pick("Pokračovat k platbě", "Pokračovať k platbe", "Continue to payment")) }
        }
    };
    document(
        &title(&payment.merchant_name, l),
        &card(Phrase::Title.text(l), &body),
        l,
    )
}

fn amount(details: &Draft, locale: Locale) -> Option<String> {
    let currency = Currency::parse(details.get(Field::Currency)).ok()?;
    let amount = Amount::parse(details.get(Field::Amount), currency).ok()?;
    Some(amount.local(currency, locale))
}
