//! Labelled controls, each with its hint and its fault.

use leptos::prelude::*;
use shared::Field;
use web_sys::{Event, HtmlInputElement};

use super::blocks::{block, group, maybe, text};
use super::{Scene, icon::Icon};
use crate::phrase::Phrase;

/// What is said under a control.
#[derive(Default)]
pub struct Remarks {
    pub hint: Option<Phrase>,
    pub warning: Option<String>,
    pub error: Option<String>,
}

impl Remarks {
    fn invalid(&self) -> Option<&'static str> {
        self.error.as_ref().map(|_| "true")
    }

    fn draw(self, scene: &Scene, field: Field) -> AnyView {
        let alert = |class, words: Option<String>| {
            let parts = words.map(|words| vec![Icon::Alert.draw(), text("", &words)]);
            maybe(parts.map(|parts| block(class, None, Some("alert"), parts)))
        };
        let hint = self.hint.filter(|_| self.error.is_none());
        let parts = vec![
            maybe(hint.map(|hint| text("hint", scene.say(hint)))),
            alert("remark warning", self.warning),
            alert("remark error", self.error),
        ];
        block("remarks", Some(id(field, "-remarks")), None, parts)
    }
}

/// One radio button or checkbox.
pub struct Choice<'a> {
    pub value: &'a str,
    pub checked: bool,
    pub label: Vec<AnyView>,
}

/// No `maxlength` and no number or date type: each of them drops typed text without a word.
pub fn text_field(scene: &Scene, field: Field, unit: Option<&str>, remarks: Remarks) -> AnyView {
    let session = scene.session;
    let is_required = matches!(
        field,
        Field::Amount
            | Field::Currency
            | Field::Account
            | Field::Name
            | Field::Bic
            | Field::DebtorAccount
    );
    let is_code = matches!(
        field,
        Field::Currency | Field::Account | Field::Bic | Field::Country | Field::DebtorAccount
    );
    // An account number needs a slash, a dash or letters, which number pads lack.
    let keyboard = match field {
        Field::Amount => "decimal",
        _ if Field::SYMBOLS.contains(&field) => "numeric",
        _ => "text",
    };
    let described_by = match unit {
        Some(_) => [&id(field, "-unit "), id(field, "-remarks").as_str()].concat(),
        None => id(field, "-remarks"),
    };
    let edit = move |event: Event| {
        let text = event_target::<HtmlInputElement>(&event).value();
        session.change(&|checkout| checkout.edit(field, &text));
    };
    let label = view! { <label for=id(field, "")>{field.label(scene.locale)}</label> }.into_any();
    let input = view! {
        <input
            type="text"
            part="input"
            id=id(field, "")
            name=field.as_str()
            inputmode=keyboard
            autocomplete="off"
            autocapitalize=if is_code { "characters" } else { "sentences" }
            spellcheck="false"
            aria-required=is_required.then_some("true")
            aria-invalid=remarks.invalid()
            aria-describedby=described_by
            on:input=edit
            on:blur=move |_| session.leave_field(field)
        />
    }
    .into_any();
    let is_optional = !is_required && !Field::ADDRESS.contains(&field);
    let optional = is_optional.then(|| text("hint", scene.say(Phrase::Optional)));
    let unit = unit.map(|unit| block("unit", Some(id(field, "-unit")), None, vec![text("", unit)]));
    let parts = vec![
        group("caption", vec![label, maybe(optional)]),
        group("control", vec![input, maybe(unit)]),
        remarks.draw(scene, field),
    ];
    group("field", parts)
}

pub fn radios(
    scene: &Scene,
    field: Field,
    class: &'static str,
    legend: &'static str,
    choices: Vec<Choice>,
    remarks: Remarks,
) -> AnyView {
    let mut options = Vec::new();
    for choice in choices {
        options.push(option(scene, field, "radio", choice));
    }
    let invalid = remarks.invalid();
    let parts = vec![group(class, options), remarks.draw(scene, field)];
    view! {
        <fieldset role="radiogroup" aria-invalid=invalid aria-describedby=id(field, "-remarks")>
            <legend>{legend}</legend>
            {parts}
        </fieldset>
    }
    .into_any()
}

/// `choice.value` is what the field becomes at the next click.
pub fn checkbox(scene: &Scene, field: Field, choice: Choice, remarks: Remarks) -> AnyView {
    let parts = vec![
        option(scene, field, "checkbox", choice),
        remarks.draw(scene, field),
    ];
    group("field", parts)
}

fn option(scene: &Scene, field: Field, kind: &'static str, choice: Choice) -> AnyView {
    let (session, value) = (scene.session, choice.value.to_owned());
    let choose = move |_: Event| session.change(&|checkout| checkout.edit(field, &value));
    view! {
        <label class="option">
            <input
                type=kind
                name=field.as_str()
                aria-describedby=(kind == "checkbox").then(|| id(field, "-remarks"))
                prop:checked=choice.checked
                on:change=choose
            />
            {choice.label}
        </label>
    }
    .into_any()
}

fn id(field: Field, suffix: &str) -> String {
    [field.as_str(), suffix].concat()
}
