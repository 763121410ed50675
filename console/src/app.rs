//! The routes, and what surrounds every page.

use leptos::ev;
use leptos::prelude::*;
use leptos_router::components::{A, Route, Router, Routes};
use leptos_router::hooks::use_location;
use leptos_router::path;
use shared::api::AccountSettings;
use wasm_bindgen::JsValue;

use crate::api;
use crate::components::{Empty, Failure, LanguageSwitch, Loading, Page};
use crate::language::t;
use crate::pages;
use crate::session::{Session, session};

#[component]
pub fn App() -> impl IntoView {
    drop_trailing_slash();
    let account = LocalResource::new(|| api::get::<AccountSettings>("/account".to_owned()));
    move || match account.get() {
        None => view! { <main><Loading /></main> }.into_any(),
        Some(Ok(account)) => view! { <SignedIn account /> }.into_any(),
        Some(Err(refusal)) if refusal.has_status(401) || refusal.has_status(403) => {
            view! { <pages::SignIn /> }.into_any()
        }
        Some(Err(refusal)) => view! {
            <main>
                <Page title="Pay by bank">
                    <Failure refusal retry=Callback::new(move |()| account.refetch()) />
                </Page>
            </main>
        }
        .into_any(),
    }
}

/// The menu marks the overview only at its exact address.
fn drop_trailing_slash() {
    let is_slashed = window()
        .location()
        .pathname()
        .is_ok_and(|it| it == "/console/");
    if is_slashed && let Ok(history) = window().history() {
        history
            .replace_state_with_url(&JsValue::NULL, "", Some("/console"))
            .ok();
    }
}

#[component]
fn SignedIn(account: AccountSettings) -> impl IntoView {
    let session = Session::new(account);
    provide_context(session);
    // Whoever comes back from the bank's tab or the payer's wants to see what came of it.
    window_event_listener(ev::visibilitychange, move |_| {
        if !document().hidden() {
            session.refresh();
        }
    });
    view! {
        <Router>
            <Masthead />
            <main>
                <Routes fallback=NotFound>
                    <Route path=path!("/console") view=pages::Overview />
                    <Route path=path!("/console/payments") view=pages::Payments />
                    <Route path=path!("/console/payments/:id") view=pages::PaymentPage />
                    <Route path=path!("/console/credits") view=pages::Credits />
                    <Route path=path!("/console/credits/:id") view=pages::CreditPage />
                    <Route path=path!("/console/entries") view=pages::Entries />
                    <Route path=path!("/console/entries/:id") view=pages::EntryPage />
                    <Route path=path!("/console/statements") view=pages::Statements />
                    <Route path=path!("/console/links") view=pages::Links />
                    <Route path=path!("/console/settings") view=pages::Settings />
                </Routes>
                <Notices />
            </main>
        </Router>
    }
}

#[component]
fn Masthead() -> impl IntoView {
    let session = session();
    view! {
        <header>
            <div class="merchant">
                <strong>{move || session.account.read().name.clone()}</strong>
                {(!session.may_change())
                    .then(|| view! { <span class="badge">{t("Jen pro čtení", "Read only")}</span> })}
            </div>
            <nav aria-label=t("Stránky", "Pages")>
                <A href="/console" exact=true>{t("Přehled", "Overview")}</A>
                <A href="/console/payments">{t("Platby", "Payments")}</A>
                <A href="/console/credits">{t("Příjmy", "Credits")}</A>
                <A href="/console/entries">{t("Pohyby", "Entries")}</A>
                <A href="/console/statements">{t("Výpisy", "Statements")}</A>
                <A href="/console/links">{t("Odkazy", "Links")}</A>
                <A href="/console/settings">{t("Nastavení", "Settings")}</A>
            </nav>
            <form class="session" method="post" action="/console/sign-out">
                <LanguageSwitch />
                <button class="quiet">{t("Odhlásit se", "Sign out")}</button>
            </form>
        </header>
    }
}

/// A notice stays until it is closed, or until another page is opened.
#[component]
fn Notices() -> impl IntoView {
    let (notice, page) = (session().notice, use_location().pathname);
    Effect::watch(move || page.get(), move |_, _, _| notice.set(None), false);
    view! {
        <div class="notices" role="status">
            {move || notice.get().map(|shown| view! {
                <p>
                    <span>{shown.text}</span>
                    {shown.page.map(|page| view! { <a href=page>{t("Zobrazit", "Show")}</a> })}
                    <button class="quiet" on:click=move |_| notice.set(None)>"OK"</button>
                </p>
            })}
        </div>
    }
}

#[component]
fn NotFound() -> impl IntoView {
    view! {
        <Page title=t("Stránka nenalezena", "Page not found")>
            <Empty>{t("Vyberte stránku z nabídky.", "Choose a page from the menu.")}</Empty>
        </Page>
    }
}
