//! The details that a payer copies into another bank's form.

use shared::payer::Instructions;
use shared::{Account, Field, Iban, Kind, Locale};

use crate::{layout::Layout, summary};

const DOMESTIC: [Field; 6] = [
    Field::Account,
    Field::Amount,
    Field::VariableSymbol,
    Field::ConstantSymbol,
    Field::SpecificSymbol,
    Field::Message,
];
const ABROAD: [Field; 6] = [
    Field::Name,
    Field::Account,
    Field::Bic,
    Field::Town,
    Field::Amount,
    Field::Message,
];

pub struct Detail {
    pub field: Field,
    pub label: &'static str,
    pub shown: String,
    /// As a bank's form takes it: with no grouping and no currency.
    pub plain: String,
}

pub fn details(layout: &Layout, instructions: &Instructions, locale: Locale) -> Vec<Detail> {
    let is_domestic = layout.kind == Kind::Domestic;
    let detail = |field: Field| {
        let stored = layout.whole.get(field);
        let mut label = summary::label(field, locale);
        let (shown, plain) = match (field, &instructions.reference) {
            (Field::Message, Some(reference)) => (reference.clone(), None),
            (Field::Amount, _) => (
                summary::amount(layout, locale)?,
                Some(summary::plain_amount(stored, locale)),
            ),
            (Field::Account, _) if is_domestic => (Account::familiar(stored), None),
            (Field::Account, _) => {
                if Iban::parse(stored).is_ok() {
                    label = "IBAN";
                }
                (summary::value(layout, field, locale)?, Some(stored.into()))
            }
            _ => (summary::value(layout, field, locale)?, None),
        };
        Some(Detail {
            field,
            label,
            plain: plain.unwrap_or_else(|| shown.clone()),
            shown,
        })
    };
    let fields = if is_domestic { DOMESTIC } else { ABROAD };
    fields.into_iter().filter_map(detail).collect()
}

#[cfg(test)]
mod tests {
    use shared::payer::View;

    use super::*;
    use crate::examples::{AUSTRIAN, transferring};

    fn copied(view: &View, locale: Locale) -> Vec<String> {
        let instructions = view.instructions.as_ref().unwrap();
        let details = details(&Layout::of(view, &view.details), instructions, locale);
        details.into_iter().map(|detail| detail.plain).collect()
    }

    #[test]
    fn a_domestic_transfer_is_copied_as_czech_banks_take_it() {
        let mut view = transferring();
        view.details.set(Field::VariableSymbol, "0042");
        let expected = ["19-2000145399/0800", "1245,44", "0042", "Objednavka 1042"];
        assert_eq!(copied(&view, Locale::Cs), expected);
    }

    #[test]
    fn a_sepa_transfer_has_the_reference_for_its_message() {
        let mut view = transferring();
        for (field, text) in [
            (Field::Kind, "sepa"),
            (Field::Currency, "EUR"),
            (Field::Account, AUSTRIAN),
            (Field::Name, "Müller"),
            (Field::Bic, "GIBAATWW"),
        ] {
            view.details.set(field, text);
        }
        view.instructions.as_mut().unwrap().reference = Some("/VS/42".into());
        let expected = ["Muller", AUSTRIAN, "GIBAATWW", "1245.44", "/VS/42"];
        assert_eq!(copied(&view, Locale::En), expected);
    }
}
