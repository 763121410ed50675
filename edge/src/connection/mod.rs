//! A lasting consent to a merchant's own accounts, or to those of a customer.

mod access;
mod command;
mod consent;
mod record;
mod request;

pub use self::command::{Command, FundsResource, Task};
pub use self::consent::Landing;
pub use self::record::{Connection, ConnectionResource, ConnectionStatus};
pub use self::request::{AUTHENTICATION_METHODS, NewConnection, read_cursor};

pub const ID_PREFIX: &str = "con_";
