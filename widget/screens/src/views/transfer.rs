//! Paying from another bank: the code to scan, the details to copy, and what to expect. On a phone,
//! the code and Save fit the first screen.

use leptos::prelude::*;
use shared::payer::{Instructions, Qr, QrFormat, StatementReading};
use shared::{Field, Kind, date};

use super::actions::{Button, ChangeAmount, MAIN, SECOND};
use super::blocks::{Alert, ERROR, Heading, If, Status, Step, Text, is_said, not};
use super::context::{Event, Scene, use_ui};
use super::details::Total;
use super::icon::{Glyph, Icon};
use super::notices::{Overdue, Warning};
use crate::screen::has_date_passed;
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
    let may_pay_here = ui.when(|it| {
        it.payment.payable && !it.payment.transfers_only && !has_date_passed(it.payment)
    });
    // An older one is about paying at Citfin.
    let problem = ui.words(|it| it.checkout.problem().filter(|_| it.checkout.has_posted));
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
            <Warning />
            <Total />
            <If when=has_code>
                <Code />
            </If>
            <Alert class=ERROR words=problem />
            <ChangeAmount />
            <Overdue />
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
                    <Text words=ui.words(|it| Some(it.checkout.say(arrival(it)?))) />
                    <Text words=ui.words(until) />
                </div>
            </div>
            <If when=may_pay_here>
                <Button class="quiet" action=Action::PayHere label=ui.say(Phrase::PayHere) />
            </If>
        </Step>
    }
}

#[component]
fn Code() -> impl IntoView {
    let ui = use_ui();
    // The code can go a moment before its element does, and an empty `viewBox` is an error.
    let square = ui.scene(|it| {
        let size = qr(it)?.size;
        Some(format!("0 0 {size} {size}"))
    });
    view! {
        <div class="code">
            <svg class="qr" role="img" viewBox=square aria-label=ui.scene(|it| it.checkout.say(code_name(it)))>
                <path d=ui.words(|it| Some(qr(it)?.path.clone())) />
            </svg>
            <div class="pair">
                <a class=MAIN part="button" href=ui.state(|it| it.page.saved_qr(it.qr_format(), it.locale())) download="">
                    {ui.say(Phrase::Save)}
                </a>
                <If when=ui.state(|it| it.page.may_share)>
                    <Button class=SECOND action=Action::Share label=ui.say(Phrase::Share) />
                </If>
            </div>
            <Text class="hint" words=ui.say(Phrase::Scan) />
            <If when=ui.state(|it| it.qr_format() == Some(QrFormat::Epc))>
                <Button class="quiet" action=Action::ShowPayBySquare label=ui.say(Phrase::ShowPayBySquare) />
            </If>
            <If when=ui.state(|it| it.qr_format() == Some(QrFormat::PayBySquare))>
                <Button class="quiet" action=Action::ShowEpc label=ui.say(Phrase::ShowEpc) />
            </If>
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
    let instructions = instructions(scene)?;
    match scene.checkout.qr_format() {
        Some(QrFormat::PayBySquare) => instructions.pay_by_square.as_ref(),
        _ => instructions.qr.as_ref(),
    }
}

fn detail(scene: &Scene, field: Field) -> Option<Detail> {
    transfer::detail(scene.layout, instructions(scene)?, field, scene.locale)
}

fn partly_paid(scene: &Scene) -> Option<String> {
    let currency = scene.payment.details.get(Field::Currency);
    let received = instructions(scene)?.received.as_ref()?;
    let part = summary::amount_of(received, currency, scene.locale)?;
    Some(scene.say_with(Phrase::PartArrived, &part))
}

fn code_name(scene: &Scene) -> Phrase {
    match scene.layout.kind {
        Kind::Domestic => Phrase::QrDomestic,
        _ if scene.payment.details.get(Field::Account).starts_with("SK") => Phrase::QrSlovak,
        _ if scene.checkout.qr_format() == Some(QrFormat::PayBySquare) => Phrase::QrSlovak,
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

/// Nothing is promised until the ledger has said how the account is read.
fn arrival(scene: &Scene) -> Option<Phrase> {
    let instructions = instructions(scene)?;
    Some(match instructions.reading {
        _ if scene.layout.kind == Kind::Foreign => Phrase::ArrivesLater,
        _ if instructions.reading_unknown && !scene.payment.refund => return None,
        Some(StatementReading::Live) => Phrase::ArrivesAtOnce,
        Some(StatementReading::Daily) => Phrase::ArrivesSoon,
        None => Phrase::ArrivesWithStatement,
    })
}

/// An invoice's code has no last day.
fn until(scene: &Scene) -> Option<String> {
    if scene.payment.invoice || scene.payment.status.is_final() {
        return Some(scene.checkout.say(Phrase::OnlyOnce));
    }
    let day = date::parse(&instructions(scene)?.until).ok()?;
    Some(scene.say_with(Phrase::Until, &date::local(day, scene.locale)))
}
