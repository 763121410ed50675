//! The entries, indexed so that neither a balance nor a page costs a walk through all of them.

use std::collections::{HashMap, HashSet};

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::{Account, Bank, Change, Currency, Entry, EntryStatus, Money, Origin};

#[derive(Default)]
pub struct Ledger {
    /// In the order of their ids.
    entries: Vec<Entry>,
    accounts: HashMap<String, AccountIndex>,
    reversed: HashSet<usize>,
}

/// One account's entries and totals.
#[derive(Default)]
struct AccountIndex {
    /// Dates and ids, sorted.
    lines: Vec<(Date, usize)>,
    totals: HashMap<Currency, Totals>,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    booked: Decimal,
    held: Decimal,
}

impl AccountIndex {
    fn add(&mut self, entry: &Entry) {
        let line = (entry.date, entry.id);
        self.lines
            .insert(self.lines.partition_point(|other| *other < line), line);
        self.count(entry, entry.money.amount);
    }

    fn remove(&mut self, entry: &Entry) {
        if let Ok(index) = self.lines.binary_search(&(entry.date, entry.id)) {
            self.lines.remove(index);
        }
        self.count(entry, -entry.money.amount);
    }

    fn count(&mut self, entry: &Entry, amount: Decimal) {
        let totals = self.totals.entry(entry.money.currency).or_default();
        match entry.status {
            EntryStatus::Booked => totals.booked += amount,
            EntryStatus::Held if entry.money.is_negative() => totals.held += amount,
            // A credit that is only announced is not money yet.
            EntryStatus::Held => {}
        }
    }
}

impl Ledger {
    /// Takes a new entry, or the new version of one.
    pub(super) fn put(&mut self, entry: Entry) {
        if let Origin::Reversal(id) = entry.origin {
            self.reversed.insert(id);
        }
        let account_index = self.accounts.entry(entry.account.clone()).or_default();
        if let Some(old) = self.entries.get_mut(entry.id.wrapping_sub(1)) {
            account_index.remove(old);
            account_index.add(&entry);
            *old = entry;
        } else {
            account_index.add(&entry);
            self.entries.push(entry);
        }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn entry(&self, id: usize) -> Option<&Entry> {
        self.entries.get(id.checked_sub(1)?)
    }

    pub fn is_reversed(&self, id: usize) -> bool {
        self.reversed.contains(&id)
    }

    /// How many entries the account has from one day to another, and those of them that follow
    /// the newest `skip`, newest first.
    pub fn statement(
        &self,
        account: &Account,
        (from, to): (Date, Date),
        skip: usize,
    ) -> (usize, impl Iterator<Item = &Entry>) {
        let lines = self
            .accounts
            .get(account.id)
            .map_or(&[][..], |account_index| &account_index.lines);
        let lines = &lines[..lines.partition_point(|(date, _)| *date <= to)];
        let lines = &lines[lines.partition_point(|(date, _)| *date < from)..];
        let rest = lines[..lines.len().saturating_sub(skip)].iter().rev();
        (lines.len(), rest.filter_map(|(_, id)| self.entry(*id)))
    }
}

pub struct Balance {
    pub booked: Money,
    /// Less the holds.
    pub available: Money,
}

impl Bank {
    pub fn balance(&self, account: &Account, currency: Currency) -> Balance {
        let account_index = self.records.ledger.accounts.get(account.id);
        let totals = account_index.and_then(|account_index| account_index.totals.get(&currency));
        let totals = totals.copied().unwrap_or_default();
        let booked = Decimal::from(account.opening_balance) + totals.booked;
        Balance {
            booked: Money::new(booked, currency),
            available: Money::new(booked + totals.held, currency),
        }
    }

    /// One for each currency that the account holds, its reported currency first.
    pub fn balances(&self, account: &Account) -> impl Iterator<Item = Balance> {
        account
            .currencies()
            .map(|currency| self.balance(account, currency))
    }

    /// Against the available balance (§2.9.3.5).
    pub fn covers(&self, account: &Account, money: Money) -> bool {
        let needed = account.booked_amount(money);
        needed.amount <= self.balance(account, needed.currency).available.amount
    }

    /// Posts all of the entries in one transaction, and returns their ids.
    pub fn post(&mut self, entries: Vec<Entry>) -> std::ops::Range<usize> {
        let first = self.next_entry_id();
        if !entries.is_empty() {
            self.commit(self.postings(entries));
        }
        first..self.next_entry_id()
    }

    /// The changes that post these entries, if they are the next to be committed.
    pub(super) fn postings(&self, entries: Vec<Entry>) -> Vec<Change> {
        let numbered = entries.into_iter().zip(self.next_entry_id()..);
        numbered
            .map(|(entry, id)| Change::Entry(Box::new(Entry { id, ..entry })))
            .collect()
    }

    fn next_entry_id(&self) -> usize {
        self.records.ledger.entries.len() + 1
    }
}
