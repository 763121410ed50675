//! Checks of the certificate itself.

use jiff::{SignedDuration, Timestamp};
use shared::Scope;

use super::edge::EdgeBank;
use super::report::{Finding, Report};
use crate::certificate::{Certificate, is_psd2_licence, role};
use crate::failure::Result;
use crate::identity::Identity;

const EXPIRY_WARNING: SignedDuration = SignedDuration::from_hours(30 * 24);
const KEY: &str = "certificate.key";
const EXPIRY: &str = "certificate.expiry";
const LICENCE: &str = "certificate.licence";
const ROLES: &str = "certificate.roles";

const REPLACE: &str = "Get a new one. On a server, replace BANK_CERT_FILE and BANK_KEY_FILE, and restart it. On Cloudflare, upload it with `wrangler mtls-certificate upload`, and put its id in wrangler.toml.";
const GET_PSD2: &str =
    "Ask your trust service provider for a PSD2 website certificate (QWAC, ETSI TS 119 495).";

pub fn check(
    report: &mut Report,
    identity: &Result<Option<Identity>>,
    edge_bank: &EdgeBank,
    now: Timestamp,
) {
    match identity {
        Ok(Some(Identity { certificate, .. })) => {
            report.add(KEY, Finding::ok("The private key matches the certificate."));
            report.add(EXPIRY, expiry(certificate, now));
            report.add(LICENCE, licence(certificate));
            report.add(ROLES, roles(certificate));
        }
        Ok(None) => report.skip(
            &[KEY, EXPIRY, LICENCE, ROLES],
            edge_bank.reason_to_skip("Give --cert."),
        ),
        Err(failure) => {
            report.add(
                KEY,
                Finding::from_failure(failure, "Check --cert and --key."),
            );
            report.skip(&[EXPIRY, LICENCE, ROLES], "Mend --cert and --key first.");
        }
    }
}

fn expiry(certificate: &Certificate, now: Timestamp) -> Finding {
    let (start, end) = (certificate.not_before, certificate.not_after);
    let left = end.duration_since(now);
    if now < start {
        Finding::failed(
            format!("It is not valid until {start}."),
            "Check this machine's clock, or use the previous certificate until then.",
        )
    } else if left.is_negative() {
        Finding::failed(format!("It expired at {end}."), REPLACE)
    } else if left < EXPIRY_WARNING {
        Finding::warning(
            format!(
                "It expires in under {} days, at {end}.",
                (left.as_hours() / 24 + 1).max(2)
            ),
            REPLACE,
        )
    } else {
        Finding::ok(format!("It is valid until {end}."))
    }
}

fn licence(certificate: &Certificate) -> Finding {
    match &certificate.licence {
        Some(licence) if is_psd2_licence(licence) => {
            Finding::ok(format!("The licence number is {licence}."))
        }
        Some(other) => Finding::warning(
            format!(
                "Its organizationIdentifier, {other}, is not a licence number such as PSDCZ-CNB-12345678."
            ),
            GET_PSD2,
        ),
        None => Finding::failed(
            "It has no licence number in organizationIdentifier.",
            GET_PSD2,
        ),
    }
}

fn roles(certificate: &Certificate) -> Finding {
    let describe = |scope: &Scope| format!("{} ({})", role(*scope).1, scope.as_str());
    let roles = certificate
        .scopes
        .iter()
        .map(describe)
        .collect::<Vec<_>>()
        .join(", ");
    if certificate.scopes.contains(&Scope::Pisp) {
        Finding::ok(format!("It has {roles}."))
    } else if roles.is_empty() {
        Finding::failed("It has no PSD2 role in its qcStatements.", GET_PSD2)
    } else {
        Finding::failed(
            format!("It has {roles}, but payments need PSP_PI."),
            "Use a certificate that was issued for a payment initiation licence.",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::super::report::Status;
    use super::*;

    #[test]
    fn expiry_is_a_warning_for_its_last_30_days_and_a_failure_outside_its_term() {
        let at = |text: &str| text.parse::<Timestamp>().unwrap();
        let certificate = Certificate {
            holder: None,
            not_before: at("2027-01-01T00:00Z"),
            not_after: at("2027-12-31T00:00Z"),
            licence: None,
            scopes: Vec::new(),
        };
        for (now, status) in [
            ("2026-12-31T23:59Z", Status::Failed),
            ("2027-12-01T00:00Z", Status::Ok),
            ("2027-12-01T00:01Z", Status::Warning),
            ("2027-12-31T00:00Z", Status::Warning),
            ("2027-12-31T00:01Z", Status::Failed),
        ] {
            assert_eq!(expiry(&certificate, at(now)).status, status, "{now}");
        }
    }
}
