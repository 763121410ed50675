//! The question before a credit, or a part of it, is given to a payment.

use leptos::prelude::*;
use serde::de::IgnoredAny;
use shared::api::{self as wire, AssignCredit, Credit, Payment};
use shared::{Currency, Status};

use crate::api;
use crate::components::{Empty, Field, Loaded, Question, given, name_of, page_of, read_amount};
use crate::language::{moment, sum, sum_of, t};
use crate::refusal::Refusal;
use crate::session::session;
use crate::words;

/// How long typing must pause before it is searched for, in milliseconds.
const TYPING_PAUSE: u32 = 250;

pub fn needs_money(payment: &Payment) -> bool {
    let is_short = payment
        .amount
        .is_some_and(|it| payment.amount_received < it.decimal());
    payment.status != Status::Settled || payment.reversed || is_short
}

/// Without a `candidate`, the person searches for the payment.
#[component]
pub fn AssignQuestion(
    credit: Credit,
    #[prop(optional)] candidate: Option<Payment>,
) -> impl IntoView {
    let (session, id, must_search) = (session(), credit.id.clone(), candidate.is_none());
    let (chosen, amount) = (RwSignal::new(candidate), RwSignal::new(String::new()));
    let action = Action::new_local(move |()| {
        let (id, payment, typed) = (id.clone(), chosen.get_untracked(), given(amount));
        async move {
            let missing = || {
                Refusal::Invalid(
                    "payment",
                    t("Vyberte platbu.", "Choose a payment.").to_owned(),
                )
            };
            let payment = payment.ok_or_else(missing)?;
            let currency = payment.currency.unwrap_or(Currency::CZK);
            let request = AssignCredit {
                payment: Some(payment.id),
                amount: read_amount(typed, currency)?,
            };
            api::post::<IgnoredAny>(&(api::path_of(&id) + "/assign"), &request).await?;
            session.done(
                t("Příjem je přiřazen.", "The credit is assigned."),
                Some(page_of(&id)),
            );
            Ok(())
        }
    });
    let left = if credit.reversal {
        credit.amount
    } else {
        credit.refundable_amount
    };
    let left = StoredValue::new(sum(left, &credit.currency.0));
    let outcome = move || {
        let payment = chosen.get()?;
        let (name, asked) = (name_of(&payment), sum_of(&payment));
        let (money, effect) = match amount.read().trim() {
            "" => (
                left.get_value(),
                t(
                    "Platba tím bude uhrazená, ať je částka jakákoli.",
                    "That settles the payment, whatever the sum.",
                ),
            ),
            _ => (
                t("Část", "A part").to_owned(),
                t(
                    "Platba bude uhrazená, až části dají celou částku.",
                    "The payment is settled once its parts add up.",
                ),
            ),
        };
        let goes_to = t("se přiřadí k platbě", "goes to");
        Some(
            view! { <p class="advice">{format!("{money} {goes_to} {name} ({asked}). {effect}")}</p> },
        )
    };
    view! {
        <Question
            label=if must_search { t("Najít platbu", "Find its payment") } else { t("Přiřadit", "Assign") }
            title=t("Přiřadit tento příjem?", "Assign this credit?")
            confirm=t("Ano, přiřadit", "Yes, assign it")
            action
        >
            {must_search.then(|| view! { <PaymentSearch chosen is_of_refunds=credit.reversal /> })}
            <Field
                label=t("Jen část", "Only a part")
                name="amount"
                value=amount
                inputmode="decimal"
                hint=t("Vyplňte, chcete-li příjem rozdělit.", "Give an amount to split the credit.")
            />
            <div aria-live="polite">{outcome}</div>
        </Question>
    }
}

#[component]
fn PaymentSearch(chosen: RwSignal<Option<Payment>>, is_of_refunds: bool) -> impl IntoView {
    let search = RwSignal::new(String::new());
    let found = LocalResource::new(move || {
        let text = search.get().trim().to_owned();
        async move {
            gloo_timers::future::TimeoutFuture::new(TYPING_PAUSE).await;
            let (path, status) = match (is_of_refunds, text.is_empty()) {
                (true, _) => ("/refunds", "authorized,executed"),
                (_, true) => ("/payments", "open,authorizing,authorized,executed,expired"),
                _ => ("/payments", ""),
            };
            let query = [
                ("search", text.as_str()),
                ("status", status),
                ("limit", "10"),
            ];
            let page: wire::Page<Payment> = api::get(api::with_query(path, &query)).await?;
            Ok(page
                .data
                .into_iter()
                .filter(needs_money)
                .collect::<Vec<_>>())
        }
    });
    let option = move |payment: Payment| {
        let (id, name) = (payment.id.clone(), name_of(&payment));
        let details = format!(
            "{} · {} · {}",
            sum_of(&payment),
            words::payment(&payment).0,
            moment(payment.created_at)
        );
        view! {
            <label class="check">
                <input
                    type="radio"
                    name="payment"
                    prop:checked=move || chosen.read().as_ref().is_some_and(|it| it.id == id)
                    on:change=move |_| chosen.set(Some(payment.clone()))
                />
                <span>{name} <small>{details}</small></span>
            </label>
        }
    };
    view! {
        <label>
            {t("Reference, symbol nebo částka", "Reference, symbol or amount")}
            // Enter here means to search, and must not confirm.
            <input type="search" bind:value=search on:keydown=|event| if event.key() == "Enter" { event.prevent_default(); } />
        </label>
        <fieldset class="options">
            <legend>{t("Platba", "Payment")}</legend>
            <Loaded resource=found let:payments>
                {payments.is_empty().then(|| view! {
                    <Empty>{t("Žádná neuhrazená platba neodpovídá. Zadejte celý údaj.", "No unpaid payment matches. Give the whole of what you look for.")}</Empty>
                })}
                {payments.into_iter().map(option).collect_view()}
            </Loaded>
        </fieldset>
    }
}
