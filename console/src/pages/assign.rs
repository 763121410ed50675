//! The question before a credit, or a part of it, is given to a payment.

use leptos::prelude::*;
use serde::de::IgnoredAny;
use shared::api::{self as wire, AssignCredit, Credit, Link, Payment};
use shared::{Currency, Status};

use super::candidate::Candidate;
use crate::api;
use crate::components::{Empty, Field, Loaded, Question, given, page_of, read_amount};
use crate::language::{moment, sum, t};
use crate::refusal::Refusal;
use crate::session::session;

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
    #[prop(optional)] candidate: Option<Candidate>,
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
        let (name, asked) = (payment.name, payment.sum);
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
fn PaymentSearch(chosen: RwSignal<Option<Candidate>>, is_of_refunds: bool) -> impl IntoView {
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
            let payments = page.data.into_iter().filter(needs_money);
            let mut found: Vec<_> = payments
                .map(|it| (it.created_at, Candidate::from(it)))
                .collect();
            if !is_of_refunds {
                let query = [
                    ("search", text.as_str()),
                    ("status", "active"),
                    ("limit", "10"),
                ];
                let page: wire::Page<Link> = api::get(api::with_query("/links", &query)).await?;
                let invoices = page
                    .data
                    .into_iter()
                    .filter(|it| it.amount_received.is_some());
                found.extend(invoices.map(|it| (it.created_at, it.into())));
            }
            Ok(found)
        }
    });
    let option = move |(created_at, payment): (_, Candidate)| {
        let (id, name) = (payment.id.clone(), payment.name.clone());
        let details = format!(
            "{} · {} · {}",
            payment.sum,
            payment.label.0,
            moment(created_at)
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
