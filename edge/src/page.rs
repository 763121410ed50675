//! The pages that the edge serves to payers. They work without the widget, which then takes over.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};
use shared::payer::View;
use shared::{Amount, Currency, Field, Locale, Status};

const STYLE: &str = include_str!("page.css");

/// Allows our own script, its wasm and the one inline style, and no framing.
pub fn content_security_policy() -> String {
    format!(
        "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'sha256-{}'; \
         connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; \
         frame-ancestors 'none'",
        BASE64_STANDARD.encode(Sha256::digest(STYLE))
    )
}

/// The hosted page.
pub fn payment(id: &str, view: &View, l: Locale) -> String {
    let currency = Currency::parse(view.details.get(Field::Currency)).ok();
    let amount = currency.and_then(|currency| {
        Some(
            Amount::parse(view.details.get(Field::Amount), currency)
                .ok()?
                .local(currency, l),
        )
    });
    let title = format!(
        "{} – {}",
        l.pick("Platba", "Platba", "Payment"),
        view.merchant
    );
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
    document(&title, &body, l)
}

#[rustfmt::skip]
const fn standing(view: &View, l: Locale) -> &'static str {
    match view.status {
        _ if view.outcome_unknown => l.pick("Výsledek platby nevidíme. Ověřte ho ve svém bankovnictví.", "Výsledok platby nevidíme. Overte ho vo svojom bankovníctve.", "We cannot see the result. Check it in your internet banking."),
        Status::Open | Status::Authorizing if view.payable => l.pick("Načítáme platební formulář…", "Načítavame platobný formulár…", "Loading the payment form…"),
        Status::Open | Status::Authorizing => l.pick("Tato platba se uzavírá.", "Táto platba sa uzatvára.", "This payment is being closed."),
        Status::Authorized => l.pick("Platba je potvrzená a banka ji zpracovává.", "Platba je potvrdená a banka ju spracúva.", "The payment is approved, and the bank is processing it."),
        Status::Executed | Status::Settled => l.pick("Zaplaceno.", "Zaplatené.", "Paid."),
        Status::Failed => shared::Failure::Rejected.message(l),
        Status::Cancelled => l.pick("Platba byla zrušena.", "Platba bola zrušená.", "The payment was cancelled."),
        Status::Expired => l.pick("Platnost platby vypršela.", "Platnosť platby vypršala.", "The payment has expired."),
    }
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
        404 => (l.pick("Platba nenalezena", "Platba sa nenašla", "Payment not found"), l.pick("Zkontrolujte odkaz, nebo se vraťte do obchodu.", "Skontrolujte odkaz, alebo sa vráťte do obchodu.", "Check the link, or go back to the shop.")),
        403 => (l.pick("Platba není dostupná", "Platba nie je dostupná", "Payment unavailable"), l.pick("Tento obchod teď platby z účtu nepřijímá.", "Tento obchod teraz platby z účtu neprijíma.", "This shop is not taking bank payments just now.")),
        429 => (l.pick("Příliš mnoho požadavků", "Príliš veľa požiadaviek", "Too many requests"), l.pick("Počkejte minutu a načtěte stránku znovu.", "Počkajte minútu a načítajte stránku znova.", "Wait a minute, then reload this page.")),
        _ => (l.pick("Něco se pokazilo", "Niečo sa pokazilo", "Something went wrong"), l.pick("Načtěte stránku za chvíli znovu. Dvakrát tím nezaplatíte.", "Načítajte stránku o chvíľu znova. Dvakrát tým nezaplatíte.", "Reload this page in a moment. That will not make you pay twice.")),
    };
    notice(heading, text, l)
}

pub fn notice(heading: &str, text: &str, locale: Locale) -> String {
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
