//! Where a row's partner is looked for, best evidence first. Each tier is an index, so that pairing
//! takes no longer than sorting, even where all rows have one sum and day.

use std::cell::OnceCell;
use std::ops::Range;

use super::row::{Key, Row, key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Tier {
    /// The rows of one batch, which has been paired as a whole.
    Batch,
    IdAndContents,
    AllContents,
    Contents,
    IdAndSum,
    Id,
    Numbers,
    SymbolAndSender,
    Message,
    /// Either may lack its symbol or its sender, and one's booking day may be the other's value day.
    Compatible,
    SentSum,
    /// A source with no room for the sum that was sent may have the bank's final rate.
    Party,
    AnyDay,
}

/// In the tier `Compatible`, what an index has for a symbol or a sender.
#[derive(Clone, Copy, Hash)]
enum Pattern {
    Any,
    Exactly(Option<Key>),
}

impl Pattern {
    /// Those under which a row with this value is found.
    fn of(value: Option<Key>) -> Vec<Self> {
        vec![Self::Exactly(value), Self::Any]
    }

    /// Those that a row with this value does not contradict.
    fn fitting(value: Option<Key>) -> Vec<Self> {
        match value {
            Some(_) => vec![Self::Exactly(value), Self::Exactly(None)],
            None => vec![Self::Exactly(None), Self::Any],
        }
    }
}

impl Tier {
    pub const ALL: [Self; 13] = [
        Self::Batch,
        Self::IdAndContents,
        Self::AllContents,
        Self::Contents,
        Self::IdAndSum,
        Self::Id,
        Self::Numbers,
        Self::SymbolAndSender,
        Self::Message,
        Self::Compatible,
        Self::SentSum,
        Self::Party,
        Self::AnyDay,
    ];

    pub const fn is_by_id(self) -> bool {
        matches!(
            self,
            Self::Batch | Self::IdAndContents | Self::IdAndSum | Self::Id
        )
    }

    /// Whether its rows agree in an id, or in whose money they are.
    pub const fn is_by_party(self) -> bool {
        !matches!(
            self,
            Self::Message | Self::Compatible | Self::Party | Self::AnyDay
        )
    }

    fn keys(self, row: &Row, patterns: fn(Option<Key>) -> Vec<Pattern>) -> Vec<Key> {
        let party = (
            row.booked,
            row.amount,
            row.symbol,
            row.sender,
            (row.is_batch_total, row.is_reversal),
        );
        let contents = (party, &row.letters);
        let only_if = |applies: bool, key: Key| Vec::from_iter(applies.then_some(key));
        match self {
            Self::Batch => row.member.map_or_else(Vec::new, |it| {
                let ids = row.bank_id.map(|id| key((it, id)));
                let looks = [key((it, contents)), key((it, party)), key((it, row.amount))];
                ids.into_iter().chain(looks).collect()
            }),
            Self::IdAndContents => row.ids().map(|id| key((id, contents))).collect(),
            Self::AllContents => {
                vec![key((
                    contents,
                    row.name,
                    row.payers_reference,
                    row.specific_symbol,
                ))]
            }
            Self::Contents => vec![key(contents)],
            Self::IdAndSum => row.ids().map(|id| key((id, row.amount))).collect(),
            Self::Id => row.ids().map(|id| key((id, row.is_money_out()))).collect(),
            Self::Numbers => only_if(!row.numbers.is_empty(), key((party, &row.numbers))),
            Self::SymbolAndSender => vec![key(party)],
            Self::Message => only_if(
                !row.letters.is_empty(),
                key((row.booked, row.amount, &row.letters)),
            ),
            Self::Compatible => {
                // A sender that one source writes in another form is looked for last, under `Any`.
                let mut senders = patterns(row.sender);
                if !senders.iter().any(|it| matches!(it, Pattern::Any)) {
                    senders.push(Pattern::Any);
                }
                let mut days = vec![row.booked, row.valued];
                days.dedup();
                let mut keys = Vec::new();
                for day in days {
                    for symbol in patterns(row.symbol) {
                        keys.extend(senders.iter().map(|it| key((day, row.amount, symbol, it))));
                    }
                }
                keys
            }
            Self::SentSum => Vec::from_iter(row.sent.map(|it| key((it, row.is_money_out())))),
            Self::Party => {
                let details = [row.symbol, row.sender].into_iter().flatten();
                details
                    .map(|it| key((row.booked, row.is_money_out(), it)))
                    .collect()
            }
            Self::AnyDay => {
                let details = [row.symbol, row.sender].into_iter().flatten();
                details.map(|it| key((row.amount, it))).collect()
            }
        }
    }
}

/// The places of the rows under each key of each tier. A tier is sorted when it is first needed.
pub(super) struct Indexes<'a> {
    rows: &'a [Row],
    tiers: [OnceCell<Vec<(Key, usize)>>; Tier::ALL.len()],
}

impl<'a> Indexes<'a> {
    pub fn new(rows: &'a [Row]) -> Self {
        Self {
            rows,
            tiers: Default::default(),
        }
    }

    pub fn of(&self, tier: Tier) -> &[(Key, usize)] {
        let build = || {
            let keys = |(place, row)| {
                tier.keys(row, Pattern::of)
                    .into_iter()
                    .map(move |it| (it, place))
            };
            let mut index: Vec<_> = self.rows.iter().enumerate().flat_map(keys).collect();
            index.sort_unstable();
            index.dedup();
            index
        };
        let index = self.tiers.get(tier as usize);
        index.map_or(&[], |it| it.get_or_init(build))
    }

    /// The parts of a tier's index that have the rows before `end` which may be this one's partner.
    pub fn ranges(&self, tier: Tier, row: &Row, end: usize) -> Vec<Range<usize>> {
        let range = |key| {
            let index = self.of(tier);
            index.partition_point(|it| it.0 < key)..index.partition_point(|it| *it < (key, end))
        };
        let ranges = tier.keys(row, Pattern::fitting).into_iter().map(range);
        ranges.filter(|it| !it.is_empty()).collect()
    }
}
