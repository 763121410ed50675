use crate::payer::FieldProblem;
use crate::{Field, Locale};

/// Why a value was refused, or deserves a second look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Required,
    Fixed,
    NotOneOf(&'static [&'static str]),
    TooLong(usize),
    Character(char),
    SignsReplaced,
    Slashes,
    AmountFormat,
    AmountNotDecimal,
    AmountAmbiguous,
    AmountNotPositive,
    AmountDecimals,
    AmountWholeOnly,
    AmountTooLarge,
    AmountOtherCurrency(&'static str),
    CurrencyUnknown,
    CurrencyForKind(&'static str),
    AccountFormat,
    AccountBankCode,
    AccountChecksum,
    AccountNotCzech,
    AccountNotSepa,
    AccountNotListed,
    IbanCountry,
    IbanLength(usize),
    IbanFormat,
    IbanChecksum,
    BankUnknown,
    BicFormat,
    BicCountry,
    CountryUnknown,
    AddressIncomplete,
    SymbolFormat,
    DateFormat,
    DateUnreal,
    DatePast,
    DateTooFar,
    DateBeyondConsent,
    ExpressDomesticOnly,
    ChargesSharedOnly,
    SepaOnly,
}

impl Cause {
    /// The stable name that the API reports.
    pub const fn code(self) -> &'static str {
        match self {
            Self::Required | Self::AddressIncomplete => "required",
            Self::Fixed => "fixed",
            Self::NotOneOf(_)
            | Self::AccountNotListed
            | Self::CurrencyUnknown
            | Self::CountryUnknown => "unknown_value",
            Self::TooLong(_) => "too_long",
            Self::Character(_) => "unsupported_character",
            Self::Slashes
            | Self::AmountFormat
            | Self::AmountNotDecimal
            | Self::AccountFormat
            | Self::AccountBankCode
            | Self::IbanCountry
            | Self::IbanLength(_)
            | Self::IbanFormat
            | Self::BicFormat
            | Self::SymbolFormat
            | Self::DateFormat
            | Self::DateUnreal => "invalid_format",
            Self::AmountAmbiguous => "ambiguous",
            Self::AmountNotPositive | Self::AmountTooLarge | Self::DatePast | Self::DateTooFar => {
                "out_of_range"
            }
            Self::AmountDecimals | Self::AmountWholeOnly => "too_many_decimals",
            Self::AmountOtherCurrency(_) => "currency_mismatch",
            Self::AccountChecksum | Self::IbanChecksum => "invalid_checksum",
            Self::BankUnknown => "unknown_bank",
            Self::BicCountry => "country_mismatch",
            Self::SignsReplaced => "characters_replaced",
            Self::DateBeyondConsent => "beyond_consent",
            Self::CurrencyForKind(_)
            | Self::AccountNotCzech
            | Self::AccountNotSepa
            | Self::ExpressDomesticOnly
            | Self::ChargesSharedOnly
            | Self::SepaOnly => "not_for_kind",
        }
    }

    /// A sentence to show beside the field.
    pub fn message(self, locale: Locale) -> String {
        let argument = match self {
            Self::NotOneOf(names) => names.join(", "),
            Self::TooLong(length) | Self::IbanLength(length) => length.to_string(),
            Self::Character(c) => c.to_string(),
            Self::CurrencyForKind(currency) | Self::AmountOtherCurrency(currency) => {
                currency.to_owned()
            }
            _ => String::new(),
        };
        self.template(locale).replace('@', &argument)
    }

    /// `@` stands for the variant's argument.
    #[rustfmt::skip]
    const fn template(self, l: Locale) -> &'static str {
        match self {
            Self::Required => l.pick("Tento údaj je povinný.", "Tento údaj je povinný.", "This is required."),
            Self::Fixed => l.pick("Tento údaj už nelze změnit.", "Tento údaj už nemožno zmeniť.", "This is fixed and cannot be changed."),
            Self::NotOneOf(_) => l.pick("Povolené hodnoty: @.", "Povolené hodnoty: @.", "Use one of: @."),
            Self::TooLong(_) => l.pick("Zkraťte text na @ znaků.", "Skráťte text na @ znakov.", "This is longer than @ characters once written for the bank."),
            Self::Character(_) => l.pick("Znak „@“ banka nepřijme. Pište latinkou.", "Znak „@“ banka neprijme. Píšte latinkou.", "The bank cannot take the character “@”. Use Latin letters."),
            Self::Slashes => l.pick("Lomítko nesmí být na začátku, na konci ani dvakrát za sebou.", "Lomka nesmie byť na začiatku, na konci ani dvakrát za sebou.", "A slash cannot come first, last or twice in a row."),
            Self::AmountFormat => l.pick("Zadejte číslo, například 1 245,50.", "Zadajte číslo, napríklad 1 245,50.", "Enter a number, such as 1245.50."),
            Self::AmountNotDecimal => l.pick("Použijte jen číslice a desetinnou tečku, například 1245.50.", "Použite len číslice a desatinnú bodku, napríklad 1245.50.", "Use only digits and a decimal point, such as 1245.50."),
            Self::AmountAmbiguous => l.pick("Zápis je nejednoznačný: tisíce, nebo desetinná místa? Napište třeba 1245, nebo 1,24.", "Zápis je nejednoznačný: tisíce, alebo desatinné miesta? Napíšte napríklad 1245, alebo 1,24.", "This is ambiguous: thousands or decimals? Write it like 1245 or 1.24."),
            Self::AmountNotPositive => l.pick("Částka musí být větší než nula.", "Suma musí byť väčšia ako nula.", "It must be more than zero."),
            Self::AmountDecimals => l.pick("Použijte nejvýše dvě desetinná místa.", "Použite najviac dve desatinné miesta.", "Use at most two decimal places."),
            Self::AmountWholeOnly => l.pick("Tato měna nemá desetinná místa.", "Táto mena nemá desatinné miesta.", "This currency has no decimal places."),
            Self::AmountTooLarge => l.pick("Částka je nad limitem pro tento druh platby.", "Suma je nad limitom pre tento druh platby.", "It is above the limit for this kind of payment."),
            Self::AmountOtherCurrency(_) => l.pick("Zadejte částku v @.", "Zadajte sumu v @.", "Enter the amount in @."),
            Self::CurrencyUnknown => l.pick("Zadejte třípísmenný kód měny, například USD.", "Zadajte trojpísmenový kód meny, napríklad USD.", "Enter a three-letter ISO 4217 currency code, such as USD."),
            Self::CurrencyForKind(_) => l.pick("Tento druh platby musí být v @.", "Tento druh platby musí byť v @.", "This kind of payment must be in @."),
            Self::AccountFormat => l.pick("Zadejte IBAN nebo české číslo účtu (19-2000145399/0800). Jiné číslo lze použít jen s BIC banky mimo SEPA.", "Zadajte IBAN alebo české číslo účtu (19-2000145399/0800). Iné číslo možno použiť len s BIC banky mimo SEPA.", "Enter an IBAN or a Czech account number (19-2000145399/0800). Any other number needs the BIC of a bank outside SEPA."),
            Self::AccountBankCode => l.pick("Na konci musí být lomítko a čtyřmístný kód banky.", "Na konci musí byť lomka a štvormiestny kód banky.", "It must end with a slash and a four-digit bank code."),
            Self::AccountChecksum => l.pick("Číslo účtu není platné. Zkontrolujte ho.", "Číslo účtu nie je platné. Skontrolujte ho.", "This fails the check for Czech account numbers. Look for a mistyped digit."),
            Self::AccountNotCzech => l.pick("Tuzemská platba musí jít na český účet.", "Platba v ČR musí ísť na český účet.", "A domestic payment must go to a Czech account."),
            Self::AccountNotSepa => l.pick("Účet není v zemi SEPA. Zvolte zahraniční platbu.", "Účet nie je v krajine SEPA. Zvoľte zahraničnú platbu.", "This account is outside SEPA. Use a foreign payment."),
            Self::AccountNotListed => l.pick("Vyberte jeden z nabízených účtů.", "Vyberte jeden z ponúkaných účtov.", "Choose one of the accounts on offer."),
            Self::IbanCountry => l.pick("První dvě písmena neoznačují zemi, která používá IBAN.", "Prvé dve písmená neoznačujú krajinu, ktorá používa IBAN.", "The first two letters are not a country that uses IBANs."),
            Self::IbanLength(_) => l.pick("IBAN této země má @ znaků.", "IBAN tejto krajiny má @ znakov.", "An IBAN of this country has @ characters."),
            Self::IbanFormat => l.pick("IBAN má písmeno na místě číslice, nebo naopak.", "IBAN má písmeno na mieste číslice, alebo naopak.", "The IBAN has a letter where a digit belongs, or the reverse."),
            Self::IbanChecksum => l.pick("IBAN není platný. Zkontrolujte ho.", "IBAN nie je platný. Skontrolujte ho.", "The IBAN’s check digits do not match. Look for a mistyped character."),
            Self::BankUnknown => l.pick("Tento kód banky není v našem seznamu českých bank. Zkontrolujte ho.", "Tento kód banky nie je v našom zozname českých bánk. Skontrolujte ho.", "This bank code is not on our list of Czech banks. Please check it."),
            Self::BicFormat => l.pick("BIC má 8 nebo 11 znaků, pátý a šestý značí zemi, například GIBAATWW.", "BIC má 8 alebo 11 znakov, piaty a šiesty značí krajinu, napríklad GIBAATWW.", "A BIC has 8 or 11 characters with a country in fifth and sixth place, such as GIBAATWW."),
            Self::BicCountry => l.pick("BIC patří bance z jiné země než účet. Zkontrolujte ho.", "BIC patrí banke z inej krajiny než účet. Skontrolujte ho.", "This BIC is of a bank in another country than the account. Please check it."),
            Self::SignsReplaced => l.pick("Některé znaky banka nepřijme, proto je přepíšeme nebo vynecháme.", "Niektoré znaky banka neprijme, preto ich prepíšeme alebo vynecháme.", "The bank cannot take some of its signs, so they are spelt out or left out."),
            Self::CountryUnknown => l.pick("Zadejte dvoupísmenný kód země, například DE.", "Zadajte dvojpísmenový kód krajiny, napríklad DE.", "Enter a two-letter country code, such as DE."),
            Self::AddressIncomplete => l.pick("Adresa musí obsahovat město i zemi.", "Adresa musí obsahovať mesto aj krajinu.", "An address needs both a town and a country."),
            Self::SymbolFormat => l.pick("Použijte jen číslice, nejvýše 10.", "Použite len číslice, najviac 10.", "Use digits only, at most 10."),
            Self::DateFormat => l.pick("Zadejte datum jako 15. 1. 2027.", "Zadajte dátum ako 15. 1. 2027.", "Enter a date like 2027-01-15 or 15. 1. 2027."),
            Self::DateUnreal => l.pick("Takový den v kalendáři není.", "Taký deň v kalendári nie je.", "There is no such day in the calendar."),
            Self::DatePast => l.pick("Datum nesmí být v minulosti.", "Dátum nesmie byť v minulosti.", "This day has already passed in Prague."),
            Self::DateTooFar => l.pick("Datum smí být nejvýše rok dopředu.", "Dátum smie byť najviac rok dopredu.", "The date can be at most a year ahead."),
            Self::DateBeyondConsent => l.pick("Souhlas plátce platí 90 dní, takže výsledek od banky už nezjistíme.", "Súhlas platiteľa platí 90 dní, takže výsledok od banky už nezistíme.", "The payer’s consent lasts 90 days, so the bank may not tell us the outcome."),
            Self::ExpressDomesticOnly => l.pick("Expresní může být jen tuzemská platba.", "Expresná môže byť len platba v ČR.", "Only a domestic payment can be express."),
            Self::ChargesSharedOnly => l.pick("U plateb SEPA a v rámci EHP jsou poplatky vždy sdílené.", "Pri platbách SEPA a v rámci EHP sú poplatky vždy zdieľané.", "In SEPA and inside the EEA, charges are always shared (SHAR)."),
            Self::SepaOnly => l.pick("Tento údaj má jen platba SEPA.", "Tento údaj má len platba SEPA.", "Only a SEPA payment has this."),
        }
    }
}

/// A cause, and the field that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FieldError {
    pub field: Field,
    pub cause: Cause,
}

impl FieldError {
    /// A sentence that names the field too.
    pub fn message(self, locale: Locale) -> String {
        format!(
            "{}: {}",
            self.field.label(locale),
            self.cause.message(locale)
        )
    }

    /// As an entry of a problem document.
    pub fn problem(self, locale: Locale) -> FieldProblem {
        FieldProblem {
            field: self.field.as_str().to_owned(),
            code: self.cause.code().to_owned(),
            message: self.message(locale),
        }
    }
}
