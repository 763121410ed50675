//! `/v1/account` and `/v1/keys`: what a merchant changes without the operator.

use shared::api::{AccountSettings, ErrorCode, Input, Page};

use super::auth::Caller;
use super::routes::AccountRoute;
use super::{Call, Limiter, Reply, ReplyResult, Services};
use crate::merchant::{Key, overlap};
use crate::problem::Problem;
use crate::webhook::send_test;

impl<S: Services> Call<'_, S> {
    pub async fn account_api(
        &self,
        route: AccountRoute,
        caller: &Caller,
        body: &str,
    ) -> ReplyResult {
        let (services, at) = (self.services, self.services.rule_context());
        match route {
            AccountRoute::Show => {
                Reply::json(200, &caller.merchant.settings(&caller.key, at.config))
            }
            AccountRoute::Change => {
                self.change_own_merchant(caller, &|merchant, key| {
                    merchant.change_settings(Input::json(body)?, at)?;
                    Reply::json(200, &merchant.settings(key, at.config))
                })
                .await
            }
            AccountRoute::RotateWebhookSecret => {
                let overlap = overlap(body)?;
                self.change_own_merchant(caller, &|merchant, key| {
                    let settings = AccountSettings {
                        webhook_secret: Some(
                            merchant.rotate_webhook_secret(overlap, at, services)?,
                        ),
                        ..merchant.settings(key, at.config)
                    };
                    Reply::json(200, &settings)
                })
                .await
            }
            AccountRoute::TestWebhook => {
                let id = &caller.merchant.id;
                self.limit(Limiter::PAYER, id).await?;
                let endpoint = caller.merchant.webhook_endpoint(at).ok_or_else(|| {
                    let detail = "There is nowhere to send it. Set `webhook_url` first.";
                    Problem::new(ErrorCode::NoWebhookUrl, detail)
                })?;
                let event = send_test(services, &endpoint, id, &services.token(), at.now).await;
                Reply::json(200, &event)
            }
            AccountRoute::ListKeys => {
                let keys = caller.merchant.keys(at.now).map(Key::resource);
                Reply::json(200, &Page::whole(keys.collect()))
            }
            AccountRoute::CreateKey => {
                self.change_own_merchant(caller, &|merchant, maker| {
                    let key = merchant.create_key(Input::json(body)?, maker, at.now, services)?;
                    Reply::json(201, &key)
                })
                .await
            }
            AccountRoute::DeleteKey => {
                self.change_own_merchant(caller, &|merchant, _| {
                    Reply::json(200, &merchant.delete_key(self.id, at.now)?)
                })
                .await
            }
        }
    }
}
