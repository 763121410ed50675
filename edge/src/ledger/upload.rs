//! Turns a checked file, or a reply of Fio's, into commands for the ledger. It runs where the file is,
//! so that the ledger never holds one, and makes one command at a time.

use std::collections::BTreeMap;
use std::iter::Peekable;

use reconcile::observation::{Batch, Observation};
use shared::api::{EntrySource, StatementImport, StatementWarning};
use shared::{Account, Currency, CurrencyCode, Date, date};
use statements::{Entry, Format, Reference, StatementFile};

use super::command::Command;
use super::identity;
use super::part::{ImportPart, Sections};
use super::record::IMPORT_PREFIX;
use super::store::imports::{Import, Summary};
use crate::problem::Problem;
use crate::store::Environment;

/// A shorter reference in a camt file is a place in its statement, which the next one uses again.
const SHORTEST_ID: usize = 6;

/// A file on its way to the ledger.
pub struct Upload<'a> {
    merchant_id: &'a str,
    import: Import,
    format: Format,
    /// For a statement with no entries that names none, the only one that the others have.
    currency: Option<CurrencyCode>,
    today: Date,
    summaries: Peekable<std::slice::Iter<'a, statements::Summary>>,
    entries: Peekable<Box<dyn Iterator<Item = Entry> + 'a>>,
    /// How many batches have begun on each day of the statement that is being read.
    batches: (usize, BTreeMap<Date, usize>),
}

impl<'a> Upload<'a> {
    /// As it is, it is a poll of the bank's API.
    pub fn new(
        merchant_id: &'a str,
        account: &Account,
        file: &'a StatementFile<'_>,
        at: &impl Environment,
    ) -> Self {
        let warnings = file.warnings().listed.iter().map(|it| StatementWarning {
            line: it.line,
            message: it.concern.to_string(),
        });
        let entries: Box<dyn Iterator<Item = Entry>> = Box::new(file.entries());
        let id = format!("{IMPORT_PREFIX}{}", at.token());
        let mut import = Import::new(id, account, source_of(file.format()), at.now());
        (import.warnings, import.omitted_warnings) = (warnings.collect(), file.warnings().omitted);
        import.tally.entries = file.entry_count() as u64;
        let mut named = file
            .summaries()
            .iter()
            .filter_map(|it| it.currency.as_ref());
        let currency = named.next().filter(|first| named.all(|it| it == *first));
        Self {
            currency: currency.cloned(),
            merchant_id,
            import,
            format: file.format(),
            today: date::in_prague(at.now()),
            summaries: file.summaries().iter().peekable(),
            entries: entries.peekable(),
            batches: (0, BTreeMap::new()),
        }
    }

    /// The merchant's own upload is listed, and can be taken back.
    #[must_use]
    pub fn of_file(mut self, name: Option<String>, assumed_currency: Option<Currency>) -> Self {
        let import = &mut self.import;
        (import.is_file, import.name, import.assumed_currency) = (true, name, assumed_currency);
        self
    }

    /// Sends it part by part. Nothing is taken in before the last one.
    pub async fn send(
        &mut self,
        ask: impl AsyncFn(Command) -> Result<StatementImport, Problem>,
    ) -> Result<StatementImport, Problem> {
        let mut is_first = true;
        loop {
            let part = Box::new(self.next_part(std::mem::take(&mut is_first))?);
            let (is_last, merchant_id) = (part.is_last, self.merchant_id.to_owned());
            let import = ask(Command::Import { merchant_id, part }).await?;
            if is_last {
                return Ok(import);
            }
        }
    }

    fn next_part(&mut self, is_first: bool) -> Result<ImportPart, Problem> {
        let mut sections = Sections::default();
        while let Some(summary) = self.summaries.next_if(|_| !sections.is_full()) {
            sections.add_summary(Summary {
                statement: summary.place,
                identity: summary.identity.clone(),
                currency: summary.currency.clone().or_else(|| self.currency.clone()),
                period: summary.period.map(|it| (it.from, it.to)),
                opening: summary.opening,
                closing: summary.closing,
                may_start_mid_day: summary.may_start_mid_day,
                ends_mid_day: summary.ends_mid_day,
                created_on: summary
                    .created_on
                    .or((!self.import.is_file).then_some(self.today)),
                is_partial: false,
            });
        }
        while let Some(entry) = self.entries.next_if(|_| !sections.is_full()) {
            // A hold is not money.
            if entry.statement_entry.is_booked() {
                sections.add_row(entry.statement, &self.observation(entry))?;
            }
        }
        Ok(ImportPart {
            import: self.import.clone(),
            sections: sections.finish()?,
            is_first,
            is_last: self.summaries.peek().is_none() && self.entries.peek().is_none(),
        })
    }

    fn observation(&mut self, entry: Entry) -> Observation {
        let (account, source) = (&self.import.account, self.import.source);
        let is_camt = !matches!(self.format, Format::FioJson | Format::Gpc);
        let text = entry.reference.text().cloned();
        let is_number = !matches!(
            entry.reference,
            Reference::Unique(_) | Reference::InBatch { .. }
        ) || (is_camt && text.iter().any(|it| it.len() < SHORTEST_ID));
        let (number, reference) = if is_number {
            (text, None)
        } else {
            (None, text)
        };
        let mut booked = entry.statement_entry;
        booked.booking_date = booked.booking_date.or(booked.value_date);
        booked.entry_reference.take_if(|_| is_number);

        let identity = if booked.entry_reference.is_some() {
            identity::of_entry(account, &booked)
        } else {
            // GPC comes with messages or without, and camt's reports and statements are numbered anew.
            let number = number
                .as_ref()
                .filter(|_| !matches!(self.format, Format::Camt052 | Format::Camt053));
            let message = booked
                .message
                .as_ref()
                .filter(|_| self.format != Format::Gpc && !entry.has_substitute_message);
            let party = reconcile::observation::other_side(account, &booked).account_number();
            let text = number.or(message).map_or("", String::as_str);
            identity::of_row(
                account,
                &booked,
                source.as_str(),
                &party.unwrap_or_default(),
                text,
            )
        };
        let observation = Observation::new(source, account, booked, self.today);

        if self.batches.0 != entry.statement {
            self.batches = (entry.statement, BTreeMap::new());
        }
        let batch = entry.batch_total.map(|total| {
            let place = self.batches.1.entry(observation.booking_date).or_default();
            *place += usize::from(entry.batch_position == Some(1));
            Batch {
                place: *place,
                total,
                bank_id: entry.batch_id.filter(|it| it.len() >= SHORTEST_ID),
                reference: reference.clone(),
            }
        });
        let bank_id = entry
            .bank_id
            .filter(|it| !is_camt || it.len() >= SHORTEST_ID);
        Observation {
            identity,
            reference: reference.filter(|it| Some(it) != bank_id.as_ref()),
            bank_id,
            number,
            has_substitute_message: entry.has_substitute_message,
            batch,
            is_batch_total: entry.is_batch_total,
            ..observation
        }
    }
}

const fn source_of(format: Format) -> EntrySource {
    match format {
        Format::Gpc => EntrySource::Gpc,
        Format::Camt052 => EntrySource::Camt052,
        Format::Camt053 => EntrySource::Camt053,
        Format::Camt054 => EntrySource::Camt054,
        Format::FioJson => EntrySource::Fio,
    }
}
