//! One `Ntry`, which may be a batch of transactions (`TxDtls`).
//!
//! A batch can fill the whole file, so it is walked twice: once to see whether its transactions add
//! up to it, and once to give them.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rust_decimal::Decimal;
use shared::statement::StatementEntry;
use shared::{Direction, Money};

use super::fee::{Charges, Fee};
use super::fields;
use super::xml::{Budget, Cursor, Element, Tag};
use crate::entry::signed;
use crate::{Cause, Entry, Error, Reference, value};

/// Where a transaction's amount may be, from the most exact to the least.
const AMOUNT_PATHS: [&str; 4] = [
    "Amt",
    "AmtDtls/TxAmt/Amt",
    "AmtDtls/CntrValAmt/Amt",
    "AmtDtls/InstdAmt/Amt",
];
/// The longest text that the schema allows in a field that a batch shares with its transactions.
const MOST_SHARED_CHARACTERS: usize = 500;

/// A walk over the inside of an `Ntry`.
pub(super) struct Transactions<'a> {
    pub cursor: Cursor<'a>,
    /// The elements of the entry itself that have been passed.
    pub ntry: Element,
    /// The number of transactions that its `Btch` elements count.
    pub declared_count: usize,
    depth: usize,
    budget: Budget,
}

impl<'a> Transactions<'a> {
    /// Takes a cursor that has just entered the `Ntry`.
    pub fn new(cursor: Cursor<'a>, tag: &Tag<'_>) -> Self {
        Self {
            depth: cursor.depth(),
            cursor,
            ntry: Element::named(tag),
            declared_count: 0,
            budget: Budget::new(),
        }
    }

    pub fn next(&mut self) -> Result<Option<Element>, Error> {
        while self.cursor.depth() >= self.depth {
            let is_in_details = self.cursor.depth() > self.depth;
            let Some(tag) = self.cursor.child()? else {
                continue;
            };
            match (is_in_details, tag.name()) {
                (false, "NtryDtls") => {}
                (_, "TxDtls") => return self.cursor.element(&tag, &mut Budget::new()).map(Some),
                (_, "Btch") => {
                    let batch = self.cursor.element(&tag, &mut Budget::new())?;
                    let count = batch.text("NbOfTxs").and_then(|it| it.parse().ok());
                    self.declared_count = self.declared_count.saturating_add(count.unwrap_or(0));
                }
                (true, _) => self.cursor.skip()?,
                (false, _) => {
                    let element = self.cursor.element(&tag, &mut self.budget)?;
                    self.ntry.children.push(element);
                }
            }
        }
        Ok(None)
    }
}

/// What the first walk finds.
pub(super) struct Survey {
    pub first: Option<Element>,
    pub count: usize,
    /// Whether each transaction has an amount in the entry's currency, and they give the entry's.
    pub adds_up: bool,
    /// What they need besides to give it.
    pub fee: Option<Fee>,
    /// Whether two transactions have the same `AcctSvcrRef`, which is then no id of theirs.
    pub repeats_ids: bool,
}

impl Survey {
    pub fn of(transactions: &mut Transactions<'_>) -> Result<Self, Error> {
        let (mut first, mut count, mut rest) = (None, 0, None);
        let (mut id_hashes, mut repeats_ids) = (BTreeSet::new(), false);
        let mut charges = Charges::default();
        while let Some(transaction) = transactions.next()? {
            if count == 0 {
                // The schema puts the entry's amount and direction before its transactions.
                let ntry = &transactions.ntry;
                rest = fields::money(ntry, "Amt")
                    .zip(fields::direction(ntry))
                    .map(|(money, direction)| (signed(money.amount, direction), money, direction));
            }
            rest = rest.and_then(|(rest, whole, direction)| {
                let (part, part_direction) = share(&transaction, &whole, direction)?;
                charges.note(&transaction, part.amount, &whole.currency);
                let rest = rest.checked_sub(signed(part.amount, part_direction))?;
                Some((rest, whole, direction))
            });
            if let Some(id) = fields::transaction_id(&transaction) {
                let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(id);
                repeats_ids |= !id_hashes.insert(hash);
            }
            count += 1;
            first.get_or_insert(transaction);
        }
        let rest = rest.map(|(rest, ..)| rest);
        let is_complete = count > 1 && transactions.declared_count <= count;
        Ok(Self {
            first,
            count,
            repeats_ids,
            adds_up: rest == Some(Decimal::ZERO),
            fee: rest
                .filter(|_| is_complete)
                .and_then(|rest| charges.fee(&transactions.ntry, -rest)),
        })
    }
}

/// A transaction's part of the whole. Before version 03 it has no direction of its own.
fn share(transaction: &Element, whole: &Money, direction: Direction) -> Option<(Money, Direction)> {
    let mut amounts = AMOUNT_PATHS
        .iter()
        .filter_map(|path| fields::money(transaction, path));
    let money = amounts.find(|money| money.currency == whole.currency)?;
    Some((money, fields::direction(transaction).unwrap_or(direction)))
}

/// The second walk, over a batch that adds up. Its fee comes last, as a debit.
pub(super) struct Batch<'a> {
    transactions: Transactions<'a>,
    whole: StatementEntry,
    reference: Reference,
    fee: Option<Fee>,
    /// Of the last transaction.
    line: usize,
    repeats_ids: bool,
    position: usize,
}

impl<'a> Batch<'a> {
    pub fn new(
        transactions: Transactions<'a>,
        whole: Entry,
        survey: &Survey,
    ) -> Result<Self, Error> {
        let (line, reference, mut whole) = (whole.line, whole.reference, whole.statement_entry);
        // Each transaction gets a copy of these, so long ones would make the time quadratic.
        let shared = [
            Some(&whole.status),
            whole.bank_transaction_code.as_ref(),
            whole.bank_transaction_code_issuer.as_ref(),
            reference.text(),
        ];
        let is_long = |text: &String| text.chars().count() > MOST_SHARED_CHARACTERS;
        if shared.into_iter().flatten().any(is_long) {
            return Err(Cause::Oversized.at(line));
        }
        (whole.instructed, whole.counter_value, whole.exchange) = (None, None, None);
        // A symbol in the batch's text is not that of each transfer.
        whole.description = None;
        Ok(Self {
            transactions,
            whole,
            reference,
            fee: survey.fee,
            line,
            repeats_ids: survey.repeats_ids,
            position: 0,
        })
    }

    pub fn next(&mut self) -> Result<Option<Entry>, Error> {
        let (mut entry, mut bank_id) = (self.whole.clone(), None);
        let mut substitute_message = None;
        if let Some(transaction) = self.transactions.next()? {
            self.line = transaction.line;
            (entry.money, entry.direction) = share(&transaction, &entry.money, entry.direction)
                .ok_or(Cause::Field("transaction's amount").at(self.line))?;
            fields::add_transaction(&mut entry, &transaction);
            bank_id = fields::transaction_id(&transaction);
            substitute_message.clone_from(&entry.description);
        } else if let Some(fee) = self.fee.take() {
            entry.money = value::money(fee.amount, &entry.money.currency.0)
                .ok_or(Cause::Field("batch's fee").at(self.line))?;
            entry.direction = Direction::Debit;
            entry.description = Some("Fee of a batch".to_owned());
        } else {
            return Ok(None);
        }
        self.position += 1;
        // The references of a batch's transactions are often all the same, so the place is the id.
        let reference = match &self.reference {
            Reference::Unique(batch) => Reference::InBatch {
                batch: batch.clone(),
                position: self.position,
            },
            other => other.clone(),
        };
        let entry = Entry {
            bank_id: bank_id.filter(|id| !self.repeats_ids && Some(id) != self.reference.text()),
            batch_total: Some(signed(self.whole.money.amount, self.whole.direction)),
            batch_id: self.whole.references.account_servicer.clone(),
            batch_position: Some(self.position),
            ..Entry::new(self.line, reference, entry)
        };
        Ok(Some(entry.or_message(substitute_message)))
    }
}
