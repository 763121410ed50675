//! Statements as banks export them. The writers share no code with the readers.

use std::fmt::Write;

use shared::Date;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gpc,
    Camt052,
    Camt053,
    Camt054,
    Fio,
}

/// One entry of an account in CZK.
#[derive(Clone, Debug)]
pub struct Movement {
    /// Each format makes a reference of its own from it. Without it, camt has the entry's place.
    pub id: Option<usize>,
    pub day: Date,
    /// Negative for money that leaves.
    pub koruny: i64,
    pub is_reversal: bool,
    /// The other side's name and Czech IBAN.
    pub party: Option<(&'static str, &'static str)>,
    pub symbol: Option<u32>,
    pub message: String,
    /// What the payer sent, where the bank converted it. GPC has no room for it.
    pub euros: Option<String>,
}

impl Format {
    pub const ALL: [Self; 5] = [
        Self::Gpc,
        Self::Camt052,
        Self::Camt053,
        Self::Camt054,
        Self::Fio,
    ];

    pub fn write(self, iban: &str, movements: &[Movement]) -> String {
        self.write_after(0, iban, movements)
    }

    /// For a statement before which so many koruny have come.
    pub fn write_after(self, koruny: i64, iban: &str, movements: &[Movement]) -> String {
        match self {
            Self::Gpc => gpc(iban, 100_000_000 + 100 * koruny, movements),
            Self::Fio => fio(iban, movements),
            _ => {
                let entries = movements.iter().enumerate();
                let entries = entries.map(|(place, it)| self.ntry(place, it, &[it]));
                self.camt(iban, &entries.collect::<String>())
            }
        }
    }

    pub fn camt(self, iban: &str, entries: &str) -> String {
        let (number, message, part) = match self {
            Self::Camt052 => (52, "BkToCstmrAcctRpt", "Rpt"),
            Self::Camt054 => (54, "BkToCstmrDbtCdtNtfctn", "Ntfctn"),
            _ => (53, "BkToCstmrStmt", "Stmt"),
        };
        format!(
            "<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:camt.0{number}.001.02\">\n\
             <{message}><{part}><Acct><Id><IBAN>{iban}</IBAN></Id></Acct>\n\
             {entries}</{part}></{message}></Document>\n"
        )
    }

    /// With several transactions it is a batch.
    pub fn ntry(self, place: usize, it: &Movement, transactions: &[&Movement]) -> String {
        let reference = it
            .id
            .map_or((place + 1).to_string(), |id| format!("{self:?}-{id}"));
        let direction = if it.koruny < 0 { "DBIT" } else { "CRDT" };
        let transactions: String = transactions.iter().map(|it| tx_dtls(it)).collect();
        format!(
            "<Ntry><NtryRef>{reference}</NtryRef><Amt Ccy=\"CZK\">{}</Amt><CdtDbtInd>{direction}</CdtDbtInd>\
             <RvslInd>{}</RvslInd><Sts>BOOK</Sts><BookgDt><Dt>{}</Dt></BookgDt>\
             <NtryDtls>{transactions}</NtryDtls></Ntry>\n",
            it.koruny.abs(),
            it.is_reversal,
            it.day
        )
    }
}

impl Movement {
    /// Whether it is a payment of the merchant's, or undoes one.
    const fn is_outgoing(&self) -> bool {
        (self.koruny < 0) != self.is_reversal
    }
}

fn tx_dtls(it: &Movement) -> String {
    let role = if it.is_outgoing() { "Cdtr" } else { "Dbtr" };
    let euros = (it.euros.as_ref())
        .map(|euros| format!("<InstdAmt><Amt Ccy=\"EUR\">{euros}</Amt></InstdAmt>"));
    let party = it.party.map(|(name, iban)| {
        format!(
            "<{role}><Nm>{name}</Nm></{role}><{role}Acct><Id><IBAN>{iban}</IBAN></Id></{role}Acct>"
        )
    });
    let symbol = (it.symbol)
        .map(|symbol| format!("<Strd><CdtrRefInf><Ref>VS:{symbol}</Ref></CdtrRefInf></Strd>"));
    let [euros, party, symbol] = [euros, party, symbol].map(Option::unwrap_or_default);
    format!(
        "<TxDtls><AmtDtls>{euros}<TxAmt><Amt Ccy=\"CZK\">{}</Amt></TxAmt></AmtDtls>\
         <RltdPties>{party}</RltdPties><RmtInf><Ustrd>{}</Ustrd>{symbol}</RmtInf></TxDtls>",
        it.koruny.abs(),
        it.message
    )
}

/// With the posting codes of Česká spořitelna.
fn gpc(iban: &str, opening: i64, movements: &[Movement]) -> String {
    let own = &iban[8..];
    let sum = |is_outgoing: bool| -> i64 {
        let side = movements
            .iter()
            .filter(|it| it.is_outgoing() == is_outgoing);
        side.map(|it| it.koruny * 100).sum()
    };
    let (debits, credits) = (-sum(true), sum(false));
    let signed = |it: i64| format!("{:014}{}", it.abs(), if it < 0 { '-' } else { '0' });
    let mut file = format!(
        "074{own}{:20}010127{opening:014}+{:014}+{}{}001310127{:14}\r\n",
        "Shop",
        opening + credits - debits,
        signed(debits),
        signed(credits),
        ""
    );
    for it in movements {
        let (name, other) = it.party.unwrap_or(("", "CZ0000000000000000000000"));
        let (day, month, year) = (it.day.day(), it.day.month(), it.day.year() % 100);
        let day = format!("{day:02}{month:02}{year:02}");
        let code = 2 - u8::from(it.is_outgoing()) + 2 * u8::from(it.is_reversal);
        write!(
            file,
            "075{own}{}{:013}{:012}{code}{:010}00{}0000{:010}{day}{name:20}01101{day}\r\n078{:70}\r\n",
            &other[8..],
            it.id.map_or(0, |id| id + 1),
            it.koruny.abs() * 100,
            it.symbol.unwrap_or(0),
            &other[4..8],
            0,
            it.message
        )
        .unwrap();
    }
    file
}

fn fio(iban: &str, movements: &[Movement]) -> String {
    let transaction = |(place, it): (usize, &Movement)| {
        let kind = if it.is_outgoing() {
            "Bezhotovostní platba"
        } else {
            "Bezhotovostní příjem"
        };
        serde_json::json!({
            "column22": { "value": 26_000_000_000 + it.id.unwrap_or(place) },
            "column0": { "value": format!("{}+0100", it.day) },
            "column1": { "value": it.koruny },
            "column2": { "value": it.party.map(|it| it.1) },
            "column10": { "value": it.party.map(|it| it.0) },
            "column5": { "value": it.symbol.map(|it| it.to_string()) },
            "column8": { "value": kind },
            "column16": { "value": it.message },
            "column18": { "value": it.euros.as_ref().map(|it| format!("{it} EUR")) },
        })
    };
    let transactions: Vec<_> = movements.iter().enumerate().map(transaction).collect();
    let statement = serde_json::json!({
        "info": { "iban": iban, "currency": "CZK" },
        "transactionList": { "transaction": transactions },
    });
    serde_json::json!({ "accountStatement": statement }).to_string()
}
