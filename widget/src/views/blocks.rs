//! The few shapes that screens are made of. Each distinct `view!` costs bytes, so they are shared.

use leptos::prelude::*;

use super::{Scene, icon::Icon};
use crate::checkout::{Action, Checkout};
use crate::phrase::Phrase;
use crate::summary::{self, Row};

#[derive(Clone, Copy)]
pub enum Tone {
    Info,
    Warning,
    Error,
}

pub fn nothing() -> AnyView {
    ().into_any()
}

pub fn maybe(part: Option<AnyView>) -> AnyView {
    part.unwrap_or_else(nothing)
}

pub fn group(class: &'static str, parts: Vec<AnyView>) -> AnyView {
    block(class, None, None, parts)
}

pub fn block(
    class: &'static str,
    id: Option<String>,
    role: Option<&'static str>,
    parts: Vec<AnyView>,
) -> AnyView {
    view! { <div class=class id=id role=role>{parts}</div> }.into_any()
}

pub fn text(class: &'static str, words: &str) -> AnyView {
    view! { <span class=class>{words.to_owned()}</span> }.into_any()
}

/// The screen's one heading, which takes the focus at each step.
pub fn heading(checkout: &Checkout, class: &'static str, words: &str) -> AnyView {
    let tag = if checkout.page.hosted { "h1" } else { "h2" };
    let heading = leptos::html::custom(tag).class(class).id("heading");
    heading.tabindex("-1").child(words.to_owned()).into_any()
}

/// A screen whose main button, or the Enter key, does `action`.
pub fn step(scene: &Scene, action: Action, parts: Vec<AnyView>) -> AnyView {
    let session = scene.session;
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        session.act(action);
    };
    view! { <form class="stack" novalidate on:submit=submit>{parts}</form> }.into_any()
}

pub fn notice(tone: Tone, words: Option<String>) -> AnyView {
    let (class, role, icon) = match tone {
        Tone::Info => ("notice", None, Icon::Info),
        Tone::Warning => ("notice warning", Some("alert"), Icon::Alert),
        Tone::Error => ("notice error", Some("alert"), Icon::Alert),
    };
    maybe(words.map(|words| block(class, None, role, vec![icon.draw(), text("", &words)])))
}

pub fn date_moved(scene: &Scene) -> AnyView {
    let day = summary::day(&scene.layout, scene.locale).filter(|_| scene.payment.date_moved);
    let words = day.map(|day| Phrase::DateMoved.with(&day, scene.locale));
    notice(Tone::Info, words)
}

/// Who asks for the money, and how much. The merchant is the heading where there is no other.
pub fn total(scene: &Scene, is_heading: bool, with_amount: bool) -> AnyView {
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
pub fn details(scene: &Scene, rows: Vec<Row>) -> AnyView {
    let row = |label: &'static str, value: String| {
        view! { <div><dt>{label}</dt><dd>{value}</dd></div> }.into_any()
    };
    let reference = scene.payment.reference.clone();
    let reference = reference.map(|reference| row(scene.say(Phrase::Reference), reference));
    let mut list = Vec::from_iter(reference);
    for each in rows {
        list.push(row(each.label, each.value));
    }
    view! { <dl>{list}</dl> }.into_any()
}
