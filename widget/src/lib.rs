//! The `<pay-by-bank>` element's screens.
//!
//! `checkout` holds all state and decides, with no I/O. `views` draws it, and `session` performs
//! what it asks for. The loader, in `loader/`, owns the element and calls [`mount`].

// A panic would stop every widget on the page.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing
)]

mod checkout;
mod edge;
#[cfg(test)]
mod examples;
mod form;
mod host;
mod layout;
mod pace;
mod page;
mod phrase;
mod polling;
mod screen;
mod session;
mod summary;
mod transfer;
mod views;

use leptos::mount::{UnmountHandle, mount_to};
use leptos::prelude::*;
use leptos::tachys::view::any_view::AnyViewState;
use shared::Locale;
use wasm_bindgen::prelude::*;

use crate::{host::Host, session::Session};

/// A mounted widget. Freeing it removes its elements and stops its timers.
#[wasm_bindgen]
pub struct Widget {
    session: Session,
    _view: UnmountHandle<AnyViewState>,
    _owner: Owner,
}

#[wasm_bindgen]
pub fn mount(host: Host) -> Widget {
    let owner = Owner::new();
    let container = host.container();
    let session = owner.with(|| Session::new(host));
    let view = mount_to(container, move || (move || session.draw()).into_any());
    session.refresh();
    Widget {
        session,
        _view: view,
        _owner: owner,
    }
}

#[wasm_bindgen]
impl Widget {
    /// Changes the language, keeping all that was typed. An empty tag means the payment's own.
    pub fn speak(&self, tag: &str) {
        let lang = Locale::from_tag(tag);
        self.session.change(&|checkout| checkout.lang = lang);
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
