use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_paybybank-server");
pub const ACCOUNT: &str = "19-2000145399/0800";
pub const SETTINGS: &[(&str, &str)] = &[
    ("PUBLIC_URL", "https://pay.example"),
    ("ALLOW_PRIVATE_WEBHOOKS", "true"),
];

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

/// Each file of a folder, with its content.
pub fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    paths
        .map(|path| (path.clone(), std::fs::read(path).unwrap()))
        .collect()
}

/// Runs a subcommand to its end. Gives what it printed, or why it failed.
pub fn command(name: &str, data: &Path, more: &[&dyn AsRef<Path>]) -> Result<String, String> {
    let output = Command::new(PROGRAM)
        .env_clear()
        .args([name, "--data"])
        .arg(data)
        .args(more.iter().map(AsRef::as_ref))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() {
        Ok(text(output.stdout))
    } else {
        Err(text(output.stderr))
    }
}

pub fn until(what: &str, is_so: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_mins(2);
    while !is_so() {
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }
}

pub struct Server {
    pub address: String,
    pub process: Child,
    data: PathBuf,
    said: BufReader<ChildStderr>,
    agent: ureq::Agent,
}

impl Server {
    pub fn start(data: &Path) -> Self {
        Self::with(data, SETTINGS).unwrap()
    }

    /// Fails with what the program said as it gave up.
    pub fn with(data: &Path, settings: &[(&str, &str)]) -> Result<Self, String> {
        // A write past the limit on a file's size then fails as on a full disk, and kills nothing.
        let mut process = Command::new("/bin/sh")
            .env_clear()
            .envs(settings.iter().copied())
            .args(["-c", "trap '' XFSZ; exec \"$0\" \"$@\"", PROGRAM])
            .args(["--listen", "127.0.0.1:0", "--data"])
            .arg(data)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut said, mut line) = (
            BufReader::new(process.stderr.take().unwrap()),
            String::new(),
        );
        said.read_line(&mut line).unwrap();
        let Some(address) = line.trim().strip_prefix("Listening on http://") else {
            said.read_to_string(&mut line).unwrap();
            assert_eq!(process.wait().unwrap().code(), Some(1), "{line}");
            return Err(line);
        };
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None);
        Ok(Self {
            address: address.to_owned(),
            process,
            data: data.to_owned(),
            said,
            agent: config.build().into(),
        })
    }

    pub fn next_words(&mut self) -> String {
        let mut line = String::new();
        self.said.read_line(&mut line).unwrap();
        line.trim().to_owned()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.process.id());
        let sent = Command::new("/bin/sh").args(["-c", &kill]).status();
        assert!(sent.unwrap().success());
    }

    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Result<Reply, ureq::Error> {
        let url = format!("http://{}{path}", self.address);
        let mut request = ureq::http::Request::builder().method(method).uri(url);
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let (head, mut body) = self.agent.run(request.body(body)?)?.into_parts();
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.read_to_string()?,
        })
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        self.try_send(method, path, headers, body).unwrap()
    }

    pub fn get(&self, path: &str, key: &str) -> Reply {
        self.send("GET", path, &[("authorization", &bearer(key))], "")
    }

    pub fn post(&self, path: &str, key: &str, body: &Value) -> Reply {
        let headers = [("authorization", &*bearer(key))];
        self.send("POST", path, &headers, &body.to_string())
    }

    pub fn admin_key(&self) -> String {
        let keys = std::fs::read(self.data.join("keys.json")).unwrap();
        text(&serde_json::from_slice(&keys).unwrap(), "/admin_key")
    }

    /// Gives its secret key.
    pub fn add_merchant(&self, webhook_url: Option<&str>) -> String {
        let merchant = json!({ "name": "Shop", "accounts": [{ "account": ACCOUNT }], "webhook_url": webhook_url });
        let added = self.post("/admin/merchants", &self.admin_key(), &merchant);
        text(&added.json(), "/secret_key")
    }

    pub fn create(&self, key: &str) -> Value {
        let created = self.post("/v1/payments", key, &order());
        assert_eq!(created.status, 201, "{}", created.text);
        created.json()
    }

    /// Every payment that the list has, oldest first.
    pub fn payments(&self, key: &str) -> Vec<Value> {
        let (mut all, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self
                .get(&format!("/v1/payments?limit=100{cursor}"), key)
                .json();
            all.extend(page["data"].as_array().unwrap().iter().cloned());
            let Some(next) = page["next"].as_str() else {
                all.reverse();
                return all;
            };
            cursor = format!("&cursor={next}");
        }
    }
}

/// Kills it with SIGKILL.
impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

pub fn bearer(key: &str) -> String {
    format!("Bearer {key}")
}

pub fn order() -> Value {
    json!({ "amount": "100.00", "currency": "CZK" })
}

pub fn text(value: &Value, pointer: &str) -> String {
    let found = value.pointer(pointer).and_then(Value::as_str);
    found
        .unwrap_or_else(|| panic!("{value} has no {pointer}"))
        .to_owned()
}

pub fn each(values: &[Value], pointer: &str) -> std::collections::BTreeSet<String> {
    values.iter().map(|value| text(value, pointer)).collect()
}
