//! The webhook events of a payment, a refund, a connection or a credit.

use serde_json::Value;

use crate::edge::Edge;
use crate::failure::Result;
use crate::listing;
use crate::output::{Format, View};

pub(super) const EVENT: View = View {
    columns: &[
        ("ID", "id"),
        ("TYPE", "type"),
        ("CREATED", "created_at"),
        ("DELIVERY", "delivery"),
        ("ATTEMPTS", "attempts"),
    ],
    csv_header: "id,type,created_at,delivery,next_attempt_at,attempts",
};

#[derive(clap::Subcommand)]
pub enum Events {
    /// List its webhook events, and how each was delivered
    Events {
        /// What the events are about
        id: String,
    },
    /// Send a webhook event again
    Replay {
        /// What the event is about
        id: String,
        /// The event, evt_…
        event: String,
    },
}

impl Events {
    pub fn run(self, edge: &Edge, collection: &str, format: Format) -> Result {
        match self {
            Self::Events { id } => format.list(
                &EVENT,
                &listing::fetch_all(edge, &["v1", collection, &id, "events"])?,
            ),
            Self::Replay { id, event } => {
                let path = ["v1", collection, &id, "events", &event, "replay"];
                let mut event = edge.act(&path)?;
                if format == Format::Table {
                    // It is the whole record over again.
                    event["body"] = Value::Null;
                }
                format.record(&EVENT, &event)
            }
        }
    }
}
