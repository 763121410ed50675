//! The form for what the shop left open.

use leptos::prelude::*;
use shared::{ChargeBearer, Field, Kind, Priority};

use super::actions::{Assurance, Button, MAIN};
use super::blocks::{Alert, ERROR, Heading, If, Step, Text};
use super::context::{Scene, use_ui};
use super::details::{Details, Rows, Total};
use super::inputs::{Choice, RadioGroup, Remarks, SelectField, TextField};
use super::notices::Warning;
use crate::layout::Layout;
use crate::{Action, Phrase};

#[component]
pub fn FormScreen() -> impl IntoView {
    let ui = use_ui();
    let [common, rare] = Layout::SLOTS;
    view! {
        <Step action=Action::Continue>
            <Heading class="step" words=ui.say(Phrase::FormHeading) />
            <Total />
            <Warning />
            // In a shop they wait for the review, so that a short form fits the first paint.
            {ui.is_hosted().then(|| view! { <Details rows=Rows::Fixed /> })}
            <Fields slots=common />
            <If when=ui.when(has_more)>
                <Button class="more" action=Action::Disclose label=ui.say(Phrase::More) />
            </If>
            <If when=ui.when(|it| it.checkout.form.disclosed || !has_more(it))>
                <Fields slots=rare />
            </If>
            <div class="actions">
                <Alert class=ERROR words=ui.words(problem) />
                <Button class=MAIN action=Action::Continue label=ui.say(Phrase::Continue) />
            </div>
            <Assurance />
        </Step>
    }
}

fn has_more(scene: &Scene) -> bool {
    scene
        .layout
        .fields
        .iter()
        .any(|it| scene.layout.is_tucked_away(*it))
}

/// A choice of the payer's can clash with a fixed field, which has no control to say so at.
fn problem(scene: &Scene) -> Option<String> {
    let mut errors = scene.layout.validation.errors.iter();
    let clash = errors.find(|it| !scene.layout.fields.contains(&it.field));
    let clash = clash.filter(|_| scene.checkout.form.attempted);
    clash
        .map(|it| it.message(scene.locale))
        .or_else(|| scene.checkout.problem())
}

#[component]
fn Fields(slots: &'static [Field]) -> impl IntoView {
    let ui = use_ui();
    let slot = move |&field: &Field| {
        view! {
            <If when=ui.when(move |it| it.layout.fields.contains(&field))>
                <Control field />
            </If>
        }
        .into_any()
    };
    view! { <div class="stack">{slots.iter().map(slot).collect_view()}</div> }
}

#[component]
fn Control(field: Field) -> impl IntoView {
    let ui = use_ui();
    match field {
        Field::Kind => view! { <KindChoice /> }.into_any(),
        Field::ChargeBearer => view! { <ChargesChoice /> }.into_any(),
        Field::Priority => view! { <ExpressChoice /> }.into_any(),
        Field::Currency | Field::Country => view! { <SelectField field /> }.into_any(),
        Field::Account => {
            let switch = ui.words(|it| {
                let kind = it.layout.fitting_kind()?;
                let is_sepa = kind == Kind::Sepa;
                Some(it.checkout.say(if is_sepa {
                    Phrase::UseSepa
                } else {
                    Phrase::UseForeign
                }))
            });
            view! {
                <TextField field />
                <If when=super::blocks::is_said(switch)>
                    <Button class="more" action=Action::SwitchKind label=switch />
                </If>
            }
            .into_any()
        }
        Field::Street => view! {
            <div class="caption section">
                <Text words=ui.say(Phrase::Address) />
                <Text class="hint" words=ui.say(Phrase::Optional) />
            </div>
            <TextField field />
        }
        .into_any(),
        _ => view! { <TextField field /> }.into_any(),
    }
}

#[component]
fn KindChoice() -> impl IntoView {
    let (ui, field) = (use_ui(), Field::Kind);
    let choice = move |&kind: &Kind| {
        view! {
            <If when=ui.when(move |it| it.layout.kinds.contains(&kind))>
                <Choice
                    field
                    value=kind.as_str().to_owned()
                    is_checked=ui.when(move |it| it.layout.kind == kind)
                >
                    <Text words=ui.say(Phrase::kind(kind)) />
                </Choice>
            </If>
        }
        .into_any()
    };
    view! {
        <RadioGroup field class="segments" legend=ui.label(field)>
            {Kind::ALL.iter().map(choice).collect_view()}
        </RadioGroup>
    }
}

#[component]
fn ChargesChoice() -> impl IntoView {
    let (ui, field) = (use_ui(), Field::ChargeBearer);
    let choice = move |&bearer: &ChargeBearer| {
        let is_checked = ui.state(move |it| {
            ChargeBearer::from_name(it.form.typed.get(field)).unwrap_or_default() == bearer
        });
        view! {
            <Choice field value=bearer.as_str().to_owned() is_checked>
                <Text words=ui.say(Phrase::charges(bearer)) />
            </Choice>
        }
        .into_any()
    };
    view! {
        <RadioGroup field class="cards" legend=ui.label(field)>
            {ChargeBearer::ALL.iter().map(choice).collect_view()}
        </RadioGroup>
    }
}

#[component]
fn ExpressChoice() -> impl IntoView {
    let (ui, field) = (use_ui(), Field::Priority);
    let is_checked = ui
        .state(move |it| Priority::from_name(it.form.typed.get(field)) == Some(Priority::Express));
    view! {
        <div class="field">
            <Choice field kind="checkbox" value=Priority::Express.as_str().to_owned() is_checked>
                <Text words=ui.say(Phrase::Express) />
            </Choice>
            <Remarks field />
        </div>
    }
}
