//! How one bank writes its exports.

use fastrand::Rng;

use super::file::FIO_IBAN;
use crate::files::Format;
use crate::harness::settings::MERCHANT_IBAN;

/// What the bank puts in `AcctSvcrRef`. An entry's id never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ids {
    /// Every export has one, and no two entries share it.
    Stable,
    /// An entry may have an earlier one's.
    Reused,
    /// An export may leave it out.
    Omitted,
    ReusedAndOmitted,
    /// They are unique, and GPC has no room for them.
    OnlyInCamt,
    None,
}

/// What the bank puts in `NtryRef` and in GPC's document number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// The entry's place in the statement.
    Places,
    /// Its place among the day's entries.
    Daily,
    None,
}

/// How the bank shows a batch in camt. GPC has only its total.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batches {
    Listed,
    /// Only a notification lists its transfers.
    ListedInNotification,
    /// Only a notification has its transfers, each as an entry.
    EntriesInNotification,
}

#[derive(Clone, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "independent habits")]
pub struct Habits {
    pub iban: &'static str,
    pub formats: Vec<Format>,
    pub ids: Ids,
    pub numbers: Numbers,
    pub batches: Batches,
    /// In this format an entry has no other side, symbol or message.
    pub bare_format: Option<Format>,
    pub reorders: bool,
    pub rewords: bool,
    pub names_a_totals_sender: bool,
    /// A converted sum is provisional in reports and notifications.
    pub revises_conversions: bool,
    pub has_balances_in_reports: bool,
    pub exports_at_noon: bool,
    pub reports_incrementally: bool,
    pub closes_twice_a_day: bool,
}

impl Habits {
    pub fn draw(rng: &mut Rng) -> Self {
        use Format::{Camt052, Camt053, Camt054, Fio, Gpc};
        let is_fio = rng.u8(..6) == 0;
        let unstable = [
            Ids::Reused,
            Ids::Omitted,
            Ids::ReusedAndOmitted,
            Ids::OnlyInCamt,
            Ids::None,
            Ids::None,
        ];
        let is_stable = is_fio || rng.u8(..5) == 0;
        let (mut formats, others) = match (is_fio, is_stable) {
            (true, _) => (vec![Fio], vec![Gpc, Camt053]),
            (false, true) => (vec![Camt053], vec![Camt052, Camt054]),
            (false, false) if rng.bool() => (vec![Camt053], vec![Gpc, Camt052, Camt054]),
            (false, false) => (vec![Gpc], vec![Camt053, Camt052, Camt054]),
        };
        formats.extend(others.into_iter().filter(|_| rng.u8(..3) > 0));
        let batches = [
            Batches::Listed,
            Batches::ListedInNotification,
            Batches::EntriesInNotification,
        ];
        let numbers = [
            Numbers::Places,
            Numbers::Places,
            Numbers::Daily,
            Numbers::None,
        ];
        Self {
            iban: if is_fio { FIO_IBAN } else { MERCHANT_IBAN },
            ids: rng
                .choice(unstable)
                .filter(|_| !is_stable)
                .unwrap_or(Ids::Stable),
            numbers: rng.choice(numbers).unwrap(),
            batches: batches[rng.usize(..if is_stable { 2 } else { 3 })],
            bare_format: rng.choice(&formats).copied().filter(|_| rng.u8(..4) == 0),
            formats,
            reorders: rng.bool(),
            rewords: rng.bool(),
            names_a_totals_sender: rng.bool(),
            revises_conversions: rng.bool(),
            has_balances_in_reports: rng.bool(),
            exports_at_noon: rng.bool(),
            reports_incrementally: rng.bool(),
            closes_twice_a_day: !is_fio && rng.u8(..5) == 0,
        }
    }

    pub fn is_fio(&self) -> bool {
        self.iban == FIO_IBAN
    }

    pub const fn reuses_ids(&self) -> bool {
        matches!(self.ids, Ids::Reused | Ids::ReusedAndOmitted)
    }

    pub const fn omits_ids(&self) -> bool {
        matches!(self.ids, Ids::Omitted | Ids::ReusedAndOmitted)
    }
}
