//! Whole payments: the rules that join one field to another.

use shared::Field::{
    self, Account, Amount, Bic, ChargeBearer, Country, Currency, EndToEndId, Kind, Message, Name,
    Priority, Street, Town, VariableSymbol,
};
use shared::{Cause, Draft, Locale, Source, Transfer, Validation};

type Fields<'a> = &'a [(Field, &'a str)];

const DOMESTIC: Fields = &[
    (Amount, "10"),
    (Currency, "CZK"),
    (Account, "19-2000145399/0800"),
];
const SEPA: Fields = &[
    (Amount, "10"),
    (Currency, "EUR"),
    (Account, "AT611904300234573201"),
    (Bic, "GIBAATWW"),
    (Name, "Müller & Söhne"),
];
const FOREIGN: Fields = &[
    (Amount, "10"),
    (Currency, "USD"),
    (Account, "123456789"),
    (Bic, "ABNYUS33"),
    (Name, "Boats Inc."),
];

fn validate(base: Fields, changes: Fields) -> Validation {
    let draft: Draft = base.iter().chain(changes).copied().collect();
    Validation::of(&draft, Source::Person, jiff::civil::date(2027, 1, 15))
}

fn faults(base: Fields, changes: Fields) -> Vec<(Field, Cause)> {
    let validation = validate(base, changes);
    assert_eq!(validation.transfer.is_some(), validation.errors.is_empty());
    validation
        .errors
        .iter()
        .map(|error| (error.field, error.cause))
        .collect()
}

#[test]
fn the_kind_follows_from_currency_and_account() {
    let kind = |base, changes| validate(base, changes).clean.get(Kind).to_owned();
    assert_eq!(kind(DOMESTIC, &[]), "domestic");
    assert_eq!(kind(DOMESTIC, &[(Currency, "EUR")]), "sepa");
    assert_eq!(kind(DOMESTIC, &[(Currency, "USD")]), "foreign");
    assert_eq!(kind(SEPA, &[(Currency, "CZK")]), "foreign");
    assert_eq!(
        kind(SEPA, &[(Account, "SA0380000000608010167519")]),
        "foreign"
    );
}

#[test]
fn a_clean_draft_validates_to_the_same_transfer() {
    for base in [DOMESTIC, SEPA, FOREIGN] {
        let first = validate(base, &[(VariableSymbol, "01"), (Message, " Dárek  č. 1 ")]);
        let second = validate(&first.clean.iter().collect::<Vec<_>>(), &[]);
        assert!(first.transfer.is_some());
        assert_eq!(
            (first.transfer, first.clean),
            (second.transfer, second.clean)
        );
    }
}

#[test]
fn a_czech_banks_bic_is_filled_in_and_an_unknown_bank_is_only_a_warning() {
    assert_eq!(validate(DOMESTIC, &[]).clean.get(Bic), "GIBACZPX");
    let unknown = validate(DOMESTIC, &[(Account, "19-2000145399/9999")]);
    assert!(unknown.transfer.is_some());
    assert_eq!(unknown.warnings[0].cause, Cause::BankUnknown);
}

#[test]
fn all_faults_are_reported_at_once_in_form_order() {
    let changes = [
        (Amount, "0"),
        (Bic, ""),
        (Name, ""),
        (Street, "Ring"),
        (Priority, "express"),
    ];
    assert_eq!(
        faults(SEPA, &changes),
        [
            (Amount, Cause::AmountNotPositive),
            (Name, Cause::Required),
            (Bic, Cause::Required),
            (Town, Cause::AddressIncomplete),
            (Country, Cause::AddressIncomplete),
            (Priority, Cause::ExpressDomesticOnly),
        ]
    );
}

#[test]
fn a_named_kind_must_fit_its_currency_and_account() {
    assert_eq!(
        faults(SEPA, &[(Kind, "domestic")]),
        [
            (Currency, Cause::CurrencyForKind("CZK")),
            (Account, Cause::AccountNotCzech)
        ]
    );
    assert_eq!(
        faults(FOREIGN, &[(Kind, "sepa"), (Currency, "EUR")]),
        [(Account, Cause::AccountNotSepa)]
    );
    assert_eq!(
        faults(DOMESTIC, &[(EndToEndId, "A1")]),
        [(EndToEndId, Cause::SepaOnly)]
    );
}

#[test]
fn charges_can_be_chosen_only_outside_the_eea() {
    let refused = [(ChargeBearer, Cause::ChargesSharedOnly)];
    assert_eq!(faults(FOREIGN, &[(ChargeBearer, "DEBT")]), []);
    assert_eq!(faults(SEPA, &[(ChargeBearer, "DEBT")]), refused);
    assert_eq!(
        faults(SEPA, &[(Currency, "USD"), (ChargeBearer, "CRED")]),
        refused
    );
    assert_eq!(
        validate(DOMESTIC, &[(ChargeBearer, "SHAR")])
            .clean
            .get(ChargeBearer),
        ""
    );
}

#[test]
fn symbols_travel_with_every_kind() {
    let changes = [
        (VariableSymbol, "1042"),
        (Field::ConstantSymbol, "0308"),
        (Message, "Dík"),
    ];
    let Some(Transfer::Sepa(sepa)) = validate(SEPA, &changes).transfer else {
        panic!("not SEPA");
    };
    assert_eq!(sepa.end_to_end_id.as_str(), "VS1042/KS0308");
    assert_eq!(sepa.message.unwrap().as_str(), "Dik");
    assert_eq!(
        validate(FOREIGN, &changes).sent.get(Message),
        "/VS/1042/KS/0308 Dik"
    );
    let long = "a".repeat(140);
    assert_eq!(
        faults(FOREIGN, &[(VariableSymbol, "1042"), (Message, &long)]),
        [(Message, Cause::TooLong(131))]
    );
}

#[test]
fn the_payer_can_see_what_will_be_sent() {
    let validation = validate(SEPA, &[]);
    assert_eq!(validation.clean.get(Name), "Müller & Söhne");
    assert_eq!(validation.sent.get(Name), "Muller + Sohne");
}

#[test]
fn a_message_names_the_field_and_the_cause() {
    let error = validate(SEPA, &[(Account, "AT6119043002345732")]).errors[0];
    assert_eq!(
        error.message(Locale::En),
        "Recipient’s account: An IBAN of this country has 20 characters."
    );
}
