//! A file of any format: one pass that checks it, and another that gives its entries.

use std::borrow::Cow;

use shared::Account;

use crate::lines::LineCounter;
use crate::party::{clean_account, place_in_country};
use crate::{Cause, Entry, Error, MerchantAccount, Summary, Warnings, camt, encoding, fio, gpc};

pub const MAX_FILE_BYTES: usize = 16 << 20;
/// This bounds the memory that the summaries take.
const MOST_STATEMENTS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gpc,
    /// The account report, in any version, as are the next two.
    Camt052,
    /// The statement.
    Camt053,
    /// The notification of debits and credits.
    Camt054,
    FioJson,
}

impl Format {
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Gpc => "gpc",
            Self::Camt052 => "camt.052",
            Self::Camt053 => "camt.053",
            Self::Camt054 => "camt.054",
            Self::FioJson => "fio_json",
        }
    }
}

/// A file that was read to its end and found sound.
pub struct StatementFile<'a> {
    text: Cow<'a, str>,
    account: MerchantAccount,
    format: Format,
    findings: Findings,
    entry_count: usize,
}

/// What a pass over a file learns besides its entries.
#[derive(Default)]
pub(crate) struct Findings {
    pub warnings: Warnings,
    /// The places in the file of the camt statements whose reversals are to be turned, in order.
    pub turned_statements: Vec<usize>,
    /// Only the pass that checks the file keeps them.
    summaries: Option<Vec<Summary>>,
}

impl Findings {
    /// Takes a statement of the asked account that starts on `line`, once it has been read.
    pub fn add_summary(&mut self, line: usize, summary: Summary) -> Result<(), Error> {
        if let Some(summaries) = &mut self.summaries {
            if summaries.len() == MOST_STATEMENTS {
                return Err(Cause::TooManyStatements.at(line));
            }
            summaries.push(summary);
        }
        Ok(())
    }
}

/// One pass over a file's text.
pub(crate) trait Reader {
    fn next_entry(&mut self, findings: &mut Findings) -> Result<Option<Entry>, Error>;
}

/// Detects the encoding and the format, and checks the whole file. Other accounts in it are passed
/// over, but it must hold the asked one.
pub fn read_file<'a>(
    bytes: &'a [u8],
    account: &MerchantAccount,
) -> Result<StatementFile<'a>, Error> {
    let text = encoding::decode(bytes)?;
    let format = detect(&text)?;
    StatementFile::check(text, format, account.clone())
}

/// Which of these accounts the file holds a statement of. It reads only as far as each one's first
/// entry, so [`read_file`] may still refuse the file.
pub fn accounts_in(bytes: &[u8], among: &[Account]) -> Result<Vec<Account>, Error> {
    let text = encoding::decode(bytes)?;
    let format = detect(&text)?;
    let mut held = Vec::new();
    for account in among {
        let merchant = MerchantAccount {
            account: account.clone(),
            currency: None,
        };
        let first = reader(&text, format, &merchant, &[])
            .and_then(|mut reader| reader.next_entry(&mut Findings::default()));
        match first {
            Err(error) if matches!(error.cause, Cause::OtherAccount { .. }) => {}
            Err(error) if error.cause != Cause::CurrencyNeeded => return Err(error),
            _ => held.push(merchant.account),
        }
    }
    Ok(held)
}

impl<'a> StatementFile<'a> {
    pub(crate) fn check(
        text: Cow<'a, str>,
        format: Format,
        account: MerchantAccount,
    ) -> Result<Self, Error> {
        let mut file = Self {
            text,
            account,
            format,
            findings: Findings::default(),
            entry_count: 0,
        };
        let (mut findings, mut entry_count) = (Findings::default(), 0);
        findings.summaries = Some(Vec::new());
        let mut reader = file.reader()?;
        while reader.next_entry(&mut findings)?.is_some() {
            entry_count += 1;
        }
        drop(reader);
        (file.findings, file.entry_count) = (findings, entry_count);
        Ok(file)
    }

    pub const fn format(&self) -> Format {
        self.format
    }

    pub const fn warnings(&self) -> &Warnings {
        &self.findings.warnings
    }

    /// One for each statement of the asked account, with or without entries, in the file's order.
    pub fn summaries(&self) -> &[Summary] {
        self.findings.summaries.as_deref().unwrap_or_default()
    }

    pub const fn entry_count(&self) -> usize {
        self.entry_count
    }

    /// The asked account's entries in the file's order, debits and pending ones included. Each call
    /// reads the text again, and holds one entry at a time.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + '_ {
        // The same text has been through the same reader, so no error can come of it.
        let (mut reader, mut findings) = (self.reader().ok(), Findings::default());
        let entries =
            std::iter::from_fn(move || reader.as_mut()?.next_entry(&mut findings).ok()?);
        entries.fuse().map(|mut entry| {
            let plain = &mut entry.statement_entry;
            for party in [&mut plain.debtor, &mut plain.creditor] {
                clean_account(party);
                place_in_country(party, &self.account.account);
            }
            entry
        })
    }

    fn reader(&self) -> Result<Box<dyn Reader + '_>, Error> {
        let turned = &self.findings.turned_statements;
        reader(&self.text, self.format, &self.account, turned)
    }
}

fn reader<'a>(
    text: &'a str,
    format: Format,
    merchant: &'a MerchantAccount,
    turned_statements: &'a [usize],
) -> Result<Box<dyn Reader + 'a>, Error> {
    let (text, account) = (content(text), &merchant.account);
    Ok(match format {
        Format::Gpc => Box::new(gpc::GpcReader::new(text, merchant)),
        Format::Camt052 | Format::Camt053 | Format::Camt054 => {
            Box::new(camt::CamtReader::new(text, account, turned_statements))
        }
        Format::FioJson => Box::new(fio::FioReader::new(text, account)?),
    })
}

/// Leaves out a repeated byte-order mark, and the end-of-file mark and padding of older systems.
pub(crate) fn content(text: &str) -> &str {
    text.trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0'])
}

fn detect(text: &str) -> Result<Format, Error> {
    let text = content(text);
    let start = text.trim_start();
    match start.as_bytes() {
        [] => Err(Cause::Empty.at(1)),
        [b'<', ..] => camt::format(text),
        [b'{', ..] => Ok(Format::FioJson),
        [b'0', b'7', b'4'..=b'9', ..] => Ok(Format::Gpc),
        _ => {
            let line = LineCounter::new(text.as_bytes()).line_at(text.len() - start.len());
            Err(Cause::UnknownFormat.at(line))
        }
    }
}
