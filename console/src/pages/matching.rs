//! The settings for money that is a little more or less than a payment asks for.

use leptos::prelude::*;
use shared::api::{ChangeAccount, MatchingParams, Overpayment};
use shared::{Amount, Currency};

use super::links::currencies;
use crate::api;
use crate::components::{Card, Fact, Field, Form, given};
use crate::language::{locale, sum, t};
use crate::refusal::Refusal;
use crate::session::session;

#[component]
pub fn Matching() -> impl IntoView {
    let session = session();
    let saved = session.account.read_untracked().matching.clone();
    let mut codes: Vec<String> = currencies().into_iter().map(|(code, _)| code).collect();
    codes.extend(
        saved
            .tolerance
            .keys()
            .filter(|it| !codes.contains(it))
            .cloned()
            .collect::<Vec<_>>(),
    );
    let field = |code: &String| {
        let typed = saved
            .tolerance
            .get(code)
            .map(ToString::to_string)
            .unwrap_or_default();
        let typed = typed.replace('.', locale().pick(",", ",", "."));
        Some((Currency::parse(code).ok()?, RwSignal::new(typed)))
    };
    let fields = StoredValue::new(codes.iter().filter_map(field).collect::<Vec<_>>());
    let settles = RwSignal::new(saved.overpayment == Overpayment::Settle);
    let action = Action::new_local(move |()| async move {
        let mut tolerance = std::collections::BTreeMap::new();
        for (currency, field) in fields.get_value() {
            let is_zero = |text: &String| text.chars().all(|it| "0,.".contains(it));
            if let Some(typed) = given(field).filter(|it| !is_zero(it)) {
                let amount = Amount::parse_typed(&typed, currency);
                let amount = amount.map_err(|cause| Refusal::of_field("tolerance", cause))?;
                tolerance.insert(currency.as_str().to_owned(), amount.decimal());
            }
        }
        let overpayment = if settles.get_untracked() {
            Overpayment::Settle
        } else {
            Overpayment::Review
        };
        let request = ChangeAccount {
            matching: Some(MatchingParams {
                tolerance: Some(tolerance),
                overpayment: Some(overpayment.as_str().to_owned()),
            }),
            ..ChangeAccount::default()
        };
        session.account.set(api::patch("/account", &request).await?);
        session.done(t("Párování je uloženo.", "The matching is saved."), None);
        Ok(())
    });
    let excess = t(
        "Přeplatek platbu uhradí a čeká na vrácení",
        "Too much settles the payment, and the excess waits to be refunded",
    );
    let tolerances = saved
        .tolerance
        .iter()
        .map(|(code, amount)| sum(*amount, code));
    let tolerances = tolerances.reduce(|all, next| format!("{all}, {next}"));
    view! {
        <Card title=t("Párování", "Matching")>
            <p>{t(
                "O kolik smí být převod nižší nebo vyšší, aby platbu přesto uhradil. Platí to pro peníze, které teprve přijdou.",
                "By how much a transfer may be less or more, and still settle its payment. It applies to money that comes from now on.",
            )}</p>
            {(!session.may_change()).then(|| view! {
                <dl><Fact label="Tolerance" value=tolerances /></dl>
                {settles.get_untracked().then(|| view! { <p>{excess}</p> })}
            })}
            <Form action submit=t("Uložit párování", "Save the matching")>
                <div class="fields">
                    {fields.get_value().into_iter().map(|(currency, value)| view! {
                        <Field label=currency.as_str() name="tolerance" value inputmode="decimal" />
                    }).collect_view()}
                </div>
                <label class="check"><input type="checkbox" bind:checked=settles /><span>{excess}</span></label>
            </Form>
        </Card>
    }
}
