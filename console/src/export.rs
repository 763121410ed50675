//! Payments as CSV for a Czech Excel: UTF-8 with its mark, semicolons, decimal commas, Prague's time.

use rust_decimal::Decimal;
use shared::api::Payment;
use shared::time::Timestamp;
use shared::{Amount, Currency, Symbol, date};

use crate::components::currency_held;
use crate::language::t;
use crate::words;

/// How words begin that Excel reads as a month, a truth value or a currency.
const CONVERTED: &str = "led úno uno bře bre dub kvě kve čer cer čvn čvc srp zář zar říj rij lis pro \
    jan feb mar apr may jun jul aug sep oct nov dec pravda nepravda true false kč";

pub fn csv(payments: &[Payment]) -> Vec<u8> {
    let header = [
        t("Vytvořeno", "Created"),
        "Reference",
        t("Variabilní symbol", "Variable symbol"),
        t("Stav", "Status"),
        t("Částka", "Amount"),
        t("Měna", "Currency"),
        t("Přijato", "Received"),
        t("Vráceno", "Refunded"),
        t("Zpráva", "Message"),
        t("Účet příjemce", "Recipient's account"),
        t("ID platby", "Payment ID"),
    ];
    let mut writer = csv::WriterBuilder::new()
        .delimiter(b';')
        .terminator(csv::Terminator::CRLF)
        // An English Excel splits at commas, and a quoted one cannot start a cell of its own.
        .quote_style(csv::QuoteStyle::Always)
        .from_writer("\u{feff}".as_bytes().to_vec());
    for row in std::iter::once(header.map(str::to_owned)).chain(payments.iter().map(row)) {
        writer.write_record(row).expect("a Vec takes every write");
    }
    writer.into_inner().expect("a Vec takes every write")
}

fn row(payment: &Payment) -> [String; 11] {
    let given = |value: Option<&str>| value.map(text).unwrap_or_default();
    [
        time(payment.created_at),
        given(payment.reference.as_deref()),
        given(payment.symbols.variable.as_ref().map(Symbol::as_str)),
        words::payment(payment).0.to_owned(),
        number(payment.amount.map(Amount::decimal)),
        payment.currency.map_or("", Currency::as_str).to_owned(),
        number(Some(payment.amount_received)),
        refunded(payment),
        given(payment.message.as_deref()),
        given(payment.creditor.account.as_deref()),
        payment.id.clone(),
    ]
}

/// A sum that is not in the row's currency is a text, which Excel leaves out of a total.
fn refunded(payment: &Payment) -> String {
    let sum = number(payment.refunded_amount);
    let is_refunded = payment.refunded_amount.is_some_and(|it| !it.is_zero());
    if is_refunded && currency_held(payment) != payment.currency {
        return format!("{sum} {}", t("v jiné měně", "in another currency"));
    }
    sum
}

fn time(Timestamp(at): Timestamp) -> String {
    date::clock_in_prague(at)
        .strftime("%d.%m.%Y %H:%M:%S")
        .to_string()
}

fn number(sum: Option<Decimal>) -> String {
    sum.map(|it| it.to_string().replace('.', ","))
        .unwrap_or_default()
}

/// Quotes alone do not stop Excel from making a number of `0042` or a date of `1-2`. A formula that
/// is only a text does. What could run as a formula itself gets an apostrophe.
fn text(text: &str) -> String {
    let text = shared::without_direction_marks(text).replace(char::is_control, " ");
    let lowercase = text.to_lowercase();
    let word = lowercase
        .split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or_default();
    let is_roman = word.chars().all(|c| matches!(c, 'i' | 'v' | 'x'));
    if shared::is_formula(&text) {
        format!("'{text}")
    } else if is_roman
        || CONVERTED
            .split_whitespace()
            .any(|start| word.starts_with(start))
    {
        format!("=\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_excel_would_convert_stays_text() {
        for given in [
            "0042",
            "1234567890123456",
            "1-2",
            "1.2.",
            "1E5",
            "12:30",
            "19-2000145399/0800",
            "(5)",
            " 7",
            "leden 2027",
            "MAR1",
            "XII.27",
            "Pravda",
            "5 %",
            "€5",
        ] {
            assert_eq!(text(given), format!("=\"{given}\""));
        }
        assert_eq!(text("1\"&A1&\""), "=\"1\"\"&A1&\"\"\"");
    }

    #[test]
    fn words_stay_as_they_are_and_no_formula_runs() {
        for given in ["order-1042", "Žluťoučký kůň; 2 kusy", "FV2027/1"] {
            assert_eq!(text(given), given);
        }
        for given in ["=1+1", "+420", "-5", "@A1", "  =1"] {
            assert_eq!(text(given), format!("'{given}"));
        }
        assert_eq!(text("\u{202e}=1"), "'=1");
    }

    #[test]
    fn a_time_is_pragues_in_winter_and_in_summer() {
        // 23:30 UTC on 31 December 2026, and on 30 June 2027.
        assert_eq!(time(Timestamp(1_798_759_800_000)), "01.01.2027 00:30:00");
        assert_eq!(time(Timestamp(1_814_398_200_000)), "01.07.2027 01:30:00");
    }
}
