//! What the operator asks of a running edge: how it stands, and what to do with its data.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::request;
use crate::named;

/// The most ids in one request to rebuild rows.
pub const MOST_REBUILT: usize = 1000;

request! {
    /// The query of a list that has no filter.
    pub struct CursorQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
    }

    /// The body that has a ledger fetch rows again.
    pub struct RebuildRows {
        /// Payments, refunds, connections or links, which the ledger need not know. By default all
        /// that it knows.
        ids: Vec<String> = format::strings(0, MOST_REBUILT, format::any()),
    }
}

named! {
    /// Where Cloudflare keeps the Durable Objects.
    pub enum Jurisdiction {
        Eu = "eu",
    }
}

named! {
    /// The lists that make up a merchant's data.
    pub enum Exported {
        Keys = "keys",
        Payments = "payments",
        Refunds = "refunds",
        Credits = "credits",
        Links = "links",
        Connections = "connections",
        Events = "events",
    }
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct ServiceStatus {
    /// Null where the edge takes transfers only.
    pub bank: Option<BankStatus>,
    /// How many merchants D1 has lost, or has in an older state than they were last in.
    pub lost_merchants: usize,
    /// One page of them.
    pub merchants: Vec<MerchantStatus>,
    /// Pass it back as `cursor`. Null on the last page.
    pub next: Option<String>,
}

/// The calls to the bank in the last 15 minutes. The latest successes may not be counted yet.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct BankStatus {
    pub calls: u32,
    /// Those that got no answer, a 429 or a 5xx.
    pub failures: u32,
    /// Whether the last five all failed, or at least five and half of all did.
    pub failing: bool,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct MerchantStatus {
    pub id: String,
    pub name: String,
    /// Null if its ledger did not answer.
    pub faults: Option<Faults>,
    /// Why it did not.
    pub error: Option<String>,
}

/// Each count stops at 100.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Faults {
    /// Payments and refunds whose order should have been deleted 15 minutes ago, or carried out 5
    /// days ago.
    pub stuck: u32,
    /// Payments and refunds whose outcome is unknown.
    pub unknown: u32,
    pub failing_events: u32,
    pub stopped_connections: u32,
    /// The references of the first few that are stuck or unknown.
    pub records: Vec<String>,
    /// The rows that its ledger has yet to fetch, and the events that it has yet to replay.
    pub queued: u32,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Restoration {
    /// The ids of the merchants that are back.
    pub restored: Vec<String>,
    /// Ask again while this is not 0.
    pub remaining: usize,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Erasure {
    /// The payment, and the refunds and credits that named its payer too.
    pub erased: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Rebuild {
    /// How many rows will be fetched in the background.
    pub queued: u32,
}
