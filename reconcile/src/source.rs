//! What each source's statements, ids and texts are worth. No rule asks which source an entry is
//! from: it asks for a trait.

use shared::api::EntrySource;

/// Which entries one statement shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// All those of its days, and of the last day as far as that had got.
    Days,
    /// The same if its period or its balances say so. Otherwise it may have only the latest.
    DaysIfStated,
    /// Any.
    SingleEntries,
}

#[derive(Clone, Copy, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "each is a trait of its own")]
pub struct Traits {
    pub extent: Extent,
    /// Whether its sums and days are the bank's last word.
    pub is_final: bool,
    /// Whether its id for an entry never changes, and is never given to another.
    pub has_unique_ids: bool,
    /// Its ids are the account servicer's references, which all such sources share.
    pub has_servicer_ids: bool,
    pub marks_every_reversal: bool,
    pub marks_batches: bool,
    /// It has no room for a foreign account, and may show one of the bank's own in its place.
    pub hides_foreign_accounts: bool,
    /// It may lack the texts in which a payer has put a symbol.
    pub lacks_texts: bool,
    /// Digits alone in an end-to-end id are the variable symbol (Citfin's manual, §2.9.1.5.2).
    pub has_symbols_as_ids: bool,
    pub is_newest_first: bool,
}

pub const fn traits(source: EntrySource) -> Traits {
    const FILE: Traits = Traits {
        extent: Extent::Days,
        is_final: true,
        has_unique_ids: false,
        has_servicer_ids: false,
        marks_every_reversal: false,
        marks_batches: false,
        hides_foreign_accounts: false,
        lacks_texts: false,
        has_symbols_as_ids: false,
        is_newest_first: false,
    };
    const CAMT: Traits = Traits {
        has_servicer_ids: true,
        marks_batches: true,
        ..FILE
    };
    match source {
        EntrySource::Citfin => Traits {
            is_final: false,
            marks_every_reversal: true,
            has_symbols_as_ids: true,
            is_newest_first: true,
            ..FILE
        },
        EntrySource::Fio => Traits {
            has_unique_ids: true,
            ..FILE
        },
        EntrySource::Gpc => Traits {
            marks_every_reversal: true,
            hides_foreign_accounts: true,
            lacks_texts: true,
            ..FILE
        },
        EntrySource::Camt052 => Traits {
            extent: Extent::DaysIfStated,
            is_final: false,
            ..CAMT
        },
        EntrySource::Camt053 => CAMT,
        EntrySource::Camt054 => Traits {
            extent: Extent::SingleEntries,
            is_final: false,
            ..CAMT
        },
    }
}
