//! The least that a ledger must do around the crate: keep what it is given, and apply each plan.

use std::collections::{BTreeMap, BTreeSet};

use reconcile::coverage::coverage;
use reconcile::dedupe::{self, Change, KnownEntry, Row, Snapshot, Standing};
use reconcile::entry::Entry;
use reconcile::observation::Observation;
use reconcile::statement::{DaySum, Statement, StatementDay};
use rust_decimal::Decimal;
use shared::api::Coverage;
use shared::{Account, CurrencyCode, Date};

use crate::bank::{DAYS, Export, Transfer, date};

#[derive(Default)]
pub struct Ledger {
    statements: Vec<Statement>,
    days: Vec<StatementDay>,
    /// By serial, each with the id of its statement's day.
    observations: BTreeMap<u64, (u64, Observation)>,
    entries: BTreeMap<u64, KnownEntry>,
    next_id: u64,
}

pub fn account() -> Account {
    Account::canonical("CZ7908000000002000145399")
}

impl Ledger {
    pub fn of<'a>(exports: impl IntoIterator<Item = &'a Export>) -> Self {
        let mut ledger = Self::default();
        for export in exports {
            ledger.upload(export);
        }
        ledger
    }

    pub fn upload(&mut self, export: &Export) {
        let mut by_date = BTreeMap::<Date, Vec<&Observation>>::new();
        for row in &export.rows {
            by_date.entry(row.booking_date).or_default().push(row);
        }
        let mut statement = export.statement.clone();
        for (date, rows) in &by_date {
            let id = self.new_id();
            for row in rows {
                let serial = self.new_id();
                self.observations.insert(serial, (id, (*row).clone()));
            }
            statement.days.push(DaySum {
                date: *date,
                id,
                count: rows.len() as u64,
                net: rows.iter().map(|it| it.signed_amount()).sum(),
            });
        }
        let balances = statement.daily_balances();
        for ((day, balances), rows) in statement.days.iter().zip(balances).zip(by_date.values()) {
            let contents: BTreeSet<String> = rows.iter().map(|it| format!("{it:?}")).collect();
            self.days.push(StatementDay {
                digest: contents.into_iter().collect(),
                count: day.count,
                is_cumulative: statement.is_cumulative_on(day.date),
                balances,
                ..StatementDay::new(day.id, day.date, statement.source)
            });
        }
        let span = statement.span();
        self.statements.push(statement);
        self.pair(span);
    }

    /// `place` counts the uploads that are still there.
    pub fn take_back(&mut self, place: usize) {
        let statement = self.statements.remove(place);
        let is_own = |id: u64| statement.days.iter().any(|it| it.id == id);
        self.days.retain(|it| !is_own(it.id));
        self.observations.retain(|_, (day, _)| !is_own(*day));
        self.pair(statement.span());
    }

    /// What pairing every day anew would change.
    pub fn plan_all(&self) -> Vec<Change> {
        self.plan(&(0..DAYS).map(date).collect())
    }

    /// Has every entry that counts pay something.
    pub fn use_all(&mut self) {
        for entry in self.entries.values_mut() {
            entry.is_in_use = entry.standing == Standing::Counted;
        }
    }

    /// By serial.
    pub fn counted(&self) -> BTreeMap<u64, Entry> {
        self.entries_that(|it| it == Standing::Counted)
    }

    /// The transfers that count, and those that are held for a person.
    pub fn books(&self) -> [Vec<Transfer>; 2] {
        let held = self.entries_that(|it| matches!(it, Standing::PossibleRepeat(_)));
        [self.counted(), held].map(|entries| {
            let mut transfers: Vec<Transfer> = entries.values().map(Transfer::of).collect();
            transfers.sort_unstable();
            transfers
        })
    }

    pub fn coverage(&self) -> Coverage {
        let mut nets = BTreeMap::<Date, Decimal>::new();
        for entry in self.counted().values() {
            *nets.entry(entry.booking_date).or_default() += entry.signed_amount();
        }
        let of = (account(), CurrencyCode("CZK".to_owned()));
        coverage(of, &self.statements, &nets, date(DAYS + 1))
    }

    fn entries_that(&self, is_wanted: fn(Standing) -> bool) -> BTreeMap<u64, Entry> {
        let entry = |known: &KnownEntry| {
            let own = known.observations.iter().map(|it| &self.observations[it].1);
            let observations: Vec<Observation> = own.cloned().collect();
            (known.serial, Entry::of(&account(), &observations).unwrap())
        };
        let wanted = self.entries.values().filter(|it| is_wanted(it.standing));
        wanted.map(entry).collect()
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    /// Only the days that `span` bears on are compared.
    fn pair(&mut self, span: Option<(Date, Date)>) {
        let span = span.map(dedupe::affected_days);
        let is_changed = |day: &Date| span.is_some_and(|(from, to)| (from..=to).contains(day));
        let changed = (0..DAYS).map(date).filter(is_changed).collect();
        let dates = dedupe::dates_to_compare(changed, &self.statements, &self.days, &[]);
        for change in self.plan(&dates) {
            let known = self.entries.get(&change.serial);
            let mut entry = KnownEntry::new(change.serial, change.observations, change.standing);
            entry.is_in_use = known.is_some_and(|it| it.is_in_use);
            self.entries.insert(change.serial, entry);
        }
    }

    fn plan(&self, dates: &BTreeSet<Date>) -> Vec<Change> {
        let is_compared = |it: &Observation| dates.contains(&it.booking_date);
        let rows = self.observations.iter().filter(|it| is_compared(&it.1.1));
        let rows = rows.map(|(serial, (day, it))| Row::new(*serial, *day, &account(), it));
        let (mut days, mut entries) = (self.days.clone(), self.entries.clone());
        days.retain(|it| dates.contains(&it.date));
        entries.retain(|_, entry| {
            let mut own = entry.observations.iter();
            own.any(|it| {
                self.observations
                    .get(it)
                    .is_none_or(|it| is_compared(&it.1))
            })
        });
        dedupe::plan(Snapshot {
            statements: &self.statements,
            days: &days,
            rows: rows.collect(),
            entries: &entries.into_values().collect::<Vec<_>>(),
            next_serial: self.entries.len() as u64,
        })
    }
}
