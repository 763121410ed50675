use crate::Bic;

/// The Czech National Bank's codes as of November 2026, each with its BIC if it has one.
const LISTED: &[(&str, Option<&str>)] = &[
    ("0100", Some("KOMBCZPP")),
    ("0300", Some("CEKOCZPP")),
    ("0600", Some("AGBACZPP")),
    ("0710", Some("CNBACZPP")),
    ("0800", Some("GIBACZPX")),
    ("2010", Some("FIOBCZPP")),
    ("2060", Some("CITFCZPP")),
    ("2070", Some("MPUBCZPP")),
    ("2100", None),
    ("2200", None),
    ("2220", Some("ARTTCZPP")),
    ("2250", Some("CTASCZ22")),
    ("2600", Some("CITICZPX")),
    ("2700", Some("BACXCZPP")),
    ("3030", Some("AIRACZPP")),
    ("3060", Some("BPKOCZPP")),
    ("3500", Some("INGBCZPP")),
    ("4300", Some("NROZCZPP")),
    ("5500", Some("RZBCCZPP")),
    ("5800", Some("JTBPCZPP")),
    ("6000", Some("PMBPCZPP")),
    ("6200", Some("COBACZPX")),
    ("6210", Some("BREXCZPP")),
    ("6300", Some("GEBACZPP")),
    ("6363", Some("PTBNCZPP")),
    ("6600", None),
    ("6700", Some("SUBACZPP")),
    ("6800", Some("VBOECZ2X")),
    ("7910", Some("DEUTCZPX")),
    ("7950", None),
    ("7960", None),
    ("7970", None),
    ("7990", None),
    ("8030", Some("GENOCZ21")),
    ("8040", Some("OBKLCZ2X")),
    ("8060", None),
    ("8090", Some("CZEECZPP")),
    ("8150", Some("MIDLCZPP")),
    ("8198", Some("FFCSCZP1")),
    ("8220", Some("PAERCZP1")),
    ("8250", Some("BKCHCZPP")),
    ("8255", Some("COMMCZPP")),
    ("8265", Some("ICBKCZPP")),
    ("8500", None),
    ("8610", None),
    ("8620", None),
    ("8660", None),
];
/// Codes that were delisted or merged, with their last BIC.
const FORMER: &[(&str, Option<&str>)] = &[
    ("2020", Some("BOTKCZPP")),
    ("2240", Some("POBNCZPP")),
    ("3050", Some("BPPFCZP1")),
    ("4000", Some("EXPNCZPP")),
    ("6100", Some("RZBCCZPP")),
    ("7940", Some("SPWTCZ21")),
    ("8199", Some("MOUSCZP2")),
    ("8225", Some("ORRRCZP1")),
    ("8260", Some("PYYMCZPP")),
    ("8270", Some("FAPOCZP1")),
    ("8272", Some("VPAYCZP2")),
    ("8280", Some("BEFKCZP1")),
    ("8282", Some("BPORCZ22")),
    ("8283", Some("QPSRCZPP")),
    ("8293", Some("MRPSCZPP")),
    ("8299", Some("BEORCZP2")),
];

/// What we know of a Czech bank code. The list drifts, so an unlisted code is only a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CzechBank {
    pub listed: bool,
    pub bic: Option<Bic>,
}

impl CzechBank {
    pub fn find(code: &str) -> Self {
        let bank = LISTED.iter().chain(FORMER).find(|(each, _)| *each == code);
        Self {
            listed: LISTED.iter().any(|(each, _)| *each == code),
            bic: bank.and_then(|(_, bic)| Bic::parse((*bic)?).ok()),
        }
    }
}
