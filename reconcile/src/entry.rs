//! One movement on the account, in or out, as all its observations together show it.

use std::cmp::Reverse;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{EntrySource, Sender};
use shared::{Account, CurrencyCode, Date, Direction, Money, date};

use crate::observation::{MOST_DAYS_MOVED, Observation, keep_only_symbols, signed};
use crate::remittance::Remittance;
use crate::source::{Extent, traits};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Entry {
    /// The merchant's.
    pub account: Account,
    pub money: Money,
    /// The sum before the bank converted it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sent: Option<Money>,
    pub direction: Direction,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_reversal: bool,
    pub booking_date: Date,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_date: Option<Date>,
    /// The first one to show it.
    pub source: EntrySource,
    /// That source's identity of it, if the bank keeps that. It is the same at every merchant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identity: Option<String>,
    /// The bank's id or reference.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    /// The other side.
    pub party: Sender,
    /// Whether the account of `party` may be one of the bank's own, in place of a foreign one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_hide_party: bool,
    /// Whether its sources lack the texts in which a symbol may stand.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lacks_texts: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    pub remittance: Remittance,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_erased: bool,
}

pub const CREDIT_PREFIX: &str = "cre_";
const ENTRY_PREFIX: &str = "ent_";

/// An entry and its credit have one id, under two prefixes.
pub fn entry_id(credit_id: &str) -> String {
    credit_id.replacen(CREDIT_PREFIX, ENTRY_PREFIX, 1)
}

pub fn credit_id(entry_id: &str) -> Option<String> {
    let token = entry_id.strip_prefix(ENTRY_PREFIX)?;
    Some(format!("{CREDIT_PREFIX}{token}"))
}

/// Puts observations in the order in which they are believed, whichever came first.
pub fn by_authority(observations: &[Observation]) -> Vec<&Observation> {
    let mut ordered: Vec<&Observation> = observations.iter().collect();
    ordered.sort_by_key(|it| {
        let traits = traits(it.source);
        let standing = (!traits.is_final, traits.extent != Extent::Days);
        // A bank moves an entry forwards.
        let day = Reverse(it.booking_date);
        let rest = (it.source.as_str(), it.money.amount, &it.identity);
        (standing, traits.lacks_texts, day, rest, &it.message)
    });
    ordered
}

/// The longest, since formats cut texts short.
pub fn fullest<'a>(
    ordered: &[&'a Observation],
    text: impl Fn(&'a Observation) -> &'a Option<String>,
) -> Option<String> {
    let texts = ordered.iter().filter_map(|it| text(it).as_ref());
    texts.min_by_key(|it| Reverse(it.len())).cloned()
}

impl Entry {
    /// `observations` are in the order of their coming. `None` if there are none.
    pub fn of(account: &Account, observations: &[Observation]) -> Option<Self> {
        let (first, ordered) = (observations.first()?, by_authority(observations));
        let best = ordered.first()?;
        let hides = |it: &Observation| traits(it.source).hides_foreign_accounts;
        let named = ordered.iter().filter(|it| it.party.account.is_some());
        let named = named.min_by_key(|it| (hides(it), it.released.is_some()));
        let payers: Vec<_> = ordered
            .iter()
            .copied()
            .filter(|it| !it.has_substitute_message)
            .collect();
        let is_kept = first.bank_id.is_some() || first.released.is_some();
        let ids = ordered.iter().map(|it| &it.bank_id);
        let mut ids = ids.chain(ordered.iter().map(|it| &it.reference));
        Some(Self {
            account: account.clone(),
            money: best.money.clone(),
            sent: ordered.iter().find_map(|it| it.sent.clone()),
            direction: best.direction,
            is_reversal: ordered.iter().any(|it| it.is_reversal),
            booking_date: best.booking_date,
            value_date: ordered.iter().find_map(|it| it.value_date),
            source: first.source,
            identity: (first.is_referenced && is_kept).then(|| first.identity.clone()),
            reference: ids.find_map(Clone::clone),
            party: Sender {
                name: fullest(&ordered, |it| &it.party.name),
                account: named.and_then(|it| it.party.account.clone()),
                bic: fullest(&ordered, |it| &it.party.bic),
            },
            may_hide_party: named.is_some_and(|it| hides(it)),
            lacks_texts: ordered.iter().all(|it| traits(it.source).lacks_texts),
            message: fullest(&payers, |it| &it.message)
                .or_else(|| fullest(&ordered, |it| &it.message)),
            remittance: merged_remittance(account, &ordered),
            is_erased: ordered.iter().all(|it| it.is_erased),
        })
    }

    /// The account of the other side. Format 1 may have the merchant's own here, on a reversal.
    pub fn sender(&self) -> Option<Account> {
        let sender = self.party.account.as_deref().map(Account::canonical);
        sender.filter(|sender| *sender != self.account)
    }

    /// `None` where the statement does not tell.
    pub fn has_sender_of(&self, other: &Self) -> Option<bool> {
        self.sender()?.is_same_as(&other.sender()?)
    }

    /// Whether this account is known to be on its other side.
    pub fn is_with(&self, party: Option<&Account>) -> bool {
        party.and_then(|it| it.is_same_as(&self.sender()?)) == Some(true)
    }

    /// Whether the account that it shows may stand for this one.
    pub fn may_hide(&self, party: &Account) -> bool {
        self.may_hide_party && is_foreign(party, &self.account)
    }

    pub const fn symbol(&self) -> Option<&String> {
        self.remittance.variable_symbol.as_ref()
    }

    /// Money that the merchant sent.
    pub fn is_debit(&self) -> bool {
        !self.is_reversal && self.direction == Direction::Debit
    }

    /// A debit that undoes a credit. A credit that is a reversal undoes a debit of the merchant's.
    pub fn takes_money_back(&self) -> bool {
        self.is_reversal && self.direction == Direction::Debit
    }

    /// Its sum before any conversion.
    pub fn sent_money(&self) -> &Money {
        self.sent.as_ref().unwrap_or(&self.money)
    }

    /// Its sum as it was booked or as it was sent, whichever is in this currency.
    pub fn sum_in(&self, currency: &CurrencyCode) -> Option<Decimal> {
        let mut forms = [&self.money, self.sent_money()].into_iter();
        Some(forms.find(|it| it.currency == *currency)?.amount)
    }

    /// What it adds to the balance.
    pub fn signed_amount(&self) -> Decimal {
        signed(self.money.amount, self.direction)
    }

    pub fn is_booked_near(&self, other: &Self) -> bool {
        date::days_between(self.booking_date, other.booking_date).abs() <= MOST_DAYS_MOVED
    }

    pub fn erase_payer_data(&mut self) {
        (self.party, self.message, self.is_erased) = (Sender::default(), None, true);
        keep_only_symbols(&mut self.remittance);
    }
}

pub(crate) fn is_foreign(party: &Account, own: &Account) -> bool {
    let country = |account: &Account| account.iban().map(shared::Iban::country);
    country(party) != country(own)
}

/// The words of a message count only where no source has a symbol.
fn merged_remittance(account: &Account, ordered: &[&Observation]) -> Remittance {
    let mut all: Vec<Remittance> = ordered.iter().map(|it| it.remittance(account)).collect();
    all.sort_by_key(|it| it.variable_symbol.is_none());
    let mut all = all.into_iter();
    let mut merged = all.next().unwrap_or_default();
    for mut other in all {
        if other.variable_symbol != merged.variable_symbol {
            other.suggested_keys.append(&mut other.keys);
        }
        merged.specific_symbol = merged.specific_symbol.or(other.specific_symbol);
        for (keys, more) in [
            (&mut merged.keys, other.keys),
            (&mut merged.listed_keys, other.listed_keys),
            (&mut merged.suggested_keys, other.suggested_keys),
            (&mut merged.mentioned_keys, other.mentioned_keys),
            (&mut merged.groupings, other.groupings),
        ] {
            for key in more {
                if !keys.contains(&key) {
                    keys.push(key);
                }
            }
        }
    }
    merged
}
