//! The edge's settings: from the environment, or else what the server has made or been told.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, anyhow, bail};
use edge::config::{Config, NO_BANK_BINDING};
use edge::problem::Problem;
use shared::api::ErrorCode;

use crate::database::{Database, Property};
use crate::folder::{Folder, Keys};

const PUBLIC_URL: &str = "PUBLIC_URL";
const ADMIN_KEY: &str = "ADMIN_KEY";
const ENCRYPTION_KEYS: &str = "ENCRYPTION_KEYS";
pub const BANK_CERT_FILE: &str = "BANK_CERT_FILE";
pub const BANK_KEY_FILE: &str = "BANK_KEY_FILE";
pub const BANK_CA_FILE: &str = "BANK_CA_FILE";

/// An empty value counts as absent.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|it| !it.trim().is_empty())
}

pub fn path(name: &str) -> Option<PathBuf> {
    variable(name).map(PathBuf::from)
}

/// For a failure before the server takes requests.
pub fn fatal(problem: &Problem) -> anyhow::Error {
    anyhow!("{}", problem.reason())
}

pub struct Settings {
    keys: Option<Keys>,
    version_after_restore: u32,
    /// Absent until there is a public URL.
    config: RefCell<Option<Rc<Config>>>,
    pub allow_private_webhooks: bool,
}

impl Settings {
    /// Fails with every setting that is wrong.
    pub fn read(folder: &Folder, database: &Rc<Database>) -> Result<Self> {
        let session = database.session();
        let has_given_keys = variable(ENCRYPTION_KEYS).is_some();
        let stored = || {
            let has_merchants = session.first_merchant_id()?.is_some();
            let version = session.get(Property::VersionAfterRestore)?;
            Ok((has_merchants, session.get(Property::PublicUrl)?, version))
        };
        let (has_merchants, stored_url, version) = stored().map_err(|problem| fatal(&problem))?;
        let keys = match folder.keys()? {
            None if has_merchants && !has_given_keys => bail!(
                "the folder has data and no keys. Put its keys.json back, or set {ENCRYPTION_KEYS} as it was."
            ),
            None if has_merchants || (has_given_keys && variable(ADMIN_KEY).is_some()) => None,
            None => Some(folder.make_keys()?),
            keys => keys,
        };
        let mut settings = Self {
            keys,
            version_after_restore: version.map_or(Ok(0), |it| it.parse())?,
            config: RefCell::default(),
            allow_private_webhooks: false,
        };

        let public_url = Self::fixed_public_url().or(stored_url);
        if has_merchants && public_url.is_none() {
            bail!("the settings are not valid. {PUBLIC_URL} is missing.");
        }
        // The other settings are checked before the set-up page has supplied this one.
        let config = settings
            .with_public_url(public_url.as_deref().unwrap_or("http://localhost"))
            .map_err(|faults| anyhow!("the settings are not valid. {}", faults.join(" ")))?;
        settings.allow_private_webhooks = config.allow_private_webhooks;
        settings.config.replace(public_url.map(|_| config));
        session
            .set(Property::KeysInEnvironment, has_given_keys.then_some("yes"))
            .and_then(|()| session.commit_now())
            .map_err(|problem| fatal(&problem))?;
        Ok(settings)
    }

    /// The environment's, which the set-up page cannot change.
    pub fn fixed_public_url() -> Option<String> {
        variable(PUBLIC_URL)
    }

    pub fn with_public_url(&self, url: &str) -> Result<Rc<Config>, Vec<String>> {
        let keys = self.keys.as_ref();
        let get = |name: &str| match name {
            PUBLIC_URL => Some(url.to_owned()),
            ADMIN_KEY => variable(name).or_else(|| Some(keys?.admin.clone())),
            ENCRYPTION_KEYS => variable(name).or_else(|| Some(keys?.encryption.clone())),
            _ => variable(name),
        };
        let mut config =
            Config::read(&get, path(BANK_CERT_FILE).is_some()).map_err(|mut faults| {
                faults.retain(|fault| fault != NO_BANK_BINDING);
                faults
            })?;
        config.version_after_restore = self.version_after_restore;
        Ok(Rc::new(config))
    }

    pub fn config(&self) -> Result<Rc<Config>, Problem> {
        self.config.borrow().clone().ok_or_else(|| {
            let detail = "The service is not set up. \
                Open the address that `paybybank-server setup-url` prints.";
            Problem::new(ErrorCode::Misconfigured, detail)
        })
    }

    pub fn adopt(&self, config: Rc<Config>) {
        self.config.replace(Some(config));
    }
}
