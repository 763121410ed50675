//! The list of payments or refunds: its search, and its export.

use std::time::Duration;

use gloo_file::{Blob, ObjectUrl};
use leptos::prelude::*;
use leptos_router::components::Form;
use leptos_router::hooks::use_query_map;
use shared::Status;
use shared::api::{self as wire, Payment};
use wasm_bindgen::JsCast;

use crate::api::{self, Result};
use crate::components::{Empty, Failure, Loaded, Page, Pager, PaymentTable, Tabs, parameter};
use crate::language::t;
use crate::session::load;
use crate::{export, words};

const FILTERS: [&str; 6] = ["search", "status", "from", "to", "flag", "link"];

/// The API's path for the list that the page's query asks for.
fn list_path(query: &leptos_router::params::ParamsMap, more: &[(&str, &str)]) -> String {
    let filters = FILTERS.map(|name| (name, query.get_str(name).unwrap_or_default()));
    let is_of_refunds = query.get_str("show") == Some("refunds");
    let path = if is_of_refunds {
        "/refunds"
    } else {
        "/payments"
    };
    api::with_query(path, &[&filters, more].concat())
}

#[component]
pub fn Payments() -> impl IntoView {
    let (query, cursor) = (use_query_map(), parameter("cursor"));
    let page = load(move || {
        api::get::<wire::Page<Payment>>(list_path(&query.read(), &[("cursor", &cursor.get())]))
    });
    let is_filtered = move || {
        FILTERS
            .iter()
            .any(|name| query.read().get_str(name).is_some_and(|it| !it.is_empty()))
    };
    let nothing = move || match (is_filtered(), query.read().get_str("show")) {
        (true, _) => t(
            "Nic neodpovídá. Reference, symbol i částka musí být celé.",
            "Nothing matches. Give the whole of a reference, a symbol or an amount.",
        ),
        (_, Some("refunds")) => t(
            "Zatím žádné vratky. Vytvoříte je u platby nebo u příjmu.",
            "No refunds yet. Make one from a payment or a credit.",
        ),
        _ => t(
            "Zatím žádné platby. Vytvořte platbu z obchodu, nebo pošlete platební odkaz.",
            "No payments yet. Create one from your shop, or send a payment link.",
        ),
    };
    view! {
        <Page title=t("Platby", "Payments")>
            <Tabs tabs=[("", t("Platby", "Payments")), ("refunds", t("Vratky", "Refunds"))] />
            <div class="card">
                <Filters is_filtered=Signal::derive(is_filtered) />
                <Loaded resource=page let:page>
                    {if page.data.is_empty() {
                        view! { <Empty>{nothing()}</Empty> }.into_any()
                    } else {
                        view! { <PaymentTable payments=page.data /> <Pager next=page.next /> }.into_any()
                    }}
                </Loaded>
            </div>
        </Page>
    }
}

#[component]
fn Filters(is_filtered: Signal<bool>) -> impl IntoView {
    let [show, search, status, from, to, flag, link] =
        ["show", "search", "status", "from", "to", "flag", "link"].map(parameter);
    let options = move || {
        let groups = [
            ("", t("Všechny", "All")),
            ("executed,settled", t("Zaplacené", "Paid")),
            ("open,authorizing", t("Čekající", "Waiting")),
        ];
        let each = Status::ALL
            .iter()
            .map(|it| (it.as_str(), words::status(*it, show.get() == "refunds").0));
        let option = |(value, label): (&'static str, &'static str)| {
            view! { <option value=value prop:selected=move || status.get() == value>{label}</option> }
        };
        groups.into_iter().chain(each).map(option).collect_view()
    };
    let narrowed_to = move || match flag.get().as_str() {
        "" => (!link.get().is_empty()).then(|| t("Jen z jednoho odkazu", "Only from one link")),
        "reversed" => Some(t("Jen stornované", "Only reversed")),
        _ => Some(t(
            "Jen s neznámým výsledkem",
            "Only with an unknown outcome",
        )),
    };
    view! {
        <Form action="/console/payments" attr:class="filters" attr:role="search">
            <input type="hidden" name="show" prop:value=show />
            <input type="hidden" name="flag" prop:value=flag />
            <input type="hidden" name="link" prop:value=link />
            <label class="search">
                {t("Reference, symbol nebo částka", "Reference, symbol or amount")}
                <input type="search" name="search" prop:value=search />
            </label>
            <label class="choice">{t("Stav", "Status")} <select name="status" aria-label=t("Stav", "Status")>{options}</select></label>
            <label>{t("Od", "From")} <input type="date" name="from" prop:value=from /></label>
            <label>{t("Do", "To")} <input type="date" name="to" prop:value=to /></label>
            <div class="actions">
                <button class="primary">{t("Hledat", "Search")}</button>
                <Export />
                {move || narrowed_to().map(|text| view! { <span class="badge">{text}</span> })}
                <Show when=move || is_filtered.get()>
                    <a href=move || api::with_query("/console/payments", &[("show", &show.get())])>{t("Zrušit filtr", "Clear the filter")}</a>
                </Show>
            </div>
        </Form>
    }
}

/// Saves every page of the list as it is filtered, or nothing.
#[component]
fn Export() -> impl IntoView {
    let (query, count) = (use_query_map(), RwSignal::new(0));
    let export = Action::new_local(move |()| {
        let query = query.get_untracked();
        async move {
            let (mut payments, mut cursor) = (Vec::new(), Some(String::new()));
            while let Some(next) = cursor {
                count.try_set(payments.len());
                let path = list_path(&query, &[("limit", "100"), ("cursor", &next)]);
                let page: wire::Page<Payment> = api::get(path).await?;
                payments.extend(page.data);
                cursor = page.next;
            }
            let name = match query.get_str("show") {
                Some("refunds") => t("vratky.csv", "refunds.csv"),
                _ => t("platby.csv", "payments.csv"),
            };
            save(name, &export::csv(&payments));
            Result::Ok(())
        }
    });
    let label = move || {
        if export.pending().get() {
            format!("{} {}", t("Exportuje se…", "Exporting…"), count.get())
        } else {
            t("Exportovat CSV", "Export CSV").to_owned()
        }
    };
    view! {
        <button type="button" disabled=export.pending() on:click=move |_| drop(export.dispatch(()))>{label}</button>
        {move || export.value().get().and_then(Result::err).map(|refusal| view! { <Failure refusal /> })}
    }
}

fn save(name: &str, bytes: &[u8]) {
    let url = ObjectUrl::from(Blob::new_with_options(
        bytes,
        Some("text/csv;charset=utf-8"),
    ));
    let link: web_sys::HtmlAnchorElement = document()
        .create_element("a")
        .expect("a valid tag")
        .unchecked_into();
    link.set_href(&url);
    link.set_download(name);
    link.click();
    // The download needs its URL until it has begun.
    set_timeout(move || drop(url), Duration::from_mins(1));
}
