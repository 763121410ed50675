//! The few shapes that screens are made of.

use shared::Field;

use super::{Scene, icon::Icon};
use crate::checkout::{Action, Checkout};
use crate::node::Node;
use crate::phrase::{Phrase, tied};
use crate::summary::{self, Row};

#[derive(Clone, Copy)]
pub enum Tone {
    Info,
    Warning,
    Error,
}

pub fn nothing() -> Node {
    Node::default()
}

pub fn maybe(part: Option<Node>) -> Node {
    part.unwrap_or_default()
}

pub fn group(class: &str, parts: Vec<Node>) -> Node {
    Node::element("div", class, parts)
}

/// Words to read. A value that may be copied takes `Node::words`, which leaves its spaces alone.
pub fn text(class: &str, words: &str) -> Node {
    Node::words("span", class, &tied(words))
}

/// A live region. It must be in the page before its words are, or they are not announced.
pub fn status(class: &str, parts: Vec<Node>) -> Node {
    group(class, parts).with("role", "status")
}

/// One path on a square.
pub fn picture(class: &str, size: &str, path: &str) -> Node {
    let path = Node::element("path", "", Vec::new()).with("d", path);
    Node::element("svg", class, vec![path]).with("viewBox", &["0 0 ", size, " ", size].concat())
}

/// The screen's one heading, which takes the focus at each step.
pub fn heading(checkout: &Checkout, class: &str, words: &str) -> Node {
    let tag = if checkout.page.hosted { "h1" } else { "h2" };
    Node::words(tag, class, &tied(words))
        .with("id", "heading")
        .with("tabindex", "-1")
}

/// A screen whose main button, or the Enter key, does `action`.
pub fn step(action: Action, parts: Vec<Node>) -> Node {
    let form = Node::element("form", "stack", parts).with("novalidate", "");
    form.with("data-action", action.as_str())
}

pub fn notice(tone: Tone, words: Option<&str>) -> Node {
    let Some(words) = words else { return nothing() };
    match tone {
        Tone::Info => group("notice", vec![Icon::Info.draw(), text("", words)]),
        Tone::Warning => alert("notice warning", words),
        Tone::Error => alert("notice error", words),
    }
}

pub fn alert(class: &str, words: &str) -> Node {
    group(class, vec![Icon::Alert.draw(), text("", words)]).with("role", "alert")
}

impl Scene<'_> {
    pub(super) fn notice_if(&self, applies: bool, tone: Tone, phrase: Phrase) -> Node {
        notice(tone, applies.then_some(self.say(phrase)))
    }
}

pub fn date_moved(scene: &Scene) -> Node {
    let day = summary::day(&scene.layout, scene.locale).filter(|_| scene.payment.date_moved);
    let words = day.map(|day| Phrase::DateMoved.with(&day, scene.locale));
    notice(Tone::Info, words.as_deref())
}

/// Who asks for the money, and how much. The merchant is the heading where there is no other.
pub fn total(scene: &Scene, is_heading: bool, with_amount: bool) -> Node {
    let merchant = if is_heading {
        heading(scene.checkout, "merchant", &scene.payment.merchant)
    } else {
        text("merchant", &scene.payment.merchant)
    };
    let amount = summary::amount(&scene.layout, scene.locale).filter(|_| with_amount);
    let amount = amount.map(|amount| {
        let class = if amount.len() > 17 {
            "amount long"
        } else {
            "amount"
        };
        text(class, &amount)
    });
    group("total", vec![merchant, maybe(amount)])
}

/// The details, after the shop's own reference.
pub fn details(scene: &Scene, rows: &[Row]) -> Node {
    let row = |label, value| {
        group(
            "",
            vec![Node::words("dt", "", label), Node::words("dd", "", value)],
        )
    };
    let mut list = Vec::new();
    if let Some(reference) = &scene.payment.reference {
        list.push(row(scene.say(Phrase::Reference), reference));
    }
    for each in rows {
        // The merchant is named right above.
        if each.field != Field::Name || each.value != scene.payment.merchant || scene.payment.refund
        {
            list.push(row(each.label, &each.value));
        }
    }
    Node::element("dl", "", list)
}

/// The details that the shop fixed, beside a form for the rest.
pub fn fixed_details(scene: &Scene) -> Node {
    let mut rows = summary::rows(&scene.layout, scene.locale);
    rows.retain(|row| scene.is_fixed(row.field));
    details(scene, &rows)
}

/// Details that wait for a press, so that the card keeps the height of its first paint.
pub fn folded(scene: &Scene, details: Node) -> Node {
    let title = vec![
        text("", scene.say(Phrase::FormHeading)),
        Icon::Chevron.draw(),
    ];
    let title = Node::element("summary", "quiet", title);
    Node::element("details", "", vec![title, details])
}
