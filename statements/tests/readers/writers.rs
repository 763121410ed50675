//! Writers of the three formats, which share no code with the readers.

use std::fmt::Write;

use shared::{Account, Date};

const OPENING: i64 = 100_000;

#[derive(Clone, Debug)]
pub struct Movement {
    pub id: u64,
    /// Negative for a debit.
    pub hundredths: i64,
    pub day: Date,
    pub variable_symbol: u64,
    /// The other side's prefix and number.
    pub account: (u32, u64),
    pub name: String,
    pub message: String,
}

pub fn movement(id: u64, hundredths: i64) -> Movement {
    Movement {
        id: 26_000_000_000 + id,
        hundredths,
        day: Date::constant(2026, 11, 3),
        variable_symbol: 1040 + id * 10,
        account: (35, 1_234_567_899),
        name: "Růžena Šťastná".to_owned(),
        message: "Příliš žluťoučký kůň".to_owned(),
    }
}

impl Movement {
    pub fn account_number(&self) -> String {
        match self.account {
            (0, number) => number.to_string(),
            (prefix, number) => format!("{prefix}-{number}"),
        }
    }
}

pub fn decimal(hundredths: i64) -> String {
    let sign = if hundredths < 0 { "-" } else { "" };
    format!(
        "{sign}{}.{:02}",
        hundredths.abs() / 100,
        hundredths.abs() % 100
    )
}

pub fn iban(account: &str) -> String {
    Account::canonical(account).as_str().to_owned()
}

fn closing(movements: &[Movement]) -> i64 {
    OPENING + movements.iter().map(|it| it.hundredths).sum::<i64>()
}

/// The order that Komerční banka's specification gives, counted from 1.
fn permuted(digits: &str) -> String {
    let order = [16, 14, 15, 12, 7, 8, 9, 10, 11, 13, 1, 2, 3, 4, 5, 6];
    order.map(|place| &digits[place - 1..place]).concat()
}

pub fn gpc(account: &str, is_permuted: bool, movements: &[Movement]) -> String {
    let ordered = |digits: &str| {
        if is_permuted {
            permuted(digits)
        } else {
            digits.to_owned()
        }
    };
    let own = ordered(&iban(account)[8..]);
    let total = |sign: i64| -> i64 {
        movements
            .iter()
            .map(|it| (it.hundredths * sign).max(0))
            .sum()
    };
    let closing = closing(movements);
    let mut file = format!(
        "074{own}{:20}011126{OPENING:014}+{:014}{}{:014}0{:014}0011301126{:14}\r\n",
        "Čajovna U Žáby",
        closing.abs(),
        if closing < 0 { '-' } else { '+' },
        total(-1),
        total(1),
        "",
    );
    for it in movements {
        let other = ordered(&format!("{:06}{:010}", it.account.0, it.account.1));
        let day = format!(
            "{:02}{:02}{:02}",
            it.day.day(),
            it.day.month(),
            it.day.year() % 100
        );
        let (amount, code) = (it.hundredths.abs(), if it.hundredths < 0 { 1 } else { 2 });
        write!(
            file,
            "075{own}{other}{:013}{amount:012}{code}{:010}0055000308{:010}{day}{:20}01101{day}\r\n",
            it.id, it.variable_symbol, 0, it.name
        )
        .unwrap();
        let message: Vec<char> = it.message.chars().collect();
        for (kind, part) in ["078", "079"].iter().zip(message.chunks(70)) {
            write!(file, "{kind}{:70}\r\n", String::from_iter(part)).unwrap();
        }
    }
    file
}

/// Writes over a GPC file, at a line and a column that count from 1.
pub fn overwrite(file: &str, line: usize, column: usize, text: &str) -> String {
    let mut lines: Vec<String> = file.lines().map(str::to_owned).collect();
    let old = || lines[line - 1].chars();
    let rest = old().skip(column - 1 + text.chars().count());
    lines[line - 1] = old()
        .take(column - 1)
        .chain(text.chars())
        .chain(rest)
        .collect();
    lines.join("\r\n") + "\r\n"
}

pub fn document(statements: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:camt.053.001.02\">\n\
         <BkToCstmrStmt><GrpHdr><MsgId>1</MsgId></GrpHdr>\n{statements}</BkToCstmrStmt></Document>\n"
    )
}

fn amount(hundredths: i64) -> String {
    let direction = if hundredths < 0 { "DBIT" } else { "CRDT" };
    let amount = decimal(hundredths.abs());
    format!("<Amt Ccy=\"CZK\">{amount}</Amt><CdtDbtInd>{direction}</CdtDbtInd>")
}

pub fn stmt(account: &str, change: i64, entries: &str) -> String {
    let balance = |code, sum| {
        format!(
            "<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{}</Bal>",
            amount(sum)
        )
    };
    format!(
        "<Stmt><Acct><Id><IBAN>{}</IBAN></Id></Acct>{}{}\n{entries}</Stmt>\n",
        iban(account),
        balance("PRCD", OPENING),
        balance("CLBD", OPENING + change),
    )
}

pub fn ntry(it: &Movement, transactions: &str) -> String {
    format!(
        "<Ntry><NtryRef>{}</NtryRef>{}<Sts>BOOK</Sts><BookgDt><Dt>{}</Dt></BookgDt>\
         <NtryDtls>{transactions}</NtryDtls></Ntry>\n",
        it.id,
        amount(it.hundredths),
        it.day
    )
}

pub fn tx_dtls(it: &Movement) -> String {
    let escaped = |text: &str| {
        text.replace('&', "&amp;")
            .replace('<', "&#60;")
            .replace('>', "&gt;")
    };
    let role = if it.hundredths < 0 { "Cdtr" } else { "Dbtr" };
    format!(
        "<TxDtls><Refs><AcctSvcrRef>same</AcctSvcrRef><EndToEndId>NOTPROVIDED</EndToEndId></Refs>\
         <AmtDtls><TxAmt><Amt Ccy=\"CZK\">{}</Amt></TxAmt></AmtDtls>\
         <RltdPties><{role}><Nm>{}</Nm></{role}>\
         <{role}Acct><Id><Othr><Id>{}</Id></Othr></Id></{role}Acct></RltdPties>\
         <RltdAgts><{role}Agt><FinInstnId><Othr><Id>5500</Id></Othr></FinInstnId></{role}Agt></RltdAgts>\
         <RmtInf><Ustrd>{}</Ustrd><Strd><CdtrRefInf><Ref>VS:{}</Ref></CdtrRefInf></Strd>\
         <Strd><CdtrRefInf><Ref>KS:0308</Ref></CdtrRefInf></Strd></RmtInf></TxDtls>",
        decimal(it.hundredths.abs()),
        escaped(&it.name),
        it.account_number(),
        escaped(&it.message),
        it.variable_symbol,
    )
}

pub fn camt(account: &str, movements: &[Movement]) -> String {
    let entries: String = movements.iter().map(|it| ntry(it, &tx_dtls(it))).collect();
    document(&stmt(account, closing(movements) - OPENING, &entries))
}

pub fn fio(account: &str, movements: &[Movement]) -> String {
    let quoted = |text: &str| serde_json::to_string(text).unwrap();
    let transaction = |it: &Movement| {
        let columns = [
            (22, it.id.to_string()),
            (0, format!("\"{}+0100\"", it.day)),
            (1, decimal(it.hundredths)),
            (14, quoted("CZK")),
            (2, quoted(&it.account_number())),
            (3, quoted("5500")),
            (10, quoted(&it.name)),
            (4, quoted("0308")),
            (5, quoted(&format!("{:04}", it.variable_symbol))),
            (16, quoted(&it.message)),
        ];
        let columns =
            columns.map(|(id, value)| format!(r#""column{id}":{{"value":{value},"id":{id}}}"#));
        format!("\n{{{},\"column6\":null}}", columns.join(","))
    };
    let transactions: Vec<String> = movements.iter().map(transaction).collect();
    let (number, bank) = account.split_once('/').unwrap();
    format!(
        r#"{{"accountStatement":{{
"info":{{"accountId":"{number}","bankId":"{bank}","currency":"CZK","iban":"{}","openingBalance":{},"closingBalance":{},"dateStart":"2026-11-01+0100","dateEnd":"2026-11-30+0100"}},
"transactionList":{{"transaction":[{}]}}}}}}
"#,
        iban(account),
        decimal(OPENING),
        decimal(closing(movements)),
        transactions.join(",")
    )
}

/// The same movements as GPC, camt and JSON.
pub fn every_format(account: &str, movements: &[Movement]) -> [String; 3] {
    [
        gpc(account, false, movements),
        camt(account, movements),
        fio(account, movements),
    ]
}
