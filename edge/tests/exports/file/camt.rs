//! ISO 20022's report, statement and notification, in version 02.

use std::fmt::Display;

use super::{File, Row, Statement, date_of, decimal};
use crate::files::Format;

pub fn write(file: &File) -> String {
    let (number, message, part) = match file.format {
        Format::Camt052 => (52, "BkToCstmrAcctRpt", "Rpt"),
        Format::Camt054 => (54, "BkToCstmrDbtCdtNtfctn", "Ntfctn"),
        _ => (53, "BkToCstmrStmt", "Stmt"),
    };
    let statements = file.statements.iter();
    let statements = statements.map(|it| element(part, Some(statement(file, it))));
    format!(
        "<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:camt.0{number}.001.02\">\n<{message}>\
         <GrpHdr><MsgId>M{number}-{}</MsgId><CreDtTm>{}</CreDtTm></GrpHdr>\n{}</{message}></Document>\n",
        file.written_at(),
        time(file.written_at(), "00:00"),
        statements.collect::<String>()
    )
}

/// Nothing, if it has no content. `path` names the elements from the outside in.
fn element(path: &str, content: Option<impl Display>) -> String {
    let wrap = |inner, name| format!("<{name}>{inner}</{name}>");
    content.map_or_else(String::new, |it| {
        path.rsplit('/').fold(it.to_string(), wrap)
    })
}

fn time(hour: i64, minutes: &str) -> String {
    format!("{}T{:02}:{minutes}+01:00", date_of(hour / 24), hour % 24)
}

fn amount(currency: &str, sum: i64) -> String {
    format!("<Amt Ccy=\"{currency}\">{}</Amt>", decimal(sum.abs()))
}

fn signed_amount(currency: &str, sum: i64) -> String {
    let direction = if sum < 0 { "DBIT" } else { "CRDT" };
    amount(currency, sum) + &element("CdtDbtInd", Some(direction))
}

fn statement(file: &File, it: &Statement) -> String {
    let is_notification = file.format == Format::Camt054;
    let period = element("FrDtTm", Some(time(it.hours.start, "00:00")))
        + &element("ToDtTm", Some(time(it.hours.end - 1, "59:59")));
    let balance = |code: &str, sum, day| {
        let content = element("Tp/CdOrPrtry/Cd", Some(code))
            + &signed_amount(file.currency, sum)
            + &element("Dt/Dt", Some(date_of(day)));
        element(
            "Bal",
            (it.has_balances && !is_notification).then_some(content),
        )
    };
    let is_interim = file.format == Format::Camt052 && it.hours.end % 24 != 0;
    let closing_code = if is_interim { "ITBD" } else { "CLBD" };
    let head = [
        element("Id", Some(format!("S{}-{}", it.hours.start, it.hours.end))),
        element("CreDtTm", Some(time(file.written_at(), "00:00"))),
        element("FrToDt", (!is_notification).then_some(period)),
        format!(
            "<Acct><Id><IBAN>{}</IBAN></Id><Ccy>{}</Ccy></Acct>\n",
            file.iban, file.currency
        ),
        balance("OPBD", it.opening, it.first_day()),
        balance(closing_code, it.closing, it.last_day()),
    ];
    let entries = it.rows.iter().map(|row| entry(file.currency, row));
    head.into_iter().chain(entries).collect()
}

fn entry(currency: &str, it: &Row) -> String {
    let details = match (it.unlisted_parts, &it.parts[..]) {
        (Some(count), _) => element("Btch/NbOfTxs", Some(count)),
        (None, []) => transaction(currency, it),
        (None, parts) => parts.iter().map(|it| transaction(currency, it)).collect(),
    };
    let content = [
        element("NtryRef", it.number),
        signed_amount(currency, it.amount),
        element("RvslInd", Some(it.is_reversal)),
        element("Sts", Some("BOOK")),
        element("BookgDt/Dt", Some(date_of(it.day))),
        element("ValDt/Dt", Some(date_of(it.day))),
        element("AcctSvcrRef", it.id),
        element("NtryDtls", Some(details)),
        element("AddtlNtryInf", it.description.as_ref()),
    ];
    element("Ntry", Some(content.concat())) + "\n"
}

fn transaction(currency: &str, it: &Row) -> String {
    let role = if it.is_outgoing() { "Cdtr" } else { "Dbtr" };
    let amounts = element("InstdAmt", it.euro_cents.map(|it| amount("EUR", it)))
        + &element("TxAmt", Some(amount(currency, it.amount)));
    let party = it.party.as_ref().map(|it| {
        element(&format!("{role}/Nm"), Some(&it.name))
            + &element(&format!("{role}Acct/Id/IBAN"), Some(it.iban))
    });
    let symbol = it.symbol.map(|it| format!("VS:{it}"));
    let remittance =
        element("Ustrd", it.message.as_ref()) + &element("Strd/CdtrRefInf/Ref", symbol);
    let content = [
        element("Refs/AcctSvcrRef", it.transaction_id),
        element("AmtDtls", Some(amounts)),
        element("RltdPties", party),
        element("RmtInf", Some(remittance).filter(|it| !it.is_empty())),
    ];
    element("TxDtls", Some(content.concat()))
}
