//! One entry of the statement: what it was for, and how the bank writes it.

use std::fmt;

use serde_json::{Value, json};
use shared::time::Millis;
use shared::{Date, date};

use super::truth::{Person, written};
use crate::merchant_driver::{MerchantDriver, reversal_of};

/// Credits with equal funds are interchangeable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Funds {
    pub sender: Person,
    pub symbol: Option<u32>,
    /// That of a second order, which stands in the message.
    pub further_symbol: Option<u32>,
    /// As it is booked, in koruny.
    pub amount: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// It holds the index of the purchase that it is meant for.
    Transfer(usize),
    /// One transfer for both of these purchases.
    Combined(usize, usize),
    /// The money of that purchase's signed order.
    Order(usize),
    Unrelated,
    /// It takes back the entry with the index `of`, and has that entry's funds.
    Reversal {
        of: usize,
        names_sender: bool,
        names_symbol: bool,
    },
    /// It brings back the refund with this index. The bank may mark it as a reversal.
    Return {
        refund: usize,
        is_marked: bool,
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
    pub const fn new(kind: Kind, funds: Funds, booked_at: Millis) -> Self {
        Self {
            kind,
            funds,
            is_symbol_in_message: false,
            booked_at,
        }
    }

    pub fn day(&self) -> Date {
        date::in_prague(self.booked_at)
    }

    /// Of several purchases, the first.
    pub const fn meant_for(&self) -> Option<usize> {
        match self.kind {
            Kind::Transfer(it) | Kind::Combined(it, _) | Kind::Order(it) => Some(it),
            _ => None,
        }
    }

    pub fn is_meant_for(&self, purchase: usize) -> bool {
        self.meant_for() == Some(purchase)
            || matches!(self.kind, Kind::Combined(_, second) if second == purchase)
    }

    pub const fn reverses(&self) -> Option<usize> {
        match self.kind {
            Kind::Reversal { of, .. } => Some(of),
            _ => None,
        }
    }

    /// Whether the statement marks it as a reversal, in either direction.
    pub const fn is_marked(&self) -> bool {
        match self.kind {
            Kind::Return { is_marked, .. } => is_marked,
            _ => self.reverses().is_some(),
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
            && !credit.is_marked()
            && credit.day() <= self.day()
            && credit.funds.amount == self.funds.amount
            && sender.is_none_or(|it| it == credit.funds.sender)
            && symbol.is_none_or(|it| Some(it) == credit.funds.symbol)
    }

    pub fn message(&self) -> String {
        match (self.shown().1, self.funds.further_symbol) {
            (Some(first), Some(second)) => format!("VS {first}, VS {second}"),
            (Some(symbol), None) if self.is_symbol_in_message => format!("Order VS {symbol}"),
            _ => "Thanks".to_owned(),
        }
    }

    /// As the bank writes it today. A reversal names the other side as its debtor.
    pub fn to_json(self, driver: &MerchantDriver) -> Value {
        let ((sender, symbol), amount) = (self.shown(), self.funds.amount);
        let mut entry = driver.entry(&written(amount, "CZK"), &symbol.unwrap_or(0).to_string());
        let details = &mut entry["entryDetails"]["transactionDetails"];
        details["remittanceInformation"]["unstructured"] = json!(self.message());
        if symbol.is_none() || self.is_symbol_in_message {
            details["remittanceInformation"]["structured"].take();
        }
        if sender.is_some_and(|it| it.currency == "EUR") {
            let sent = json!({ "value": written(amount, "EUR"), "currency": "EUR" });
            details["amountDetails"] = json!({ "instructedAmount": { "amount": sent } });
        } else {
            details["relatedAgents"].take();
        }
        details["relatedParties"] = json!(sender.map(|sender| json!({
            "debtor": { "name": sender.name },
            "debtorAccount": { "identification": { "iban": sender.iban } },
        })));
        if self.reverses().is_some() {
            return reversal_of(&entry);
        }
        if self.is_marked() {
            entry["reversalIndicator"] = json!(true);
        }
        entry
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
            Kind::Combined(first, second) => write!(to, "a transfer for P{first} and P{second}"),
            Kind::Order(purchase) => write!(to, "the order of P{purchase}"),
            Kind::Unrelated => write!(to, "unrelated"),
            Kind::Reversal { of, .. } => write!(to, "reverses E{of}"),
            Kind::Return { refund, is_marked } => {
                let form = if is_marked { "reversal" } else { "credit" };
                write!(to, "R{refund} comes back as a {form}")
            }
        }
    }
}
