//! The life of a Durable Object, whatever it holds: load, obey, wake.

use std::cell::RefCell;
use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::config::Config;
use crate::desk::{Desk, Held, Moment, Record};
use crate::listing::Page;
use crate::problem::Problem;
use crate::world::World;

pub type Answer = Result<Box<RawValue>, Problem>;

pub fn answer(value: &impl Serialize) -> Answer {
    serde_json::value::to_raw_value(value).map_err(Problem::internal)
}

/// A record that takes commands.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Entity: Record {
    type Command: Serialize + DeserializeOwned;
    /// What the API calls it.
    const NAME: &str;
    /// Its Durable Object namespace in wrangler.toml.
    const BINDING: &str;
    const ID_PREFIXES: &[&str];

    /// The record that a command makes where there is none yet, if it is such a command.
    fn found_by(command: &Self::Command, at: Moment<'_>) -> Option<Result<Self, Problem>>;

    async fn obey<W: World>(desk: &Desk<W, Self>, command: Self::Command, is_new: bool) -> Answer;

    /// The alarm.
    async fn wake<W: World>(desk: &Desk<W, Self>) -> Result<(), Problem>;
}

/// The memory of one Durable Object. A crash empties it.
pub struct Seat<E>(RefCell<Option<Rc<Held<E>>>>);

impl<E> Default for Seat<E> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl<E: Entity> Seat<E> {
    pub async fn obey<W: World>(&self, world: W, command: E::Command) -> Answer {
        let (desk, is_new) = match self.desk(&world)? {
            Some(desk) => (desk, false),
            None => (self.found(world, &command)?, true),
        };
        let answer = E::obey(&desk, command, is_new).await;
        desk.dispatch();
        answer
    }

    pub async fn wake<W: World>(&self, world: W) -> Result<(), Problem> {
        match self.desk(&world)? {
            Some(desk) => E::wake(&desk).await,
            None => Ok(()),
        }
    }

    fn desk<W: World>(&self, world: &W) -> Result<Option<Desk<W, E>>, Problem> {
        let mut seat = self.0.borrow_mut();
        if seat.is_none() {
            *seat = world.load()?.as_deref().map(Held::open).transpose()?;
        }
        Ok(seat.clone().map(|held| Desk::new(world.clone(), held)))
    }

    /// Any other command leaves no trace, so that guessing ids stores nothing.
    fn found<W: World>(&self, world: W, command: &E::Command) -> Result<Desk<W, E>, Problem> {
        let at = Moment {
            now: world.now(),
            config: world.config(),
        };
        let held = Held::new(E::found_by(command, at).ok_or_else(|| Problem::not_found(E::NAME))??);
        let desk = Desk::new(world, held.clone());
        // The row counts as written in advance, which spares every create a second commit.
        // `created` writes it or takes this back before it answers, so a crash can hide only a
        // record whose id nobody was told, and only until it changes or the request is repeated.
        desk.update(|record, _| {
            let outbox = record.outbox_mut();
            outbox.listed(outbox.version());
        })?;
        self.0.replace(Some(held));
        Ok(desk)
    }
}

/// An entity that a merchant makes, lists and hears of.
pub trait Published: Entity<Command: From<Inquiry> + From<Creation<Self::New>>> {
    /// What a valid request to make one holds.
    type New;

    /// Of the request that made it.
    fn fingerprint(&self) -> &str;
    fn show(&self, config: &Config) -> Answer;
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
    Replay { event_id: String },
}

pub fn key_reused() -> Problem {
    Problem::new(
        422,
        "idempotency_key_reused",
        "This idempotency key was used with another body.",
    )
}

impl<W: World, E: Published> Desk<W, E> {
    /// Hides a record from every merchant but its own.
    pub fn owned_by(&self, merchant_id: &str) -> Result<(), Problem> {
        let is_theirs = self.record().merchant_id() == merchant_id;
        is_theirs
            .then_some(())
            .ok_or_else(|| Problem::not_found(E::NAME))
    }

    pub async fn created(&self, fingerprint: &str, is_new: bool) -> Answer {
        if self.record().fingerprint() != fingerprint {
            return Err(key_reused());
        }
        let resource = self.changed().await?;
        answer(&Created {
            resource,
            replayed: !is_new,
        })
    }

    /// Shows the entity after the merchant's own change, which their next list then has too.
    pub async fn changed(&self) -> Answer {
        Ok(self.list_now().await?.resource)
    }

    pub fn inquire(&self, inquiry: &Inquiry) -> Answer {
        self.owned_by(&inquiry.merchant_id)?;
        match &inquiry.topic {
            Topic::Show => self.record().show(self.world.config()),
            Topic::Events => answer(&Page::whole(self.record().outbox().log())),
            Topic::Replay { event_id } => {
                answer(&self.update(|record, at| record.outbox_mut().replay(event_id, at.now))??)
            }
        }
    }
}

/// Lets an entity's `Command` carry the two that all published entities take.
macro_rules! published_commands {
    ($new:ty) => {
        impl From<$crate::entity::Inquiry> for Command {
            fn from(inquiry: $crate::entity::Inquiry) -> Self {
                Self::Inquire(inquiry)
            }
        }

        impl From<$crate::entity::Creation<$new>> for Command {
            fn from(creation: $crate::entity::Creation<$new>) -> Self {
                Self::Create(creation)
            }
        }
    };
}
pub(crate) use published_commands;
