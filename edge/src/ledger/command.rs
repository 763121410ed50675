//! What the Worker and connections ask of a merchant's ledger.

use serde::{Deserialize, Serialize};
use shared::api::{self, CreditQuery, CreditStatus, Input, Page, Reconciliation};
use shared::time::Millis;
use shared::{Account, Cause};
use url::Url;

use super::ID_PREFIX;
use super::credit::Credit;
use super::credit_store::list_prefix;
use super::record::Ledger;
use crate::bank::statement::Source;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Entity, Handler, JsonResult, RecordHandle, RuleContext, Storage, Topic, encode_cursor,
    page_size, read_cursor, to_json,
};

/// How many steps a request waits for. The alarm takes the rest.
const STEPS_PER_REQUEST: usize = 4;

/// The ledger's id follows from the merchant's, so no command can reach another merchant's.
#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    Reconcile {
        merchant_id: String,
        since: Millis,
        sources: Vec<Source>,
        is_scheduled: bool,
    },
    List {
        merchant_id: String,
        query: CreditFilter,
    },
    Inquire {
        credit_id: String,
        topic: Topic,
    },
    Assign {
        credit_id: String,
        payment: String,
    },
    Unassign {
        credit_id: String,
    },
    Dismiss {
        credit_id: String,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CreditFilter {
    status: Option<CreditStatus>,
    /// The end of the last key that was shown.
    after: Option<String>,
    limit: usize,
}

impl CreditFilter {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let given: CreditQuery = input.read();
        let query = Self {
            status: input.parse("status", given.status, |name| {
                CreditStatus::from_name(name).ok_or(Cause::NotOneOf(CreditStatus::NAMES))
            }),
            after: read_cursor(&mut input, given.cursor),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
    }
}

impl Entity for Ledger {
    type Command = Command;
    const NAME: &str = "credit";
    const BINDING: &str = "BOOKS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn create_from(command: &Command, _: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        match command {
            Command::Reconcile { merchant_id, .. } | Command::List { merchant_id, .. } => {
                Some(Ok(Self::new(merchant_id)))
            }
            _ => None,
        }
    }
}

impl<P: Platform> Handler<P> for Ledger {
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, _: bool) -> JsonResult {
        match command {
            Command::Reconcile {
                since,
                sources,
                is_scheduled,
                ..
            } => to_json(&handle.reconcile(sources, since, is_scheduled).await?),
            Command::List { query, .. } => to_json(&handle.list(&query)?),
            Command::Inquire { credit_id, topic } => match topic {
                Topic::Show => to_json(&handle.credit(&credit_id)?.resource()),
                Topic::Events => to_json(&Page::whole(handle.credit(&credit_id)?.outbox.log())),
                Topic::Replay { event_id } => {
                    let event = handle.change(&credit_id, |credit| {
                        credit.outbox.replay(&event_id, handle.platform.now())
                    })?;
                    handle.commit(|_| {})?;
                    to_json(&event?)
                }
            },
            Command::Assign { credit_id, payment } => {
                let lock = handle.lock().await;
                handle.assign(&lock, &credit_id, &payment).await?;
                to_json(&handle.credit(&credit_id)?.resource())
            }
            Command::Unassign { credit_id } => {
                handle.unassign(&handle.lock().await, &credit_id).await?;
                to_json(&handle.credit(&credit_id)?.resource())
            }
            Command::Dismiss { credit_id } => {
                handle.dismiss(&handle.lock().await, &credit_id).await?;
                to_json(&handle.credit(&credit_id)?.resource())
            }
        }
    }

    async fn alarm(handle: &RecordHandle<P, Self>) -> Result<(), Problem> {
        let is_past = |due| due <= handle.platform.now();
        let is_due = || handle.record().work_at.is_some_and(is_past);
        // The statement goes first, so that a pile of webhooks never holds up a payment's money.
        if is_due() {
            let lock = handle.lock().await;
            if is_due() {
                handle.logged("statement", handle.work(&lock).await);
            }
        } else {
            handle.logged("credits", handle.deliver_credit_events().await);
        }
        handle.commit(|_| {})
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    async fn reconcile(
        &self,
        sources: Vec<Source>,
        since: Millis,
        is_scheduled: bool,
    ) -> Result<Reconciliation, Problem> {
        let ibans: Vec<Account> = sources.iter().map(|source| source.iban.clone()).collect();
        let lock = self.lock().await;
        self.update(|ledger, at| {
            for source in sources {
                ledger.ask_for(source, since, is_scheduled, at);
            }
        })?;
        for _ in 0..STEPS_PER_REQUEST {
            if is_scheduled || self.record().work_at.is_none() {
                break;
            }
            self.work(&lock).await?;
        }
        Ok(self.record().reconciliation(&ibans))
    }

    fn list(&self, query: &CreditFilter) -> Result<Page<api::Credit>, Problem> {
        let prefix = list_prefix(query.status);
        let after = query.after.as_ref().map(|after| format!("{prefix}{after}"));
        let mut keys = self
            .storage()
            .keys(&prefix, after.as_deref(), query.limit + 1)?;
        let has_more = keys.len() > query.limit;
        keys.truncate(query.limit);
        let last = keys
            .last()
            .filter(|_| has_more)
            .and_then(|key| key.strip_prefix(&prefix));
        Ok(Page {
            next: last.map(|last| encode_cursor(&last)),
            data: self
                .credits_at(&keys)?
                .iter()
                .map(Credit::resource)
                .collect(),
        })
    }
}
