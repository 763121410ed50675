//! Who is paid, how much, and the rest of a payment's details.

use leptos::prelude::*;
use shared::{Field, date, without_direction_marks};

use super::blocks::{Heading, If, Notice, Text, is_said};
use super::context::{Scene, use_ui};
use super::icon::{Glyph, Icon};
use crate::{Phrase, Screen, summary};

/// Which of the details a list has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    All,
    /// Those that the shop fixed, beside a form for the rest.
    Fixed,
    /// All, and a payment with no date is said to leave today.
    ToSend,
}

/// Who gets the money, and how much.
#[component]
pub fn Total(
    /// For a screen that has no other heading.
    #[prop(optional)]
    is_heading: bool,
) -> impl IntoView {
    let ui = use_ui();
    let (payee, amount) = (ui.scene(payee), ui.words(amount));
    let later = ui.say_if(Phrase::AmountLater, |it| {
        it.checkout.screen() == Some(Screen::Elsewhere) && !it.is_fixed(Field::Amount)
    });
    view! {
        <div class=Signal::derive(move || summary::total_class(&amount.get()).to_owned())>
            {if is_heading {
                view! { <Heading class="merchant" words=payee /> }.into_any()
            } else {
                view! { <Text class="merchant" words=payee /> }.into_any()
            }}
            <Text class="amount" words=amount />
            <Text class="later" words=later />
        </div>
    }
}

/// Money that goes where the payer says must not look as if it went to the merchant.
fn payee(scene: &Scene) -> String {
    let detail = |field| summary::value(scene.layout, field, scene.locale);
    let is_named = scene.payment.free_recipient && scene.checkout.screen() != Some(Screen::Form);
    let recipient = is_named.then(|| detail(Field::Name).or_else(|| detail(Field::Account)));
    let payee = recipient.flatten();
    without_direction_marks(payee.as_ref().unwrap_or(&scene.payment.merchant))
}

fn amount(scene: &Scene) -> Option<String> {
    let is_asked_for = matches!(
        scene.checkout.screen(),
        Some(Screen::Form | Screen::Elsewhere | Screen::DatePassed)
    );
    summary::amount(scene.layout, scene.locale)
        .filter(|_| scene.is_fixed(Field::Amount) || !is_asked_for)
}

#[component]
pub fn Details(rows: Rows) -> impl IntoView {
    let ui = use_ui();
    let reference = ui.words(|it| it.payment.reference.as_deref().map(without_direction_marks));
    let row = |field| {
        let label = ui.state(move |it| summary::short_label(field, it.locale()).to_owned());
        view! { <Row label value=ui.words(move |it| value(it, field, rows)) /> }.into_any()
    };
    let order_id = ui.words(|it| it.checkout.outcome().and(it.payment.order_id.clone()));
    let has_order = is_said(order_id);
    view! {
        <dl>
            <Row label=ui.scene(reference_label) value=reference />
            <Row label=ui.say(Phrase::DueDate) value=ui.words(due_date) />
            {summary::ROWS.into_iter().map(row).collect_view()}
            // PSD2's article 46 asks for these once a payment has been initiated.
            <If when=has_order>
                <Row label=ui.say(Phrase::OrderId) value=order_id />
                <Row
                    label=ui.say(Phrase::Provider)
                    value=ui.words(|it| Some(it.payment.provider.as_ref()?.name.clone()))
                />
                <Row label=ui.say(Phrase::Fee) value=ui.say(Phrase::NoFee) />
            </If>
        </dl>
    }
}

fn reference_label(scene: &Scene) -> String {
    scene.checkout.say(Phrase::reference(scene.payment.invoice))
}

fn due_date(scene: &Scene) -> Option<String> {
    let day = date::parse(scene.payment.due_date.as_ref()?).ok()?;
    Some(date::local(day, scene.locale))
}

fn value(scene: &Scene, field: Field, rows: Rows) -> Option<String> {
    let value = summary::value(scene.layout, field, scene.locale);
    let is_named_above = field == Field::Name && value == Some(payee(scene));
    match rows {
        _ if is_named_above && !scene.payment.refund && !scene.payment.free_recipient => None,
        Rows::Fixed if !scene.is_fixed(field) => None,
        Rows::ToSend if field == Field::ExecutionDate => {
            value.or_else(|| Some(scene.checkout.say(Phrase::Today)))
        }
        _ => value,
    }
}

/// One line of a `dl`, or nothing if it has no value.
#[component]
pub fn Row(label: Signal<String>, value: Signal<String>) -> impl IntoView {
    view! {
        <If when=is_said(value)>
            <div>
                <dt>{label}</dt>
                <dd>{value}</dd>
            </div>
        </If>
    }
}

/// Details that wait for a press, so that they push nothing out of sight.
#[component]
pub fn FoldedDetails(rows: Rows) -> impl IntoView {
    view! {
        <details class="folded">
            <summary class="quiet">
                <Text words=use_ui().say(Phrase::FormHeading) />
                <Glyph icon=Icon::Chevron />
            </summary>
            <Details rows />
        </details>
    }
}

#[component]
pub fn DateMoved() -> impl IntoView {
    let words = use_ui().words(|it| {
        let day = summary::day(it.layout, it.locale).filter(|_| it.payment.date_moved)?;
        Some(it.say_with(Phrase::DateMoved, &day))
    });
    view! { <Notice words /> }
}
