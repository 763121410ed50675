//! The components. A new screen is a variant of `Screen`, a file here and a line in [`Card`].
//!
//! No element below a `view!`'s root may be wholly static: Leptos would build it with `innerHTML`,
//! which Trusted Types forbid.

mod accounts;
mod actions;
mod blocks;
mod confirm;
mod context;
mod details;
mod form;
mod icon;
mod inputs;
mod notices;
mod outcome;
mod provider;
mod transfer;
mod ways;

use leptos::prelude::*;

use self::actions::BackToShop;
use self::blocks::{If, Status};
use self::confirm::{ConfirmScreen, DatePassedScreen, ElsewhereScreen};
pub use self::context::{Event, NameOptions};
use self::context::{Ui, use_ui};
use self::form::FormScreen;
pub use self::icon::{Glyph, Icon};
use self::outcome::{Receipt, Recovery, Verdict};
pub use self::provider::ProviderNotice;
use self::transfer::TransferScreen;
pub use self::ways::WayLabel;
use crate::{Checkout, Outcome, Phrase, Screen};

/// A payment's current screen.
#[component]
pub fn Card(
    checkout: ReadSignal<Checkout>,
    /// Absent on the edge, whose HTML is a plain form.
    #[prop(optional)]
    on_event: Option<Callback<Event>>,
    #[prop(optional)] name_options: Option<NameOptions>,
) -> impl IntoView {
    let ui = Ui::provide(checkout, on_event, name_options);
    let class = if ui.is_hosted() {
        "card"
    } else {
        "card reserved"
    };
    let (title, is_live) = (ui.say(Phrase::Title), ui.state(|it| it.is_live));
    view! {
        <div
            class=class
            part="card"
            role="group"
            aria-label=title
            lang=ui.state(|it| it.locale().as_str().to_owned())
            data-live=is_live
        >
            <Masthead title />
            <Status>
                <If when=ui.state(|it| it.outcome().is_some())>
                    <Verdict />
                </If>
            </Status>
            <On screen=Screen::Form>
                <FormScreen />
            </On>
            <On screen=Screen::Confirm>
                <ConfirmScreen />
            </On>
            <On screen=Screen::Transfer>
                <TransferScreen />
            </On>
            <On screen=Screen::DatePassed>
                <DatePassedScreen />
            </On>
            <On screen=Screen::Elsewhere>
                <ElsewhereScreen />
            </On>
            <On screen=Screen::Outcome(Outcome::NotLoaded)>
                <Recovery />
            </On>
            <If when=ui.when(|it| it.checkout.outcome().is_some())>
                <Receipt />
            </If>
            <If when=ui.when(|it| it.checkout.outcome().is_none())>
                <BackToShop class="quiet back" />
            </If>
        </div>
    }
}

#[component]
fn On(screen: Screen, children: ChildrenFn) -> impl IntoView {
    let when = use_ui().state(move |it| it.screen() == Some(screen));
    view! { <If when children /> }
}

#[component]
pub fn Masthead(#[prop(into)] title: Signal<String>) -> impl IntoView {
    view! {
        <div class="masthead">
            <Glyph icon=Icon::Bank />
            <blocks::Text words=title />
        </div>
    }
}
