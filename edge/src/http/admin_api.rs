//! `/admin`: what the operator calls with the admin key.

use shared::api::{self, Input, Page};

use super::merchant_cache::wait_out_leases;
use super::routes::AdminRoute;
use super::{Call, Reply, ReplyResult, Services};
use crate::bank::diagnose;
use crate::merchant::{Merchant, overlap};
use crate::problem::Problem;
use crate::store::{decode, encode};

impl<S: Services> Call<'_, S> {
    pub async fn admin_api(&self, route: AdminRoute) -> ReplyResult {
        self.authenticate_operator().await?;
        let (body, services) = (&self.request.body().await?, self.services);
        match route {
            AdminRoute::Diagnosis => Reply::json(200, &diagnose(services).await),
            AdminRoute::AddMerchant => {
                let (merchant, shown) = Merchant::create(body, services.rule_context(), services)?;
                let record = encode(Merchant::FORMAT, &merchant)?;
                services.insert_merchant(&merchant.id, &record).await?;
                Reply::json(201, &shown)
            }
            AdminRoute::ListMerchants => {
                let mut merchants = Vec::new();
                for record in services.select_merchants().await? {
                    merchants.push(decode::<Merchant>(Merchant::FORMAT, &record)?.resource());
                }
                Reply::json(200, &Page::whole(merchants))
            }
            AdminRoute::ShowMerchant => {
                let merchant = services.find_merchant(self.id).await?;
                let merchant = merchant.ok_or_else(|| Problem::not_found("merchant"))?;
                Reply::json(200, &merchant.resource())
            }
            AdminRoute::ChangeMerchant => {
                self.change_merchant(&|merchant| {
                    merchant.change(Input::json(body)?, services.rule_context())?;
                    Ok(merchant.resource())
                })
                .await
            }
            AdminRoute::RotateKey => {
                let overlap = overlap(body)?;
                self.change_merchant(&|merchant| {
                    let mut shown = merchant.resource();
                    shown.secret_key = Some(merchant.rotate_key(overlap, services.now(), services));
                    Ok(shown)
                })
                .await
            }
            AdminRoute::RotateWebhookSecret => {
                let overlap = overlap(body)?;
                self.change_merchant(&|merchant| {
                    let (mut shown, at) = (merchant.resource(), services.rule_context());
                    shown.webhook_secret =
                        Some(merchant.rotate_webhook_secret(overlap, at, services)?);
                    Ok(shown)
                })
                .await
            }
        }
    }

    async fn change_merchant(
        &self,
        change: &dyn Fn(&mut Merchant) -> Result<api::Merchant, Problem>,
    ) -> ReplyResult {
        let shown = self.services.change_merchant(self.id, change).await?;
        wait_out_leases(self.services).await;
        Reply::json(200, &shown)
    }
}
