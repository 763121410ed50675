//! Buttons and links.

use leptos::prelude::*;
use web_sys::MouseEvent;

use super::blocks::{block, maybe, text};
use super::{Scene, icon::Icon};
use crate::checkout::{Action, Activity, Checkout};
use crate::{phrase::Phrase, session::Session};

/// The class of the one main action on a screen.
pub const MAIN: &str = "main";

/// A busy button is not `disabled`, which would cost it the focus.
pub fn button(
    session: Session,
    checkout: &Checkout,
    class: &'static str,
    action: Action,
    label: &str,
) -> AnyView {
    let submits = matches!(action, Action::Continue | Action::Pay);
    let is_disclosure = action == Action::Disclose;
    let expanded = if checkout.form.disclosed {
        "true"
    } else {
        "false"
    };
    let content = vec![
        text("", label),
        maybe(is_disclosure.then(|| Icon::Chevron.draw())),
    ];
    let click = move |_: MouseEvent| {
        if !submits {
            session.act(action);
        }
    };
    view! {
        <button
            type=if submits { "submit" } else { "button" }
            class=class
            part=part(class)
            aria-disabled=busy(checkout)
            aria-expanded=is_disclosure.then_some(expanded)
            on:click=click
        >
            {content}
        </button>
    }
    .into_any()
}

/// Every link leaves at the top level, because the bank forbids framing.
pub fn link(
    session: Session,
    checkout: &Checkout,
    class: &'static str,
    url: String,
    label: &str,
) -> AnyView {
    let click = move |event: MouseEvent| {
        let opens_elsewhere = event.ctrl_key() || event.meta_key() || event.shift_key();
        if !opens_elsewhere && !session.follow_link() {
            event.prevent_default();
        }
    };
    let label = text("", label);
    view! {
        <a
            href=url
            target="_top"
            class=class
            part=part(class)
            aria-disabled=busy(checkout)
            on:click=click
        >
            {label}
        </a>
    }
    .into_any()
}

impl Scene<'_> {
    pub(super) fn button(&self, class: &'static str, action: Action, label: &str) -> AnyView {
        button(self.session, self.checkout, class, action, label)
    }

    /// A link to one of the payment's routes.
    pub(super) fn link(&self, class: &'static str, route: &str, label: &str) -> AnyView {
        let url = self.checkout.page.url(route, self.locale);
        link(self.session, self.checkout, class, url, label)
    }
}

pub fn back(scene: &Scene, class: &'static str) -> Option<AnyView> {
    let page = &scene.checkout.page;
    let url = scene.payment.return_url.as_ref().filter(|_| page.hosted)?;
    let label = Phrase::Back.with(&scene.payment.merchant, scene.locale);
    let url = page.destination(url)?;
    Some(link(scene.session, scene.checkout, class, url, &label))
}

/// The line under Pay, which also tells a screen reader that the press was taken.
pub fn assurance(scene: &Scene) -> AnyView {
    let phrase = match scene.payment.consent {
        _ if scene.checkout.activity == Activity::Sending => Phrase::Working,
        Some(_) => Phrase::AssuranceLoggedIn,
        None => Phrase::Assurance,
    };
    let parts = vec![Icon::Lock.draw(), text("", scene.say(phrase))];
    block("assurance", None, Some("status"), parts)
}

fn part(class: &str) -> Option<&'static str> {
    (class == MAIN).then_some("button")
}

fn busy(checkout: &Checkout) -> Option<&'static str> {
    (checkout.activity != Activity::Idle).then_some("true")
}
