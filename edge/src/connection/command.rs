//! What the Worker and the book ask of a connection's Durable Object.

use serde::{Deserialize, Serialize};

use super::ID_PREFIX;
use super::record::{Connection, ConnectionStatus};
use super::request::NewConnection;
use crate::config::Config;
use crate::desk::{Desk, Moment};
use crate::entity::{Answer, Creation, Entity, Inquiry, Published, answer, published_commands};
use crate::listing::Page;
use crate::problem::Problem;
use crate::statement::Cursor;
use crate::trip::Arrival;
use crate::world::World;

#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    Create(Creation<NewConnection>),
    Inquire(Inquiry),
    Use { merchant_id: String, task: Task },
    Start { browser: String },
    Callback(Arrival),
}
published_commands!(NewConnection);

#[derive(Debug, Serialize, Deserialize)]
pub enum Task {
    Revoke,
    Accounts,
    Balances { account: String },
    Transactions { account: String, cursor: Cursor },
    FundsCheck { body: String },
    Reconcile,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Funds")
)]
pub struct FundsResource {
    pub sufficient: bool,
}

impl Entity for Connection {
    type Command = Command;
    const NAME: &str = "connection";
    const BINDING: &str = "CONNECTIONS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn found_by(command: &Command, at: Moment<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create(creation) = command else {
            return None;
        };
        Some(
            creation
                .new
                .clone()
                .map(|terms| Self::new(creation, terms, at.now)),
        )
    }

    async fn obey<W: World>(desk: &Desk<W, Self>, command: Command, is_new: bool) -> Answer {
        match command {
            Command::Create(creation) => desk.created(&creation.fingerprint, is_new).await,
            Command::Inquire(inquiry) => desk.inquire(&inquiry),
            Command::Start { browser } => answer(&desk.start(browser).await?),
            Command::Callback(arrival) => answer(&desk.callback(arrival).await?),
            Command::Use { merchant_id, task } => {
                desk.owned_by(&merchant_id)?;
                desk.perform(task).await
            }
        }
    }

    async fn wake<W: World>(desk: &Desk<W, Self>) -> Result<(), Problem> {
        desk.wake().await
    }
}

impl<W: World> Desk<W, Connection> {
    async fn perform(&self, task: Task) -> Answer {
        match task {
            // The bank has no call to end a consent, so all that we can do is forget its tokens.
            Task::Revoke => {
                self.update(|connection, at| connection.end(ConnectionStatus::Revoked, at))?;
                self.changed().await
            }
            Task::Accounts => answer(&Page::whole(self.accounts().await?)),
            Task::Balances { account } => answer(&Page::whole(self.balances(&account).await?)),
            Task::Transactions { account, cursor } => {
                answer(&self.transactions(&account, &cursor).await?)
            }
            Task::FundsCheck { body } => answer(&FundsResource {
                sufficient: self.has_funds(&body).await?,
            }),
            Task::Reconcile => answer(&self.reconcile(false).await?.ok_or_else(|| {
                let detail = "This connection holds none of the merchant's accounts.";
                Problem::new(409, "no_merchant_account", detail)
            })?),
        }
    }
}

impl Published for Connection {
    type New = NewConnection;

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn show(&self, config: &Config) -> Answer {
        answer(&self.resource(config))
    }
}
