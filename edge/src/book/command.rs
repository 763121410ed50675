//! What the Worker and connections ask of a merchant's book.

use serde::{Deserialize, Serialize};
use shared::Cause;
use url::Url;

use super::ID_PREFIX;
use super::credit::{Credit, CreditResource, CreditStatus};
use super::record::{Book, Reconciliation, Source};
use super::shelf::list_prefix;
use crate::desk::{Desk, Moment};
use crate::entity::{Answer, Entity, Topic, answer};
use crate::input::Input;
use crate::listing::{Page, encode_cursor, read_cursor, read_limit};
use crate::problem::Problem;
use crate::time::Millis;
use crate::world::World;

/// How many steps a request waits for. The alarm takes the rest.
const STEPS_PER_REQUEST: usize = 4;

/// The book's id follows from the merchant's, so no command can reach another merchant's.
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
        query: CreditQuery,
    },
    Inquire {
        credit_id: String,
        topic: Topic,
    },
    Assign {
        credit_id: String,
        payment: String,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CreditQuery {
    status: Option<CreditStatus>,
    /// The end of the last key that was shown.
    after: Option<String>,
    limit: usize,
}

impl CreditQuery {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let query = Self {
            status: input.parsed("status", |name| {
                CreditStatus::from_name(name).ok_or(Cause::NotOneOf(CreditStatus::NAMES))
            }),
            after: read_cursor(&mut input),
            limit: read_limit(&mut input),
        };
        input.finish(Some(query))
    }
}

impl Entity for Book {
    type Command = Command;
    const NAME: &str = "credit";
    const BINDING: &str = "BOOKS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn found_by(command: &Command, _: Moment<'_>) -> Option<Result<Self, Problem>> {
        match command {
            Command::Reconcile { merchant_id, .. } | Command::List { merchant_id, .. } => {
                Some(Ok(Self::new(merchant_id)))
            }
            Command::Inquire { .. } | Command::Assign { .. } => None,
        }
    }

    async fn obey<W: World>(desk: &Desk<W, Self>, command: Command, _: bool) -> Answer {
        match command {
            Command::Reconcile {
                since,
                sources,
                is_scheduled,
                ..
            } => answer(&desk.reconcile(sources, since, is_scheduled).await?),
            Command::List { query, .. } => answer(&desk.list(&query)?),
            Command::Inquire { credit_id, topic } => match topic {
                Topic::Show => answer(&desk.credit(&credit_id)?.resource()),
                Topic::Events => answer(&Page::whole(desk.credit(&credit_id)?.outbox.log())),
                Topic::Replay { event_id } => {
                    let event = desk.change(&credit_id, |credit| {
                        credit.outbox.replay(&event_id, desk.world.now())
                    })?;
                    desk.commit(|_| {})?;
                    answer(&event?)
                }
            },
            Command::Assign { credit_id, payment } => {
                let _turn = desk.turn().await;
                desk.assign(&credit_id, &payment).await?;
                answer(&desk.credit(&credit_id)?.resource())
            }
        }
    }

    async fn wake<W: World>(desk: &Desk<W, Self>) -> Result<(), Problem> {
        let is_due = || {
            desk.record()
                .work_at
                .is_some_and(|due| due <= desk.world.now())
        };
        // The statement goes first, so that a pile of webhooks never holds up a payment's money.
        if is_due() {
            let _turn = desk.turn().await;
            if is_due() {
                desk.logged("statement", desk.work().await);
            }
        } else {
            desk.logged("credits", desk.tend_credits().await);
        }
        desk.commit(|_| {})
    }
}

impl<W: World> Desk<W, Book> {
    async fn reconcile(
        &self,
        sources: Vec<Source>,
        since: Millis,
        is_scheduled: bool,
    ) -> Result<Reconciliation, Problem> {
        let ibans: Vec<String> = sources.iter().map(|source| source.iban.clone()).collect();
        let _turn = self.turn().await;
        self.update(|book, at| {
            for source in sources {
                book.ask_for(source, since, is_scheduled, at);
            }
        })?;
        for _ in 0..STEPS_PER_REQUEST {
            if is_scheduled || self.record().work_at.is_none() {
                break;
            }
            self.work().await?;
        }
        Ok(self.record().reconciliation(&ibans))
    }

    fn list(&self, query: &CreditQuery) -> Result<Page<CreditResource>, Problem> {
        let prefix = list_prefix(query.status);
        let after = query.after.as_ref().map(|after| format!("{prefix}{after}"));
        let mut keys = self
            .world
            .shelf_keys(&prefix, after.as_deref(), query.limit + 1)?;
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
