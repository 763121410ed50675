//! Whatever changes something. None of it shows to a key that may only read.

use leptos::context::Provider;
use leptos::html::Dialog;
use leptos::prelude::*;
use leptos::task::spawn_local;
use shared::{Amount, Currency};

use super::Failure;
use crate::api::{self, Result};
use crate::language::t;
use crate::refusal::Refusal;
use crate::session::session;

pub type Submit = Action<(), Result<()>>;

/// What a field holds, unless it is blank.
pub fn given(field: RwSignal<String>) -> Option<String> {
    Some(field.get_untracked().trim().to_owned()).filter(|text| !text.is_empty())
}

/// The sum that a person has typed into the field `amount`, as the API takes it.
pub fn read_amount(typed: Option<String>, currency: Currency) -> Result<Option<String>> {
    let amount = typed.map(|text| Amount::parse_typed(&text, currency));
    let amount = amount
        .transpose()
        .map_err(|cause| Refusal::of_field("amount", cause))?;
    Ok(amount.map(|it| it.to_string()))
}

/// Posts to a route that takes no body, and then tells the outcome, which shows on `page`.
pub fn decision(path: String, outcome: &'static str, page: String) -> Submit {
    let session = session();
    Action::new_local(move |()| {
        let (decided, page) = (api::act(path.clone()), page.clone());
        async move {
            decided.await?;
            session.done(outcome, Some(page));
            Ok(())
        }
    })
}

fn refusal_of(action: Submit) -> Option<Refusal> {
    action.value().get()?.err()
}

/// A second press while the first is out does nothing. The button stays enabled, to keep the focus.
fn dispatch_once(action: Submit) {
    if !action.pending().get_untracked() {
        action.clear();
        action.dispatch(());
    }
}

#[component]
pub fn Form(
    action: Submit,
    submit: &'static str,
    #[prop(optional)] back: Option<Callback<()>>,
    children: Children,
) -> impl IntoView {
    let on_submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        dispatch_once(action);
    };
    session().may_change().then(|| view! {
        <form class="stack" on:submit=on_submit>
            <Provider value=action>{children()}</Provider>
            {move || refusal_of(action).map(|refusal| view! { <Failure refusal /> })}
            <div class="actions">
                <button class="primary" aria-busy=move || action.pending().get().to_string()>{submit}</button>
                {back.map(|back| view! {
                    <button type="button" on:click=move |_| back.run(())>{t("Zpět", "Back")}</button>
                })}
            </div>
        </form>
    })
}

/// For a change that moves no money, and so needs no question.
#[component]
pub fn ActionButton(action: Submit, label: &'static str) -> impl IntoView {
    session().may_change().then(|| {
        view! {
            <button
                type="button"
                aria-busy=move || action.pending().get().to_string()
                on:click=move |_| dispatch_once(action)
            >
                {label}
            </button>
            {move || refusal_of(action).map(|refusal| view! { <Failure refusal /> })}
        }
    })
}

/// A button that asks first. Its dialog closes when the action has succeeded.
#[component]
pub fn Question(
    label: &'static str,
    title: &'static str,
    confirm: &'static str,
    action: Submit,
    children: ChildrenFn,
) -> impl IntoView {
    let (is_open, dialog) = (RwSignal::new(false), NodeRef::<Dialog>::new());
    let close = Callback::new(move |()| {
        if let Some(dialog) = dialog.get_untracked() {
            dialog.close();
        }
    });
    Effect::new(move |_| dialog.get().map(|it| it.show_modal().ok()));
    Effect::new(move || {
        if matches!(action.value().get(), Some(Ok(()))) {
            close.run(());
        }
    });
    let open = move |_| {
        action.clear();
        is_open.set(true);
    };
    let children = StoredValue::new(children);
    session().may_change().then(|| {
        view! {
            <button type="button" on:click=open>{label}</button>
            <Show when=move || is_open.get()>
                <dialog node_ref=dialog aria-label=title on:close=move |_| is_open.set(false)>
                    // With the focus here, a stray Enter confirms nothing.
                    <h2 tabindex="-1" autofocus>{title}</h2>
                    <Form action submit=confirm back=close>{children.read_value()()}</Form>
                </dialog>
            </Show>
        }
    })
}

/// `name` is what the API calls it, so that a refusal can mark it.
#[component]
pub fn Field(
    label: &'static str,
    name: &'static str,
    value: RwSignal<String>,
    #[prop(default = "text")] kind: &'static str,
    #[prop(optional)] inputmode: Option<&'static str>,
    #[prop(optional)] hint: Option<&'static str>,
    #[prop(optional)] required: bool,
) -> impl IntoView {
    let action = use_context::<Submit>();
    let is_invalid = move || {
        action
            .and_then(refusal_of)
            .is_some_and(|it| it.concerns(name))
    };
    let hint_id = hint.map(|_| format!("{name}-hint"));
    view! {
        <div class="field">
            <label>
                {label}
                <input
                    type=kind
                    inputmode=inputmode
                    required=required
                    autocomplete="off"
                    aria-invalid=move || is_invalid().to_string()
                    aria-describedby=hint_id.clone()
                    bind:value=value
                />
            </label>
            {hint.map(|hint| view! { <small id=hint_id>{hint}</small> })}
        </div>
    }
}

/// Each option is its value and its label.
#[component]
pub fn Choice(
    label: &'static str,
    value: RwSignal<String>,
    options: Vec<(String, String)>,
    #[prop(optional)] required: bool,
) -> impl IntoView {
    let option = move |(own, label): (String, String)| {
        view! { <option value=own.clone() prop:selected=move || value.get() == own>{label}</option> }
    };
    view! {
        <label class="field">
            {label}
            <select aria-label=label required=required on:change:target=move |event| value.set(event.target().value())>
                {options.into_iter().map(option).collect_view()}
            </select>
        </label>
    }
}

#[component]
pub fn CopyButton(text: String) -> impl IntoView {
    let label = RwSignal::new(t("Kopírovat", "Copy"));
    let copy = move |_| {
        let written = window().navigator().clipboard().write_text(&text);
        spawn_local(async move {
            label.try_set(match written.await {
                Ok(_) => t("Zkopírováno", "Copied"),
                Err(_) => t("Zkopírujte ručně", "Copy it by hand"),
            });
        });
    };
    view! { <button type="button" aria-live="polite" on:click=copy>{label}</button> }
}
