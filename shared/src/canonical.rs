//! Values that are stored and sent as one string.

use crate::{Account, Amount, BankText, Bic, Country, Currency, Date, Symbol, date};

/// A value with one canonical text.
///
/// Stored records are opened with `from_text`, so it must go on taking all that it has ever taken.
pub trait Canonical: Sized {
    fn to_text(&self) -> String;
    fn from_text(text: &str) -> Option<Self>;
}

/// Has serde write and read a type as its [`Canonical`] text.
#[macro_export]
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(&$crate::Canonical::to_text(self))
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                $crate::Canonical::from_text(&String::deserialize(from)?)
                    .ok_or_else(|| serde::de::Error::custom(concat!("not a ", stringify!($type))))
            }
        }
    };
}

macro_rules! canonical {
    ($($type:ty: $write:expr, $read:expr;)+) => {$(
        impl Canonical for $type {
            fn to_text(&self) -> String {
                $write(self).into()
            }

            fn from_text(text: &str) -> Option<Self> {
                $read(text).ok()
            }
        }
    )+};
}

canonical! {
    Account: Account::as_str, |text| Ok::<_, ()>(Account::unchecked(text));
    Amount: Amount::to_string, Amount::from_stored;
    BankText: BankText::as_str, |text| BankText::parse(text, usize::MAX);
    Bic: Bic::as_str, Bic::parse;
    Country: |country: &Country| country.as_str(), Country::parse;
    Currency: |currency: &Currency| currency.as_str(), Currency::parse;
    Date: |day: &Date| date::iso(*day), date::parse;
    String: String::as_str, str::parse;
    Symbol: Symbol::as_str, Symbol::parse;
}

/// Makes each a plain string, in JSON and in the OpenAPI file.
macro_rules! json_strings {
    ($($type:ty),+) => {$(
        serde_as_text!($type);

        impl schemars::JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(types: &mut schemars::SchemaGenerator) -> schemars::Schema {
                String::json_schema(types)
            }
        }
    )+};
}

json_strings!(Account, Amount, BankText, Bic, Country, Currency, Symbol);
