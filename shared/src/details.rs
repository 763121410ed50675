//! A payment's details once they have passed validation.

use serde::{Deserialize, Serialize};

use crate::{
    Account, Address, Amount, BankText, Bic, Canonical, Cause, ChargeBearer, Country, Creditor,
    Currency, Date, Domestic, Draft, Field, Foreign, Kind, Money, Priority, Sepa, Symbol, Symbols,
    Transfer,
};

pub(crate) const MESSAGE_LENGTH: usize = 140;

macro_rules! details {
    ($($field:ident => $name:ident: $type:ty,)+) => {
        /// A payment's valid details. One is absent if it is optional, left to the payer, or erased.
        ///
        /// Names and messages keep their own letters. It is stored in the JSON form of a [`Draft`].
        #[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(try_from = "Draft", into = "Draft")]
        pub struct Details {
            $(pub $name: Option<$type>,)+
        }

        impl Details {
            pub fn clear(&mut self, field: Field) {
                match field {
                    $(Field::$field => self.$name = None,)+
                    Field::DebtorAccount => {}
                }
            }

            /// The details as text, for a form.
            pub fn draft(&self) -> Draft {
                let mut draft = Draft::default();
                $(if let Some(value) = &self.$name {
                    draft.set(Field::$field, &value.to_text());
                })+
                draft
            }
        }

        impl TryFrom<Draft> for Details {
            type Error = &'static str;

            fn try_from(stored: Draft) -> Result<Self, Self::Error> {
                Ok(Self {$($name: stored_value(&stored, Field::$field)?,)+})
            }
        }
    };
}

details! {
    Kind => kind: Kind,
    Amount => amount: Amount,
    Currency => currency: Currency,
    Account => account: Account,
    Name => name: String,
    Bic => bic: Bic,
    Street => street: String,
    BuildingNumber => building_number: String,
    Town => town: String,
    PostCode => post_code: String,
    Country => country: Country,
    VariableSymbol => variable_symbol: Symbol,
    ConstantSymbol => constant_symbol: Symbol,
    SpecificSymbol => specific_symbol: Symbol,
    EndToEndId => end_to_end_id: BankText,
    Message => message: String,
    Priority => priority: Priority,
    ExecutionDate => execution_date: Date,
    ChargeBearer => charge_bearer: ChargeBearer,
}

fn stored_value<T: Canonical>(stored: &Draft, field: Field) -> Result<Option<T>, &'static str> {
    let read = |text| T::from_text(text).ok_or(field.as_str());
    stored.given(field).map(read).transpose()
}

impl From<Details> for Draft {
    fn from(details: Details) -> Self {
        details.draft()
    }
}

impl Details {
    pub fn money(&self) -> Option<Money> {
        Some(Money::new(self.amount?, self.currency?))
    }

    pub fn symbols(&self) -> Symbols {
        Symbols {
            variable: self.variable_symbol.clone(),
            constant: self.constant_symbol.clone(),
            specific: self.specific_symbol.clone(),
        }
    }

    /// What a bank is asked to pay. `None` while a detail that the kind needs is absent.
    pub fn transfer(&self) -> Option<Transfer> {
        let (amount, account) = (self.amount?, self.account.clone()?);
        let (end_to_end_id, message) = self.remittance().ok()?;
        Some(match self.kind? {
            Kind::Domestic => Transfer::Domestic(Domestic {
                amount,
                priority: self.priority.unwrap_or_default(),
                account,
                account_currency: None,
                symbols: self.symbols(),
                message,
            }),
            Kind::Sepa => Transfer::Sepa(Sepa {
                amount,
                end_to_end_id: end_to_end_id.or_else(|| BankText::from_text("NOTPROVIDED"))?,
                account: account.iban()?.clone(),
                creditor: self.creditor()?,
                message,
            }),
            Kind::Foreign => Transfer::Foreign(Foreign {
                amount,
                currency: self.currency?,
                charge_bearer: self.charge_bearer.unwrap_or_default(),
                account,
                creditor: self.creditor()?,
                message,
            }),
        })
    }

    fn creditor(&self) -> Option<Creditor> {
        let text = |text: &Option<String>| BankText::from_text(text.as_ref()?);
        let place = text(&self.town).zip(self.country);
        Some(Creditor {
            name: text(&self.name)?,
            address: place.map(|(town, country)| Address {
                street: text(&self.street),
                building_number: text(&self.building_number),
                town,
                post_code: text(&self.post_code),
                country,
            }),
            bic: self.bic.clone()?,
        })
    }

    /// The end-to-end id and the message that the bank gets.
    ///
    /// Only a domestic order has a place for symbols. Other kinds carry them as Czech banks expect:
    /// in the end-to-end id if that is free, and else at the start of the message.
    pub(crate) fn remittance(&self) -> Result<(Option<BankText>, Option<BankText>), Cause> {
        let (id, symbols) = (self.end_to_end_id.clone(), self.symbols());
        let message = self.message.as_deref().and_then(BankText::from_text);
        if symbols == Symbols::default() || matches!(self.kind, None | Some(Kind::Domestic)) {
            return Ok((id, message));
        }
        if self.kind == Some(Kind::Sepa)
            && id.is_none()
            && let Ok(id) = BankText::identifier(&symbols.tagged("").join("/"))
        {
            return Ok((Some(id), message));
        }
        let prefix = format!("/{} ", symbols.tagged("/").join("/"));
        let whole = format!("{prefix}{}", message.as_ref().map_or("", BankText::as_str));
        let too_long = |_| Cause::TooLong(MESSAGE_LENGTH - prefix.len());
        let message = BankText::parse(&whole, MESSAGE_LENGTH).map_err(too_long)?;
        Ok((id, Some(message)))
    }
}
