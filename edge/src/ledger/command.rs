//! What the Worker, the merchant's records and other ledgers ask of a ledger.

use serde::{Deserialize, Serialize};
use shared::Account;
use shared::api::{Page, Reconciliation};
use shared::time::Millis;

use super::ID_PREFIX;
use super::events::EventFilter;
use super::lists::CreditFilter;
use super::record::Ledger;
use super::sharing::SharedCredits;
use super::upload::ImportPart;
use crate::bank::statement::Source;
use crate::merchant::FormerAccount;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Entity, Handler, JsonResult, Lock, Query, RecordHandle, Row, RuleContext, Topic, to_json,
};

/// How many steps a request waits for. The alarm takes the rest.
const STEPS_PER_REQUEST: usize = 4;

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
        until: Millis,
    },
    IsAwaited {
        merchant_id: String,
        account: Account,
    },
    TimesPaid {
        merchant_id: String,
        link: String,
    },
    /// From the Worker with a file, or from a connection.
    Import {
        merchant_id: String,
        part: Box<ImportPart>,
    },
    // From the ledger of a merchant who shares an account.
    Rivals {
        merchant_id: String,
        credits: SharedCredits,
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
    Assign {
        credit_id: String,
        payment: String,
        amount: Option<String>,
    },
    Unassign {
        credit_id: String,
    },
    Dismiss {
        credit_id: String,
    },
    Refund {
        credit_id: String,
        refund_id: String,
        body: String,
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
            | Command::Rivals { merchant_id, .. }
            | Command::TimesPaid { merchant_id, .. }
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

impl<P: Platform> Handler<P> for Ledger {
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, _: bool) -> JsonResult {
        handle.create_tables()?;
        // A payer may be waiting for a row to be written, so that never waits for the migration.
        if !matches!(command, Command::WriteRow(_)) {
            handle.finish_migration().await?;
        }
        match command {
            Command::WriteRow(row) => to_json(&handle.accept_row(&row)?),
            Command::Reconcile {
                since,
                sources,
                former_accounts,
                is_scheduled,
                ..
            } => {
                let sources = handle.in_use(sources, &former_accounts)?;
                to_json(&handle.reconcile(sources, since, is_scheduled).await?)
            }
            Command::CheckRefund(row) => to_json(&handle.check_refund(&row)?),
            Command::AwaitTransfer {
                payment,
                account,
                until,
                ..
            } => to_json(&handle.await_transfer(&payment, &account, until).await?),
            Command::IsAwaited { account, .. } => to_json(&handle.is_awaited(&account)?),
            Command::Import { part, .. } => {
                if handle.receive_part(&part)? {
                    // The alarm takes over if this fails.
                    let lock = handle.lock().await;
                    handle.logged("statement", handle.work_for_request(&lock).await);
                }
                let import = handle.find_import(&part.import.id)?;
                to_json(&handle.show_import(import.unwrap_or(part.import))?)
            }
            Command::ShowImport { id } => to_json(&handle.show_import(handle.import(&id)?)?),
            Command::Rivals { credits, .. } => to_json(&handle.rivals(&credits).await?),
            Command::ListRecords { query, .. } => to_json(&handle.list_records(&query).await?),
            Command::ListCredits { query, .. } => to_json(&handle.list_credits(&query).await?),
            Command::TimesPaid { link, .. } => to_json(&handle.times_paid(&link)?),
            Command::ListEvents { query, .. } => {
                handle.finish_backfill().await?;
                to_json(&handle.list_events(&query).await?)
            }
            Command::ReplayEvents { since, .. } => {
                handle.finish_backfill().await?;
                to_json(&handle.replay_failing_events(since)?)
            }
            Command::Overview { .. } => {
                handle.finish_backfill().await?;
                to_json(&handle.overview()?)
            }
            Command::Inquire { credit_id, topic } => handle.inquire_of_credit(&credit_id, topic),
            Command::Assign {
                credit_id,
                payment,
                amount,
            } => {
                let lock = handle.lock().await;
                let assigned = handle
                    .assign(&lock, &credit_id, &payment, amount.as_deref())
                    .await;
                handle.release_claims(&lock).and(assigned)?;
                handle.inquire_of_credit(&credit_id, Topic::Show)
            }
            Command::Unassign { credit_id } => {
                let lock = handle.lock().await;
                let unassigned = handle.unassign(&lock, &credit_id).await;
                handle.release_claims(&lock).and(unassigned)?;
                handle.inquire_of_credit(&credit_id, Topic::Show)
            }
            Command::Dismiss { credit_id } => {
                handle.dismiss(&handle.lock().await, &credit_id).await?;
                handle.inquire_of_credit(&credit_id, Topic::Show)
            }
            Command::Refund {
                credit_id,
                refund_id,
                body,
            } => {
                let lock = handle.lock().await;
                let created = handle
                    .refund_credit(&lock, &credit_id, &refund_id, &body)
                    .await;
                to_json(&handle.release_claims(&lock).and(created)?)
            }
            Command::Faults { .. } => {
                handle.finish_backfill().await?;
                to_json(&handle.faults(&handle.audit().await?)?)
            }
            Command::Find { reference, .. } => to_json(&handle.find(&reference)?),
            Command::ErasePayer { payment, .. } => {
                to_json(&handle.erase_payer(&handle.lock().await, payment).await?)
            }
            Command::RebuildRows { ids, .. } => to_json(&handle.rebuild_rows(ids.as_deref())?),
            Command::Repair { ids, after, .. } => to_json(&handle.repair(ids, after).await?),
            Command::Refunds { credit_id } => to_json(&handle.refunds_of(&credit_id).await?),
        }
    }

    async fn alarm(handle: &RecordHandle<P, Self>) -> Result<(), Problem> {
        handle.create_tables()?;
        handle.drop_expired_imports()?;
        let is_past = |due| due <= handle.platform.now();
        if handle.record().migration.due_at().is_some_and(is_past) {
            return handle.migrate().await;
        }
        let is_due = || handle.record().work_at.is_some_and(is_past);
        // The statement goes first, so that a pile of webhooks never holds up a payment's money.
        if is_due() {
            let lock = handle.lock().await;
            if is_due() {
                handle.logged("statement", handle.work(&lock).await);
            }
        } else {
            if handle.record().unindexed_credits > 0 {
                handle.backfill_credits()?;
            }
            if handle.record().requests_due_at.is_some_and(is_past) {
                handle.send_requests().await?;
            }
            handle.logged("credits", handle.deliver_credit_events().await);
        }
        // Firing has used the alarm up, also where there was nothing to do.
        handle.update(|_, _| ())
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    fn in_use(
        &self,
        sources: Vec<Source>,
        former_accounts: &[FormerAccount],
    ) -> Result<Vec<Source>, Problem> {
        let mut in_use = Vec::new();
        for source in sources {
            let former = former_accounts.iter().find(|it| it.account == source.iban);
            if former.map_or(Ok(true), |it| self.expects_money_on(it))? {
                in_use.push(source);
            }
        }
        Ok(in_use)
    }

    /// `None` if there is no account to read.
    async fn reconcile(
        &self,
        sources: Vec<Source>,
        since: Millis,
        is_scheduled: bool,
    ) -> Result<Option<Reconciliation>, Problem> {
        if sources.is_empty() {
            return Ok(None);
        }
        let ibans: Vec<Account> = sources.iter().map(|source| source.iban.clone()).collect();
        let lock = self.lock().await;
        self.update(|ledger, at| {
            for source in sources {
                ledger.ask_for(source, since, is_scheduled, at);
            }
        })?;
        if !is_scheduled {
            self.work_for_request(&lock).await?;
        }
        Ok(Some(self.record().reconciliation(&ibans)))
    }

    async fn work_for_request(&self, lock: &Lock<'_>) -> Result<(), Problem> {
        for _ in 0..STEPS_PER_REQUEST {
            if self.record().work_at.is_none() {
                break;
            }
            self.work(lock).await?;
        }
        Ok(())
    }

    pub(super) fn inquire_of_credit(&self, id: &str, topic: Topic) -> JsonResult {
        match topic {
            Topic::Show => to_json(&self.credit(id)?.resource()),
            Topic::Events => to_json(&Page::whole(self.credit(id)?.outbox.log(id))),
            Topic::Row => Err(Problem::not_found("row")),
            Topic::Replay { event_id } => {
                let now = self.platform.now();
                let event = self.change(id, |credit| credit.outbox.replay(id, &event_id, now))?;
                to_json(&event?)
            }
        }
    }
}
