//! The last screen before the bank, with what will be sent, and the two that stand in for it.

use leptos::prelude::*;

use super::accounts::AccountPicker;
use super::actions::{Assurance, Button, ChangeAmount, Link, LinkOrButton, MAIN, SECOND};
use super::blocks::{Alert, ERROR, Heading, If, Notice, Status, Step, Text, WARNING, not};
use super::context::{Scene, use_ui};
use super::details::{DateMoved, Details, FoldedDetails, Rows, Total};
use super::icon::{Glyph, Icon};
use super::notices::{Overdue, Warning};
use super::provider::PaymentsProvider;
use super::ways::{TransferWay, Ways};
use crate::{Action, Phrase, summary};

#[component]
pub fn ConfirmScreen() -> impl IntoView {
    let is_brief = use_ui().when(|it| {
        !it.checkout.page.hosted && !is_review(it) && !it.payment.refund && !is_logged_in(it)
    });
    view! {
        <If when=is_brief>
            <Brief />
        </If>
        <If when=not(is_brief)>
            <Full />
        </If>
        <PaymentsProvider />
    }
}

fn is_review(scene: &Scene) -> bool {
    !scene.layout.fields.is_empty()
}

fn is_logged_in(scene: &Scene) -> bool {
    scene.payment.consent.is_some()
}

#[component]
fn Full() -> impl IntoView {
    let ui = use_ui();
    let (is_review, is_logged_in) = (ui.when(is_review), ui.when(is_logged_in));
    // A payer who is back from the bank has read them, and now has something else to decide.
    let is_folded = ui.when(|it| {
        !self::is_review(it) && (self::is_logged_in(it) || it.payment.failure.is_some())
    });
    // A problem stands where the payer is looking: at the top on arrival, and at Pay after a press.
    let problem = |is_posted| {
        ui.words(move |it| {
            it.checkout
                .problem()
                .filter(|_| it.checkout.has_posted == is_posted)
        })
    };
    let (problem_on_arrival, problem_of_press) = (problem(false), problem(true));
    let login_url = ui.words(|it| {
        let url = it.checkout.page.url("/start", it.locale);
        it.payment.open.is_empty().then_some(url)
    });
    view! {
        <Step action=Action::Pay>
            <If when=is_review>
                <div class="caption">
                    <Heading class="step" words=ui.say(Phrase::ReviewHeading) />
                    <Button class="quiet" action=Action::Edit label=ui.say(Phrase::Edit) />
                </div>
                <Total />
            </If>
            <If when=not(is_review)>
                <Total is_heading=true />
            </If>
            <ChangeAmount />
            <Awaited />
            <Alert class=ERROR words=problem_on_arrival />
            <Overdue />
            <Notice words=ui.say_if(Phrase::RefundText, |it| it.payment.refund) />
            <If when=not(is_folded)>
                <Details rows=Rows::ToSend />
            </If>
            <DateMoved />
            <Alert class=WARNING words=ui.words(warning) />
            <If when=is_logged_in>
                <AccountPicker />
            </If>
            <div class="actions">
                <Alert class=WARNING words=ui.words(low_funds) />
                <Alert class=ERROR words=problem_of_press />
                <Warning />
                <Ways />
            </div>
            <Assurance />
            <If when=is_folded>
                <FoldedDetails rows=Rows::ToSend />
            </If>
            <If when=is_logged_in>
                <LinkOrButton
                    class="quiet"
                    action=Action::SwitchLogin
                    url=login_url
                    label=ui.say(Phrase::SwitchLogin)
                />
            </If>
        </Step>
    }
}

/// In a shop, Pay stays where the loader first painted it, and all the rest goes below.
#[component]
fn Brief() -> impl IntoView {
    view! {
        <Step action=Action::Pay class="stack brief">
            <Total is_heading=true />
            <Warning />
            <Ways />
            <Awaited />
            <Problem />
            <ChangeAmount />
            <Overdue />
            <DateMoved />
            <Assurance />
            <FoldedDetails rows=Rows::ToSend />
        </Step>
    }
}

/// Stands in for a form that this page may not show.
#[component]
pub fn ElsewhereScreen() -> impl IntoView {
    let ui = use_ui();
    view! {
        <div class="stack">
            <Total is_heading=true />
            <Link class=MAIN url=ui.url("") label=ui.say(Phrase::OpenPage) />
            <Warning />
            <Problem />
            <div class="assurance">
                <Glyph icon=Icon::Lock />
                <Text words=ui.say(Phrase::Elsewhere) />
            </div>
            <TransferWay class=SECOND />
            <FoldedDetails rows=Rows::Fixed />
        </div>
    }
}

/// Stands in for Pay, which would cost the payer a login and then be refused.
#[component]
pub fn DatePassedScreen() -> impl IntoView {
    let ui = use_ui();
    let passed =
        ui.words(|it| Some(it.say_with(Phrase::DatePassed, &summary::day(it.layout, it.locale)?)));
    // An older one would say to try again.
    let problem = ui.words(|it| it.checkout.problem().filter(|_| it.checkout.has_posted));
    view! {
        <Step action=Action::Transfer>
            <Total is_heading=true />
            <Alert class=WARNING words=passed />
            <Alert class=ERROR words=problem />
            <Warning />
            <If when=ui.when(|it| it.payment.open.is_empty())>
                <TransferWay class=MAIN />
            </If>
            <FoldedDetails rows=Rows::ToSend />
        </Step>
    }
}

#[component]
fn Problem() -> impl IntoView {
    view! { <Alert class=ERROR words=use_ui().words(|it| it.checkout.problem()) /> }
}

#[component]
fn Awaited() -> impl IntoView {
    let ui = use_ui();
    view! {
        <Status class="live">
            <If when=ui.when(is_awaited)>
                <div class="notice">
                    <Glyph icon=Icon::Clock />
                    <div class="lines">
                        <Text class="name" words=ui.say(Phrase::Awaited) />
                        <Text words=ui.say(Phrase::AwaitedText) />
                    </div>
                </div>
            </If>
        </Status>
    }
}

fn is_awaited(scene: &Scene) -> bool {
    let payment = scene.payment;
    let was_stopped = payment.failure.is_some() || payment.consent.iter().any(|it| it.low_funds);
    payment.may_be_signed && !was_stopped && !payment.transfers_only
}

fn warning(scene: &Scene) -> Option<String> {
    let mut warnings = scene.layout.validation.warnings.iter();
    let warning = warnings.find(|it| !scene.is_fixed(it.field))?;
    Some(warning.message(scene.locale))
}

/// Another account is suggested only to a payer who may have one.
fn low_funds(scene: &Scene) -> Option<String> {
    let consent = scene.payment.consent.as_ref();
    let consent = consent.filter(|_| scene.checkout.is_low_on_funds())?;
    let phrase = match consent.accounts.len() {
        1 => Phrase::LowFunds,
        _ => Phrase::LowFundsChooseOther,
    };
    Some(scene.checkout.say(phrase))
}
