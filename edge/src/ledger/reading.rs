//! Reads statements in steps. A page's credits and the cursor past it are one write, so a step can
//! be cut short anywhere.

use shared::Account;
use shared::api::{EntrySource, ErrorCode};
use shared::statement::StatementEntry;
use shared::time::{Millis, SECOND};

use super::entry::SourceEntry;
use super::filing::Filing;
use super::likeness::Likeness;
use super::record::{Ledger, Pass};
use crate::bank::statement::Source;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle, Storage, decode, encode};
use crate::webhook::LEASE;

/// Each is one subrequest, and only one page is in memory at a time.
const PAGES_PER_STEP: usize = 10;
/// After this many failures, a pass is left to the next scheduled reading.
const MOST_FAILURES: u32 = 8;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// One step of reading or, once all is read, of resolving.
    ///
    /// A reversal stands above its credit on the statement, maybe pages above, which is why nothing
    /// is resolved before the last page.
    pub(super) async fn work(&self, lock: &Lock<'_>) -> Result<(), Problem> {
        // If the step fails or is cut short, this is when it is tried again.
        self.update(|ledger, at| ledger.work_at = Some(at.now + LEASE))?;
        for _ in 0..PAGES_PER_STEP {
            let import = self.record().import_to_file();
            if let Some(id) = import {
                self.file_imported(&id)?;
                self.platform.yield_now().await;
                continue;
            }
            let reading = self
                .record()
                .accounts
                .iter()
                .find_map(|account| Some((account.source.clone(), account.pass.clone()?)));
            let Some((source, pass)) = reading else { break };
            self.read_page(&source, &pass).await?;
        }
        let is_reading = self.record().is_reading();
        let resolved = if is_reading {
            Ok(Some(0))
        } else {
            self.resolve(lock).await
        };
        self.release_claims(lock)?;
        let (pause, now) = (resolved?, self.platform.now());
        self.update(|ledger, _| {
            // An import may have come meanwhile, since that takes no lock.
            let pause = ledger.import_to_file().map_or(pause, |_| Some(0));
            ledger.work_at = pause.map(|pause| now + pause);
        })
    }

    async fn read_page(&self, source: &Source, pass: &Pass) -> Result<(), Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let step = self
            .platform
            .read_statement(&merchant_id, source, &pass.cursor);
        let step = match step.await {
            Ok(step) => step,
            Err(problem) => return self.page_failed(&source.iban, problem),
        };
        self.transaction(|| {
            let filing = self.file_page(
                &source.iban,
                pass.number,
                &step.transactions,
                step.next.is_none(),
            )?;
            if step.next.is_none() && !self.record().is_read_whole(&source.iban) {
                self.reopen_undecided_reversals()?;
            }
            let now = self.platform.now();
            self.update(|ledger, _| {
                ledger.filed = filing.next_serial;
                let Some(account) = ledger.account(&source.iban) else {
                    return;
                };
                account.tally.entries += step.transactions.len() as u64;
                account.tally.new_credits += filing.new_credits;
                match step.next {
                    Some(cursor) => account.pass = Some(pass.past(cursor)),
                    None => ledger.finish_pass(&source.iban, now),
                }
            })?;
            if !self.record().is_reading() {
                self.storage().execute("DELETE FROM repeats", &[])?;
            }
            Ok(())
        })
    }

    fn file_page(
        &self,
        iban: &Account,
        pass: u64,
        entries: &[StatementEntry],
        is_last: bool,
    ) -> Result<Filing, Problem> {
        let (merchant_id, now) = (self.record().merchant_id.clone(), self.platform.now());
        let (mut filing, mut deferred) =
            (self.begin_filing(EntrySource::Citfin, None)?, Vec::new());
        // A hold is not money.
        for entry in entries.iter().filter(|entry| entry.is_booked()) {
            let mut read = SourceEntry::new(EntrySource::Citfin, iban, entry, now);
            if read.credit.is_debit() && entry.entry_reference.is_none() {
                read.identify_by_contents(entry, None);
            }
            let repeat = match entry.entry_reference {
                Some(_) => 0,
                None => self.count_identical(&read.identity, pass)?,
            };
            read.set_repeat(&merchant_id, repeat);
            if !self.file(&mut filing, &mut read, Likeness::Exact)? {
                deferred.push(read);
            }
        }
        if is_last {
            deferred.splice(0..0, self.take_postponed(iban, pass)?);
        }
        for read in &mut deferred {
            // Its likeness may be exactly that of an entry on a later page.
            if !is_last
                && self
                    .credit_of_other_source(&read.credit, Likeness::Compatible)?
                    .is_some()
            {
                self.postpone(iban, pass, read)?;
            } else {
                self.file(&mut filing, read, Likeness::Compatible)?;
            }
        }
        Ok(filing)
    }

    /// Keeps an entry for the last page. It waits among those of imports, under the account's name.
    fn postpone(&self, iban: &Account, pass: u64, entry: &SourceEntry) -> Result<(), Problem> {
        let (pass, record) = (
            i64::try_from(pass).map_err(Problem::internal)?,
            encode(SourceEntry::FORMAT, entry)?,
        );
        let values = [iban.as_str().into(), pass.into(), (&record).into()];
        self.storage().execute(
            "INSERT INTO imported_entries VALUES (?, 1, '', ?, ?)",
            &values,
        )
    }

    /// Those of a pass that broke off are dropped, since this one has read them again.
    fn take_postponed(&self, iban: &Account, pass: u64) -> Result<Vec<SourceEntry>, Problem> {
        let (account, pass) = (
            iban.as_str().into(),
            i64::try_from(pass).map_err(Problem::internal)?,
        );
        let sql = "SELECT record FROM imported_entries WHERE import_id = ? AND position = ? ORDER BY rowid";
        let stored = self.storage().select(sql, &[account, pass.into()])?;
        self.storage().execute(
            "DELETE FROM imported_entries WHERE import_id = ?",
            &[account],
        )?;
        stored
            .iter()
            .map(|it| decode(SourceEntry::FORMAT, it))
            .collect()
    }

    fn page_failed(&self, iban: &Account, problem: Problem) -> Result<(), Problem> {
        let has_shifted = problem.code == ErrorCode::StatementChanged;
        let asked =
            Millis::try_from(problem.retry_after.unwrap_or(0).min(6 * 3600)).unwrap_or(0) * SECOND;
        let goes_on = self.update(|ledger, at| {
            let account = ledger.account(iban)?;
            let pass = account.pass.as_mut()?;
            pass.failures += 1;
            let failures = pass.failures;
            if failures >= MOST_FAILURES || !(has_shifted || problem.status >= 500) {
                (account.pass, account.has_broken_off) = (None, true);
            } else if has_shifted {
                ledger.begin_pass(iban, at.now);
                return Some(());
            }
            ledger.work_at = Some(at.now + asked.max((5 * SECOND) << failures));
            None
        })?;
        goes_on.ok_or(problem)
    }
}
