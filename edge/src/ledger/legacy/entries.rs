//! Formats up to 5 kept only credits. Each gets an entry, and one observation that says what it says.

use std::collections::HashMap;

use reconcile::dedupe::Standing;
use reconcile::journal::{self as lines, Line};
use reconcile::observation::Observation;
use reconcile::statement::StatementDay;
use serde::Deserialize;
use shared::api::{CreditStatus, JournalAction};
use shared::time::earliest;

use super::credit::{LAST_FORMAT, OldCredit};
use super::key_values;
use crate::ledger::part::Sections;
use crate::ledger::record::Handle;
use crate::ledger::store::accounts::Subaccount;
use crate::ledger::store::entries::StoredEntry;
use crate::ledger::store::journal::{self, Actor};
use crate::ledger::store::{imports, observations, released, statements};
use crate::ledger::{changes, entry_writes};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{decode, from_stored_json};

#[derive(Deserialize)]
struct Envelope {
    format: u32,
}

/// An entry that an import had sent.
#[derive(Deserialize)]
struct WaitingEntry {
    credit: OldCredit,
    identity: String,
}

/// The statements' days that hold the credits: one for each source, upload and date.
#[derive(Default)]
struct Days(Vec<(Subaccount, String, StatementDay)>);

impl Days {
    /// The serial for one more observation.
    fn place(
        &mut self,
        ledger: &Handle<impl Platform>,
        of: Subaccount,
        upload: &str,
        it: &Observation,
    ) -> Result<u64, Problem> {
        let fits = |day: &StatementDay| (day.date, day.source) == (it.booking_date, it.source);
        let place = self
            .0
            .iter()
            .position(|(own, id, day)| fits(day) && id == upload && *own == of);
        let mut day = if let Some(place) = place {
            self.0.swap_remove(place).2
        } else if let Some(day) = released::days(ledger.storage(), &of, it.booking_date, upload)?
            .into_iter()
            .find(fits)
        {
            day
        } else {
            let id = ledger.record().statement_days;
            ledger.update(|ledger, _| ledger.statement_days = id + 1)?;
            StatementDay::new(id, it.booking_date, it.source)
        };
        let serial = observations::serial(day.id, day.count);
        day.count += 1;
        self.0.push((of, upload.to_owned(), day));
        Ok(serial)
    }
}

/// Moves the newest that are left. Tells whether there were any.
pub fn move_credits(ledger: &Handle<impl Platform>, limit: usize) -> Result<bool, Problem> {
    let (storage, now) = (ledger.storage(), ledger.platform.now());
    let taken = released::take_credits(storage, ledger.record().released_credits, limit)?;
    let (mut days, mut uploads) = (Days::default(), HashMap::new());
    let (mut entries, mut credits, mut journal) = (Vec::new(), Vec::new(), Vec::new());
    for mut released in taken {
        let old: OldCredit = decode(LAST_FORMAT, released.record.get())?;
        if from_stored_json::<Envelope>(released.record.get())?.format <= key_values::LAST_FORMAT {
            released.allocations.extend(old.allocation());
        }
        if let Some(id) = old.import.as_ref().filter(|it| !uploads.contains_key(*it)) {
            uploads.insert(
                id.clone(),
                released::date_upload(storage, id, old.filed_at)?,
            );
        }
        // It goes when its upload is taken back, unless another source has shown it too.
        let upload = old
            .import
            .as_ref()
            .filter(|it| uploads.get(*it) == Some(&true) && !released.has_other_sources);
        let observation = old.observation();
        let mut entry = StoredEntry::new(
            old.serial,
            old.arrived.id.clone(),
            &old.arrived.account,
            &observation,
            old.filed_at,
        );
        entry.observations = vec![days.place(
            ledger,
            entry.subaccount(),
            upload.map_or("", String::as_str),
            &observation,
        )?];
        entry.standing = if old.is_split {
            Standing::Superseded
        } else {
            Standing::Counted
        };
        entry.is_erased = old.erased;
        let mut write = entry_writes::write(None, entry, vec![observation]);
        if !old.is_unlisted {
            let stored = write
                .entry
                .clone()
                .map(|entry| old.into_stored(entry, released.allocations));
            let decided = stored.iter().flat_map(|it| lines::lines(None, &it.credit));
            journal.extend(decided.map(|line| (write.new.serial, line, &Actor::EarlierRelease)));
            credits.extend(stored.map(|it| (None, it)));
        } else if !old.is_split {
            (write.new.refund, write.is_waiting) =
                (old.payment, old.status == CreditStatus::Pending);
            let completed = write.new.refund.as_deref().filter(|_| !write.is_waiting);
            write.new.weighing.told.extend(completed.map(str::to_owned));
            let line = completed
                .map(|it| Line::new(JournalAction::CompletedRefund, &write.new.money, Some(it)));
            journal.extend(line.map(|line| (write.new.serial, line, &Actor::EarlierRelease)));
        }
        entries.push(write);
    }
    for (of, upload, day) in days.0 {
        statements::store_days(storage, &of, Some(&upload), &[day])?;
    }
    observations::store(
        storage,
        entries
            .iter()
            .flat_map(|it| it.new.observations.iter().copied().zip(&it.observations)),
    )?;
    entry_writes::store(storage, &entries)?;
    changes::store(ledger, &credits)?;
    journal::add(storage, journal, now)?;
    let oldest = entries.last().map(|it| &it.new);
    ledger.update(|ledger, _| {
        ledger.released_credits = oldest.map_or(0, |it| it.serial);
        ledger.oldest_entry_at = earliest([ledger.oldest_entry_at, oldest.map(|it| it.created_at)]);
    })?;
    Ok(oldest.is_some())
}

/// Makes sections of the entries that an unfinished import had sent. Tells whether there were any.
pub fn move_waiting_entries(ledger: &Handle<impl Platform>, limit: usize) -> Result<bool, Problem> {
    let (storage, open) = (ledger.storage(), ledger.record().imports.clone());
    for import in open.iter().filter(|it| it.expires_at.is_none()) {
        let (waiting, mut sections) = (
            released::take_waiting_entries(storage, &import.id, limit)?,
            Sections::default(),
        );
        for record in &waiting {
            let WaitingEntry { credit, identity } = decode(1, record)?;
            // A batch's total was sent beside its transactions.
            if !credit.is_split {
                sections.add_row(
                    0,
                    &Observation {
                        identity,
                        ..credit.observation()
                    },
                )?;
            }
        }
        if !waiting.is_empty() {
            return imports::add_sections(storage, &import.id, &sections.finish()?).map(|()| true);
        }
    }
    Ok(false)
}
