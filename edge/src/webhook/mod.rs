//! Webhooks: the outbox that holds a record's events, their delivery, and where they may go.

pub mod delivery;
mod endpoint;
mod outbox;

pub use self::delivery::{Message, WebhookClient};
pub use self::endpoint::{Endpoint, check_endpoint};
pub use self::outbox::{ClaimedEvent, LEASE, Outbox};
