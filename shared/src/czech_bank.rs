use crate::Bic;

/// The Czech National Bank's codes as of November 2026, each followed by its BIC if it has one.
const LISTED: &str = "\
0100KOMBCZPP 0300CEKOCZPP 0600AGBACZPP 0710CNBACZPP 0800GIBACZPX 2010FIOBCZPP 2060CITFCZPP \
2070MPUBCZPP 2100 2200 2220ARTTCZPP 2250CTASCZ22 2600CITICZPX 2700BACXCZPP 3030AIRACZPP \
3060BPKOCZPP 3500INGBCZPP 4300NROZCZPP 5500RZBCCZPP 5800JTBPCZPP 6000PMBPCZPP 6200COBACZPX \
6210BREXCZPP 6300GEBACZPP 6363PTBNCZPP 6600 6700SUBACZPP 6800VBOECZ2X 7910DEUTCZPX 7950 7960 \
7970 7990 8030GENOCZ21 8040OBKLCZ2X 8060 8090CZEECZPP 8150MIDLCZPP 8198FFCSCZP1 8220PAERCZP1 \
8250BKCHCZPP 8255COMMCZPP 8265ICBKCZPP 8500 8610 8620 8660";
/// Codes that were delisted or merged, with their last BIC.
const FORMER: &str = "\
2020BOTKCZPP 2240POBNCZPP 3050BPPFCZP1 4000EXPNCZPP 6100RZBCCZPP 7940SPWTCZ21 8199MOUSCZP2 \
8225ORRRCZP1 8260PYYMCZPP 8270FAPOCZP1 8272VPAYCZP2 8280BEFKCZP1 8282BPORCZ22 8283QPSRCZPP \
8293MRPSCZPP 8299BEORCZP2";

/// What we know of a Czech bank code. The list drifts, so an unlisted code is only a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CzechBank {
    pub listed: bool,
    pub bic: Option<Bic>,
}

impl CzechBank {
    pub fn find(code: &str) -> Self {
        let entry = |table: &'static str| {
            let mut entries = table.split(' ').filter_map(|each| each.split_at_checked(4));
            entries.find_map(|(each, bic)| (each == code).then_some(bic))
        };
        let listed = entry(LISTED);
        let bic = listed.or_else(|| entry(FORMER));
        Self {
            listed: listed.is_some(),
            bic: bic.and_then(|bic| Bic::parse(bic).ok()),
        }
    }
}
