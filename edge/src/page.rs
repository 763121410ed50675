//! The pages that the edge serves to payers. They work without the widget, which then takes over.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};
use shared::payer::View;
use shared::{Amount, Currency, Draft, Failure, Field, Locale, Status};

use crate::connection::ConnectionStatus;
use crate::payment::NewPayment;

const STYLE: &str = include_str!("page.css");

/// Allows our own script, its wasm and the one inline style, and no framing.
pub fn content_security_policy() -> String {
    format!(
        "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'sha256-{}'; \
         connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; \
         frame-ancestors 'none'",
        BASE64_STANDARD.encode(Sha256::digest(STYLE))
    )
}

/// The hosted page.
pub fn payment(id: &str, view: &View, l: Locale) -> String {
    let amount = amount(&view.details, l);
    let body = html! {
        pay-by-bank payment=(id) lang=(l.as_str()) {
            section {
                h1 { (view.merchant) }
                @if let Some(amount) = amount { p.amount { (amount) } }
                @if view.payable && view.open.is_empty() && !view.outcome_unknown {
                    a.button href={ "/pay/" (id) "/start?lang=" (l.as_str()) } { (l.pick("Zaplatit", "Zaplatiť", "Pay")) }
                } @else {
                    p { (standing(view, l)) }
                }
            }
        }
        script type="module" src="/widget/pay-by-bank.js" {}
    };
    document(&title(&view.merchant, l), &body, l)
}

fn amount(details: &Draft, locale: Locale) -> Option<String> {
    let currency = Currency::parse(details.get(Field::Currency)).ok()?;
    Some(
        Amount::parse(details.get(Field::Amount), currency)
            .ok()?
            .local(currency, locale),
    )
}

#[rustfmt::skip]
const fn standing(view: &View, l: Locale) -> &'static str {
    match view.status {
        _ if view.outcome_unknown => l.pick("Výsledek platby nevidíme. Ověřte ho ve svém bankovnictví.", "Výsledok platby nevidíme. Overte ho vo svojom bankovníctve.", "We cannot see the result. Check it in your internet banking."),
        Status::Open | Status::Authorizing if view.payable => l.pick("Načítáme platební formulář…", "Načítavame platobný formulár…", "Loading the payment form…"),
        Status::Open | Status::Authorizing => l.pick("Tato platba se uzavírá.", "Táto platba sa uzatvára.", "This payment is being closed."),
        Status::Authorized => l.pick("Platba je potvrzená a banka ji zpracovává.", "Platba je potvrdená a banka ju spracúva.", "The payment is approved, and the bank is processing it."),
        Status::Executed | Status::Settled => l.pick("Zaplaceno.", "Zaplatené.", "Paid."),
        Status::Failed => Failure::Rejected.message(l),
        Status::Cancelled => l.pick("Platba byla zrušena.", "Platba bola zrušená.", "The payment was cancelled."),
        Status::Expired => l.pick("Platnost platby vypršela.", "Platnosť platby vypršala.", "The payment has expired."),
    }
}

/// A payment link: what is asked for, and the button that makes the payment.
pub fn link(payment: &NewPayment, action: &str, l: Locale) -> String {
    let terms = &payment.terms;
    let fixed_amount = amount(&terms.details, l).filter(|_| !terms.open.contains(&Field::Amount));
    let body = html! {
        section {
            h1 { (payment.merchant_name) }
            @match fixed_amount {
                Some(amount) => p.amount { (amount) },
                None => p { (l.pick("Částku zvolíte v dalším kroku.", "Sumu zvolíte v ďalšom kroku.", "You choose the amount in the next step.")) },
            }
            @if let Some(message) = terms.details.given(Field::Message) { p { (message) } }
            form method="post" action=(action) {
                button.button { (l.pick("Pokračovat k platbě", "Pokračovať k platbe", "Continue to payment")) }
            }
        }
    };
    document(&title(&payment.merchant_name, l), &body, l)
}

/// How a connection stands, for its account holder.
#[rustfmt::skip]
pub fn connection(id: &str, status: ConnectionStatus, failure: Option<Failure>, l: Locale) -> String {
    let (heading, text) = match status {
        ConnectionStatus::Active => (l.pick("Účet je připojen", "Účet je pripojený", "Account connected"), l.pick("Tuto stránku můžete zavřít. Přístup lze kdykoli zrušit ve vašem bankovnictví.", "Túto stránku môžete zavrieť. Prístup možno kedykoľvek zrušiť vo vašom bankovníctve.", "You can close this page. You can end the access at any time in your internet banking.")),
        ConnectionStatus::Pending => (l.pick("Účet není připojen", "Účet nie je pripojený", "Account not connected"), failure.unwrap_or(Failure::ConsentFailed).message(l)),
        _ => (l.pick("Toto připojení skončilo", "Toto pripojenie sa skončilo", "This connection has ended"), l.pick("Požádejte o nový odkaz.", "Požiadajte o nový odkaz.", "Ask for a new link.")),
    };
    let body = html! {
        section {
            h1 { (heading) }
            p { (text) }
            @if status == ConnectionStatus::Pending {
                a.button href={ "/connect/" (id) } { (l.pick("Zkusit znovu", "Skúsiť znova", "Try again")) }
            }
        }
    };
    document(heading, &body, l)
}

fn title(merchant: &str, l: Locale) -> String {
    format!("{} – {merchant}", l.pick("Platba", "Platba", "Payment"))
}

/// For a return from the bank that names no payment. It claims nothing about the outcome.
pub fn neutral(l: Locale) -> String {
    notice(
        l.pick("Jste zpět z banky", "Ste späť z banky", "You are back from the bank"),
        l.pick(
            "Nevíme, ke které platbě tento návrat patří. Vraťte se do obchodu, kde uvidíte výsledek. Pokud jste platbu potvrdili, obchod se to od nás dozví.",
            "Nevieme, ku ktorej platbe tento návrat patrí. Vráťte sa do obchodu, kde uvidíte výsledok. Ak ste platbu potvrdili, obchod sa to od nás dozvie.",
            "We cannot tell which payment this return belongs to. Go back to the shop to see the result. If you approved the payment, we will tell the shop.",
        ),
        l,
    )
}

#[rustfmt::skip]
pub fn failure(status: u16, l: Locale) -> String {
    let (heading, text) = match status {
        404 => (l.pick("Stránka nenalezena", "Stránka sa nenašla", "Page not found"), l.pick("Zkontrolujte odkaz, nebo se vraťte do obchodu.", "Skontrolujte odkaz, alebo sa vráťte do obchodu.", "Check the link, or go back to the shop.")),
        403 => (l.pick("Platba není dostupná", "Platba nie je dostupná", "Payment unavailable"), l.pick("Tento obchod teď platby z účtu nepřijímá.", "Tento obchod teraz platby z účtu neprijíma.", "This shop is not taking bank payments just now.")),
        410 => (l.pick("Odkaz už neplatí", "Odkaz už neplatí", "This link is closed"), l.pick("Přes tento odkaz už nelze platit. Požádejte o nový.", "Cez tento odkaz už nemožno platiť. Požiadajte o nový.", "It takes no more payments. Ask for a new one.")),
        429 => (l.pick("Příliš mnoho požadavků", "Príliš veľa požiadaviek", "Too many requests"), l.pick("Počkejte minutu a načtěte stránku znovu.", "Počkajte minútu a načítajte stránku znova.", "Wait a minute, then reload this page.")),
        _ => (l.pick("Něco se pokazilo", "Niečo sa pokazilo", "Something went wrong"), l.pick("Načtěte stránku za chvíli znovu. Dvakrát tím nezaplatíte.", "Načítajte stránku o chvíľu znova. Dvakrát tým nezaplatíte.", "Reload this page in a moment. That will not make you pay twice.")),
    };
    notice(heading, text, l)
}

fn notice(heading: &str, text: &str, locale: Locale) -> String {
    document(
        heading,
        &html! { section { h1 { (heading) } p { (text) } } },
        locale,
    )
}

fn document(title: &str, body: &Markup, locale: Locale) -> String {
    let page = html! {
        (DOCTYPE)
        html lang=(locale.as_str()) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="robots" content="noindex";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body { main { (body) } }
        }
    };
    page.into_string()
}
