//! The six pages, and signing in.

mod assign;
mod chart;
mod connections;
mod credit;
mod credits;
mod keys;
mod links;
mod overview;
mod payment;
mod payments;
mod settings;
mod sign_in;
mod statements;
mod webhook;

pub use self::credits::{CreditPage, Credits};
pub use self::links::Links;
pub use self::overview::Overview;
pub use self::payment::PaymentPage;
pub use self::payments::Payments;
pub use self::settings::Settings;
pub use self::sign_in::SignIn;
pub use self::statements::Statements;
