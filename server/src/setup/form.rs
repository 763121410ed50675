//! What the owner types, and what is wrong with it in their language.

use edge::http::Request;
use shared::api::{AccountParams, ChangeMerchant, MatchingParams, Overpayment};
use shared::{Account, BankText, Bic, Cause, Locale, named};
use url::form_urlencoded;

use crate::settings::Settings;

named! {
    pub enum Field {
        PublicUrl = "public_url",
        Name = "name",
        CzkAccount = "account_czk",
        EurAccount = "account_eur",
        Bic = "bic",
        FioToken = "fio_token",
        SmallSlips = "small_slips",
    }
}

/// With no field, it concerns the whole form.
pub struct Fault(pub Option<Field>, pub String);

#[derive(Clone, Default)]
pub struct Form(Vec<(Field, String)>);

impl Form {
    /// Proposes the address at which the page was opened. The owner checks it.
    pub fn proposed(request: &Request) -> Self {
        let scheme = request.header("x-forwarded-proto");
        let scheme = scheme.as_deref().unwrap_or("http");
        let host = request.header("host");
        let url = host.map(|host| (Field::PublicUrl, format!("{scheme}://{host}")));
        let small_slips = (Field::SmallSlips, "on".to_owned());
        Self(url.into_iter().chain([small_slips]).collect())
    }

    pub fn read(body: &str) -> Self {
        let pairs = form_urlencoded::parse(body.as_bytes());
        let known = pairs
            .filter_map(|(name, value)| Some((Field::from_name(&name)?, value.trim().to_owned())));
        Self(known.filter(|(_, value)| !value.is_empty()).collect())
    }

    pub fn get(&self, field: Field) -> Option<&str> {
        let found = self.0.iter().find(|(own, _)| *own == field);
        found.map(|(_, value)| value.as_str())
    }

    /// A bare host name means https.
    pub fn public_url(&self) -> String {
        Settings::fixed_public_url().unwrap_or_else(|| match self.get(Field::PublicUrl) {
            Some(host) if !host.contains("://") => format!("https://{host}"),
            url => url.unwrap_or_default().to_owned(),
        })
    }

    fn matching(&self) -> MatchingParams {
        let allows_slips = self.get(Field::SmallSlips).is_some();
        let tolerance = [("CZK", "1.00"), ("EUR", "0.05")]
            .into_iter()
            .filter(|_| allows_slips);
        let tolerance =
            tolerance.filter_map(|(code, sum)| Some((code.to_owned(), sum.parse().ok()?)));
        let overpayment = if allows_slips {
            Overpayment::Settle
        } else {
            Overpayment::Review
        };
        MatchingParams {
            tolerance: Some(tolerance.collect()),
            overpayment: Some(overpayment.as_str().to_owned()),
        }
    }

    /// The edge checks the same again, but says what is wrong only in English.
    pub fn merchant(&self, l: Locale) -> Result<ChangeMerchant, Vec<Fault>> {
        let mut faults = Vec::new();
        let mut refuse = |field, cause: Cause| faults.push(Fault(Some(field), cause.message(l)));
        let name = self.get(Field::Name);
        if let Err(cause) = BankText::parse(name.unwrap_or_default(), 70) {
            refuse(Field::Name, cause);
        }
        let typed_bic = self.get(Field::Bic).map(Bic::parse).transpose();
        let mut accounts = Vec::new();
        for (field, currency) in [(Field::CzkAccount, "CZK"), (Field::EurAccount, "EUR")] {
            let account = match self.get(field).map(|it| Account::parse(it, None)) {
                Some(Ok(account)) => account,
                Some(Err(cause)) => {
                    refuse(field, cause);
                    continue;
                }
                None => continue,
            };
            let bic = match (account.czech(), account.bic(), &typed_bic) {
                (Some(_), ..) => None,
                (_, Some(bic), _) => Some(bic),
                (_, _, Ok(Some(bic))) => Some(bic.clone()),
                (_, _, typed) => {
                    refuse(Field::Bic, typed.clone().err().unwrap_or(Cause::Required));
                    None
                }
            };
            accounts.push(AccountParams {
                currency: Some(currency.to_owned()),
                bic: bic.map(|bic| bic.as_str().to_owned()),
                account: Some(account.as_str().to_owned()),
            });
        }
        if self
            .get(Field::CzkAccount)
            .or(self.get(Field::EurAccount))
            .is_none()
        {
            let text = l.pick(
                "Vyplňte aspoň jeden účet.",
                "Vyplňte aspoň jeden účet.",
                "Fill in at least one account.",
            );
            faults.push(Fault(Some(Field::CzkAccount), text.to_owned()));
        }
        let merchant = ChangeMerchant {
            name: name.map(str::to_owned),
            accounts: Some(accounts),
            matching: Some(self.matching()),
            ..ChangeMerchant::default()
        };
        faults.is_empty().then_some(merchant).ok_or(faults)
    }
}
