//! The settings page, its allowed origins, and what only the operator changes.

use leptos::prelude::*;
use shared::api::ChangeAccount;
use shared::{Account, Currency};

use super::keys::Keys;
use super::matching::Matching;
use super::webhook::Webhook;
use crate::api;
use crate::components::{Card, Fact, Form, Page};
use crate::language::t;
use crate::session::session;

#[component]
pub fn Settings() -> impl IntoView {
    let account = session().account.get_untracked();
    let accounts = account.accounts.iter().map(|own| {
        let label = own.currency.map_or(t("Účet", "Account"), Currency::as_str);
        view! { <Fact label value=Account::familiar(own.account.as_str()) /> }
    });
    let accounts = accounts.collect_view();
    view! {
        <Page title=t("Nastavení", "Settings")>
            <Webhook />
            <Matching />
            <Keys />
            <div class="columns even">
                <Origins />
                <Card title=t("Obchod", "Shop")>
                    <p>{t("Název a účty mění váš provozovatel.", "Your operator changes the name and the accounts.")}</p>
                    <dl><Fact label=t("Název", "Name") value=account.name /> {accounts}</dl>
                </Card>
            </div>
        </Page>
    }
}

#[component]
fn Origins() -> impl IntoView {
    let session = session();
    let saved = move || session.account.read_untracked().allowed_origins.join("\n");
    let text = RwSignal::new(saved());
    let action = Action::new_local(move |()| {
        let request = ChangeAccount {
            allowed_origins: Some(
                text.get_untracked()
                    .split_whitespace()
                    .map(str::to_owned)
                    .collect(),
            ),
            ..ChangeAccount::default()
        };
        async move {
            session.account.set(api::patch("/account", &request).await?);
            text.try_set(saved());
            session.done(t("Weby jsou uloženy.", "The origins are saved."), None);
            Ok(())
        }
    });
    view! {
        <Card title=t("Povolené weby", "Allowed origins")>
            <p>{t("Jen tyto weby smějí zobrazit platební formulář.", "Only these sites may show the payment form.")}</p>
            {(!session.may_change()).then(|| view! { <pre>{saved()}</pre> })}
            <Form action submit=t("Uložit weby", "Save the origins")>
                <label>
                    {t("Každý na svém řádku", "One on each line")}
                    <textarea rows="3" placeholder="https://shop.example" spellcheck="false" bind:value=text></textarea>
                </label>
            </Form>
        </Card>
    }
}
