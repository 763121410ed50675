//! Clearing: a signed order's status changes over time, and the ledger entries that result.

use jiff::Timestamp;

use super::{Bank, Change, Details, Direction, Entry, Order, Origin, PRAGUE, Party, Status, after};

impl Bank {
    /// Takes the steps that are due, in the order in which they fell due, so that who gets the
    /// last of an account's money does not depend on when the bank is next read.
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
                changes = self.postings(entries);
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
        let debtor = self.account(&instruction.debtor_account)?;
        if self.payer(&order.payer)?.always_rejected || !self.covers(debtor, instruction.money) {
            return None;
        }
        let in_house = instruction
            .in_house_account
            .as_deref()
            .and_then(|id| self.account(id));
        let creditor = match in_house {
            Some(account) => self.party(account),
            None => Party::external(
                instruction.creditor_name.as_deref(),
                Some(&instruction.creditor_account),
                instruction.creditor_bic.as_deref(),
            ),
        };
        let details = Details {
            debtor: self.party(debtor),
            creditor,
            message: instruction.message.clone(),
            symbols: instruction.symbols.clone(),
            end_to_end_id: instruction.end_to_end_id.clone(),
            instruction_id: Some(instruction.id.clone()),
            bank_reference: Some(order.id.to_string()),
            ..Details::default()
        };
        let (origin, date) = (
            Origin::Order(order.id),
            PRAGUE.to_datetime(booked_at).date(),
        );
        let entry = |account, direction| {
            Entry::new(
                origin,
                account,
                direction,
                instruction.money,
                date,
                details.clone(),
            )
        };
        let mut entries = vec![entry(debtor, Direction::Debit)];
        entries.extend(in_house.map(|account| entry(account, Direction::Credit)));
        Some(entries)
    }
}
