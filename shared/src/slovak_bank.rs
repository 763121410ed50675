use crate::Bic;

/// The BIC of a code in the National Bank of Slovakia's list as of November 2026. The list is taken
/// from the registry of the Python package schwifty.
pub(crate) fn bic(code: &str) -> Option<Bic> {
    let bic = match code {
        "0200" => "SUBASKBX",
        "0720" => "NBSBSKBX",
        "0900" => "GIBASKBX",
        "1100" => "TATRSKBX",
        "1111" => "UNCRSKBX",
        "3000" => "SLZBSKBA",
        "3100" => "LUBASKBX",
        "5200" => "OTPVSKBX",
        "5600" => "KOMASK2X",
        "5900" => "PRVASKBA",
        "6500" => "POBNSKBA",
        "7300" => "INGBSKBX",
        "7500" => "CEKOSKBX",
        "7930" => "WUSTSKBA",
        "8050" => "COBASKBX",
        "8100" => "KOMBSKBA",
        "8120" => "BSLOSK22",
        "8130" => "CITISKBA",
        "8160" => "EXSKSKBX",
        "8170" => "KBSPSKBX",
        "8180" => "SPSRSKBA",
        "8320" => "JTBPSKBA",
        "8330" => "FIOZSKBA",
        "8360" => "BREXSKBX",
        "8370" => "OBKLSKBA",
        "8420" => "BFKKSKBB",
        "8450" => "BPKOSKBB",
        "9952" => "TPAYSKBX",
        "9953" => "NFDNSKBA",
        "9954" => "KPAYSK22",
        "9955" => "PANXSK22",
        "9956" => "PYYUSK22",
        _ => return None,
    };
    Bic::parse(bic).ok()
}
