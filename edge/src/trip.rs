//! A browser's trip to the bank and back, for a payment or a connection.

use citfin::{Secret, Tokens};
use serde::{Deserialize, Serialize};
use shared::Failure;
use url::Url;

use crate::time::{HOUR, Millis};
use crate::token::{self, Chance};
use crate::world::World;

const LIFETIME: Millis = HOUR;
const KEPT: usize = 32;

/// The digests of a browser's cookies. Two tabs that start at once may each have set one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Browser(pub Vec<String>);

/// A browser at `callback`. Anyone can send one, so it is a hint to go and ask.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Arrival {
    pub browser: Browser,
    pub state: Option<String>,
    pub code: Option<Secret>,
    pub error: Option<String>,
}

impl Arrival {
    /// Exchanges the code that it brought.
    pub async fn redeem(self, world: &impl World) -> Result<Tokens, Failure> {
        let code = match (self.error, self.code) {
            (None, Some(code)) => code,
            (Some(error), _) if error.eq_ignore_ascii_case("access_denied") => {
                return Err(Failure::ConsentDeclined);
            }
            _ => return Err(Failure::ConsentFailed),
        };
        let exchanged = world
            .bank()
            .exchange_code(&world.config().application, &code)
            .await;
        exchanged.map_err(|error| {
            if error.is_transient() {
                Failure::BankUnavailable
            } else {
                Failure::ConsentFailed
            }
        })
    }
}

/// OAuth's `state`: the id of what the trip is for, to find it by, and 130 random bits.
pub fn new_state(id: &str, chance: &impl Chance) -> String {
    format!("{id}_{}", chance.token())
}

pub fn id_in_state(state: &str) -> Option<&str> {
    let (id, nonce) = state.rsplit_once('_')?;
    token::is_id(nonce, "").then_some(id)
}

/// The shop's return URL. It tells what the visitor is back from, and nothing of the outcome.
pub fn back_to(return_url: Option<&str>, parameter: &str, id: &str) -> Option<String> {
    let mut url = Url::parse(return_url?).ok()?;
    url.query_pairs_mut().append_pair(parameter, id);
    Some(url.into())
}

/// The redirects to the bank that have not come back yet, each with its errand.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trips<T>(Vec<Trip<T>>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Trip<T> {
    state_digest: String,
    began_at: Millis,
    errand: T,
}

impl<T> Default for Trips<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Trips<T> {
    pub fn depart(&mut self, state: &str, errand: T, now: Millis) {
        if self.0.len() >= KEPT {
            self.0.remove(0);
        }
        self.0.push(Trip {
            state_digest: token::digest(state),
            began_at: now,
            errand,
        });
    }

    /// Uses a state up.
    pub fn arrive(&mut self, state: &str, now: Millis) -> Option<T> {
        let digest = token::digest(state);
        let place = self.0.iter().position(|trip| trip.state_digest == digest)?;
        let trip = self.0.remove(place);
        (now < trip.began_at + LIFETIME).then_some(trip.errand)
    }

    pub fn lapse_at(&self) -> Option<Millis> {
        self.0.iter().map(|trip| trip.began_at + LIFETIME).min()
    }

    /// Drops those that have lapsed, or all if none is awaited.
    pub fn forget(&mut self, are_awaited: bool, now: Millis) {
        self.0
            .retain(|trip| are_awaited && now < trip.began_at + LIFETIME);
    }
}
