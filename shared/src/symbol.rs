use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Cause, typed};

/// A variable, constant or specific symbol: up to 10 digits, with its leading zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol(String);

impl Symbol {
    pub fn parse(input: &str) -> Result<Self, Cause> {
        let digits = typed::compact(input);
        if !typed::is_digits(&digits) || digits.len() > 10 {
            return Err(Cause::SymbolFormat);
        }
        Ok(Self(digits))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// The three symbols by which Czech bookkeeping recognises a payment.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(description = "")]
pub struct Symbols {
    pub variable: Option<Symbol>,
    pub constant: Option<Symbol>,
    pub specific: Option<Symbol>,
}

impl Symbols {
    /// Each symbol that is set, after its tag and `separator`: `VS:1042`.
    pub fn tagged(&self, separator: &str) -> Vec<String> {
        [
            ("VS", &self.variable),
            ("SS", &self.specific),
            ("KS", &self.constant),
        ]
        .into_iter()
        .filter_map(|(tag, symbol)| Some(format!("{tag}{separator}{}", symbol.as_ref()?.as_str())))
        .collect()
    }
}
