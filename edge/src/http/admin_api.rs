//! `/admin`: what the operator calls with the admin key.

use shared::api::{self, Input, Page};

use super::merchant_copies::{copy, publish_change, restore};
use super::routes::AdminRoute;
use super::{Call, Reply, ReplyResult, Services};
use crate::bank::diagnose;
use crate::merchant::{Merchant, overlap};
use crate::problem::Problem;
use crate::store::encode;

impl<S: Services> Call<'_, S> {
    /// `inner` is the second parameter of the path.
    pub async fn admin_api(&self, route: AdminRoute, inner: &str) -> ReplyResult {
        self.authenticate_operator().await?;
        let (body, services) = (&self.request.body().await?, self.services);
        match route {
            AdminRoute::Diagnosis => Reply::json(200, &diagnose(services).await),
            AdminRoute::AddMerchant => {
                let (merchant, shown) = Merchant::create(body, services.rule_context(), services)?;
                let record = encode(Merchant::FORMAT, &merchant)?;
                services.insert_merchant(&merchant.id, &record).await?;
                // The merchant stands either way, and the next status makes up for a copy that failed.
                drop(copy(services, &merchant).await);
                Reply::json(201, &shown)
            }
            AdminRoute::ListMerchants => {
                let merchants = services.all_merchants().await?;
                Reply::json(
                    200,
                    &Page::whole(merchants.iter().map(Merchant::resource).collect()),
                )
            }
            AdminRoute::ShowMerchant => Reply::json(200, &self.named_merchant().await?.resource()),
            AdminRoute::Status => self.service_status().await,
            AdminRoute::RestoreMerchants => Reply::json(200, &restore(services).await?),
            AdminRoute::FindRecord => self.find_record(inner).await,
            AdminRoute::Export => self.export(inner).await,
            AdminRoute::ErasePayer => self.erase_payer(inner).await,
            AdminRoute::RebuildRows => self.rebuild_rows(body).await,
            AdminRoute::Repair => self.repair(body).await,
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
        let shown = |merchant: &mut Merchant| Reply::json(200, &change(merchant)?);
        let reply = self.services.change_merchant(self.id, &shown).await?;
        self.services.log_merchant(self.id);
        publish_change(self.services, self.id).await;
        Ok(reply)
    }

    pub async fn named_merchant(&self) -> Result<Merchant, Problem> {
        let merchant = self.services.find_merchant(self.id).await?;
        let merchant = merchant.ok_or_else(|| Problem::not_found("merchant"))?;
        self.services.log_merchant(&merchant.id);
        Ok(merchant)
    }
}
