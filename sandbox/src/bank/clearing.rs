//! What time does to a signed order, and the ledger entries that it ends in.

use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Account, Bank, Change, Money, Order, PRAGUE, Payer, Status, after};

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub order: Option<u64>,
    pub account: String,
    /// In the account's currency; negative for a debit.
    pub money: Money,
    pub booked_at: Timestamp,
}

impl Bank {
    pub fn balance(&self, account: &Account) -> Money {
        let entries = self
            .records
            .entries
            .iter()
            .filter(|entry| entry.account == account.id);
        let moved: Decimal = entries.map(|entry| entry.money.amount).sum();
        Money::new(
            Decimal::from(account.opening_balance) + moved,
            account.currency,
        )
    }

    pub fn covers(&self, account: &Account, money: Money) -> bool {
        money.convert(account.currency).amount <= self.balance(account).amount
    }

    /// Takes the steps that are due, in the order in which they fell due, so that who gets the
    /// last of an account's money does not depend on when somebody looks.
    pub fn advance_to(&mut self, now: Timestamp) {
        self.now = now;
        while let Some((due, id)) = self.next_step().filter(|(due, _)| *due <= now) {
            let mut order = self.records.orders[&id].clone();
            let mut changes = Vec::new();
            order.status_since = due;
            order.status = if order.status == Status::Signed {
                Status::InProgress
            } else if let Some(entries) = self.entries_for(&order, due) {
                // One transaction with the status, so the money moves exactly once.
                changes.extend(entries.into_iter().map(Change::Entry));
                Status::Executed
            } else {
                Status::Rejected
            };
            changes.push(Change::Order(order.into()));
            self.commit(changes);
        }
    }

    fn next_step(&self) -> Option<(Timestamp, u64)> {
        let due = |order: &Order| {
            let its_day = PRAGUE.to_timestamp(order.instruction.date.into());
            after(order.status_since, self.settings.step_ms).max(its_day.unwrap_or(Timestamp::MAX))
        };
        let waiting = self.records.in_clearing.iter();
        waiting.map(|id| (due(&self.records.orders[id]), *id)).min()
    }

    /// `None` if the bank rejects the order.
    fn entries_for(&self, order: &Order, booked_at: Timestamp) -> Option<Vec<Entry>> {
        let instruction = &order.instruction;
        let debtor = Account::find(&instruction.debtor_account)?;
        if Payer::find(&order.payer)?.always_rejected || !self.covers(debtor, instruction.money) {
            return None;
        }
        let entry = |account: &Account, sign: Decimal| {
            let amount = instruction.money.convert(account.currency).amount;
            Entry {
                order: Some(order.id),
                account: account.id.to_owned(),
                money: Money::new(sign * amount, account.currency),
                booked_at,
            }
        };
        let mut entries = vec![entry(debtor, Decimal::NEGATIVE_ONE)];
        let creditor = instruction
            .in_house_account
            .as_deref()
            .and_then(Account::find);
        entries.extend(creditor.map(|account| entry(account, Decimal::ONE)));
        Some(entries)
    }
}
