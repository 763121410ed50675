//! A shop whose bank notifies it of each transfer in camt.054. Days count from today.

use std::cell::Cell;
use std::ops::Deref;

use serde_json::{Value, json};
use shared::time::DAY;
use shared::{Date, date};

use crate::files::Format;
use crate::harness::settings::MERCHANT_IBAN;
use crate::scene::{BORIS, fields, id_of};
use crate::uploader::{CYRIL, Uploader};

/// One entry. Money that leaves has a sum that starts with a minus.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub sum: String,
    pub days: i64,
    pub party: Option<(String, String)>,
    pub symbol: Option<u32>,
    pub message: String,
    pub end_to_end_id: Option<&'static str>,
    pub euros: Option<&'static str>,
    pub is_reversal: bool,
}

pub fn boris(sum: &str, symbol: impl Into<Option<u32>>) -> Transfer {
    Transfer {
        sum: sum.to_owned(),
        days: 0,
        party: Some(("Boris Dvořák".to_owned(), BORIS.to_owned())),
        symbol: symbol.into(),
        message: "Thanks".to_owned(),
        end_to_end_id: None,
        euros: None,
        is_reversal: false,
    }
}

pub fn cyril(sum: &str, symbol: impl Into<Option<u32>>) -> Transfer {
    boris(sum, symbol).with("Cyril Svoboda", CYRIL)
}

impl Transfer {
    pub fn with(self, name: &str, iban: &str) -> Self {
        let party = Some((name.to_owned(), iban.to_owned()));
        Self { party, ..self }
    }

    pub fn on(self, days: i64) -> Self {
        Self { days, ..self }
    }

    pub fn saying(self, message: &str) -> Self {
        let message = message.to_owned();
        Self { message, ..self }
    }

    pub fn ntry(&self, id: usize, day: Date) -> String {
        let (sum, is_debit) = (self.sum.trim_start_matches('-'), self.sum.starts_with('-'));
        let direction = if is_debit { "DBIT" } else { "CRDT" };
        let role = if is_debit == self.is_reversal {
            "Dbtr"
        } else {
            "Cdtr"
        };
        let party = self.party.as_ref().map(|(name, iban)| {
            format!("<{role}><Nm>{name}</Nm></{role}><{role}Acct><Id><IBAN>{iban}</IBAN></Id></{role}Acct>")
        });
        let symbol = (self.symbol)
            .map(|it| format!("<Strd><CdtrRefInf><Ref>VS:{it}</Ref></CdtrRefInf></Strd>"));
        let id_of_payer = (self.end_to_end_id).map(|it| format!("<EndToEndId>{it}</EndToEndId>"));
        let euros =
            (self.euros).map(|it| format!("<InstdAmt><Amt Ccy=\"EUR\">{it}</Amt></InstdAmt>"));
        let [party, symbol, id_of_payer, euros] =
            [party, symbol, id_of_payer, euros].map(Option::unwrap_or_default);
        format!(
            "<Ntry><Amt Ccy=\"CZK\">{sum}</Amt><CdtDbtInd>{direction}</CdtDbtInd><RvslInd>{}</RvslInd>\
             <Sts>BOOK</Sts><BookgDt><Dt>{day}</Dt></BookgDt><AcctSvcrRef>BANK{id:08}</AcctSvcrRef>\
             <NtryDtls><TxDtls><Refs>{id_of_payer}</Refs><AmtDtls>{euros}</AmtDtls><RltdPties>{party}</RltdPties>\
             <RmtInf><Ustrd>{}</Ustrd>{symbol}</RmtInf></TxDtls></NtryDtls></Ntry>\n",
            self.is_reversal, self.message
        )
    }
}

pub struct Shop {
    uploader: Uploader,
    entries: Cell<usize>,
}

impl Deref for Shop {
    type Target = Uploader;

    fn deref(&self) -> &Uploader {
        &self.uploader
    }
}

pub fn merged(mut body: Value, more: &Value) -> Value {
    body.as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    body
}

fn terms(symbol: u32, sum: &str, more: &Value) -> Value {
    let symbols = json!({ "variable": symbol.to_string() });
    merged(
        json!({ "amount": sum, "currency": "CZK", "symbols": symbols }),
        more,
    )
}

pub fn customer(name: &str) -> Value {
    json!({ "customer": { "name": name } })
}

impl Shop {
    pub fn new() -> Self {
        Self {
            uploader: Uploader::new(),
            entries: Cell::new(0),
        }
    }

    /// It has the settings that the set-up page proposes.
    pub fn lenient() -> Self {
        let shop = Self::new();
        let matching = json!({ "tolerance": { "CZK": "1.00" }, "overpayment": "settle" });
        shop.patch("/v1/account", &json!({ "matching": matching }));
        shop
    }

    pub fn patch(&self, path: &str, body: &Value) -> Value {
        let answer = self.0.send("PATCH", path, &body.to_string());
        self.wait_a_minute();
        answer.json()
    }

    pub fn day(&self, days: i64) -> Date {
        date::in_prague(self.0.harness.now() + days * DAY)
    }

    /// A payment that stays open for 30 days.
    pub fn order(&self, symbol: u32, sum: &str) -> String {
        self.order_with(symbol, sum, &json!({}))
    }

    pub fn order_with(&self, symbol: u32, sum: &str, more: &Value) -> String {
        let more = merged(json!({ "expires_in": 30 * 86_400 }), more);
        self.create("/v1/payments", &terms(symbol, sum, &more))
    }

    pub fn invoice(&self, symbol: u32, sum: &str, more: &Value) -> String {
        let more = merged(json!({ "single_use": true }), more);
        self.create("/v1/links", &terms(symbol, sum, &more))
    }

    /// Presses an invoice's button for a transfer, and gives the payment that it leads to.
    pub fn press(&self, link: &str) -> String {
        let answer = self.0.post(&format!("/link/{link}"), "way=transfer");
        let page = answer.header("location").split('?').next().unwrap();
        let id = page.rsplit('/').next().unwrap().to_owned();
        self.wait_a_minute();
        id
    }

    pub fn take_code(&self, id: &str) {
        self.act(&format!("/pay/{id}/transfer"), &json!({}));
    }

    pub fn cancel(&self, id: &str) {
        self.act(&format!("{}/cancel", path_of(id)), &json!({}));
    }

    /// One file has them all.
    pub fn read(&self, transfers: &[Transfer]) {
        let ntry = |it: &Transfer| {
            it.ntry(
                self.entries.replace(self.entries.get() + 1),
                self.day(it.days),
            )
        };
        let entries: String = transfers.iter().map(ntry).collect();
        self.upload_text(&Format::Camt054.camt(MERCHANT_IBAN, &entries));
    }

    /// The bank has given out so many ids already.
    pub fn skip_entries(&self, count: usize) {
        self.entries.set(count);
    }

    /// An order that Boris has paid.
    pub fn paid(&self, symbol: u32, sum: &str) -> String {
        let order = self.order(symbol, sum);
        self.read(&[boris(sum, symbol)]);
        assert_eq!(self.status(&order), "settled");
        order
    }

    pub fn show(&self, id: &str) -> Value {
        self.get(&path_of(id))
    }

    pub fn shown(&self, id: &str, names: &[&str]) -> Value {
        fields(&self.show(id), names)
    }

    pub fn statuses<const N: usize>(&self, ids: [&str; N]) -> [Value; N] {
        ids.map(|id| self.status(id))
    }

    /// The credit that was read last.
    pub fn credit(&self) -> Value {
        self.get("/v1/credits")["data"][0].take()
    }

    pub fn decide(&self, id: &str, route: &str, body: &Value) -> Value {
        let answer = self
            .0
            .post(&format!("{}/{route}", path_of(id)), &body.to_string());
        self.wait_a_minute();
        answer.json()
    }

    /// Gives the refund, or the problem.
    pub fn try_refund(&self, id: &str, body: &Value) -> Value {
        self.decide(id, "refunds", body)
    }

    /// A refund whose code has been shown.
    pub fn refund(&self, id: &str, sum: &str) -> String {
        let refund = self.try_refund(id, &json!({ "amount": sum }));
        assert_eq!(refund["status"], "open", "{refund}");
        self.take_code(&id_of(&refund));
        id_of(&refund)
    }

    pub fn refundable(&self, id: &str) -> Value {
        self.show(id)["refundable_amount"].take()
    }

    /// The overview counts just these.
    pub fn unexplained(&self) -> Vec<String> {
        let ids = self.column("/v1/entries?unexplained=true&limit=100", "id");
        assert_eq!(
            self.get("/v1/overview")["attention"]["unexplained_debits"],
            ids.len()
        );
        ids.iter()
            .map(|it| it.as_str().unwrap().to_owned())
            .collect()
    }

    /// Each line's action and amount, oldest first.
    pub fn journal(&self, entry: &str) -> Vec<String> {
        let line = |it: &Value| {
            let words = ["action", "amount", "decided_by"].map(|name| it[name].as_str().unwrap());
            words.join(" ")
        };
        self.show(entry)["journal"]
            .as_array()
            .unwrap()
            .iter()
            .map(line)
            .collect()
    }
}

fn path_of(id: &str) -> String {
    let collection = match id.split('_').next().unwrap() {
        "pay" => "payments",
        "ref" => "refunds",
        "cre" => "credits",
        "ent" => "entries",
        _ => "links",
    };
    format!("/v1/{collection}/{id}")
}

/// The field and the code of a problem's first error.
pub fn fault(problem: &Value) -> Value {
    fields(&problem["errors"][0], &["field", "code"])
}
