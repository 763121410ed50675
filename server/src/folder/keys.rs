//! The keys that the server makes for itself when the environment gives none.

use anyhow::{Context as _, Result};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use edge::store::token;
use serde::{Deserialize, Serialize};

use super::Folder;

pub(super) const FILE: &str = "keys.json";

#[derive(Serialize, Deserialize)]
pub struct Keys {
    format: u32,
    #[serde(rename = "admin_key")]
    pub admin: String,
    #[serde(rename = "encryption_keys")]
    pub encryption: String,
}

impl Folder {
    pub fn keys(&self) -> Result<Option<Keys>> {
        let parse = |text: String| {
            // serde's own message may quote a key.
            let keys = serde_json::from_str(&text).ok();
            keys.with_context(|| format!("{} is damaged.", self.path.join(FILE).display()))
        };
        self.read(FILE)?.map(parse).transpose()
    }

    pub fn make_keys(&self) -> Result<Keys> {
        let mut random = [[0; 32]; 3];
        getrandom::fill(random.as_flattened_mut())?;
        let keys = Keys {
            format: 1,
            admin: token::from_bytes(random[0]) + &token::from_bytes(random[1]),
            encryption: BASE64_STANDARD.encode(random[2]),
        };
        self.write(FILE, &(serde_json::to_string_pretty(&keys)? + "\n"))?;
        Ok(keys)
    }
}
