use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shared::{Secret, named};
use url::Url;

/// Where the bank is, and who we are to it.
#[derive(Clone, Debug)]
pub struct Settings {
    pub api_url: Url,
    /// Where the payer's pages are.
    pub pages_url: Url,
    /// Sent as a header, so ASCII only.
    pub tpp_name: String,
    pub tpp_licence: Option<String>,
    pub profile: Profile,
}

/// An application that is registered at the bank.
#[derive(Clone, Debug)]
pub struct Application {
    pub client_id: String,
    pub client_secret: Secret,
    pub redirect_uri: String,
}

/// Our choice on each point where the manual can be read two ways.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    pub accounts_version: AccountsVersion,
    pub transactions_method: TransactionsMethod,
    pub pisp_funds_check: FundsPath,
    pub cisp_funds_check: FundsPath,
    pub scope_case: ScopeCase,
    pub sign_type: SignType,
}

impl Default for Profile {
    fn default() -> Self {
        Self {
            accounts_version: AccountsVersion::V1,
            transactions_method: TransactionsMethod::Get,
            pisp_funds_check: FundsPath::Payments,
            cisp_funds_check: FundsPath::Accounts,
            scope_case: ScopeCase::Lower,
            sign_type: SignType::Hyphen,
        }
    }
}

named! {
    /// §2.9.1.6 has v1, and §2.9.1.2 has v2.
    pub enum AccountsVersion {
        V1 = "v1",
        V2 = "v2",
    }
}

named! {
    /// §2.9.1.2 has GET, and §2.9.1.5 has POST.
    pub enum TransactionsMethod {
        Get = "GET",
        Post = "POST",
    }
}

named! {
    /// The manual's lists have `/accounts/balanceCheck`, and its details `/payments/balanceCheck`.
    pub enum FundsPath {
        Payments = "payments",
        Accounts = "accounts",
    }
}

named! {
    /// The prose of §2.8.2.1.3 has `AISP`, and its example `aisp`.
    pub enum ScopeCase {
        Lower = "lower",
        Upper = "upper",
    }
}

named! {
    /// §2.9.2.10 has the hyphen, and COBS the underscore.
    pub enum SignType {
        Hyphen = "USERAGENT-REDIRECT",
        Underscore = "USERAGENT_REDIRECT",
    }
}
