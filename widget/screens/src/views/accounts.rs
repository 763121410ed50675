//! The payer's own account, once they have logged in at the bank.

use shared::Field;
use shared::payer::{Consent, PayerAccount};

use super::Scene;
use super::blocks::{Tone, group, maybe, notice, text};
use super::inputs::{Choice, Remarks, radios, text_field};
use crate::node::Node;
use crate::phrase::Phrase;

const FIELD: Field = Field::DebtorAccount;

pub fn picker(scene: &Scene, consent: &Consent) -> Node {
    let form = &scene.checkout.form;
    let legend = scene.say(Phrase::PayFrom);
    let error = form.error(&scene.layout, FIELD, scene.locale);
    match consent.accounts.as_slice() {
        [] => {
            let remarks = Remarks {
                hint: Some(Phrase::DebtorHint),
                warning: None,
                error: form.debtor_error(scene.locale),
            };
            text_field(scene, FIELD, None, remarks)
        }
        [only] => {
            let account = group("option", describe(only));
            let parts = vec![
                text("legend", legend),
                account,
                notice(Tone::Error, error.as_deref()),
            ];
            group("cards", parts)
        }
        several => {
            let choices = several.iter().map(|account| Choice {
                value: &account.id,
                checked: account.id == form.typed.get(FIELD),
                label: describe(account),
            });
            let remarks = Remarks {
                error,
                ..Remarks::default()
            };
            radios(scene, FIELD, "cards", legend, choices.collect(), remarks)
        }
    }
}

fn describe(account: &PayerAccount) -> Vec<Node> {
    let name = account.name.as_deref();
    let lines = vec![
        text("name", name.unwrap_or(&account.number)),
        maybe(name.map(|_| text("hint", &account.number))),
    ];
    let currency = account.currency.as_deref().map(|code| text("tag", code));
    vec![group("account", lines), maybe(currency)]
}
