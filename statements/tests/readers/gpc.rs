use rust_decimal::Decimal;
use shared::Direction::{Credit, Debit};
use shared::{Currency, Date};
use statements::{Cause, Concern, MerchantAccount, Reference, read_file};

use crate::writers::{Movement, gpc, iban, movement, overwrite};
use crate::{CS, CSOB, FIO, KB, read, read_in, refusal};

fn one_credit(account: &str) -> String {
    gpc(account, false, &[movement(1, 12_550)])
}

#[test]
fn a_reversal_code_means_what_the_merchants_bank_says() {
    for (account, code, direction) in [
        (FIO, "4", Credit),
        (FIO, "5", Debit),
        (KB, "4", Credit),
        (KB, "5", Debit),
        (CS, "3", Credit),
        (CS, "4", Debit),
    ] {
        let reading = read(overwrite(&one_credit(account), 2, 61, code), account).unwrap();
        let entry = reading.only();
        assert_eq!(
            (entry.direction, entry.reversal),
            (direction, true),
            "{account} {code}"
        );
        assert_eq!(entry.debtor.number.is_some(), direction == Debit);
    }
}

#[test]
fn a_code_that_the_bank_has_not_defined_gives_a_warning_and_moves_no_money() {
    for (account, code) in [(CSOB, '3'), (CSOB, '4'), (CSOB, '5'), (FIO, '3'), (CS, '5')] {
        let file = overwrite(&one_credit(account), 2, 61, &code.to_string());
        let reading = read(file, account).unwrap();
        let entry = reading.only();
        assert!(!entry.is_booked() && !entry.reversal && entry.direction == Debit);
        assert_eq!(reading.warnings, [(2, Concern::UnknownPostingCode(code))]);
    }
}

#[test]
fn warnings_past_a_hundred_are_only_counted() {
    let file = overwrite(&one_credit(CSOB), 2, 61, "4");
    let (header, entry) = file.split_once('\n').unwrap();
    let file = format!("{header}\n{}", entry.repeat(130));
    let account = MerchantAccount {
        account: shared::Account::canonical(CSOB),
        currency: Some(Currency::CZK),
    };
    let file = read_file(file.as_bytes(), &account).unwrap();
    assert_eq!(
        (file.warnings().listed.len(), file.warnings().omitted),
        (100, 30)
    );
    assert!(
        file.warnings().listed[0]
            .to_string()
            .starts_with("Line 2: The entry was not counted")
    );
}

#[test]
fn permuted_and_plain_accounts_read_alike() {
    let [plain, permuted] =
        [false, true].map(|it| read(gpc(CS, it, &[movement(1, 100)]), CS).unwrap());
    assert_eq!(plain, permuted);
    assert_eq!(
        permuted.only().debtor.account_number().unwrap(),
        "35-1234567899/5500"
    );
}

#[test]
fn an_account_that_is_known_only_by_its_iban_is_found() {
    assert_eq!(read(one_credit(CS), &iban(CS)).unwrap().entries.len(), 1);
    let slovak = overwrite(&one_credit(CS), 2, 61, "4");
    let reading = read_in(slovak, "SK5412000000192000145399", Some(Currency::EUR));
    assert_eq!(
        reading.unwrap().warnings,
        [(2, Concern::UnknownPostingCode('4'))]
    );
}

#[test]
fn the_same_number_at_another_bank_is_refused_where_the_file_names_its_bank() {
    let of_fio = overwrite(&one_credit(FIO), 1, 115, "FIO");
    assert!(read(&of_fio, FIO).is_ok());
    assert_eq!(
        read(&of_fio, CSOB).unwrap_err().to_string(),
        "Line 1: The statement is for the account 2000145399/2010, not for 2000145399/0300."
    );
    let of_kb = overwrite(&gpc(KB, true, &[movement(1, 100)]), 1, 115, &iban(KB)[..8]);
    assert!(read(&of_kb, KB).is_ok());
    let (found, asked) = (KB.to_owned(), CS.to_owned());
    assert_eq!(
        refusal(&of_kb, CS),
        (1, Cause::OtherAccount { found, asked })
    );
}

#[test]
fn a_file_of_several_accounts_gives_the_asked_one() {
    let file =
        [(CS, 100), (CSOB, 200), (CS, -300)].map(|(it, sum)| gpc(it, false, &[movement(1, sum)]));
    let reading = read(file.concat(), CS).unwrap();
    assert_eq!(reading.sums(), ["Credit 1.00 CZK", "Debit 3.00 CZK"]);
    assert_eq!(reading.warnings, []);
}

#[test]
fn a_currency_is_never_guessed() {
    let currency = |account, columns, stated| {
        let reading = read_in(
            overwrite(&one_credit(account), 2, 119, columns),
            account,
            stated,
        );
        reading
            .map(|it| it.only().money.currency.0.clone())
            .map_err(|it| it.cause)
    };
    let (czk, eur) = (Some(Currency::CZK), Some(Currency::EUR));
    assert_eq!(currency(CS, "1101", None), Err(Cause::CurrencyNeeded));
    assert_eq!(currency(FIO, "0203", None), Err(Cause::CurrencyNeeded));
    assert_eq!(
        currency(CSOB, "0203", eur),
        Err(Cause::OtherCurrency("EUR"))
    );
    assert!(matches!(currency(CSOB, "0975", czk), Err(Cause::Field(_))));
    assert_eq!(currency(CS, "1101", eur).unwrap(), "EUR");
    assert_eq!(currency(FIO, "0203", eur).unwrap(), "EUR");
    assert_eq!(currency(CSOB, "0978", czk).unwrap(), "EUR");
    assert_eq!(currency(CSOB, "0978", None).unwrap(), "EUR");
}

#[test]
fn each_of_citfins_statements_has_the_currency_in_its_name() {
    let file = ["CZK ", "EUR "]
        .map(|name| overwrite(&one_credit(CSOB), 1, 20, name))
        .concat();
    for account in ["2000145399/2060", "2000145399"] {
        assert_eq!(
            read(&file, account).unwrap().sums(),
            ["Credit 125.50 CZK", "Credit 125.50 EUR"]
        );
    }
}

#[test]
fn a_document_number_is_an_id_only_at_fio() {
    let number = movement(1, 0).id.to_string();
    let at_fio = read(one_credit(FIO), FIO).unwrap();
    assert_eq!(
        at_fio.entries[0].reference,
        Reference::Unique(number.clone())
    );
    let at_kb = read(one_credit(KB), KB).unwrap();
    assert_eq!(at_kb.entries[0].reference, Reference::Repeatable(number));
    assert_eq!(at_kb.only().entry_reference, None);
}

#[test]
fn a_symbol_loses_only_its_leading_zeros() {
    let file = overwrite(
        &overwrite(&one_credit(CS), 2, 62, "0010200300"),
        2,
        82,
        "0000000070",
    );
    assert_eq!(
        read(file, CS).unwrap().only().creditor_references,
        ["VS:10200300", "SS:70", "KS:308"]
    );
}

#[test]
fn an_entry_without_dates_of_its_own_has_the_statements() {
    let file = overwrite(&one_credit(KB), 2, 92, "000000");
    assert_eq!(
        read(&file, KB).unwrap().only().value_date,
        Some(movement(1, 0).day)
    );
    let reading = read(overwrite(&file, 2, 123, "000000"), KB).unwrap();
    assert_eq!(
        reading.only().booking_date,
        Some(Date::constant(2026, 11, 30))
    );
}

#[test]
fn the_extended_record_gives_its_message_and_the_full_name() {
    let file = gpc(
        CS,
        false,
        &[Movement {
            message: String::new(),
            ..movement(1, 100)
        }],
    );
    let name = "Společenství vlastníků Na Výšině";
    let file = format!("{}{:240}{name:700}\r\n", file.trim_end(), "Objednávka 17");
    let reading = read(&file, CS).unwrap();
    assert_eq!(reading.only().message.as_deref(), Some("Objednávka 17"));
    assert_eq!(reading.only().debtor.name.as_deref(), Some(name));
    assert!(matches!(
        refusal(&file, KB),
        (2, Cause::RecordLength { .. })
    ));
}

#[test]
fn a_076_record_describes_the_entry_before_it() {
    let file = format!("{}076{:026}031126Příchozí úhrada\r\n", one_credit(CSOB), 7);
    assert_eq!(
        read(file, CSOB).unwrap().only().description.as_deref(),
        Some("Příchozí úhrada")
    );
}

#[test]
fn lost_lines_give_a_warning() {
    let without_last = |movements: &[Movement], lines: usize| {
        let file = gpc(CS, false, movements);
        let kept: Vec<&str> = file.split_inclusive('\n').collect();
        read(kept[..kept.len() - lines].concat(), CS)
            .unwrap()
            .warnings
    };
    let (stated, computed) = (Decimal::from(1003), Decimal::from(1001));
    let unbalanced = Concern::Unbalanced { stated, computed };
    assert_eq!(
        without_last(&[movement(1, 100), movement(2, 200)], 2),
        [(1, unbalanced)]
    );
    assert_eq!(
        without_last(&[movement(1, 100), movement(2, -100)], 4),
        [(1, Concern::Turnover)]
    );
}

#[test]
fn a_minus_on_the_total_of_ordinary_debits_is_no_cause_for_a_warning() {
    let file = overwrite(&gpc(CS, false, &[movement(1, -100)]), 1, 90, "-");
    assert_eq!(read(file, CS).unwrap().warnings, []);
}

#[test]
fn a_damaged_record_refuses_the_file_and_names_its_line() {
    let file = one_credit(CS);
    for (column, text, field) in [
        (55, "x", "amount"),
        (61, " ", "posting code"),
        (123, "3102", "date"),
    ] {
        let message = read(overwrite(&file, 2, column, text), CS)
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with(&format!("Line 2: The {field} (column")),
            "{message}"
        );
    }
    assert_eq!(
        refusal(format!("{file}\nTotal\n"), CS),
        (5, Cause::UnknownRecord)
    );
    let (_, headless) = file.split_once('\n').unwrap();
    assert_eq!(refusal(headless, CS), (1, Cause::MissingRecord("074")));
}
