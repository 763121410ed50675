//! Records in Durable Objects: how they are stored, changed, listed, named and encrypted.

mod dispatch;
mod encryption;
mod entity;
mod envelope;
mod handle;
mod host;
mod listing;
mod record;
mod resource;
mod row;
pub mod token;

pub use self::encryption::Sealed;
pub use self::entity::{Entity, Handler, JsonResult, ObjectCache, to_json};
pub use self::envelope::{decode, encode, from_stored_json};
pub use self::handle::{Lock, RecordHandle};
pub use self::host::{
    Alarm, BYTES_PER_VALUE, Environment, Host, RuleContext, SqlValue, Storage, json,
};
pub use self::listing::{
    Collection, Position, Query, cut_to, encode_cursor, page_size, period, read_cursor,
};
pub use self::record::Record;
pub(crate) use self::record::record_fields;
pub use self::resource::{Created, Creation, Inquiry, Resource, Topic, fingerprint, key_reused};
pub use self::row::Row;
pub use self::token::Random;
