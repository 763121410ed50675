//! What really happened: who was to pay each payment, and what each statement entry was for.

use std::fmt;

use serde_json::{Value, json};
use shared::time::Millis;
use shared::{Date, date};

use crate::harness::bank::clients::Login;
use crate::merchant_driver::{MerchantDriver, reversal_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Person {
    pub name: &'static str,
    pub iban: &'static str,
    /// Only the bank's own clients can sign an order.
    pub login: Option<Login>,
}

const fn person(name: &'static str, iban: &'static str, login: Option<Login>) -> Person {
    Person { name, iban, login }
}

pub const PAYERS: [Person; 4] = [
    person("Anna", Login::Several.accounts()[0], Some(Login::Several)),
    person("Boris", Login::Partner.accounts()[0], Some(Login::Partner)),
    person("Cyril", "CZ0708000000001019382023", None),
    person("Dana", "CZ0920100000004749726565", None),
];
pub const STRANGER: Person = person("Stranger", "CZ6508000000192000145399", None);

pub struct Purchase {
    pub id: String,
    pub payer: Person,
    pub symbol: u32,
    pub amount: &'static str,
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

/// Credits with equal funds are interchangeable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Funds {
    pub sender: Person,
    pub symbol: Option<u32>,
    pub amount: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It holds the index of the purchase that it is meant for.
    Transfer(usize),
    /// The money of that purchase's signed order.
    Order(usize),
    Unrelated,
    /// It takes back the entry with the index `of`, and has that entry's funds.
    Reversal {
        of: usize,
        names_sender: bool,
        names_symbol: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub kind: Kind,
    pub funds: Funds,
    pub is_symbol_in_message: bool,
    pub booked_at: Millis,
}

impl Entry {
    pub fn day(&self) -> Date {
        date::in_prague(self.booked_at)
    }

    pub const fn meant_for(&self) -> Option<usize> {
        match self.kind {
            Kind::Transfer(purchase) | Kind::Order(purchase) => Some(purchase),
            _ => None,
        }
    }

    pub const fn reverses(&self) -> Option<usize> {
        match self.kind {
            Kind::Reversal { of, .. } => Some(of),
            _ => None,
        }
    }

    /// The sender and the symbol, as far as the statement shows them.
    pub fn shown(&self) -> (Option<Person>, Option<u32>) {
        let Funds { sender, symbol, .. } = self.funds;
        match self.kind {
            Kind::Reversal {
                names_sender,
                names_symbol,
                ..
            } => (
                names_sender.then_some(sender),
                symbol.filter(|_| names_symbol),
            ),
            _ => (Some(sender), symbol),
        }
    }

    /// Whether this is a reversal that, by the statement alone, could be that credit's.
    pub fn could_reverse(&self, credit: &Self) -> bool {
        let (sender, symbol) = self.shown();
        self.reverses().is_some()
            && credit.reverses().is_none()
            && credit.day() <= self.day()
            && credit.funds.amount == self.funds.amount
            && sender.is_none_or(|it| it == credit.funds.sender)
            && symbol.is_none_or(|it| Some(it) == credit.funds.symbol)
    }

    pub fn message(&self) -> String {
        match self.shown().1.filter(|_| self.is_symbol_in_message) {
            Some(symbol) => format!("Order VS {symbol}"),
            None => "Thanks".to_owned(),
        }
    }

    /// As the bank writes it today. A reversal names the other side as its debtor.
    pub fn to_json(self, driver: &MerchantDriver) -> Value {
        let (sender, symbol) = self.shown();
        let mut entry = driver.entry(self.funds.amount, &symbol.unwrap_or(0).to_string());
        let details = &mut entry["entryDetails"]["transactionDetails"];
        details["remittanceInformation"]["unstructured"] = json!(self.message());
        if symbol.is_none() || self.is_symbol_in_message {
            details["remittanceInformation"]["structured"].take();
        }
        details["relatedAgents"].take();
        details["relatedParties"] = json!(sender.map(|sender| json!({
            "debtor": { "name": sender.name },
            "debtorAccount": { "identification": { "iban": sender.iban } },
        })));
        match self.kind {
            Kind::Reversal { .. } => reversal_of(&entry),
            _ => entry,
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, to: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sender, symbol) = self.shown();
        let sender = sender.map_or("nobody", |it| it.name);
        let symbol = symbol.map_or("no symbol".to_owned(), |it| format!("VS {it}"));
        write!(to, "{}, {symbol}, names {sender}: ", self.funds.amount)?;
        match self.kind {
            Kind::Transfer(purchase) => write!(to, "a transfer for P{purchase}"),
            Kind::Order(purchase) => write!(to, "the order of P{purchase}"),
            Kind::Unrelated => write!(to, "unrelated"),
            Kind::Reversal { of, .. } => write!(to, "reverses E{of}"),
        }
    }
}

#[derive(Default)]
pub struct Truth {
    pub purchases: Vec<Purchase>,
    /// In the order of booking.
    pub entries: Vec<Entry>,
    /// The ids of the credits that the shop assigned.
    pub by_hand: Vec<String>,
}

impl Truth {
    pub fn is_reversed(&self, entry: usize) -> bool {
        self.entries.iter().any(|it| it.reverses() == Some(entry))
    }

    pub fn purchase(&self, id: &Value) -> Option<usize> {
        self.purchases.iter().position(|it| *id == it.id)
    }
}

impl Purchase {
    pub fn fits(&self, funds: Funds) -> bool {
        funds.symbol == Some(self.symbol) && funds.amount == self.amount
    }

    /// The funds of a payer who makes no mistake.
    pub const fn funds(&self) -> Funds {
        Funds {
            sender: self.payer,
            symbol: Some(self.symbol),
            amount: self.amount,
        }
    }
}
