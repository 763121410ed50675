//! The rules for the body of `POST /v1/payments`.

use serde::{Deserialize, Serialize};
use shared::api::{
    Collect, CreatePayment, Customer, Input, OVERDUE_DAYS, PAYMENT_LIFETIME, TRANSFER_LIFETIME,
};
use shared::time::{DAY, Millis, SECOND};
use shared::{
    Bic, Cause, Currency, Date, Details, Draft, Field, Kind, Locale, Source, Symbol, Validation,
    date,
};

use super::code::payload;
use super::terms::{Terms, open_fields};
use crate::merchant::Merchant;
use crate::problem::Problem;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewPayment {
    pub merchant_name: String,
    pub terms: Terms,
    pub lifetime: Millis,
}

impl NewPayment {
    pub fn read(mut input: Input, merchant: &Merchant, today: Date) -> Result<Self, Problem> {
        let request: CreatePayment = input.read();
        let given = request.draft();
        let collect = request.collect.unwrap_or_default();
        let collect = input.names("collect", collect, Collect::NAMES);
        let locale = input.parse("locale", request.locale, Locale::parse);
        let open = open_fields(&collect, &given);
        let transfer_lifetime = lifetime(request.transfer_expires_in, TRANSFER_LIFETIME);
        let auto_return = request.auto_return == Some(true);
        if auto_return {
            input.require("return_url", request.return_url.as_ref());
        }
        let days_to_pay = request.due_date.map(|day| date::days_between(today, day));
        if days_to_pay > Some(366) {
            input.refuse(
                "due_date",
                "out_of_range",
                "Use a day at most a year ahead.",
            );
        }
        let usual_lifetime = days_to_pay.map_or(PAYMENT_LIFETIME, |days| {
            (days.max(0) + 1 + OVERDUE_DAYS) * DAY
        });
        let payment = Self {
            merchant_name: merchant.name.clone(),
            terms: Terms {
                details: checked_details(&mut input, given, &open, merchant, today),
                open,
                collect,
                reference: request.reference,
                return_url: request.return_url,
                locale: locale.unwrap_or_default(),
                metadata: request.metadata.unwrap_or_default(),
                transfer_lifetime: (request.transfer != Some(false)).then_some(transfer_lifetime),
                transfer_first: request.transfer_first == Some(true),
                auto_return,
                due_date: request.due_date,
                customer: request.customer.map(|it| Customer {
                    name: it.name,
                    email: it.email,
                }),
                ..Terms::default()
            },
            lifetime: lifetime(request.expires_in, usual_lifetime),
        };
        Ok(input.finish(Some(payment))?)
    }

    /// Whether its money could not be recognised on a statement, and a variable symbol would fit.
    pub fn lacks_symbol(&self, merchant: &Merchant, today: Date) -> bool {
        let Terms { details, open, .. } = &self.terms;
        let mut trial = details.draft();
        let is_taken = |field| trial.given(field).is_some() || open.contains(&field);
        if is_taken(Field::VariableSymbol) || is_taken(Field::EndToEndId) {
            return false;
        }
        // A foreign order carries the symbol in its message, which is only worth it on our own statement.
        let is_own = details.account.iter().any(|own| merchant.holds(own));
        if details.kind == Some(Kind::Foreign) && !is_own {
            return false;
        }
        trial.set(Field::VariableSymbol, &variable_symbol(0));
        let errors = Validation::of(&trial, Source::Program, today).errors;
        errors.iter().all(|error| error.field != Field::Message)
    }

    /// The code for what is left of its sum, if a transfer is on offer.
    pub fn qr_payload(&self, received: rust_decimal::Decimal, now: Millis) -> Option<String> {
        self.terms.transfer_lifetime?;
        let mut details = self.terms.details.clone();
        let rest = details.amount?.decimal() - received;
        details.amount = Some(shared::Amount::parse(&rest.to_string(), details.currency?).ok()?);
        payload(&details.transfer()?, &details, now)
    }

    /// `serial` must never have been used before.
    pub fn assign_variable_symbol(&mut self, serial: u64) {
        self.terms.details.variable_symbol = Symbol::parse(&variable_symbol(serial)).ok();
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

pub(super) fn lifetime(seconds: Option<i64>, default: Millis) -> Millis {
    seconds.map_or(default, |seconds| seconds * SECOND)
}

/// Fills in the defaults and checks all but what the payer has yet to supply.
fn checked_details(
    input: &mut Input,
    mut draft: Draft,
    open: &[Field],
    merchant: &Merchant,
    today: Date,
) -> Details {
    let is_open = |field| open.contains(&field);
    if is_open(Field::Amount) && !is_open(Field::Currency) && draft.given(Field::Currency).is_none()
    {
        let of_kind = Kind::from_name(draft.get(Field::Kind)).and_then(Kind::currency);
        let of_merchant = merchant.accounts.first().and_then(|first| first.currency);
        let currency = of_kind.or(of_merchant).unwrap_or(Currency::CZK);
        draft.set(Field::Currency, currency.as_str());
    }
    let to_merchant = !is_open(Field::Account) && draft.given(Field::Account).is_none();
    if to_merchant {
        pay_the_merchant(input, &mut draft, merchant);
    }
    let mut validation = Validation::of(&draft, Source::Program, today);
    for error in validation.errors {
        let awaits_payer = is_open(error.field) && draft.given(error.field).is_none();
        // Without a currency there is no account to choose, which is no fault of its own.
        let follows =
            to_merchant && error.field == Field::Account && error.cause == Cause::Required;
        if !awaits_payer && !follows {
            input.report(error.problem(Locale::En));
        }
    }
    // What follows from a suggestion must not outlive it.
    for &field in open.iter().filter(|field| draft.given(**field).is_none()) {
        validation.details.clear(field);
    }
    validation.details
}

fn pay_the_merchant(input: &mut Input, draft: &mut Draft, merchant: &Merchant) {
    let Ok(currency) = Currency::parse(draft.get(Field::Currency)) else {
        return;
    };
    let Some(account) = merchant.account_for(currency) else {
        let message = "The merchant has no account for this currency. Give `creditor.account`.";
        return input.refuse("currency", "no_merchant_account", message);
    };
    draft.set(Field::Account, account.account.as_str());
    let bic = account.bic.as_ref().map_or("", Bic::as_str);
    for (field, default) in [(Field::Name, merchant.name.as_str()), (Field::Bic, bic)] {
        if draft.given(field).is_none() {
            draft.set(field, default);
        }
    }
}
