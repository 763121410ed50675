//! The rules for what a merchant sends to the routes of a connection.

use serde::{Deserialize, Serialize};
use shared::api::{
    CardMerchantParams, CardParams, CheckFunds, CreateConnection, Input, Provider, StatementQuery,
};
use shared::funds::{AUTHENTICATION_METHODS, Card, FundsCheck, FundsMerchant};
use shared::{Amount, Cause, Country, Currency, Date, Debtor, Locale, Scope, Secret};
use url::Url;

use super::fio_access::{FioAccess, FioAccount};
use crate::bank::statement::Cursor;
use crate::config::Config;
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::store::{self, Environment};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewConnection {
    pub scopes: Vec<Scope>,
    /// Whether the shop left the scopes to us. Since format 2.
    #[serde(default)]
    pub has_default_scopes: bool,
    pub reference: Option<String>,
    pub return_url: Option<String>,
    pub locale: Option<Locale>,
    /// Set for a connection to Fio. Since format 3.
    #[serde(default)]
    pub fio: Option<FioAccess>,
}

impl NewConnection {
    /// Also gives the token of a connection to Fio, which is for [`Self::set_fio_token`].
    pub fn read(mut input: Input, config: &Config) -> Result<(Self, Option<Secret>), Problem> {
        let request: CreateConnection = input.read();
        let provider = input.parse("provider", request.provider, |name| {
            Provider::from_name(name).ok_or(Cause::NotOneOf(Provider::NAMES))
        });
        let is_fio = provider == Some(Provider::Fio);
        let token = request.token.map(|token| Secret::new(token.trim()));
        if is_fio {
            input.require("token", token.as_ref());
        } else if token.is_some() {
            input.refuse(
                "token",
                "not_allowed",
                "A token goes with `\"provider\":\"fio\"`.",
            );
        }
        let locale = input.parse("locale", request.locale, Locale::parse);
        let has_default_scopes = request.scopes.is_none();
        let asked = match request.scopes {
            Some(names) => input.names("scopes", names, Scope::NAMES),
            None => vec![Scope::Aisp],
        };
        let mut scopes = Scope::ALL.to_vec();
        scopes.retain(|scope| asked.contains(scope));
        if is_fio {
            if scopes != [Scope::Aisp] {
                input.refuse(
                    "scopes",
                    "not_allowed",
                    "A token of Fio's only reads, so its one scope is aisp.",
                );
            }
        } else if !config.has_bank() {
            let message = "This service has no PSD2 access to a bank. \
                Use `\"provider\":\"fio\"`, or upload a statement to `POST /v1/statements`.";
            input.refuse("provider", "not_available", message);
        } else if scopes.is_empty() {
            input.refuse_for("scopes", Cause::Required);
        } else if scopes.iter().any(|scope| !config.scopes().contains(scope)) {
            let message = "The operator is not licensed for one of these.";
            input.refuse("scopes", "not_licensed", message);
        }
        let new = Self {
            scopes,
            has_default_scopes,
            reference: request.reference,
            return_url: request.return_url,
            locale,
            fio: None,
        };
        Ok(input.finish(Some((new, token)))?)
    }

    /// Fails unless the token serves an account of the merchant's.
    pub fn set_fio_token(
        &mut self,
        token: &Secret,
        serves: FioAccount,
        merchant: &Merchant,
        at: &impl Environment,
    ) -> Result<(), Problem> {
        self.fio = Some(FioAccess::new(token, serves, merchant, at)?);
        Ok(())
    }

    /// What the holder is asked for. The bank asks each holder only once (manual §2.5.2.2), so
    /// one who was never offered `pisp` could not sign a refund later.
    pub(super) fn offered_scopes(&self) -> Vec<Scope> {
        let pisp = self.has_default_scopes.then_some(Scope::Pisp);
        self.scopes.iter().copied().chain(pisp).collect()
    }
}

/// The query of the transactions route.
pub fn read_cursor(url: &Url, today: Date) -> Result<Cursor, Problem> {
    let mut input = Input::query(url);
    let query: StatementQuery = input.read();
    if let Some(cursor) = store::read_cursor(&mut input, query.cursor) {
        return Ok(input.finish(Some(cursor))?);
    }
    // The bank refuses a day in the future, which holds no entries anyway.
    let to = query.to.unwrap_or(today).min(today);
    let oldest = today.saturating_sub(jiff::Span::new().years(2));
    let month_before = to.saturating_sub(jiff::Span::new().days(30));
    let from = query.from.unwrap_or(month_before.max(oldest));
    if from < oldest {
        let message = "The bank keeps only the last two years.";
        input.refuse("from", "out_of_range", message);
    } else if from > to {
        let message = "It must not be after `to`, or after today.";
        input.refuse("from", "out_of_range", message);
    }
    Ok(input.finish(Some(Cursor::start(from, to)))?)
}

/// The body of a funds check. `known` finds an account by its id.
pub(super) fn read_funds_check(
    mut input: Input,
    id: String,
    known: impl Fn(&str) -> Option<Debtor>,
) -> Result<FundsCheck, Problem> {
    let request: CheckFunds = input.read();
    let debtor = input.parse("account", request.account, |text| {
        known(text).map_or_else(|| Debtor::parse(text), Ok)
    });
    let currency = input.parse("currency", request.currency, Currency::parse);
    let amount = input.parse("amount", request.amount, |digits| {
        Amount::parse(digits, currency.unwrap_or(Currency::CZK))
    });
    let method = request.authentication_method;
    let authentication_method = input.parse("authentication_method", method, |text| {
        let code = Some(text.to_ascii_uppercase());
        let known = code.filter(|code| AUTHENTICATION_METHODS.contains(&code.as_str()));
        known.ok_or(Cause::NotOneOf(AUTHENTICATION_METHODS))
    });
    let card = request.card.and_then(|given| card(&mut input, given));
    let merchant = request.merchant.and_then(|it| merchant(&mut input, it));
    let ((debtor, amount), currency) = input.finish(debtor.zip(amount).zip(currency))?;
    Ok(FundsCheck {
        id,
        debtor,
        amount,
        currency,
        card,
        merchant,
        authentication_method,
    })
}

fn card(input: &mut Input, given: CardParams) -> Option<Card> {
    let masked_pan = given.masked_pan?;
    let digits = masked_pan.bytes().filter(u8::is_ascii_digit).count();
    let is_allowed = |byte: u8| byte.is_ascii_digit() || b"*xX ".contains(&byte);
    if digits > 12 || !masked_pan.bytes().all(is_allowed) {
        let message = "Mask the number, as in 1234********6789.";
        input.refuse("card.masked_pan", "invalid_format", message);
    }
    Some(Card {
        holder_name: given.holder_name,
        masked_pan,
    })
}

fn merchant(input: &mut Input, given: CardMerchantParams) -> Option<FundsMerchant> {
    let country = input.parse("merchant.country", given.country, Country::parse);
    let category_code = given.category_code?;
    if category_code.len() != 4 || !category_code.bytes().all(|byte| byte.is_ascii_digit()) {
        let message = "Use the four digits of ISO 18245.";
        input.refuse("merchant.category_code", "invalid_format", message);
    }
    Some(FundsMerchant {
        id: given.id?,
        kind: given.r#type,
        short_name: given.short_name?,
        common_name: given.common_name?,
        address: given.address,
        country,
        category_code,
    })
}
