//! One item of `transaction`, whose members are numbered columns.

use shared::statement::Party;
use shared::{Bic, Direction, Iban, Money};

use super::json::Json;
use super::reversal::is_reversal;
use crate::entry::{booked, counterparty};
use crate::{Cause, Entry, Error, Reference, symbols, value};

pub(super) fn entry(
    movement: Json<'_>,
    line: usize,
    account_currency: &str,
) -> Result<Entry, Error> {
    let unreadable = |field| Cause::Field(field).at(line);
    let [id, day, amount, currency] =
        columns(movement, ["column22", "column0", "column1", "column14"]);
    let amount = amount.amount().ok_or(unreadable("amount (column1)"))?;
    let currency = currency.text();
    let money = value::money(
        amount.abs(),
        currency.as_deref().unwrap_or(account_currency),
    );
    let direction = if amount.is_sign_negative() {
        Direction::Debit
    } else {
        Direction::Credit
    };
    let mut entry = booked(money.ok_or(unreadable("currency (column14)"))?, direction);
    entry.booking_date = Some(day.day().ok_or(unreadable("date (column0)"))?);

    let texts = [
        "column5", "column6", "column4", "column16", "column27", "column8", "column18",
    ];
    let [
        variable,
        specific,
        constant,
        message,
        payer_reference,
        kind,
        detail,
    ] = columns(movement, texts).map(Json::text);
    let [variable, specific, constant] =
        [variable, specific, constant].map(Option::unwrap_or_default);
    entry.creditor_references = symbols::references(&variable, &specific, &constant);
    entry.message = message;
    entry.references.end_to_end_id = payer_reference;
    entry.reversal = kind.as_deref().is_some_and(|it| is_reversal(it, direction));
    entry.description = kind;
    entry.instructed = detail.as_deref().and_then(original_amount);
    *counterparty(&mut entry) = party(movement);
    // Column 7 is the payer's name in a transfer from another bank, and else a note.
    let [note] = columns(movement, ["column7"]).map(Json::text);
    let payer = &mut entry.debtor;
    if payer.name.is_none() && payer.account_number().is_some() && note != entry.message {
        payer.name.clone_from(&note);
    }
    let note = note.filter(|it| Some(it) != counterparty(&mut entry).name.as_ref());

    let id = id.text().filter(|id| value::is_digits(id));
    let id = id.ok_or(unreadable("movement id (column22)"))?;
    let entry = Entry {
        bank_id: value::significant(&id).map(str::to_owned),
        ..Entry::new(line, Reference::Unique(id), entry)
    };
    Ok(entry.or_message(note))
}

/// A column is `null` or an object with a `value`.
fn columns<'a, const N: usize>(movement: Json<'a>, names: [&str; N]) -> [Json<'a>; N] {
    let columns = movement.members(names).unwrap_or([Json::NULL; N]);
    columns.map(|column| column.member("value"))
}

/// For a payment from abroad, the account may be an IBAN and the bank's code a BIC.
fn party(movement: Json<'_>) -> Party {
    let [account, bank, name, bic] =
        columns(movement, ["column2", "column3", "column10", "column26"]).map(Json::text);
    let iban = account.as_deref().and_then(|it| Iban::parse(it).ok());
    let is_bic = bank.as_deref().is_some_and(|it| Bic::parse(it).is_ok());
    Party {
        name,
        number: account.filter(|_| iban.is_none()),
        iban: iban.map(|it| it.as_str().to_owned()),
        bic: bic.or_else(|| bank.clone().filter(|_| is_bic)),
        bank_code: bank.filter(|_| !is_bic),
    }
}

/// The detail of a converted payment is the sum that was sent, as in `20.00 EUR`.
fn original_amount(detail: &str) -> Option<Money> {
    let (amount, currency) = detail.split_once(' ')?;
    let money = value::money(value::amount(amount)?, currency)?;
    money.currency.payable().map(|_| money)
}
