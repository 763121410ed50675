//! What the Worker, the merchant's records and other ledgers ask of a ledger.

use reconcile::entry::Entry;
use serde::{Deserialize, Serialize};
use shared::time::Millis;
use shared::{Account, Currency};

use super::part::ImportPart;
use super::record::{ID_PREFIX, Ledger};
use super::store::credits::CreditFilter;
use super::store::entries::EntryFilter;
use super::store::imports::UploadFilter;
use crate::bank::statement::Source;
use crate::index::events::EventFilter;
use crate::merchant::FormerAccount;
use crate::problem::Problem;
use crate::store::{Entity, Query, Row, RuleContext, Topic};

/// What the merchant decides about a credit, an entry, a refund or an upload.
#[derive(Debug, Serialize, Deserialize)]
pub enum Decision {
    Assign {
        payment: String,
        amount: Option<String>,
    },
    /// With a payment, only its share.
    Unassign {
        payment: Option<String>,
    },
    Dismiss,
    Refund {
        refund_id: String,
        body: String,
    },
    /// Whether an entry repeats another or, on any other debit, that it is no refund. `None` takes
    /// that word back.
    Repeat(Option<bool>),
    MarkSent {
        entry: Option<String>,
    },
    MarkUnsent,
    TakeBack,
}

/// The ledger's id follows from the merchant's, so no request can reach another merchant's.
#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    // From the merchant's records.
    WriteRow(Box<Row>),
    Reconcile {
        merchant_id: String,
        since: Millis,
        sources: Vec<Source>,
        /// These are read only while money is expected on them.
        former_accounts: Vec<FormerAccount>,
        is_scheduled: bool,
    },
    CheckRefund(Box<Row>),
    AwaitTransfer {
        merchant_id: String,
        payment: String,
        account: Account,
        currency: Option<shared::Currency>,
        until: Millis,
    },
    IsAwaited {
        merchant_id: String,
        account: Account,
    },
    LinkPayments {
        merchant_id: String,
        link: String,
    },
    /// From the Worker with a file, or from a connection.
    Import {
        merchant_id: String,
        part: Box<ImportPart>,
    },
    // From the ledger of a merchant who shares an account.
    Peer {
        merchant_id: String,
        entries: Vec<Entry>,
    },
    // From the merchant.
    ListRecords {
        merchant_id: String,
        query: Query,
    },
    ListCredits {
        merchant_id: String,
        query: CreditFilter,
    },
    ListEntries {
        merchant_id: String,
        query: EntryFilter,
    },
    ShowEntry {
        id: String,
    },
    ListUploads {
        merchant_id: String,
        query: UploadFilter,
    },
    Coverage {
        merchant_id: String,
    },
    /// Whether the account may be held in another currency than its country's.
    HasOtherCurrency {
        merchant_id: String,
        account: Account,
        usual: Currency,
    },
    ListEvents {
        merchant_id: String,
        query: EventFilter,
    },
    ReplayEvents {
        merchant_id: String,
        since: Millis,
    },
    Overview {
        merchant_id: String,
    },
    Inquire {
        credit_id: String,
        topic: Topic,
    },
    Decide {
        id: String,
        /// The id of the key that the request came with.
        key: String,
        decision: Decision,
    },
    Refunds {
        credit_id: String,
    },
    ShowImport {
        id: String,
    },
    // From the operator.
    Faults {
        merchant_id: String,
    },
    Find {
        merchant_id: String,
        reference: String,
    },
    ErasePayer {
        merchant_id: String,
        payment: String,
    },
    RebuildRows {
        merchant_id: String,
        ids: Option<Vec<String>>,
    },
    Repair {
        merchant_id: String,
        ids: Option<Vec<String>>,
        after: Option<String>,
    },
}

impl Entity for Ledger {
    type Command = Command;
    const NAME: &str = "credit";
    const BINDING: &str = "BOOKS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn create_from(command: &Command, _: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        match command {
            Command::WriteRow(row) | Command::CheckRefund(row) => {
                Some(Ok(Self::new(&row.merchant_id)))
            }
            Command::Reconcile { merchant_id, .. }
            | Command::AwaitTransfer { merchant_id, .. }
            | Command::IsAwaited { merchant_id, .. }
            | Command::Import { merchant_id, .. }
            | Command::Peer { merchant_id, .. }
            | Command::ListEntries { merchant_id, .. }
            | Command::ListUploads { merchant_id, .. }
            | Command::Coverage { merchant_id }
            | Command::HasOtherCurrency { merchant_id, .. }
            | Command::LinkPayments { merchant_id, .. }
            | Command::ListEvents { merchant_id, .. }
            | Command::ReplayEvents { merchant_id, .. }
            | Command::Overview { merchant_id }
            | Command::Faults { merchant_id }
            | Command::Find { merchant_id, .. }
            | Command::ErasePayer { merchant_id, .. }
            | Command::RebuildRows { merchant_id, .. }
            | Command::Repair { merchant_id, .. }
            | Command::ListRecords { merchant_id, .. }
            | Command::ListCredits { merchant_id, .. } => Some(Ok(Self::new(merchant_id))),
            _ => None,
        }
    }
}
