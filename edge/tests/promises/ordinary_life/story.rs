//! The rows, the files and the questions that these tests share. Sums are whole koruny.

use std::ops::Range;

use serde_json::{Value, json};
use shared::api::{Entry, EntryStatus};

use crate::exports::bank::whole_days;
use crate::exports::file::{File, Row, Statement};
use crate::exports::shop::Shop;
use crate::exports::truth::{SUPPLIER, party};
use crate::files::Format;
use crate::harness::settings::MERCHANT_IBAN;
use crate::operations::as_operator;
use crate::scene::{BORIS, fields};
use crate::uploader::{CYRIL, Uploader};

/// The balance before the first day.
pub const OPENING: i64 = 10_000;
pub const STATEMENTS: [Format; 2] = [Format::Gpc, Format::Camt053];

/// 500 on the first day, with no sender.
pub fn cash(symbol: Option<u32>) -> Row {
    Row {
        day: 1,
        amount: 50_000,
        symbol,
        description: Some("Vklad hotovosti".to_owned()),
        ..Row::default()
    }
}

pub fn from_boris(symbol: u32) -> Row {
    Row {
        party: Some(party("Boris", BORIS)),
        description: Some("Prichozi platba".to_owned()),
        ..cash(Some(symbol))
    }
}

pub fn from_cyril(symbol: u32) -> Row {
    Row {
        party: Some(party("Cyril", CYRIL)),
        ..from_boris(symbol)
    }
}

pub fn to_supplier(koruny: i64) -> Row {
    Row {
        party: Some(party("Velkoobchod", SUPPLIER)),
        ..cash(Some(901)).of(-koruny).described("Odchozi platba")
    }
}

impl Row {
    pub fn on(self, day: i64) -> Self {
        Self { day, ..self }
    }

    pub fn of(self, koruny: i64) -> Self {
        let amount = koruny * 100;
        Self { amount, ..self }
    }

    pub fn with_id(self, id: impl Into<Option<u64>>) -> Self {
        let id = id.into();
        Self { id, ..self }
    }

    pub fn saying(self, message: &str) -> Self {
        let message = Some(message.to_owned());
        Self { message, ..self }
    }

    pub fn described(self, description: &str) -> Self {
        let description = Some(description.to_owned());
        Self {
            description,
            ..self
        }
    }

    pub fn bare(self) -> Self {
        Self {
            party: None,
            symbol: None,
            message: None,
            ..self
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            amount: -self.amount,
            is_reversal: true,
            ..self.described("Storno")
        }
    }
}

/// Its rows are numbered by their places, unless they have a number.
pub fn file(format: Format, hours: Range<i64>, opening: i64, rows: &[&Row]) -> File {
    let rows = rows.iter().zip(1..).map(|(&row, place)| Row {
        number: row.number.or(Some(place)),
        ..row.clone()
    });
    let mut statement = Statement::new(hours, opening * 100, rows.collect());
    statement.has_balances = format != Format::Camt054;
    File {
        format,
        iban: MERCHANT_IBAN,
        currency: "CZK",
        statements: vec![statement],
        delay: 0,
    }
}

pub fn one_day(format: Format, day: i64, opening: i64, rows: &[&Row]) -> File {
    file(format, whole_days(day, day), opening, rows)
}

pub fn first_day(format: Format, rows: &[&Row]) -> File {
    one_day(format, 1, OPENING, rows)
}

/// The first day until noon.
pub fn at_noon(format: Format, rows: &[&Row]) -> File {
    file(format, 24..36, OPENING, rows)
}

/// Of this hour of the first day.
pub fn notification(hour: i64, rows: &[&Row]) -> File {
    file(Format::Camt054, 24 + hour..25 + hour, 0, rows)
}

fn permutations(files: &[File]) -> Vec<Vec<File>> {
    if files.len() < 2 {
        return vec![files.to_vec()];
    }
    let starting_with = |first: usize| {
        let rests = permutations(&[&files[..first], &files[first + 1..]].concat());
        (rests.into_iter()).map(move |rest| [&files[first..=first], &rest].concat())
    };
    (0..files.len()).flat_map(starting_with).collect()
}

/// Uploads the files to a new shop in every order, with and without camt's balances. `check` must
/// hold then, and again after each file has been uploaded once more.
pub fn in_every_order<T>(files: &[File], prepare: impl Fn(&Shop) -> T, check: impl Fn(&Shop, &T)) {
    for has_balances in [true, false] {
        for mut files in permutations(files) {
            for file in files.iter_mut().filter(|it| it.format != Format::Gpc) {
                for statement in &mut file.statements {
                    statement.has_balances &= has_balances;
                }
            }
            println!("A new shop");
            let shop = Shop::new();
            let prepared = prepare(&shop);
            for _ in 0..2 {
                for file in &files {
                    println!("{file}");
                    shop.upload(file);
                }
                check(&shop, &prepared);
            }
        }
    }
}

/// Orders 101 and 102 are open for 500. The files settle both, and leave nothing to a person.
pub fn assert_both_settle(files: &[File]) {
    let orders = |shop: &Shop| [101, 102].map(|it| shop.open(it, 500));
    in_every_order(files, orders, |shop, orders| {
        assert_eq!(shop.booked(), ["500.00", "500.00"]);
        assert_eq!(orders.each_ref().map(|it| shop.is_paid(it)), [true; 2]);
        shop.assert_nobody_is_needed();
    });
}

impl Shop {
    pub fn new() -> Self {
        Self(Uploader::new())
    }

    /// A payment in CZK.
    pub fn open(&self, symbol: u32, koruny: i64) -> String {
        self.order(symbol, koruny * 100, "CZK")
    }

    pub fn payment(&self, id: &str) -> Value {
        self.0.get(&format!("/v1/payments/{id}"))
    }

    pub fn is_paid(&self, id: &str) -> bool {
        fields(&self.payment(id), &["status", "reversed"]) == json!(["settled", false])
    }

    pub fn received(&self, id: &str) -> Value {
        self.payment(id)["amount_received"].take()
    }

    pub fn refund(&self, payment: &str, koruny: i64) -> String {
        let body = json!({ "amount": koruny.to_string() });
        let id = (self.0).create(&format!("/v1/payments/{payment}/refunds"), &body);
        self.0.act(&format!("/pay/{id}/transfer"), &json!({}));
        id
    }

    /// The sums of the booked entries with their signs, sorted as text.
    pub fn booked(&self) -> Vec<String> {
        let signed = |it: &Entry| match it.direction {
            shared::Direction::Credit => it.amount.to_string(),
            shared::Direction::Debit => format!("-{}", it.amount),
        };
        let entries: Vec<Entry> = self.list("/v1/entries?limit=100&status=booked");
        let mut sums: Vec<String> = entries.iter().map(signed).collect();
        sums.sort();
        sums
    }

    pub fn possible_repeats(&self) -> Vec<Entry> {
        let mut entries = self.entries();
        entries.retain(|it| it.status == EntryStatus::PossibleRepeat);
        entries
    }

    /// The sum that the credits offer for a refund, beside what pays something.
    pub fn spare_money(&self) -> String {
        let credits = self.credits().into_iter().map(|it| it.refundable_amount);
        format!("{:.2}", credits.sum::<rust_decimal::Decimal>())
    }

    pub fn attention(&self, what: &str) -> Value {
        self.0.get("/v1/overview")["attention"][what].take()
    }

    /// How many accounts need a person. The overview, the operator's status and the coverage agree.
    #[track_caller]
    pub fn unreconciled_accounts(&self) -> usize {
        let count = self
            .coverage()
            .iter()
            .filter(|it| it.needs_a_person())
            .count();
        let status = as_operator(&self.0.0, "GET", "/status", "");
        assert_eq!(
            status["merchants"][0]["faults"]["unreconciled_accounts"],
            count
        );
        assert_eq!(self.attention("unreconciled_accounts"), count);
        count
    }

    #[track_caller]
    pub fn assert_nobody_is_needed(&self) {
        assert_eq!(
            self.attention("possible_repeats"),
            0,
            "{:?}",
            self.entries()
        );
        assert_eq!(self.unreconciled_accounts(), 0, "{:?}", self.coverage());
    }

    /// Each line's action and who decided it, oldest first.
    pub fn journal(&self, entry: &str) -> Vec<String> {
        let history = self.0.get(&format!("/v1/entries/{entry}"));
        let line = |it: &Value| {
            let [action, decider] = ["action", "decided_by"].map(|name| it[name].as_str().unwrap());
            format!("{action} by {decider}")
        };
        history["journal"]
            .as_array()
            .unwrap()
            .iter()
            .map(line)
            .collect()
    }
}
