//! The connections that read the statement by themselves.

use leptos::prelude::*;
use shared::api::{
    self as wire, Connection, ConnectionStatus, CreateConnection, Provider, Reconciliation,
};

use crate::components::{
    ActionButton, Badge, Card, Empty, Field, Loaded, Question, given, outside,
};
use crate::language::{locale, moment, t};
use crate::session::{load, session};
use crate::{api, refusal, words};

#[component]
pub fn Connections() -> impl IntoView {
    let path = "/connections?status=pending,active,expired,withdrawn&limit=100";
    let page = load(|| api::get::<wire::Page<Connection>>(path.to_owned()));
    let has_citfin = session()
        .account
        .read_untracked()
        .providers
        .contains(&Provider::Citfin);
    view! {
        <Card title=t("Připojení k bance", "Bank connections")>
            <Loaded resource=page let:page>
                {if page.data.is_empty() {
                    view! { <Empty>{t("Žádné. Připojte banku a platby se budou párovat samy.", "None. Connect your bank, and payments will settle by themselves.")}</Empty> }.into_any()
                } else {
                    view! { <ul class="rows">{page.data.into_iter().map(|connection| view! { <ConnectionRow connection /> }).collect_view()}</ul> }.into_any()
                }}
            </Loaded>
            <div class="actions">
                <ConnectFio />
                {has_citfin.then(ConnectCitfin)}
            </div>
        </Card>
    }
}

#[component]
fn ConnectFio() -> impl IntoView {
    let (session, token) = (session(), RwSignal::new(String::new()));
    let action = Action::new_local(move |()| {
        let request = CreateConnection {
            provider: Some(Provider::Fio.as_str().to_owned()),
            token: given(token),
            ..CreateConnection::default()
        };
        async move {
            api::post::<Connection>("/connections", &request).await?;
            token.try_set(String::new());
            session.done(t("Fio je připojeno.", "Fio is connected."), None);
            Ok(())
        }
    });
    view! {
        <Question label=t("Připojit Fio", "Connect Fio") title=t("Připojit Fio", "Connect Fio") confirm=t("Připojit", "Connect") action>
            <p>{t(
                "V internetovém bankovnictví Fio otevřete Nastavení → API a vytvořte token jen pro sledování účtu. Začne platit asi za pět minut.",
                "In Fio's internet banking, open Settings → API and make a token that may only watch the account. It starts to work in about five minutes.",
            )}</p>
            <Field label="Token" name="token" value=token kind="password" required=true />
        </Question>
    }
}

#[component]
fn ConnectCitfin() -> impl IntoView {
    let action = Action::new_local(|()| async {
        let location = window().location();
        let request = CreateConnection {
            return_url: location
                .origin()
                .ok()
                .map(|origin| origin + "/console/statements"),
            locale: Some(locale().as_str().to_owned()),
            ..CreateConnection::default()
        };
        let connection: Connection = api::post("/connections", &request).await?;
        location.assign(&connection.url).ok();
        Ok(())
    });
    view! { <ActionButton action label=t("Připojit Citfin", "Connect Citfin") /> }
}

#[component]
fn ConnectionRow(connection: Connection) -> impl IntoView {
    let (session, path) = (session(), StoredValue::new(api::path_of(&connection.id)));
    let read = Action::new_local(move |()| {
        let path = path.get_value() + "/reconcile";
        async move {
            let outcome: Reconciliation = api::post(&path, &serde_json::json!({})).await?;
            let text = if outcome.finished {
                t("Výpis je načten.", "The statement is read.")
            } else {
                t(
                    "Výpis se dočítá na pozadí.",
                    "The rest is being read in the background.",
                )
            };
            session.done(text, Some("/console/credits?show=all".to_owned()));
            Ok(())
        }
    });
    let disconnect = Action::new_local(move |()| {
        let revoked = api::act(path.get_value() + "/revoke");
        async move {
            revoked.await?;
            session.done(t("Banka je odpojena.", "The bank is disconnected."), None);
            Ok(())
        }
    });
    let bank = match connection.provider {
        Provider::Citfin => "Citfin",
        Provider::Fio => "Fio",
    };
    let (is_active, is_pending) = (
        connection.status == ConnectionStatus::Active,
        connection.status == ConnectionStatus::Pending,
    );
    let notes = [
        outside(connection.reference.as_ref()),
        connection
            .last_read_at
            .map(|at| format!("{} {}", t("Naposledy čteno", "Last read"), moment(at))),
        is_active.then(|| {
            format!(
                "{} {}",
                t("Platí do", "Valid until"),
                moment(connection.expires_at)
            )
        }),
    ];
    let error = connection.read_error.as_ref().filter(|_| is_active);
    view! {
        <li>
            <div>
                <p><strong>{bank}</strong> " " <Badge label=words::connection(&connection) /></p>
                <small>{notes.into_iter().flatten().collect::<Vec<_>>().join(" · ")}</small>
                {error.map(|it| view! { <p class="advice">{refusal::of_code(it.code, &it.message)}</p> })}
            </div>
            <div class="actions">
                {(is_pending && session.may_change()).then(|| view! { <a class="button" rel="external" href=connection.url>{t("Pokračovat do banky", "Go on to the bank")}</a> })}
                {is_active.then(|| view! { <ActionButton action=read label=t("Načíst teď", "Read now") /> })}
                {(is_active || is_pending).then(|| view! {
                    <Question label=t("Odpojit", "Disconnect") title=t("Odpojit banku?", "Disconnect the bank?") confirm=t("Ano, odpojit", "Yes, disconnect it") action=disconnect>
                        <p>{t("Převody se přestanou párovat samy.", "Transfers will no longer settle by themselves.")}</p>
                    </Question>
                })}
            </div>
        </li>
    }
}
