//! Who is calling, and whether they may.

use shared::api::{Access, ErrorCode};

use super::merchant_cache::cached_merchant;
use super::merchant_copies::publish_change;
use super::{Call, Limiter, Reply, ReplyResult, Services};
use crate::merchant::{Credential, Key, Merchant};
use crate::problem::Problem;
use crate::store::token;

/// A merchant, and what it has shown to prove that.
pub struct Caller {
    pub merchant: Merchant,
    pub key: Key,
    pub credential: Credential,
}

fn cross_site() -> Problem {
    Problem::new(
        ErrorCode::CrossSite,
        "Only our own pages may call this route.",
    )
}

fn not_valid(credential: &Credential) -> Problem {
    let detail = match credential {
        Credential::Key(_) => "The secret key is not valid.",
        Credential::Session(_) => "The session has ended. Sign in again.",
    };
    Problem::new(ErrorCode::Unauthorized, detail)
}

impl<S: Services> Call<'_, S> {
    /// Every method but `GET` counts as a change, so that no new route can forget to ask.
    pub async fn authenticate_merchant(&self) -> Result<Caller, Problem> {
        let is_change = self.request.method != "GET";
        let has_header = self.request.header("authorization").is_some();
        let credential = match (self.request.bearer(), self.cookies().session()) {
            (Some(key), _) => Credential::Key(key),
            (None, Some(session)) if !has_header => {
                if is_change {
                    self.require_own_origin()?;
                }
                self.refuse_other_sites()?;
                session
            }
            _ => {
                let detail = "Send `Authorization: Bearer <secret key>`.";
                return Err(Problem::new(ErrorCode::Unauthorized, detail));
            }
        };
        let caller = self.identify(credential).await?;
        caller.merchant.ensure_enabled()?;
        if is_change && caller.key.access != Access::Full {
            let detail = "This key may only read. Use one with full access.";
            return Err(Problem::new(ErrorCode::ReadOnlyKey, detail));
        }
        Ok(caller)
    }

    pub async fn identify(&self, credential: Credential) -> Result<Caller, Problem> {
        let unknown = || not_valid(&credential);
        let id = credential.merchant_id().ok_or_else(unknown)?;
        self.limit(Limiter::KEY, &credential.digest()).await?;
        let merchant = cached_merchant(self.services, &id).await?;
        let merchant = merchant.ok_or_else(unknown)?;
        let key = merchant.key_of(&credential, self.services.now());
        let key = key.ok_or_else(unknown)?.clone();
        self.services.log_merchant(&id);
        // An earlier release's merchant has no copy until it is first written.
        if merchant.changed_at == 0
            && self
                .services
                .change_merchant(&id, &|_| Ok(Reply::empty(204)))
                .await
                .is_ok()
        {
            publish_change(self.services, &id).await;
        }
        Ok(Caller {
            merchant,
            key,
            credential,
        })
    }

    /// Checks the credential again in the same write, so that a key cannot outlive its deletion by
    /// making another at that moment.
    pub async fn change_own_merchant(
        &self,
        caller: &Caller,
        change: &dyn Fn(&mut Merchant, &Key) -> ReplyResult,
    ) -> ReplyResult {
        let checked = |merchant: &mut Merchant| {
            let key = merchant
                .key_of(&caller.credential, self.services.now())
                .cloned();
            change(merchant, &key.ok_or_else(|| not_valid(&caller.credential))?)
        };
        let outcome = self
            .services
            .change_merchant(&caller.merchant.id, &checked)
            .await?;
        publish_change(self.services, &caller.merchant.id).await;
        Ok(outcome)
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
                retry_after: Some(limiter.period),
                ..Problem::new(ErrorCode::RateLimited, detail)
            });
        }
        Ok(())
    }

    pub fn refuse_other_sites(&self) -> Result<(), Problem> {
        self.other_site().map_or(Ok(()), |_| Err(cross_site()))
    }

    /// A browser names the origin of every change, so one that names none is refused too.
    pub fn require_own_origin(&self) -> Result<(), Problem> {
        self.request.header("origin").ok_or_else(cross_site)?;
        self.refuse_other_sites()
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
