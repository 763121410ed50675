//! A merchant's two secrets, and their rotation with an overlap.

use serde::{Deserialize, Serialize};

use super::{ID_PREFIX, Merchant};
use crate::desk::Moment;
use crate::input::Input;
use crate::keyring::Keyring;
use crate::problem::Problem;
use crate::time::{DAY, Millis, SECOND};
use crate::token::{self, Chance};
use crate::webhook;

/// A key is this, the merchant's token, `_`, and a secret token.
pub(super) const KEY_PREFIX: &str = "sk_";
/// Each secret in force adds a signature to every webhook.
const MOST_IN_FORCE: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Expiring<T> {
    value: T,
    until: Option<Millis>,
}

fn in_force<T>(secrets: &[Expiring<T>], now: Millis) -> impl Iterator<Item = &T> {
    let current = secrets
        .iter()
        .filter(move |secret| secret.until.is_none_or(|until| now < until));
    current.map(|secret| &secret.value)
}

/// Puts `value` first, and lets the others run out within `overlap`.
fn rotate<T>(secrets: &mut Vec<Expiring<T>>, value: T, overlap: Millis, now: Millis) {
    secrets.retain_mut(|secret| {
        let until = secret.until.unwrap_or(Millis::MAX).min(now + overlap);
        secret.until = Some(until);
        now < until
    });
    secrets.insert(0, Expiring { value, until: None });
    secrets.truncate(MOST_IN_FORCE);
}

/// Reads the body of a rotation: for how long the old secret still works. A day by default.
pub fn overlap(body: &str) -> Result<Millis, Problem> {
    let mut input = Input::json(body)?;
    let seconds = input.integer("overlap", 0..=30 * DAY / SECOND);
    input.finish(Some(seconds.map_or(DAY, |seconds| seconds * SECOND)))
}

/// The merchant that a key claims to belong to.
pub fn id_in_key(key: &str) -> Option<String> {
    let (claimed, _) = key
        .rsplit_once('_')
        .filter(|(head, _)| token::is_id(head, KEY_PREFIX))?;
    Some(claimed.replacen(KEY_PREFIX, ID_PREFIX, 1))
}

impl Merchant {
    pub fn has_key(&self, key: &str, now: Millis) -> bool {
        let digest = token::digest(key);
        in_force(&self.key_digests, now).any(|known| *known == digest)
    }

    pub fn rotate_key(&mut self, overlap: Millis, now: Millis, chance: &impl Chance) -> String {
        let key = format!("{}_{}", self.key_prefix(), chance.token());
        rotate(&mut self.key_digests, token::digest(&key), overlap, now);
        key
    }

    pub fn webhook_secrets(&self, at: Moment<'_>) -> Vec<String> {
        let sealed = in_force(&self.webhook_secrets, at.now);
        sealed
            .filter_map(|sealed| at.config.keyring.open(&self.id, sealed))
            .collect()
    }

    pub fn rotate_webhook_secret(
        &mut self,
        overlap: Millis,
        at: Moment<'_>,
        chance: &impl Chance,
    ) -> Result<String, Problem> {
        let secret = webhook::new_secret(chance);
        let sealed = at.config.keyring.seal(&self.id, &secret, chance)?;
        rotate(&mut self.webhook_secrets, sealed, overlap, at.now);
        Ok(secret)
    }

    /// Moves the webhook secrets to the newest encryption key.
    pub fn reseal(&mut self, keyring: &Keyring, chance: &impl Chance) -> Result<(), Problem> {
        for secret in &mut self.webhook_secrets {
            if let Some(plain) = keyring.open::<String>(&self.id, &secret.value) {
                secret.value = keyring.seal(&self.id, &plain, chance)?;
            }
        }
        Ok(())
    }
}
