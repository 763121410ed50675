//! The money of one credit that belongs to one payment.

use serde::{Deserialize, Serialize};
use shared::api::MatchedBy;
use shared::{Money, named};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Allocation {
    /// A payment's id, or that of a refund which came back.
    pub payment: String,
    /// Absent where it is the whole credit.
    pub share: Option<Money>,
    pub state: State,
    pub matched_by: Option<MatchedBy>,
    pub settles_any_sum: bool,
}

named! {
    /// A request to a payment is stored as a state before it is sent, so that a crash cannot lose it.
    pub enum State {
        Offered = "offered",
        /// The payment holds it, and needs more.
        Part = "part",
        /// The payment holds it, and needs no more.
        Complete = "complete",
        /// The payment holds it, and has yet to hear what a later statement says of it.
        Amending = "amending",
        /// The merchant has asked for it back.
        Unassigning = "unassigning",
        /// It was a part, and is wanted for something else.
        Releasing = "releasing",
        /// The statement that named its payment has been taken back.
        Revoking = "revoking",
    }
}

impl State {
    pub const fn held(is_complete: bool) -> Self {
        if is_complete {
            Self::Complete
        } else {
            Self::Part
        }
    }

    pub const fn is_request(self) -> bool {
        !matches!(self, Self::Part | Self::Complete)
    }
}

impl Allocation {
    pub fn whole(payment: &str, matched_by: MatchedBy) -> Self {
        Self {
            payment: payment.to_owned(),
            share: None,
            state: State::Offered,
            matched_by: Some(matched_by),
            settles_any_sum: false,
        }
    }

    /// A part that the matcher counted. It gives way to whatever the merchant decides.
    pub fn is_provisional(&self) -> bool {
        self.state == State::Part && self.matched_by == Some(MatchedBy::Parts)
    }
}
