//! Labelled controls, each with its hint and its fault.

use shared::Field;

use super::Scene;
use super::blocks::{alert, group, maybe, text};
use crate::{node::Node, phrase::Phrase};

/// What is said under a control.
#[derive(Default)]
pub struct Remarks {
    pub hint: Option<Phrase>,
    pub warning: Option<String>,
    pub error: Option<String>,
}

impl Remarks {
    fn draw(self, scene: &Scene, field: Field) -> Node {
        let hint = self.hint.filter(|_| self.error.is_none());
        let parts = vec![
            maybe(hint.map(|hint| text("hint", scene.say(hint)))),
            maybe(self.warning.map(|words| alert("remark warning", &words))),
            maybe(
                self.error
                    .map(|words| fault(field.label(scene.locale), &words)),
            ),
        ];
        group("remarks", parts).with("id", &id(field, "-remarks"))
    }
}

/// The field's name is right above, so only a screen reader is told it again.
fn fault(label: &str, words: &str) -> Node {
    let name = [label, ": "].concat();
    let mut alert = alert("remark error", words.strip_prefix(&name).unwrap_or(words));
    alert.children.insert(0, text("unseen", &name));
    alert
}

/// One radio button or checkbox.
pub struct Choice<'a> {
    pub value: &'a str,
    pub checked: bool,
    pub label: Vec<Node>,
}

/// No `maxlength` and no number or date type: each of them drops typed text without a word.
pub fn text_field(scene: &Scene, field: Field, unit: Option<&str>, remarks: Remarks) -> Node {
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
    let label = Node::words("label", "", field.label(scene.locale)).with("for", field.as_str());
    let input = input(field, "text", scene.checkout.form.typed.get(field))
        .with("part", "input")
        .with("id", field.as_str())
        .with("inputmode", keyboard)
        .with("autocomplete", "off")
        .with(
            "autocapitalize",
            if is_code { "characters" } else { "sentences" },
        )
        .with("spellcheck", "false")
        .with("aria-describedby", &described_by)
        .with_if(is_required, "aria-required", "true")
        .with_if(remarks.error.is_some(), "aria-invalid", "true");
    let is_optional = !is_required && !Field::ADDRESS.contains(&field);
    let optional = is_optional.then(|| text("hint", scene.say(Phrase::Optional)));
    let unit = unit.map(|unit| text("unit", unit).with("id", &id(field, "-unit")));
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
    class: &str,
    legend: &str,
    choices: Vec<Choice>,
    remarks: Remarks,
) -> Node {
    let mut options = Vec::new();
    for choice in choices {
        options.push(option(field, "radio", choice));
    }
    let is_invalid = remarks.error.is_some();
    let legend = Node::words("legend", "", legend);
    let parts = vec![legend, group(class, options), remarks.draw(scene, field)];
    Node::element("fieldset", "", parts)
        .with("role", "radiogroup")
        .with("aria-describedby", &id(field, "-remarks"))
        .with_if(is_invalid, "aria-invalid", "true")
}

/// Unchecked, it leaves its field empty.
pub fn checkbox(scene: &Scene, field: Field, choice: Choice, remarks: Remarks) -> Node {
    let parts = vec![
        option(field, "checkbox", choice),
        remarks.draw(scene, field),
    ];
    group("field", parts)
}

fn option(field: Field, kind: &str, mut choice: Choice) -> Node {
    let input = input(field, kind, choice.value)
        .with_if(choice.checked, "checked", "")
        .with_if(
            kind == "checkbox",
            "aria-describedby",
            &id(field, "-remarks"),
        );
    choice.label.insert(0, input);
    Node::element("label", "option", choice.label)
}

fn input(field: Field, kind: &str, value: &str) -> Node {
    let input = Node::element("input", "", Vec::new()).with("type", kind);
    input.with("name", field.as_str()).with("value", value)
}

fn id(field: Field, suffix: &str) -> String {
    [field.as_str(), suffix].concat()
}
