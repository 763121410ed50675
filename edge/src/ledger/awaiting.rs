//! Which accounts somebody is waiting to see money on, so that Fio is read often only then.

use shared::Account;
use shared::payer::StatementReading;
use shared::time::{DAY, Millis};

use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Storage};

/// The key under which the connections that can read an account at any time are looked for.
pub(super) fn connection_key(account: &Account) -> String {
    format!("READS {}", account.as_str())
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Somebody has the code of this payment or refund before them. Tells how soon its money shows.
    pub(super) async fn await_transfer(
        &self,
        id: &str,
        account: &Account,
        until: Millis,
    ) -> Result<Option<StatementReading>, Problem> {
        let (now, storage) = (self.platform.now(), self.storage());
        self.transaction(|| {
            storage.execute("DELETE FROM awaited WHERE until < ?", &[now.into()])?;
            let values = [id.into(), account.as_str().into(), until.into()];
            storage.execute("REPLACE INTO awaited VALUES (?, ?, ?)", &values)
        })?;
        let sql = "SELECT id FROM records WHERE match_key = ?";
        let merchant_id = self.record().merchant_id.clone();
        // One connection that does not answer must not keep the others from reading.
        let mut told = Ok(());
        let live = storage.select(sql, &[(&connection_key(account)).into()])?;
        for connection in &live {
            told = told.and(self.platform.read_soon(&merchant_id, connection).await);
        }
        let reading = if live.is_empty() {
            let is_read = self.record().has_read(account, now - 2 * DAY);
            is_read.then_some(StatementReading::Daily)
        } else {
            Some(StatementReading::Live)
        };
        told.map(|()| reading)
    }

    /// A payment whose row has yet to come counts as unpaid.
    pub(super) fn is_awaited(&self, account: &Account) -> Result<bool, Problem> {
        let sql =
            "SELECT id FROM awaited LEFT JOIN records USING (id) WHERE account = ? AND until > ?
            AND coalesce(status, 'open') IN ('open', 'authorizing') LIMIT 1";
        let values = [account.as_str().into(), self.platform.now().into()];
        Ok(!self.storage().select(sql, &values)?.is_empty())
    }
}
