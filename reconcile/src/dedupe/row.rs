//! An observation, cut down to what pairing compares. A busy day's rows must fit a Worker's memory.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::num::NonZeroU64;

use rust_decimal::Decimal;
use shared::{Account, Date};

use crate::entry::is_foreign;
use crate::observation::Observation;
use crate::text::letters;

/// Stands for a text that is only ever tested for being equal. It is never stored.
pub(super) type Key = NonZeroU64;

/// A shorter number is a place in a statement, which says nothing in another.
const SHORTEST_ID: usize = 6;

pub(super) fn key(value: impl Hash) -> Key {
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(value);
    Key::new(hash).unwrap_or(Key::MIN)
}

pub(super) fn differ(one: Option<Key>, other: Option<Key>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one != other)
}

pub(super) fn agree(one: Option<Key>, other: Option<Key>) -> bool {
    one.is_some() && one == other
}

#[derive(Clone, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Row {
    pub(super) serial: u64,
    /// The id of its statement's day, and from the start of a plan that day's place in it.
    pub(super) day: u64,
    /// Negative for money out.
    pub(super) amount: Decimal,
    pub(super) is_reversal: bool,
    pub(super) booked: Date,
    pub(super) valued: Date,
    pub(super) sent: Option<Key>,
    pub(super) identity: Key,
    pub(super) is_referenced: bool,
    pub(super) bank_id: Option<Key>,
    pub(super) reference: Option<Key>,
    pub(super) long_number: Option<Key>,
    /// The id that an earlier release gave it.
    pub(super) released_id: Option<Key>,
    /// The id that an earlier release would have given it.
    derived_id: Option<Key>,
    pub(super) symbol: Option<Key>,
    /// Whether that has a field of its own, which every format shows of a domestic transfer.
    pub(super) has_stated_symbol: bool,
    pub(super) specific_symbol: Option<Key>,
    pub(super) sender: Option<Key>,
    pub(super) names_bank: bool,
    pub(super) is_foreign: bool,
    pub(super) name: Option<Key>,
    /// The end-to-end id, and the structured references that are no symbols.
    pub(super) payers_reference: Option<Key>,
    /// Of its message.
    pub(super) letters: Box<str>,
    pub(super) has_substitute_message: bool,
    /// The numbers in its message, in order of their keys.
    pub(super) numbers: Box<[Key]>,
    pub(super) batch: Option<Box<Part>>,
    pub(super) is_batch_total: bool,
    /// Set once its batch is found in another statement too.
    pub(super) member: Option<Member>,
    pub(super) is_erased: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Member {
    /// The place of its batch among those that are found.
    pub batch: u32,
    pub is_total: bool,
}

/// What a transaction says of its batch.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub place: usize,
    pub total: Decimal,
    pub bank_id: Option<Key>,
    pub reference: Option<Key>,
}

impl Row {
    /// `day` is the id of its [`StatementDay`](crate::statement::StatementDay).
    pub fn new(serial: u64, day: u64, account: &Account, it: &Observation) -> Self {
        let text = |text: &Option<String>| text.as_deref().map(key);
        let id = |id: &Option<String>| id.as_deref().map(|it| key(it.trim_start_matches('0')));
        let sender = it.party.account.as_deref().map(Account::canonical);
        // An earlier release kept what a bank wrote for an account even where that was none.
        let is_garbled = |number: &Account| number.iban().is_none() && it.released.is_some();
        let sender = sender.filter(|sender| sender != account && !is_garbled(sender));
        let message = it.message.as_deref().unwrap_or_default();
        let runs = message.split(|it: char| !it.is_ascii_digit());
        let runs = runs.map(|it| it.trim_start_matches('0'));
        let mut numbers: Vec<Key> = runs.filter(|it| !it.is_empty()).map(key).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let is_symbol = |text: &&String| matches!(text.get(..3), Some("VS:" | "SS:" | "KS:"));
        let structured = it.creditor_references.iter().filter(|it| !is_symbol(it));
        let references: Vec<&String> = it.end_to_end_id.iter().chain(structured).collect();
        let is_long = |number: &String| number.len() >= SHORTEST_ID;
        Self {
            serial,
            day,
            amount: it.signed_amount().normalize(),
            is_reversal: it.is_reversal,
            booked: it.booking_date,
            valued: it.value_date.unwrap_or(it.booking_date),
            sent: (it.sent.as_ref()).map(|sent| key((sent.amount, &sent.currency.0))),
            identity: key(&it.identity),
            is_referenced: it.is_referenced,
            bank_id: id(&it.bank_id),
            reference: id(&it.reference),
            long_number: id(&it.number).filter(|_| it.number.iter().any(is_long)),
            released_id: it.released.as_ref().map(|it| key(&it.credit_id)),
            derived_id: None,
            symbol: text(&it.variable_symbol),
            has_stated_symbol: !it.is_erased
                && (it.creditor_references.iter()).any(|it| it.starts_with("VS:")),
            specific_symbol: text(&it.specific_symbol),
            names_bank: (sender.iter()).any(|it| it.iban().is_some() || it.as_str().contains('/')),
            is_foreign: sender.iter().any(|it| is_foreign(it, account)),
            sender: sender.map(|it| key(it.as_str())),
            name: text(&it.party.name),
            payers_reference: (!references.is_empty()).then(|| key(references)),
            letters: letters(message).into(),
            has_substitute_message: it.has_substitute_message,
            numbers: numbers.into(),
            batch: it.batch.as_ref().map(|batch| {
                Box::new(Part {
                    place: batch.place,
                    total: batch.total,
                    bank_id: id(&batch.bank_id),
                    reference: id(&batch.reference),
                })
            }),
            is_batch_total: it.is_batch_total,
            member: None,
            is_erased: it.is_erased,
        }
    }

    /// One that stands for all the transactions of a batch.
    pub(super) fn of_batch(serial: u64, parts: &[&Self]) -> Option<Self> {
        let (first, sums) = (*parts.first()?, parts.iter().map(|it| it.amount));
        let batch = first.batch.as_deref();
        let sum = || sums.fold(Decimal::ZERO, Decimal::saturating_add);
        let reference = batch.and_then(|it| it.reference);
        Some(Self {
            serial,
            amount: batch.map_or_else(sum, |it| it.total).normalize(),
            is_reversal: parts.iter().all(|it| it.is_reversal),
            sent: None,
            identity: reference.unwrap_or(key(serial)),
            is_referenced: reference.is_some(),
            bank_id: batch.and_then(|it| it.bank_id),
            reference,
            long_number: batch.and(first.long_number),
            derived_id: None,
            symbol: None,
            has_stated_symbol: false,
            specific_symbol: None,
            sender: None,
            is_foreign: false,
            name: None,
            payers_reference: None,
            letters: Box::default(),
            has_substitute_message: false,
            numbers: Box::default(),
            batch: None,
            is_batch_total: true,
            ..first.clone()
        })
    }

    /// By this id it is known again among the credits of an earlier release.
    #[must_use]
    pub fn with_derived_id(self, credit_id: &str) -> Self {
        Self {
            derived_id: Some(key(credit_id)),
            ..self
        }
    }

    /// All that may name the entry in another statement.
    pub(super) fn ids(&self) -> impl Iterator<Item = Key> + Clone + use<> {
        let identity = self.is_referenced.then_some(self.identity);
        let ids = [self.bank_id, self.reference, self.long_number];
        let ours = [identity, self.released_id, self.derived_id];
        ids.into_iter().chain(ours).flatten()
    }

    pub(super) fn shares_an_id_with(&self, other: &Self) -> bool {
        // Two rows that look alike derive one id, which says nothing more.
        let is_shared = |id: Key| Some(id) != self.derived_id || Some(id) == other.released_id;
        self.ids()
            .any(|id| is_shared(id) && other.ids().any(|it| it == id))
    }

    pub(super) const fn is_money_out(&self) -> bool {
        self.amount.is_sign_negative()
    }

    /// Whether it names neither a symbol nor an account.
    pub(super) const fn is_bare(&self) -> bool {
        self.symbol.is_none() && self.sender.is_none()
    }

    /// How much it says about whose money it is.
    pub(super) fn detail(&self) -> u8 {
        let has_text = !self.letters.is_empty() || self.payers_reference.is_some();
        4 * u8::from(self.symbol.is_some())
            + 2 * u8::from(self.sender.is_some())
            + u8::from(has_text)
    }
}
