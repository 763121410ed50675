//! What has been decided about money that came in, or about the reversal of an entry.

use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};
use shared::CurrencyCode;
use shared::api::{CreditStatus, EntryStatus, MatchedBy, Reason, Suggestion};
use shared::time::Millis;

use crate::allocation::{Allocation, State};
use crate::entry::Entry;
use crate::payment::{PAYMENT_PREFIX, UnexplainedDebit, in_scale_of};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "each is a fact of its own, in a stored format"
)]
pub struct Credit {
    pub id: String,
    /// Its entry's place in the order of their coming.
    pub serial: u64,
    pub created_at: Millis,
    pub entry: Entry,
    /// Unless that is `Booked`, it pays nothing.
    pub entry_status: EntryStatus,
    /// The credit that it may repeat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat_of: Option<String>,
    pub status: CreditStatus,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matched_by: Option<MatchedBy>,
    /// Payments and invoices, the likeliest first.
    pub candidates: Vec<String>,
    /// What the matcher last had to say for each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suggestions: Vec<Suggestion>,
    /// The payment or invoice that it was surely meant for, though it has another sum or currency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meant_for: Option<String>,
    /// The debits that may have sent it back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unexplained_debits: Vec<UnexplainedDebit>,
    /// The first payment that it settled, or was for until it was reversed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payment: Option<String>,
    /// On a reversal, the credit that it took back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reverses: Option<String>,
    /// Whether the matcher is to look at it again, though it has been judged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_reopened: bool,
    /// Whether its entry no longer counts, and what it paid or took back has yet to be undone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_voiding: bool,
    /// Whether a reversal had taken it back, and no longer does.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_restored: bool,
    /// Whether a payment has given it up for want of evidence, and so may take it again.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_revoked: bool,
    /// Whether the merchant had dismissed it when its entry ceased to count.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub was_dismissed: bool,
    /// On a reversal, whether the merchant has undone the matcher's choice.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_left_to_merchant: bool,
    /// What it paid before it was reversed or removed, and pays again if it is restored.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reversed_allocations: Vec<Allocation>,
    /// These have a table of their own.
    #[serde(skip)]
    pub allocations: Vec<Allocation>,
    /// This follows from its refunds.
    #[serde(skip)]
    pub refunded: Refunded,
}

/// A credit's own refunds, in the currency that it was booked in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Refunded {
    /// Those that have sent money, or still may.
    pub held: Decimal,
    pub executed: Decimal,
    pub is_any_signed: bool,
}

impl Credit {
    pub fn new(id: String, serial: u64, entry: Entry, now: Millis) -> Self {
        Self {
            id,
            serial,
            created_at: now,
            entry,
            entry_status: EntryStatus::Booked,
            repeat_of: None,
            status: CreditStatus::Pending,
            reason: None,
            matched_by: None,
            candidates: Vec::new(),
            suggestions: Vec::new(),
            meant_for: None,
            unexplained_debits: Vec::new(),
            payment: None,
            reverses: None,
            is_reopened: false,
            is_voiding: false,
            is_restored: false,
            is_revoked: false,
            was_dismissed: false,
            is_left_to_merchant: false,
            reversed_allocations: Vec::new(),
            allocations: Vec::new(),
            refunded: Refunded::default(),
        }
    }

    pub fn is_booked(&self) -> bool {
        self.entry_status == EntryStatus::Booked
    }

    /// Whether any of its money belongs to a payment or a refund.
    pub const fn is_in_use(&self) -> bool {
        !self.allocations.is_empty() || !self.refunded.held.is_zero()
    }

    pub fn has_request_out(&self) -> bool {
        self.allocations.iter().any(|it| it.state.is_request())
    }

    /// Whether the matcher is to decide it.
    pub fn awaits_verdict(&self) -> bool {
        let is_open = self.status == CreditStatus::Unmatched && self.is_reopened;
        let is_free = self.allocations.is_empty() && (self.is_restored || !self.is_in_use());
        (self.status == CreditStatus::Pending || is_open) && is_free && self.is_booked()
    }

    pub fn allocation_to(&self, payment: &str) -> Option<&Allocation> {
        self.allocations.iter().find(|it| it.payment == payment)
    }

    /// What the merchant can still assign or refund.
    pub fn left_in(&self, currency: &CurrencyCode) -> Option<Decimal> {
        self.left_after(self.refunded.held, currency)
    }

    /// Money that is used in its other currency counts at the bank's rate, rounded up.
    fn left_after(&self, refunded: Decimal, currency: &CurrencyCode) -> Option<Decimal> {
        let (whole, booked) = (self.entry.sum_in(currency)?, &self.entry.money);
        let firm = self.allocations.iter().filter(|it| !it.is_provisional());
        let shares = firm.map(|it| it.share.as_ref().unwrap_or(booked));
        let uses = shares.map(|it| (it.amount, &it.currency));
        let mut left = whole;
        for (amount, of) in uses.chain([(refunded, &booked.currency)]) {
            left -= if of == currency {
                amount
            } else {
                let converted = amount
                    .checked_mul(whole)?
                    .checked_div(self.entry.sum_in(of)?)?;
                converted.round_dp_with_strategy(whole.scale(), RoundingStrategy::AwayFromZero)
            };
        }
        Some(in_scale_of(whole, left.max(Decimal::ZERO)))
    }

    /// Whether its refunds and what it pays come to more than it has.
    pub fn is_overdrawn(&self) -> bool {
        self.left_after(Decimal::ZERO, &self.entry.money.currency) < Some(self.refunded.held)
    }

    /// The payment or invoice whose payer must not be asked for money while this waits for a person.
    pub fn under_review_for(&self) -> Option<&String> {
        let is_waiting = self.status == CreditStatus::Unmatched
            && self.reason != Some(Reason::Unassigned)
            && self.is_booked()
            && self.allocations.is_empty()
            && !self.unused().is_zero();
        self.meant_for.as_ref().filter(|_| is_waiting)
    }

    pub fn refundable(&self) -> Decimal {
        let currency = &self.entry.money.currency;
        UnexplainedDebit::deduct(&self.unexplained_debits, self.unused(), currency)
    }

    /// What is the merchant's to send back, unless a debit has done so already.
    pub fn unused(&self) -> Decimal {
        // A credit is dismissed too when the merchant learns that a reversal took it back.
        let is_ours = self.status == CreditStatus::Unmatched && self.is_booked();
        let left = self.left_in(&self.entry.money.currency);
        let left = left.filter(|_| is_ours && !self.entry.is_reversal);
        in_scale_of(self.entry.money.amount, left.unwrap_or_default())
    }

    /// `None` removes the allocation.
    pub fn set_state(&mut self, payment: &str, state: Option<State>) {
        self.allocations.retain_mut(|it| {
            let is_other = it.payment != payment;
            if !is_other && let Some(state) = state {
                it.state = state;
            }
            is_other || state.is_some()
        });
    }

    /// Sets the status that follows from its allocations and refunds. `reason` is for when it pays
    /// nothing, and by default stays as it was.
    pub fn conclude(&mut self, reason: Option<Reason>) {
        if self.has_request_out() || self.status == CreditStatus::Reversed || !self.is_booked() {
            return;
        }
        let in_state = |state| self.allocations.iter().filter(move |it| it.state == state);
        let short: Vec<String> = in_state(State::Part).map(|it| it.payment.clone()).collect();
        let first = in_state(State::Complete).next();
        let paid = first.map(|it| it.payment.clone());
        (self.matched_by, self.is_reopened) = (first.and_then(|it| it.matched_by), false);
        self.payment = paid.filter(|id| id.starts_with(PAYMENT_PREFIX));
        self.end_restoring();
        let left = self.left_after(self.refunded.executed, &self.entry.money.currency);
        let is_spent = left.is_some_and(|left| left.is_zero());
        let (reason, candidates) = match (self.allocations.is_empty(), is_spent) {
            _ if self.status == CreditStatus::Dismissed => return,
            _ if !short.is_empty() => (Reason::TooLittle, short),
            (false, true) => return self.mark_matched(),
            (true, true) if self.is_in_use() => return self.status = CreditStatus::Refunded,
            _ if self.entry.is_reversal => (Reason::Reversal, self.candidates.clone()),
            (false, false) => (Reason::TooMuch, self.candidates.clone()),
            (true, _) => {
                let reason = reason.or(self.reason).unwrap_or(Reason::Unassigned);
                (reason, self.candidates.clone())
            }
        };
        self.mark_unmatched(reason, candidates);
    }

    fn end_restoring(&mut self) {
        self.is_restored = false;
        self.reversed_allocations.clear();
    }

    pub const fn mark_matched(&mut self) {
        (self.status, self.reason, self.is_revoked) = (CreditStatus::Matched, None, false);
    }

    pub fn mark_unmatched(&mut self, reason: Reason, candidates: Vec<String>) {
        (self.reason, self.candidates) = (Some(reason), candidates);
        (self.status, self.is_reopened) = (CreditStatus::Unmatched, false);
        self.end_restoring();
    }

    pub const fn dismiss(&mut self) {
        (self.status, self.reason, self.is_reopened) = (CreditStatus::Dismissed, None, false);
    }

    pub fn mark_reversed(&mut self) {
        (self.reason, self.matched_by) = (None, None);
        (self.is_reopened, self.is_restored) = (false, false);
        if !self.allocations.is_empty() {
            self.reversed_allocations = std::mem::take(&mut self.allocations);
        }
        self.status = CreditStatus::Reversed;
    }

    /// Its reversal was another credit's, or none at all. The matcher offers it to its payments again.
    pub fn restore(&mut self) {
        if self.status == CreditStatus::Reversed {
            (self.status, self.payment) = (CreditStatus::Pending, None);
            (self.is_restored, self.is_reopened) = (true, false);
        }
    }

    /// Has the matcher judge a reversal anew.
    pub fn reopen_reversal(&mut self) {
        (self.reverses, self.matched_by) = (None, None);
        if self.is_booked() {
            self.status = CreditStatus::Pending;
        }
    }

    /// Follows its entry, which may have begun or ceased to count.
    pub fn set_entry_status(&mut self, status: EntryStatus, repeat_of: Option<String>) {
        self.repeat_of = repeat_of.filter(|_| status != EntryStatus::Booked);
        if self.entry_status == status {
            return;
        }
        if self.is_booked() {
            self.was_dismissed = self.status == CreditStatus::Dismissed;
        }
        self.entry_status = status;
        let is_tied =
            self.is_in_use() || self.reverses.is_some() || self.status == CreditStatus::Reversed;
        match (self.is_booked(), is_tied) {
            (true, _) if self.is_voiding => {}
            (true, _) if self.was_dismissed => self.dismiss(),
            (true, _) if !self.reversed_allocations.is_empty() => {
                (self.status, self.reason, self.is_restored) = (CreditStatus::Pending, None, true);
            }
            (true, true) => {
                self.status = CreditStatus::Unmatched;
                self.conclude(Some(Reason::Unassigned));
            }
            (true, false) => (self.status, self.reason) = (CreditStatus::Pending, None),
            (false, true) => self.is_voiding = true,
            (false, false) => self.end_voiding(),
        }
    }

    /// No payment holds its money any more, and no reversal or credit is tied to it.
    pub fn end_voiding(&mut self) {
        (self.payment, self.matched_by, self.reverses) = (None, None, None);
        let paid = std::mem::take(&mut self.allocations);
        (self.is_voiding, self.is_revoked) = (false, self.is_revoked || !paid.is_empty());
        match self.entry_status {
            // It began to count again while that was done.
            EntryStatus::Booked => {
                (self.status, self.reason) = (CreditStatus::Pending, None);
                (self.is_restored, self.reversed_allocations) = (true, paid);
            }
            EntryStatus::PossibleRepeat => self.mark_unmatched(Reason::PossibleRepeat, Vec::new()),
            _ => {
                if !paid.is_empty() {
                    self.reversed_allocations = paid;
                }
                self.candidates.clear();
                self.dismiss();
            }
        }
    }

    /// Takes what its observations now say. Its payments are to hear of another sum or sender, and
    /// the matcher looks at it again if it may have gained a payment.
    pub fn amend(&mut self, mut entry: Entry) {
        (entry.source, entry.identity) = (self.entry.source, self.entry.identity.clone());
        if self.entry.is_erased {
            entry.erase_payer_data();
        }
        if self.is_in_use() || self.reverses.is_some() || self.status == CreditStatus::Reversed {
            entry.is_reversal = self.entry.is_reversal;
            // It may pay in the currency that was sent.
            entry.sent = entry.sent.or_else(|| self.entry.sent.clone());
        }
        let (old, new) = (std::mem::replace(&mut self.entry, entry), &self.entry);
        let has_other_sum = (&old.money, &old.sent) != (&new.money, &new.sent);
        if has_other_sum && self.entry_status != EntryStatus::Booked {
            self.reversed_allocations.clear();
        }
        if has_other_sum || old.party != new.party {
            for held in self
                .allocations
                .iter_mut()
                .filter(|it| !it.state.is_request())
            {
                held.state = State::Amending;
            }
        }
        if !new.is_erased && new.remittance.has_lost_keys_of(&old.remittance) {
            let is_by_key = |it: &&mut Allocation| {
                it.payment.starts_with(PAYMENT_PREFIX)
                    && it.matched_by != Some(MatchedBy::Assignment)
                    && (!it.state.is_request() || it.state == State::Amending)
            };
            for held in self.allocations.iter_mut().filter(is_by_key) {
                held.state = State::Revoking;
            }
        }
        let has_other_evidence = has_other_sum
            || old.remittance != new.remittance
            || old.party.account != new.party.account
            || old.is_reversal != new.is_reversal;
        self.is_reopened |= has_other_evidence
            && self.status == CreditStatus::Unmatched
            && self.reason != Some(Reason::Unassigned)
            && !self.is_left_to_merchant
            && !self.is_in_use()
            && self.is_booked();
    }
}
