//! The console for a merchant's staff: a Leptos app over the merchant API.

#![expect(
    clippy::needless_pass_by_value,
    reason = "a component takes its props by value"
)]

mod api;
mod app;
mod components;
mod export;
mod language;
mod pages;
mod refusal;
mod session;
mod words;

fn main() {
    language::choose();
    leptos::mount::mount_to_body(app::App);
}
