//! The form for what the shop left open.

use shared::{ChargeBearer, Field, Kind, Priority};

use super::blocks::{
    Tone, fixed_details, group, heading, maybe, nothing, notice, step, text, total,
};
use super::inputs::{Choice, Remarks, checkbox, radios, text_field};
use super::{Scene, actions};
use crate::node::Node;
use crate::{checkout::Action, layout::Layout, phrase::Phrase};

pub fn screen(scene: &Scene) -> Node {
    let (layout, form) = (&scene.layout, &scene.checkout.form);

    let [common, rare] = Layout::SLOTS;
    let has_more = layout
        .fields
        .iter()
        .any(|field| layout.is_tucked_away(*field));
    let more = has_more.then(|| scene.button("more", Action::Disclose, Phrase::More));
    let rare = (form.disclosed || !has_more).then(|| fields(scene, rare));

    // A choice of the payer's can clash with a fixed field, which has no control to say so at.
    let mut errors = layout.validation.errors.iter().filter(|_| form.attempted);
    let clash = errors.find(|error| !layout.fields.contains(&error.field));
    let clash = clash.map(|error| error.message(scene.locale));

    let parts = vec![
        heading(scene.checkout, "step", scene.say(Phrase::FormHeading)),
        total(scene, false, scene.is_fixed(Field::Amount)),
        // In a shop they wait for the review, so that a short form fits the first paint.
        maybe((!scene.is_embedded()).then(|| fixed_details(scene))),
        fields(scene, common),
        maybe(more),
        maybe(rare),
        notice(
            Tone::Error,
            clash.or_else(|| scene.checkout.problem()).as_deref(),
        ),
        scene.button(actions::MAIN, Action::Continue, Phrase::Continue),
        actions::assurance(scene),
    ];
    step(Action::Continue, parts)
}

fn fields(scene: &Scene, slots: &[Field]) -> Node {
    let mut parts = Vec::new();
    for &field in slots {
        let is_shown = scene.layout.fields.contains(&field);
        if field == Field::Street {
            let title = text("", scene.say(Phrase::Address));
            let title = vec![title, text("hint", scene.say(Phrase::Optional))];
            parts.push(maybe(is_shown.then(|| group("caption section", title))));
        }
        parts.push(if is_shown {
            control(scene, field)
        } else {
            nothing()
        });
    }
    group("stack", parts)
}

fn control(scene: &Scene, field: Field) -> Node {
    let (layout, form, locale) = (&scene.layout, &scene.checkout.form, scene.locale);
    let remarks = Remarks {
        hint: hint(field, layout.kind),
        warning: form.warning(layout, field, locale),
        error: form.error(layout, field, locale),
    };
    let choice = |value, checked, phrase| Choice {
        value,
        checked,
        label: vec![text("", scene.say(phrase))],
    };
    let typed = form.typed.get(field);
    let label = field.label(locale);
    match field {
        Field::Kind => {
            let kinds = layout.kinds.iter();
            let kinds = kinds.map(|k| choice(k.as_str(), *k == layout.kind, Phrase::kind(*k)));
            radios(scene, field, "segments", label, kinds.collect(), remarks)
        }
        Field::ChargeBearer => {
            let chosen = ChargeBearer::from_name(typed).unwrap_or_default();
            let all = ChargeBearer::ALL.iter();
            let all = all.map(|b| choice(b.as_str(), *b == chosen, Phrase::charges(*b)));
            radios(scene, field, "cards", label, all.collect(), remarks)
        }
        Field::Priority => {
            let is_express = Priority::from_name(typed) == Some(Priority::Express);
            let choice = choice(Priority::Express.as_str(), is_express, Phrase::Express);
            checkbox(scene, field, choice, remarks)
        }
        Field::Amount => {
            let currency = layout.validation.clean.given(Field::Currency);
            text_field(scene, field, currency, remarks)
        }
        _ => text_field(scene, field, None, remarks),
    }
}

fn hint(field: Field, kind: Kind) -> Option<Phrase> {
    Some(match (field, kind) {
        (Field::Kind, Kind::Domestic) => Phrase::DomesticHint,
        (Field::Kind, Kind::Sepa) => Phrase::SepaHint,
        (Field::Kind, Kind::Foreign) => Phrase::ForeignHint,
        (Field::Account, Kind::Domestic) => Phrase::CzechAccountHint,
        (Field::Account, Kind::Sepa) => Phrase::IbanHint,
        (Field::Account, Kind::Foreign) => Phrase::ForeignAccountHint,
        (Field::Currency, _) => Phrase::CurrencyHint,
        (Field::Country, _) => Phrase::CountryHint,
        (Field::ExecutionDate, _) => Phrase::DateHint,
        (Field::Priority, _) => Phrase::ExpressHint,
        _ => return None,
    })
}
