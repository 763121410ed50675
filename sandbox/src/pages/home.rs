//! The list of test payers and their balances.

use std::sync::Arc;

use axum::{extract::State, http::StatusCode};
use maud::html;

use super::layout::{View, page};
use super::transfer;
use crate::app::App;
use crate::language::{Language, Text};

pub async fn show(State(app): State<Arc<App>>, language: Language) -> View {
    let bank = app.bank();
    let content = html! {
        p { (language.pick(
            "Start a payment in the shop, then log in here as one of these.",
            "Začněte platbu v obchodě a pak se zde přihlaste jako jeden z nich.",
        )) }
        p { a href="/transfer" { (language.text(transfer::TITLE)) } }
        @for payer in bank.payers() {
            section.card {
                h2 { (language.text(payer.label)) " " code { (payer.id) } }
                small { (language.text(payer.description)) }
                dl {
                    @for account in payer.accounts {
                        div {
                            dt { (account.number) }
                            dd {
                                @for balance in bank.balances(account) {
                                    span { (language.money(balance.booked)) }
                                }
                            }
                        }
                    }
                }
            }
        }
    };
    page(
        language,
        StatusCode::OK,
        Text("Test payers", "Testovací plátci"),
        &content,
    )
}
