//! What payments, connections and links have in common: idempotent creation, showing and events.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{ErrorCode, Input, Page};
use shared::time::Millis;

use super::{Collection, Entity, Host, JsonResult, RecordHandle, Row, to_json, token};
use crate::config::Config;
use crate::problem::Problem;

/// An entity that a merchant makes, lists and hears of.
pub trait Resource: Entity<Command: From<Inquiry> + From<Creation<Self::New>>> {
    /// What a valid request to make one holds.
    type New;

    /// Of the request that made it.
    fn fingerprint(&self) -> &str;
    fn show(&self, config: &Config) -> JsonResult;
}

/// A request to make an entity, which may be a repeat.
#[derive(Debug, Serialize, Deserialize)]
pub struct Creation<T> {
    pub id: String,
    pub merchant_id: String,
    pub fingerprint: String,
    /// A repeat must not get this refusal: its date may have passed since the first request.
    pub new: Box<Result<T, Problem>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Created {
    pub resource: Box<RawValue>,
    /// Whether an earlier request with the same idempotency key made it.
    pub replayed: bool,
}

/// What a merchant can ask of anything that is theirs.
#[derive(Debug, Serialize, Deserialize)]
pub struct Inquiry {
    pub merchant_id: String,
    pub topic: Topic,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Topic {
    Show,
    Events,
    /// For the ledger.
    Row,
    Replay {
        event_id: String,
    },
}

/// What tells a repeated request from another one under the same idempotency key.
pub fn fingerprint(input: &Input) -> String {
    token::digest(&input.canonical())
}

pub fn key_reused() -> Problem {
    let detail = "This idempotency key was used with another body.";
    Problem::new(ErrorCode::IdempotencyKeyReused, detail)
}

impl Row {
    pub fn of(
        entity: &impl Resource,
        collection: Collection,
        created_at: Millis,
        status: &'static str,
        reference: Option<&str>,
        config: &Config,
    ) -> Result<Self, Problem> {
        Ok(Self {
            collection,
            id: entity.id().to_owned(),
            merchant_id: entity.merchant_id().to_owned(),
            version: entity.outbox().version(),
            revision: Some(entity.outbox().revision()),
            events: entity.outbox().event_rows(),
            amount: None,
            flag: None,
            created_at,
            status: status.to_owned(),
            reference: reference.map(str::to_owned),
            resource: entity.show(config)?,
            variable_symbol: None,
            link: None,
            candidate: None,
            refund: None,
            reads: None,
        })
    }
}

impl<P: Host, E: Resource> RecordHandle<P, E> {
    /// Hides a record from every merchant but its own.
    pub fn owned_by(&self, merchant_id: &str) -> Result<(), Problem> {
        if self.record().merchant_id() != merchant_id {
            return Err(Problem::not_found(E::NAME));
        }
        Ok(())
    }

    pub async fn created(&self, fingerprint: &str, is_new: bool) -> JsonResult {
        if self.record().fingerprint() != fingerprint {
            return Err(key_reused());
        }
        let resource = self.changed().await?;
        to_json(&Created {
            resource,
            replayed: !is_new,
        })
    }

    /// Shows the entity after the merchant's own change, which their next list then has too.
    pub async fn changed(&self) -> JsonResult {
        Ok(self.list_now().await?.resource)
    }

    pub fn inquire(&self, inquiry: &Inquiry) -> JsonResult {
        self.owned_by(&inquiry.merchant_id)?;
        let id = self.record().id().to_owned();
        match &inquiry.topic {
            Topic::Show => self.record().show(self.platform.config()),
            Topic::Events => to_json(&Page::whole(self.record().outbox().log(&id))),
            Topic::Row => to_json(&self.record().row(self.platform.config())?),
            Topic::Replay { event_id } => to_json(
                &self.update(|record, at| record.outbox_mut().replay(&id, event_id, at.now))??,
            ),
        }
    }
}
