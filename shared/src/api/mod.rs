//! Each request and reply of the API, defined once. The edge reads and writes these types, the
//! command sends them, and the OpenAPI file is generated from them.
//!
//! The doc comment of a request's field, and of a reply or its field, is published in that file.
//! Replies may gain fields, and no field may change.

mod account;
mod connection;
mod coverage;
mod credit;
mod diagnosis;
mod entry;
mod event;
pub(crate) mod format;
mod input;
mod link;
mod list;
mod matching;
mod merchant;
mod operations;
mod overview;
mod payment;
mod payment_request;
mod problem;
mod request;
mod statement;

pub use self::account::*;
pub use self::connection::*;
pub use self::coverage::*;
pub use self::credit::*;
pub use self::diagnosis::*;
pub use self::entry::*;
pub use self::event::*;
pub use self::format::is_web_url;
pub(crate) use self::input::join;
pub use self::input::{Input, InputError};
pub use self::link::*;
pub use self::list::*;
pub use self::matching::*;
pub use self::merchant::*;
pub use self::operations::*;
pub use self::overview::*;
pub use self::payment::*;
pub use self::payment_request::*;
pub use self::problem::*;
pub use self::request::Request;
pub(crate) use self::request::{object_schema, request};
pub use self::statement::*;
