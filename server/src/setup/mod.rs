//! The one-time page that sets a shop up. It only calls the edge's own routes, as an operator would.
//!
//! Its form leads to a second page at the public URL, which proves that address and shows the secret
//! key. Until that page's button is pressed, the form can be sent again to mend anything.

mod form;
mod page;
mod steps;

use std::cell::RefCell;
use std::net::SocketAddr;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::Context as _;
use edge::context::Runtime;
use edge::http::{Reply, Request};
use edge::problem::Problem;
use edge::store::token;
use tokio::sync::Mutex;

use self::form::Form;
use self::steps::Shop;
use crate::database::Property;
use crate::folder::Folder;
use crate::runtime::{Native, Server};
use crate::settings::{Settings, fatal};

const PATH: &str = "/setup/";
const KEY_PAGE: &str = "/key";
const SECOND_PRESS: Duration = Duration::from_secs(10);
/// An operator who adds a merchant through the API needs no set-up page.
const PENDING_URL: &str = "SELECT value FROM properties WHERE name = 'setup_url'
    AND (NOT EXISTS (SELECT 1 FROM merchants) OR EXISTS (SELECT 1 FROM properties WHERE name = 'setup_began'))";

/// For a process that is not the server.
pub fn pending_url(data: &Path) -> anyhow::Result<String> {
    let (_, database) = Folder::visit(data)?;
    let url = database.query_row(PENDING_URL, [], |row| row.get(0));
    url.ok()
        .context("there is no set-up to do. Sign in at /console.")
}

pub struct Setup {
    server: Rc<Server>,
    /// As it was last accepted.
    form: RefCell<Option<Form>>,
    finished: RefCell<Option<Finished>>,
    /// A button that is pressed twice must not add two merchants.
    one_at_a_time: Mutex<()>,
}

/// A browser shows only the answer to the second press of a button.
struct Finished {
    token_digest: String,
    at: Instant,
    signed_in: Reply,
}

impl Setup {
    /// The address keeps its token from one start to the next.
    pub fn open(server: &Rc<Server>, address: SocketAddr) -> anyhow::Result<Self> {
        let setup = Self {
            server: server.clone(),
            form: RefCell::default(),
            finished: RefCell::default(),
            one_at_a_time: Mutex::new(()),
        };
        let session = server.database.session();
        let store_url = || {
            let is_new = session.first_merchant_id()?.is_none();
            let new_token = || is_new.then(|| token::from_bytes(Native::random_bytes()));
            let origin = match (Settings::fixed_public_url(), server.settings.config()) {
                (Some(_), Ok(config)) => config.origin.clone(),
                _ if address.ip().is_unspecified() => {
                    format!("http://localhost:{}", address.port())
                }
                _ => format!("http://{address}"),
            };
            let token = setup.token().or_else(new_token);
            let url = token.map(|token| format!("{origin}{PATH}{token}"));
            session.set(Property::SetupUrl, url.as_deref())?;
            session.commit_now()
        };
        store_url().map_err(|problem| fatal(&problem))?;
        Ok(setup)
    }

    /// While there is a set-up to do.
    pub fn url(&self) -> Option<String> {
        let session = self.server.database.session();
        session.select(PENDING_URL, &[]).ok()?.pop()
    }

    fn token(&self) -> Option<String> {
        Some(self.url()?.rsplit_once(PATH)?.1.to_owned())
    }

    /// `None` if the request is the edge's.
    pub async fn respond(&self, request: &Request) -> Option<Reply> {
        let rest = request.url.path().strip_prefix(PATH)?;
        Some(self.page(request, rest).await.with_defaults())
    }

    async fn page(&self, request: &Request, given: &str) -> Reply {
        let (given, is_key_page) = match given.strip_suffix(KEY_PAGE) {
            Some(token) => (token, true),
            None => (given, false),
        };
        let (is_post, locale) = (request.method == "POST", request.readers_locale());
        let digest = token::digest(given);
        let _turn = self.one_at_a_time.lock().await;
        if self.token().is_none_or(|it| token::digest(&it) != digest) {
            let finished = self.finished.borrow();
            let again = finished.as_ref().filter(|it| {
                is_post
                    && is_key_page
                    && it.token_digest == digest
                    && it.at.elapsed() < SECOND_PRESS
            });
            return again.map_or_else(|| page::closed(locale), |it| it.signed_in.clone());
        }
        let address = |page| format!("{PATH}{given}{page}?lang={}", locale.as_str());
        match (is_post, is_key_page, Shop::load(&self.server)) {
            (false, false, _) => {
                let form = self.form.borrow().clone();
                page::form(
                    &form.unwrap_or_else(|| Form::proposed(request)),
                    &[],
                    locale,
                )
            }
            (true, false, _) => self.submit(request, &address(KEY_PAGE)).await,
            (_, true, None) => Reply::redirect(&address("")),
            (false, true, Some(shop)) => page::key(&shop, None, locale),
            (true, true, Some(shop)) => match self.finish(request, &shop, digest).await {
                Ok(signed_in) => signed_in,
                Err(problem) => page::key(&shop, Some(&problem.detail), locale),
            },
        }
    }

    async fn submit(&self, request: &Request, next: &str) -> Reply {
        let locale = request.readers_locale();
        let form = Form::read(&request.body().await.unwrap_or_default());
        match steps::set_up(&self.server, &form, locale).await {
            Ok(origin) => {
                self.form.replace(Some(form));
                Reply::redirect(&format!("{origin}{next}"))
            }
            Err(faults) => page::form(&form, &faults, locale),
        }
    }

    async fn finish(
        &self,
        request: &Request,
        shop: &Shop,
        token_digest: String,
    ) -> Result<Reply, Problem> {
        let signed_in = steps::open_console(&self.server, shop, request).await?;
        let session = self.server.database.session();
        for property in [
            Property::SetupUrl,
            Property::SetupBegan,
            Property::SetupShop,
        ] {
            session.set(property, None)?;
        }
        session.commit_now()?;
        self.form.take();
        self.finished.replace(Some(Finished {
            token_digest,
            at: Instant::now(),
            signed_in: signed_in.clone(),
        }));
        Ok(signed_in)
    }
}
