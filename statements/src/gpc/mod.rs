//! GPC, also called the ABO statement: lines of fixed columns. Notes and fields are those of the
//! ABO specifications of Česká spořitelna (2025) and of Komerční banka's Slovak branch (2015).

mod dialect;
mod header;
mod item;
mod record;

use shared::{Currency, CurrencyCode};

use self::dialect::{Dialect, DigitOrder};
use self::header::Header;
use self::item::Item;
use self::record::{Record, Records};
use crate::account::{AccountsSeen, NationalNumber};
use crate::file::{Findings, Reader};
use crate::{Cause, Concern, Entry, Error, MerchantAccount, Summary};

pub(crate) struct GpcReader<'a> {
    records: Records<'a>,
    merchant: &'a MerchantAccount,
    number: Option<NationalNumber>,
    dialect: Dialect,
    accounts: AccountsSeen,
    statements_passed: usize,
    statement: Option<Statement<'a>>,
}

struct Statement<'a> {
    header: Header<'a>,
    is_asked: bool,
    /// That of its first entry of the asked account.
    currency: Option<Currency>,
}

impl<'a> GpcReader<'a> {
    pub fn new(text: &'a str, merchant: &'a MerchantAccount) -> Self {
        Self {
            records: Records::new(text),
            merchant,
            number: NationalNumber::of(&merchant.account),
            dialect: Dialect::of(&merchant.account),
            accounts: AccountsSeen::default(),
            statements_passed: 0,
            statement: None,
        }
    }

    /// The order of digits in which a record names the asked account, if it does.
    fn asked_in(
        &mut self,
        record: &Record<'_>,
        header: &Header<'_>,
    ) -> Result<Option<DigitOrder>, Error> {
        let digits = record.digits(4..=19, "account (columns 4 to 19)")?;
        let country = self.merchant.account.iban().map(shared::Iban::country);
        let bank = header.bank(country.is_some_and(|it| it.as_str() == "SK"));
        let is_asked = |order: &DigitOrder| {
            let numbers = order.read(digits, bank).zip(self.number.as_ref());
            numbers.is_some_and(|(named, asked)| named.may_be(asked))
        };
        let order = [DigitOrder::Plain, DigitOrder::Permuted]
            .into_iter()
            .find(is_asked);
        let usual = match bank {
            Some("0100" | "8100") => DigitOrder::Permuted,
            _ => DigitOrder::Plain,
        };
        let shown = usual.read(digits, bank).map(|it| it.to_string());
        self.accounts
            .note(order.is_some(), record.line, &shown.unwrap_or_default());
        Ok(order)
    }

    fn close_statement(&mut self, findings: &mut Findings) -> Result<(), Error> {
        let Some(statement) = self.statement.take() else {
            return Ok(());
        };
        let (header, line) = (&statement.header, statement.header.record.line);
        let mut summary = Summary::default();
        if statement.is_asked {
            summary = header.summary(self.dialect);
            if let Some(concern) = header.concern() {
                findings.warnings.add(line, concern);
            }
        } else if statement.currency.is_none() {
            // Another account's statement counts only if entries of the asked one stand in it.
            return Ok(());
        }
        let in_name = self
            .dialect
            .currency_in_name(header.record.columns(20..=39));
        let currency = statement.currency.or(in_name).or(self.merchant.currency);
        summary.currency = currency.map(|it| CurrencyCode(it.as_str().to_owned()));
        summary.place = self.statements_passed;
        findings.add_summary(line, summary)
    }

    /// An entry's own account number decides whose it is.
    fn entry(
        &mut self,
        item: &Item<'_>,
        statement: &mut Statement<'_>,
        findings: &mut Findings,
    ) -> Result<Option<Entry>, Error> {
        let (record, header) = (&item.record, &mut statement.header);
        let Some(order) = self.asked_in(record, header)? else {
            return Ok(None);
        };
        if !statement.is_asked {
            findings.warnings.add(record.line, Concern::MissingHeader);
        }
        if let Some(line) = item.unfinished_line().filter(|_| header.record.is_padded()) {
            findings.warnings.add(line, Concern::TextMayBeCut);
        }
        if item.may_have_lost_date() {
            findings.warnings.add(record.line, Concern::TextMayBeCut);
        }
        let code = item.posting_code()?;
        let posting = self.dialect.posting(code);
        if posting.is_none() {
            header.has_unknown_entry = true;
            findings
                .warnings
                .add(record.line, Concern::UnknownPostingCode(code));
        }
        let own_header = Some(&*header).filter(|_| statement.is_asked);
        let name = own_header.map_or("", |it| it.record.columns(20..=39));
        let currency = match self.dialect.currency_in_name(name) {
            Some(currency) => Ok(currency),
            None => self
                .dialect
                .currency(record.columns(119..=122), self.merchant.currency),
        };
        let currency = currency.map_err(|cause| cause.at(record.line))?;
        statement.currency.get_or_insert(currency);
        let mut entry = item.entry(posting, currency, order, header.date)?;
        entry.statement = self.statements_passed;
        header.add(&entry.statement_entry);
        Ok(Some(entry))
    }
}

impl Reader for GpcReader<'_> {
    fn next_entry(&mut self, findings: &mut Findings) -> Result<Option<Entry>, Error> {
        while let Some(record) = self.records.next()? {
            match record.kind() {
                "074" => {
                    self.close_statement(findings)?;
                    self.statements_passed += 1;
                    let header = Header::read(record)?;
                    let is_asked = self.asked_in(&header.record, &header)?.is_some();
                    self.statement = Some(Statement {
                        header,
                        is_asked,
                        currency: None,
                    });
                }
                "075" => {
                    let no_header = Cause::MissingRecord("074").at(record.line);
                    let mut statement = self.statement.take().ok_or(no_header)?;
                    let item = Item::read(record, &mut self.records, self.dialect)?;
                    let entry = self.entry(&item, &mut statement, findings)?;
                    self.statement = Some(statement);
                    if entry.is_some() {
                        return Ok(entry);
                    }
                }
                "0" | "07" => return Err(Cause::Cut.at(record.line)),
                _ if record.is_supplement() => {
                    return Err(Cause::MissingRecord("075").at(record.line));
                }
                _ => return Err(Cause::UnknownRecord.at(record.line)),
            }
        }
        self.close_statement(findings)?;
        self.accounts.require(&self.merchant.account).map(|()| None)
    }
}
