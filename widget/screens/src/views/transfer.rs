//! Paying from another bank: the code to scan, the details to copy, and what to expect. On a phone,
//! the code and Save fit the first screen.

use leptos::prelude::*;
use shared::payer::{Instructions, Qr, StatementReading};
use shared::{Field, Kind, Status as PaymentStatus, date};

use super::actions::{Button, MAIN, SECOND};
use super::blocks::{Alert, Heading, If, Status, Step, Text, WARNING, is_said, not};
use super::context::{Event, Scene, use_ui};
use super::details::Total;
use super::icon::{Glyph, Icon};
use crate::screen::{is_overdue, received};
use crate::transfer::{self, Detail};
use crate::{Action, Copying, Phrase, summary};

#[component]
pub fn TransferScreen() -> impl IntoView {
    let ui = use_ui();
    let has_code = ui.when(|it| qr(it).is_some());
    let lead = ui.scene(|it| {
        it.checkout
            .say(qr(it).map_or(Phrase::CopyThese, |_| Phrase::OrCopy))
    });
    let may_pay_here =
        ui.when(|it| it.payment.payable && !it.payment.transfers_only && !is_overdue(it.payment));
    let arrived = ui.words(partly_paid);
    view! {
        <Step action=Action::PayHere class="stack transfer">
            <Heading class="step" words=ui.say(Phrase::Transfer) />
            <If when=is_said(arrived)>
                <Status class="notice">
                    <Glyph icon=Icon::Check />
                    <Text words=arrived />
                </Status>
            </If>
            <EarlierOrder />
            <Total />
            <If when=has_code>
                <Code />
            </If>
            <div class="waiting">
                <Glyph icon=Icon::Clock />
                <Text words=ui.say(Phrase::Waiting) />
            </div>
            <Text class="lead" words=lead />
            <CopyList />
            <div class="notice">
                <Glyph icon=Icon::Info />
                <div class="lines apart">
                    <Text class="name" words=ui.scene(|it| it.checkout.say(exactly(it))) />
                    <Text words=ui.scene(|it| it.checkout.say(arrival(it))) />
                    <Text words=ui.words(until) />
                </div>
            </div>
            <If when=may_pay_here>
                <Button class="quiet" action=Action::PayHere label=ui.say(Phrase::PayHere) />
            </If>
        </Step>
    }
}

/// An order from the time with a bank may have been signed since, and nobody can ask.
#[component]
pub fn EarlierOrder() -> impl IntoView {
    let words = use_ui().say_if(Phrase::UnseenText, |it| {
        it.payment.transfers_only && it.payment.status == PaymentStatus::Authorizing
    });
    view! { <Alert class=WARNING words /> }
}

#[component]
fn Code() -> impl IntoView {
    let ui = use_ui();
    let square = ui.words(|it| {
        let size = qr(it)?.size;
        Some(format!("0 0 {size} {size}"))
    });
    view! {
        <div class="code">
            <svg class="qr" role="img" viewBox=square aria-label=ui.scene(|it| it.checkout.say(code_name(it)))>
                <path d=ui.words(|it| Some(qr(it)?.path.clone())) />
            </svg>
            <div class="pair">
                <a class=MAIN part="button" href=ui.state(|it| it.page.saved_qr(it.locale())) download="">
                    {ui.say(Phrase::Save)}
                </a>
                <If when=ui.state(|it| it.page.may_share)>
                    <Button class=SECOND action=Action::Share label=ui.say(Phrase::Share) />
                </If>
            </div>
            <Text class="hint" words=ui.say(Phrase::Scan) />
        </div>
    }
}

#[component]
fn CopyList() -> impl IntoView {
    let said = use_ui().words(|it| match it.checkout.copying? {
        Copying::Done(field) => Some(it.say_with(Phrase::InClipboard, detail(it, field)?.label)),
        Copying::Refused(_) => None,
    });
    let row = |field| view! { <CopyRow field /> }.into_any();
    view! {
        <div>
            <dl class="copyable">{transfer::FIELDS.into_iter().map(row).collect_view()}</dl>
            <Status class="unseen">
                <Text words=said />
            </Status>
        </div>
    }
}

#[component]
fn CopyRow(field: Field) -> impl IntoView {
    let ui = use_ui();
    let is_copied = ui.state(move |it| it.copying == Some(Copying::Done(field)));
    let is_refused = move |it: &Scene| it.checkout.copying == Some(Copying::Refused(field));
    let label = ui.words(move |it| Some(detail(it, field)?.label.to_owned()));
    let plain = ui.words(move |it| Some(detail(it, field)?.plain));
    let shown = ui.words(move |it| {
        detail(it, field).map(|detail| {
            if is_refused(it) {
                detail.plain
            } else {
                detail.shown
            }
        })
    });
    let verb = ui.state(move |it| {
        it.say(if is_copied.get() {
            Phrase::Copied
        } else {
            Phrase::Copy
        })
    });
    let by_hand = ui.words(move |it| is_refused(it).then(|| it.checkout.say(Phrase::CopyByHand)));
    view! {
        <If when=is_said(label)>
            <div>
                <dt>{label}</dt>
                <dd>
                    <span class="value">{shown}</span>
                    <button
                        class=ui.state(move |_| if is_copied.get() { "copy success" } else { "copy" }.to_owned())
                        type="button"
                        aria-label=ui.state(move |_| [verb.get(), label.get()].join(": "))
                        on:click=move |_| ui.send(Event::Copy(field, plain.get_untracked()))
                    >
                        <If when=is_copied>
                            <Glyph icon=Icon::Check />
                        </If>
                        <If when=not(is_copied)>
                            <Glyph icon=Icon::Copy />
                        </If>
                        <Text words=verb />
                    </button>
                    <Alert class="remark warning" words=by_hand />
                </dd>
            </div>
        </If>
    }
}

fn instructions<'a>(scene: &Scene<'a>) -> Option<&'a Instructions> {
    scene.payment.instructions.as_ref()
}

fn qr<'a>(scene: &Scene<'a>) -> Option<&'a Qr> {
    instructions(scene)?.qr.as_ref()
}

fn detail(scene: &Scene, field: Field) -> Option<Detail> {
    transfer::detail(scene.layout, instructions(scene)?, field, scene.locale)
}

fn partly_paid(scene: &Scene) -> Option<String> {
    let currency = scene.payment.details.get(Field::Currency);
    let part = summary::amount_of(received(scene.payment)?, currency, scene.locale)?;
    Some(scene.say_with(Phrase::PartArrived, &part))
}

fn code_name(scene: &Scene) -> Phrase {
    match scene.layout.kind {
        Kind::Domestic => Phrase::QrDomestic,
        _ if scene.payment.details.get(Field::Account).starts_with("SK") => Phrase::QrSlovak,
        _ => Phrase::QrSepa,
    }
}

const fn exactly(scene: &Scene) -> Phrase {
    match scene.layout.kind {
        Kind::Domestic => Phrase::ExactDomestic,
        Kind::Sepa => Phrase::ExactSepa,
        Kind::Foreign => Phrase::ExactForeign,
    }
}

fn arrival(scene: &Scene) -> Phrase {
    match instructions(scene).and_then(|it| it.reading) {
        _ if scene.layout.kind == Kind::Foreign => Phrase::ArrivesLater,
        Some(StatementReading::Live) => Phrase::ArrivesAtOnce,
        Some(StatementReading::Daily) => Phrase::ArrivesSoon,
        None => Phrase::ArrivesWithStatement,
    }
}

fn until(scene: &Scene) -> Option<String> {
    let day = date::parse(&instructions(scene)?.until).ok()?;
    Some(scene.say_with(Phrase::Until, &date::local(day, scene.locale)))
}
