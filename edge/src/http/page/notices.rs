//! Pages that only say how things stand.

use leptos::prelude::*;
use screens::{Icon, Phrase, tied};
use shared::api::ConnectionStatus;
use shared::{Failure, Locale};

use super::layout::{Document, PlainCard, PlainVerdict, document};
use crate::problem::Problem;

/// How a connection stands, for its account holder.
#[rustfmt::skip]
pub fn connection(id: &str, status: ConnectionStatus, failure: Option<Failure>, l: Locale) -> String {
    let (heading, text) = match status {
        ConnectionStatus::Active => (l.pick("Účet je připojen", "Účet je pripojený", "Account connected"), l.pick("Tuto stránku můžete zavřít. Přístup lze kdykoli zrušit ve vašem bankovnictví.", "Túto stránku môžete zavrieť. Prístup možno kedykoľvek zrušiť vo vašom bankovníctve.", "You can close this page. You can end the access at any time in your internet banking.")),
        ConnectionStatus::Pending => (l.pick("Účet není připojen", "Účet nie je pripojený", "Account not connected"), failure.unwrap_or(Failure::ConsentFailed).message(l)),
        _ => (l.pick("Toto připojení skončilo", "Toto pripojenie sa skončilo", "This connection has ended"), l.pick("Požádejte o nový odkaz.", "Požiadajte o nový odkaz.", "Ask for a new link.")),
    };
    let badge = match status {
        ConnectionStatus::Active => ("badge success", Icon::Check),
        _ => ("badge", Icon::Alert),
    };
    let retry = (status == ConnectionStatus::Pending).then(|| format!("/connect/{id}"));
    let title = l.pick("Připojení účtu", "Pripojenie účtu", "Account access");
    verdict(title, badge, (heading, text), retry, l)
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

/// For an address that belongs to a login at the bank, on an edge that has no bank.
pub fn no_login(l: Locale) -> String {
    notice(
        l.pick("Přihlášení k bance není dostupné", "Prihlásenie do banky nie je dostupné", "Bank login is not available"),
        l.pick(
            "Tato služba přijímá jen platby převodem. Vraťte se do obchodu, nebo se obraťte na toho, kdo vám odkaz poslal.",
            "Táto služba prijíma len platby prevodom. Vráťte sa do obchodu, alebo sa obráťte na toho, kto vám odkaz poslal.",
            "This service takes payments by transfer only. Go back to the shop, or ask whoever sent you the link.",
        ),
        l,
    )
}

#[rustfmt::skip]
pub fn failure(problem: &Problem, l: Locale) -> String {
    let (heading, text) = match problem.status {
        404 => (l.pick("Stránka nenalezena", "Stránka sa nenašla", "Page not found"), l.pick("Zkontrolujte odkaz, nebo se vraťte do obchodu.", "Skontrolujte odkaz, alebo sa vráťte do obchodu.", "Check the link, or go back to the shop.")),
        403 => (Phrase::Unavailable.text(l), Phrase::MerchantDisabledText.text(l)),
        410 => (Phrase::LinkClosed.text(l), Phrase::LinkClosedText.text(l)),
        429 => (l.pick("Příliš mnoho požadavků", "Príliš veľa požiadaviek", "Too many requests"), l.pick("Počkejte minutu a načtěte stránku znovu.", "Počkajte minútu a načítajte stránku znova.", "Wait a minute, then reload this page.")),
        _ => (l.pick("Něco se pokazilo", "Niečo sa pokazilo", "Something went wrong"), l.pick("Načtěte stránku za chvíli znovu. Dvakrát tím nezaplatíte.", "Načítajte stránku o chvíľu znova. Dvakrát tým nezaplatíte.", "Reload this page in a moment. That will not make you pay twice.")),
    };
    notice(heading, text, l)
}

fn notice(heading: &'static str, text: &str, locale: Locale) -> String {
    let title = Phrase::Title.text(locale);
    verdict(title, ("badge", Icon::Info), (heading, text), None, locale)
}

fn verdict(
    title: &'static str,
    badge: (&'static str, Icon),
    (heading, text): (&'static str, &str),
    retry: Option<String>,
    locale: Locale,
) -> String {
    let text = tied(text);
    document(move || {
        view! {
            <Document title=heading.to_owned() locale>
                <PlainCard title>
                    <PlainVerdict badge heading text />
                    {retry.map(|url| view! { <a class="main" href=url>{Phrase::Retry.text(locale)}</a> })}
                </PlainCard>
            </Document>
        }
        .into_any()
    })
}
