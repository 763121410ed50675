//! What really happened: who was to pay each payment, and what the shops did by hand.
//!
//! The account is in CZK and the exchange rate is fixed, so every sum here is in whole koruny.

use std::ops::Range;

use rust_decimal::Decimal;
use serde_json::Value;
use shared::Date;
use shared::time::Millis;

use super::entry::{Entry, Funds};
use crate::harness::bank::clients::Login;

pub const KORUNY_PER_EURO: i64 = 25;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Person {
    pub name: &'static str,
    pub iban: &'static str,
    /// That of the account. The bank converts what is not in CZK.
    pub currency: &'static str,
    /// Only the bank's own clients can sign an order.
    pub login: Option<Login>,
}

const fn person(name: &'static str, iban: &'static str, login: Option<Login>) -> Person {
    Person {
        name,
        iban,
        currency: "CZK",
        login,
    }
}

pub const PAYERS: [Person; 5] = [
    person("Anna", Login::Several.accounts()[0], Some(Login::Several)),
    person("Boris", Login::Partner.accounts()[0], Some(Login::Partner)),
    person("Cyril", "CZ0708000000001019382023", None),
    person("Dana", "CZ0920100000004749726565", None),
    Person {
        currency: "EUR",
        ..person("Emil", "CZ9320100000002000145399", None)
    },
];
pub const STRANGER: Person = person("Stranger", "CZ6508000000192000145399", None);

pub fn rate(currency: &str) -> Decimal {
    Decimal::from(if currency == "EUR" {
        KORUNY_PER_EURO
    } else {
        1
    })
}

/// So many koruny, as an amount in that currency.
pub fn written(koruny: i64, currency: &str) -> String {
    format!("{:.2}", Decimal::from(koruny) / rate(currency))
}

pub struct Purchase {
    pub id: String,
    pub shop: usize,
    pub payer: Person,
    pub symbol: u32,
    pub amount: i64,
    pub currency: &'static str,
    pub created_at: Millis,
    pub chose_transfer_at: Option<Millis>,
    pub cancelled_at: Option<Millis>,
    pub order: Option<Order>,
}

/// An order at the bank, from the account of the purchase's payer.
#[derive(Clone, Copy)]
pub struct Order {
    pub date: Date,
    pub is_signed: bool,
}

/// A refund that the edge accepted.
pub struct Refund {
    pub id: String,
    pub shop: usize,
    /// The id of its payment or credit.
    pub of: String,
    /// As they would be if it came back, so their sender is its recipient.
    pub funds: Funds,
    pub requested_at: Millis,
    pub is_signed: bool,
}

#[derive(Default)]
pub struct Truth {
    /// Whether the shops have the settings that the set-up page proposes, and name their customers.
    pub is_lenient: bool,
    pub purchases: Vec<Purchase>,
    /// In the order of booking.
    pub entries: Vec<Entry>,
    pub refunds: Vec<Refund>,
    /// The id of each credit and payment whose money a shop moved, and when it asked for that.
    pub by_hand: Vec<(String, Millis)>,
    /// The times in which a ledger may lack a payment's latest row.
    pub late_rows: Vec<Range<Millis>>,
}

impl Truth {
    /// By how many koruny a payment may be missed.
    pub fn tolerance(&self) -> i64 {
        self.is_lenient.into()
    }
    pub fn is_reversed(&self, entry: usize) -> bool {
        self.entries.iter().any(|it| it.reverses() == Some(entry))
    }

    pub fn purchase(&self, id: &Value) -> Option<usize> {
        self.purchases.iter().position(|it| *id == it.id)
    }

    pub fn refund(&self, id: &Value) -> Option<usize> {
        self.refunds.iter().position(|it| *id == it.id)
    }

    pub fn is_by_hand(&self, id: &Value, until: Millis) -> bool {
        let mut moved = self.by_hand.iter();
        moved.any(|(each, at)| id == each && *at <= until)
    }

    pub fn are_rows_late(&self, at: Millis) -> bool {
        self.late_rows.iter().any(|span| span.contains(&at))
    }
}

impl Purchase {
    /// Whether the funds were sent or booked in its currency.
    pub fn has_currency_of(&self, funds: Funds) -> bool {
        [funds.sender.currency, "CZK"].contains(&self.currency)
    }

    /// Whether the funds have its symbol and its currency.
    pub fn is_named_by(&self, funds: Funds) -> bool {
        [funds.symbol, funds.further_symbol].contains(&Some(self.symbol))
            && self.has_currency_of(funds)
    }

    pub fn fits(&self, funds: Funds) -> bool {
        self.is_named_by(funds) && funds.amount == self.amount
    }

    /// The funds of a payer who makes no mistake.
    pub const fn funds(&self) -> Funds {
        Funds {
            sender: self.payer,
            symbol: Some(self.symbol),
            further_symbol: None,
            amount: self.amount,
        }
    }
}
