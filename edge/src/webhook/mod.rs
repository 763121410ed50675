//! Webhooks: the outbox that holds a record's events, their delivery, and where they may go.

mod backoff;
pub mod delivery;
mod endpoint;
mod event;
mod outbox;

pub use self::backoff::{Backoff, NOT_SENT};
pub use self::delivery::{ClaimedEvent, Message, Response, WebhookClient};
pub use self::endpoint::{Endpoint, check_address, check_endpoint};
pub use self::event::{EventRow, send_test};
pub use self::outbox::{KEPT_EVENTS, LEASE, Outbox};
