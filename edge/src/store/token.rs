//! Unguessable names, and the digests under which secrets are stored.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};

/// Characters in a token: 5 bits each, 130 in all.
pub const LENGTH: usize = 26;
const REFERENCE_LENGTH: usize = 8;
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

/// A source of secure random bytes.
pub trait Random {
    fn bytes(&self) -> [u8; 32];

    fn token(&self) -> String {
        from_bytes(self.bytes())
    }
}

pub fn from_bytes(bytes: [u8; 32]) -> String {
    let letters = bytes
        .iter()
        .filter_map(|byte| ALPHABET.get(usize::from(byte % 32)));
    letters.take(LENGTH).copied().map(char::from).collect()
}

/// The same token for the same parts. It is unguessable if one of the parts is.
pub fn derived(parts: &[&str]) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update(Sha256::digest(part));
    }
    from_bytes(hasher.finalize().into())
}

/// Whether `id` is `prefix` and a token.
pub fn is_id(id: &str, prefix: &str) -> bool {
    let token = id.strip_prefix(prefix).unwrap_or_default();
    token.len() == LENGTH && token.bytes().all(|byte| ALPHABET.contains(&byte))
}

/// Enough of an id for the operator to find its record, and 90 bits too little to open its page.
pub fn reference(id: &str) -> &str {
    let end = id.find('_').map_or(0, |at| at + 1) + REFERENCE_LENGTH;
    id.get(..end).unwrap_or(id)
}

/// Our secrets are long and random, so a fast hash is enough. Comparing digests also tells a
/// stopwatch nothing about the secret.
pub fn digest(secret: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(secret))
}
