//! What a payer can do, and what a checkout asks of its surroundings in return.

use shared::payer::Submission;
use shared::{Field, named};

named! {
    /// A press of a button, named by the button's `value`.
    pub enum Action {
        Disclose = "disclose",
        Continue = "continue",
        Edit = "edit",
        Pay = "pay",
        SwitchLogin = "switch_login",
        Reload = "reload",
        Transfer = "transfer",
        /// From the transfer back to paying at Citfin.
        PayHere = "pay_here",
        Share = "share",
        /// Back to the form, to type another amount than the one that was ordered or put in a code.
        Reopen = "reopen",
        ShowEpc = "show_epc",
        ShowPayBySquare = "show_pay_by_square",
        /// To the kind of payment that fits the typed account.
        SwitchKind = "switch_kind",
    }
}

/// What came of the last press of a Copy button.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Copying {
    Done(Field),
    Refused(Field),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Idle,
    Sending,
    /// The browser was told to leave. It may yet stay, or come back from its page cache.
    Leaving,
    /// The same, by a link that the payer followed.
    Following,
}

impl Activity {
    pub const fn is_departure(self) -> bool {
        matches!(self, Self::Leaving | Self::Following)
    }
}

/// Where the focus goes once the screen is drawn. Only the payer's own actions set it.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub enum Focus {
    Heading,
    Field(Field),
    MainAction,
}

/// Which of the edge's routes a submission is for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub enum Target {
    Details,
    Authorize,
    Transfer,
    Reopen,
}

pub struct Post {
    pub target: Target,
    pub body: Submission,
}
