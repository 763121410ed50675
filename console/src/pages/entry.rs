//! One entry: what each source said about it, and what was decided.

use leptos::prelude::*;
use leptos_router::hooks::use_params_map;
use shared::Account;
use shared::api::{self as wire, Entry, EntryHistory, EntryStatus, JournalLine, Key, Observation};

use super::debit::{DismissQuestion, Suspects};
use super::repeat::{ReopenQuestion, RepeatQuestions};
use crate::api;
use crate::components::{Badge, Card, Empty, Fact, Loaded, Page, entry_page, outside, page_of};
use crate::language::{day, directed_sum, moment, sum, t};
use crate::session::load;
use crate::words;

/// A fee has no other party, and is known by the bank's text.
pub fn counterparty(entry: &Entry) -> String {
    let party = &entry.counterparty;
    outside(party.name.as_ref())
        .or_else(|| party.account.as_deref().map(Account::familiar))
        .or_else(|| outside(entry.description.as_ref()))
        .unwrap_or_else(|| t("Neznámá protistrana", "Unknown party").to_owned())
}

pub fn signed_sum(entry: &Entry) -> String {
    directed_sum(entry.amount, entry.direction, &entry.currency.0)
}

#[component]
pub fn EntryPage() -> impl IntoView {
    let params = use_params_map();
    let details = load(move || {
        let path = api::entry_path(&params.read().get("id").unwrap_or_default());
        let keys = api::get::<wire::Page<Key>>("/keys".to_owned());
        futures_util::future::try_join(api::get::<EntryHistory>(path), keys)
    });
    view! {
        <Page title=t("Pohyb", "Entry")>
            <Loaded resource=details let((history, keys))>
                <Sections history keys=keys.data />
            </Loaded>
        </Page>
    }
}

#[component]
fn Sections(history: EntryHistory, keys: Vec<Key>) -> impl IntoView {
    let currency = history.entry.currency.0.clone();
    let observations = history.observations.iter();
    let observations = observations
        .map(|it| observation(it, &currency))
        .collect_view();
    let journal = if history.journal.is_empty() {
        view! { <Empty>{t("O tomto pohybu se zatím nerozhodovalo.", "Nothing has been decided about this entry.")}</Empty> }.into_any()
    } else {
        let lines = history.journal.iter().map(|it| journal_line(it, &keys));
        view! { <ol class="rows">{lines.collect_view()}</ol> }.into_any()
    };
    view! {
        <EntryCard entry=history.entry />
        <div class="columns even">
            <Card title=t("Co uvedla banka", "What the bank said")><ul class="rows">{observations}</ul></Card>
            <Card title=t("Deník", "Journal")>{journal}</Card>
        </div>
    }
}

#[component]
pub fn EntryCard(entry: Entry) -> impl IntoView {
    let is_confirmed = entry.status == EntryStatus::Booked && entry.repeat_of.is_some();
    let is_undecided = entry.status == EntryStatus::PossibleRepeat;
    let may_reopen = is_confirmed || entry.status == EntryStatus::Repeat;
    let why = words::entry_explanation(entry.status).or_else(|| {
        is_confirmed.then(|| {
            t(
                "Rozhodli jste, že je to samostatný převod.",
                "You decided that it is a separate transfer.",
            )
        })
    });
    let (is_unexplained, is_dismissed) = (!entry.candidates.is_empty(), entry.dismissed);
    let why = match (is_unexplained, is_dismissed) {
        (true, _) => Some(t(
            "Vypadá to jako vratka, ale žádnou nedokončuje. Dokud nerozhodnete, nelze tuto částku vrátit znovu.",
            "It looks like a refund, but completes none. Until you decide, this sum cannot be refunded again.",
        )),
        (_, true) => Some(t(
            "Rozhodli jste, že to není vratka.",
            "You decided that it is no refund.",
        )),
        _ => why,
    };
    let (id, credit, refunds) = (
        entry.id.clone(),
        entry.credit.clone(),
        entry.refunds.clone(),
    );
    let original = entry.repeat_of.clone();
    view! {
        <article class="card">
            <div class="headline">
                <h2>{counterparty(&entry)}</h2>
                <strong class="total">{signed_sum(&entry)}</strong>
                <Badge label=words::entry(&entry) />
            </div>
            {why.map(|text| view! { <p class:advice=is_undecided || is_unexplained>{text}</p> })}
            {match original {
                _ if is_unexplained => view! {
                    <div class="columns even"><Facts entry=entry.clone() /><div><Suspects entry /></div></div>
                }.into_any(),
                Some(original) => view! {
                    <div class="columns even pair">
                        <div><h3>{t("Tento pohyb", "This entry")}</h3><Facts entry /></div>
                        <div><Original id=original /></div>
                    </div>
                }.into_any(),
                None => view! { <Facts entry /> }.into_any(),
            }}
            <div class="actions">
                {is_undecided.then(|| view! { <RepeatQuestions entry=id.clone() /> })}
                {may_reopen.then(|| view! { <ReopenQuestion entry=id.clone() is_confirmed /> })}
                {credit.map(|id| view! { <a href=page_of(&id)>{t("Příjem a jeho platby", "Its credit and payments")}</a> })}
                {(is_unexplained || is_dismissed).then(|| view! { <DismissQuestion entry=id.clone() is_dismissed /> })}
                {refunds.into_iter().map(|id| view! { <a href=page_of(&id)>{t("Vratka, kterou dokončil", "The refund that it completed")}</a> }).collect_view()}
            </div>
        </article>
    }
}

#[component]
fn Original(id: String) -> impl IntoView {
    let (page, path) = (entry_page(&id), api::entry_path(&id));
    let original = LocalResource::new(move || api::get::<EntryHistory>(path.clone()));
    view! {
        <h3><a href=page>{t("Pohyb, kterému se podobá", "The entry that it looks like")}</a></h3>
        <Loaded resource=original let:original><Facts entry=original.entry /></Loaded>
    }
}

#[component]
fn Facts(entry: Entry) -> impl IntoView {
    let sources: Vec<_> = entry.sources.iter().copied().map(words::source).collect();
    let value_date = entry.value_date.filter(|it| *it != entry.booking_date);
    let sent = entry.sent.as_ref().map(|it| sum(it.amount, &it.currency.0));
    let their_account = entry.counterparty.account.as_deref().map(Account::familiar);
    let facts = [
        (t("Částka", "Amount"), Some(signed_sum(&entry))),
        (t("Před převodem měny", "Before conversion"), sent),
        (t("Zaúčtováno", "Booked"), Some(day(entry.booking_date))),
        (t("Valuta", "Value date"), value_date.map(day)),
        (t("Protistrana", "Other party"), entry.counterparty.name),
        (t("Protiúčet", "Their account"), their_account),
        (
            t("Variabilní symbol", "Variable symbol"),
            entry.variable_symbol,
        ),
        (
            t("Specifický symbol", "Specific symbol"),
            entry.specific_symbol,
        ),
        (
            t("Konstantní symbol", "Constant symbol"),
            entry.constant_symbol,
        ),
        (t("Reference plátce", "End-to-end id"), entry.end_to_end_id),
        (t("Zpráva", "Message"), entry.message),
        (t("Popis banky", "Bank's text"), entry.description),
        (
            t("Reference banky", "Bank's reference"),
            entry.bank_reference,
        ),
        (t("Kód pohybu", "Bank's code"), entry.bank_code),
        (
            t("Váš účet", "Your account"),
            Some(Account::familiar(entry.account.as_str())),
        ),
        (
            t("Zdroj", "Read from"),
            Some(sources.join(", ")).filter(|it| !it.is_empty()),
        ),
    ];
    let fact = |(label, value): (_, Option<String>)| view! { <Fact label value=outside(value.as_ref()) /> };
    view! { <dl>{facts.into_iter().map(fact).collect_view()}</dl> }
}

fn observation(said: &Observation, currency: &str) -> impl IntoView + use<> {
    let labelled = |label, text: &Option<String>| Some(format!("{label} {}", text.as_ref()?));
    let details = [
        said.counterparty.name.clone(),
        said.counterparty.account.as_deref().map(Account::familiar),
        labelled("VS", &said.variable_symbol),
        said.message.clone(),
        said.description.clone(),
        labelled("Reference", &said.bank_reference),
    ];
    let details: Vec<_> = details.into_iter().flatten().collect();
    let what = format!(
        " · {} · {}",
        day(said.booking_date),
        sum(said.amount, currency)
    );
    let source = words::source(said.source);
    view! {
        <li><div>
            <p><strong>{source}</strong>{what}</p>
            <small>{outside(Some(&details.join(" · ")))}</small>
        </div></li>
    }
}

fn journal_line(line: &JournalLine, keys: &[Key]) -> impl IntoView + use<> {
    // A key that has been revoked is known only by its id.
    let key = line.key.as_ref().and_then(|id| {
        let key = keys.iter().find(|it| it.id == *id);
        key.map_or_else(|| Some(id.clone()), |it| outside(it.name.as_ref()))
    });
    let notes = [
        Some(moment(line.at)),
        Some(words::decider(line.decided_by).to_owned()),
        key,
    ];
    let notes: Vec<_> = notes.into_iter().flatten().collect();
    let subject = line.subject.as_deref().map(|id| {
        let (label, page) = match id.split('_').next() {
            Some("pay") => (t("Platba", "Payment"), page_of(id)),
            Some("ref") => (t("Vratka", "Refund"), page_of(id)),
            Some("cre") => (t("Příjem", "Credit"), page_of(id)),
            Some("stm") => (t("Výpis", "Upload"), page_of(id)),
            _ => (t("Pohyb", "Entry"), entry_page(id)),
        };
        view! { <a href=page>{label}</a> }
    });
    let action = words::journal(line.action);
    let amount = format!(" · {}", sum(line.amount, &line.currency.0));
    let evidence = line.matched_by.map(words::evidence);
    view! {
        <li>
            <div>
                <p><strong>{action}</strong>{amount}</p>
                {evidence.map(|text| view! { <small>{text}</small> })}
                <small>{notes.join(" · ")}</small>
            </div>
            {subject}
        </li>
    }
}
