//! A shop that the operator serves.

mod keys;
mod request;
mod rotation;
mod table;
mod webhook_secrets;

use serde::{Deserialize, Serialize};
use shared::api::{
    self, Access, ErrorCode, Input, Jurisdiction, Matching, MerchantAccount, Provider,
};
use shared::time::{Millis, Timestamp};
use shared::{Account, Currency};

pub use self::keys::{Credential, SESSION_LIFETIME};
pub use self::rotation::overlap;
pub use self::table::MerchantTable;
use crate::config::{Config, misconfigured};
use crate::problem::Problem;
use crate::store::{Random, RuleContext, Sealed, token};

pub const ID_PREFIX: &str = "mer_";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Merchant {
    pub id: String,
    pub name: String,
    pub accounts: Vec<MerchantAccount>,
    /// Accounts that the operator has replaced. Payments made before that still name them.
    #[serde(default)]
    pub former_accounts: Vec<FormerAccount>,
    /// Pages that may show the payment form.
    pub allowed_origins: Vec<String>,
    pub webhook_url: Option<String>,
    #[serde(default)]
    pub matching: Matching,
    pub disabled: bool,
    pub created_at: Millis,
    /// Rises with each write, so that of two copies the later is known. 0 in an earlier release's.
    #[serde(default)]
    pub changed_at: Millis,
    /// Where its records are.
    #[serde(default)]
    jurisdiction: Option<Jurisdiction>,
    /// Makes the ids that follow from idempotency keys unguessable. It never changes.
    id_seed: String,
    #[serde(rename = "key_digests")]
    keys: Vec<Key>,
    webhook_secrets: Vec<WebhookSecret>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FormerAccount {
    pub account: Account,
    pub replaced_at: Millis,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Key {
    #[serde(rename = "value")]
    digest: String,
    until: Option<Millis>,
    /// Absent where the operator has issued it.
    name: Option<String>,
    pub access: Access,
    last4: Option<String>,
    created_at: Option<Millis>,
    /// Oldest first.
    sessions: Vec<Session>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Session {
    digest: String,
    until: Millis,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct WebhookSecret {
    value: Sealed,
    until: Option<Millis>,
}

impl Merchant {
    pub const FORMAT: u32 = 4;

    /// The reply is the only place where the two secrets ever show.
    pub fn create(
        body: &str,
        at: RuleContext<'_>,
        random: &impl Random,
    ) -> Result<(Self, api::Merchant), Problem> {
        let mut merchant = Self {
            id: format!("{ID_PREFIX}{}", random.token()),
            name: String::new(),
            accounts: Vec::new(),
            former_accounts: Vec::new(),
            allowed_origins: Vec::new(),
            webhook_url: None,
            matching: Matching::default(),
            disabled: false,
            created_at: at.now,
            changed_at: at.now,
            jurisdiction: at.config.jurisdiction,
            id_seed: random.token(),
            keys: Vec::new(),
            webhook_secrets: Vec::new(),
        };
        merchant.change(Input::json(body)?, at)?;
        let resource = api::Merchant {
            secret_key: Some(merchant.rotate_key(0, at.now, random)),
            webhook_secret: Some(merchant.rotate_webhook_secret(0, at, random)?),
            ..merchant.resource()
        };
        Ok((merchant, resource))
    }

    /// The default account for a currency: the first with it, or else the first with none.
    pub fn account_for(&self, currency: Currency) -> Option<&MerchantAccount> {
        let with = |code| self.accounts.iter().find(|each| each.currency == code);
        with(Some(currency)).or_else(|| with(None))
    }

    pub fn holds(&self, account: &Account) -> bool {
        self.accounts.iter().any(|own| own.account == *account)
    }

    pub fn has_ever_held(&self, account: &Account) -> bool {
        self.holds(account) || self.replaced_at(account).is_some()
    }

    pub fn replaced_at(&self, account: &Account) -> Option<Millis> {
        let former = self
            .former_accounts
            .iter()
            .find(|it| it.account == *account);
        former.map(|it| it.replaced_at)
    }

    /// The id of what a request makes. The same idempotency key leads to the same Durable Object,
    /// which is then the only one to decide whether the request is new.
    pub fn new_id(
        &self,
        prefix: &str,
        idempotency_key: Option<&str>,
        random: &impl Random,
    ) -> String {
        let derive = |key| token::derived(&[&self.id_seed, prefix, key]);
        prefix.to_owned() + &idempotency_key.map_or_else(|| random.token(), derive)
    }

    pub fn check_jurisdiction(&self, config: &Config) -> Result<(), Problem> {
        if self.jurisdiction != config.jurisdiction {
            let own = self.jurisdiction.map_or("empty", Jurisdiction::as_str);
            return Err(misconfigured(&[format!(
                "JURISDICTION must stay {own}, as it was when the first merchant was added. Records cannot move."
            )]));
        }
        Ok(())
    }

    pub fn ensure_enabled(&self) -> Result<(), Problem> {
        if self.disabled {
            let detail = "The operator has disabled this merchant.";
            return Err(Problem::new(ErrorCode::MerchantDisabled, detail));
        }
        Ok(())
    }

    pub fn resource(&self) -> api::Merchant {
        api::Merchant {
            id: self.id.clone(),
            name: self.name.clone(),
            accounts: self.accounts.clone(),
            allowed_origins: self.allowed_origins.clone(),
            webhook_url: self.webhook_url.clone(),
            matching: self.matching.clone(),
            disabled: self.disabled,
            created_at: Timestamp(self.created_at),
            secret_key: None,
            webhook_secret: None,
        }
    }

    /// What the holder of `key` is shown.
    pub fn settings(&self, key: &Key, config: &Config) -> api::AccountSettings {
        let citfin = config.has_bank().then_some(Provider::Citfin);
        api::AccountSettings {
            id: self.id.clone(),
            name: self.name.clone(),
            accounts: self.accounts.clone(),
            allowed_origins: self.allowed_origins.clone(),
            webhook_url: self.webhook_url.clone(),
            matching: self.matching.clone(),
            created_at: Timestamp(self.created_at),
            providers: citfin.into_iter().chain([Provider::Fio]).collect(),
            key: key.resource(),
            webhook_secret: None,
        }
    }
}
