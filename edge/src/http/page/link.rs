//! A payment link's page: what is asked for, and the buttons that make the payment.

use leptos::prelude::*;
use screens::{Phrase, ProviderNotice, WayLabel};
use shared::payer::Provider;
use shared::{Field, Locale, without_direction_marks};

use super::layout::{Document, PlainCard, document, title};
use crate::payment::NewPayment;

/// Where a link's page can lead.
pub enum LinkWays {
    /// The hosted page has something to ask or to say first.
    HostedPage,
    Transfer,
    Both(Provider),
}

pub fn link(payment: &NewPayment, action: String, ways: LinkWays, locale: Locale) -> String {
    let terms = &payment.terms;
    let amount = terms.details.amount.zip(terms.details.currency);
    let amount = amount.filter(|_| !terms.open.contains(&Field::Amount));
    let amount = amount.map(|(amount, currency)| amount.local(currency, locale));
    let pay = Phrase::Pay.with(amount.as_deref().unwrap_or_default(), locale);
    let say = |phrase: Phrase| phrase.text(locale).to_owned();
    let (mut buttons, provider) = match ways {
        LinkWays::HostedPage => {
            let label = locale.pick(
                "Pokračovat k platbě",
                "Pokračovať k platbe",
                "Continue to payment",
            );
            (vec![("", label.to_owned(), String::new())], None)
        }
        LinkWays::Transfer => (vec![("transfer", pay, String::new())], None),
        LinkWays::Both(provider) => {
            let transfer = ("transfer", say(Phrase::Transfer), say(Phrase::ForAnyBank));
            (
                vec![("bank", pay, say(Phrase::ForCitfin)), transfer],
                Some(provider),
            )
        }
    };
    if terms.transfer_first {
        buttons.reverse();
    }
    let button = |((way, label, note), class): ((_, String, String), &'static str)| {
        let note_id = (!note.is_empty()).then(|| format!("{class}-note"));
        view! {
            <button class=class name="way" value=way aria-describedby=note_id>
                <WayLabel class label note />
            </button>
        }
    };
    let merchant = without_direction_marks(&payment.merchant_name);
    let (class, sum) = amount.map_or(("later", say(Phrase::AmountLater)), |it| ("amount", it));
    let message = terms.details.message.clone();
    document(move || {
        view! {
            <Document title=title(&merchant, locale) locale>
                <PlainCard title=Phrase::Title.text(locale)>
                    <form class="stack" method="post" action=action>
                        <div class="total">
                            <h1 class="merchant">{merchant}</h1>
                            <span class=class>{sum}</span>
                        </div>
                        {message.map(|text| view! {
                            <dl><div><dt>{Phrase::Message.text(locale)}</dt><dd>{text}</dd></div></dl>
                        })}
                        <div class="ways">
                            {buttons.into_iter().zip(["main", "peer"]).map(button).collect_view()}
                        </div>
                    </form>
                    {provider.map(|provider| view! { <ProviderNotice provider locale /> })}
                </PlainCard>
            </Document>
        }
        .into_any()
    })
}
