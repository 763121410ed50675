//! A sandbox process, and HTTP to it.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs, sync::Arc, thread, time::Duration};

use serde_json::Value;
use tempfile::TempDir;
use ureq::tls::{Certificate, ClientCert, PrivateKey, RootCerts, TlsConfig};
use ureq::{Agent, http};
use url::{Url, form_urlencoded};

pub const REDIRECT_URI: &str = "http://127.0.0.1:1/callback";
pub const STATE: &str = "0123456789abcdef0123456789abcdef";
pub const FORM: (&str, &str) = ("Content-Type", "application/x-www-form-urlencoded");

pub type Pairs<'a> = [(&'a str, &'a str)];

pub struct Sandbox {
    pub process: Child,
    pub dir: TempDir,
    ready: Value,
}

impl Sandbox {
    pub fn start() -> Self {
        Self::start_in(TempDir::new().unwrap())
    }

    pub fn start_in(dir: TempDir) -> Self {
        Self::start_with(dir, &[])
    }

    pub fn start_with(dir: TempDir, flags: &[&str]) -> Self {
        let (process, ready) = launch(command(dir.path(), REDIRECT_URI).args(flags));
        Self {
            process,
            dir,
            ready,
        }
    }

    /// With SIGKILL.
    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn restart(&mut self, redirect_uri: &str) {
        self.kill();
        (self.process, self.ready) = launch(&mut command(self.dir.path(), redirect_uri));
    }

    pub fn ready(&self, name: &str) -> &str {
        self.ready[name].as_str().unwrap()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    /// A client that presents the certificate at this path, given without its extension.
    pub fn agent(&self, identity: Option<&Path>) -> Agent {
        self.agent_with_timeout(identity, Duration::from_mins(1))
    }

    pub fn agent_with_timeout(&self, identity: Option<&Path>, timeout: Duration) -> Agent {
        let certificate = |path| Certificate::from_pem(&fs::read(path).unwrap()).unwrap();
        let client = identity.map(|path| {
            let key = PrivateKey::from_pem(&fs::read(path.with_extension("key")).unwrap()).unwrap();
            ClientCert::new_with_certs(&[certificate(path.with_extension("pem"))], key)
        });
        #[expect(deprecated, reason = "the provider that the sandbox itself uses")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(provider)
            .root_certs(RootCerts::new_with_certs(&[certificate(
                self.file("ca.pem"),
            )]))
            .client_cert(client);
        Agent::config_builder()
            .tls_config(tls.build())
            .proxy(None)
            .timeout_recv_response(Some(timeout))
            .max_redirects(0)
            .http_status_as_error(false)
            .build()
            .into()
    }

    pub fn page(&self, method: &str, path: &str, headers: &Pairs, body: &str) -> Reply {
        let url = format!("{}{path}", self.ready("pages_url"));
        send(&self.agent(None), method, &url, headers, body).unwrap()
    }

    pub fn get(&self, path: &str, query: &Pairs) -> Reply {
        self.page("GET", &format!("{path}?{}", encode(query)), &[], "")
    }

    /// Submits a page's form as a browser would, less the checkboxes with the `unticked` values.
    pub fn submit(&self, page: &Reply, button: (&str, &str), unticked: &[&str]) -> Reply {
        let attribute = |tag: &str, name: &str| {
            let (_, rest) = tag.split_once(&format!(" {name}=\"")).unwrap();
            rest.split('"').next().unwrap().replace("&amp;", "&")
        };
        assert!(
            page.body
                .contains(&format!(" name=\"{}\" value=\"{}\"", button.0, button.1))
        );
        let inputs: Vec<_> = (page.body.split('<'))
            .filter(|tag| tag.starts_with("input type=\"hidden\"") || tag.contains(" checked>"))
            .map(|tag| (attribute(tag, "name"), attribute(tag, "value")))
            .collect();
        let mut fields: Vec<_> = inputs
            .iter()
            .map(|(k, v)| (k.as_str(), v.as_str()))
            .collect();
        fields.retain(|(_, value)| !unticked.contains(value));
        fields.push(button);
        self.page(
            "POST",
            &attribute(&page.body, "action"),
            &[FORM],
            &encode(&fields),
        )
    }

    pub fn control(&self, method: &str, path: &str, body: &Value) -> Reply {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        self.page(method, &format!("/sandbox/{path}"), &[], &body)
    }

    pub fn show(&self, path: &str) -> Value {
        self.control("GET", path, &Value::Null).ok()
    }

    pub fn set(&self, settings: &Value) {
        self.control("PATCH", "settings", settings).ok();
    }

    /// Returns the first id.
    #[track_caller]
    pub fn transfer(&self, body: &Value) -> String {
        text(&self.control("POST", "transfers", body).ok()["ids"][0])
    }

    /// What the payer does in their own internet banking.
    pub fn as_payer(&self, action: &str, order: &str) -> Reply {
        self.control("POST", &format!("orders/{order}/{action}"), &Value::Null)
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.kill();
    }
}

pub fn command(dir: &Path, redirect_uri: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO_BIN_EXE_paybybank-sandbox").unwrap());
    command.args([
        "--api-port",
        "0",
        "--pages-port",
        "0",
        "--redirect-uri",
        redirect_uri,
    ]);
    command.arg("--state").arg(dir);
    command
}

fn launch(command: &mut Command) -> (Child, Value) {
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(process.stdout.take().unwrap())
        .read_line(&mut line)
        .unwrap();
    (process, serde_json::from_str(&line).unwrap())
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: http::HeaderMap,
    pub body: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        self.json()
    }

    /// The status, and then each error of COBS with its scope.
    pub fn refusal(&self) -> String {
        let describe = |problem: &Value| match problem["scope"].as_str() {
            Some(scope) => format!("{} {scope}", text(&problem["error"])),
            None => text(&problem["error"]),
        };
        let body = self.json();
        let problems = body["errors"].as_array().into_iter().flatten();
        format!(
            "{} {}",
            self.status,
            problems.map(describe).collect::<Vec<_>>().join(", ")
        )
    }

    pub fn oauth_refusal(&self) -> String {
        format!("{} {}", self.status, text(&self.json()["error"]))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// A parameter of the address that the reply redirects to.
    pub fn redirect_param(&self, name: &str) -> Option<String> {
        let url = Url::parse(self.header("Location")?).unwrap();
        url.query_pairs()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.into_owned())
    }
}

pub fn send(
    agent: &Agent,
    method: &str,
    url: &str,
    headers: &Pairs,
    body: &str,
) -> Result<Reply, ureq::Error> {
    let mut request = http::Request::builder().method(method).uri(url);
    for (name, value) in headers {
        request = request.header(*name, *value);
    }
    let response = if body.is_empty() {
        agent.run(request.body(())?)
    } else {
        agent.run(request.body(body)?)
    };
    let (head, mut body) = response?.into_parts();
    Ok(Reply {
        status: head.status.as_u16(),
        headers: head.headers,
        body: body.read_to_string()?,
    })
}

/// What lies at this dotted path, for each item of an array.
pub fn column(items: &Value, path: &str) -> Value {
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| at(item, path))
        .collect()
}

pub fn at(value: &Value, path: &str) -> Value {
    path.split('.')
        .fold(value, |parent, key| &parent[key])
        .clone()
}

pub fn encode(pairs: &Pairs) -> String {
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(pairs)
        .finish()
}

/// `pairs` with some values replaced. An empty value takes its pair out.
pub fn with<'a>(pairs: &Pairs<'a>, changes: &Pairs<'a>) -> Vec<(&'a str, &'a str)> {
    let kept = pairs
        .iter()
        .filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    kept.chain(changes)
        .filter(|(_, value)| !value.is_empty())
        .copied()
        .collect()
}

#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    for _ in 0..1500 {
        if holds() {
            return;
        }
        thread::sleep(Duration::from_millis(20));
    }
    panic!("the condition never came to hold");
}
