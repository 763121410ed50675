//! The two ways to pay, at Citfin and by transfer, as equals that each say whom they are for.

use leptos::prelude::*;

use super::actions::{LinkOrButton, MAIN, PEER, SECOND};
use super::blocks::{If, Text, is_said, not};
use super::context::{Scene, use_ui};
use crate::{Action, Activity, Phrase, summary};

#[component]
pub fn Ways() -> impl IntoView {
    let ui = use_ui();
    let is_low_on_funds = ui.when(|it| it.checkout.is_low_on_funds());
    let is_transfer_first = ui.when(|it| has_two_ways(it) && it.payment.transfer_first);
    view! {
        <div class="ways">
            // The bank will probably refuse, so Pay is the lesser choice.
            <If when=is_low_on_funds>
                <TransferWay class=MAIN />
                <BankWay class=SECOND />
            </If>
            <If when=not(is_low_on_funds)>
                <If when=is_transfer_first>
                    <TransferWay class=MAIN />
                    <BankWay class=PEER />
                </If>
                <If when=not(is_transfer_first)>
                    <BankWay class=MAIN />
                    <TransferWay class=PEER />
                </If>
            </If>
        </div>
    }
}

/// With no bank, the transfer is Pay itself.
fn has_two_ways(scene: &Scene) -> bool {
    scene.payment.may_transfer && !scene.payment.transfers_only
}

#[component]
fn BankWay(class: &'static str) -> impl IntoView {
    let ui = use_ui();
    let note = ui.say_if(Phrase::ForCitfin, has_two_ways);
    view! {
        <LinkOrButton class action=Action::Pay url=ui.words(pay_url) label=ui.scene(pay_label) note />
    }
}

#[component]
pub fn TransferWay(class: &'static str) -> impl IntoView {
    let ui = use_ui();
    let url = ui.words(|it| {
        let shows_in_place = it.payment.may_collect || it.payment.instructions.is_some();
        (!shows_in_place).then(|| it.checkout.page.url("", it.locale) + "&transfer=1")
    });
    let note = ui.words(move |it| (class != SECOND).then(|| it.checkout.say(Phrase::ForAnyBank)));
    view! {
        <If when=ui.when(has_two_ways)>
            <LinkOrButton class action=Action::Transfer url label=ui.say(Phrase::Transfer) note />
        </If>
    }
}

/// The inside of a button or a link. The note describes it, and is no part of its name.
#[component]
pub fn WayLabel(
    /// That of the button, whose `aria-describedby` is this with `-note`.
    class: &'static str,
    #[prop(into)] label: Signal<String>,
    #[prop(into)] note: Signal<String>,
) -> impl IntoView {
    view! {
        <Text words=label />
        <If when=is_said(note)>
            <small id=format!("{class}-note") aria-hidden="true">{note}</small>
        </If>
    }
}

/// The button keeps its place for as long as the browser may still leave by itself.
fn onward<'a>(scene: &Scene<'a>) -> Option<&'a String> {
    let is_leaving = scene.checkout.activity == Activity::Leaving;
    scene.checkout.onward.as_ref().filter(|_| !is_leaving)
}

fn pay_url(scene: &Scene) -> Option<String> {
    let payment = scene.payment;
    // A page that may post shows the code in place. Any other links to the hosted page's.
    let shows_code = payment.transfers_only && payment.may_collect;
    let has_nothing_to_send = payment.open.is_empty() && payment.consent.is_none() && !shows_code;
    let start = has_nothing_to_send.then(|| scene.checkout.page.url("/start", scene.locale));
    onward(scene).cloned().or(start)
}

fn pay_label(scene: &Scene) -> String {
    let phrase = match onward(scene) {
        Some(_) => Phrase::Onward,
        None if scene.checkout.is_low_on_funds() => Phrase::PayAnyway,
        None => Phrase::Pay,
    };
    let amount = summary::amount(scene.layout, scene.locale);
    scene.say_with(phrase, &amount.unwrap_or_default())
}
