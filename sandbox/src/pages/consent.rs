//! Login and consent: the authorization endpoint (§2.5.2.2, §2.8.2.1.3).

use std::sync::Arc;

use axum::extract::{RawQuery, State};
use axum::{body::Bytes, http::StatusCode};
use maud::html;

use super::client::Client;
use super::layout::{NO_DECISION, View, bad_request, decision_buttons, page};
use crate::bank::{Bank, Payer, Scope};
use crate::language::{Language, Text};
use crate::{app::App, form::Form};

/// An authorization request. Each form hands its query string on in the field `request`, and each
/// step checks it afresh.
struct Authorization<'a> {
    query: &'a str,
    client: Client,
    scopes: Vec<Scope>,
}

impl<'a> Authorization<'a> {
    fn read(bank: &Bank, query: &'a str, language: Language) -> Result<Self, View> {
        let form = Form::parse(query);
        let client = Client::identify(bank, &form, language)?;
        let refuse = |error, description: &str| {
            let parameters = [("error", error), ("error_description", description)];
            Err(View::Redirect(client.return_url(&parameters)))
        };
        let (Some(response_type), Some(names)) = (form.one("response_type"), form.one("scope"))
        else {
            return refuse(
                "invalid_request",
                "response_type and scope must each appear once",
            );
        };
        let expected = bank.settings.response_type.as_str();
        if response_type != expected {
            return refuse(
                "unsupported_response_type",
                &format!("response_type must be {expected}"),
            );
        }
        if !client.has_strong_state() {
            return refuse("invalid_request", "state must have at least 128 bits");
        }
        let case = bank.settings.scope_case;
        let allowed = |name| {
            case.parse(name)
                .filter(|scope| client.application.may_use(*scope))
        };
        let Some(asked) = names.split(' ').map(allowed).collect::<Option<Vec<_>>>() else {
            let names = case
                .spell_all(&client.application.registration.scopes)
                .join(" ");
            return refuse(
                "invalid_scope",
                &format!("the application's scopes are: {names}"),
            );
        };
        let scopes = Scope::ALL
            .into_iter()
            .filter(|scope| asked.contains(scope))
            .collect();
        Ok(Self {
            query,
            client,
            scopes,
        })
    }

    fn resume(
        bank: &Bank,
        form: &'a Form,
        language: Language,
    ) -> Result<(Self, &'static Payer), View> {
        let authorization = Self::read(bank, form.one("request").unwrap_or_default(), language)?;
        let payer = form
            .one("payer")
            .and_then(|id| bank.payer(id))
            .ok_or_else(|| {
                bad_request(
                    language,
                    Text("There is no such payer.", "Takový plátce neexistuje."),
                )
            })?;
        Ok((authorization, payer))
    }

    /// The way back to the application, if the bank has nothing to ask this payer.
    fn skip_consent(&self, bank: &mut Bank, payer: &Payer) -> Option<View> {
        let client = &self.client;
        let code =
            bank.reuse_consent(&client.application.client_id, &client.redirect_uri, payer)?;
        Some(View::Redirect(client.return_url(&[("code", &code)])))
    }
}

pub async fn show_login(
    State(app): State<Arc<App>>,
    language: Language,
    RawQuery(query): RawQuery,
) -> Result<View, View> {
    let query = query.unwrap_or_default();
    let bank = app.bank();
    let authorization = Authorization::read(&bank, &query, language)?;
    let content = html! {
        p { (language.pick(
            "Choose a test payer. No password is needed.",
            "Vyberte testovacího plátce. Heslo není potřeba.",
        )) }
        @if bank.settings.remember_consents {
            p { (language.pick(
                "If you have already allowed this application, you go straight back to it, with the same services and accounts.",
                "Pokud jste této aplikaci už přístup povolili, vrátíte se rovnou do ní, se stejnými službami a účty.",
            )) }
        }
        form.payers method="post" action="/oauth2/login" {
            input type="hidden" name="request" value=(authorization.query);
            @for payer in bank.payers() {
                button name="payer" value=(payer.id) {
                    strong { (language.text(payer.label)) } " "
                    small { (language.text(payer.description)) }
                }
            }
        }
    };
    Ok(page(
        language,
        StatusCode::OK,
        Text("Log in", "Přihlášení"),
        &content,
    ))
}

pub async fn log_in(
    State(app): State<Arc<App>>,
    language: Language,
    body: Bytes,
) -> Result<View, View> {
    let (mut bank, form) = (app.bank(), Form::parse(body));
    let (authorization, payer) = Authorization::resume(&bank, &form, language)?;
    if let Some(redirect) = authorization.skip_consent(&mut bank, payer) {
        return Ok(redirect);
    }
    Ok(consent_page(&bank, &authorization, payer, language, None))
}

pub async fn decide(
    State(app): State<Arc<App>>,
    language: Language,
    body: Bytes,
) -> Result<View, View> {
    let (mut bank, form) = (app.bank(), Form::parse(body));
    let (authorization, payer) = Authorization::resume(&bank, &form, language)?;
    // A script posts here without logging in, and answers a page that it would not have been shown.
    if let Some(redirect) = authorization.skip_consent(&mut bank, payer) {
        return Ok(redirect);
    }
    let client = &authorization.client;
    match form.one("decision") {
        Some("approve") => {}
        Some("decline") => {
            return Ok(View::Redirect(
                client.return_url(&[("error", "access_denied")]),
            ));
        }
        _ => return Err(bad_request(language, NO_DECISION)),
    }

    let mut scopes = authorization.scopes.clone();
    scopes.retain(|scope| is_ticked(&form, "scope", scope.name()));
    let accounts: Vec<_> = payer
        .accounts
        .iter()
        .filter(|a| is_ticked(&form, "account", a.id))
        .collect();
    if scopes.is_empty() || accounts.is_empty() {
        return Err(consent_page(
            &bank,
            &authorization,
            payer,
            language,
            Some(&form),
        ));
    }
    let client_id = &client.application.client_id;
    let code = bank.give_consent(client_id, &client.redirect_uri, payer, scopes, &accounts);
    Ok(View::Redirect(client.return_url(&[("code", &code)])))
}

fn is_ticked(form: &Form, name: &str, value: &str) -> bool {
    form.all(name).any(|ticked| ticked == value)
}

/// `incomplete` is an earlier answer that allowed too little; its ticks are kept.
fn consent_page(
    bank: &Bank,
    authorization: &Authorization,
    payer: &Payer,
    language: Language,
    incomplete: Option<&Form>,
) -> View {
    let checkbox = |name, value| {
        let checked = incomplete.is_none_or(|form| is_ticked(form, name, value));
        html! { input type="checkbox" name=(name) value=(value) checked[checked]; }
    };
    let registration = &authorization.client.application.registration;
    let name = match (language, &registration.english_name) {
        (Language::English, Some(name)) => name,
        _ => &registration.name,
    };
    let content = html! {
        p {
            (language.pick("The application ", "Aplikace "))
            strong { (name) }
            (language.pick(" asks for access to your accounts.", " žádá o přístup k vašim účtům."))
        }
        @if incomplete.is_some() {
            p.problem role="alert" { (language.pick(
                "Tick at least one service and one account, or decline.",
                "Zaškrtněte alespoň jednu službu a jeden účet, nebo přístup odmítněte.",
            )) }
        }
        form method="post" action="/oauth2/consent" {
            input type="hidden" name="request" value=(authorization.query);
            input type="hidden" name="payer" value=(payer.id);
            fieldset {
                legend { (language.pick("Services", "Služby")) }
                @for scope in &authorization.scopes {
                    label { (checkbox("scope", scope.name())) (language.text(describe(*scope))) }
                }
            }
            fieldset {
                legend { (language.pick("Accounts", "Účty")) }
                @for account in payer.accounts {
                    label {
                        (checkbox("account", account.id))
                        span { (account.number) " " small { (language.money(bank.balance(account, account.currency).booked)) } }
                    }
                }
            }
            (decision_buttons(language, Text("Allow", "Povolit")))
        }
    };
    let status = if incomplete.is_some() {
        StatusCode::BAD_REQUEST
    } else {
        StatusCode::OK
    };
    page(
        language,
        status,
        Text("Allow access", "Povolení přístupu"),
        &content,
    )
}

fn describe(scope: Scope) -> Text {
    match scope {
        Scope::Aisp => Text(
            "See accounts, balances and transactions",
            "Zobrazit účty, zůstatky a transakce",
        ),
        Scope::Pisp => Text(
            "Prepare payments for you to sign",
            "Připravit platby k vašemu podpisu",
        ),
        Scope::Cisp => Text(
            "Check that you have enough money",
            "Ověřit dostatek prostředků",
        ),
    }
}
