//! The table of merchants.

use shared::api::ErrorCode;

use super::Merchant;
use crate::problem::Problem;
use crate::store::{Environment, decode, encode};

/// The runtime supplies the first four methods, which move stored records as text.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait MerchantTable: Environment + Sized {
    async fn select_merchant(&self, id: &str) -> Result<Option<String>, Problem>;
    /// Oldest first.
    async fn select_merchants(&self) -> Result<Vec<String>, Problem>;
    async fn insert_merchant(&self, id: &str, record: &str) -> Result<(), Problem>;
    /// Writes only if the stored record is still `old`, and tells whether it was.
    async fn update_merchant(&self, id: &str, old: &str, new: &str) -> Result<bool, Problem>;

    async fn find_merchant(&self, id: &str) -> Result<Option<Merchant>, Problem> {
        let stored = self.select_merchant(id).await?;
        stored.map(|it| decode(Merchant::FORMAT, &it)).transpose()
    }

    async fn all_merchants(&self) -> Result<Vec<Merchant>, Problem> {
        let stored = self.select_merchants().await?;
        stored
            .iter()
            .map(|it| decode(Merchant::FORMAT, it))
            .collect()
    }

    /// The merchant of a stored record. Merchants are never deleted.
    async fn merchant(&self, id: &str) -> Result<Merchant, Problem> {
        let found = self.find_merchant(id).await?;
        found.ok_or_else(|| Problem::internal(format!("the merchant {id} is missing from D1")))
    }

    /// Writes only over the record that was read, so that two changes at once lose neither.
    async fn change_merchant<T>(
        &self,
        id: &str,
        change: &dyn Fn(&mut Merchant) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        for _ in 0..5 {
            let old = self.select_merchant(id).await?;
            let old = old.ok_or_else(|| Problem::not_found("merchant"))?;
            let mut merchant: Merchant = decode(Merchant::FORMAT, &old)?;
            let outcome = change(&mut merchant)?;
            merchant.changed_at = self.now().max(merchant.changed_at + 1);
            merchant.reseal(&self.config().keyring, self)?;
            let new = encode(Merchant::FORMAT, &merchant)?;
            if self.update_merchant(id, &old, &new).await? {
                return Ok(outcome);
            }
        }
        let detail = "Another request is changing this merchant. Try again.";
        Err(Problem::new(ErrorCode::Conflict, detail))
    }
}
