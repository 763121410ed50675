//! What the operator asks of a running edge: how it stands, and what to do with its data.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::request;
use crate::named;

/// The most ids in one request to rebuild rows.
pub const MOST_REBUILT: usize = 1000;
/// The most ids in one request to repair records.
pub const MOST_REPAIRED: usize = 100;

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

    /// The body that repairs one page of a merchant's payments and refunds.
    pub struct RepairRecords {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// Only these records, which the ledger need not know.
        ids: Vec<String> = format::strings(0, MOST_REPAIRED, format::any()),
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
        Entries = "entries",
        Statements = "statements",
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
    /// Payments and refunds that disagree with the ledger. Each call compares about 100 more.
    #[serde(default)]
    pub disagreeing: u32,
    pub failing_events: u32,
    pub stopped_connections: u32,
    /// Accounts with missing days, or whose entries do not give the bank's balance.
    #[serde(default)]
    pub unreconciled_accounts: u32,
    /// The references of the first few that disagree, or are stuck or unknown.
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

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Repair {
    /// Empty if all the records of this page agree with the ledger.
    pub repaired: Vec<Repaired>,
    /// Pass it back as `cursor`. Null on the last page.
    pub next: Option<String>,
}

/// One disagreement, and what was done about it.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Repaired {
    /// The id of the payment or the refund.
    pub record: String,
    /// The shop's own name for it.
    pub reference: Option<String>,
    pub credit: Option<String>,
    pub outcome: RepairOutcome,
}

named! {
    pub enum RepairOutcome {
        /// The record has taken the money that the ledger had allocated to it.
        MoneyReceived = "money_received",
        /// The record has given up money that was reversed, unassigned or spent.
        MoneyRemoved = "money_removed",
        /// The ledger counts the credit for the record that holds it.
        CreditAllocated = "credit_allocated",
        /// The merchant is to decide whose the credit is.
        CreditUnmatched = "credit_unmatched",
        /// The refund's payment or credit knows of it again.
        RefundReserved = "refund_reserved",
        /// The ledger has the record's own row.
        RowReplaced = "row_replaced",
        /// The record does not exist, and the ledger no longer lists it.
        RecordLost = "record_lost",
        /// The ledger lacks the credit until a statement shows it again.
        AwaitsStatement = "awaits_statement",
        /// The money counts twice, and a refund keeps it from being given up.
        RefundInTheWay = "refund_in_the_way",
        /// An id that was given names nothing of this merchant's.
        NotFound = "not_found",
        /// A record or another merchant's ledger did not answer. The log says why.
        Failed = "failed",
    }
}
