//! `paybybank event`, and the events of one payment, refund, connection or credit.

use serde_json::Value;
use shared::api::{EventQuery, ReplayEvents};

use super::Group;
use crate::edge::{Edge, MerchantAuth};
use crate::failure::Result;
use crate::listing::{self, Pagination};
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

pub(super) const ANY_EVENT: View = View {
    columns: &[
        ("ID", "id"),
        ("TYPE", "type"),
        ("SUBJECT", "subject"),
        ("CREATED", "created_at"),
        ("DELIVERY", "delivery"),
    ],
    csv_header: "id,type,subject,created_at,delivery,next_attempt_at,attempts",
};
pub(super) const REPLAY: View = View {
    columns: &[],
    csv_header: "queued",
};

pub const EXAMPLES: &str = "\
Examples:
  paybybank event list --failing
  paybybank event replay --since 2027-01-15T08:00:00+01:00";

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the events of all payments, refunds, connections and credits
    List {
        /// Only those of this type, such as payment.settled
        #[arg(long = "type", value_name = "TYPE")]
        kind: Option<String>,
        /// Only those whose last attempt failed
        #[arg(long)]
        failing: bool,
        /// Only those created since this day in Prague, or this RFC 3339 moment
        #[arg(long, value_name = "DATE")]
        from: Option<String>,
        #[command(flatten)]
        pagination: Pagination,
    },
    /// Send every event whose last attempt failed again
    Replay {
        /// Only those created since this day in Prague, or this RFC 3339 moment
        #[arg(long, value_name = "DATE")]
        since: Option<String>,
    },
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        match self.command {
            Command::List {
                kind,
                failing,
                from,
                pagination,
            } => {
                let query = EventQuery {
                    r#type: kind,
                    failing: failing.then(|| "true".to_owned()),
                    from,
                    ..EventQuery::default()
                };
                pagination.print(edge, &["v1", "events"], &query, &ANY_EVENT, format)
            }
            Command::Replay { since } => {
                let replay = edge.post(&["v1", "events", "replay"], &ReplayEvents { since })?;
                format.record(&REPLAY, &replay)
            }
        }
    }
}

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
