//! The questions that decide whether an entry repeats another, on its own page and on its credit's.

use leptos::prelude::*;

use crate::api;
use crate::components::{Question, Submit, decision, entry_page};
use crate::language::t;

fn decide(entry: &str, route: &str, outcome: &'static str) -> Submit {
    let path = format!("{}/{route}", api::entry_path(entry));
    decision(path, outcome, entry_page(entry))
}

#[component]
pub fn RepeatQuestions(entry: String) -> impl IntoView {
    let confirm = decide(
        &entry,
        "confirm",
        t(
            "Pohyb se počítá jako samostatný převod.",
            "The entry counts as a separate transfer.",
        ),
    );
    let dismiss = decide(
        &entry,
        "dismiss",
        t(
            "Pohyb je označen jako duplicita.",
            "The entry is marked as a repeat.",
        ),
    );
    view! {
        <Question label=t("Je to samostatný převod", "It is a separate transfer") title=t("Započítat jako samostatný převod?", "Count it as a separate transfer?") confirm=t("Ano, započítat", "Yes, count it") action=confirm>
            <p>{t(
                "Potvrďte to, jen pokud v bance vidíte oba převody. Pohyb se započítá a může uhradit platbu nebo dokončit vratku.",
                "Confirm this only if your bank shows both transfers. The entry then counts, and can settle a payment or complete a refund.",
            )}</p>
        </Question>
        <Question label=t("Je to duplicita", "It is a repeat") title=t("Označit jako duplicitu?", "Mark it as a repeat?") confirm=t("Ano, je to duplicita", "Yes, it is a repeat") action=dismiss>
            <p>{t(
                "Převod se bude počítat jen jednou. Lze to vzít zpět.",
                "The transfer counts only once. This can be undone.",
            )}</p>
        </Question>
    }
}

#[component]
pub fn ReopenQuestion(entry: String, is_confirmed: bool) -> impl IntoView {
    let action = decide(
        &entry,
        "reopen",
        t(
            "Pohyb opět čeká na rozhodnutí.",
            "The entry waits for a decision again.",
        ),
    );
    view! {
        <Question label=t("Vzít zpět", "Undo") title=t("Vzít rozhodnutí zpět?", "Undo this decision?") confirm=t("Ano, vzít zpět", "Yes, undo it") action>
            <p>{t("Pohyb se vrátí mezi možné duplicity.", "The entry goes back among the possible repeats.")}</p>
            {is_confirmed.then(|| view! { <p>{t(
                "Pokud už uhradil platbu, vezměte nejprve zpět přiřazení jeho příjmu.",
                "If it has settled a payment, first undo that on its credit's page.",
            )}</p> })}
        </Question>
    }
}
