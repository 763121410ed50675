//! The list of entries, in and out, and those that wait for a decision.

use leptos::prelude::*;
use leptos_router::components::Form;
use leptos_router::hooks::use_query_map;
use leptos_router::params::ParamsMap;
use shared::api::{self as wire, Entry, EntryStatus};
use shared::{Amount, Currency};

use super::entry::{EntryCard, counterparty, signed_sum};
use crate::api::{self, Result};
use crate::components::{Badge, Empty, Loaded, Page, Pager, Tabs, entry_page, outside, parameter};
use crate::language::{day, t};
use crate::refusal::Refusal;
use crate::session::load;
use crate::words;

const FILTERS: [&str; 6] = ["q", "status", "from", "to", "amount_min", "amount_max"];

/// The API's path for the list that the page's query asks for.
fn list_path(query: &ParamsMap) -> Result<String> {
    let given = |name| query.get_str(name).unwrap_or_default().trim();
    // A bound holds in every currency, and koruny have as many decimals as the API takes.
    let bound = |name| match given(name) {
        "" | "0" => Ok(String::new()),
        typed => Amount::parse_typed(typed, Currency::CZK)
            .map(|it| it.to_string())
            .map_err(|cause| Refusal::of_field(name, cause)),
    };
    let (least, most) = (bound("amount_min")?, bound("amount_max")?);
    let as_given = ["q", "status", "from", "to", "cursor"].map(|name| (name, given(name)));
    let bounds = [("amount_min", &*least), ("amount_max", &*most)];
    Ok(api::with_query(
        "/entries",
        &[&as_given[..], &bounds].concat(),
    ))
}

#[component]
pub fn Entries() -> impl IntoView {
    let show = parameter("show");
    view! {
        <Page title=t("Pohyby", "Entries")>
            <Tabs tabs=[("", t("Všechny", "All")), ("repeats", t("Možné duplicity", "Possible repeats")), ("debits", t("Možné vratky", "Possible refunds"))] />
            {move || match show.get().as_str() {
                "repeats" => view! { <ToDecide filter=("status", EntryStatus::PossibleRepeat.as_str()) /> }.into_any(),
                "debits" => view! { <ToDecide filter=("unexplained", "true") /> }.into_any(),
                _ => view! { <AllEntries /> }.into_any(),
            }}
        </Page>
    }
}

#[component]
fn ToDecide(filter: (&'static str, &'static str)) -> impl IntoView {
    let cursor = parameter("cursor");
    let page = load(move || {
        let query = [filter, ("limit", "10"), ("cursor", &cursor.get())];
        api::get::<wire::Page<Entry>>(api::with_query("/entries", &query))
    });
    view! {
        <Loaded resource=page let:page>
            {page.data.is_empty().then(|| view! {
                <div class="card"><Empty>{t("Není o čem rozhodovat.", "There is nothing to decide.")}</Empty></div>
            })}
            {page.data.into_iter().map(|entry| view! { <EntryCard entry /> }).collect_view()}
            <Pager next=page.next />
        </Loaded>
    }
}

#[component]
fn AllEntries() -> impl IntoView {
    let query = use_query_map();
    let page = load(move || {
        let path = list_path(&query.read());
        async move { api::get::<wire::Page<Entry>>(path?).await }
    });
    let is_filtered = Signal::derive(move || {
        FILTERS
            .iter()
            .any(|name| query.read().get_str(name).is_some_and(|it| !it.is_empty()))
    });
    view! {
        <div class="card">
            <Filters is_filtered />
            <Loaded resource=page let:page>
                {match (page.data.is_empty(), is_filtered.get()) {
                    (true, true) => view! { <Empty>{t("Žádný pohyb neodpovídá.", "No entry matches.")}</Empty> }.into_any(),
                    (true, false) => view! {
                        <Empty>
                            {t("Zatím žádné pohyby. Přibudou z ", "No entries yet. They come from your ")}
                            <a href="/console/statements">{t("výpisů", "statements")}</a> "."
                        </Empty>
                    }.into_any(),
                    _ => view! { <EntryTable entries=page.data /> }.into_any(),
                }}
                <Pager next=page.next />
            </Loaded>
        </div>
    }
}

#[component]
fn Filters(is_filtered: Signal<bool>) -> impl IntoView {
    let [text, status, from, to, least, most] = FILTERS.map(parameter);
    let each = EntryStatus::ALL
        .iter()
        .map(|it| (it.as_str(), words::entry_status(*it).0));
    let option = move |(value, label): (&'static str, &'static str)| {
        view! { <option value=value prop:selected=move || status.get() == value>{label}</option> }
    };
    let usual = ("", t("Platné a k rozhodnutí", "Booked, or to decide"));
    let options = std::iter::once(usual)
        .chain(each)
        .map(option)
        .collect_view();
    view! {
        <Form action="/console/entries" attr:class="filters of-entries" attr:role="search">
            <label class="search">
                {t("Jméno, účet, symbol nebo zpráva", "Name, account, symbol or message")}
                <input type="search" name="q" prop:value=text />
            </label>
            <label class="choice">{t("Stav", "Status")} <select name="status" aria-label=t("Stav", "Status")>{options}</select></label>
            <label>{t("Od", "From")} <input type="date" name="from" prop:value=from /></label>
            <label>{t("Do", "To")} <input type="date" name="to" prop:value=to /></label>
            <label>{t("Částka od", "Amount from")} <input name="amount_min" inputmode="decimal" autocomplete="off" prop:value=least /></label>
            <label>{t("Částka do", "Amount to")} <input name="amount_max" inputmode="decimal" autocomplete="off" prop:value=most /></label>
            <div class="actions">
                <button class="primary">{t("Hledat", "Search")}</button>
                <Show when=move || is_filtered.get()>
                    <a href="/console/entries">{t("Zrušit filtr", "Clear the filter")}</a>
                </Show>
            </div>
        </Form>
    }
}

#[component]
fn EntryTable(entries: Vec<Entry>) -> impl IntoView {
    let row = |entry: Entry| {
        let message = outside(entry.message.as_ref());
        view! {
            <tr>
                <th scope="row">
                    <a href=entry_page(&entry.id)>{counterparty(&entry)}</a>
                    {message.map(|text| view! { <small>{text}</small> })}
                </th>
                <td class="sum">{signed_sum(&entry)}</td>
                <td class="status"><Badge label=words::entry(&entry) /></td>
                <td class="wide">{entry.variable_symbol}</td>
                <td class="when">{day(entry.booking_date)}</td>
            </tr>
        }
    };
    view! {
        <table class="records">
            <thead>
                <tr>
                    <th scope="col">{t("Protistrana", "Other party")}</th>
                    <th scope="col" class="sum">{t("Částka", "Amount")}</th>
                    <th scope="col">{t("Stav", "Status")}</th>
                    <th scope="col" class="wide">{t("Variabilní symbol", "Variable symbol")}</th>
                    <th scope="col">{t("Zaúčtováno", "Booked")}</th>
                </tr>
            </thead>
            <tbody>{entries.into_iter().map(row).collect_view()}</tbody>
        </table>
    }
}
