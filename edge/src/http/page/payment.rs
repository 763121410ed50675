//! A payment's screen, as the widget's own components render it. The widget then hydrates it.

use leptos::prelude::*;
use screens::{Card, Checkout, MARKUP_VERSION, Outcome};
use shared::Status;
use shared::payer::View as Payment;

use super::layout::{Document, WATCH, document, html, title};
use crate::problem::Problem;

/// How a checkout came about, with the query that it began from.
#[derive(Clone, Copy)]
pub enum Rendered<'a> {
    Fresh(&'a str),
    /// The widget cannot make this state again, so it renders anew and takes over the entries.
    Posted(&'a str),
}

pub fn payment(checkout: Checkout, rendered: Rendered) -> Result<String, Problem> {
    let (locale, id) = (checkout.locale(), checkout.page.payment.clone());
    let payment = payment_of(&checkout)?;
    let (title, is_awaited) = (title(&payment.merchant, locale), is_awaited(payment));
    // Only where there is nothing to press or to type, and the result is near.
    let refreshes = matches!(
        checkout.outcome(),
        Some(Outcome::Processing | Outcome::Closing)
    );
    let card = card(checkout, rendered)?;
    Ok(document(move || {
        let head = view! {
            <script type="module" src="/widget/pay-by-bank.js"></script>
            {refreshes.then(|| view! { <noscript inner_html=r#"<meta http-equiv="refresh" content="5">"#></noscript> })}
        };
        view! {
            <Document title locale head=head.into_any()>
                <pay-by-bank payment=id lang=locale.as_str()>
                    <div class="frame" data-theme="auto" inner_html=card></div>
                </pay-by-bank>
                // A module would wait for the loader, which may never come.
                {is_awaited.then(|| view! { <script inner_html=WATCH></script> })}
            </Document>
        }
        .into_any()
    }))
}

/// The screen with all that the widget needs to hydrate it. `loader/screen.ts` is the other side.
pub fn card(checkout: Checkout, rendered: Rendered) -> Result<String, Problem> {
    let (payment, locale) = (payment_of(&checkout)?, checkout.locale());
    let json = serde_json::to_string(payment).map_err(Problem::internal)?;
    let again = is_awaited(payment).then(|| checkout.page.url("", locale));
    let status = payment.status;
    let (query, version) = match rendered {
        Rendered::Fresh(query) => (query.to_owned(), Some(MARKUP_VERSION)),
        Rendered::Posted(query) => (query.to_owned(), None),
    };
    let card = html(move || view! { <Card checkout=signal(checkout).0 /> }.into_any());
    let is_start_tag = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_alphabetic());
    let elements = card.split('<').filter(is_start_tag).count().to_string();
    let check = locale.pick(
        "Zjistit aktuální stav",
        "Zistiť aktuálny stav",
        "Check for the result",
    );
    Ok(html(move || {
        view! {
            <div
                class="screen"
                data-status=status.as_str()
                data-view=json
                data-lang=locale.as_str()
                data-query=query
                data-version=version
                data-elements=elements
                inner_html=card
            ></div>
            {again.map(|url| view! { <a class="quiet again" href=url target="_top">{check}</a> })}
        }
        .into_any()
    }))
}

/// The answer to a card's post that sends the payer on.
pub fn onward(url: String) -> String {
    html(move || view! { <a class="onward" href=url></a> }.into_any())
}

fn payment_of(checkout: &Checkout) -> Result<&Payment, Problem> {
    checkout
        .view
        .as_ref()
        .ok_or_else(|| Problem::not_found("payment"))
}

fn is_awaited(payment: &Payment) -> bool {
    !payment.status.is_final() && (payment.status != Status::Open || !payment.payable)
        || payment.awaits_transfer()
}
