//! How much speaks against two rows being one entry.

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Objection {
    None,
    /// They may as well be two entries.
    Doubt,
    /// They are two, unless a statement of the whole day has room for only one.
    Unlikely,
    /// They name other symbols, senders or ids.
    Contradiction,
    Impossible,
}
