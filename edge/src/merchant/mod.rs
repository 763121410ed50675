//! A shop that the operator serves.

mod keys;
mod request;

use serde::{Deserialize, Serialize};
use shared::Currency;

use self::keys::{Expiring, KEY_PREFIX};
pub use self::keys::{id_in_key, overlap};
use crate::desk::Moment;
use crate::input::Input;
use crate::keyring::Sealed;
use crate::problem::Problem;
use crate::time::{Millis, rfc3339};
use crate::token::{self, Chance};

pub const ID_PREFIX: &str = "mer_";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Merchant {
    pub id: String,
    pub name: String,
    pub accounts: Vec<MerchantAccount>,
    /// Pages that may show the payment form.
    pub allowed_origins: Vec<String>,
    pub webhook_url: Option<String>,
    pub disabled: bool,
    pub created_at: Millis,
    /// Makes the ids that follow from idempotency keys unguessable. It never changes.
    id_seed: String,
    key_digests: Vec<Expiring<String>>,
    webhook_secrets: Vec<Expiring<Sealed>>,
}

/// Where a merchant is paid.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct MerchantAccount {
    /// Null for the account that takes every other currency.
    pub currency: Option<String>,
    /// An IBAN, where the account has one.
    pub account: String,
    pub bic: Option<String>,
}

impl Merchant {
    pub const FORMAT: u32 = 1;

    /// The reply is the only place where the two secrets ever show.
    pub fn create(
        body: &str,
        at: Moment<'_>,
        chance: &impl Chance,
    ) -> Result<(Self, MerchantResource), Problem> {
        let mut merchant = Self {
            id: format!("{ID_PREFIX}{}", chance.token()),
            name: String::new(),
            accounts: Vec::new(),
            allowed_origins: Vec::new(),
            webhook_url: None,
            disabled: false,
            created_at: at.now,
            id_seed: chance.token(),
            key_digests: Vec::new(),
            webhook_secrets: Vec::new(),
        };
        merchant.change(Input::json(body)?, at.config)?;
        let resource = MerchantResource {
            secret_key: Some(merchant.rotate_key(0, at.now, chance)),
            webhook_secret: Some(merchant.rotate_webhook_secret(0, at, chance)?),
            ..merchant.resource()
        };
        Ok((merchant, resource))
    }

    /// The account for a currency: its own, or else the one for all others.
    pub fn account_for(&self, currency: Currency) -> Option<&MerchantAccount> {
        let with = |code| {
            self.accounts
                .iter()
                .find(move |each| each.currency.as_deref() == code)
        };
        with(Some(currency.as_str())).or_else(|| with(None))
    }

    pub fn holds(&self, account: &str) -> bool {
        self.accounts.iter().any(|own| own.account == account)
    }

    /// The id of what a request makes. The same idempotency key leads to the same Durable Object,
    /// which is then the only one to decide whether the request is new.
    pub fn new_id(
        &self,
        prefix: &str,
        idempotency_key: Option<&str>,
        chance: &impl Chance,
    ) -> String {
        let derive = |key| token::derived(&[&self.id_seed, prefix, key]);
        format!(
            "{prefix}{}",
            idempotency_key.map_or_else(|| chance.token(), derive)
        )
    }

    pub fn ensure_enabled(&self) -> Result<(), Problem> {
        if self.disabled {
            return Err(Problem::new(
                403,
                "merchant_disabled",
                "The operator has disabled this merchant.",
            ));
        }
        Ok(())
    }

    pub fn resource(&self) -> MerchantResource {
        MerchantResource {
            id: self.id.clone(),
            name: self.name.clone(),
            accounts: self.accounts.clone(),
            allowed_origins: self.allowed_origins.clone(),
            webhook_url: self.webhook_url.clone(),
            disabled: self.disabled,
            created_at: rfc3339(self.created_at),
            secret_key: None,
            webhook_secret: None,
        }
    }

    fn key_prefix(&self) -> String {
        self.id.replacen(ID_PREFIX, KEY_PREFIX, 1)
    }
}

/// A merchant as the admin API shows it.
#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Merchant")
)]
pub struct MerchantResource {
    pub id: String,
    pub name: String,
    pub accounts: Vec<MerchantAccount>,
    pub allowed_origins: Vec<String>,
    pub webhook_url: Option<String>,
    pub disabled: bool,
    pub created_at: String,
    /// Only when it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secret_key: Option<String>,
    /// Only when it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webhook_secret: Option<String>,
}
