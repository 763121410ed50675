//! What a person should know about a file that was read all the same.

use std::fmt;

use rust_decimal::Decimal;

/// A file of many doubtful lines must not become a reply of as many.
const MOST_LISTED: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// Counted from 1.
    pub line: usize,
    pub concern: Concern,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Concern {
    /// The opening balance and the entries do not give the closing balance.
    Unbalanced { stated: Decimal, computed: Decimal },
    /// A GPC statement balances, but its entries do not give its totals of debits and credits.
    Turnover,
    /// The entry's direction is not known, so it is given as a debit that is not booked.
    UnknownPostingCode(char),
    /// A GPC entry stands under the 074 record of another account.
    MissingHeader,
    /// A GPC file that pads its lines ends in the middle of a text, or any ends before a date.
    TextMayBeCut,
    /// A camt batch is given as one entry, without any payer's symbols.
    UnsplitBatch,
    /// A camt batch is booked this much short of its transactions, and names no such fee.
    FeeAssumed(Decimal),
    /// A camt statement balances only if each reversal is turned round, so each one was.
    ReversalsTurned,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Line {}: {}", self.line, self.concern)
    }
}

/// The sentence for the merchant, without the line.
impl fmt::Display for Concern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unbalanced { stated, computed } => write!(
                f,
                "The statement closes at {stated}, but its opening balance and entries give \
                 {computed}. Entries may be missing."
            ),
            Self::Turnover => f.write_str(
                "The entries do not add up to the statement's totals of debits and credits. \
                 Entries may be missing.",
            ),
            Self::UnknownPostingCode(code) => write!(
                f,
                "The entry was not counted, because the meaning of posting code {code} at this bank \
                 is not known. It may be a reversal, so look it up at the bank."
            ),
            Self::MissingHeader => f.write_str(
                "The entry stands in the statement of another account. Lines may be missing.",
            ),
            Self::TextMayBeCut => {
                f.write_str("The file ends in the middle of a text, so it may be cut short.")
            }
            Self::UnsplitBatch => f.write_str(
                "The batch was read as one entry without symbols, because the amounts of its \
                 transactions are missing or do not add up to it.",
            ),
            Self::FeeAssumed(amount) => write!(
                f,
                "The batch differs from its transactions by {amount}, which was read as the bank's fee."
            ),
            Self::ReversalsTurned => f.write_str(
                "The balances show that this bank gives a reversal the direction of the entry \
                 that it undoes, so the reversals were read that way.",
            ),
        }
    }
}

/// The first hundred warnings of a file, and the number of the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    pub listed: Vec<Warning>,
    pub omitted: usize,
}

impl Warnings {
    pub(crate) fn add(&mut self, line: usize, concern: Concern) {
        if self.listed.len() < MOST_LISTED {
            self.listed.push(Warning { line, concern });
        } else {
            self.omitted += 1;
        }
    }
}
