//! The secrets that sign a merchant's webhooks, and their rotation with an overlap.

use shared::time::Millis;
use url::Url;

use super::rotation::{MOST_IN_FORCE, is_in_force, shorten};
use super::{Merchant, WebhookSecret};
use crate::config::Keyring;
use crate::problem::Problem;
use crate::store::{Random, RuleContext};
use crate::webhook::{Endpoint, delivery};

impl Merchant {
    pub fn webhook_secrets(&self, at: RuleContext<'_>) -> Vec<String> {
        let secrets = self.webhook_secrets.iter();
        secrets
            .filter(|secret| is_in_force(secret.until, at.now))
            .filter_map(|secret| at.config.keyring.open(&self.id, &secret.value))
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
        let value = at.config.keyring.seal(&self.id, &secret, random)?;
        let secrets = &mut self.webhook_secrets;
        secrets.retain_mut(|secret| shorten(&mut secret.until, overlap, at.now));
        secrets.insert(0, WebhookSecret { value, until: None });
        // Each secret in force adds a signature to every webhook.
        secrets.truncate(MOST_IN_FORCE);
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
