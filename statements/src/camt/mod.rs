//! ISO 20022's account report, statement and notification: camt.052, 053 and 054. The three share
//! one shape, `Document/message/statement/Ntry`, and differ in the names of the middle two.

mod balance;
mod batch;
mod fee;
mod fields;
mod heading;
mod xml;

use shared::{Account, CurrencyCode, Direction};

use self::balance::Balances;
use self::batch::{Batch, Survey, Transactions};
use self::heading::Heading;
use self::xml::{Budget, Cursor, Element, Tag};
use crate::account::{AccountsSeen, is_czech_or_slovak, is_named, written_number};
use crate::file::{Findings, Reader};
use crate::value::is_digits;
use crate::{Cause, Concern, Entry, Error, Format, Reference};

/// Which of the three a file is, by its first message. The namespace is not needed for that.
pub(crate) fn format(text: &str) -> Result<Format, Error> {
    let mut cursor = Cursor::new(text);
    let root = cursor.child()?.ok_or(Cause::Cut.at(1))?;
    let unknown = Cause::UnknownFormat.at(root.line);
    if root.name() != "Document" {
        return Err(unknown);
    }
    let message = cursor.child()?.ok_or(unknown)?;
    format_of_message(message.name()).ok_or(Cause::UnknownFormat.at(message.line))
}

/// Only version 01 has its number in the name.
fn format_of_message(name: &str) -> Option<Format> {
    match name.strip_suffix("V01").unwrap_or(name) {
        "BkToCstmrAcctRpt" => Some(Format::Camt052),
        "BkToCstmrStmt" => Some(Format::Camt053),
        "BkToCstmrDbtCdtNtfctn" => Some(Format::Camt054),
        _ => None,
    }
}

pub(crate) struct CamtReader<'a> {
    cursor: Cursor<'a>,
    account: &'a Account,
    accounts: AccountsSeen,
    /// What the pass before this one found. It is empty in the first.
    turned_statements: &'a [usize],
    /// Of the message that the cursor is in.
    message: Heading,
    statements_passed: usize,
    statement: Option<Statement>,
    batch: Option<Batch<'a>>,
}

struct Statement {
    line: usize,
    /// Whether its `Acct` has been read. The cursor leaves a statement of another account at once.
    has_account: bool,
    heading: Heading,
    balances: Balances,
}

impl<'a> CamtReader<'a> {
    pub fn new(text: &'a str, account: &'a Account, turned_statements: &'a [usize]) -> Self {
        Self {
            cursor: Cursor::new(text),
            account,
            accounts: AccountsSeen::default(),
            turned_statements,
            message: Heading::default(),
            statements_passed: 0,
            statement: None,
            batch: None,
        }
    }

    /// Enters the next statement. `None` means the end of the file.
    fn next_statement(&mut self) -> Result<Option<Statement>, Error> {
        loop {
            let depth = self.cursor.depth();
            let Some(tag) = self.cursor.child()? else {
                if depth == 0 {
                    return Ok(None);
                }
                continue;
            };
            match (depth, tag.name()) {
                (0, "Document") => {}
                (1, name) if format_of_message(name).is_some() => {}
                (0 | 1, _) => return Err(Cause::UnknownFormat.at(tag.line)),
                (_, "GrpHdr") => {
                    let header = self.cursor.element(&tag, &mut Budget::new())?;
                    self.message = Heading::of_message(&header);
                }
                (_, "Rpt" | "Stmt" | "Ntfctn") => {
                    self.statements_passed += 1;
                    return Ok(Some(Statement {
                        line: tag.line,
                        has_account: false,
                        heading: Heading::default(),
                        balances: Balances::default(),
                    }));
                }
                _ => self.cursor.skip()?,
            }
        }
    }

    /// Reads one child of a statement, and keeps the statement if the cursor is still in it.
    fn step(
        &mut self,
        mut statement: Statement,
        findings: &mut Findings,
    ) -> Result<Option<Entry>, Error> {
        let no_account = Cause::Field("statement's account (Acct)").at(statement.line);
        let Some(tag) = self.cursor.child()? else {
            if let Some(concern) = statement.balances.concern() {
                if concern == Concern::ReversalsTurned {
                    findings.turned_statements.push(self.statements_passed);
                }
                findings.warnings.add(statement.line, concern);
            }
            let (heading, place) = (&statement.heading, self.statements_passed);
            let summary = heading.summary(&self.message, &statement.balances, place);
            findings.add_summary(statement.line, summary)?;
            return statement.has_account.then_some(None).ok_or(no_account);
        };
        let mut entry = None;
        match tag.name() {
            "Acct" => {
                let account = self.cursor.element(&tag, &mut Budget::new())?;
                if !self.is_asked_account(&account)? {
                    return self.cursor.skip().map(|()| None);
                }
                statement.has_account = true;
                let currency = account.text("Ccy").filter(|code| code.len() == 3);
                statement.heading.account_currency =
                    currency.map(|code| CurrencyCode(code.to_ascii_uppercase()));
            }
            name if Heading::takes(name) => {
                let element = self.cursor.element(&tag, &mut Budget::new())?;
                statement.heading.note(&element);
            }
            "Bal" => {
                let balance = self.cursor.element(&tag, &mut Budget::new())?;
                statement.balances.note(&balance);
            }
            "Ntry" if !statement.has_account => return Err(no_account),
            "Ntry" => entry = self.entry(&tag, &mut statement.balances, findings)?,
            _ => self.cursor.skip()?,
        }
        self.statement = Some(statement);
        Ok(entry)
    }

    fn is_asked_account(&mut self, account: &Element) -> Result<bool, Error> {
        let number = account
            .text("Id/IBAN")
            .or_else(|| account.text(fields::NATIONAL_NUMBER));
        let number = number.map(|text| written_number(&text).unwrap_or(text));
        let mut number =
            number.ok_or(Cause::Field("statement's account (Acct)").at(account.line))?;
        let bank = account.at("Svcr/FinInstnId");
        let is_bare = number.split('-').all(is_digits);
        let bank_code = bank.and_then(fields::bank_code);
        if let Some(code) = bank_code.filter(|it| is_bare && it.len() == 4) {
            number = format!("{number}/{code}");
        }
        let is_asked = is_named(self.account, &number, bank.and_then(fields::bic).as_deref());
        self.accounts.note(is_asked, account.line, &number);
        Ok(is_asked)
    }

    /// Gives the entry, or else starts its batch.
    fn entry(
        &mut self,
        tag: &Tag<'_>,
        balances: &mut Balances,
        findings: &mut Findings,
    ) -> Result<Option<Entry>, Error> {
        let mut walk = Transactions::new(self.cursor.clone(), tag);
        let mut survey = Survey::of(&mut walk)?;
        let start = std::mem::replace(&mut self.cursor, walk.cursor);
        let (mut entry, reference) = (fields::entry(&walk.ntry)?, self.reference(&walk.ntry));
        balances.add(&entry);
        // Which way a reversal goes is known only at the end of the statement.
        survey.fee.take_if(|_| entry.reversal);
        if survey.count > 1 && (survey.adds_up || survey.fee.is_some()) {
            if let Some(fee) = survey.fee.filter(|it| !it.is_stated) {
                findings
                    .warnings
                    .add(tag.line, Concern::FeeAssumed(fee.amount));
            }
            let whole = Entry::new(tag.line, reference, entry);
            self.batch = Some(Batch::new(Transactions::new(start, tag), whole, &survey)?);
            return Ok(None);
        }
        let is_batch_total = survey.count.max(walk.declared_count) > 1 && !survey.adds_up;
        let mut bank_id = entry.references.account_servicer.clone();
        if is_batch_total {
            findings.warnings.add(tag.line, Concern::UnsplitBatch);
            // One payer's symbol must not claim the money of a whole batch, even from its text.
            entry.description = None;
        } else if let Some(transaction) = &survey.first {
            fields::add_transaction(&mut entry, transaction);
            bank_id = bank_id.or_else(|| fields::transaction_id(transaction));
        }
        let description = entry.description.clone();
        let entry = Entry {
            bank_id,
            is_batch_total,
            ..Entry::new(tag.line, reference, entry)
        };
        Ok(Some(entry.or_message(description)))
    }

    /// ISO 20022 makes `AcctSvcrRef` the bank's unique reference. Czech and Slovak banks put theirs
    /// in `NtryRef`, which elsewhere, or when it is short, may only number a statement's entries.
    fn reference(&self, ntry: &Element) -> Reference {
        if let Some(id) = fields::reference(ntry, "AcctSvcrRef") {
            return Reference::Unique(id);
        }
        let Some(id) = fields::reference(ntry, "NtryRef") else {
            return Reference::Missing;
        };
        let is_ordinal = id.parse::<u16>().is_ok_and(|number| number < 1000);
        if !is_ordinal && self.account.iban().is_none_or(is_czech_or_slovak) {
            Reference::Unique(id)
        } else {
            Reference::Repeatable(id)
        }
    }

    fn with_true_direction(&self, mut entry: Entry) -> Entry {
        let place = self
            .turned_statements
            .binary_search(&self.statements_passed);
        if entry.statement_entry.reversal && place.is_ok() {
            entry.statement_entry.direction = match entry.statement_entry.direction {
                Direction::Credit => Direction::Debit,
                Direction::Debit => Direction::Credit,
            };
            entry.batch_total = entry.batch_total.map(|total| -total);
        }
        entry
    }
}

impl Reader for CamtReader<'_> {
    fn next_entry(&mut self, findings: &mut Findings) -> Result<Option<Entry>, Error> {
        loop {
            let entry = if let Some(batch) = &mut self.batch {
                let entry = batch.next()?;
                self.batch.take_if(|_| entry.is_none());
                entry
            } else if let Some(statement) = self.statement.take() {
                self.step(statement, findings)?
            } else {
                self.statement = self.next_statement()?;
                if self.statement.is_none() {
                    return self.accounts.require(self.account).map(|()| None);
                }
                None
            };
            if let Some(mut entry) = entry {
                entry.statement = self.statements_passed;
                return Ok(Some(self.with_true_direction(entry)));
            }
        }
    }
}
