//! What the operator is told of a ledger, and how a reference from the log finds its record.

use serde_json::value::RawValue;
use shared::api::{Faults, MOST_COUNTED, Page};
use shared::date;
use shared::time::{DAY, MINUTE, Millis, rfc3339};

use super::public_url::resource_under_origin;
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, SqlValue, Storage, to_json, token};

/// An order that is to be deleted is so within seconds, unless the bank fails.
const LONGEST_CLOSING: Millis = 15 * MINUTE;
/// Easter and Christmas each close the banks for up to five days.
const LONGEST_EXECUTION: Millis = 5 * DAY;
const MOST_NAMED: usize = 5;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// `disagreeing` are the ids that the audit gives.
    pub(super) fn faults(&self, disagreeing: &[String]) -> Result<Faults, Problem> {
        let now = self.platform.now();
        let sql = "SELECT id FROM records INDEXED BY records_by_status CROSS JOIN resources USING (id)
            WHERE collection IN ('payments', 'refunds') AND status IN ('authorizing', 'authorized') AND flag IS NULL
            AND iif(status = 'authorized', json ->> 'execution_date' < ?2 AND json ->> 'updated_at' < ?2,
                json ->> 'expires_at' < ?1 OR (json ->> 'cancel_requested' AND json ->> 'updated_at' < ?1))
            LIMIT ?3";
        let (closing, day) = (
            rfc3339(now - LONGEST_CLOSING),
            date::iso(date::in_prague(now - LONGEST_EXECUTION)),
        );
        let stuck = self.storage().select(
            sql,
            &[(&closing).into(), (&day).into(), MOST_COUNTED.into()],
        )?;
        let attention = self.attention()?;
        let unknown = MOST_COUNTED.min(attention.unknown_payments + attention.unknown_refunds);
        let sql = "SELECT id FROM records INDEXED BY records_by_flag
            WHERE collection IN ('payments', 'refunds') AND flag = 'outcome_unknown' ORDER BY flagged_at DESC LIMIT ?";
        let unknown_ids = self.storage().select(sql, &[unknown.into()])?;
        let named = disagreeing.iter().chain(&stuck).chain(&unknown_ids);
        let named = named.take(MOST_NAMED);
        let sql = "SELECT json_quote(count(*)) FROM (SELECT 1 FROM requests LIMIT ?)";
        Ok(Faults {
            stuck: stuck.len().try_into().unwrap_or(MOST_COUNTED),
            unknown,
            disagreeing: disagreeing.len().try_into().unwrap_or(MOST_COUNTED),
            failing_events: attention.failing_events,
            stopped_connections: attention.stopped_connections,
            unreconciled_accounts: 0,
            records: named.map(|id| token::reference(id).to_owned()).collect(),
            queued: self
                .storage()
                .select_json(sql, &[MOST_COUNTED.into()])?
                .pop()
                .unwrap_or(0),
        })
    }

    /// The records and credits whose id starts so.
    pub(super) fn find(&self, reference: &str) -> Result<Page<Box<RawValue>>, Problem> {
        // `~` comes after every character of an id.
        let clauses = "WHERE id >= ?2 AND id < ?2 || '~' ORDER BY id LIMIT 10";
        let values = [self.platform.config().origin.as_str(), reference].map(SqlValue::from);
        let sql = format!(
            "SELECT {} FROM resources r {clauses}",
            resource_under_origin()
        );
        let mut found = self.storage().select_json(&sql, &values)?;
        for credit in self
            .credits(clauses, &values)?
            .iter()
            .filter(|it| !it.is_unlisted)
        {
            found.push(to_json(&credit.resource())?);
        }
        Ok(Page::whole(found))
    }
}
