//! The sandbox's own certificate authority, and the TLS set-up that trusts only it.

use std::{fs, io::Write, os::unix::fs::OpenOptionsExt, path::Path, sync::Arc};

use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, CustomExtension, DnType,
    ExtendedKeyUsagePurpose, IsCa, KeyPair, KeyUsagePurpose,
};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use rustls::{RootCertStore, ServerConfig, server::WebPkiClientVerifier};

use crate::bank::Scope;
use crate::tpp::{self, LICENCE, OTHER_LICENCE};

const CLIENTS: [(&str, &str, &[Scope]); 5] = [
    ("client", LICENCE, &Scope::ALL),
    ("client-aisp-only", LICENCE, &[Scope::Aisp]),
    ("client-cisp-only", LICENCE, &[Scope::Cisp]),
    ("client-other-licence", OTHER_LICENCE, &Scope::ALL),
    ("client-unknown-licence", "PSDCZ-CNB-87654321", &Scope::ALL),
];

/// Loads the certificates from `dir`, making them at the first start.
pub fn server_config(dir: &Path) -> anyhow::Result<ServerConfig> {
    if !dir.join("ca.pem").exists() {
        issue_all(dir)?;
    }
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which loopback does not need"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(dir.join("ca.pem"))?)?;
    // The manual answers a missing certificate with 401, so the handshake must let it through.
    let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone())
        .allow_unauthenticated()
        .build()?;
    Ok(ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(verifier)
        .with_single_cert(
            vec![CertificateDer::from_pem_file(dir.join("server.pem"))?],
            PrivateKeyDer::from_pem_file(dir.join("server.key"))?,
        )?)
}

/// The authority's key is never stored, so trusting `ca.pem` trusts these certificates alone.
fn issue_all(dir: &Path) -> anyhow::Result<()> {
    let mut params = named("pay-by-bank sandbox CA", &[])?;
    params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign];
    let authority = CertifiedIssuer::self_signed(params, KeyPair::generate()?)?;

    let issue = |name: &str, mut params: CertificateParams, purpose| -> anyhow::Result<()> {
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages = vec![purpose];
        params.use_authority_key_identifier_extension = true;
        let key = KeyPair::generate()?;
        let certificate = params.signed_by(&key, &authority)?;
        fs::write(dir.join(format!("{name}.pem")), certificate.pem())?;
        let mut key_file = fs::File::options()
            .write(true)
            .create(true)
            .truncate(true)
            .mode(0o600)
            .open(dir.join(format!("{name}.key")))?;
        Ok(key_file.write_all(key.serialize_pem().as_bytes())?)
    };

    let server = named("pay-by-bank sandbox", &["localhost", "127.0.0.1"])?;
    issue("server", server, ExtendedKeyUsagePurpose::ServerAuth)?;
    for (name, licence, roles) in CLIENTS {
        let mut params = named("Sandbox payment provider", &[])?;
        let attribute = DnType::CustomDnType(tpp::ORGANIZATION_IDENTIFIER.to_vec());
        params.distinguished_name.push(attribute, licence);
        params.custom_extensions = vec![CustomExtension::from_oid_content(
            tpp::QC_STATEMENTS,
            tpp::qc_statements(roles),
        )];
        issue(name, params, ExtendedKeyUsagePurpose::ClientAuth)?;
    }

    // `ca.pem` appears last and whole, so an interrupted first start is simply repeated.
    fs::write(dir.join("ca.pem.new"), authority.pem())?;
    Ok(fs::rename(dir.join("ca.pem.new"), dir.join("ca.pem"))?)
}

fn named(common_name: &str, hosts: &[&str]) -> Result<CertificateParams, rcgen::Error> {
    let hosts: Vec<_> = hosts.iter().map(ToString::to_string).collect();
    let mut params = CertificateParams::new(hosts)?;
    params
        .distinguished_name
        .push(DnType::CommonName, common_name);
    Ok(params)
}
