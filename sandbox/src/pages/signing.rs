//! The page on which the payer signs an order (§2.5.2.3).

use std::sync::Arc;

use axum::extract::{Path, RawQuery, State};
use axum::{body::Bytes, http::StatusCode};
use maud::{Markup, html};

use super::client::Client;
use super::layout::{NO_DECISION, View, bad_request, decision_buttons, detail, page};
use crate::bank::{Bank, Order, ServiceLevel, Status, TooLate, find_symbol};
use crate::language::{Language, Text};
use crate::{app::App, form::Form};

/// Why there is nothing to sign.
#[derive(Clone, Copy)]
enum Reason {
    Unknown,
    Expired,
    Withdrawn,
    AlreadySigned,
}

pub async fn show(
    State(app): State<Arc<App>>,
    language: Language,
    Path((order_id, sign_id)): Path<(String, String)>,
    RawQuery(query): RawQuery,
) -> Result<View, View> {
    let bank = app.bank();
    let client = identify(&bank, &Form::parse(query.unwrap_or_default()), language)?;
    let order = signable(&bank, &client, &order_id, &sign_id)
        .map_err(|reason| error_page(&bank, &client, reason, language))?;
    let content = html! {
        p.amount { (language.money(order.instruction.money)) }
        (details(&bank, order, language))
        form method="post" action={ "/sign/" (order_id) "/" (sign_id) } {
            input type="hidden" name="client_id" value=(client.application.client_id);
            input type="hidden" name="redirect_uri" value=(client.redirect_uri);
            input type="hidden" name="state" value=[&client.state];
            (decision_buttons(language, Text("Sign and pay", "Podepsat a zaplatit")))
        }
    };
    Ok(page(
        language,
        StatusCode::OK,
        Text("Sign the payment", "Podpis platby"),
        &content,
    ))
}

pub async fn decide(
    State(app): State<Arc<App>>,
    language: Language,
    Path((order_id, sign_id)): Path<(String, String)>,
    body: Bytes,
) -> Result<View, View> {
    let (mut bank, form) = (app.bank(), Form::parse(body));
    let client = identify(&bank, &form, language)?;
    let id = signable(&bank, &client, &order_id, &sign_id)
        .map_err(|reason| error_page(&bank, &client, reason, language))?
        .id;
    let parameters: &[_] = match form.one("decision") {
        Some("approve") => {
            bank.sign_order(id)
                .map_err(|TooLate| error_page(&bank, &client, Reason::AlreadySigned, language))?;
            &[]
        }
        Some("decline") => {
            bank.decline_signing(id, &sign_id);
            &[("error", "access_denied")]
        }
        _ => return Err(bad_request(language, NO_DECISION)),
    };
    Ok(View::Redirect(return_url(&bank, &client, parameters)))
}

fn identify(bank: &Bank, form: &Form, language: Language) -> Result<Client, View> {
    let client = Client::identify(bank, form, language)?;
    if !client.has_strong_state() {
        let why = Text(
            "The state must have at least 128 bits.",
            "Parametr state musí mít alespoň 128 bitů.",
        );
        return Err(bad_request(language, why));
    }
    Ok(client)
}

fn signable<'a>(
    bank: &'a Bank,
    client: &Client,
    order_id: &str,
    sign_id: &str,
) -> Result<&'a Order, Reason> {
    let order = bank
        .order(order_id)
        .filter(|order| order.client_id == client.application.client_id);
    let order = order.ok_or(Reason::Unknown)?;
    let request = order
        .sign_request(sign_id)
        .filter(|request| request.offered);
    let request = request.ok_or(Reason::Unknown)?;
    if order.deleted || order.status == Status::Cancelled {
        Err(Reason::Withdrawn)
    } else if !order.awaits_signature() {
        Err(Reason::AlreadySigned)
    } else if request.expires_at <= bank.now() {
        Err(Reason::Expired)
    } else {
        Ok(order)
    }
}

fn return_url(bank: &Bank, client: &Client, parameters: &[(&str, &str)]) -> String {
    if bank.settings.bare_return {
        client.bare_url()
    } else {
        client.return_url(parameters)
    }
}

fn error_page(bank: &Bank, client: &Client, reason: Reason, language: Language) -> View {
    let (status, title, explanation) = match reason {
        Reason::Unknown => (
            StatusCode::NOT_FOUND,
            Text("Payment not found", "Platba nebyla nalezena"),
            Text(
                "This link leads to no payment.",
                "Tento odkaz nevede k žádné platbě.",
            ),
        ),
        Reason::Expired => (
            StatusCode::GONE,
            Text("This link has expired", "Platnost odkazu vypršela"),
            Text(
                "Nothing was signed. Go back and try again.",
                "Nic nebylo podepsáno. Vraťte se a zkuste to znovu.",
            ),
        ),
        Reason::Withdrawn => (
            StatusCode::GONE,
            Text("The payment was cancelled", "Platba byla zrušena"),
            Text("It can no longer be signed.", "Už ji nelze podepsat."),
        ),
        Reason::AlreadySigned => (
            StatusCode::CONFLICT,
            Text("The payment is already signed", "Platba už je podepsaná"),
            Text("It will not be paid twice.", "Podruhé zaplacena nebude."),
        ),
    };
    let content = html! {
        p { (language.text(explanation)) }
        div.actions {
            a.primary href=(return_url(bank, client, &[])) {
                (language.pick("Back to the application", "Zpět do aplikace"))
            }
        }
    };
    page(language, status, title, &content)
}

fn details(bank: &Bank, order: &Order, language: Language) -> Markup {
    let instruction = &order.instruction;
    let row = |english, czech, value| detail(language.pick(english, czech), value);
    let symbol = |kind| find_symbol(&instruction.symbols, kind);
    let payer = bank
        .payer(&order.payer)
        .map(|payer| language.text(payer.label));
    let debtor = bank.account(&instruction.debtor_account);
    let converted = debtor
        .map(|account| account.booked_amount(instruction.money))
        .filter(|booked| booked.currency != instruction.money.currency)
        .map(|booked| language.money(booked));
    let date = instruction
        .date
        .strftime(language.pick("%-d %B %Y", "%-d. %-m. %Y"))
        .to_string();
    let kind = match instruction.service_level {
        ServiceLevel::Domestic if instruction.express => {
            Text("Domestic, express", "Tuzemská, expresní")
        }
        ServiceLevel::Domestic => Text("Domestic", "Tuzemská"),
        ServiceLevel::Sepa => Text("SEPA", "SEPA"),
        ServiceLevel::ForeignInEea => Text("Foreign, within the EEA", "Zahraniční v rámci EHP"),
        ServiceLevel::ForeignOutsideEea => Text("Foreign, outside the EEA", "Zahraniční mimo EHP"),
    };
    html! {
        dl.card {
            (row("Recipient", "Příjemce", instruction.creditor_name.as_deref()))
            (row("To account", "Na účet", Some(&instruction.creditor_account)))
            (row("BIC", "BIC", instruction.creditor_bic.as_deref()))
            (row("Variable symbol", "Variabilní symbol", symbol("VS")))
            (row("Constant symbol", "Konstantní symbol", symbol("KS")))
            (row("Specific symbol", "Specifický symbol", symbol("SS")))
            (row("Message", "Zpráva", instruction.message.as_deref()))
            (row("Payer", "Plátce", payer))
            (row("From account", "Z účtu", debtor.map(|account| account.number)))
            (row("After conversion", "Po přepočtu", converted.as_deref()))
            (row("Due date", "Splatnost", Some(&date)))
            (row("Kind", "Druh platby", Some(language.text(kind))))
            (row("Charges", "Poplatky", instruction.charge_bearer.as_deref()))
        }
    }
}
