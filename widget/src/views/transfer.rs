//! Paying from another bank: the code to scan, the details to copy, and what to expect.

use leptos::prelude::*;
use shared::payer::{Instructions, Qr};
use shared::{Kind, date};

use super::blocks::{Tone, block, group, heading, maybe, nothing, notice, text, total};
use super::{Scene, icon::Icon};
use crate::checkout::{Action, Copying};
use crate::phrase::Phrase;
use crate::transfer::{self, Detail};

const SECOND: &str = "second";

/// The second action, beside paying at Citfin.
pub fn offer(scene: &Scene) -> AnyView {
    let label = scene.say(Phrase::Transfer);
    match scene.payment {
        payment if !payment.may_transfer => nothing(),
        payment if payment.may_collect || payment.instructions.is_some() => {
            scene.button(SECOND, Action::Transfer, label)
        }
        _ => {
            let url = scene.checkout.page.url("", scene.locale) + "&transfer=1";
            super::actions::link(scene.session, scene.checkout, SECOND, url, label)
        }
    }
}

pub fn screen(scene: &Scene) -> AnyView {
    let Some(instructions) = &scene.payment.instructions else {
        return nothing();
    };
    let lead = match instructions.qr {
        Some(_) => Phrase::OrCopy,
        None => Phrase::CopyThese,
    };
    let parts = vec![
        heading(scene.checkout, "step", scene.say(Phrase::Transfer)),
        total(scene, false, true),
        maybe(instructions.qr.as_ref().map(|qr| code(scene, qr))),
        text("lead", scene.say(lead)),
        details(scene, instructions),
        expectations(scene, instructions),
        scene.button("quiet", Action::PayHere, scene.say(Phrase::PayHere)),
    ];
    group("stack", parts)
}

fn code(scene: &Scene, qr: &Qr) -> AnyView {
    let name = match scene.layout.kind {
        Kind::Domestic => Phrase::QrDomestic,
        _ => Phrase::QrSepa,
    };
    let size = qr.size.to_string();
    let picture = view! {
        <svg class="qr" role="img" aria-label=scene.say(name) viewBox=["0 0 ", &size, " ", &size].concat()>
            <path d=qr.path.clone() />
        </svg>
    };
    let url = scene.checkout.page.qr() + "?download=1";
    let save = view! { <a class=SECOND href=url download="">{scene.say(Phrase::Save)}</a> };
    let may_share = scene.checkout.page.may_share;
    let share = may_share.then(|| scene.button(SECOND, Action::Share, scene.say(Phrase::Share)));
    let parts = vec![
        picture.into_any(),
        text("hint", scene.say(Phrase::Scan)),
        group("pair", vec![save.into_any(), maybe(share)]),
    ];
    group("code", parts)
}

fn details(scene: &Scene, instructions: &Instructions) -> AnyView {
    let details = transfer::details(&scene.layout, instructions, scene.locale);
    let said = details.iter().find_map(|detail| {
        let phrase = match scene.checkout.copying? {
            Copying::Done(field) if field == detail.field => Phrase::InClipboard,
            _ => return None,
        };
        Some(text("", &phrase.with(detail.label, scene.locale)))
    });
    let rows: Vec<_> = details.into_iter().map(|each| row(scene, each)).collect();
    let parts = vec![
        view! { <dl class="copyable">{rows}</dl> }.into_any(),
        block("unseen", None, Some("status"), vec![maybe(said)]),
    ];
    group("", parts)
}

fn row(scene: &Scene, detail: Detail) -> AnyView {
    let (session, field, copying) = (scene.session, detail.field, scene.checkout.copying);
    let (class, icon, phrase) = if copying == Some(Copying::Done(field)) {
        ("copy success", Icon::Check, Phrase::Copied)
    } else {
        ("copy", Icon::Copy, Phrase::Copy)
    };
    let name = [scene.say(phrase), ": ", detail.label].concat();
    let content = vec![icon.draw(), text("", scene.say(phrase))];
    let is_refused = copying == Some(Copying::Refused(field));
    let shown = if is_refused {
        detail.plain.clone()
    } else {
        detail.shown
    };
    let shown = block(
        "value",
        Some(field.as_str().into()),
        None,
        vec![text("", &shown)],
    );
    let by_hand = is_refused.then(|| vec![text("", scene.say(Phrase::CopyByHand))]);
    let by_hand = maybe(by_hand.map(|words| block("remark warning", None, Some("alert"), words)));
    let copy = move |_| session.copy(field, &detail.plain);
    view! {
        <div>
            <dt>{detail.label}</dt>
            <dd>
                {shown}
                <button type="button" class=class aria-label=name on:click=copy>{content}</button>
                {by_hand}
            </dd>
        </div>
    }
    .into_any()
}

fn expectations(scene: &Scene, instructions: &Instructions) -> AnyView {
    let (exact, arrival) = match scene.layout.kind {
        Kind::Domestic => (Phrase::ExactDomestic, Phrase::ArrivesSoon),
        Kind::Sepa => (Phrase::ExactSepa, Phrase::ArrivesSoon),
        Kind::Foreign => (Phrase::ExactForeign, Phrase::ArrivesLater),
    };
    let until = date::parse(&instructions.until).map(|day| date::local(day, scene.locale));
    let until = Phrase::Until.with(&until.unwrap_or_default(), scene.locale);
    let lines = vec![
        text("name", scene.say(exact)),
        text("", scene.say(arrival)),
        text("", &until),
    ];
    group(
        "notice",
        vec![Icon::Clock.draw(), group("lines apart", lines)],
    )
}

/// For the screens of paying at Citfin, once the other way is chosen too.
pub fn not_both(scene: &Scene) -> AnyView {
    let words = scene
        .payment
        .transfer_chosen
        .then(|| scene.say(Phrase::NotBoth).to_owned());
    notice(Tone::Warning, words)
}
