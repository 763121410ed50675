//! A credit with its refunds and its outbox, and how the API and payments see it. No I/O.

use reconcile::allocation::{Allocation, State};
use reconcile::credit::{Credit, Refunded};
use reconcile::payment::{LINK_PREFIX, in_scale_of};
use serde::{Deserialize, Serialize};
use shared::Money;
use shared::api::{self, CreditStatus, MatchedBy, Reason, Suggestion};
use shared::time::{Millis, Timestamp};

use super::journal::Actor;
use crate::config::Config;
use crate::payment::{CreditNotice, ReceivedFunds, Refunds};
use crate::webhook::Outbox;

pub use reconcile::entry::{CREDIT_PREFIX as ID_PREFIX, credit_id, entry_id};

/// Webhooks wait only behind those of their own queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queue {
    Payments,
    OtherIncome,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredCredit {
    pub credit: Credit,
    /// The first upload, or poll of Fio, to show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub import: Option<String>,
    /// The import in whose tally its next outcome counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tallied_in: Option<String>,
    /// Who asked for the change that is under way.
    #[serde(default, skip_serializing_if = "Actor::is_ledger")]
    pub actor: Actor,
    /// In the currency that it was booked in.
    #[serde(default, skip_serializing_if = "Refunds::is_empty")]
    pub refunds: Refunds,
    pub outbox: Outbox,
}

impl StoredCredit {
    pub const FORMAT: u32 = 7;

    pub fn new(credit: Credit) -> Self {
        Self {
            credit,
            import: None,
            tallied_in: None,
            actor: Actor::Ledger,
            refunds: Refunds::default(),
            outbox: Outbox::default(),
        }
    }

    /// For after its refunds have changed.
    pub fn count_refunds(&mut self) {
        self.credit.refunded = Refunded {
            held: self.refunds.held(),
            executed: self.refunds.executed(),
            is_any_signed: self.refunds.has_signed_any(),
        };
    }

    /// Raises its version if it has changed, and adds the event of a new outcome.
    pub fn announce(&mut self, old: Option<&Self>, now: Millis) {
        let (credit, old) = (&self.credit, old.map(|it| &it.credit));
        let is_news = match credit.status {
            CreditStatus::Matched | CreditStatus::Reversed => {
                old.is_none_or(|old| old.status != credit.status)
            }
            // A credit may be judged again with the same result.
            CreditStatus::Unmatched => old.is_none_or(|old| {
                (old.reason, &old.candidates) != (credit.reason, &credit.candidates)
            }),
            _ => false,
        };
        let is_shown_alike = |old: &Credit| {
            let mut old = old.clone();
            (old.is_reopened, old.entry.is_erased) = (credit.is_reopened, credit.entry.is_erased);
            old == *credit
        };
        if is_news || old.is_some_and(|old| !is_shown_alike(old)) {
            self.outbox.bump_version();
        }
        if is_news {
            let kind = format!("credit.{}", credit.status.as_str());
            let resource = self.resource();
            self.outbox.emit(&credit.id, &kind, &resource, now);
        }
    }

    pub fn queue(&self) -> Queue {
        let credit = &self.credit;
        let is_stray = matches!(
            credit.reason,
            Some(Reason::NoMatch | Reason::PossibleRepeat | Reason::OtherMerchant) | None
        );
        let names_payment = credit.payment.is_some() || !credit.allocations.is_empty();
        if is_stray && !names_payment {
            Queue::OtherIncome
        } else {
            Queue::Payments
        }
    }

    pub fn erasure_at(&self, config: &Config) -> Option<Millis> {
        let credit = &self.credit;
        let is_at_rest =
            self.outbox.events_due_at().is_none() && credit.status != CreditStatus::Pending;
        (is_at_rest && !credit.entry.is_erased).then_some(credit.created_at + config.retention)
    }

    pub fn erase_payer_data(&mut self) {
        self.credit.entry.erase_payer_data();
        self.refunds.erase_payer_data();
        self.outbox.erase_bodies();
    }

    pub fn resource(&self) -> api::Credit {
        let (credit, entry) = (&self.credit, &self.credit.entry);
        let held = credit
            .allocations
            .iter()
            .filter(|it| it.state != State::Offered);
        let allocation = |it: &Allocation| {
            let Money { amount, currency } = it.share.as_ref().unwrap_or(&entry.money).clone();
            api::Allocation {
                payment: it.payment.clone(),
                amount,
                currency,
            }
        };
        let suggestion = |id: &String| {
            let known = credit.suggestions.iter().find(|it| it.id == *id);
            known.cloned().unwrap_or_else(|| Suggestion {
                id: id.clone(),
                reasons: Vec::new(),
            })
        };
        let named = credit.candidates.iter();
        let is_unmatched = credit.status == CreditStatus::Unmatched;
        api::Credit {
            id: credit.id.clone(),
            status: credit.status,
            version: self.outbox.version(),
            matched_by: credit
                .matched_by
                .filter(|_| credit.status == CreditStatus::Matched),
            reason: credit
                .reason
                .filter(|_| credit.status != CreditStatus::Refunded),
            amount: entry.money.amount,
            currency: entry.money.currency.clone(),
            direction: entry.direction,
            reversal: entry.is_reversal,
            account: entry.account.clone(),
            booking_date: entry.booking_date,
            debtor: entry.party.clone(),
            variable_symbol: entry.symbol().cloned(),
            message: entry.message.clone(),
            candidates: (named
                .clone()
                .filter(|it| !it.starts_with(LINK_PREFIX))
                .cloned())
            .collect(),
            suggestions: named.filter(|_| is_unmatched).map(suggestion).collect(),
            payment: credit.payment.clone(),
            allocations: held.map(allocation).collect(),
            refunded_amount: in_scale_of(entry.money.amount, credit.refunded.executed),
            refundable_amount: credit.refundable(),
            unexplained_debits: credit
                .unexplained_debits
                .iter()
                .map(|it| it.id.clone())
                .collect(),
            reverses: credit.reverses.clone(),
            entry: entry_id(&credit.id),
            repeat_of: credit.repeat_of.clone(),
            source: entry.source,
            created_at: Timestamp(credit.created_at),
        }
    }
}

/// What a payment is told of a credit, or of its share of one.
pub fn notice(credit: &Credit, allocation: Option<&Allocation>) -> CreditNotice {
    let (entry, share) = (&credit.entry, allocation.and_then(|it| it.share.as_ref()));
    let is_assigned = allocation.is_some_and(|it| it.matched_by == Some(MatchedBy::Assignment));
    CreditNotice {
        sent: ReceivedFunds {
            id: credit.id.clone(),
            account: entry.account.clone(),
            money: share.unwrap_or(entry.sent_money()).clone(),
            debtor: entry.party.clone(),
        },
        booked: share.unwrap_or(&entry.money).clone(),
        is_assigned: is_assigned || credit.is_restored || credit.is_revoked,
        settles_any_sum: allocation.is_some_and(|it| it.settles_any_sum),
    }
}
