//! What truly happened on the account. There are few sums, people and symbols, so that entries
//! often look alike.

use fastrand::Rng;

use super::file::{Party, Row};
use super::habits::Habits;
use crate::harness::Harness;
use crate::scene::BORIS;
use crate::uploader::CYRIL;

pub const POOL: &str = "CZ6703000000007000000002";
pub const SUPPLIER: &str = "CZ7001000000000000123457";
const OPENING_BALANCE: i64 = 2_000_000;
const SUMS: [i64; 5] = [50_000, 50_000, 50_000, 100_000, 25_050];
const SYMBOLS: [Option<u32>; 5] = [Some(101), Some(101), Some(102), Some(103), None];
const MESSAGES: [&str; 3] = ["Objednavka z e-shopu, dekuji", "Platba za zbozi", "Zaloha"];

/// The shop's open payments, each with its symbol, its sum in hundredths and its currency.
pub const ORDERS: [(u32, i64, &str); 3] = [
    (101, 50_000, "CZK"),
    (102, 100_000, "CZK"),
    (104, 4_000, "EUR"),
];

/// One line of the bank's own books.
pub struct Booking {
    pub hour: i64,
    /// All that the bank knows. A batch has its transfers as parts.
    pub row: Row,
    /// What a converted sum was before the day closed.
    pub provisional_amount: Option<i64>,
}

pub struct Truth {
    /// The bank's days are 1 to this.
    pub last_day: i64,
    /// Oldest first.
    pub bookings: Vec<Booking>,
}

/// The symbol that the payer gave, in its field or at the start of the message.
pub fn symbol_of(row: &Row) -> Option<u32> {
    let in_message = || row.message.as_ref()?.strip_prefix("VS ")?[..3].parse().ok();
    row.symbol.or_else(in_message)
}

/// The transfers of a batch, or else the entry itself.
pub fn transfers_of(row: &Row) -> &[Row] {
    if row.parts.is_empty() {
        std::slice::from_ref(row)
    } else {
        &row.parts
    }
}

pub fn party(name: &str, iban: &'static str) -> Party {
    let name = name.to_owned();
    Party { name, iban }
}

impl Truth {
    pub fn draw(rng: &mut Rng, habits: &Habits, harness: &Harness) -> Self {
        let mut truth = Self {
            last_day: rng.i64(1..=3),
            bookings: Vec::new(),
        };
        for day in 1..=truth.last_day {
            let count = rng.usize(usize::from(day == 1)..=4);
            let mut hours = rng.choose_multiple(7..19, count);
            hours.sort_unstable();
            for (place, hour) in hours.into_iter().enumerate() {
                let (what, row) = truth.next_row(rng, habits);
                harness.count(what);
                truth.book(rng, habits, day * 24 + hour, place, row);
            }
        }
        truth
    }

    pub fn balance_at(&self, hour: i64) -> i64 {
        let earlier = self.bookings.iter().filter(|it| it.hour < hour);
        OPENING_BALANCE + earlier.map(|it| it.row.amount).sum::<i64>()
    }

    fn book(&mut self, rng: &mut Rng, habits: &Habits, hour: i64, place: usize, mut row: Row) {
        let own_id = 26_000_000_000 + 10 * self.bookings.len() as u64;
        let earlier_id = rng.choice(&self.bookings).and_then(|it| it.row.id);
        let reused_id = earlier_id.filter(|_| habits.reuses_ids() && rng.bool());
        row.id = reused_id.or(Some(own_id));
        (row.day, row.number) = (hour / 24, Some(place + 1));
        for (part, id) in row.parts.iter_mut().zip(own_id + 1..) {
            (part.day, part.id) = (hour / 24, Some(id));
        }
        let is_revised = row.euro_cents.is_some() && habits.revises_conversions;
        self.bookings.push(Booking {
            hour,
            provisional_amount: is_revised.then_some(row.amount + 140),
            row,
        });
    }

    fn next_row(&self, rng: &mut Rng, habits: &Habits) -> (&'static str, Row) {
        let rows = self.bookings.iter().map(|it| &it.row);
        let last = rows.clone().next_back().filter(|it| !it.is_reversal);
        let is_reversible =
            |it: &&Row| it.amount > 0 && it.parts.is_empty() && it.euro_cents.is_none();
        let reversible: Vec<&Row> = rows.clone().filter(is_reversible).collect();
        let has_reversal = rows.clone().any(|it| it.is_reversal);
        match (rng.u8(..20), last, rng.choice(reversible)) {
            (0..=3, Some(last), _) => ("an entry has a twin", last.clone()),
            (4..=5, ..) => ("money comes through a pooled account", pooled(rng)),
            (6..=7, ..) => ("cash comes with no sender", cash(rng)),
            (8..=9, ..) => ("the shop pays somebody", debit(rng)),
            (10, ..) => ("the bank takes a fee", fee()),
            (11..=12, _, Some(credit)) if !has_reversal => {
                ("a credit is reversed", reversal(credit))
            }
            (13..=14, ..) if !habits.is_fio() => ("transfers are booked as a batch", batch(rng)),
            (15, ..) => ("the bank converts a sum", converted()),
            _ => ("a customer sends a transfer", transfer(rng)),
        }
    }
}

fn described(description: &str, amount: i64) -> Row {
    Row {
        amount,
        description: Some(description.to_owned()),
        ..Row::default()
    }
}

fn transfer(rng: &mut Rng) -> Row {
    let people = [
        ("Boris Novotny-Kratochvil ml.", BORIS),
        ("Cyril Maly", CYRIL),
    ];
    let (name, iban) = rng.choice(people).unwrap();
    Row {
        party: Some(party(name, iban)),
        symbol: rng.choice(SYMBOLS).unwrap(),
        message: rng
            .choice(MESSAGES)
            .filter(|_| rng.bool())
            .map(str::to_owned),
        ..described("Prichozi platba", rng.choice(SUMS).unwrap())
    }
}

fn pooled(rng: &mut Rng) -> Row {
    Row {
        party: Some(party("Platebni instituce a.s.", POOL)),
        message: Some(format!("VS {} platba od klienta", rng.u32(101..=103))),
        ..described("Prichozi platba", rng.choice(SUMS).unwrap())
    }
}

fn cash(rng: &mut Rng) -> Row {
    Row {
        symbol: rng.choice(SYMBOLS).unwrap().filter(|_| rng.bool()),
        ..described("Vklad hotovosti", rng.choice(SUMS).unwrap())
    }
}

fn debit(rng: &mut Rng) -> Row {
    Row {
        party: Some(party("Velkoobchod Dvorak s.r.o.", SUPPLIER)),
        symbol: Some(rng.u32(901..=902)),
        ..described("Odchozi platba", -rng.choice(SUMS).unwrap())
    }
}

fn fee() -> Row {
    described("Poplatek", -600)
}

fn reversal(credit: &Row) -> Row {
    Row {
        amount: -credit.amount,
        is_reversal: true,
        description: Some("Storno".to_owned()),
        ..credit.clone()
    }
}

fn batch(rng: &mut Rng) -> Row {
    let (draw, party): (fn(&mut Rng) -> Row, _) = if rng.u8(..4) == 0 {
        (debit, None)
    } else {
        (transfer, Some(party("Platebni instituce a.s.", POOL)))
    };
    let transfers: Vec<Row> = (0..rng.u8(2..=3)).map(|_| draw(rng)).collect();
    let total = transfers.iter().map(|it| it.amount).sum();
    Row {
        party,
        parts: transfers,
        ..described("Hromadna platba", total)
    }
}

fn converted() -> Row {
    Row {
        party: Some(party("Cyril Maly", CYRIL)),
        symbol: Some(104),
        euro_cents: Some(4_000),
        ..described("Zahranicni platba", 97_360)
    }
}
