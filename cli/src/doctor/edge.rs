//! Checks of the deployed edge, from what it reports of itbank.

use serde_json::Value;

use shared::api::{self, BankCheck, ErrorCode};
use url::Url;

use super::Doctor;
use super::report::{Finding, Report};
use crate::certificate::Certificate;
use crate::edge::OperatorAuth;
use crate::failure::{Failure, Result};

const HEALTH: &str = "edge.health";
const ADMIN_KEY: &str = "edge.admin_key";
const DIAGNOSIS_CHECKS: [&str; 7] = [
    "edge.origin",
    "edge.application",
    "edge.bank",
    "edge.redirect_uri",
    "edge.client_secret",
    "edge.scopes",
    "edge.webhooks",
];

// The command does not look into the bank's profile.
type Diagnosis = api::Diagnosis<Value>;
pub type EdgeSettings = api::Settings<Value>;

pub fn check(
    report: &mut Report,
    options: &Doctor,
    certificate: Option<&Certificate>,
) -> Option<EdgeSettings> {
    let Diagnosis { settings, bank } = match check_access(report, &options.edge) {
        Ok(diagnosis) => diagnosis,
        Err(reason) => {
            report.skip(&DIAGNOSIS_CHECKS, reason);
            return None;
        }
    };
    let findings = [
        origin(&settings, options),
        application(&settings, options),
        reaches_bank(&bank),
        redirect_uri(&bank, &settings),
        client_secret(&bank, &settings.client_id),
        scopes(&settings, certificate),
        webhooks(&settings),
    ];
    for (name, finding) in DIAGNOSIS_CHECKS.into_iter().zip(findings) {
        report.add(name, finding);
    }
    Some(settings)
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
            "Mend that in wrangler.toml or with `wrangler secret put`, and deploy again."
        } else if failure.has_code(ErrorCode::DatabaseUnavailable) {
            "Run `wrangler d1 migrations apply DB --remote`."
        } else {
            "Check --url, and that the Worker is deployed there."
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
    serde_json::from_value(edge.open()?.get(&["admin", "diagnosis"])?)
        .map_err(|error| Failure::failed(format!("The edge's diagnosis cannot be read: {error}.")))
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

fn application(settings: &EdgeSettings, options: &Doctor) -> Finding {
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

fn reaches_bank(bank: &BankCheck) -> Finding {
    match &bank.error {
        None => Finding::ok("It reads its application over its own mutual TLS binding."),
        Some(error) => Finding::failed(
            format!(
                "It cannot read its application: {}.",
                error.trim_end_matches('.')
            ),
            "Check BANK_URL, BANK_CLIENT_ID and the certificate_id of the BANK binding in wrangler.toml.",
        ),
    }
}

fn unknown(bank: &BankCheck) -> Finding {
    Finding::skipped(match bank.error {
        Some(_) => "The edge must read its application first.",
        None => "The bank does not tell.",
    })
}

fn redirect_uri(bank: &BankCheck, settings: &EdgeSettings) -> Finding {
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
                "Get it with `paybybank app show --client-id {id} --reveal-secret`, and run `wrangler secret put BANK_CLIENT_SECRET`."
            ),
        ),
        None => unknown(bank),
    }
}

fn scopes(settings: &EdgeSettings, certificate: Option<&Certificate>) -> Finding {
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
