//! The funds check, for a payment (§2.9.2.4) or for a card issuer (§2.9.3.5).

use std::time::Duration;

use serde_json::json;
use shared::Secret;
use shared::funds::{FundsCheck, FundsService};

use crate::order_body::debtor_account;
use crate::reply::{number, pruned};
use crate::{Client, Error, Method, Transport};

impl<T: Transport> Client<'_, T> {
    /// Whether the account holds enough. Before a payment this is only advice, so it gets one
    /// short try.
    pub async fn has_funds(
        &self,
        token: &Secret,
        service: FundsService,
        check: &FundsCheck,
    ) -> Result<bool, Error> {
        let body = pruned(json!({
            "exchangeIdentification": check.id,
            "card": check.card.as_ref().map(|card| json!({
                "cardHolderName": card.holder_name,
                "maskedPAN": card.masked_pan,
            })),
            "debtorAccount": debtor_account(&check.debtor),
            "authenticationMethod": check.authentication_method,
            "merchant": check.merchant.as_ref().map(|merchant| json!({
                "identification": merchant.id,
                "type": merchant.kind,
                "shortName": merchant.short_name,
                "commonName": merchant.common_name,
                "address": merchant.address,
                "countryCode": merchant.country,
                "merchantCategoryCode": merchant.category_code,
            })),
            "transactionDetails": {
                "totalAmount": number(check.amount),
                "currency": check.currency.as_str(),
            },
        }));
        let parent = match service {
            FundsService::Pisp => self.settings.profile.pisp_funds_check,
            FundsService::Cisp => self.settings.profile.cisp_funds_check,
        };
        let path = ["api", "v1", parent.as_str(), "balanceCheck"];
        let request = self
            .request("funds_check", Method::Post, &path)
            .bearer(token)
            .json(&body);
        let reply = match service {
            FundsService::Pisp => {
                self.send_once(&request.within(Duration::from_secs(3)))
                    .await?
            }
            FundsService::Cisp => self.send_with_retries(&request).await?,
        };
        match reply.root().code("response").as_deref() {
            Some("APPR") => Ok(true),
            Some("DECL") => Ok(false),
            _ => Err(Error::Unreadable("response")),
        }
    }
}
