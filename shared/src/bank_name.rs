use crate::Bic;

/// The banks that most people in Czechia and Slovakia use, by the first letters of their BICs.
pub(crate) fn of(bic: &Bic) -> Option<&'static str> {
    Some(match bic.as_str().get(..6)? {
        "AGBACZ" => "MONETA Money Bank",
        "AIRACZ" => "Air Bank",
        "BACXCZ" | "UNCRSK" => "UniCredit Bank",
        "BREXCZ" | "BREXSK" => "mBank",
        "CEKOCZ" | "CEKOSK" => "ČSOB",
        "CITFCZ" => "Citfin",
        "CITICZ" => "Citibank",
        "CNBACZ" => "Česká národní banka",
        "CTASCZ" => "Banka CREDITAS",
        "FIOBCZ" | "FIOZSK" => "Fio banka",
        "GIBACZ" => "Česká spořitelna",
        "INGBCZ" => "ING Bank",
        "JTBPCZ" => "J&T Banka",
        "KOMBCZ" => "Komerční banka",
        "MPUBCZ" => "Trinity Bank",
        "OBKLCZ" => "Oberbank",
        "PMBPCZ" => "PPF banka",
        "PTBNCZ" => "Partners Banka",
        "RZBCCZ" => "Raiffeisenbank",
        "GIBASK" => "Slovenská sporiteľňa",
        "KOMASK" => "Prima banka",
        "POBNSK" => "365.bank",
        "SPSRSK" => "Štátna pokladnica",
        "SUBASK" => "VÚB banka",
        "TATRSK" => "Tatra banka",
        _ => return None,
    })
}
