use crate::{Cause, typed};

/// ISO 4217 currencies with a minor unit. Those with three decimals get two: the bank takes no more.
const WITH_DECIMALS: &[&str] = &[
    "AED", "AFN", "ALL", "AMD", "AOA", "ARS", "AUD", "AWG", "AZN", "BAM", "BBD", "BDT", "BHD",
    "BMD", "BND", "BOB", "BRL", "BSD", "BTN", "BWP", "BYN", "BZD", "CAD", "CDF", "CHF", "CNY",
    "COP", "CRC", "CUP", "CVE", "CZK", "DKK", "DOP", "DZD", "EGP", "ERN", "ETB", "EUR", "FJD",
    "FKP", "GBP", "GEL", "GHS", "GIP", "GMD", "GTQ", "GYD", "HKD", "HNL", "HTG", "HUF", "IDR",
    "ILS", "INR", "IQD", "IRR", "JMD", "JOD", "KES", "KGS", "KHR", "KPW", "KWD", "KYD", "KZT",
    "LAK", "LBP", "LKR", "LRD", "LSL", "LYD", "MAD", "MDL", "MGA", "MKD", "MMK", "MNT", "MOP",
    "MRU", "MUR", "MVR", "MWK", "MXN", "MYR", "MZN", "NAD", "NGN", "NIO", "NOK", "NPR", "NZD",
    "OMR", "PAB", "PEN", "PGK", "PHP", "PKR", "PLN", "QAR", "RON", "RSD", "RUB", "SAR", "SBD",
    "SCR", "SDG", "SEK", "SGD", "SHP", "SLE", "SOS", "SRD", "SSP", "STN", "SVC", "SYP", "SZL",
    "THB", "TJS", "TMT", "TND", "TOP", "TRY", "TTD", "TWD", "TZS", "UAH", "USD", "UYU", "UZS",
    "VED", "VES", "WST", "XCD", "XCG", "YER", "ZAR", "ZMW", "ZWG",
];
const WHOLE_ONLY: &[&str] = &[
    "BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW", "PYG", "RWF", "UGX", "VND", "VUV",
    "XAF", "XOF", "XPF",
];

/// An ISO 4217 currency. Stored payments name these, so none ever leaves the lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Currency(&'static str);

impl Currency {
    pub const CZK: Self = Self("CZK");
    pub const EUR: Self = Self("EUR");
    pub(crate) const JPY: Self = Self("JPY");

    pub fn parse(input: &str) -> Result<Self, Cause> {
        let typed = typed::compact(input);
        let code = match typed.as_str() {
            "Kč" | "KČ" | "KC" => "CZK",
            "€" => "EUR",
            code => code,
        };
        let found = Self::all().find(|each| each.0 == code);
        found.ok_or(Cause::CurrencyUnknown)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        WITH_DECIMALS.iter().chain(WHOLE_ONLY).copied().map(Self)
    }

    pub const fn as_str(self) -> &'static str {
        self.0
    }

    pub fn decimals(self) -> u32 {
        if WHOLE_ONLY.contains(&self.0) { 0 } else { 2 }
    }

    /// Whether `mark`, written beside an amount, can mean this currency. `None` if it means none.
    pub(crate) fn is_meant_by(self, mark: &str) -> Option<bool> {
        match mark {
            "$" => Some(matches!(
                self.0,
                "USD" | "CAD" | "AUD" | "NZD" | "SGD" | "HKD" | "MXN"
            )),
            "£" => Some(self.0 == "GBP"),
            "¥" => Some(matches!(self.0, "JPY" | "CNY")),
            "zł" => Some(self.0 == "PLN"),
            _ => Self::parse(mark).ok().map(|named| named == self),
        }
    }
}
