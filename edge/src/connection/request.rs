//! What a merchant sends to the routes of a connection.

use citfin::{Card, FundsCheck, FundsMerchant, Scope};
use serde::{Deserialize, Serialize};
use shared::{Amount, BankText, Cause, Country, Currency, Date, Debtor, Locale, date};
use url::Url;

use crate::config::Config;
use crate::input::Input;
use crate::listing;
use crate::problem::Problem;
use crate::statement::Cursor;

/// Manual §2.9.3.6.
pub const AUTHENTICATION_METHODS: &[&str] = &[
    "NPIN", "PPSG", "PSWD", "SCRT", "SCNL", "SNCT", "CPSG", "ADDB", "BIOM", "CDHI", "CRYP", "CSCV",
    "PSVE", "CSEC", "ADDS", "TOKP",
];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewConnection {
    pub scopes: Vec<Scope>,
    pub reference: Option<String>,
    pub return_url: Option<String>,
    pub locale: Option<Locale>,
}

impl NewConnection {
    pub fn read(mut input: Input, config: &Config) -> Result<Self, Problem> {
        let asked = input
            .names("scopes", Scope::from_name, Scope::NAMES)
            .unwrap_or_else(|| vec![Scope::Aisp]);
        let scopes: Vec<Scope> = Scope::ALL
            .iter()
            .copied()
            .filter(|scope| asked.contains(scope))
            .collect();
        if scopes.is_empty() {
            input.refuse_for("scopes", Cause::Required);
        } else if scopes.iter().any(|scope| !config.scopes.contains(scope)) {
            input.refuse(
                "scopes",
                "not_licensed",
                "The operator is not licensed for one of these.",
            );
        }
        let connection = Self {
            scopes,
            reference: input.text("reference", 255),
            return_url: input.url("return_url").map(String::from),
            locale: input.locale(),
        };
        input.finish(Some(connection))
    }
}

/// The query of the transactions route. A cursor carries its own days.
pub fn read_cursor(url: &Url, today: Date) -> Result<Cursor, Problem> {
    let mut input = Input::query(url);
    let (from, to) = (
        input.parsed("from", date::parse),
        input.parsed("to", date::parse),
    );
    if let Some(cursor) = listing::read_cursor::<Cursor>(&mut input) {
        return input.finish(Some(cursor));
    }
    let oldest = today.saturating_sub(jiff::Span::new().years(2));
    let to = to.unwrap_or(today);
    let from = from.unwrap_or_else(|| {
        to.min(today)
            .saturating_sub(jiff::Span::new().days(30))
            .max(oldest)
    });
    if from < oldest {
        input.refuse(
            "from",
            "out_of_range",
            "The bank keeps only the last two years.",
        );
    } else if from > to.min(today) {
        input.refuse(
            "from",
            "out_of_range",
            "It must not be after `to`, or after today.",
        );
    }
    // The bank refuses a day in the future, which holds no entries anyway.
    input.finish(Some(Cursor::start(from, to.min(today))))
}

/// The body of a funds check. `known` finds an account by its id.
pub(super) fn read_funds_check(
    mut input: Input,
    id: String,
    known: impl Fn(&str) -> Option<Debtor>,
) -> Result<FundsCheck, Problem> {
    let debtor = input.parsed("account", |text| {
        known(text).map_or_else(|| Debtor::parse(text), Ok)
    });
    let debtor = input.require("account", debtor);
    let currency = input.parsed("currency", Currency::parse);
    let currency = input.require("currency", currency);
    let amount = input
        .digits("amount")
        .map(|digits| Amount::parse(&digits, currency.unwrap_or(Currency::CZK)));
    let amount = amount.and_then(|amount| {
        amount
            .map_err(|cause| input.refuse_for("amount", cause))
            .ok()
    });
    let amount = input.require("amount", amount);
    let authentication_method = input.parsed("authentication_method", |text| {
        let found = AUTHENTICATION_METHODS
            .iter()
            .find(|method| method.eq_ignore_ascii_case(text));
        found
            .map(|method| (*method).to_owned())
            .ok_or(Cause::NotOneOf(AUTHENTICATION_METHODS))
    });
    let (card, merchant) = (card(&mut input), merchant(&mut input));
    let check = debtor
        .zip(amount)
        .zip(currency)
        .map(|((debtor, amount), currency)| FundsCheck {
            id,
            debtor,
            amount,
            currency,
            card,
            merchant,
            authentication_method,
        });
    input.finish(check)
}

fn card(input: &mut Input) -> Option<Card> {
    let holder_name = text(input, "card.holder_name", 45);
    let masked_pan = input.text("card.masked_pan", 30);
    if holder_name.is_none() && masked_pan.is_none() {
        return None;
    }
    let masked_pan = input.require("card.masked_pan", masked_pan)?;
    let digits = masked_pan.bytes().filter(u8::is_ascii_digit).count();
    if digits > 12
        || !masked_pan
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b"*xX ".contains(&byte))
    {
        input.refuse(
            "card.masked_pan",
            "invalid_format",
            "Mask the number, as in 1234********6789.",
        );
    }
    Some(Card {
        holder_name,
        masked_pan,
    })
}

fn merchant(input: &mut Input) -> Option<FundsMerchant> {
    let id = text(input, "merchant.id", 35);
    let kind = text(input, "merchant.type", 4);
    let short_name = text(input, "merchant.short_name", 35);
    let common_name = text(input, "merchant.common_name", 70);
    let address = text(input, "merchant.address", 140);
    let country = input.parsed("merchant.country", |code| {
        Ok(Country::parse(code)?.as_str().to_owned())
    });
    let category_code = input.digits("merchant.category_code");
    [
        &id,
        &kind,
        &short_name,
        &common_name,
        &address,
        &country,
        &category_code,
    ]
    .iter()
    .find(|field| field.is_some())?;
    if category_code
        .as_ref()
        .is_some_and(|code| code.len() != 4 || !code.bytes().all(|byte| byte.is_ascii_digit()))
    {
        input.refuse(
            "merchant.category_code",
            "invalid_format",
            "Use the four digits of ISO 18245.",
        );
    }
    let id = input.require("merchant.id", id);
    let short_name = input.require("merchant.short_name", short_name);
    let common_name = input.require("merchant.common_name", common_name);
    let category_code = input.require("merchant.category_code", category_code);
    Some(FundsMerchant {
        id: id?,
        kind,
        short_name: short_name?,
        common_name: common_name?,
        address,
        country,
        category_code: category_code?,
    })
}

fn text(input: &mut Input, path: &str, max_length: usize) -> Option<String> {
    input.parsed(path, |text| {
        Ok(BankText::parse(text, max_length)?.as_str().to_owned())
    })
}
