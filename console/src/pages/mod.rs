//! The pages, and signing in.

mod assign;
mod candidate;
mod chart;
mod connections;
mod coverage;
mod credit;
mod credits;
mod debit;
mod entries;
mod entry;
mod keys;
mod links;
mod matching;
mod overview;
mod payment;
mod payments;
mod repeat;
mod settings;
mod sign_in;
mod statements;
mod upload;
mod uploads;
mod webhook;

pub use self::credits::{CreditPage, Credits};
pub use self::entries::Entries;
pub use self::entry::EntryPage;
pub use self::links::Links;
pub use self::overview::Overview;
pub use self::payment::PaymentPage;
pub use self::payments::Payments;
pub use self::settings::Settings;
pub use self::sign_in::SignIn;
pub use self::statements::Statements;
