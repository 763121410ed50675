//! A bank's true entries, and the statements that it writes of them. It uses none of the crate's rules.

use fastrand::Rng;
use reconcile::observation::Observation;
use reconcile::statement::Statement;
use rust_decimal::Decimal;
use serde_json::json;
use shared::Date;
use shared::api::EntrySource;

pub const DAYS: usize = 12;
const SENDERS: [&str; 3] = [
    "CZ6508000000192000145399",
    "CZ5508000000001234567899",
    "CZ4201000000195505030267",
];

/// Few sums, symbols and senders, so that many look alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transfer {
    pub day: usize,
    /// Negative for money out.
    pub crowns: i64,
    pub symbol: Option<u8>,
    pub sender: usize,
}

/// How one export writes the transfers.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub source: EntrySource,
    pub has_ids: bool,
    pub has_balances: bool,
}

#[derive(Clone, Debug)]
pub struct Export {
    /// Its days have no sums yet.
    pub statement: Statement,
    pub rows: Vec<Observation>,
}

pub struct Bank {
    /// In the order of their booking.
    pub transfers: Vec<Transfer>,
}

pub fn date(day: usize) -> Date {
    Date::new(2026, 3, i8::try_from(day).unwrap() + 1).unwrap()
}

impl Style {
    pub fn any(random: &mut Rng) -> Self {
        let sources = [EntrySource::Gpc, EntrySource::Camt053, EntrySource::Fio];
        let source = random.choice(sources).unwrap();
        Self {
            source,
            has_ids: source == EntrySource::Fio || random.bool(),
            has_balances: true,
        }
    }
}

impl Bank {
    pub fn new(random: &mut Rng) -> Self {
        // A sum of money out that no money in cancels, so that balances tell statements apart.
        let transfer = |random: &mut Rng| Transfer {
            day: random.usize(..DAYS),
            crowns: random.choice([500, 500, 1200, -77]).unwrap(),
            symbol: random.choice([None, Some(1), Some(2)]).unwrap(),
            sender: random.usize(..SENDERS.len()),
        };
        let count = random.usize(1..40);
        let mut transfers: Vec<Transfer> = (0..count).map(|_| transfer(random)).collect();
        transfers.sort_by_key(|it| it.day);
        Self { transfers }
    }

    /// Before so many transfers.
    pub fn balance(&self, count: usize) -> Decimal {
        let booked = self.transfers[..count].iter().map(|it| it.crowns);
        Decimal::from(10_000 + booked.sum::<i64>())
    }

    /// How many transfers there were before this day.
    pub fn before(&self, day: usize) -> usize {
        self.transfers.partition_point(|it| it.day < day)
    }

    /// The days from `first` to `last`. If it is `cut`, it is made some time on the last of them.
    pub fn export(
        &self,
        (first, last): (usize, usize),
        style: Style,
        is_cut: bool,
        random: &mut Rng,
    ) -> Export {
        let (start, whole) = (self.before(first), self.before(last + 1));
        let end = if is_cut {
            random.usize(self.before(last)..=whole)
        } else {
            whole
        };
        let mut rows: Vec<Observation> = (start..end).map(|it| self.row(it, style)).collect();
        random.shuffle(&mut rows);
        let statement = Statement {
            source: style.source,
            is_polled: false,
            is_partial: false,
            may_start_mid_day: false,
            ends_mid_day: false,
            period: Some((date(first), date(last))),
            opening: style.has_balances.then(|| self.balance(start)),
            closing: style.has_balances.then(|| self.balance(end)),
            created_on: Some(date(last + usize::from(!is_cut))),
            days: Vec::new(),
        };
        Export { statement, rows }
    }

    /// A notification of one transfer.
    pub fn advice(&self, place: usize, has_ids: bool) -> Export {
        let style = Style {
            source: EntrySource::Camt054,
            has_ids,
            has_balances: false,
        };
        let statement = Statement {
            source: style.source,
            is_polled: false,
            is_partial: false,
            may_start_mid_day: false,
            ends_mid_day: false,
            period: None,
            opening: None,
            closing: None,
            created_on: Some(date(self.transfers[place].day)),
            days: Vec::new(),
        };
        let rows = vec![self.row(place, style)];
        Export { statement, rows }
    }

    /// All the days, in periods that follow each other, and some that overlap those.
    pub fn split(&self, random: &mut Rng) -> Vec<Export> {
        let (mut exports, mut first) = (Vec::new(), 0);
        while first < DAYS {
            let last = random.usize(first..DAYS.min(first + 5));
            exports.push(self.export((first, last), Style::any(random), false, random));
            first = last + 1;
        }
        for _ in 0..random.usize(..5) {
            let first = random.usize(..DAYS);
            let days = (first, random.usize(first..DAYS));
            exports.push(self.export(days, Style::any(random), random.bool(), random));
        }
        exports
    }

    fn row(&self, place: usize, style: Style) -> Observation {
        let transfer = self.transfers[place];
        let id = style.has_ids.then(|| format!("2026{place:06}"));
        let symbol = transfer.symbol.map(|it| format!("100{it}"));
        let message = match style.source {
            EntrySource::Gpc => None,
            EntrySource::Fio => Some("Platba"),
            _ => Some("PLATBA"),
        };
        serde_json::from_value(json!({
            "source": style.source,
            "identity": format!("{id:?} {transfer:?}"),
            "is_referenced": style.has_ids,
            "bank_id": id,
            "money": { "amount": transfer.crowns.abs().to_string(), "currency": "CZK" },
            "direction": if transfer.crowns < 0 { "debit" } else { "credit" },
            "booking_date": date(transfer.day),
            "party": { "account": SENDERS[transfer.sender] },
            "creditor_references": symbol.iter().map(|it| format!("VS:{it}")).collect::<Vec<_>>(),
            "variable_symbol": symbol,
            "message": message,
        }))
        .unwrap()
    }
}

impl Transfer {
    /// The one that an entry says it is.
    pub fn of(entry: &reconcile::entry::Entry) -> Self {
        let sender = entry.party.account.as_deref();
        Self {
            day: usize::try_from(entry.booking_date.day() - 1).unwrap(),
            crowns: entry.signed_amount().try_into().unwrap(),
            symbol: entry.symbol().map(|it| it[3..].parse().unwrap()),
            sender: SENDERS.iter().position(|it| Some(*it) == sender).unwrap(),
        }
    }
}
