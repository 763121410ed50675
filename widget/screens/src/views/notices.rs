//! What a payer is told beside a way to pay.

use leptos::prelude::*;
use shared::date;

use super::blocks::{Alert, Notice, WARNING};
use super::context::use_ui;
use crate::{Caution, summary};

/// The warning against paying twice, if the screen calls for one.
#[component]
pub fn Warning() -> impl IntoView {
    let words = use_ui().words(|it| {
        let caution = Caution::of(it.payment, it.checkout.screen()?)?;
        Some(it.checkout.say(caution.phrase()))
    });
    view! { <Alert class=WARNING words /> }
}

#[component]
pub fn Overdue() -> impl IntoView {
    let words = use_ui().words(|it| {
        let due = date::parse(it.payment.due_date.as_ref()?).ok()?;
        summary::due_notice(due, date::parse(&it.payment.today).ok()?, it.locale)
    });
    view! { <Notice words /> }
}
