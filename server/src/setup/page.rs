//! The set-up's pages, in the console's styles. They need no script.

use edge::http::Reply;
use maud::{DOCTYPE, Markup, html};
use shared::Locale;

use super::form::{Fault, Field, Form};
use super::steps::Shop;
use crate::settings::Settings;

/// It names no `form-action`, since the form leads to the public URL that it has just been told.
const POLICY: &str =
    "default-src 'none'; style-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'";

pub fn form(form: &Form, faults: &[Fault], l: Locale) -> Reply {
    let messages = |field| faults.iter().filter(move |Fault(own, _)| *own == field);
    let is_faulty = |field| messages(Some(field)).next().is_some();
    let is_shown = |field: &Field| match field {
        Field::PublicUrl => Settings::fixed_public_url().is_none(),
        // That of a Czech or a Slovak bank follows from the account.
        Field::Bic => is_faulty(Field::Bic) || form.get(Field::Bic).is_some(),
        _ => true,
    };
    let first_faulty = Field::ALL.iter().copied().find(|field| is_faulty(*field));
    let content = html! {
        form.stack method="post" {
            @for Fault(_, message) in messages(None) {
                p.failure role="alert" { (message) }
            }
            @for field in Field::ALL.iter().copied().filter(is_shown) {
                @let (name, (label, hint)) = (field.as_str(), words(field, l));
                div.field {
                    @if field == Field::SmallSlips {
                        label.check {
                            input type="checkbox" name=(name) checked[form.get(field).is_some()]
                                aria-describedby={ (name) "-notes" };
                            span { (label) }
                        }
                    } @else {
                        label {
                            (label)
                            input name=(name) value=[form.get(field)] autocomplete="off" spellcheck="false"
                                autocapitalize=[(field != Field::Name).then_some("none")]
                                required[matches!(field, Field::PublicUrl | Field::Name)]
                                autofocus[first_faulty == Some(field)]
                                aria-invalid=[is_faulty(field).then_some("true")]
                                aria-describedby={ (name) "-notes" };
                        }
                    }
                    div id={ (name) "-notes" } {
                        small { (hint) }
                        @for Fault(_, message) in messages(Some(field)).take(1) {
                            p.failure role="alert" { (message) }
                        }
                    }
                }
            }
            div.actions {
                button.primary { (l.pick("Pokračovat", "Pokračovať", "Continue")) }
                @for other in Locale::ALL.iter().filter(|other| **other != l) {
                    a.button.quiet href={ "?lang=" (other.as_str()) } lang=(other.as_str()) {
                        (other.pick("Česky", "Slovensky", "English"))
                    }
                }
            }
        }
    };
    let title = l.pick(
        "Nastavení obchodu",
        "Nastavenie obchodu",
        "Set up your shop",
    );
    page(
        if faults.is_empty() { 200 } else { 422 },
        title,
        &content,
        l,
    )
}

/// A field's label and hint.
#[rustfmt::skip]
const fn words(field: Field, l: Locale) -> (&'static str, &'static str) {
    match field {
        Field::PublicUrl => l.pick(
            ("Veřejná adresa tohoto serveru", "Zákazníci na ní budou platit, a proto musí fungovat už teď. Například https://platby.example.cz."),
            ("Verejná adresa tohto servera", "Zákazníci na nej budú platiť, a preto musí fungovať už teraz. Napríklad https://platby.example.sk."),
            ("This server's public address", "Your customers will pay there, so it must work already. For example, https://pay.example.com."),
        ),
        Field::Name => l.pick(
            ("Název obchodu", "Zákazníci ho uvidí jako příjemce. Měl by odpovídat názvu účtu v bance."),
            ("Názov obchodu", "Zákazníci ho uvidia ako príjemcu. Mal by zodpovedať názvu účtu v banke."),
            ("Your shop's name", "Customers see it as the recipient. It should match the account's name at the bank."),
        ),
        Field::CzkAccount => l.pick(
            ("Účet pro koruny", "Číslo s kódem banky, nebo IBAN. Pokud koruny nepřijímáte, nechte pole prázdné."),
            ("Účet pre české koruny", "Číslo s kódom banky alebo IBAN. Ak koruny neprijímate, nechajte pole prázdne."),
            ("Account for Czech koruna", "Its number with the bank's code, or its IBAN. Leave it empty if you take no koruna."),
        ),
        Field::EurAccount => l.pick(
            ("Účet pro eura", "Pokud eura nepřijímáte, nechte pole prázdné."),
            ("Účet pre eurá", "Zadajte IBAN. Ak eurá neprijímate, nechajte pole prázdne."),
            ("Account for euro", "Leave it empty if you take no euro."),
        ),
        Field::Bic => l.pick(
            ("BIC (SWIFT)", "U této banky ho neznáme. Najdete ho v bankovnictví vedle IBAN."),
            ("BIC (SWIFT)", "Pri tejto banke ho nepoznáme. Nájdete ho v bankovníctve vedľa IBAN."),
            ("BIC (SWIFT)", "We do not know this bank's. Your internet banking shows it beside the IBAN."),
        ),
        Field::SmallSlips => l.pick(
            ("Drobné rozdíly vyřídit automaticky", "Platba je uhrazená, i když chybí nejvýše 1 Kč nebo 0,05 €. Přijde-li víc, je uhrazená také a přeplatek čeká na vrácení. Lze to změnit v nastavení."),
            ("Drobné rozdiely vybaviť automaticky", "Platba je uhradená, aj keď chýba najviac 1 Kč alebo 0,05 €. Ak príde viac, je uhradená tiež a preplatok čaká na vrátenie. Dá sa to zmeniť v nastaveniach."),
            ("Settle small slips automatically", "A payment is paid even if up to CZK 1 or €0.05 is missing. If more comes, it is paid too, and the excess waits to be refunded. You can change this in the settings."),
        ),
        Field::FioToken => l.pick(
            ("Token z Fio banky (nepovinný)", "S ním se platby párují samy. V bankovnictví Fio otevřete Nastavení → API, vytvořte token jen pro sledování účtu, autorizujte ho a pět minut počkejte. U jiné banky budete v konzoli nahrávat výpisy."),
            ("Token z Fio banky (nepovinný)", "S ním sa platby párujú samy. V bankovníctve Fio otvorte Nastavenia → API, vytvorte token len na sledovanie účtu, autorizujte ho a päť minút počkajte. Pri inej banke budete v konzole nahrávať výpisy."),
            ("Token from Fio (optional)", "With it, payments settle by themselves. In Fio's internet banking, open Settings → API, make a token that may only watch the account, authorise it, and wait five minutes. At another bank, you upload statements in the console."),
        ),
    }
}

pub fn key(shop: &Shop, failure: Option<&str>, l: Locale) -> Reply {
    let content = html! {
        p {
            (l.pick(
                "Tímto klíčem se přihlašujete do konzole a váš e-shop jím vytváří platby. Uložte si ho do správce hesel, protože už ho znovu neuvidíte.",
                "Týmto kľúčom sa prihlasujete do konzoly a váš e-shop ním vytvára platby. Uložte si ho do správcu hesiel, pretože ho už znova neuvidíte.",
                "You sign in to the console with this key, and your e-shop creates payments with it. Save it in a password manager, because it is not shown again.",
            ))
        }
        label {
            (l.pick("Tajný klíč", "Tajný kľúč", "Secret key"))
            textarea name="key" readonly rows="3" spellcheck="false" { (shop.secret_key) }
        }
        p {
            (l.pick(
                "V konzoli na vás čeká malá zkušební platba. Zaplaťte ji z jiného účtu.",
                "V konzole na vás čaká malá skúšobná platba. Zaplaťte ju z iného účtu.",
                "A small trial payment waits for you in the console. Pay it from another account.",
            ))
        }
        @if let Some(failure) = failure {
            p.failure role="alert" { (failure) }
        }
        form.actions method="post" {
            button.primary { (l.pick("Otevřít konzoli", "Otvoriť konzolu", "Open the console")) }
        }
    };
    let title = l.pick("Uložte si klíč", "Uložte si kľúč", "Save your key");
    page(200, title, &content, l)
}

/// The same for a wrong address and for one that has been used.
pub fn closed(l: Locale) -> Reply {
    let content = html! {
        p {
            (l.pick(
                "Nastavení je už hotové, nebo adresa není celá.",
                "Nastavenie je už hotové, alebo adresa nie je celá.",
                "The set-up is done already, or a part of the address is missing.",
            ))
        }
        div.actions {
            a.button href="/console" { (l.pick("Přejít do konzole", "Prejsť do konzoly", "Go to the console")) }
        }
    };
    let title = l.pick(
        "Tato adresa neplatí",
        "Táto adresa neplatí",
        "This address is not valid",
    );
    page(404, title, &content, l)
}

fn page(status: u16, title: &str, content: &Markup, l: Locale) -> Reply {
    let page = html! {
        (DOCTYPE)
        html lang=(l.as_str()) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="robots" content="noindex";
                title { (title) }
                link rel="icon" href="data:,";
                link rel="stylesheet" href="/console/assets/console.css";
            }
            body {
                main.set-up { div.card { h1 { (title) } (content) } }
            }
        }
    };
    Reply::content(status, "text/html; charset=utf-8", page.into_string())
        .with("content-security-policy", POLICY)
}
