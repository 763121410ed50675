//! The warning beside a way to pay, where the money may have been sent already.

use shared::Status;
use shared::payer::View;

use crate::{Phrase, Screen};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub enum Caution {
    /// A debit on the merchant's statement looks like this refund.
    MayBeDebited,
    /// An order is left from the time with a bank, and nobody can ask about it.
    OrderUnseen,
    /// The payer was sent to sign, and now has a code before them.
    MayBeSigned,
    /// Somebody has taken a code, and the button beside this leads to the bank.
    CodeTaken,
    /// Somebody has taken a code, and this screen leads to another.
    EarlierCode,
}

impl Caution {
    /// The gravest that applies on this screen.
    pub fn of(view: &View, screen: Screen) -> Option<Self> {
        let has_given_code = view.transfer_chosen || view.follows_transfer;
        Some(match screen {
            Screen::Outcome(_) => return None,
            _ if view.may_be_debited => Self::MayBeDebited,
            _ if view.transfers_only && view.status == Status::Authorizing => Self::OrderUnseen,
            Screen::Transfer if view.may_be_signed => Self::MayBeSigned,
            Screen::Transfer if view.follows_transfer => Self::EarlierCode,
            Screen::Confirm if has_given_code => Self::CodeTaken,
            Screen::Form | Screen::Elsewhere | Screen::DatePassed if has_given_code => {
                Self::EarlierCode
            }
            _ => return None,
        })
    }

    pub const fn phrase(self) -> Phrase {
        match self {
            Self::MayBeDebited => Phrase::RefundMayBeDebited,
            Self::OrderUnseen => Phrase::UnseenText,
            Self::MayBeSigned => Phrase::MayBeSigned,
            Self::CodeTaken => Phrase::NotBoth,
            Self::EarlierCode => Phrase::NotTwice,
        }
    }
}
