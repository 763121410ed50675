//! The `<pay-by-bank>` element in the browser.
//!
//! The `screens` crate holds the state and decides. `canvas` draws it with Leptos, and `session`
//! performs what it asks for. The loader, in `loader/`, owns the element and calls [`mount`].

// A panic would stop every widget on the page.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing
)]

mod canvas;
mod edge;
mod events;
mod focus;
mod host;
mod json;
mod pace;
mod polling;
mod session;

use any_spawner::Executor;
use leptos::prelude::*;

use shared::Locale;
use wasm_bindgen::prelude::*;

use crate::canvas::{Drawn, Part};
use crate::{events::Listener, host::Host, session::Session};

/// A fraction of the size of the standard allocator.
#[cfg(target_arch = "wasm32")]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();

/// A mounted widget. Freeing it stops its drawing and its listeners.
#[wasm_bindgen]
pub struct Widget {
    session: Session,
    _listener: Listener,
    _drawing: RenderEffect<Drawn>,
    _owner: Owner,
}

#[wasm_bindgen]
pub fn mount(host: Host) -> Widget {
    // It fails only for a page's second widget, which finds it done.
    _ = Executor::init_wasm_bindgen();
    let owner = Owner::new();
    let container = host.container();
    let session = owner.with(|| Session::new(host));
    let listener = Listener::new(session, container.clone());
    let drawing = RenderEffect::new(move |earlier| {
        let drawn = Part(session.draw()).show(earlier, &container);
        session.finish_drawing();
        drawn
    });
    session.refresh();
    Widget {
        session,
        _listener: listener,
        _drawing: drawing,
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

    /// Takes over one entry of the hosted page's plain form.
    pub fn restore(&self, name: &str, value: &str) {
        self.session
            .update(|checkout| checkout.restore(name, value));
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
