//! The JSON of Fio's API.

use serde_json::{Value, json};

use super::{File, Row, date_of, decimal};

pub fn write(file: &File) -> String {
    let [it] = &file.statements[..] else {
        panic!("Fio's JSON has one statement");
    };
    let balance = |sum| it.has_balances.then(|| number(sum));
    let info = json!({
        "iban": file.iban,
        "currency": file.currency,
        "openingBalance": balance(it.opening),
        "closingBalance": balance(it.closing),
        "dateStart": day(it.first_day()),
        "dateEnd": day(it.last_day()),
    });
    let movements: Vec<Value> = it.rows.iter().map(movement).collect();
    let statement = json!({ "info": info, "transactionList": { "transaction": movements } });
    json!({ "accountStatement": statement }).to_string()
}

fn day(day: i64) -> String {
    format!("{}+0100", date_of(day))
}

fn number(hundredths: i64) -> Value {
    serde_json::from_str(&decimal(hundredths)).unwrap()
}

fn movement(it: &Row) -> Value {
    let kind = match (it.is_outgoing(), &it.party) {
        (true, Some(_)) => "Bezhotovostní platba",
        (true, None) => "Poplatek",
        (false, Some(_)) => "Bezhotovostní příjem",
        (false, None) => "Příjem",
    };
    json!({
        "column22": { "value": it.id.unwrap() },
        "column0": { "value": day(it.day) },
        "column1": { "value": number(it.amount) },
        "column2": { "value": it.party.as_ref().map(|it| it.iban) },
        "column10": { "value": it.party.as_ref().map(|it| &it.name) },
        "column5": { "value": it.symbol.map(|it| it.to_string()) },
        "column8": { "value": kind },
        "column16": { "value": it.message },
        "column18": { "value": it.euro_cents.map(|it| format!("{} EUR", decimal(it))) },
    })
}
