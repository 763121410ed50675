//! A merchant's two secrets, and their rotation with an overlap.

use serde::{Deserialize, Serialize};
use shared::api::{Input, ROTATION_OVERLAP, RotateSecret};
use shared::time::{Millis, SECOND};
use url::Url;

use super::{ID_PREFIX, Merchant};
use crate::config::Keyring;
use crate::problem::Problem;
use crate::store::{Random, RuleContext, token};
use crate::webhook::{Endpoint, delivery};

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

/// Reads the body of a rotation: for how long the old secret still works.
pub fn overlap(body: &str) -> Result<Millis, Problem> {
    let mut input = Input::json(body)?;
    let seconds = input.read::<RotateSecret>().overlap;
    input.finish(Some(()))?;
    Ok(seconds.map_or(ROTATION_OVERLAP, |seconds| seconds * SECOND))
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

    pub fn rotate_key(&mut self, overlap: Millis, now: Millis, random: &impl Random) -> String {
        let key = format!("{}_{}", self.key_prefix(), random.token());
        rotate(&mut self.key_digests, token::digest(&key), overlap, now);
        key
    }

    pub fn webhook_secrets(&self, at: RuleContext<'_>) -> Vec<String> {
        let sealed = in_force(&self.webhook_secrets, at.now);
        sealed
            .filter_map(|sealed| at.config.keyring.open(&self.id, sealed))
            .collect()
    }

    pub fn webhook_endpoint(&self, at: RuleContext<'_>) -> Option<Endpoint> {
        Some(Endpoint {
            url: Url::parse(self.webhook_url.as_ref()?).ok()?,
            secrets: self.webhook_secrets(at),
            allow_private: at.config.allow_private_webhooks,
        })
    }

    pub fn rotate_webhook_secret(
        &mut self,
        overlap: Millis,
        at: RuleContext<'_>,
        random: &impl Random,
    ) -> Result<String, Problem> {
        let secret = delivery::new_secret(random.bytes());
        let sealed = at.config.keyring.seal(&self.id, &secret, random)?;
        rotate(&mut self.webhook_secrets, sealed, overlap, at.now);
        Ok(secret)
    }

    /// Moves the webhook secrets to the newest encryption key.
    pub fn reseal(&mut self, keyring: &Keyring, random: &impl Random) -> Result<(), Problem> {
        for secret in &mut self.webhook_secrets {
            if let Some(plain) = keyring.open::<String>(&self.id, &secret.value) {
                secret.value = keyring.seal(&self.id, &plain, random)?;
            }
        }
        Ok(())
    }
}
