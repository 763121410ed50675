//! The ledger's credits in its storage. Each is under `credit/`, and every index key ends in its id.
//!
//! | Key | Order |
//! | --- | --- |
//! | `list/<status or all>/<serial, falling>/` | Newest first |
//! | `todo/<claims, begun reversals, reversals, the rest>/<serial, falling>/` | Pages run backwards, so oldest first |
//! | `due/<moment>/` | Webhooks and erasures, soonest first |
//! | `like/<digest of a key or a sender, and a sum>/` | What a reversal may take back |
//! | `undecided/<digest of an account and a sum>/` | Reversals that have found no credit |
//!
//! `twins/<identity>` holds the last pass that met such an entry, and how many it met.

use shared::Direction;
use shared::api::CreditStatus;
use shared::time::{Millis, earliest};

use super::credit::Credit;
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Storage, decode, encode, token};

pub(super) const TODO: &str = "todo/";
pub(super) const DUE: &str = "due/";
pub(super) const UNDECIDED: &str = "undecided/";
const INDEXED_PER_STEP: usize = 1000;

pub(super) fn list_prefix(status: Option<CreditStatus>) -> String {
    format!("list/{}/", status.map_or("all", CreditStatus::as_str))
}

pub(super) fn like_prefixes(credit: &Credit) -> impl Iterator<Item = String> {
    // A shared word of the message says too little where there is a symbol.
    let has_symbol = credit.variable_symbol.is_some();
    let keys = credit.keys.iter().take(if has_symbol { 1 } else { 2 });
    let sender = credit.sender().map(|sender| sender.as_str().to_owned());
    let evidence = sender.into_iter().chain(keys.cloned());
    evidence.map(|key| format!("like/{}/", with_sum(&key, credit)))
}

pub(super) fn undecided_prefix(credit: &Credit) -> String {
    format!(
        "{UNDECIDED}{}/",
        with_sum(credit.funds.account.as_str(), credit)
    )
}

fn with_sum(key: &str, credit: &Credit) -> String {
    let money = &credit.funds.money;
    token::derived(&[key, &format!("{} {}", money.amount, money.currency.0)])
}

fn index_keys(credit: &Credit, due_at: Option<Millis>) -> Vec<String> {
    let falling = u64::MAX - credit.serial;
    let mut prefixes = [None, Some(credit.status)]
        .map(|status| format!("{}{falling}/", list_prefix(status)))
        .to_vec();
    let rank = match credit.status {
        _ if credit.claim.is_some() || credit.is_being_unassigned => Some("0"),
        CreditStatus::Pending if credit.reverses.is_some() => Some("0r"),
        CreditStatus::Pending if credit.is_reversal => Some("1"),
        CreditStatus::Pending => Some("2"),
        _ => None,
    };
    prefixes.extend(rank.map(|rank| format!("{TODO}{rank}/{falling}/")));
    prefixes.extend(due_at.map(|moment| format!("{DUE}{moment:015}/")));
    if credit.direction == Direction::Credit
        && !credit.is_reversal
        && credit.status != CreditStatus::Reversed
    {
        prefixes.extend(like_prefixes(credit));
    }
    if credit.takes_money_back() && credit.status == CreditStatus::Unmatched {
        prefixes.push(undecided_prefix(credit));
    }
    prefixes
        .into_iter()
        .map(|prefix| prefix + credit.id())
        .collect()
}

pub(super) fn moment_in(due_key: &str) -> Option<Millis> {
    due_key.strip_prefix(DUE)?.split('/').next()?.parse().ok()
}

/// A credit with the due time that it is indexed under, which the settings may since have moved.
type StoredCredit = (Credit, Option<Millis>);

impl<P: Platform> RecordHandle<P, Ledger> {
    fn stored_credit(&self, id: &str) -> Result<Option<StoredCredit>, Problem> {
        let stored = self.storage().get(&format!("credit/{id}"))?;
        stored
            .map(|stored| decode(Credit::FORMAT, &stored))
            .transpose()
    }

    pub(super) fn find_credit(&self, id: &str) -> Result<Option<Credit>, Problem> {
        Ok(self.stored_credit(id)?.map(|(credit, _)| credit))
    }

    pub(super) fn credit(&self, id: &str) -> Result<Credit, Problem> {
        self.find_credit(id)?
            .ok_or_else(|| Problem::not_found("credit"))
    }

    /// The credits that index keys point at.
    pub(super) fn credits_at(&self, keys: &[String]) -> Result<Vec<Credit>, Problem> {
        keys.iter()
            .map(|key| self.credit(key.rsplit('/').next().unwrap_or_default()))
            .collect()
    }

    /// The first credits under a prefix of an index.
    pub(super) fn credits_under(&self, prefix: &str, limit: usize) -> Result<Vec<Credit>, Problem> {
        self.credits_at(&self.storage().keys(prefix, None, limit)?)
    }

    /// Stores a credit in place of the one whose index keys are `stale`.
    pub(super) fn store_credit(&self, credit: &Credit, stale: &[String]) -> Result<(), Problem> {
        let due_at = earliest([
            credit.outbox.events_due_at(),
            credit.erasure_at(self.platform.config()),
        ]);
        let fresh = index_keys(credit, due_at);
        self.storage().put(
            &format!("credit/{}", credit.id()),
            Some(&encode(Credit::FORMAT, &(credit, due_at))?),
        )?;
        for key in stale.iter().filter(|key| !fresh.contains(key)) {
            self.storage().put(key, None)?;
        }
        fresh
            .iter()
            .filter(|key| !stale.contains(key))
            .try_for_each(|key| self.storage().put(key, Some("")))
    }

    /// Changes the stored credit, never a copy from before an `await`. [`Self::commit`] must follow
    /// before the next one.
    pub(super) fn change<T>(
        &self,
        id: &str,
        change: impl FnOnce(&mut Credit) -> T,
    ) -> Result<T, Problem> {
        let (mut credit, due_at) = self
            .stored_credit(id)?
            .ok_or_else(|| Problem::not_found("credit"))?;
        let stale = index_keys(&credit, due_at);
        let outcome = change(&mut credit);
        self.store_credit(&credit, &stale)?;
        Ok(outcome)
    }

    /// Adds some credits of format 1 to the indexes that it lacked, and tells whether more may wait.
    pub(super) fn index_older_credits(&self) -> Result<bool, Problem> {
        let Some(after) = self.record().indexed_to.clone() else {
            return Ok(false);
        };
        let after = Some(after.as_str()).filter(|key| !key.is_empty());
        let mut keys = self.storage().keys("credit/", after, INDEXED_PER_STEP)?;
        for credit in self.credits_at(&keys)? {
            for key in index_keys(&credit, None) {
                if self.storage().get(&key)?.is_none() {
                    self.storage().put(&key, Some(""))?;
                }
            }
        }
        let has_more = keys.len() == INDEXED_PER_STEP;
        self.commit(|ledger| ledger.indexed_to = keys.pop().filter(|_| has_more))?;
        Ok(has_more)
    }

    /// Changes the record, and sets the alarm for what is stored beside it too.
    pub(super) fn commit(&self, change: impl FnOnce(&mut Ledger)) -> Result<(), Problem> {
        let due_at = self
            .storage()
            .keys(DUE, None, 1)?
            .first()
            .and_then(|key| moment_in(key));
        self.update(|ledger, _| {
            ledger.credits_due_at = due_at;
            change(ledger);
        })
    }

    /// Counts an entry among the identical ones in this pass, from 0.
    pub(super) fn count_identical(&self, identity: &str, pass: u64) -> Result<u64, Problem> {
        let (key, mark) = (format!("twins/{identity}"), format!("{pass} "));
        let stored = self.storage().get(&key)?;
        let met = stored
            .and_then(|stored| stored.strip_prefix(&mark)?.parse::<u64>().ok())
            .unwrap_or(0);
        self.storage()
            .put(&key, Some(&format!("{mark}{}", met + 1)))?;
        Ok(met)
    }
}
