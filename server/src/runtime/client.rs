//! Outgoing requests: to the bank over mutual TLS, to Fio, and to webhooks' endpoints.

use std::error::Error;
use std::fmt;
use std::time::Duration;

use anyhow::{Context as _, bail};
use edge::context::{Incoming, Outgoing, Peer};
use edge::webhook::check_address;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use reqwest::header::RETRY_AFTER;
use reqwest::{Certificate, Client, ClientBuilder, Identity, Method, redirect, retry};

use crate::settings::{self, BANK_CA_FILE, BANK_CERT_FILE, BANK_KEY_FILE};

/// Shorter than the time after which common servers close an idle connection.
const IDLE_CONNECTION: Duration = Duration::from_secs(4);

pub struct Clients {
    bank: Client,
    fio: Client,
    webhooks: Client,
}

impl Clients {
    pub fn new(allow_private: bool) -> anyhow::Result<Self> {
        #[expect(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but builds with a C compiler alone"
        )]
        let provider = rustls::crypto::ring::default_provider();
        provider.install_default().ok();
        let fio = builder()
            .build()
            .context("cannot read the system's CA certificates. Install ca-certificates")?;
        let webhooks = builder().dns_resolver(EndpointResolver { allow_private });
        Ok(Self {
            bank: bank_client()?.unwrap_or_else(|| fio.clone()),
            fio,
            webhooks: webhooks.build()?,
        })
    }

    pub async fn send(&self, outgoing: &Outgoing<'_>) -> Result<Incoming, String> {
        let client = match outgoing.peer {
            Peer::Bank => &self.bank,
            Peer::Fio => &self.fio,
            Peer::Webhook => &self.webhooks,
        };
        let method = Method::from_bytes(outgoing.method.as_bytes());
        let mut request = client.request(method.map_err(|it| it.to_string())?, outgoing.url);
        for (name, value) in outgoing.headers {
            request = request.header(*name, value);
        }
        if let Some(body) = outgoing.body {
            request = request.body(body.to_owned());
        } else if matches!(outgoing.method, "POST" | "PUT") {
            request = request.header("content-length", 0);
        }
        let failed = |error: reqwest::Error| describe(&error, outgoing);
        let mut response = request
            .timeout(outgoing.timeout)
            .send()
            .await
            .map_err(failed)?;
        let status = response.status().as_u16();
        let retry_after = response.headers().get(RETRY_AFTER);
        let retry_after = retry_after.and_then(|it| Some(it.to_str().ok()?.to_owned()));
        let read = async {
            let mut body = Vec::new();
            while (outgoing.wants_body)(status)
                && body.len() <= outgoing.body_limit
                && let Some(chunk) = response.chunk().await?
            {
                body.extend_from_slice(&chunk);
            }
            Ok(body)
        };
        Ok(Incoming {
            status,
            retry_after,
            body: read.await.map_err(failed),
        })
    }
}

/// The bank's create call must never be repeated, and no token may reach a proxy.
fn builder() -> ClientBuilder {
    Client::builder()
        .redirect(redirect::Policy::none())
        .retry(retry::never())
        .no_proxy()
        .pool_idle_timeout(IDLE_CONNECTION)
}

/// `None` if no file is named.
fn bank_client() -> anyhow::Result<Option<Client>> {
    let read = |name| {
        let read = |path| std::fs::read(path).with_context(|| format!("cannot read {name}"));
        settings::path(name).map(read).transpose()
    };
    let identity = match (read(BANK_CERT_FILE)?, read(BANK_KEY_FILE)?) {
        (Some(certificate), Some(key)) => Some([certificate, key].join(&b'\n')),
        (None, None) => None,
        _ => bail!("{BANK_CERT_FILE} and {BANK_KEY_FILE} go together."),
    };
    let authority = read(BANK_CA_FILE)?;
    if identity.is_none() && authority.is_none() {
        return Ok(None);
    }
    let not_a_pair = || {
        format!("{BANK_CERT_FILE} and {BANK_KEY_FILE} must be a certificate and its key, in PEM")
    };
    let mut builder = builder();
    if let Some(pem) = identity {
        builder = builder.identity(Identity::from_pem(&pem).with_context(not_a_pair)?);
    }
    if let Some(pem) = authority {
        let certificates = Certificate::from_pem_bundle(&pem).unwrap_or_default();
        if certificates.is_empty() {
            bail!("{BANK_CA_FILE} must hold a certificate, in PEM.");
        }
        builder = builder.tls_certs_only(certificates);
    }
    builder.build().map(Some).with_context(not_a_pair)
}

/// reqwest's own message quotes the URL.
fn describe(error: &reqwest::Error, outgoing: &Outgoing<'_>) -> String {
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    match causes.find_map(|cause| cause.downcast_ref::<Refused>()) {
        Some(refused) => refused.to_string(),
        None if error.is_timeout() => outgoing.timed_out(),
        None => Outgoing::connection_failed(),
    }
}

/// The connection goes to the very addresses that were checked, so a name cannot change in between.
struct EndpointResolver {
    allow_private: bool,
}

impl Resolve for EndpointResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let allow_private = self.allow_private;
        Box::pin(async move {
            let found: Vec<_> = tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            for address in &found {
                check_address(address.ip(), allow_private).map_err(Refused)?;
            }
            Ok(Box::new(found.into_iter()) as Addrs)
        })
    }
}

#[derive(Debug)]
struct Refused(&'static str);

impl fmt::Display for Refused {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }
}

impl Error for Refused {}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_webhook_never_reaches_a_private_address_that_its_name_resolves_to() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let url = format!(
            "http://localhost:{}/",
            listener.local_addr().unwrap().port()
        );
        let outgoing = Outgoing {
            peer: Peer::Webhook,
            method: "POST",
            url: &url,
            headers: &[],
            body: Some("{}"),
            timeout: Duration::from_secs(1),
            wants_body: |_| false,
            body_limit: 0,
        };
        let send = async |allow_private| {
            let clients = Clients::new(allow_private).unwrap();
            clients.send(&outgoing).await.err().unwrap()
        };
        assert_eq!(
            send(false).await,
            "A webhook endpoint must not be a private, loopback or reserved address."
        );
        assert!(listener.accept().is_err());

        assert_eq!(send(true).await, "No answer within 1 s.");
        assert!(listener.accept().is_ok());
    }
}
