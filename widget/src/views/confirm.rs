//! The last screen before the bank: what will be sent, and Pay.

use leptos::prelude::AnyView;
use shared::{Field, Status};

use super::actions::{self, MAIN};
use super::blocks::{Tone, block, date_moved, details, group, heading, maybe, notice};
use super::blocks::{step, text, total};
use super::{Scene, accounts, icon::Icon, transfer};
use crate::checkout::{Action, Activity};
use crate::phrase::Phrase;
use crate::summary::{self, Row};

pub fn screen(scene: &Scene) -> AnyView {
    let (checkout, payment, locale) = (scene.checkout, scene.payment, scene.locale);
    let is_review = !scene.layout.fields.is_empty();
    let title = is_review.then(|| {
        let edit = scene.button("quiet", Action::Edit, scene.say(Phrase::Edit));
        let title = heading(checkout, "step", scene.say(Phrase::ReviewHeading));
        group("caption", vec![title, edit])
    });
    let warning = scene.layout.review.warnings.first();
    let warning = warning.filter(|warning| payment.open.contains(&warning.field));
    let low_funds = checkout
        .is_low_on_funds()
        .then(|| scene.say(Phrase::LowFunds).to_owned());
    let consent = payment.consent.as_ref();
    let parts = vec![
        maybe(title),
        total(scene, !is_review, true),
        block("live", None, Some("status"), vec![maybe(awaited(scene))]),
        notice(
            Tone::Info,
            payment
                .refund
                .then(|| scene.say(Phrase::RefundText).to_owned()),
        ),
        details(scene, rows(scene)),
        date_moved(scene),
        notice(
            Tone::Warning,
            warning.map(|warning| warning.message(locale)),
        ),
        maybe(consent.map(|consent| accounts::picker(scene, consent))),
        notice(Tone::Warning, low_funds),
        notice(Tone::Error, checkout.problem()),
        transfer::not_both(scene),
        pay(scene),
        actions::assurance(scene),
        transfer::offer(scene),
        maybe(consent.map(|_| switch_login(scene))),
    ];
    step(scene, Action::Pay, parts)
}

/// Stands in for a form that this page may not show.
pub fn elsewhere(scene: &Scene) -> AnyView {
    let is_fixed = |field| !scene.payment.open.contains(&field);
    let mut fixed = summary::rows(&scene.layout, scene.locale);
    fixed.retain(|row| is_fixed(row.field));
    let parts = vec![
        total(scene, true, is_fixed(Field::Amount)),
        details(scene, fixed),
        notice(Tone::Info, Some(scene.say(Phrase::Elsewhere).to_owned())),
        notice(Tone::Error, scene.checkout.problem()),
        scene.link(MAIN, "", scene.say(Phrase::OpenPage)),
        actions::assurance(scene),
        transfer::offer(scene),
    ];
    group("stack", parts)
}

fn rows(scene: &Scene) -> Vec<Row> {
    let mut rows = summary::rows(&scene.layout, scene.locale);
    let field = Field::ExecutionDate;
    if rows.iter().all(|row| row.field != field) {
        rows.push(Row {
            field,
            label: field.label(scene.locale),
            value: scene.say(Phrase::Today).to_owned(),
        });
    }
    rows
}

fn awaited(scene: &Scene) -> Option<AnyView> {
    let payment = scene.payment;
    // Low funds stop the payer before the signing page, though the order is already made.
    let was_stopped =
        payment.failure.is_some() || payment.consent.as_ref().is_some_and(|c| c.low_funds);
    let is_awaited = payment.status == Status::Authorizing && !was_stopped;
    is_awaited.then(|| {
        let lines = vec![
            text("name", scene.say(Phrase::Awaited)),
            text("", scene.say(Phrase::AwaitedText)),
        ];
        group("notice", vec![Icon::Clock.draw(), group("lines", lines)])
    })
}

fn pay(scene: &Scene) -> AnyView {
    let checkout = scene.checkout;
    // The button keeps its place for as long as the browser may still leave by itself.
    if let Some(url) = &checkout.onward
        && checkout.activity != Activity::Leaving
    {
        let label = scene.say(Phrase::Onward);
        return actions::link(scene.session, checkout, MAIN, url.clone(), label);
    }
    let phrase = if checkout.is_low_on_funds() {
        Phrase::PayAnyway
    } else {
        Phrase::Pay
    };
    let amount = summary::amount(&scene.layout, scene.locale).unwrap_or_default();
    let label = checkout.fitting(phrase).with(&amount, scene.locale);
    if scene.payment.open.is_empty() && scene.payment.consent.is_none() {
        scene.link(MAIN, "/start", &label)
    } else {
        scene.button(MAIN, Action::Pay, &label)
    }
}

fn switch_login(scene: &Scene) -> AnyView {
    let label = scene.say(Phrase::SwitchLogin);
    if scene.payment.open.is_empty() {
        scene.link("quiet", "/start", label)
    } else {
        scene.button("quiet", Action::SwitchLogin, label)
    }
}
