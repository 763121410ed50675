//! Results, and payments that cannot be shown.

use leptos::prelude::*;
use shared::Field;

use super::actions::{BackToShop, Button, Link, MAIN};
use super::blocks::{Alert, ERROR, Heading, If, Notice, Text, is_said, not};
use super::context::{Scene, use_ui};
use super::details::{DateMoved, Details, FoldedDetails, Rows, Total};
use super::icon::Glyph;
use crate::{Action, Checkout, Outcome, Phrase, Row, summary};

/// The result in a heading and a sentence.
#[component]
pub fn Verdict() -> impl IntoView {
    let ui = use_ui();
    let outcome = ui.state(Checkout::outcome);
    let outcome = Memo::new(move |_| outcome.get());
    let badge = move || {
        let Row { badge, icon, .. } = outcome.get()?.row();
        Some(view! { <div class=badge><Glyph icon /></div> }.into_any())
    };
    let title = ui.state(|it| {
        it.outcome()
            .map(|outcome| it.say(outcome.row().heading))
            .unwrap_or_default()
    });
    view! {
        <div class="verdict">
            {badge}
            <Heading words=title />
            <Text words=ui.state(|it| sentence(it).unwrap_or_default()) />
        </div>
    }
}

fn sentence(checkout: &Checkout) -> Option<String> {
    let outcome = checkout.outcome()?;
    Some(match &checkout.view {
        Some(payment) => outcome.explain(payment, checkout.locale()),
        None => checkout.say(outcome.row().reason),
    })
}

/// What the result is about, and where to go from here.
#[component]
pub fn Receipt() -> impl IntoView {
    let ui = use_ui();
    let may_log_in = ui.when(may_log_in);
    let link_url = ui.words(|it| it.checkout.link_url());
    let has_link = is_said(link_url);
    let has_next_step = Signal::derive(move || may_log_in.get() || has_link.get());
    let is_needless = |it: &Scene| {
        let is_paid = it.checkout.outcome() == Some(Outcome::Paid);
        it.payment.transfer_chosen && (is_under_way(it) || is_paid)
    };
    view! {
        <div class="stack receipt">
            <Total />
            <Notice words=ui.say_if(Phrase::NoTransferNeeded, is_needless) />
            <Notice words=ui.words(part_sent_back) />
            <If when=ui.when(is_under_way)>
                <DateMoved />
            </If>
            <If when=may_log_in>
                <Alert class=ERROR words=ui.words(|it| it.checkout.login_problem()) />
                <Link class=MAIN url=ui.url("/start") label=ui.say(Phrase::FindOut) />
            </If>
            <Link class=MAIN url=link_url label=ui.say(Phrase::BackToLink) />
            <If when=has_next_step>
                <BackToShop class="quiet" />
            </If>
            <If when=not(has_next_step)>
                <BackToShop class=MAIN />
            </If>
            {if ui.is_hosted() {
                view! { <Details rows=Rows::All /> }.into_any()
            } else {
                view! { <FoldedDetails rows=Rows::All /> }.into_any()
            }}
        </div>
    }
}

fn part_sent_back(scene: &Scene) -> Option<String> {
    let payment = scene.payment;
    let sum = payment
        .refunded
        .as_ref()
        .filter(|_| !payment.fully_refunded)?;
    let sum = summary::amount_of(sum, payment.details.get(Field::Currency), scene.locale)?;
    Some(scene.say_with(Phrase::PartSentBack, &sum))
}

fn may_log_in(scene: &Scene) -> bool {
    scene.checkout.outcome() == Some(Outcome::Unseen) && !scene.payment.transfers_only
}

fn is_under_way(scene: &Scene) -> bool {
    matches!(
        scene.checkout.outcome(),
        Some(Outcome::Processing | Outcome::Scheduled)
    )
}

/// For a payment that could not be loaded.
#[component]
pub fn Recovery() -> impl IntoView {
    let ui = use_ui();
    view! {
        <div class="stack">
            <Button class=MAIN action=Action::Reload label=ui.say(Phrase::Retry) />
            // The hosted page may well work where the shop's cannot reach the edge.
            <If when=ui.state(|it| !it.page.hosted)>
                <Link class="quiet" url=ui.url("") label=ui.say(Phrase::OpenPage) />
            </If>
        </div>
    }
}
