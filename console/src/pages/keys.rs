//! The merchant's keys.

use leptos::prelude::*;
use shared::api::{self as wire, Access, CreateKey, Key};

use crate::api;
use crate::components::{Badge, Card, Choice, CopyButton, Field, Loaded, Question, given, outside};
use crate::language::{moment, t};
use crate::session::{load, session};
use crate::words::Tone;

/// A secret that the API gives only once.
#[component]
pub fn NewSecret(secret: RwSignal<Option<String>>) -> impl IntoView {
    let shown = move || {
        secret.get().map(|text| view! {
        <div class="advice">
            <p>{t("Zkopírujte si to teď. Už se to nikdy nezobrazí.", "Copy this now. It is never shown again.")}</p>
            <div class="actions">
                <span class="copy"><code>{text.clone()}</code><CopyButton text /></span>
                <button type="button" on:click=move |_| secret.set(None)>{t("Skrýt", "Hide")}</button>
            </div>
        </div>
    })
    };
    view! { <div aria-live="polite">{shown}</div> }
}

fn access_name(access: Access) -> &'static str {
    match access {
        Access::Read => t("Jen čtení", "Read only"),
        Access::Full => t("Plný přístup", "Full access"),
    }
}

#[component]
pub fn Keys() -> impl IntoView {
    let (session, keys) = (
        session(),
        load(|| api::get::<wire::Page<Key>>("/keys".to_owned())),
    );
    let (name, access) = (
        RwSignal::new(String::new()),
        RwSignal::new(Access::Read.as_str().to_owned()),
    );
    let secret = RwSignal::new(None);
    let action = Action::new_local(move |()| {
        let request = CreateKey {
            name: given(name),
            access: given(access),
        };
        async move {
            secret.try_set(api::post::<Key>("/keys", &request).await?.secret_key);
            name.try_set(String::new());
            session.done(t("Klíč je vytvořen.", "The key is made."), None);
            Ok(())
        }
    });
    let options = || {
        Access::ALL
            .iter()
            .map(|it| (it.as_str().to_owned(), access_name(*it).to_owned()))
            .collect()
    };
    view! {
        <Card title=t("Klíče", "Keys")>
            <p>{t(
                "Dejte každému člověku i programu vlastní. Uniklý klíč nahraďte novým a pak ho zrušte.",
                "Give each person and each program its own. Replace a leaked key with a new one, and then revoke it.",
            )}</p>
            <Loaded resource=keys let:page>
                <ul class="rows">{page.data.into_iter().map(|key| view! { <KeyRow key /> }).collect_view()}</ul>
            </Loaded>
            <NewSecret secret />
            <div class="actions">
                <Question label=t("Nový klíč", "New key") title=t("Nový klíč", "New key") confirm=t("Vytvořit klíč", "Make the key") action>
                    <Field label=t("Název", "Name") name="name" value=name required=true hint=t("Kdo nebo co ho bude používat.", "Who or what will use it.") />
                    <Choice label=t("Přístup", "Access") value=access options=options() />
                </Question>
            </div>
        </Card>
    }
}

#[component]
fn KeyRow(key: Key) -> impl IntoView {
    let (session, path) = (session(), api::path_of(&key.id));
    let is_own = session.account.read_untracked().key.id == key.id;
    let action = Action::new_local(move |()| {
        let deleted = api::delete(path.clone());
        async move {
            deleted.await?;
            if is_own {
                window().location().reload().ok();
            } else {
                session.done(t("Klíč je zrušen.", "The key is revoked."), None);
            }
            Ok(())
        }
    });
    let name = outside(key.name.as_ref())
        .unwrap_or_else(|| t("Od provozovatele", "From the operator").to_owned());
    let notes = [
        key.last4.map(|end| format!("sk_…{end}")),
        key.created_at.map(moment),
        key.expires_at
            .map(|at| format!("{} {}", t("Platí do", "Expires"), moment(at))),
        is_own.then(|| t("S tímto jste přihlášeni", "You signed in with this one").to_owned()),
    ];
    view! {
        <li>
            <div>
                <p><strong>{name}</strong> " " <Badge label=(access_name(key.access), Tone::Plain) /></p>
                <small>{notes.into_iter().flatten().collect::<Vec<_>>().join(" · ")}</small>
            </div>
            <Question label=t("Zrušit", "Revoke") title=t("Zrušit tento klíč?", "Revoke this key?") confirm=t("Ano, zrušit", "Yes, revoke it") action>
                <p>{t("Kdo ho používá, ihned ztratí přístup. Nelze to vzít zpět.", "Whatever uses it loses access at once. This cannot be undone.")}</p>
                {is_own.then(|| view! { <p class="advice">{t("Budete odhlášeni, takže mějte po ruce jiný klíč.", "You will be signed out, so have another key to hand.")}</p> })}
            </Question>
        </li>
    }
}
