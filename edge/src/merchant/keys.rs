//! A merchant's secret keys, and the console's sessions that each has opened. Only digests are stored.

use shared::Cause;
use shared::api::{self, Access, CreateKey, ErrorCode, Input};
use shared::time::{HOUR, Millis, Timestamp};

use super::rotation::{MOST_IN_FORCE, is_in_force, shorten};
use super::{ID_PREFIX, Key, Merchant, Session};
use crate::problem::Problem;
use crate::store::{Random, token};

pub const SESSION_LIFETIME: Millis = 12 * HOUR;
const MOST_KEYS: usize = 50;
/// For each key. One more ends the oldest.
const MOST_SESSIONS: usize = 20;

/// What a caller shows. Each is a prefix, the merchant's token, `_`, and a secret token.
#[derive(Clone)]
pub enum Credential {
    Key(String),
    Session(String),
}

const KEY_PREFIX: &str = "sk_";
const SESSION_PREFIX: &str = "ses_";

impl Credential {
    const fn parts(&self) -> (&'static str, &String) {
        match self {
            Self::Key(secret) => (KEY_PREFIX, secret),
            Self::Session(secret) => (SESSION_PREFIX, secret),
        }
    }

    pub fn digest(&self) -> String {
        token::digest(self.parts().1)
    }

    /// The merchant that it claims to belong to.
    pub fn merchant_id(&self) -> Option<String> {
        let (prefix, secret) = self.parts();
        let (claimed, _) = secret.rsplit_once('_')?;
        token::is_id(claimed, prefix).then(|| claimed.replacen(prefix, ID_PREFIX, 1))
    }
}

impl Key {
    pub fn id(&self) -> String {
        format!("key_{}", token::derived(&[&self.digest]))
    }

    pub fn resource(&self) -> api::Key {
        api::Key {
            id: self.id(),
            name: self.name.clone(),
            access: self.access,
            last4: self.last4.clone(),
            created_at: self.created_at.map(Timestamp),
            expires_at: self.until.map(Timestamp),
            secret_key: None,
        }
    }
}

impl Merchant {
    /// Newest first.
    pub fn keys(&self, now: Millis) -> impl Iterator<Item = &Key> {
        self.keys
            .iter()
            .filter(move |it| is_in_force(it.until, now))
    }

    /// The key itself, or the one that opened the session.
    pub fn key_of(&self, credential: &Credential, now: Millis) -> Option<&Key> {
        let digest = credential.digest();
        let is_live = |session: &Session| session.digest == digest && now < session.until;
        self.keys(now).find(|key| match credential {
            Credential::Key(_) => key.digest == digest,
            Credential::Session(_) => key.sessions.iter().any(is_live),
        })
    }

    /// The operator's way to take back control: every other key runs out, whoever made it.
    pub fn rotate_key(&mut self, overlap: Millis, now: Millis, random: &impl Random) -> String {
        let mut issued = 1;
        self.keys.retain_mut(|key| {
            let is_kept = shorten(&mut key.until, overlap, now);
            issued += usize::from(is_kept && key.name.is_none());
            is_kept && (key.name.is_some() || issued <= MOST_IN_FORCE)
        });
        let (key, secret) = self.new_key(now, random);
        self.keys.insert(0, key);
        secret
    }

    /// A key that `maker` makes ends no later than `maker` does, or a rotation would not end it.
    pub fn create_key(
        &mut self,
        mut input: Input,
        maker: &Key,
        now: Millis,
        random: &impl Random,
    ) -> Result<api::Key, Problem> {
        let request: CreateKey = input.read();
        let name = request.name.map(|name| name.trim().to_owned());
        let name = input.require("name", name.filter(|name| !name.is_empty()));
        let access = input.parse("access", request.access, |name| {
            Access::from_name(name).ok_or(Cause::NotOneOf(Access::NAMES))
        });
        let access = input.finish(access)?;
        self.keys.retain(|key| is_in_force(key.until, now));
        if self.keys.len() >= MOST_KEYS {
            let detail = format!("A merchant can have {MOST_KEYS} keys. Delete one first.");
            return Err(Problem::new(ErrorCode::TooManyKeys, detail));
        }
        let (mut key, secret) = self.new_key(now, random);
        (key.name, key.access, key.until) = (name, access, maker.until);
        let shown = api::Key {
            secret_key: Some(secret),
            ..key.resource()
        };
        self.keys.insert(0, key);
        Ok(shown)
    }

    pub fn delete_key(&mut self, id: &str, now: Millis) -> Result<api::Key, Problem> {
        let deleted = self.keys(now).find(|key| key.id() == id);
        let deleted = deleted.ok_or_else(|| Problem::not_found("key"))?.resource();
        let is_lasting = |key: &Key| key.access == Access::Full && key.until.is_none();
        if !self
            .keys
            .iter()
            .any(|key| is_lasting(key) && key.id() != id)
        {
            let detail = "This is the last full key that does not expire. Make another first.";
            return Err(Problem::new(ErrorCode::LastFullKey, detail));
        }
        self.keys.retain(|key| key.id() != id);
        Ok(deleted)
    }

    /// Gives the session's secret.
    pub fn open_session(&mut self, key_id: &str, now: Millis, random: &impl Random) -> String {
        let secret = self.new_secret(SESSION_PREFIX, random);
        for key in &mut self.keys {
            key.sessions.retain(|session| now < session.until);
            if key.id() == key_id {
                let surplus = (key.sessions.len() + 1).saturating_sub(MOST_SESSIONS);
                key.sessions.drain(..surplus);
                key.sessions.push(Session {
                    digest: token::digest(&secret),
                    until: now + SESSION_LIFETIME,
                });
            }
        }
        secret
    }

    pub fn close_session(&mut self, credential: &Credential) {
        let digest = credential.digest();
        for key in &mut self.keys {
            key.sessions.retain(|session| session.digest != digest);
        }
    }

    fn new_key(&self, now: Millis, random: &impl Random) -> (Key, String) {
        let secret = self.new_secret(KEY_PREFIX, random);
        let key = Key {
            digest: token::digest(&secret),
            last4: secret.get(secret.len() - 4..).map(str::to_owned),
            created_at: Some(now),
            ..Key::default()
        };
        (key, secret)
    }

    fn new_secret(&self, prefix: &str, random: &impl Random) -> String {
        format!(
            "{}_{}",
            self.id.replacen(ID_PREFIX, prefix, 1),
            random.token()
        )
    }
}
