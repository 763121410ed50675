//! A lasting consent to a merchant's own accounts or to those of a customer, or a token of Fio's.

mod access;
mod command;
mod consent;
mod fio;
mod fio_access;
mod health;
mod record;
mod request;

pub use self::command::{Command, Task};
pub use self::consent::NextPage;
pub use self::fio::{FioToken, TokenCommand};
pub use self::record::Connection;
pub use self::request::{NewConnection, read_cursor};

pub const ID_PREFIX: &str = "con_";
