//! What an eIDAS certificate says of its holder (ETSI TS 119 495).

use jiff::Timestamp;
use shared::Scope;
use x509_parser::der_parser::Oid;
use yasna::models::ObjectIdentifier;

const COMMON_NAME: &[u64] = &[2, 5, 4, 3];
const ORGANIZATION: &[u64] = &[2, 5, 4, 10];
const ORGANIZATION_IDENTIFIER: &[u64] = &[2, 5, 4, 97];
const QC_STATEMENTS: &[u64] = &[1, 3, 6, 1, 5, 5, 7, 1, 3];
const PSD2_STATEMENT: &[u64] = &[0, 4, 0, 19495, 2];
const PSD2_ROLES: &[u64] = &[0, 4, 0, 19495, 1];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    pub holder: Option<String>,
    pub not_before: Timestamp,
    pub not_after: Timestamp,
    /// The subject's `organizationIdentifier`.
    pub licence: Option<String>,
    /// The services that its roles allow. A statement that cannot be read allows none.
    pub scopes: Vec<Scope>,
}

impl Certificate {
    pub fn from_der(der: &[u8]) -> Option<Self> {
        let (_, certificate) = x509_parser::parse_x509_certificate(der).ok()?;
        let is = |oid: &Oid, arcs| Oid::from(arcs).is_ok_and(|other| *oid == other);
        let subject = |arcs| {
            let mut attributes = certificate.subject().iter_attributes();
            let found = attributes.find(|attribute| is(attribute.attr_type(), arcs))?;
            found.as_str().ok().map(str::to_owned)
        };
        let statements = certificate
            .extensions()
            .iter()
            .find(|extension| is(&extension.oid, QC_STATEMENTS));
        let validity = certificate.validity();
        Some(Self {
            holder: subject(ORGANIZATION).or_else(|| subject(COMMON_NAME)),
            not_before: Timestamp::from_second(validity.not_before.timestamp()).ok()?,
            // "Never" is written as the last second of 9999, a day past jiff's range.
            not_after: Timestamp::from_second(validity.not_after.timestamp())
                .unwrap_or(Timestamp::MAX),
            licence: subject(ORGANIZATION_IDENTIFIER),
            scopes: statements
                .and_then(|extension| scopes(extension.value).ok())
                .unwrap_or_default(),
        })
    }
}

/// The last arc and the name of the role that a service needs.
pub const fn role(scope: Scope) -> (u64, &'static str) {
    match scope {
        Scope::Pisp => (2, "PSP_PI"),
        Scope::Aisp => (3, "PSP_AI"),
        Scope::Cisp => (4, "PSP_IC"),
    }
}

/// Whether it is `PSD`, a country, `-`, an authority of 2 to 8 letters, `-`, and a number.
pub fn is_psd2_licence(licence: &str) -> bool {
    let is_letters = |text: &str| text.bytes().all(|byte| byte.is_ascii_uppercase());
    let parts: Vec<_> = licence
        .strip_prefix("PSD")
        .unwrap_or_default()
        .splitn(3, '-')
        .collect();
    matches!(parts[..], [country, authority, number]
        if country.len() == 2 && is_letters(country)
            && (2..=8).contains(&authority.len()) && is_letters(authority)
            && !number.is_empty())
}

fn scopes(qc_statements: &[u8]) -> yasna::ASN1Result<Vec<Scope>> {
    let statements = yasna::parse_der(qc_statements, |reader| {
        reader.collect_sequence_of(|statement| {
            statement.read_sequence(|statement| {
                let id = statement.next().read_oid()?;
                #[expect(
                    clippy::redundant_closure_for_method_calls,
                    reason = "the path is not general over lifetimes"
                )]
                let info = statement.read_optional(|info| info.read_der())?;
                Ok(info.filter(|_| id.components() == PSD2_STATEMENT))
            })
        })
    })?;
    let Some(psd2) = statements.into_iter().flatten().next() else {
        return Ok(Vec::new());
    };
    let (roles, _authority, _authority_id): (Vec<(ObjectIdentifier, String)>, String, String) =
        yasna::decode_der(&psd2)?;
    let is_granted = |scope: &Scope| {
        let needed = [PSD2_ROLES, &[role(*scope).0]].concat();
        roles.iter().any(|(oid, _)| *oid.components() == needed)
    };
    Ok(Scope::ALL.iter().copied().filter(is_granted).collect())
}

#[cfg(test)]
mod tests {
    use rcgen::{CertificateParams, CustomExtension, DnType, KeyPair};

    use super::*;

    fn issued(change: impl FnOnce(&mut CertificateParams)) -> Certificate {
        let mut params = CertificateParams::default();
        change(&mut params);
        let certificate = params.self_signed(&KeyPair::generate().unwrap()).unwrap();
        Certificate::from_der(certificate.der()).unwrap()
    }

    fn with_statements(content: Vec<u8>) -> Certificate {
        issued(|params| {
            params.custom_extensions =
                vec![CustomExtension::from_oid_content(QC_STATEMENTS, content)];
        })
    }

    #[test]
    fn the_holder_the_licence_and_the_expiry_are_read() {
        let certificate = issued(|params| {
            let subject = &mut params.distinguished_name;
            subject.push(DnType::OrganizationName, "Platby s.r.o.");
            subject.push(DnType::CustomDnType(vec![2, 5, 4, 97]), "PSDCZ-CNB-1");
            params.not_after = rcgen::date_time_ymd(2031, 5, 6);
        });
        assert_eq!(certificate.holder.as_deref(), Some("Platby s.r.o."));
        assert_eq!(certificate.licence.as_deref(), Some("PSDCZ-CNB-1"));
        assert_eq!(certificate.not_after.to_string(), "2031-05-06T00:00:00Z");
        assert_eq!(certificate.scopes, []);
    }

    #[test]
    fn roles_are_found_among_other_statements_and_other_roles() {
        let oid = ObjectIdentifier::from_slice;
        let role = |arc, name: &str| (oid(&[0, 4, 0, 19495, 1, arc]), name.to_owned());
        let roles = vec![role(1, "PSP_AS"), role(4, "PSP_IC"), role(2, "PSP_PI")];
        let compliance = (oid(&[0, 4, 0, 1862, 1, 1]),);
        let kind = (
            oid(&[0, 4, 0, 1862, 1, 6]),
            vec![oid(&[0, 4, 0, 1862, 1, 6, 3])],
        );
        let psd2 = (
            oid(&[0, 4, 0, 19495, 2]),
            (roles, "Czech National Bank".to_owned(), "CZ-CNB".to_owned()),
        );
        let certificate = with_statements(yasna::encode_der(&(compliance, kind, psd2)));
        assert_eq!(certificate.scopes, [Scope::Pisp, Scope::Cisp]);
    }

    #[test]
    fn what_cannot_be_read_grants_nothing() {
        assert_eq!(
            with_statements(vec![0x30, 0x03, 0x02, 0x01, 0x01]).scopes,
            []
        );
        assert_eq!(Certificate::from_der(b"not a certificate"), None);
    }

    #[test]
    fn a_licence_names_its_country_and_authority() {
        assert!(is_psd2_licence("PSDCZ-CNB-12345678"));
        assert!(is_psd2_licence("PSDFI-FINFSA-1234567-8"));
        for other in ["NTRCZ-12345678", "PSDCZ-CNB-", "PSDCZE-CNB-1", "12345678"] {
            assert!(!is_psd2_licence(other), "{other}");
        }
    }
}
