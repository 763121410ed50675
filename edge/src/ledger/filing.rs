//! Stores each entry once, however often it is read and whichever sources show it.
//!
//! An entry that its own source has not shown before may be a credit of another source. Each credit
//! stands for at most one entry of a source, so equal entries count as often as the source with the
//! most of them has them. Exact pairs are found first, so that a vague entry takes no other's place.

use shared::api::{CreditStatus, EntrySource};
use shared::date;

use super::credit::{Credit, ID_PREFIX, MOST_DAYS_MOVED};
use super::credit_store::{sender_key, sum_key};
use super::entry::SourceEntry;
use super::likeness::{Likeness, are_alike};
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, SqlValue, Storage, token};

const MOST_COMPARED: usize = 200;

/// Entries that are filed in one transaction, which must store `next_serial` with them.
pub(super) struct Filing {
    pub next_serial: u64,
    /// Those that the merchant can see.
    pub new_credits: u64,
    import: Option<String>,
    has_other_sources: bool,
}

impl<P: Platform> RecordHandle<P, Ledger> {
    pub(super) fn begin_filing(
        &self,
        source: EntrySource,
        import: Option<String>,
    ) -> Result<Filing, Problem> {
        let sql = "SELECT source FROM source_entries WHERE source < ?1
            UNION ALL SELECT source FROM source_entries WHERE source > ?1 LIMIT 1";
        let others = self.storage().select(sql, &[source.as_str().into()])?;
        Ok(Filing {
            next_serial: self.record().filed,
            new_credits: 0,
            import,
            has_other_sources: !others.is_empty(),
        })
    }

    /// Tells whether the entry is dealt with. If not, it is to be filed again as `Compatible`, once
    /// all the others have had their turn.
    pub(super) fn file(
        &self,
        filing: &mut Filing,
        entry: &mut SourceEntry,
        likeness: Likeness,
    ) -> Result<bool, Problem> {
        if (entry.credit.is_debit() && !self.may_complete_refund(&entry.credit)?)
            || self.is_known(entry)?
        {
            return Ok(true);
        }
        let (read, is_last_try) = (&entry.credit, likeness == Likeness::Compatible);
        if let Some(batch) = &entry.batch {
            match self.credit_of_entry(read.source, batch)? {
                Some(batch) if !self.split(&batch)? => return Ok(true),
                None if !is_last_try => return Ok(false),
                _ => {}
            }
        }
        if filing.has_other_sources {
            if let Some(known) = self.credit_of_other_source(read, likeness)? {
                self.change(known.id(), |known| known.complete_from(read))?;
                return self.note_entry(read, known.id()).map(|()| true);
            }
            if !is_last_try {
                return Ok(false);
            }
        }
        let mut credit = Credit {
            serial: filing.next_serial,
            filed_at: self.platform.now(),
            import: filing.import.clone(),
            ..read.clone()
        };
        // Another source may have used the same reference for another entry.
        while filing.has_other_sources && self.find_credit(credit.id())?.is_some() {
            credit.funds.id = format!("{ID_PREFIX}{}", token::derived(&[credit.id()]));
        }
        self.store_credit(&credit, None)?;
        filing.next_serial += 1;
        filing.new_credits += u64::from(!credit.is_unlisted);
        self.note_entry(read, credit.id()).map(|()| true)
    }

    /// Whether its source has shown it before. If not, it has an id that is free.
    fn is_known(&self, entry: &mut SourceEntry) -> Result<bool, Problem> {
        let source = entry.credit.source;
        while let Some(known) = self.credit_of_entry(source, entry.credit.id())? {
            let is_same = if known.source == source {
                known.is_same_entry_as(&entry.credit)
            } else {
                known.is_booked_near(&entry.credit)
            };
            if is_same || !entry.may_be_reused {
                return Ok(true);
            }
            entry.set_repeat(&self.record().merchant_id, entry.repeat + 1);
        }
        Ok(false)
    }

    fn credit_of_entry(&self, source: EntrySource, id: &str) -> Result<Option<Credit>, Problem> {
        let clauses =
            "WHERE id = (SELECT credit_id FROM source_entries WHERE source = ? AND id = ?)";
        Ok(self
            .credits(clauses, &[source.as_str().into(), id.into()])?
            .pop())
    }

    /// Records that `entry`, under its own source and id, is this credit.
    pub(super) fn note_entry(&self, entry: &Credit, credit_id: &str) -> Result<(), Problem> {
        let day = date::iso(entry.booking_date);
        let values = [entry.source.as_str(), entry.id(), &day, credit_id].map(SqlValue::from);
        self.storage().execute(
            "INSERT OR IGNORE INTO source_entries VALUES (?, ?, ?, ?)",
            &values,
        )
    }

    /// A credit that is like this entry, and that the entry's source has not shown yet.
    pub(super) fn credit_of_other_source(
        &self,
        read: &Credit,
        likeness: Likeness,
    ) -> Result<Option<Credit>, Problem> {
        const NEAR: &str = "(WITH RECURSIVE shift(days) AS (SELECT -?4 UNION ALL SELECT days + 1 FROM shift WHERE days < ?4)
            SELECT date(?3, days || ' days') FROM shift)";
        // Each of these is one seek in the index, which a condition with OR would not be.
        let symbols: &[&str] = match (likeness, &read.variable_symbol) {
            (Likeness::Compatible, None) if read.may_lack_symbol() => &["?5 IS NULL"],
            (Likeness::Compatible, Some(_)) => &["variable_symbol = ?5", "variable_symbol IS NULL"],
            _ => &["variable_symbol IS ?5"],
        };
        let days = if likeness == Likeness::Exact {
            "(?3)"
        } else {
            NEAR
        };
        let seeks = symbols.iter().map(|symbol| {
            format!(
                "SELECT serial FROM credits INDEXED BY credits_by_sum
                WHERE sum = ?2 AND booking_date IN {days} AND {symbol}"
            )
        });
        let seeks = seeks.collect::<Vec<_>>().join(" UNION ALL ");
        let sql = format!(
            "SELECT id FROM credits c
            WHERE serial IN (SELECT serial FROM credits WHERE id = ?1 UNION ALL {seeks})
                AND NOT EXISTS (SELECT 1 FROM source_entries WHERE credit_id = c.id AND source = ?6)
            ORDER BY id = ?1 DESC, booking_date = ?3 DESC, EXISTS (SELECT 1 FROM credit_keys k
                WHERE key = ?7 AND k.booking_date = c.booking_date AND k.serial = c.serial) DESC
            LIMIT ?8"
        );
        let (sum, day) = (sum_key(read), date::iso(read.booking_date));
        let sender = read.sender().as_ref().map(sender_key);
        let values = [
            read.id().into(),
            (&sum).into(),
            (&day).into(),
            MOST_DAYS_MOVED.into(),
            read.variable_symbol.as_ref().into(),
            read.source.as_str().into(),
            sender.as_ref().into(),
            MOST_COMPARED.into(),
        ];
        for id in self.storage().select(&sql, &values)? {
            let known = self.credit(&id)?;
            if are_alike(&known, read, likeness) {
                return Ok(Some(known));
            }
        }
        Ok(None)
    }

    /// Has a batch give way to its transactions, unless its money has been used as a whole.
    fn split(&self, batch: &Credit) -> Result<bool, Problem> {
        let is_free = !batch.is_in_use() && batch.status != CreditStatus::Reversed;
        if is_free && !batch.is_split {
            self.change(batch.id(), |batch| {
                batch.is_split = true;
                batch.dismissed();
            })?;
        }
        Ok(is_free)
    }
}
