//! How well a row fits all the rows of a group.

use super::evidence::Evidence;
use super::objection::Objection;
use super::row::Row;

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Plain,
    Reworded,
    /// Only one of them says that it is a batch or a reversal.
    OtherKind,
    /// It may be a second entry beside one of the group's rows, but a whole day has room for one.
    Repeated,
    /// The same, where it is likely to be a second one.
    Forced,
    Doubtful,
    /// It names another id, but a whole day has room for one.
    Contradicted,
    None,
}

/// The fits that one pass accepts.
pub(super) type Fits = &'static [Fit];

pub(super) const PLAIN: Fits = &[Fit::Plain];
pub(super) const ALIKE: Fits = &[Fit::Plain, Fit::Reworded];
pub(super) const OTHER_KIND: Fits = &[Fit::OtherKind];
pub(super) const REPEATED: Fits = &[Fit::Repeated, Fit::Doubtful];
pub(super) const FORCED: Fits = &[
    Fit::Plain,
    Fit::Reworded,
    Fit::OtherKind,
    Fit::Repeated,
    Fit::Forced,
];
pub(super) const DOUBTFUL: Fits = &[Fit::Doubtful, Fit::Contradicted];

impl Fit {
    pub fn of<'a>(
        evidence: &Evidence<'_>,
        row: &Row,
        members: impl Iterator<Item = &'a Row>,
    ) -> Self {
        let (mut worst, mut is_proved, mut is_linked) = (Objection::None, false, false);
        let (mut is_plain, mut is_of_other_kind) = (true, true);
        for member in members {
            let comparison = evidence.compare(row, member);
            worst = worst.max(comparison.objection);
            is_proved |= comparison.is_proved;
            is_linked |= comparison.is_linked;
            is_plain &= comparison.is_worded_alike;
            is_of_other_kind &= comparison.is_of_other_kind || !comparison.is_linked;
        }
        match (worst, is_proved) {
            _ if !is_linked => Self::None,
            (Objection::None, _) if is_of_other_kind => Self::OtherKind,
            (Objection::None, _) if is_plain => Self::Plain,
            (Objection::None, _) => Self::Reworded,
            (Objection::Doubt, true) => Self::Repeated,
            (Objection::Unlikely, true) => Self::Forced,
            (Objection::Doubt, false) => Self::Doubtful,
            (Objection::Contradiction, true) => Self::Contradicted,
            _ => Self::None,
        }
    }
}
