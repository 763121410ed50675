//! The life of a Durable Object, whatever it holds: load, obey, wake.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use crate::desk::{Desk, Held, Moment, Record};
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
        // The command itself writes the row, so the alarm is only its backstop.
        desk.update(|record, at| record.outbox_mut().claim_row(at.now))?;
        self.0.replace(Some(held));
        Ok(desk)
    }
}

impl<W: World, E: Entity> Desk<W, E> {
    /// Hides a record from every merchant but its own.
    pub fn owned_by(&self, merchant_id: &str) -> Result<(), Problem> {
        let is_theirs = self.record().merchant_id() == merchant_id;
        is_theirs
            .then_some(())
            .ok_or_else(|| Problem::not_found(E::NAME))
    }
}
