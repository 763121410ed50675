//! What truly happened. Sums are in haléře, and days count from the start of the run.

use crate::orders::shop::Transfer;

/// Each customer's name, account, and a relative's name and account.
pub const PEOPLE: [[&str; 4]; 3] = [
    [
        "Boris Dvořák",
        "CZ0920100000004749726565",
        "Eva Dvořáková",
        "CZ9320100000002000145399",
    ],
    [
        "Cyril Svoboda",
        "CZ0708000000001019382023",
        "Hana Veselá",
        "CZ5508000000001234567899",
    ],
    [
        "Dana Černá",
        "CZ6907101781240000004159",
        "Ivan Černý",
        "CZ4201000000195505030267",
    ],
];

#[derive(Clone, Debug)]
pub struct Order {
    /// A payment's or a link's. It is empty until the order is made.
    pub id: String,
    pub customer: usize,
    pub symbol: u32,
    pub sum: i64,
    pub made_on: i64,
    pub due_on: Option<i64>,
    pub is_invoice: bool,
    pub cancelled_on: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    LittleOff,
    FarTooMuch,
    NoSymbol,
    MistypedSymbol,
    OldTemplate,
    SentTwice,
    ByRelative,
}

#[derive(Clone, Debug)]
pub struct Sent {
    /// The order that it is meant for.
    pub order: usize,
    pub day: i64,
    pub sum: i64,
    pub symbol: Option<u32>,
    /// The symbol that its message names.
    pub named_symbol: Option<u32>,
    pub slip: Option<Slip>,
}

#[derive(Default)]
pub struct Truth {
    pub names_customers: bool,
    /// Whether the shop has the settings that the set-up page proposes.
    pub is_lenient: bool,
    pub orders: Vec<Order>,
    pub sent: Vec<Sent>,
    /// Each sum that went back for an order, as a refund or a reversal. One that was returned is negative.
    pub taken: Vec<(usize, i64)>,
    /// The orders whose money staff were asked to send back again.
    pub repeated_refunds: Vec<usize>,
}

pub fn written(sum: i64) -> String {
    rust_decimal::Decimal::new(sum, 2).to_string()
}

/// Tells a transfer from all others, with no digit that could be read as a symbol.
pub fn mark(index: usize) -> String {
    let letter = |place: usize| char::from(b'A' + u8::try_from(place % 26).unwrap());
    format!("Platba {}{}", letter(index / 26), letter(index))
}

impl Truth {
    /// An entry with the order's customer on its other side.
    pub fn entry(&self, order: usize, sum: i64) -> Transfer {
        let order = &self.orders[order];
        let [name, iban, ..] = PEOPLE[order.customer];
        crate::orders::shop::boris(&written(sum), order.symbol).with(name, iban)
    }

    pub fn transfer(&self, index: usize) -> Transfer {
        let sent = &self.sent[index];
        let named = sent.named_symbol.map(|it| format!(" VS {it}"));
        let mut transfer = self
            .entry(sent.order, sent.sum)
            .saying(&(mark(index) + &named.unwrap_or_default()));
        transfer.symbol = sent.symbol;
        let [.., name, iban] = PEOPLE[self.orders[sent.order].customer];
        match sent.slip {
            Some(Slip::ByRelative) => transfer.with(name, iban),
            _ => transfer,
        }
    }

    pub fn customer_of(&self, sent: &Sent) -> usize {
        self.orders[sent.order].customer
    }

    pub fn sent_by(&self, customer: usize) -> impl Iterator<Item = &Sent> + Clone {
        self.sent
            .iter()
            .filter(move |it| self.customer_of(it) == customer)
    }

    /// Whether another customer has typed one of this one's symbols.
    pub fn has_strangers_money(&self, customer: usize) -> bool {
        let mut own = self.orders.iter().filter(|it| it.customer == customer);
        own.any(|order| {
            let mut strangers = self
                .sent
                .iter()
                .filter(|it| self.customer_of(it) != customer);
            strangers.any(|it| it.symbol == Some(order.symbol))
        })
    }
}
