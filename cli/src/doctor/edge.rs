//! Checks of the deployed edge, from what it reports of itself.

use serde_json::Value;

use shared::api::{self, BankCheck, ErrorCode};
use url::Url;

use super::Doctor;
use super::report::{Finding, Report};
use crate::certificate::Certificate;
use crate::edge::OperatorAuth;
use crate::failure::{Failure, Result};

const NOT_NEEDED: &str = "Not needed: the edge takes transfers only.";
const HEALTH: &str = "edge.health";
const ADMIN_KEY: &str = "edge.admin_key";
const ORIGIN: &str = "edge.origin";
const WEBHOOKS: &str = "edge.webhooks";
const BANK_CHECKS: [&str; 6] = [
    "edge.application",
    "edge.bank",
    "edge.redirect_uri",
    "edge.client_secret",
    "edge.scopes",
    "edge.provider",
];

// The command does not look into the bank's profile.
type Diagnosis = api::Diagnosis<Value>;
type EdgeSettings = api::Settings<Value>;
pub type BankSettings = api::BankSettings<Value>;

/// What the edge says of its bank.
pub enum EdgeBank {
    Unknown,
    /// It takes transfers only.
    Absent,
    Present(Box<BankSettings>),
}

impl EdgeBank {
    /// Nobody is asked for a certificate or a bank that their edge has no use for.
    pub const fn reason_to_skip(&self, missing_option: &'static str) -> &'static str {
        match self {
            Self::Absent => NOT_NEEDED,
            Self::Unknown | Self::Present(_) => missing_option,
        }
    }
}

pub fn check(report: &mut Report, options: &Doctor, certificate: Option<&Certificate>) -> EdgeBank {
    let Diagnosis { mut settings, bank } = match check_access(report, &options.edge) {
        Ok(diagnosis) => diagnosis,
        Err(reason) => {
            report.skip(&[&[ORIGIN], &BANK_CHECKS[..], &[WEBHOOKS]].concat(), reason);
            return EdgeBank::Unknown;
        }
    };
    report.add(ORIGIN, origin(&settings, options));
    let edge_bank = if let Some((ours, bank)) = settings.bank.take().zip(bank) {
        let findings = [
            application(&ours, options),
            reaches_bank(&bank),
            redirect_uri(&bank, &ours),
            client_secret(&bank, &ours.client_id),
            scopes(&ours, certificate),
            provider(&ours),
        ];
        for (name, finding) in BANK_CHECKS.into_iter().zip(findings) {
            report.add(name, finding);
        }
        EdgeBank::Present(Box::new(ours))
    } else {
        let [application, rest @ ..] = BANK_CHECKS;
        report.add(application, no_application(options.names_bank()));
        report.skip(&rest, NOT_NEEDED);
        EdgeBank::Absent
    };
    report.add(WEBHOOKS, webhooks(&settings));
    edge_bank
}

/// Makes the first two checks. Fails with the reason to skip the rest.
fn check_access(report: &mut Report, edge: &OperatorAuth) -> Result<Diagnosis, &'static str> {
    const NO_URL: &str = "Give --url and --admin-key.";
    let skip_key = |report: &mut Report, reason| {
        report.skip(&[ADMIN_KEY], reason);
        Err(reason)
    };
    if !edge.address.is_given() {
        report.skip(&[HEALTH], "Give --url.");
        return skip_key(report, NO_URL);
    }
    if let Err(failure) = edge.address.open().and_then(|edge| edge.get(&["healthz"])) {
        let remedy = if failure.has_code(ErrorCode::Misconfigured) {
            "On Cloudflare, mend that in wrangler.toml or with `wrangler secret put`, and deploy again."
        } else if failure.has_code(ErrorCode::DatabaseUnavailable) {
            "On a server, make room on its disk. On Cloudflare, run `wrangler d1 migrations apply DB --remote`."
        } else {
            "Check --url, and that the server runs or the Worker is deployed there."
        };
        report.add(HEALTH, Finding::failed(failure.message, remedy));
        return skip_key(report, "The edge must be healthy first.");
    }
    report.add(
        HEALTH,
        Finding::ok("Its settings, bindings and database are in place."),
    );
    if !edge.has_key() {
        return skip_key(report, "Give --admin-key.");
    }
    let diagnosis = diagnosis(edge);
    report.add(
        ADMIN_KEY,
        match &diagnosis {
            Ok(_) => Finding::ok("The edge accepts it."),
            Err(failure) if failure.has_code(ErrorCode::Unauthorized) => Finding::failed(
                "The edge refuses the admin key.",
                "Give the value of its ADMIN_KEY secret.",
            ),
            Err(failure) => Finding::failed(
                &failure.message,
                "Try again, with the command and the edge of the same version.",
            ),
        },
    );
    diagnosis.map_err(|_| "Mend --admin-key first.")
}

fn diagnosis(edge: &OperatorAuth) -> Result<Diagnosis> {
    read_diagnosis(edge.open()?.get(&["admin", "diagnosis"])?)
        .map_err(|cause| Failure::failed(format!("The edge's diagnosis cannot be read: {cause}.")))
}

fn read_diagnosis(reply: Value) -> Result<Diagnosis, String> {
    let diagnosis: Diagnosis = serde_json::from_value(reply).map_err(|error| error.to_string())?;
    // serde reads flattened settings that are faulty as absent, which must not pass for no bank.
    if diagnosis.bank.is_some() != diagnosis.settings.bank.is_some() {
        return Err("its bank settings have another shape".to_owned());
    }
    Ok(diagnosis)
}

fn origin(settings: &EdgeSettings, options: &Doctor) -> Finding {
    let public = &settings.public_url;
    let reached = options
        .edge
        .address
        .url()
        .map(|url| url.origin().ascii_serialization());
    if !public.starts_with("https:") {
        Finding::warning(
            format!("Payers are sent to {public}, over plain http."),
            "In production, set PUBLIC_URL to an https origin.",
        )
    } else if reached.is_ok_and(|reached| reached != *public) {
        Finding::warning(
            format!("Payers are sent to {public}, which is not --url."),
            "Check that PUBLIC_URL leads to this same Worker.",
        )
    } else {
        Finding::ok(format!("Payers are sent to {public}."))
    }
}

fn application(settings: &BankSettings, options: &Doctor) -> Finding {
    let detail = format!("It uses {} at {}", settings.client_id, settings.bank_url);
    let is_other_bank = options
        .bank
        .url()
        .is_ok_and(|url| Url::parse(&settings.bank_url) != Ok(url));
    if options
        .client_id
        .given()
        .is_some_and(|id| id != settings.client_id)
    {
        Finding::failed(
            format!("{detail}, which is not --client-id."),
            "Correct BANK_CLIENT_ID, or --client-id.",
        )
    } else if is_other_bank {
        Finding::warning(
            format!("{detail}, which is not --bank-url."),
            "Correct BANK_URL, or --bank-url.",
        )
    } else {
        Finding::ok(format!("{detail}."))
    }
}

fn no_application(is_bank_expected: bool) -> Finding {
    const DETAIL: &str = "It has no bank, and takes transfers only.";
    if is_bank_expected {
        Finding::warning(
            DETAIL,
            "To use the bank that you named, give the edge the bank's settings. On Cloudflare, deploy with wrangler.toml.",
        )
    } else {
        Finding::ok(DETAIL)
    }
}

fn reaches_bank(bank: &BankCheck) -> Finding {
    match &bank.error {
        None => Finding::ok("It reads its application over its own mutual TLS connection."),
        Some(error) => Finding::failed(
            format!(
                "It cannot read its application: {}.",
                error.trim_end_matches('.')
            ),
            "Check BANK_URL, BANK_CLIENT_ID and the certificate: BANK_CERT_FILE on a server, or certificate_id in wrangler.toml.",
        ),
    }
}

fn unknown(bank: &BankCheck) -> Finding {
    Finding::skipped(match bank.error {
        Some(_) => "The edge must read its application first.",
        None => "The bank does not tell.",
    })
}

fn redirect_uri(bank: &BankCheck, settings: &BankSettings) -> Finding {
    let (uri, id) = (&settings.redirect_uri, &settings.client_id);
    match bank.redirect_uri_registered {
        Some(true) => Finding::ok(format!("Its application has {uri}.")),
        Some(false) => Finding::failed(
            format!("Its application lacks {uri}."),
            format!(
                "Correct PUBLIC_URL, or run `paybybank app update --client-id {id} --redirect-uri {uri}`."
            ),
        ),
        None => unknown(bank),
    }
}

fn client_secret(bank: &BankCheck, id: &str) -> Finding {
    match bank.secret_matches {
        Some(true) => Finding::ok("BANK_CLIENT_SECRET is the secret in force."),
        Some(false) => Finding::failed(
            "BANK_CLIENT_SECRET is stale or wrong: the bank has another secret.",
            format!(
                "Get it with `paybybank app show --client-id {id} --reveal-secret`, and set it: in the server's environment, or with `wrangler secret put BANK_CLIENT_SECRET`."
            ),
        ),
        None => unknown(bank),
    }
}

fn scopes(settings: &BankSettings, certificate: Option<&Certificate>) -> Finding {
    let Some(certificate) = certificate else {
        return Finding::skipped("Give --cert.");
    };
    let unlicensed = settings
        .scopes
        .iter()
        .filter(|scope| !certificate.scopes.contains(scope));
    let unlicensed: Vec<_> = unlicensed.map(|scope| scope.as_str()).collect();
    if unlicensed.is_empty() {
        return Finding::ok("The certificate's roles cover BANK_SCOPES.");
    }
    Finding::failed(
        format!(
            "BANK_SCOPES has {}, beyond the certificate's roles.",
            unlicensed.join(", ")
        ),
        "Set BANK_SCOPES to the services that you are licensed for. It must include pisp.",
    )
}

fn provider(settings: &BankSettings) -> Finding {
    let is_whole = settings.provider.as_ref().is_some_and(|it| {
        [&it.address, &it.contact, &it.supervisor]
            .iter()
            .all(|detail| detail.is_some())
    });
    if is_whole {
        return Finding::ok("Payers are told who initiates their payment.");
    }
    Finding::warning(
        "Payers are not told all that PSD2's article 45 asks for.",
        "Set PROVIDER_ADDRESS, PROVIDER_CONTACT and PROVIDER_SUPERVISOR.",
    )
}

fn webhooks(settings: &EdgeSettings) -> Finding {
    if settings.allow_private_webhooks {
        Finding::warning(
            "Webhooks may go to private and loopback addresses.",
            "In production, remove ALLOW_PRIVATE_WEBHOOKS.",
        )
    } else {
        Finding::ok("Webhooks go to public https addresses only.")
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::report::Status;
    use super::*;

    fn transfers_only() -> Value {
        let settings = json!({
            "public_url": "https://pay.example",
            "retention_days": 180,
            "statement_reads_per_day": 4,
            "allow_private_webhooks": false,
        });
        json!({ "settings": settings, "bank": null })
    }

    /// As every release has given it.
    fn with_bank() -> Value {
        let settings = json!({
            "public_url": "https://pay.example",
            "redirect_uri": "https://pay.example/callback",
            "bank_url": "https://bank.example/",
            "bank_pages_url": "https://bank.example/",
            "client_id": "client",
            "tpp_name": "Operator",
            "scopes": ["pisp"],
            "profile": {},
            "retention_days": 180,
            "statement_reads_per_day": 4,
            "allow_private_webhooks": false,
        });
        let bank =
            json!({ "error": null, "redirect_uri_registered": true, "secret_matches": true });
        json!({ "settings": settings, "bank": bank })
    }

    #[test]
    fn a_diagnosis_keeps_its_fields_with_a_bank_and_without() {
        for (reply, has_bank) in [(with_bank(), true), (transfers_only(), false)] {
            let diagnosis = read_diagnosis(reply.clone()).unwrap();
            assert_eq!(diagnosis.settings.bank.is_some(), has_bank);
            assert_eq!(json!(diagnosis), reply);
        }
    }

    #[test]
    fn bank_settings_that_cannot_be_read_do_not_pass_for_transfers_only() {
        let mut reply = with_bank();
        reply["settings"]["scopes"] = json!(7);
        assert!(read_diagnosis(reply).is_err());
    }

    #[test]
    fn having_no_bank_is_a_warning_only_to_one_who_names_a_bank() {
        assert_eq!(no_application(false).status, Status::Ok);
        assert_eq!(no_application(true).status, Status::Warning);
    }
}
