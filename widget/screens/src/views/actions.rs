//! Buttons and links. A busy one is not `disabled`, which would cost it the focus.

use leptos::prelude::*;

use super::blocks::{If, Status, Text, aria_flag, is_said, not};
use super::context::{Event, Scene, Ui, use_ui};
use super::icon::{Glyph, Icon};
use super::ways::WayLabel;
use crate::{Action, Activity, Phrase};

/// The class of the one main action on a screen.
pub const MAIN: &str = "main";
/// The class of a way to pay that stands beside the main one as its equal.
pub const PEER: &str = "peer";
pub const SECOND: &str = "second";

fn part(class: &str) -> Option<&'static str> {
    matches!(class, MAIN | PEER).then_some("button")
}

fn busy(ui: Ui) -> Signal<Option<String>> {
    aria_flag(ui.state(|it| it.activity != Activity::Idle))
}

fn note_id(class: &str, note: Signal<String>) -> Signal<Option<String>> {
    let id = format!("{class}-note");
    Signal::derive(move || is_given(note).then(|| id.clone()))
}

fn is_given(words: Signal<String>) -> bool {
    !words.get().is_empty()
}

#[component]
pub fn Button(
    class: &'static str,
    action: Action,
    label: Signal<String>,
    /// Whom it is for.
    #[prop(optional)]
    note: Signal<String>,
) -> impl IntoView {
    let ui = use_ui();
    let submits = matches!(action, Action::Continue | Action::Pay);
    let is_disclosure = action == Action::Disclose;
    view! {
        <button
            class=class
            part=part(class)
            type=ui.state(move |it| if submits || !it.is_live { "submit" } else { "button" }.to_owned())
            name="action"
            value=action.as_str()
            aria-disabled=busy(ui)
            aria-describedby=note_id(class, note)
            aria-expanded=ui.state(move |it| is_disclosure.then(|| it.form.disclosed.to_string()))
            on:click=move |_| {
                if !submits {
                    ui.send(Event::Act(action));
                }
            }
        >
            <WayLabel class label note />
            {is_disclosure.then(|| view! { <Glyph icon=Icon::Chevron /> })}
        </button>
    }
}

/// Every link leaves at the top level, because the bank forbids framing.
#[component]
pub fn Link(
    class: &'static str,
    url: Signal<String>,
    label: Signal<String>,
    #[prop(optional)] note: Signal<String>,
) -> impl IntoView {
    let ui = use_ui();
    view! {
        <If when=is_said(url)>
            <a
                class=class
                part=part(class)
                href=url
                target="_top"
                aria-disabled=busy(ui)
                aria-describedby=note_id(class, note)
                on:click=move |event| ui.send(Event::FollowLink(event))
            >
                <WayLabel class label note />
            </a>
        </If>
    }
}

/// A link while there is a `url`, and else a button.
#[component]
pub fn LinkOrButton(
    class: &'static str,
    url: Signal<String>,
    action: Action,
    label: Signal<String>,
    #[prop(optional)] note: Signal<String>,
) -> impl IntoView {
    view! {
        <Link class url label note />
        <If when=not(is_said(url))>
            <Button class action label note />
        </If>
    }
}

#[component]
pub fn BackToShop(class: &'static str) -> impl IntoView {
    let ui = use_ui();
    view! { <Link class url=ui.words(|it| it.checkout.return_url()) label=ui.say(Phrase::Back) /> }
}

/// For a payer who has mistyped an amount that is now in an order or a code.
#[component]
pub fn ChangeAmount() -> impl IntoView {
    let ui = use_ui();
    view! {
        <If when=ui.when(|it| it.payment.may_reopen && it.payment.may_collect)>
            <Button class="quiet" action=Action::Reopen label=ui.say(Phrase::ChangeAmount) />
        </If>
    }
}

/// The line under the main action, which also tells a screen reader that the press was taken.
#[component]
pub fn Assurance() -> impl IntoView {
    let ui = use_ui();
    view! {
        <Status class="assurance">
            <Glyph icon=Icon::Lock />
            <Text words=ui.scene(|it| it.checkout.say(assurance(it))) />
        </Status>
    }
}

fn assurance(scene: &Scene) -> Phrase {
    match scene.payment {
        _ if scene.checkout.activity == Activity::Sending => Phrase::Working,
        payment if payment.may_transfer => Phrase::AssuranceOfEither,
        payment if payment.consent.is_some() => Phrase::AssuranceLoggedIn,
        _ => Phrase::Assurance,
    }
}
