//! Draws a checkout. A new screen is a variant of `Screen`, a file here and an arm in [`widget`].
//!
//! Every part is an `AnyView` and lists are matched up by position, so a part that is absent
//! leaves [`nothing`] in its place: its neighbours then keep their elements and their focus.

mod accounts;
mod actions;
mod blocks;
mod confirm;
mod focus;
mod form;
mod icon;
mod inputs;
mod outcome;
mod transfer;

use leptos::prelude::*;
use shared::Locale;
use shared::payer::View as Payment;

pub use self::blocks::nothing;
use self::blocks::{group, maybe, text};
pub use self::focus::{fill_inputs, has_focus, move_focus};
use self::icon::Icon;
use crate::checkout::Checkout;
use crate::{layout::Layout, phrase::Phrase, screen::Screen, session::Session};

/// What every screen of a loaded payment draws from.
struct Scene<'a> {
    session: Session,
    checkout: &'a Checkout,
    payment: &'a Payment,
    layout: Layout,
    locale: Locale,
}

impl Scene<'_> {
    fn say(&self, phrase: Phrase) -> &'static str {
        phrase.text(self.locale)
    }
}

pub fn widget(session: Session, checkout: &Checkout) -> AnyView {
    let Some(screen) = checkout.screen() else {
        return nothing();
    };
    let locale = checkout.locale();
    let scene = checkout.view.as_ref().map(|payment| Scene {
        session,
        checkout,
        payment,
        layout: Layout::of(payment, &checkout.form.typed),
        locale,
    });
    let verdict = match screen {
        Screen::Outcome(outcome) => outcome::verdict(checkout, scene.as_ref(), outcome),
        _ => nothing(),
    };
    let body = match (&scene, screen) {
        (Some(scene), Screen::Form) => form::screen(scene),
        (Some(scene), Screen::Confirm) => confirm::screen(scene),
        (Some(scene), Screen::Transfer) => transfer::screen(scene),
        (Some(scene), Screen::Elsewhere) => confirm::elsewhere(scene),
        (Some(scene), Screen::Outcome(outcome)) => outcome::receipt(scene, outcome),
        (None, _) => outcome::recovery(session, checkout),
    };
    let is_outcome = matches!(screen, Screen::Outcome(_));
    let back = scene.as_ref().filter(|_| !is_outcome);
    let back = maybe(back.and_then(|scene| actions::back(scene, "quiet back")));
    let title = checkout.fitting(Phrase::Title).text(locale);
    let masthead = group("masthead", vec![Icon::Bank.draw(), text("", title)]);
    // The live region is always there, so that a result which a poll brings is announced.
    view! {
        <div class="card" part="card" role="group" aria-label=title lang=locale.as_str()>
            {masthead}
            <div role="status">{verdict}</div>
            {body}
            {back}
        </div>
    }
    .into_any()
}
