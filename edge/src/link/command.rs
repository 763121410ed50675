//! What the Worker and the ledger ask of a link's Durable Object.

use derive_more::From;
use serde::{Deserialize, Serialize};

use super::{ID_PREFIX, Link, NewLink};
use crate::config::Config;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Creation, Entity, Handler, Inquiry, JsonResult, RecordHandle, Resource, RuleContext, Topic,
    to_json,
};

#[derive(Debug, Serialize, Deserialize, From)]
pub enum Command {
    #[from]
    Create(Creation<NewLink>),
    #[from]
    Inquire(Inquiry),
    Switch {
        merchant_id: String,
        active: bool,
    },
    /// Gives the record, for the link's public page.
    Open,
    /// Gives the one payment of a link for a single use, for the caller to make or find.
    Claim,
    /// Money has come for an invoice, and needs a payment to hold it.
    OpenInvoice {
        merchant_id: String,
    },
    EraseCustomer {
        merchant_id: String,
    },
}

impl Entity for Link {
    type Command = Command;
    const NAME: &str = "link";
    const BINDING: &str = "LINKS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn create_from(command: &Command, at: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create(creation) = command else {
            return None;
        };
        let new = creation.new.clone();
        Some(new.map(|template| Self::new(creation, template, at.now)))
    }
}

impl<P: Platform> Handler<P> for Link {
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, is_new: bool) -> JsonResult {
        match command {
            Command::Create(creation) => handle.created(&creation.fingerprint, is_new).await,
            Command::Inquire(inquiry) => {
                handle.owned_by(&inquiry.merchant_id)?;
                let caught_up = handle.catch_up(&handle.lock().await).await;
                // The ledger asks again if this fails, and the merchant gets the last count.
                if matches!(inquiry.topic, Topic::Row) {
                    caught_up?;
                } else {
                    handle.logged("link", caught_up);
                }
                handle.inquire(&inquiry)
            }
            Command::Switch {
                merchant_id,
                active,
            } => {
                handle.owned_by(&merchant_id)?;
                handle.switch(&handle.lock().await, active).await?;
                handle.changed().await
            }
            Command::Open => to_json(&*handle.record()),
            Command::Claim => to_json(&handle.claim(&handle.lock().await).await?),
            Command::OpenInvoice { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.open_invoice(&handle.lock().await).await?)
            }
            Command::EraseCustomer { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                handle.update(|link, _| link.erase_customer())?;
                to_json(&handle.row_for_ledger()?)
            }
        }
    }

    async fn alarm(handle: &RecordHandle<P, Self>) -> Result<(), Problem> {
        handle.update(Self::pass_time)?;
        handle.dispatch();
        Ok(())
    }
}

impl Resource for Link {
    type New = NewLink;

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn show(&self, config: &Config) -> JsonResult {
        to_json(&self.resource(config)?)
    }
}
