//! The table of merchants, which is the same in D1 and on the server. Every value is a bound parameter.

use shared::Account;

use super::{Context, Runtime};
use crate::merchant::{Merchant, MerchantTable};
use crate::problem::Problem;
use crate::store::decode;

impl<R: Runtime> MerchantTable for Context<R> {
    async fn select_merchant(&self, id: &str) -> Result<Option<String>, Problem> {
        let sql = "SELECT record FROM merchants WHERE id = ?";
        Ok(self.runtime.read_merchants(sql, &[id]).await?.pop())
    }

    async fn select_merchants(&self) -> Result<Vec<String>, Problem> {
        let sql = "SELECT record FROM merchants ORDER BY rowid";
        self.runtime.read_merchants(sql, &[]).await
    }

    async fn insert_merchant(&self, id: &str, record: &str) -> Result<(), Problem> {
        self.runtime.check_jurisdiction().await?;
        let sql = "INSERT OR IGNORE INTO merchants (id, record) VALUES (?, ?)";
        self.runtime.write_merchants(sql, &[id, record]).await?;
        Ok(())
    }

    async fn update_merchant(&self, id: &str, old: &str, new: &str) -> Result<bool, Problem> {
        let sql = "UPDATE merchants SET record = ?1 WHERE id = ?2 AND record IN (?1, ?3) RETURNING record";
        let changed = self.runtime.write_merchants(sql, &[new, id, old]).await?;
        Ok(!changed.is_empty())
    }
}

impl<R: Runtime> Context<R> {
    pub(super) async fn merchants_of(&self, account: &Account) -> Result<Vec<Merchant>, Problem> {
        let sql = "SELECT record FROM merchants WHERE instr(record, ?)";
        let stored = self
            .runtime
            .read_merchants(sql, &[account.as_str()])
            .await?;
        let merchants = stored.iter().map(|it| decode(Merchant::FORMAT, it));
        let mut merchants: Vec<Merchant> = merchants.collect::<Result<_, _>>()?;
        merchants.retain(|merchant| merchant.has_ever_held(account));
        Ok(merchants)
    }
}
