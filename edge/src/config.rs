//! The operator's settings, all checked up front.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use citfin::{Application, Profile};
use shared::api::{ErrorCode, Jurisdiction, is_web_url};
use shared::payer::Provider;
use shared::time::{DAY, Millis};
use shared::{Scope, Secret};
use url::{Host, Url};

use crate::problem::Problem;

const URL: &str = "an https URL (http only on loopback) with no query";

pub const NO_BANK_BINDING: &str = "The binding BANK is missing.";

/// Any one of these asks for a bank, so a forgotten setting cannot switch the bank off unnoticed.
const BANK_SETTINGS: [&str; 8] = [
    "BANK_URL",
    "BANK_PAGES_URL",
    "BANK_CLIENT_ID",
    "BANK_CLIENT_SECRET",
    "BANK_SCOPES",
    "BANK_PROFILE",
    "TPP_NAME",
    "TPP_LICENCE",
];

#[derive(Clone)]
pub struct Config {
    /// The edge's public origin, with no slash at the end.
    pub origin: String,
    /// Absent where the edge takes transfers only.
    pub bank: Option<BankConfig>,
    /// Stands in for the address of Fio's API.
    pub fio_url: Option<Url>,
    pub admin_key: Secret,
    pub keyring: Keyring,
    pub jurisdiction: Option<Jurisdiction>,
    pub retention: Millis,
    /// The pause between unattended reads of a merchant's statement.
    pub statement_interval: Millis,
    pub allow_private_webhooks: bool,
    /// Above every version that a shop may have seen before a backup was restored. Otherwise 0.
    pub version_after_restore: u32,
}

/// The operator's PSD2 access to the bank.
#[derive(Clone)]
pub struct BankConfig {
    pub settings: citfin::Settings,
    pub application: Application,
    /// The services that the operator is licensed for.
    pub scopes: Vec<Scope>,
    pub provider: Provider,
}

impl Config {
    /// Fails with one sentence for each setting that is missing or weak. None quotes a value.
    pub fn read(
        get: &dyn Fn(&str) -> Option<String>,
        has_bank_binding: bool,
    ) -> Result<Self, Vec<String>> {
        let mut settings = Settings {
            get,
            faults: Vec::new(),
        };
        let config = settings.config(has_bank_binding);
        config
            .filter(|_| settings.faults.is_empty())
            .ok_or(settings.faults)
    }

    pub const fn has_bank(&self) -> bool {
        self.bank.is_some()
    }

    /// The services that the operator is licensed for. With no bank there are none.
    pub fn scopes(&self) -> &[Scope] {
        self.bank.as_ref().map_or(&[], |bank| &bank.scopes)
    }

    pub fn is_https(&self) -> bool {
        self.origin.starts_with("https:")
    }
}

/// The encryption keys. The first one seals, and any of them opens.
#[derive(Clone)]
pub struct Keyring(pub(crate) Vec<[u8; 32]>);

impl Keyring {
    /// Reads comma-separated keys, newest first.
    pub fn parse(text: &str) -> Option<Self> {
        let read = |key: &str| {
            let key: [u8; 32] = BASE64_STANDARD.decode(key.trim()).ok()?.try_into().ok()?;
            is_varied(&key).then_some(key)
        };
        text.split(',').map(read).collect::<Option<_>>().map(Self)
    }
}

/// Whether a secret has enough different bytes to be random and not a placeholder.
fn is_varied(secret: &[u8]) -> bool {
    let mut distinct = secret.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    distinct.len() >= 10
}

pub fn misconfigured(faults: &[String]) -> Problem {
    let detail = format!("The service is not set up. {}", faults.join(" "));
    Problem::new(ErrorCode::Misconfigured, detail)
}

struct Settings<'a> {
    get: &'a dyn Fn(&str) -> Option<String>,
    faults: Vec<String>,
}

impl Settings<'_> {
    fn config(&mut self, has_bank_binding: bool) -> Option<Config> {
        let origin = self.required(
            "PUBLIC_URL",
            "an https origin (http only on loopback)",
            |text| {
                let url = secure_url(text).filter(|url| url.path() == "/")?;
                Some(url.origin().ascii_serialization())
            },
        );
        let bank = self.bank(origin.as_deref(), has_bank_binding);
        let fio_url = self.optional("FIO_URL", URL, secure_url);
        let admin_key = self.required("ADMIN_KEY", "at least 32 random characters", |key| {
            (key.len() >= 32 && is_varied(key.as_bytes())).then(|| Secret::new(key))
        });
        let keys = "one or more keys of 32 random bytes in base64, separated by commas";
        let keyring = self.required("ENCRYPTION_KEYS", keys, Keyring::parse);
        let jurisdiction = self.optional("JURISDICTION", "eu, or empty", Jurisdiction::from_name);
        let retention_days = self.optional("RETENTION_DAYS", "from 1 to 3650", |text| {
            text.parse().ok().filter(|days| (1..=3650).contains(days))
        });
        let reads = self.optional("STATEMENT_READS_PER_DAY", "from 1 to 1440", |text| {
            text.parse().ok().filter(|reads| (1..=1440).contains(reads))
        });
        let private = self.optional("ALLOW_PRIVATE_WEBHOOKS", "true or false", |text| {
            text.parse().ok()
        });

        Some(Config {
            origin: origin?,
            bank,
            fio_url,
            admin_key: admin_key?,
            keyring: keyring?,
            jurisdiction,
            retention: retention_days.unwrap_or(180) * DAY,
            // PSD2's technical standard allows four, unless the bank agrees to more.
            statement_interval: DAY / reads.unwrap_or(4),
            allow_private_webhooks: private.unwrap_or(false),
            version_after_restore: 0,
        })
    }

    /// `None` with no fault only if nothing at all asks for a bank.
    fn bank(&mut self, origin: Option<&str>, has_binding: bool) -> Option<BankConfig> {
        const ASCII: &str = "printable ASCII, since it is sent as a header";
        let any = |text: &str| Some(text.to_owned());

        if !has_binding && BANK_SETTINGS.iter().all(|name| self.value(name).is_none()) {
            return None;
        }
        let earlier_faults = self.faults.len();
        let api_url = self.required("BANK_URL", URL, secure_url);
        let pages_url = self.optional("BANK_PAGES_URL", URL, secure_url);
        let client_id = self.required("BANK_CLIENT_ID", "text", any);
        let client_secret = self.required("BANK_CLIENT_SECRET", "text", any);
        let tpp_name = self.required("TPP_NAME", ASCII, header_value);
        let tpp_licence = self.optional("TPP_LICENCE", ASCII, header_value);
        let scopes = self.optional("BANK_SCOPES", "pisp, with or without aisp and cisp", scopes);
        let profile = self.profile();
        // A binding that is all that is missing fails /healthz and each call, but stops no transfer.
        if !has_binding && self.faults.len() > earlier_faults {
            self.faults.push(NO_BANK_BINDING.to_owned());
        }

        let (api_url, tpp_name) = (api_url?, tpp_name?);
        Some(BankConfig {
            provider: self.provider(&tpp_name),
            settings: citfin::Settings {
                pages_url: pages_url.unwrap_or_else(|| api_url.clone()),
                api_url,
                tpp_name,
                tpp_licence,
                profile,
            },
            application: Application {
                client_id: client_id?,
                client_secret: Secret::new(client_secret?),
                redirect_uri: format!("{}/callback", origin?),
            },
            scopes: scopes.unwrap_or_else(|| Scope::ALL.to_vec()),
        })
    }

    fn provider(&mut self, tpp_name: &str) -> Provider {
        let [terms_url, privacy_url] = ["PROVIDER_TERMS_URL", "PROVIDER_PRIVACY_URL"].map(|name| {
            let web_url = |text: &str| Url::parse(text).ok().filter(is_web_url).map(String::from);
            self.optional(name, "an http or https URL", web_url)
        });
        Provider {
            name: self
                .value("PROVIDER_NAME")
                .unwrap_or_else(|| tpp_name.to_owned()),
            address: self.value("PROVIDER_ADDRESS"),
            contact: self.value("PROVIDER_CONTACT"),
            supervisor: self.value("PROVIDER_SUPERVISOR"),
            terms_url,
            privacy_url,
        }
    }

    fn profile(&mut self) -> Profile {
        let read = self
            .value("BANK_PROFILE")
            .map(|text| serde_json::from_str::<Profile>(&text));
        if let Some(Err(error)) = &read {
            // serde's own message quotes the value, and anyone can read these.
            let (line, column) = (error.line(), error.column());
            self.faults.push(format!(
                "BANK_PROFILE is not a valid profile at line {line}, column {column}."
            ));
        }
        read.and_then(Result::ok).unwrap_or_default()
    }

    fn value(&self, name: &str) -> Option<String> {
        let value = (self.get)(name)?.trim().to_owned();
        (!value.is_empty()).then_some(value)
    }

    fn optional<T>(
        &mut self,
        name: &str,
        form: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        let parsed = parse(&self.value(name)?);
        if parsed.is_none() {
            self.faults.push(format!("{name} must be {form}."));
        }
        parsed
    }

    fn required<T>(
        &mut self,
        name: &str,
        form: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        if self.value(name).is_none() {
            self.faults.push(format!("{name} is missing."));
        }
        self.optional(name, form, parse)
    }
}

fn secure_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok().filter(is_web_url)?;
    let is_loopback = match url.host()? {
        Host::Domain(name) => name == "localhost",
        Host::Ipv4(address) => address.is_loopback(),
        Host::Ipv6(address) => address.is_loopback(),
    };
    let is_bare = url.query().is_none() && url.fragment().is_none();
    (is_bare && (url.scheme() == "https" || is_loopback)).then_some(url)
}

fn header_value(text: &str) -> Option<String> {
    text.bytes()
        .all(|byte| matches!(byte, b' '..=b'~'))
        .then(|| text.to_owned())
}

fn scopes(text: &str) -> Option<Vec<Scope>> {
    let names = text.split([' ', ',']).filter(|name| !name.is_empty());
    let scopes: Vec<Scope> = names.map(Scope::from_name).collect::<Option<_>>()?;
    scopes.contains(&Scope::Pisp).then_some(scopes)
}
