//! The bank's refusals, as something that a payer can act on.

use citfin::{Code, Fault};
use shared::{Failure, Field};

use super::record::LastError;
use crate::grant::CallError;

impl From<&CallError> for LastError {
    fn from(error: &CallError) -> Self {
        match error {
            CallError::Bank(error) if !error.is_transient() => {
                // The fault that names a field is the one that can be mended.
                let named = error
                    .faults()
                    .iter()
                    .map(Self::from)
                    .min_by_key(|each| each.field.is_none());
                named.unwrap_or_else(|| Failure::OrderRefused.into())
            }
            CallError::Denied | CallError::Revoked => Failure::ConsentRequired.into(),
            _ => Failure::BankUnavailable.into(),
        }
    }
}

impl From<&Fault> for LastError {
    fn from(fault: &Fault) -> Self {
        let (failure, field) = match fault.code {
            Code::InvalidDebtorAccount => {
                (Failure::DebtorAccountRefused, Some(Field::DebtorAccount))
            }
            Code::InvalidAccountCurrency | Code::InvalidDebtorCurrency => {
                (Failure::DebtorCurrencyRefused, Some(Field::DebtorAccount))
            }
            Code::InvalidCreditorAccount => (Failure::CreditorAccountRefused, Some(Field::Account)),
            Code::InvalidCreditorBank => (Failure::CreditorBankRefused, Some(Field::Account)),
            Code::InvalidCreditorBic => (Failure::BicRefused, Some(Field::Bic)),
            Code::InvalidCurrency => (Failure::CurrencyRefused, Some(Field::Currency)),
            Code::InvalidAmount => (Failure::AmountRefused, Some(Field::Amount)),
            Code::InvalidChargeBearer => (Failure::ChargesRefused, Some(Field::ChargeBearer)),
            Code::InvalidDate => (Failure::DateRefused, Some(Field::ExecutionDate)),
            _ => match fault.field() {
                Some(field) => (Failure::FieldRefused, Some(field)),
                None => (Failure::OrderRefused, None),
            },
        };
        Self {
            failure,
            field,
            bank_code: Some(fault.code.as_str().to_owned()),
        }
    }
}
