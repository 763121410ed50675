//! What shows while something loads, when it fails, and when there is nothing.

use leptos::prelude::*;

use crate::api::Result;
use crate::language::t;
use crate::refusal::Refusal;

/// Shows its children once the resource has come. They stay while it is read again.
#[component]
pub fn Loaded<T, F, V>(resource: LocalResource<Result<T>>, children: F) -> impl IntoView
where
    T: Clone + 'static,
    F: Fn(T) -> V + Send + 'static,
    V: IntoView + 'static,
{
    move || match resource.get() {
        None => view! { <Loading /> }.into_any(),
        Some(Ok(value)) => untrack(|| children(value)).into_any(),
        Some(Err(refusal)) => {
            view! { <Failure refusal retry=Callback::new(move |()| resource.refetch()) /> }
                .into_any()
        }
    }
}

#[component]
pub fn Loading() -> impl IntoView {
    view! { <p class="state" aria-busy="true">{t("Načítá se…", "Loading…")}</p> }
}

#[component]
pub fn Empty(children: Children) -> impl IntoView {
    view! { <p class="state">{children()}</p> }
}

#[component]
pub fn Failure(refusal: Refusal, #[prop(optional)] retry: Option<Callback<()>>) -> impl IntoView {
    let sign_in = || {
        (
            t("Přihlásit se", "Sign in"),
            Callback::new(|()| drop(window().location().reload())),
        )
    };
    let retry = retry
        .filter(|_| !refusal.has_status(404))
        .map(|it| (t("Zkusit znovu", "Try again"), it));
    let next_step = refusal.has_status(401).then(sign_in).or(retry);
    view! {
        <div class="failure" role="alert">
            {refusal.lines().into_iter().map(|line| view! { <p>{line}</p> }).collect_view()}
            {next_step.map(|(label, step)| view! {
                <button type="button" on:click=move |_| step.run(())>{label}</button>
            })}
        </div>
    }
}
