//! GPC, as Fio and Česká spořitelna write it.

use std::fmt::Write;

use super::{FIO_IBAN, File, Row, Statement, date_of};

pub fn write(file: &File) -> String {
    let mut text = String::new();
    for statement in &file.statements {
        text += &header(file, statement);
        for row in &statement.rows {
            text += &item(file, row);
        }
    }
    text
}

fn day(day: i64) -> String {
    date_of(day).strftime("%d%m%y").to_string()
}

/// Fio dates the old balance on the period's first day, and other banks on the day before it.
fn header(file: &File, it: &Statement) -> String {
    let is_fio = file.iban == FIO_IBAN;
    let signed = |sum: i64, plus| format!("{:014}{}", sum.abs(), if sum < 0 { '-' } else { plus });
    let turnover = |is_outgoing: bool| -> i64 {
        let side = it.rows.iter().filter(|it| it.is_outgoing() == is_outgoing);
        side.map(|it| it.amount).sum()
    };
    let old_balances_day = if is_fio {
        it.first_day()
    } else {
        (it.hours.start - 1).div_euclid(24)
    };
    format!(
        "074{}{:20}{}{}{}{}{}{:03}{}{:14}\r\n",
        &file.iban[8..],
        "Shop",
        day(old_balances_day),
        signed(it.opening, '+'),
        signed(it.closing, '+'),
        signed(-turnover(true), '0'),
        signed(turnover(false), '0'),
        0,
        day(it.last_day()),
        if is_fio { "FIO" } else { "" },
    )
}

fn item(file: &File, it: &Row) -> String {
    let is_fio = file.iban == FIO_IBAN;
    let (label, other) = match &it.party {
        Some(party) => (party.name.as_str(), party.iban),
        None => (
            it.description.as_deref().unwrap_or_default(),
            "CZ0000000000000000000000",
        ),
    };
    let (number, reversals, kind_of_data) = if is_fio {
        (it.id.unwrap().to_string(), 3, "0203")
    } else {
        (it.number.unwrap_or(0).to_string(), 2, "1101")
    };
    let code = 2 - u8::from(it.is_outgoing()) + reversals * u8::from(it.is_reversal);
    let day = day(it.day);
    let mut text = format!(
        "075{}{}{number:0>13}{:012}{code}{:010}00{}0000{:010}{day}{label:20.20}0{kind_of_data}{day}\r\n",
        &file.iban[8..],
        &other[8..],
        it.amount.abs(),
        it.symbol.unwrap_or(0),
        &other[4..8],
        0,
    );
    if let Some(message) = &it.message {
        write!(text, "078{message:70.70}\r\n").unwrap();
    }
    text
}
