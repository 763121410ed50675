//! Statements that are sent to the ledger: uploaded files, and Fio's replies. Their entries wait in a
//! table until the last has come, so an upload that breaks off files nothing.

use serde::{Deserialize, Serialize};
use shared::api::{
    self, AccountReconciliation, EntrySource, Reconciliation, StatementWarning, Tally,
};
use shared::time::{HOUR, Millis};
use shared::{Account, Currency};

use super::entry::SourceEntry;
use super::likeness::Likeness;
use super::record::Ledger;
use super::upload::ImportPart;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Storage, decode, encode};

const ENTRIES_PER_WRITE: usize = 100;
/// After this long, the rest of an upload is not coming.
const UPLOAD_LIFETIME: Millis = HOUR;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Import {
    pub id: String,
    pub account: Account,
    pub source: EntrySource,
    pub is_file: bool,
    pub assumed_currency: Option<Currency>,
    pub warnings: Vec<StatementWarning>,
    pub omitted_warnings: usize,
    pub tally: Tally,
}

impl Import {
    const FORMAT: u32 = 1;
}

/// An import that has entries to file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct OpenImport {
    id: String,
    /// Absent once all its entries have come.
    pub expires_at: Option<Millis>,
}

impl Ledger {
    /// The oldest one that has all its entries.
    pub(super) fn import_to_file(&self) -> Option<String> {
        let whole = self.imports.iter().find(|it| it.expires_at.is_none());
        whole.map(|it| it.id.clone())
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Stores the entries that may be news. Tells whether the import is now ready to be filed.
    pub(super) fn receive_part(&self, part: &ImportPart) -> Result<bool, Problem> {
        let (id, now) = (&part.import.id, self.platform.now());
        if part.position > 0 && self.record().imports.iter().all(|it| it.id != *id) {
            return Err(Problem::internal("the start of an upload has expired"));
        }
        // A whole batch is put before its transactions.
        let sql = "INSERT INTO imported_entries
            SELECT ?1, 0, day, ?2 + key + 1000000000 * (value ->> '$.record.credit.is_split'), value
            FROM (SELECT key, value, value ->> '$.record.credit.booking_date' AS day,
                value ->> '$.record.refund_keys' AS refund_keys FROM json_each(?3))
            WHERE (refund_keys IS NULL OR EXISTS (SELECT 1 FROM records
                    WHERE match_key IN (refund_keys ->> 0, refund_keys ->> 1)))
                AND NOT EXISTS (SELECT 1 FROM source_entries WHERE source = ?4
                    AND id = value ->> '$.record.credit.arrived.id' AND booking_date = day)";
        let (entries, source) = (part.entries.get(), part.import.source.as_str());
        let values = [
            id.into(),
            part.position.into(),
            entries.into(),
            source.into(),
        ];
        self.transaction(|| {
            self.storage().execute(sql, &values)?;
            let is_ready = part.is_last && self.unfiled(id)? > 0;
            if is_ready || (part.is_last && part.import.is_file) {
                self.store_import(&part.import)?;
            }
            self.update(|ledger, _| {
                ledger.imports.retain(|it| it.id != *id);
                if is_ready || !part.is_last {
                    let expires_at = (!is_ready).then_some(now + UPLOAD_LIFETIME);
                    ledger.imports.push(OpenImport {
                        id: id.clone(),
                        expires_at,
                    });
                }
                if is_ready {
                    ledger.work_at = Some(now);
                }
            })?;
            Ok(is_ready)
        })
    }

    /// Files the next entries of an import. Within a day they go from the last to the first, as
    /// Citfin's pages do.
    pub(super) fn file_imported(&self, id: &str) -> Result<(), Problem> {
        let sql = "SELECT json_array(rowid, is_deferred, record) FROM imported_entries WHERE import_id = ?
            ORDER BY is_deferred, booking_date, position DESC LIMIT ?";
        let rows: Vec<(i64, u8, String)> = self
            .storage()
            .select_json(sql, &[id.into(), ENTRIES_PER_WRITE.into()])?;
        let open = |(row, is_deferred, stored): &(i64, u8, String)| {
            let likeness = if *is_deferred == 0 {
                Likeness::Exact
            } else {
                Likeness::Compatible
            };
            Ok((*row, likeness, decode(SourceEntry::FORMAT, stored)?))
        };
        let entries: Vec<(i64, Likeness, SourceEntry)> =
            rows.iter().map(open).collect::<Result<_, Problem>>()?;
        let mut import = self.import(id)?;
        let mut filing = self.begin_filing(import.source, Some(id.to_owned()))?;
        let first = entries.first().map(|(_, likeness, _)| *likeness);
        self.transaction(|| {
            // An entry that is deferred now may belong before those that were deferred earlier.
            for (row, likeness, mut entry) in entries.into_iter().filter(|it| Some(it.1) == first) {
                let sql = if self.file(&mut filing, &mut entry, likeness)? {
                    "DELETE FROM imported_entries WHERE rowid = ?"
                } else {
                    "UPDATE imported_entries SET is_deferred = 1 WHERE rowid = ?"
                };
                self.storage().execute(sql, &[row.into()])?;
            }
            import.tally.new_credits += filing.new_credits;
            self.store_import(&import)?;
            let sql = "SELECT import_id FROM imported_entries WHERE import_id = ? LIMIT 1";
            let is_filed = self.storage().select(sql, &[id.into()])?.is_empty();
            self.update(|ledger, _| {
                ledger.filed = filing.next_serial;
                ledger.imports.retain(|it| !is_filed || it.id != id);
            })
        })
    }

    /// Forgets the entries of uploads that broke off.
    pub(super) fn drop_expired_imports(&self) -> Result<(), Problem> {
        let (imports, now) = (self.record().imports.clone(), self.platform.now());
        for expired in imports
            .iter()
            .filter(|it| it.expires_at.is_some_and(|at| at <= now))
        {
            let sql = "DELETE FROM imported_entries WHERE import_id = ?";
            self.transaction(|| {
                self.storage().execute(sql, &[(&expired.id).into()])?;
                self.update(|ledger, _| ledger.imports.retain(|it| it != expired))
            })?;
        }
        Ok(())
    }

    fn unfiled(&self, id: &str) -> Result<u64, Problem> {
        let sql = "SELECT json_quote(count(*)) FROM imported_entries WHERE import_id = ?";
        Ok(self
            .storage()
            .select_json(sql, &[id.into()])?
            .pop()
            .unwrap_or(0))
    }

    pub(super) fn find_import(&self, id: &str) -> Result<Option<Import>, Problem> {
        let stored = self
            .storage()
            .select("SELECT record FROM imports WHERE id = ?", &[id.into()])?;
        stored
            .first()
            .map(|it| decode(Import::FORMAT, it))
            .transpose()
    }

    pub(super) fn import(&self, id: &str) -> Result<Import, Problem> {
        self.find_import(id)?
            .ok_or_else(|| Problem::not_found("statement"))
    }

    pub(super) fn store_import(&self, import: &Import) -> Result<(), Problem> {
        let sql =
            "INSERT INTO imports VALUES (?, ?) ON CONFLICT DO UPDATE SET record = excluded.record";
        let record = encode(Import::FORMAT, import)?;
        self.storage()
            .execute(sql, &[(&import.id).into(), (&record).into()])
    }

    /// An import is finished once no credit at all waits, since it may have reopened older ones.
    pub(super) fn show_import(&self, import: Import) -> Result<api::StatementImport, Problem> {
        let sql = "SELECT json_quote(count(*)) FROM credits INDEXED BY credits_by_task WHERE task IS NOT NULL";
        let waiting: u64 = self.storage().select_json(sql, &[])?.pop().unwrap_or(0);
        let unfiled = self.unfiled(&import.id)?;
        let finished = unfiled + waiting == 0;
        let account = AccountReconciliation {
            iban: import.account,
            finished: unfiled == 0,
            unread: None,
            tally: import.tally,
        };
        Ok(api::StatementImport {
            id: import.id,
            format: import.source,
            name: None,
            created_at: None,
            taken_back_at: None,
            from: None,
            to: None,
            sums: Vec::new(),
            completed_refunds: 0,
            reversed_credits: 0,
            possible_repeats: 0,
            reconciliation: Reconciliation {
                finished,
                accounts: vec![account],
            },
            remaining: unfiled + waiting,
            assumed_currency: import.assumed_currency,
            warnings: import.warnings,
            omitted_warnings: import.omitted_warnings,
        })
    }
}
