//! One booked entry that matters to the book: a credit, or the reversal of one. No I/O.

use citfin::{Direction, Transaction};
use serde::{Deserialize, Serialize};
use shared::named;

use super::references::Marks;
use crate::config::Config;
use crate::outbox::Outbox;
use crate::time::{Millis, rfc3339};
use crate::token;

pub(super) const ID_PREFIX: &str = "cre_";

named! {
    pub enum CreditStatus {
        /// Read, and not yet decided.
        Pending = "pending",
        Matched = "matched",
        Unmatched = "unmatched",
        /// The bank took it back.
        Reversed = "reversed",
    }
}

named! {
    /// Why a credit settled nothing.
    pub enum Reason {
        /// No payment has its symbol or reference.
        NoMatch = "no_match",
        TooLittle = "too_little",
        TooMuch = "too_much",
        WrongCurrency = "wrong_currency",
        /// Its payment is settled already.
        Duplicate = "duplicate",
        /// It fits several payments.
        Ambiguous = "ambiguous",
        /// It reverses an entry, and we cannot tell which.
        Reversal = "reversal",
    }
}

/// Whoever sent the money, as far as the statement says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Sender")
)]
pub struct Party {
    pub name: Option<String>,
    pub account: Option<String>,
    pub bic: Option<String>,
}

/// Money that has arrived, as a payment remembers it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Arrived {
    pub id: String,
    /// The merchant's IBAN.
    pub account: String,
    pub amount: String,
    pub currency: String,
    pub debtor: Party,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Credit {
    pub arrived: Arrived,
    /// Its place in the order of filing.
    pub serial: u64,
    pub filed_at: Millis,
    pub booking_date: String,
    pub direction: Direction,
    pub is_reversal: bool,
    /// The amount and currency that the payer sent, where the bank converted them.
    pub sent: Option<(String, String)>,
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
/// Without the bank's own reference it is the entry's contents, which a twin shares.
pub(super) fn identity(account: &str, entry: &Transaction) -> String {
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
        entry.money.currency
    );
    let rest = match &entry.entry_reference {
        Some(reference) => vec![reference.clone()],
        None => vec![
            text(&entry.booking_date),
            text(&entry.debtor.iban),
            text(&entry.debtor.number),
            text(&entry.message),
            text(&entry.references.end_to_end_id),
            entry.creditor_references.join(" "),
        ],
    };
    let parts: Vec<&str> = [account, &kind]
        .into_iter()
        .chain(rest.iter().map(String::as_str))
        .collect();
    token::derived(&parts)
}

impl Credit {
    pub const FORMAT: u32 = 1;

    /// A hold is not money, and a plain debit is the merchant's own business.
    pub fn matters(entry: &Transaction) -> bool {
        entry.status == "BOOK" && (entry.direction == Direction::Credit || entry.reversal)
    }

    pub fn new(id: String, serial: u64, account: &str, entry: &Transaction, now: Millis) -> Self {
        let marks = Marks::of(account, entry);
        let sent = entry
            .instructed
            .as_ref()
            .filter(|sent| sent.currency != entry.money.currency);
        let today = || shared::date::iso(shared::date::in_prague(now));
        Self {
            arrived: Arrived {
                id,
                account: account.to_owned(),
                amount: entry.money.amount.to_string(),
                currency: entry.money.currency.clone(),
                debtor: Party {
                    name: entry.debtor.name.clone(),
                    account: entry
                        .debtor
                        .iban
                        .clone()
                        .or_else(|| national_number(&entry.debtor)),
                    bic: entry.debtor.bic.clone(),
                },
            },
            serial,
            filed_at: now,
            booking_date: entry.booking_date.clone().unwrap_or_else(today),
            direction: entry.direction,
            is_reversal: entry.reversal,
            sent: sent.map(|sent| (sent.amount.to_string(), sent.currency.clone())),
            keys: marks.keys,
            variable_symbol: marks.variable_symbols.into_iter().next(),
            specific_symbol: marks.specific_symbol,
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
        &self.arrived.id
    }

    /// The money as the payer sent it, which is what a refund pays back.
    pub fn as_sent(&self) -> Arrived {
        match self.sent.clone() {
            Some((amount, currency)) => Arrived {
                amount,
                currency,
                ..self.arrived.clone()
            },
            None => self.arrived.clone(),
        }
    }

    pub fn matched(&mut self, payment: Option<String>) {
        (self.status, self.reason, self.claim, self.payment) =
            (CreditStatus::Matched, None, None, payment);
    }

    pub fn unmatched(&mut self, reason: Reason, candidates: Vec<String>, now: Millis) {
        (self.reason, self.claim, self.candidates) = (Some(reason), None, candidates);
        self.become_and_announce(CreditStatus::Unmatched, now);
    }

    pub fn reversed(&mut self, now: Millis) {
        self.reason = None;
        self.become_and_announce(CreditStatus::Reversed, now);
    }

    fn become_and_announce(&mut self, status: CreditStatus, now: Millis) {
        self.status = status;
        self.outbox.touch();
        let (id, resource) = (self.arrived.id.clone(), self.resource());
        self.outbox
            .announce(&id, &format!("credit.{}", status.as_str()), &resource, now);
    }

    pub fn erasure_at(&self, config: &Config) -> Option<Millis> {
        let is_at_rest =
            self.outbox.events_due_at().is_none() && self.status != CreditStatus::Pending;
        (is_at_rest && !self.erased).then_some(self.filed_at + config.retention)
    }

    /// Words of the message are among the keys, so only those of a symbol stay.
    pub fn erase_payer_data(&mut self) {
        (self.arrived.debtor, self.message, self.erased) = (Party::default(), None, true);
        self.keys.retain(|key| key.contains(" VS "));
        self.outbox.erase_bodies();
    }

    pub fn resource(&self) -> CreditResource {
        CreditResource {
            id: self.arrived.id.clone(),
            status: self.status,
            reason: self.reason,
            amount: self.arrived.amount.clone(),
            currency: self.arrived.currency.clone(),
            direction: self.direction,
            reversal: self.is_reversal,
            account: self.arrived.account.clone(),
            booking_date: self.booking_date.clone(),
            debtor: self.arrived.debtor.clone(),
            variable_symbol: self.variable_symbol.clone(),
            message: self.message.clone(),
            candidates: self.candidates.clone(),
            payment: self.payment.clone(),
            reverses: self.reverses.clone(),
            created_at: rfc3339(self.filed_at),
        }
    }
}

/// COBS gives a Czech number as 16 digits, with its bank's code elsewhere.
fn national_number(party: &citfin::Party) -> Option<String> {
    let number = party.number.as_ref()?;
    Some(match (&party.bank_code, number.split_at_checked(6)) {
        (Some(_), _) if number.contains('/') => number.clone(),
        (Some(bank), Some((prefix, rest))) if number.len() == 16 && !number.contains('-') => {
            format!("{prefix}-{rest}/{bank}")
        }
        (Some(bank), _) => format!("{number}/{bank}"),
        (None, _) => number.clone(),
    })
}

/// Money on one of the merchant's accounts.
#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Credit")
)]
pub struct CreditResource {
    pub id: String,
    pub status: CreditStatus,
    /// Set while it is unmatched.
    pub reason: Option<Reason>,
    pub amount: String,
    pub currency: String,
    /// A debit only where it is a reversal.
    pub direction: Direction,
    pub reversal: bool,
    /// The merchant's IBAN.
    pub account: String,
    pub booking_date: String,
    pub debtor: Party,
    pub variable_symbol: Option<String>,
    pub message: Option<String>,
    /// The payments that have its symbol or reference.
    pub candidates: Vec<String>,
    /// The payment that it settled.
    pub payment: Option<String>,
    /// On a reversal, the credit that it took back.
    pub reverses: Option<String>,
    pub created_at: String,
}
