//! Who is calling, and whether they may.

use shared::api::ErrorCode;

use super::merchant_cache::cached_merchant;
use super::{Call, Limiter, Services};
use crate::merchant::{Merchant, id_in_key};
use crate::problem::Problem;
use crate::store::token;

impl<S: Services> Call<'_, S> {
    pub async fn authenticate_merchant(&self) -> Result<Merchant, Problem> {
        let refuse = |detail| Problem::new(ErrorCode::Unauthorized, detail);
        let key = self.request.bearer();
        let key = key.ok_or_else(|| refuse("Send `Authorization: Bearer <secret key>`."))?;
        let unknown = || refuse("The secret key is not valid.");
        let id = id_in_key(&key).ok_or_else(unknown)?;
        self.limit(Limiter::KEY, &token::digest(&key)).await?;
        let merchant = cached_merchant(self.services, &id).await?;
        let merchant = merchant.filter(|merchant| merchant.has_key(&key, self.services.now()));
        let merchant = merchant.ok_or_else(unknown)?;
        merchant.ensure_enabled()?;
        Ok(merchant)
    }

    pub async fn authenticate_operator(&self) -> Result<(), Problem> {
        let expected = token::digest(self.services.config().admin_key.expose());
        if self.request.bearer().map(|key| token::digest(&key)) != Some(expected) {
            let detail = "Send `Authorization: Bearer <admin key>`.";
            return Err(Problem::new(ErrorCode::Unauthorized, detail));
        }
        self.limit(Limiter::KEY, "admin").await
    }

    pub async fn limit(&self, limiter: Limiter, key: &str) -> Result<(), Problem> {
        if self.services.is_over_limit(limiter, key).await? {
            let detail = "Too many requests. Retry-After says how long to wait.";
            return Err(Problem {
                retry_after: Some(limiter.1),
                ..Problem::new(ErrorCode::RateLimited, detail)
            });
        }
        Ok(())
    }

    pub fn refuse_other_sites(&self) -> Result<(), Problem> {
        if self.other_site().is_some() {
            let detail = "Only our own pages may call this route.";
            return Err(Problem::new(ErrorCode::CrossSite, detail));
        }
        Ok(())
    }

    /// The origin of the page that made the request, if that is not our own.
    pub fn other_site(&self) -> Option<String> {
        let site = self.request.header("sec-fetch-site");
        match (self.request.header("origin"), site.as_deref()) {
            (Some(origin), _) if origin != self.services.config().origin => Some(origin),
            (_, Some("cross-site" | "same-site")) => Some("null".to_owned()),
            _ => None,
        }
    }
}
