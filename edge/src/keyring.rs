//! Encryption at rest, under keys that can rotate.

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305, XNonce};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::problem::Problem;
use crate::token::Chance;

const NONCE_LENGTH: usize = 24;

/// A value as JSON under XChaCha20-Poly1305: the nonce, then the ciphertext, in URL-safe base64.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sealed(pub String);

/// The first key seals, and any of them opens.
#[derive(Clone)]
pub struct Keyring(Vec<[u8; 32]>);

impl Keyring {
    /// Reads comma-separated keys, newest first.
    pub fn parse(text: &str) -> Option<Self> {
        let read = |key: &str| {
            let key: [u8; 32] = BASE64_STANDARD.decode(key.trim()).ok()?.try_into().ok()?;
            is_varied(&key).then_some(key)
        };
        text.split(',').map(read).collect::<Option<_>>().map(Self)
    }

    /// `owner` is bound in, so that a value cannot be moved to another record.
    pub fn seal(
        &self,
        owner: &str,
        value: &impl Serialize,
        chance: &impl Chance,
    ) -> Result<Sealed, Problem> {
        let seal = || {
            let random = chance.bytes();
            let nonce = random.first_chunk::<NONCE_LENGTH>()?;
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

/// Whether a secret has enough different bytes to be random and not a placeholder.
pub fn is_varied(secret: &[u8]) -> bool {
    let mut distinct = secret.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    distinct.len() >= 10
}
