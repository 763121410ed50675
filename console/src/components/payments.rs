//! Payments and refunds as a table.

use leptos::prelude::*;
use shared::Currency;
use shared::api::Payment;

use super::{Badge, outside};
use crate::language::{moment, sum_of, t};
use crate::words;

/// The console's page for whatever an id names.
pub fn page_of(id: &str) -> String {
    match id.split('_').next() {
        Some("cre") => format!("/console/credits/{id}"),
        Some("ent") => entry_page(id),
        Some("link") => "/console/links".to_owned(),
        Some("con") => "/console/statements".to_owned(),
        Some("stm") => format!("/console/statements?statement={id}"),
        _ => format!("/console/payments/{id}"),
    }
}

pub fn entry_page(id: &str) -> String {
    format!("/console/entries/{id}")
}

/// Its reference, or else enough of its id to tell it from others.
pub fn name_of(payment: &Payment) -> String {
    let start = || payment.id.chars().take(12).chain(['…']).collect();
    outside(payment.reference.as_ref()).unwrap_or_else(start)
}

/// That of its money, which is another than its own if a person assigned such money to it.
pub fn currency_held(payment: &Payment) -> Option<Currency> {
    let received = payment.received.as_ref();
    received.map_or(payment.currency, |it| it.currency.payable())
}

/// A link to each debit that holds back some money.
#[component]
pub fn UnexplainedDebits(ids: Vec<String>) -> impl IntoView {
    let link = |id: String| {
        view! {
            <p class="advice">
                {t(
                    "Ve výpisu je odchozí platba, která tyto peníze možná už vrátila. Nic neposílejte, dokud o ní nerozhodnete. ",
                    "A debit on your statement may have sent this money back already. Send nothing until you have decided about it. ",
                )}
                <a href=entry_page(&id)>{t("Zobrazit odchozí platbu", "Show the debit")}</a>
            </p>
        }
    };
    ids.into_iter().map(link).collect_view()
}

#[component]
pub fn PaymentTable(payments: Vec<Payment>) -> impl IntoView {
    let row = |payment: Payment| {
        view! {
            <tr>
                <th scope="row"><a href=page_of(&payment.id)>{name_of(&payment)}</a></th>
                <td class="sum">{sum_of(&payment)}</td>
                <td class="status"><Badge label=words::payment(&payment) /></td>
                <td class="wide">{payment.symbols.variable.map(|it| it.as_str().to_owned())}</td>
                <td class="when">{moment(payment.created_at)}</td>
            </tr>
        }
    };
    view! {
        <table class="records">
            <thead>
                <tr>
                    <th scope="col">"Reference"</th>
                    <th scope="col" class="sum">{t("Částka", "Amount")}</th>
                    <th scope="col">{t("Stav", "Status")}</th>
                    <th scope="col" class="wide">{t("Variabilní symbol", "Variable symbol")}</th>
                    <th scope="col">{t("Vytvořeno", "Created")}</th>
                </tr>
            </thead>
            <tbody>{payments.into_iter().map(row).collect_view()}</tbody>
        </table>
    }
}
