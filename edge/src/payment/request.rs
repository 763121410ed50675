//! The body of `POST /v1/payments`.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use shared::{Cause, Currency, Date, Draft, Field, Kind, Locale, Review, Source};

use super::terms::{Collect, Terms, open_fields};
use crate::input::Input;
use crate::merchant::Merchant;
use crate::problem::{Problem, field_problem};
use crate::time::{DAY, Millis, SECOND};
use crate::token;

const METADATA_KEYS: usize = 50;
const METADATA_BYTES: usize = 8192;
const METADATA_DEPTH: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewPayment {
    pub merchant_name: String,
    pub terms: Terms,
    pub lifetime: Millis,
}

/// What tells a repeated request from another one under the same idempotency key.
pub fn fingerprint(input: &Input) -> String {
    token::digest(&input.canonical())
}

impl NewPayment {
    pub fn read(mut input: Input, merchant: &Merchant, today: Date) -> Result<Self, Problem> {
        let one_of = |names| Cause::NotOneOf(names);
        let collect = input.strings("collect", 10, |name| {
            Collect::from_name(name).ok_or_else(|| one_of(Collect::NAMES).message(Locale::En))
        });
        let collect = collect.unwrap_or_default();
        let given = given_details(&mut input);
        let open = open_fields(&collect, &given);
        let details = checked_details(&mut input, given, &open, merchant, today);
        let locale = input.parsed("locale", |tag| {
            Locale::from_tag(tag).ok_or(one_of(Locale::NAMES))
        });
        let payment = Self {
            merchant_name: merchant.name.clone(),
            terms: Terms {
                details,
                open,
                collect,
                reference: input.text("reference", 255),
                return_url: input.url("return_url").map(String::from),
                locale: locale.unwrap_or_default(),
                metadata: metadata(&mut input).unwrap_or_default(),
            },
            lifetime: input
                .integer("expires_in", 10..=30 * DAY / SECOND)
                .unwrap_or(1800)
                * SECOND,
        };
        input.finish(Some(payment))
    }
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

fn metadata(input: &mut Input) -> Option<Map<String, Value>> {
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
