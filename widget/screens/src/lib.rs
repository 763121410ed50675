//! A payment's screens, with no I/O: their state, their decisions and their components.
//!
//! The edge renders [`Card`] to HTML, which works as a plain form. The widget then hydrates it.

// A panic would stop every widget on the page, or reset the Worker.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing
)]
// An unerased view is one deeply nested type.
#![recursion_limit = "256"]

#[cfg(test)]
mod case_tests;
mod checkout;
#[cfg(test)]
mod examples;
mod form;
mod layout;
pub mod pace;
mod page;
mod phrase;
mod screen;
mod states;
mod summary;
mod transfer;
#[cfg(test)]
mod transfer_tests;
mod views;
#[cfg(test)]
mod wording_tests;

pub use checkout::{Action, Activity, Checkout, Copying, Focus, Post, Target};
pub use page::Page;
pub use phrase::{Phrase, tied};
pub use screen::Screen;
pub use states::{Caution, Outcome, Row};
pub use summary::{amount_of, due_notice, total_class};
pub use views::{Card, Event, Glyph, Icon, Masthead, NameOptions, ProviderNotice, WayLabel};

/// HTML can be hydrated only by a build with the same value.
pub const MARKUP_VERSION: &str = env!("MARKUP_VERSION");
