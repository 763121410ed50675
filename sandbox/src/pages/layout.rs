//! The frame that every page shares.

use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect, Response};
use maud::{DOCTYPE, Markup, html};

use crate::language::{Language, Text};

/// What the browser gets.
pub enum View {
    Page(StatusCode, Markup),
    Redirect(String),
}

impl IntoResponse for View {
    fn into_response(self) -> Response {
        match self {
            Self::Page(status, markup) => (status, Html(markup.into_string())).into_response(),
            Self::Redirect(url) => Redirect::to(&url).into_response(),
        }
    }
}

pub fn page(language: Language, status: StatusCode, title: Text, content: &Markup) -> View {
    let bank = language.pick("Sandbox bank", "Testovací banka");
    let markup = html! {
        (DOCTYPE)
        html lang=(language.pick("en", "cs")) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (language.text(title)) " · " (bank) }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="/style.css";
            }
            body {
                header {
                    strong { (bank) }
                    p { (language.pick(
                        "A simulation with no real money. It is not a product of Citfin.",
                        "Simulace bez skutečných peněz. Nejde o produkt společnosti Citfin.",
                    )) }
                }
                main {
                    h1 { (language.text(title)) }
                    (content)
                }
            }
        }
    };
    View::Page(status, markup)
}

/// For a request that the application got wrong, so that the payer can do nothing about it.
pub fn bad_request(language: Language, reason: Text) -> View {
    let title = Text("The request is not valid", "Požadavek není platný");
    page(
        language,
        StatusCode::BAD_REQUEST,
        title,
        &html! { p { (language.text(reason)) } },
    )
}

/// A row of a description list, if it has a value.
pub fn detail(term: &str, value: Option<&str>) -> Markup {
    html! { @if let Some(value) = value { div { dt { (term) } dd { (value) } } } }
}

pub fn decision_buttons(language: Language, approve: Text) -> Markup {
    html! {
        div.actions {
            button.primary name="decision" value="approve" { (language.text(approve)) }
            button name="decision" value="decline" { (language.pick("Decline", "Odmítnout")) }
        }
    }
}

pub const NO_DECISION: Text = Text(
    "The decision must be approve or decline.",
    "Parametr decision musí být approve, nebo decline.",
);
