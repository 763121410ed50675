//! What every page has around its content, and the policy that allows that.

use std::sync::LazyLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use leptos::prelude::*;
use screens::{Glyph, Icon, Masthead, tied};
use sha2::{Digest, Sha256};
use shared::Locale;

const STYLE: &str = concat!(
    include_str!("../../../../widget/styles/base.css"),
    include_str!("../../../../widget/styles/screens.css"),
    include_str!("../../../../widget/styles/controls.css"),
    include_str!("../../../../widget/styles/transfer.css"),
    include_str!("page.css"),
);
pub(super) const WATCH: &str = include_str!("watch.js");

/// Allows our own scripts, their wasm and the one inline style, and no framing.
///
/// Chromium applies `form-action` to the redirects after a post too, so a page whose form leads
/// to the bank names the bank's origins in `onward`.
pub fn content_security_policy(onward: &[String]) -> String {
    static HASHES: LazyLock<[String; 2]> =
        LazyLock::new(|| [WATCH, STYLE].map(|text| BASE64_STANDARD.encode(Sha256::digest(text))));
    let [watch, style] = &*HASHES;
    format!(
        "default-src 'none'; script-src 'self' 'wasm-unsafe-eval' 'sha256-{watch}'; \
         style-src 'sha256-{style}'; connect-src 'self'; img-src 'self' data:; base-uri 'none'; \
         form-action {}; frame-ancestors 'none'",
        [&["'self'".to_owned()], onward].concat().join(" "),
    )
}

pub(super) fn title(merchant: &str, l: Locale) -> String {
    format!("{} – {merchant}", l.pick("Platba", "Platba", "Payment"))
}

/// Renders once. The owner then drops every signal, so nothing outlives a request.
pub(super) fn html(view: impl FnOnce() -> AnyView) -> String {
    let owner = Owner::new();
    let html = owner.with(|| view().to_html());
    owner.unset_with_forced_cleanup();
    html
}

pub(super) fn document(view: impl FnOnce() -> AnyView) -> String {
    ["<!DOCTYPE html>", &html(view)].concat()
}

/// A card that the widget never takes over.
#[component]
pub(super) fn PlainCard(title: &'static str, children: Children) -> impl IntoView {
    view! {
        <div class="frame" data-theme="auto">
            <div class="card">
                <Masthead title />
                {children()}
            </div>
        </div>
    }
}

/// How things stand, in a heading and a sentence.
#[component]
pub(super) fn PlainVerdict(
    /// The class and the icon.
    badge: (&'static str, Icon),
    heading: &'static str,
    /// Already [`tied`].
    text: String,
) -> impl IntoView {
    let (class, icon) = badge;
    view! {
        <div class="verdict">
            <div class=class>
                <Glyph icon />
            </div>
            <h1>{heading}</h1>
            <span>{text}</span>
        </div>
    }
}

/// Something to know, if there are words. With [`Icon::Alert`] it is a warning.
#[component]
pub(super) fn PlainNotice(icon: Icon, words: Option<String>) -> impl IntoView {
    let (class, role) = match icon {
        Icon::Alert => ("notice warning", Some("alert")),
        _ => ("notice", None),
    };
    words.map(|words| {
        view! {
            <div class=class role=role>
                <Glyph icon />
                <span>{tied(&words)}</span>
            </div>
        }
    })
}

#[component]
pub(super) fn Document(
    title: String,
    locale: Locale,
    #[prop(optional)] head: Option<AnyView>,
    children: Children,
) -> impl IntoView {
    view! {
        <html lang=locale.as_str()>
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="robots" content="noindex" />
                <link rel="icon" href="data:," />
                <title>{title}</title>
                {head}
                <style inner_html=STYLE></style>
            </head>
            <body>
                <main>{children()}</main>
            </body>
        </html>
    }
}
