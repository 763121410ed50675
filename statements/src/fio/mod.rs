//! Fio's token API: the address of a statement, the bank's refusals, and its JSON.

mod api;
mod json;
mod movement;
mod reversal;

use rust_decimal::Decimal;
use shared::statement::Period;
use shared::{Account, CurrencyCode, Iban};

pub use self::api::{ApiError, ORIGIN, check_status, periods_url};
use self::json::{Items, Json};
use crate::account::{AccountsSeen, is_named};
use crate::entry::signed;
use crate::file::{Findings, Reader, content};
use crate::lines::LineCounter;
use crate::{
    Cause, Concern, Entry, Error, Format, MerchantAccount, StatementFile, Summary, encoding, value,
};

/// The account that a token serves, and its balances at the two ends of the period.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AccountInfo {
    pub account: Account,
    pub currency: CurrencyCode,
    pub opening_balance: Option<Decimal>,
    pub closing_balance: Option<Decimal>,
    pub period: Option<Period>,
}

/// Checks a reply of the API, whichever account it is for.
pub fn read_statement(bytes: &[u8]) -> Result<(AccountInfo, StatementFile<'_>), Error> {
    let text = encoding::decode(bytes)?;
    let info = FioReader::open(content(&text))?.info;
    let account = MerchantAccount {
        account: info.account.clone(),
        currency: None,
    };
    Ok((info, StatementFile::check(text, Format::FioJson, account)?))
}

pub(crate) struct FioReader<'a> {
    text: &'a str,
    lines: LineCounter<'a>,
    info: AccountInfo,
    info_line: usize,
    movements: Items<'a>,
    sum: Decimal,
}

impl<'a> FioReader<'a> {
    pub(crate) fn new(text: &'a str, asked: &Account) -> Result<Self, Error> {
        let reader = Self::open(text)?;
        let (number, mut accounts) = (reader.info.account.as_str(), AccountsSeen::default());
        accounts.note(is_named(asked, number, None), reader.info_line, number);
        accounts.require(asked).map(|()| reader)
    }

    fn open(text: &'a str) -> Result<Self, Error> {
        let line_of =
            |json: Json<'_>| LineCounter::new(text.as_bytes()).line_at(json.offset_in(text));
        let statement = Json::parse(text)?.member("accountStatement");
        let members = statement.members(["info", "transactionList"]);
        let [info, list] = members.ok_or(Cause::UnknownFormat.at(1))?;
        let movements = if list.is_null() {
            list.items()
        } else {
            list.members(["transaction"]).and_then(|[it]| it.items())
        };
        let info_line = line_of(info);
        Ok(Self {
            text,
            lines: LineCounter::new(text.as_bytes()),
            info: account_info(info).map_err(|cause| cause.at(info_line))?,
            info_line,
            movements: movements
                .ok_or_else(|| Cause::Field("list of transactions").at(line_of(list)))?,
            sum: Decimal::ZERO,
        })
    }
}

impl Reader for FioReader<'_> {
    fn next_entry(&mut self, findings: &mut Findings) -> Result<Option<Entry>, Error> {
        let Some(movement) = self.movements.next() else {
            if let Some((opening, stated)) =
                self.info.opening_balance.zip(self.info.closing_balance)
            {
                let computed = opening.saturating_add(self.sum);
                if computed != stated {
                    let concern = Concern::Unbalanced { stated, computed };
                    findings.warnings.add(self.info_line, concern);
                }
            }
            let summary = Summary {
                place: 1,
                currency: Some(self.info.currency.clone()),
                period: self.info.period.filter(|it| it.from <= it.to),
                opening: self.info.opening_balance,
                closing: self.info.closing_balance,
                ..Summary::default()
            };
            return findings.add_summary(self.info_line, summary).map(|()| None);
        };
        let line = self.lines.line_at(movement.offset_in(self.text));
        let entry = movement::entry(movement, line, &self.info.currency.0)?;
        let booked = &entry.statement_entry;
        self.sum = self
            .sum
            .saturating_add(signed(booked.money.amount, booked.direction));
        Ok(Some(entry))
    }
}

fn account_info(info: Json<'_>) -> Result<AccountInfo, Cause> {
    let text = |name| info.member(name).text();
    let iban = text("iban").and_then(|it| Iban::parse(&it).ok());
    let national = text("accountId").zip(text("bankId"));
    let national = national.map(|(number, bank)| Account::canonical(&format!("{number}/{bank}")));
    let account = iban.map(Account::Iban).or(national);
    let account = account.ok_or(Cause::Field("statement's account"))?;
    let zero = text("currency").and_then(|code| value::money(Decimal::ZERO, &code));
    let currency = zero.ok_or(Cause::Field("account's currency"))?.currency;
    let balance = |name| Some(value::money(info.member(name).amount()?, &currency.0)?.amount);
    let days = info
        .member("dateStart")
        .day()
        .zip(info.member("dateEnd").day());
    Ok(AccountInfo {
        account,
        opening_balance: balance("openingBalance"),
        closing_balance: balance("closingBalance"),
        period: days.map(|(from, to)| Period { from, to }),
        currency,
    })
}
