//! The webhook's endpoint and secret, and the events that it has not taken.

use leptos::prelude::*;
use serde_json::json;
use shared::api::{
    self as wire, AccountSettings, ChangeAccount, Event, Replay, ReplayEvents, RotateSecret,
};

use super::keys::NewSecret;
use crate::api;
use crate::components::{
    ActionButton, Card, Empty, EventList, Fact, Field, Form, Loaded, Pager, Question, given,
    parameter,
};
use crate::language::t;
use crate::session::{load, session};

#[component]
pub fn Webhook() -> impl IntoView {
    let session = session();
    let saved = move || session.account.read_untracked().webhook_url.clone();
    let (url, tested) = (
        RwSignal::new(saved().unwrap_or_default()),
        RwSignal::new(None::<Event>),
    );
    let save = Action::new_local(move |()| {
        let request = ChangeAccount {
            // An empty URL removes the endpoint.
            webhook_url: Some(given(url).unwrap_or_default()),
            ..ChangeAccount::default()
        };
        async move {
            session.account.set(api::patch("/account", &request).await?);
            tested.try_set(None);
            session.done(t("Webhook je uložen.", "The webhook is saved."), None);
            Ok(())
        }
    });
    let test = Action::new_local(move |()| async move {
        tested.try_set(None);
        tested.try_set(Some(api::post("/account/test-webhook", &json!({})).await?));
        Ok(())
    });
    let secret = RwSignal::new(None);
    view! {
        <Card title="Webhook">
            {(!session.may_change()).then(|| view! { <dl><Fact label="URL" value=saved().unwrap_or_else(|| "–".to_owned()) /></dl> })}
            <Form action=save submit=t("Uložit URL", "Save the URL")>
                <Field label="URL" name="webhook_url" value=url kind="url" hint=t("Sem obchodu hlásíme každou změnu platby.", "We tell your shop of each change to a payment here.") />
            </Form>
            <div class="actions">
                <ActionButton action=test label=t("Poslat zkušební událost", "Send a test event") />
                <RotateQuestion secret />
            </div>
            <div aria-live="polite">{move || tested.get().map(|event| view! { <EventList events=vec![event] /> })}</div>
            <NewSecret secret />
            <h3>{t("Nedoručené události", "Failing events")}</h3>
            <FailingEvents />
        </Card>
    }
}

#[component]
fn RotateQuestion(secret: RwSignal<Option<String>>) -> impl IntoView {
    let has_leaked = RwSignal::new(false);
    let action = Action::new_local(move |()| {
        let request = RotateSecret {
            overlap: has_leaked.get_untracked().then_some(0),
        };
        async move {
            let account: AccountSettings =
                api::post("/account/rotate-webhook-secret", &request).await?;
            secret.try_set(account.webhook_secret);
            Ok(())
        }
    });
    view! {
        <Question label=t("Nové tajemství", "New secret") title=t("Vytvořit nové tajemství?", "Make a new secret?") confirm=t("Vytvořit tajemství", "Make the secret") action>
            <p>{t(
                "Obchod jím ověřuje, že jsou webhooky od nás. Staré platí ještě 24 hodin, takže nové do té doby zadejte v obchodě.",
                "Your shop uses it to check that webhooks are ours. The old one works for 24 more hours, so put the new one in your shop by then.",
            )}</p>
            <label class="check">
                <input type="checkbox" bind:checked=has_leaked />
                <span>{t("Staré uniklo: ukončit ho hned", "The old one has leaked: end it now")}</span>
            </label>
        </Question>
    }
}

#[component]
fn FailingEvents() -> impl IntoView {
    let (session, cursor, since) = (session(), parameter("cursor"), RwSignal::new(String::new()));
    let page = load(move || {
        let query = [
            ("failing", "true"),
            ("limit", "5"),
            ("cursor", &cursor.get()),
        ];
        api::get::<wire::Page<Event>>(api::with_query("/events", &query))
    });
    let action = Action::new_local(move |()| {
        let request = ReplayEvents {
            since: given(since),
        };
        async move {
            let Replay { queued } = api::post("/events/replay", &request).await?;
            session.done(
                &format!(
                    "{} {queued}.",
                    t("Událostí k novému odeslání:", "Events being sent again:")
                ),
                None,
            );
            session.refresh_later();
            Ok(())
        }
    });
    view! {
        <Loaded resource=page let:page>
            {if page.data.is_empty() {
                view! { <Empty>{t("Žádné.", "None.")}</Empty> }.into_any()
            } else {
                view! {
                    <EventList events=page.data with_subjects=true />
                    <div class="actions">
                        <Question label=t("Poslat znovu všechny", "Replay all") title=t("Poslat nedoručené události znovu?", "Send the failing events again?") confirm=t("Ano, poslat", "Yes, send them") action>
                            <p>{t("Nejprve si zkušební událostí ověřte, že je obchod přijímá.", "First check with a test event that your shop takes them.")}</p>
                            <Field label=t("Od", "Since") name="since" value=since kind="date" hint=t("Bez data se pošlou všechny.", "With no date, all are sent.") />
                        </Question>
                    </div>
                }.into_any()
            }}
            <Pager next=page.next />
        </Loaded>
    }
}
