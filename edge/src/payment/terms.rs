//! What the shop fixed, and what it left to the payer.

use reconcile::payment::Redirection;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use shared::api::{Collect, Customer};
use shared::time::Millis;
use shared::{Account, Cause, Date, Details, Draft, Field, FieldError, Locale, Source, Validation};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Terms {
    /// In an open field, the shop's value is a suggestion.
    pub details: Details,
    pub open: Vec<Field>,
    pub collect: Vec<Collect>,
    pub reference: Option<String>,
    pub return_url: Option<String>,
    pub locale: Locale,
    pub metadata: Map<String, Value>,
    /// How long a payer who chooses a transfer has. Absent if transfers are off.
    pub transfer_lifetime: Option<Millis>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub transfer_first: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto_return: bool,
    /// The link that it was made from.
    pub link: Option<String>,
    /// The payment that it pays back.
    pub refund_of: Option<String>,
    /// The only account that may pay it.
    pub debtor: Option<Account>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due_date: Option<Date>,
    /// Absent once the payer's data is erased.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub customer: Option<Customer>,
    /// Whether it is for an invoice that has not been withdrawn. Once it holds a part, it asks for the
    /// rest even after its end.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_owed: bool,
    /// Whether an earlier payment of its link gave out a code, which may have been paid.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub follows_transfer: bool,
    /// On a refund to another account than the one that paid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub redirection: Option<Redirection>,
    /// On a refund that was made for a debit that the merchant named.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub records_debit: bool,
    /// On a refund, the unexplained debits that it was made in addition to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_debits: Vec<String>,
}

/// The fields that `collect` opens. With the creditor goes all that depends on who is paid, unless
/// the shop gave it.
pub(super) fn open_fields(collect: &[Collect], given: &Draft) -> Vec<Field> {
    let collects = |group| collect.contains(&group);
    let is_free = |field| collects(Collect::Creditor) && given.given(field).is_none();
    let is_open = |field: &Field| match field {
        Field::Amount => collects(Collect::Amount),
        Field::Message => collects(Collect::Message),
        Field::Currency => collects(Collect::Amount) && is_free(Field::Currency),
        Field::Kind
        | Field::EndToEndId
        | Field::Priority
        | Field::ExecutionDate
        | Field::ChargeBearer => is_free(*field),
        Field::VariableSymbol | Field::ConstantSymbol | Field::SpecificSymbol => {
            collects(Collect::Symbols) || Field::SYMBOLS.into_iter().all(is_free)
        }
        Field::Account
        | Field::Name
        | Field::Bic
        | Field::Street
        | Field::BuildingNumber
        | Field::Town
        | Field::PostCode
        | Field::Country => collects(Collect::Creditor),
        Field::DebtorAccount => false,
    };
    Field::ALL.iter().copied().filter(is_open).collect()
}

impl Terms {
    /// Whether all that its money is recognised by is fixed.
    pub fn is_fixed(&self) -> bool {
        self.open.iter().all(|it| *it == Field::Message)
    }

    /// On a refund, the account whose money it pays back.
    pub(super) fn refunded_account(&self) -> Option<Account> {
        match &self.redirection {
            Some(redirection) => redirection.sender.clone(),
            None => self.details.account.clone(),
        }
    }

    /// Joins what the payer typed to what the shop fixed, and validates the whole.
    pub(super) fn complete(&self, typed: &Draft, today: Date) -> Result<Details, Vec<FieldError>> {
        let mut whole = self.details.draft();
        let mut errors = Vec::new();
        for &field in Field::ALL {
            if self.open.contains(&field) {
                whole.set(field, typed.get(field));
            } else if typed.given(field).is_some_and(|it| it != whole.get(field)) {
                let cause = Cause::Fixed;
                errors.push(FieldError { field, cause });
            }
        }
        let validation = Validation::of(&whole, Source::Person, today).for_payer(&self.open);
        errors.extend(validation.errors);
        if errors.is_empty() {
            Ok(validation.details)
        } else {
            Err(errors)
        }
    }
}
