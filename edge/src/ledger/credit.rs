//! One booked entry that matters to the ledger: a credit, or the reversal of one. No I/O.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{self, CreditStatus, Reason, Sender};
use shared::statement::StatementEntry;
use shared::time::{Millis, Timestamp};
use shared::{Account, CurrencyCode, Date, Direction, Money, date};

use super::remittance::RemittanceInfo;
use crate::config::Config;
use crate::payment::ReceivedFunds;
use crate::store::token;
use crate::webhook::Outbox;

pub(super) const ID_PREFIX: &str = "cre_";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Credit {
    #[serde(rename = "arrived")]
    pub funds: ReceivedFunds,
    /// Its place in the order of filing.
    pub serial: u64,
    pub filed_at: Millis,
    pub booking_date: Date,
    pub direction: Direction,
    pub is_reversal: bool,
    /// The amount and currency that the payer sent, where the bank converted them.
    pub sent: Option<(Decimal, CurrencyCode)>,
    pub keys: Vec<String>,
    pub variable_symbol: Option<String>,
    pub specific_symbol: Option<String>,
    pub message: Option<String>,
    pub status: CreditStatus,
    /// The one payment that it is being offered to. Stored first, so that a crash cannot lead to
    /// a second.
    pub claim: Option<String>,
    pub payment: Option<String>,
    pub reason: Option<Reason>,
    pub candidates: Vec<String>,
    /// On a reversal, the credit that it took back.
    pub reverses: Option<String>,
    pub erased: bool,
    pub outbox: Outbox,
}

/// What makes an entry the same one when it is read again. Ids follow from it, so it never changes.
///
/// Without the bank's own reference it is the entry's contents, which an identical entry shares.
pub(super) fn identity(account: &Account, entry: &StatementEntry) -> String {
    let text = |text: &'_ Option<String>| text.clone().unwrap_or_default();
    let direction = if entry.direction == Direction::Credit {
        "credit"
    } else {
        "debit"
    };
    let kind = format!(
        "{direction} {} {} {}",
        entry.reversal,
        entry.money.amount.normalize(),
        entry.money.currency.0
    );
    let rest = match &entry.entry_reference {
        Some(reference) => vec![reference.clone()],
        None => vec![
            entry.booking_date.map(date::iso).unwrap_or_default(),
            text(&entry.debtor.iban),
            text(&entry.debtor.number),
            text(&entry.message),
            text(&entry.references.end_to_end_id),
            entry.creditor_references.join(" "),
        ],
    };
    let parts: Vec<&str> = [account.as_str(), &kind]
        .into_iter()
        .chain(rest.iter().map(String::as_str))
        .collect();
    token::derived(&parts)
}

impl Credit {
    pub const FORMAT: u32 = 1;

    /// A hold is not money, and a plain debit is the merchant's own business.
    pub fn matters(entry: &StatementEntry) -> bool {
        entry.is_booked() && (entry.direction == Direction::Credit || entry.reversal)
    }

    pub fn new(
        id: String,
        serial: u64,
        account: &Account,
        entry: &StatementEntry,
        now: Millis,
    ) -> Self {
        let remittance = RemittanceInfo::of(account, entry);
        // The manual and COBS disagree on which of the two is the sum that the payer sent.
        let mut sums = entry.instructed.iter().chain(&entry.counter_value);
        let sent = sums.find(|sum| sum.currency != entry.money.currency);
        Self {
            funds: ReceivedFunds {
                id,
                account: account.clone(),
                money: entry.money.clone(),
                debtor: Sender {
                    name: entry.debtor.name.clone(),
                    account: entry.debtor.account_number(),
                    bic: entry.debtor.bic.clone(),
                },
            },
            serial,
            filed_at: now,
            booking_date: entry.booking_date.unwrap_or_else(|| date::in_prague(now)),
            direction: entry.direction,
            is_reversal: entry.reversal,
            sent: sent.map(|sent| (sent.amount, sent.currency.clone())),
            keys: remittance.keys,
            variable_symbol: remittance.variable_symbols.into_iter().next(),
            specific_symbol: remittance.specific_symbol,
            message: entry.message.clone(),
            status: CreditStatus::Pending,
            claim: None,
            payment: None,
            reason: None,
            candidates: Vec::new(),
            reverses: None,
            erased: false,
            outbox: Outbox::default(),
        }
    }

    pub fn id(&self) -> &str {
        &self.funds.id
    }

    /// The money as the payer sent it.
    pub fn as_sent(&self) -> ReceivedFunds {
        match self.sent.clone() {
            Some((amount, currency)) => ReceivedFunds {
                money: Money { amount, currency },
                ..self.funds.clone()
            },
            None => self.funds.clone(),
        }
    }

    pub fn matched(&mut self, payment: Option<String>) {
        (self.status, self.reason, self.claim, self.payment) =
            (CreditStatus::Matched, None, None, payment);
    }

    pub fn unmatched(&mut self, reason: Reason, candidates: Vec<String>, now: Millis) {
        (self.reason, self.claim, self.candidates) = (Some(reason), None, candidates);
        self.set_status(CreditStatus::Unmatched, now);
    }

    pub fn reversed(&mut self, now: Millis) {
        self.reason = None;
        self.set_status(CreditStatus::Reversed, now);
    }

    fn set_status(&mut self, status: CreditStatus, now: Millis) {
        self.status = status;
        self.outbox.bump_version();
        let (id, resource) = (self.funds.id.clone(), self.resource());
        self.outbox
            .emit(&id, &format!("credit.{}", status.as_str()), &resource, now);
    }

    pub fn erasure_at(&self, config: &Config) -> Option<Millis> {
        let is_at_rest =
            self.outbox.events_due_at().is_none() && self.status != CreditStatus::Pending;
        (is_at_rest && !self.erased).then_some(self.filed_at + config.retention)
    }

    /// Words of the message are among the keys, so only those of a symbol stay.
    pub fn erase_payer_data(&mut self) {
        (self.funds.debtor, self.message, self.erased) = (Sender::default(), None, true);
        self.keys.retain(|key| key.contains(" VS "));
        self.outbox.erase_bodies();
    }

    pub fn resource(&self) -> api::Credit {
        api::Credit {
            id: self.funds.id.clone(),
            status: self.status,
            reason: self.reason,
            amount: self.funds.money.amount,
            currency: self.funds.money.currency.clone(),
            direction: self.direction,
            reversal: self.is_reversal,
            account: self.funds.account.clone(),
            booking_date: self.booking_date,
            debtor: self.funds.debtor.clone(),
            variable_symbol: self.variable_symbol.clone(),
            message: self.message.clone(),
            candidates: self.candidates.clone(),
            payment: self.payment.clone(),
            reverses: self.reverses.clone(),
            created_at: Timestamp(self.filed_at),
        }
    }
}
