//! The readers, through the crate's public functions.

mod camt;
mod cases;
mod file;
mod fio;
mod gpc;
mod outside_data;
mod parties;
mod pitfalls;
mod properties;
mod resaved;
mod summaries;
mod writers;

use shared::statement::StatementEntry;
use shared::{Account, Currency};
use statements::{Concern, Entry, Error, MerchantAccount, read_file};

const FIO: &str = "2000145399/2010";
const CS: &str = "19-2000145399/0800";
const KB: &str = "19-2000145399/0100";
const CSOB: &str = "2000145399/0300";

#[derive(Debug, PartialEq)]
struct Reading {
    entries: Vec<Entry>,
    warnings: Vec<(usize, Concern)>,
}

impl Reading {
    fn plain(&self) -> Vec<&StatementEntry> {
        self.entries.iter().map(|it| &it.statement_entry).collect()
    }

    fn only(&self) -> &StatementEntry {
        assert_eq!(self.entries.len(), 1, "{self:?}");
        &self.entries[0].statement_entry
    }

    /// Each entry as `Credit 12.50 CZK`.
    fn sums(&self) -> Vec<String> {
        let sum = |it: &StatementEntry| {
            format!(
                "{:?} {} {}",
                it.direction, it.money.amount, it.money.currency.0
            )
        };
        self.plain().into_iter().map(sum).collect()
    }
}

fn read(file: impl AsRef<[u8]>, account: &str) -> Result<Reading, Error> {
    read_in(file, account, Some(Currency::CZK))
}

fn read_in(
    file: impl AsRef<[u8]>,
    account: &str,
    currency: Option<Currency>,
) -> Result<Reading, Error> {
    let account = Account::canonical(account);
    let file = read_file(file.as_ref(), &MerchantAccount { account, currency })?;
    let entries: Vec<Entry> = file.entries().collect();
    assert_eq!(entries.len(), file.entry_count());
    let warnings = file.warnings().listed.iter();
    Ok(Reading {
        entries,
        warnings: warnings.map(|it| (it.line, it.concern.clone())).collect(),
    })
}

fn refusal(file: impl AsRef<[u8]>, account: &str) -> (usize, statements::Cause) {
    let error = read(file, account).unwrap_err();
    (error.line, error.cause)
}
