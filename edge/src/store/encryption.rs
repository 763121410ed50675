//! Encryption at rest, under keys that can rotate.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305, XNonce};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Random;
use crate::config::Keyring;
use crate::problem::Problem;

const NONCE_LENGTH: usize = 24;

/// A value as JSON under XChaCha20-Poly1305: the nonce, then the ciphertext, in URL-safe base64.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sealed(pub String);

impl Keyring {
    /// `owner` is bound in, so that a value cannot be moved to another record.
    pub fn seal(
        &self,
        owner: &str,
        value: &impl Serialize,
        random: &impl Random,
    ) -> Result<Sealed, Problem> {
        let seal = || {
            let bytes = random.bytes();
            let nonce = bytes.first_chunk::<NONCE_LENGTH>()?;
            let payload = Payload {
                msg: &serde_json::to_vec(value).ok()?,
                aad: owner.as_bytes(),
            };
            let cipher = XChaCha20Poly1305::new(self.0.first()?.into());
            let ciphertext = cipher.encrypt(&XNonce::from(*nonce), payload).ok()?;
            Some(BASE64_URL_SAFE_NO_PAD.encode([nonce.as_slice(), &ciphertext].concat()))
        };
        seal()
            .map(Sealed)
            .ok_or_else(|| Problem::internal("sealing failed"))
    }

    pub fn open<T: DeserializeOwned>(&self, owner: &str, sealed: &Sealed) -> Option<T> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(&sealed.0).ok()?;
        let (nonce, msg) = bytes.split_first_chunk::<NONCE_LENGTH>()?;
        let plain = self.0.iter().find_map(|key| {
            let aad = owner.as_bytes();
            let cipher = XChaCha20Poly1305::new(key.into());
            cipher
                .decrypt(&XNonce::from(*nonce), Payload { msg, aad })
                .ok()
        })?;
        serde_json::from_slice(&plain).ok()
    }
}
