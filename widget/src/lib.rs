//! The `<pay-by-bank>` element in the browser.
//!
//! The `screens` crate holds the state and decides. This one hydrates its components, and
//! `session` performs what it asks for. The loader, in `loader/`, owns the element and calls [`mount`].

// A panic would stop every widget on the page.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing
)]

mod edge;
mod focus;
mod host;
mod polling;
mod session;

use any_spawner::Executor;
use leptos::prelude::*;
use leptos::tachys::view::any_view::AnyViewState;
use screens::{Action, Card};
use shared::Locale;
use wasm_bindgen::prelude::*;

use crate::{host::Host, session::Session};

/// A mounted widget. Freeing it stops its drawing and its listeners.
#[wasm_bindgen]
pub struct Widget {
    session: Session,
    _card: AnyViewState,
    _owner: Owner,
}

/// The version of the HTML that this build can hydrate.
#[wasm_bindgen(js_name = markupVersion)]
pub fn markup_version() -> String {
    screens::MARKUP_VERSION.to_owned()
}

/// Hydrates the container's HTML, or fills an empty one. [`Widget::start`] must follow.
#[wasm_bindgen]
pub fn mount(host: &Host) -> Widget {
    // It fails only for a page's second widget, which finds it done.
    _ = Executor::init_wasm_bindgen();
    let (owner, container) = (Owner::new(), host.container());
    let (session, card) = owner.with(|| {
        let session = Session::new(host.clone());
        let names = StoredValue::new(host.clone());
        let card = view! {
            <Card
                checkout=session.checkout()
                on_event=Callback::new(move |event| session.handle(event))
                name_options=Callback::new(move |(field, codes, locale): (_, Vec<_>, _)| {
                    names.read_value().name_options(field, &codes, locale)
                })
            />
        }
        .into_any();
        session.follow_drawing();
        if container.has_child_nodes() {
            return (session, card.hydrate_from::<true>(&container));
        }
        let mut card = card.build();
        card.mount(&container, None);
        (session, card)
    });
    Widget {
        session,
        _card: card,
        _owner: owner,
    }
}

#[wasm_bindgen]
impl Widget {
    /// Goes on from the plain form, whose entries have been restored.
    pub fn start(&self) {
        self.session.start();
    }

    /// Whether the payer has yet to fill in or to send the form.
    #[wasm_bindgen(js_name = hasDraft)]
    pub fn has_draft(&self) -> bool {
        self.session.read(|it| !it.draft_entries().is_empty()) == Some(true)
    }

    /// The browser's Back or Forward button has led to the form, or to its review.
    pub fn review(&self, is_wanted: bool) {
        if self.session.read(screens::Checkout::is_reviewing).flatten() == Some(!is_wanted) {
            self.session.act(if is_wanted {
                Action::Continue
            } else {
                Action::Edit
            });
        }
    }
    /// Changes the language, keeping all that was typed. An empty tag means the payment's own.
    pub fn speak(&self, tag: &str) {
        let lang = Locale::from_tag(tag);
        self.session.change(|checkout| checkout.lang = lang);
    }

    /// Takes over one entry of the plain form, or of the draft from before a reload.
    pub fn restore(&self, name: &str, value: &str) {
        self.session
            .update(|checkout| checkout.restore(name, value));
    }

    /// The socket has opened, told of a change, or closed.
    pub fn hear(&self, is_open: bool) {
        self.session.hear(is_open);
    }

    /// The payer is looking at the page again, perhaps after a visit to the bank.
    pub fn wake(&self) {
        self.session.wake();
    }
}

impl Drop for Widget {
    fn drop(&mut self) {
        self.session.stop();
    }
}
