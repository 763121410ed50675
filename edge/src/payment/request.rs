//! The body of `POST /v1/payments`.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use shared::{Cause, Currency, Date, Draft, Field, Kind, Locale, Review, Source};

use super::terms::{Collect, Terms, open_fields};
use crate::input::Input;
use crate::merchant::Merchant;
use crate::problem::{Problem, field_problem};
use crate::time::{DAY, MINUTE, Millis, SECOND};

const METADATA_KEYS: usize = 50;
const METADATA_BYTES: usize = 8192;
const METADATA_DEPTH: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewPayment {
    pub merchant_name: String,
    pub terms: Terms,
    pub lifetime: Millis,
}

impl NewPayment {
    pub fn read(mut input: Input, merchant: &Merchant, today: Date) -> Result<Self, Problem> {
        let collect = input
            .names("collect", Collect::from_name, Collect::NAMES)
            .unwrap_or_default();
        let given = given_details(&mut input);
        let open = open_fields(&collect, &given);
        let details = checked_details(&mut input, given, &open, merchant, today);
        let transfer_lifetime = lifetime(&mut input, "transfer_expires_in").unwrap_or(3 * DAY);
        let payment = Self {
            merchant_name: merchant.name.clone(),
            terms: Terms {
                details,
                open,
                collect,
                reference: input.text("reference", 255),
                return_url: input.url("return_url").map(String::from),
                locale: input.locale().unwrap_or_default(),
                metadata: metadata(&mut input).unwrap_or_default(),
                transfer_lifetime: input
                    .flag("transfer")
                    .unwrap_or(true)
                    .then_some(transfer_lifetime),
                ..Terms::default()
            },
            lifetime: lifetime(&mut input, "expires_in").unwrap_or(30 * MINUTE),
        };
        input.finish(Some(payment))
    }

    /// Whether its money could not be recognised on a statement, and a variable symbol would fit.
    pub fn lacks_symbol(&self, merchant: &Merchant, today: Date) -> bool {
        let Terms { details, open, .. } = &self.terms;
        let is_taken = |field| details.given(field).is_some() || open.contains(&field);
        if is_taken(Field::VariableSymbol) || is_taken(Field::EndToEndId) {
            return false;
        }
        // A foreign order carries the symbol in its message, which is only worth it on our own statement.
        let is_own = merchant.holds(details.get(Field::Account));
        if details.get(Field::Kind) == Kind::Foreign.as_str() && !is_own {
            return false;
        }
        let mut trial = details.clone();
        trial.set(Field::VariableSymbol, &variable_symbol(0));
        let errors = Review::of(&trial, Source::Program, today).errors;
        errors.iter().all(|error| error.field != Field::Message)
    }

    /// `serial` must never have been used before.
    pub fn give_symbol(&mut self, serial: u64) {
        self.terms
            .details
            .set(Field::VariableSymbol, &variable_symbol(serial));
    }
}

/// A 9 and nine digits. The multiplier has no factor in common with 10^9, so no two serials below
/// that share a symbol; it spreads them, so that a mistyped digit does not give a neighbour's.
fn variable_symbol(serial: u64) -> String {
    format!(
        "9{:09}",
        (serial % 1_000_000_000 + 1) * 618_033_989 % 1_000_000_000
    )
}

pub(super) fn lifetime(input: &mut Input, path: &str) -> Option<Millis> {
    Some(input.integer(path, 10..=30 * DAY / SECOND)? * SECOND)
}

fn given_details(input: &mut Input) -> Draft {
    let mut given = Draft::default();
    for &field in Field::ALL
        .iter()
        .filter(|field| **field != Field::DebtorAccount)
    {
        let text = if field == Field::Amount || Field::SYMBOLS.contains(&field) {
            input.digits(field.as_str())
        } else {
            input.string(field.as_str())
        };
        given.set(field, &text.unwrap_or_default());
    }
    given
}

/// Fills in the defaults and checks all but what the payer has yet to supply.
fn checked_details(
    input: &mut Input,
    mut draft: Draft,
    open: &[Field],
    merchant: &Merchant,
    today: Date,
) -> Draft {
    let is_open = |field| open.contains(&field);
    if is_open(Field::Amount) && !is_open(Field::Currency) && draft.given(Field::Currency).is_none()
    {
        let of_kind = Kind::from_name(draft.get(Field::Kind)).and_then(Kind::currency);
        let of_merchant = merchant
            .accounts
            .first()
            .and_then(|account| account.currency.as_deref());
        let currency = of_kind.map(Currency::as_str).or(of_merchant);
        draft.set(Field::Currency, currency.unwrap_or(Currency::CZK.as_str()));
    }
    let to_merchant = !is_open(Field::Account) && draft.given(Field::Account).is_none();
    if to_merchant {
        pay_the_merchant(input, &mut draft, merchant);
    }
    let mut review = Review::of(&draft, Source::Program, today);
    for error in review.errors {
        let awaits_payer = is_open(error.field) && draft.given(error.field).is_none();
        // Without a currency there is no account to choose, which is no fault of its own.
        let follows =
            to_merchant && error.field == Field::Account && error.cause == Cause::Required;
        if !awaits_payer && !follows {
            input.report(field_problem(error, Locale::En));
        }
    }
    // What follows from a suggestion must not outlive it.
    for &field in open.iter().filter(|field| draft.given(**field).is_none()) {
        review.clean.set(field, "");
    }
    review.clean
}

fn pay_the_merchant(input: &mut Input, draft: &mut Draft, merchant: &Merchant) {
    let Ok(currency) = Currency::parse(draft.get(Field::Currency)) else {
        return;
    };
    let Some(account) = merchant.account_for(currency) else {
        let message = "The merchant has no account for this currency. Give `creditor.account`.";
        return input.refuse("currency", "no_merchant_account", message);
    };
    draft.set(Field::Account, &account.account);
    let bic = account.bic.as_deref().unwrap_or_default();
    for (field, default) in [(Field::Name, merchant.name.as_str()), (Field::Bic, bic)] {
        if draft.given(field).is_none() {
            draft.set(field, default);
        }
    }
}

pub(super) fn metadata(input: &mut Input) -> Option<Map<String, Value>> {
    let value = input.take("metadata")?;
    let (bytes, levels) = (value.to_string().len(), depth(&value));
    let Value::Object(metadata) = value else {
        return input.wrong_type("metadata", "an object");
    };
    if metadata.len() > METADATA_KEYS || bytes > METADATA_BYTES {
        let message =
            format!("Use at most {METADATA_KEYS} keys and {METADATA_BYTES} bytes of JSON.");
        input.refuse("metadata", "too_long", &message);
    } else if levels > METADATA_DEPTH {
        input.refuse(
            "metadata",
            "too_deep",
            &format!("Nest at most {METADATA_DEPTH} levels deep."),
        );
    }
    Some(metadata)
}

/// The parser refuses more than 128 levels, which bounds this recursion.
fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
