//! The table of states: all that a page says about where a payment or a link stands.
//!
//! An [`Outcome`] takes the place of asking for money, with its reason and the payer's next step. A
//! [`Caution`] stands beside a way to pay, where using it could pay twice. The widget, the hosted
//! page, a link's page and the picture of a spent code all take their words from here.

mod caution;
mod outcome;
#[cfg(test)]
mod tests;

pub use self::caution::Caution;
pub use self::outcome::{Outcome, Row};
