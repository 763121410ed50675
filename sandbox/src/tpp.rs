//! The third party, as its certificate describes it (§2.2, ETSI TS 119 495).

use x509_parser::{der_parser::Oid, parse_x509_certificate};
use yasna::{DERWriterSeq, models::ObjectIdentifier};

use crate::bank::Scope;

/// The licence of the application that the command line describes.
pub const LICENCE: &str = "PSDCZ-CNB-12345678";
/// A second third party, from which the first one's applications are hidden.
pub const OTHER_LICENCE: &str = "PSDCZ-CNB-11223344";

pub const ORGANIZATION_IDENTIFIER: &[u64] = &[2, 5, 4, 97];
pub const QC_STATEMENTS: &[u64] = &[1, 3, 6, 1, 5, 5, 7, 1, 3];
const PSD2_STATEMENT: &[u64] = &[0, 4, 0, 19495, 2];

#[derive(Clone, Default)]
pub struct Tpp {
    pub licence: String,
    pub roles: Vec<Scope>,
}

impl Tpp {
    /// Whether the bank has admitted this third party (§2.3).
    pub fn is_admitted(&self) -> bool {
        [LICENCE, OTHER_LICENCE].contains(&self.licence.as_str())
    }

    /// What a certificate does not state, or states unreadably, it does not grant.
    pub fn read(der: &[u8]) -> Self {
        let Ok((_, certificate)) = parse_x509_certificate(der) else {
            return Self::default();
        };
        let is = |oid: &Oid, arcs: &[u64]| Oid::from(arcs).is_ok_and(|other| *oid == other);
        let licence = certificate
            .subject()
            .iter_attributes()
            .find(|attribute| is(attribute.attr_type(), ORGANIZATION_IDENTIFIER))
            .and_then(|attribute| attribute.as_str().ok());
        let roles = certificate
            .extensions()
            .iter()
            .find(|extension| is(&extension.oid, QC_STATEMENTS))
            .and_then(|extension| read_roles(extension.value).ok());
        Self {
            licence: licence.unwrap_or_default().to_owned(),
            roles: roles.unwrap_or_default(),
        }
    }
}

fn role(scope: Scope) -> (ObjectIdentifier, &'static str) {
    let (arc, name) = match scope {
        Scope::Pisp => (2, "PSP_PI"),
        Scope::Aisp => (3, "PSP_AI"),
        Scope::Cisp => (4, "PSP_IC"),
    };
    (ObjectIdentifier::new(vec![0, 4, 0, 19495, 1, arc]), name)
}

/// The content of a qcStatements extension that grants these roles.
pub fn qc_statements(roles: &[Scope]) -> Vec<u8> {
    let psd2_type = sequence(|psd2| {
        psd2.next().write_sequence_of(|list| {
            for (oid, name) in roles.iter().copied().map(role) {
                list.next().write_sequence(|entry| {
                    entry.next().write_oid(&oid);
                    entry.next().write_utf8_string(name);
                });
            }
        });
        psd2.next().write_utf8_string("Czech National Bank");
        psd2.next().write_utf8_string("CZ-CNB");
    });
    sequence(|statements| {
        statements.next().write_sequence(|statement| {
            let id = ObjectIdentifier::from_slice(PSD2_STATEMENT);
            statement.next().write_oid(&id);
            statement.next().write_der(&psd2_type);
        });
    })
}

fn sequence(content: impl FnOnce(&mut DERWriterSeq)) -> Vec<u8> {
    yasna::construct_der(|writer| writer.write_sequence(content))
}

fn read_roles(qc_statements: &[u8]) -> yasna::ASN1Result<Vec<Scope>> {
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
    let Some(psd2_type) = statements.into_iter().flatten().next() else {
        return Ok(Vec::new());
    };
    let (granted, _authority, _authority_id): (Vec<(ObjectIdentifier, String)>, String, String) =
        yasna::decode_der(&psd2_type)?;
    let is_granted = |scope: &Scope| granted.iter().any(|(oid, _)| *oid == role(*scope).0);
    Ok(Scope::ALL.into_iter().filter(is_granted).collect())
}
