//! What the routes need of the runtime.

use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::bank::BankAccess;
use crate::merchant::MerchantTable;
use crate::problem::Problem;
use crate::store::Entity;
use crate::webhook::WebhookClient;

/// A rate limiter. On Cloudflare, its entry in wrangler.toml sets the limit.
#[derive(Clone, Copy)]
pub struct Limiter {
    pub binding: &'static str,
    pub limit: u32,
    /// In seconds.
    pub period: u64,
}

impl Limiter {
    /// For each secret key, console session and payment link.
    pub const KEY: Self = Self {
        binding: "KEY_LIMITER",
        limit: 1200,
        period: 10,
    };
    /// For the payer's routes of each payment or connection, and for a merchant's test events.
    pub const PAYER: Self = Self {
        binding: "PAYER_LIMITER",
        limit: 180,
        period: 60,
    };
    pub const ALL: [Self; 2] = [Self::KEY, Self::PAYER];
}

#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Services: BankAccess + MerchantTable + WebhookClient {
    /// Sends a command to the object of `id`.
    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem>;

    /// Joins this request's WebSocket to a payment. The reply must then have the status 101.
    async fn open_socket(&self, id: &str) -> Result<(), Problem>;

    /// A number that has never been given before, to any merchant.
    async fn next_serial(&self) -> Result<u64, Problem>;

    /// Counts a request under `key`, and tells whether it is one too many.
    async fn is_over_limit(&self, limiter: Limiter, key: &str) -> Result<bool, Problem>;

    /// Fails if a binding is missing, or the database does not work.
    async fn check_health(&self) -> Result<(), Problem>;

    async fn sleep(&self, duration: Duration);
}
