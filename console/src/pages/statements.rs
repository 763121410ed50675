//! Uploading a statement, and what it settled.

use std::time::Duration;

use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::use_navigate;
use shared::api::{self as wire, Credit, MerchantAccount, StatementImport};
use shared::{Account, Currency};
use web_sys::{File, FileList};

use super::connections::Connections;
use super::credit::CreditTable;
use crate::api::{self, Result};
use crate::components::{Card, Choice, Empty, Fact, Failure, Loaded, Page, Pager, parameter};
use crate::language::t;
use crate::refusal::Refusal;
use crate::session::{load, session};

#[component]
pub fn Statements() -> impl IntoView {
    let statement = parameter("statement");
    view! {
        <Page title=t("Výpisy", "Statements")>
            {session().may_change().then(Upload)}
            {move || Some(statement.get()).filter(|id| !id.is_empty()).map(|id| view! { <Outcome id /> })}
            <Connections />
        </Page>
    }
}

/// The option's value is the path to upload to.
fn upload_option(own: &MerchantAccount) -> (String, String) {
    let (account, currency) = (
        own.account.as_str(),
        own.currency.map_or("", Currency::as_str),
    );
    let path = api::with_query(
        "/statements",
        &[("account", account), ("currency", currency)],
    );
    (path, format!("{} {currency}", Account::familiar(account)))
}

#[component]
fn Upload() -> impl IntoView {
    let (session, navigate) = (session(), use_navigate());
    let options: Vec<_> = session
        .account
        .read_untracked()
        .accounts
        .iter()
        .map(upload_option)
        .collect();
    let path = RwSignal::new(
        options
            .first()
            .map(|(path, _)| path.clone())
            .unwrap_or_default(),
    );
    let upload = Action::new_local(move |files: &Vec<File>| {
        let (files, path, navigate) = (files.clone(), path.get_untracked(), navigate.clone());
        async move {
            let one = t(
                "Nahrávejte soubory po jednom.",
                "Upload one file at a time.",
            );
            let [file] = files
                .try_into()
                .map_err(|_| Refusal::Invalid("file", one.to_owned()))?;
            let import: StatementImport = api::upload(&path, file).await?;
            let page = api::with_query("/console/statements", &[("statement", &import.id)]);
            navigate(&page, NavigateOptions::default());
            Result::Ok(())
        }
    });
    let take = move |list: Option<FileList>| {
        let files: Vec<File> = list
            .iter()
            .flat_map(|list| (0..list.length()).filter_map(|at| list.get(at)))
            .collect();
        if !files.is_empty() && !upload.pending().get_untracked() {
            upload.clear();
            upload.dispatch(files);
        }
    };
    view! {
        <Card title=t("Nahrát výpis", "Upload a statement")>
            {(options.len() > 1).then(|| view! { <Choice label=t("Účet", "Account") value=path options /> })}
            <label
                class="drop"
                on:dragover=|event| event.prevent_default()
                on:drop=move |event| {
                    event.prevent_default();
                    take(event.data_transfer().and_then(|it| it.files()));
                }
            >
                <strong aria-live="polite">
                    {move || if upload.pending().get() { t("Nahrává se…", "Uploading…") } else { t("Přetáhněte sem soubor, nebo ho vyberte", "Drop a file here, or choose one") }}
                </strong>
                <small>{t(
                    "GPC (ABO) nebo camt XML přímo z vaší banky. Tytéž peníze se nikdy nezapočtou dvakrát.",
                    "GPC (ABO) or camt XML, straight from your bank. The same money never counts twice.",
                )}</small>
                <input type="file" on:change:target=move |event| {
                    take(event.target().files());
                    // So that choosing the same file again is a change too.
                    event.target().set_value("");
                } />
            </label>
            {move || upload.value().get().and_then(Result::err).map(|refusal| view! { <Failure refusal /> })}
        </Card>
    }
}

#[component]
fn Outcome(id: String) -> impl IntoView {
    let cursor = parameter("cursor");
    let outcome = load(move || {
        let credits = api::with_query("/credits", &[("statement", &id), ("cursor", &cursor.get())]);
        let import = api::get::<StatementImport>(api::path_of(&id));
        async move {
            Ok((
                import.await?,
                api::get::<wire::Page<Credit>>(credits).await?,
            ))
        }
    });
    Effect::new(move || {
        if matches!(outcome.get(), Some(Ok((import, _))) if !import.reconciliation.finished) {
            let timer = set_timeout_with_handle(move || outcome.refetch(), Duration::from_secs(2));
            let timer = timer.ok();
            on_cleanup(move || timer.iter().for_each(TimeoutHandle::clear));
        }
    });
    view! {
        <Card title=t("Co výpis přinesl", "What it settled")>
            <Loaded resource=outcome let((import, credits))>
                <Tally import />
                {if credits.data.is_empty() {
                    view! { <Empty>{t("Není v něm žádný nový příjem.", "It holds no credit that is new.")}</Empty> }.into_any()
                } else {
                    view! { <CreditTable credits=credits.data /> <Pager next=credits.next /> }.into_any()
                }}
            </Loaded>
        </Card>
    }
}

#[component]
fn Tally(import: StatementImport) -> impl IntoView {
    let tally = import
        .reconciliation
        .accounts
        .first()
        .map(|it| it.tally.clone())
        .unwrap_or_default();
    let assumed = import.assumed_currency.map(|currency| {
        format!(
            "{} {}.",
            t(
                "Soubor neuvádí měnu, a tak se čte jako",
                "The file names no currency, so it is read as"
            ),
            currency.as_str()
        )
    });
    let warnings = import
        .warnings
        .iter()
        .map(|it| format!("{} {}: {}", t("Řádek", "Line"), it.line, it.message));
    view! {
        <dl class="tally" aria-live="polite">
            <Fact label=t("Pohybů", "Entries") value=tally.entries.to_string() />
            <Fact label=t("Nových příjmů", "New credits") value=tally.new_credits.to_string() />
            <Fact label=t("Spárováno", "Settled") value=tally.settled.to_string() />
            <Fact label=t("Nespárováno", "Unmatched") value=tally.unmatched.to_string() />
            <Fact label=t("Zbývá zpracovat", "Still to do") value=(!import.reconciliation.finished).then(|| import.remaining.to_string()) />
        </dl>
        {assumed.into_iter().chain(warnings).map(|text| view! { <p class="advice">{text}</p> }).collect_view()}
    }
}
