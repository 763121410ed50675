//! The last screen before the bank: what will be sent, and Pay.

use shared::{Field, Status};

use super::actions::{self, MAIN};
use super::blocks::{Tone, date_moved, details, fixed_details, group, heading, maybe, notice};
use super::blocks::{nothing, status, step, text, total};
use super::{Scene, accounts, icon::Icon, transfer};
use crate::checkout::{Action, Activity};
use crate::node::Node;
use crate::phrase::Phrase;
use crate::summary::{self, Row};

pub fn screen(scene: &Scene) -> Node {
    let (checkout, payment, locale) = (scene.checkout, scene.payment, scene.locale);
    let is_review = !scene.layout.fields.is_empty();
    let title = is_review.then(|| {
        let edit = scene.button("quiet", Action::Edit, Phrase::Edit);
        let title = heading(checkout, "step", scene.say(Phrase::ReviewHeading));
        group("caption", vec![title, edit])
    });
    let warning = scene.layout.review.warnings.first();
    let warning = warning.filter(|warning| payment.open.contains(&warning.field));
    let warning = warning.map(|warning| warning.message(locale));
    let consent = payment.consent.as_ref();
    let details = details(scene, &rows(scene));
    // In a shop, Pay stays where the loader first painted it, however many details there are.
    let (above, below) = if checkout.page.hosted || is_review || payment.refund {
        (details, nothing())
    } else {
        let title = vec![
            text("", scene.say(Phrase::FormHeading)),
            Icon::Chevron.draw(),
        ];
        let title = Node::element("summary", "quiet", title);
        (
            nothing(),
            Node::element("details", "", vec![title, details]),
        )
    };
    let parts = vec![
        maybe(title),
        total(scene, !is_review, true),
        status("live", vec![maybe(awaited(scene))]),
        scene.notice_if(payment.refund, Tone::Info, Phrase::RefundText),
        above,
        date_moved(scene),
        notice(Tone::Warning, warning.as_deref()),
        maybe(consent.map(|consent| accounts::picker(scene, consent))),
        scene.notice_if(checkout.is_low_on_funds(), Tone::Warning, Phrase::LowFunds),
        notice(Tone::Error, checkout.problem().as_deref()),
        scene.notice_if(payment.transfer_chosen, Tone::Warning, Phrase::NotBoth),
        pay(scene),
        actions::assurance(scene),
        transfer::offer(scene),
        maybe(consent.map(|_| switch_login(scene))),
        below,
    ];
    step(Action::Pay, parts)
}

/// Stands in for a form that this page may not show.
pub fn elsewhere(scene: &Scene) -> Node {
    let parts = vec![
        total(scene, true, scene.is_fixed(Field::Amount)),
        fixed_details(scene),
        scene.notice_if(true, Tone::Info, Phrase::Elsewhere),
        notice(Tone::Error, scene.checkout.problem().as_deref()),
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

fn awaited(scene: &Scene) -> Option<Node> {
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

fn pay(scene: &Scene) -> Node {
    let checkout = scene.checkout;
    // The button keeps its place for as long as the browser may still leave by itself.
    if let Some(url) = &checkout.onward
        && checkout.activity != Activity::Leaving
    {
        let label = scene.say(Phrase::Onward);
        return actions::link(checkout, MAIN, url, label);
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
        actions::button(checkout, MAIN, Action::Pay, &label)
    }
}

fn switch_login(scene: &Scene) -> Node {
    if scene.payment.open.is_empty() {
        scene.link("quiet", "/start", scene.say(Phrase::SwitchLogin))
    } else {
        scene.button("quiet", Action::SwitchLogin, Phrase::SwitchLogin)
    }
}
