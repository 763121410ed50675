//! Kinds of file that are easily misread. Those in `tests/cases` are our own examples.

use rust_decimal::Decimal;
use shared::statement::StatementEntry;
use shared::{Currency, Date};
use statements::{Cause, Concern};

use crate::writers::{
    Movement, camt, document, fio, gpc, movement, ntry, overwrite, stmt, tx_dtls,
};
use crate::{CS, CSOB, FIO, Reading, read, read_in, refusal};

const RB: &str = "2100000680/5500";
const TEXT: &str = include_str!("../cases/text-in-description.xml");

fn replaced(file: &str, old: &str, new: &str) -> String {
    assert!(file.contains(old), "{old}");
    file.replace(old, new)
}

fn only(file: impl AsRef<[u8]>, account: &str) -> StatementEntry {
    read(file, account).unwrap().only().clone()
}

fn silent(hundredths: i64) -> Movement {
    Movement {
        message: String::new(),
        ..movement(1, hundredths)
    }
}

#[test]
fn additional_information_is_the_message_unless_it_only_names_the_kind() {
    let message = |own: &str, of_entry: &str| {
        let file = replaced(TEXT, "<AddtlTxInf>objednavka 9123456789</AddtlTxInf>", own);
        let of_entry = format!("<AddtlNtryInf>{of_entry}</AddtlNtryInf></Ntry>");
        let mut reading = read(replaced(&file, "</Ntry>", &of_entry), RB).unwrap();
        let entry = reading.entries.remove(0);
        (entry.statement_entry.message, entry.has_substitute_message)
    };
    let substitute = (Some("boty 42".to_owned()), true);
    assert_eq!(only(TEXT, RB).message.unwrap(), "objednavka 9123456789");
    assert_eq!(message("", "boty 42"), substitute);
    assert_eq!(
        message("<AddtlTxInf>boty 42</AddtlTxInf>", "Jiné"),
        substitute
    );
    assert_eq!(
        message("<AddtlTxInf>SEPA platba</AddtlTxInf>", "boty 42"),
        substitute
    );
    assert_eq!(message("", "PŘÍCHOZÍ ÚHRADA - okamžitá"), (None, false));
    let own = message("<RmtInf><Ustrd>Platba</Ustrd></RmtInf>", "boty 42");
    assert_eq!(own, (Some("Platba".to_owned()), false));
}

#[test]
fn entries_under_one_reference_each_keep_their_symbol() {
    let file = include_str!("../cases/one-reference-two-symbols.xml");
    let entries = read(file, RB).unwrap().entries;
    assert_eq!(entries.len(), 2);
    for (entry, symbol) in entries.iter().zip(["VS:11", "VS:12"]) {
        assert_eq!(entry.bank_id.as_deref(), Some("B7788990"));
        assert_eq!(entry.statement_entry.creditor_references, [symbol]);
    }
}

#[test]
fn a_bare_end_to_end_id_is_not_read_as_a_symbol() {
    let entry = only(include_str!("../cases/bare-end-to-end-id.xml"), RB);
    assert_eq!(entry.references.end_to_end_id.unwrap(), "115");
    assert!(entry.creditor_references.is_empty());
}

#[test]
fn what_is_no_account_is_none() {
    let file = include_str!("../cases/null-prefix-account.xml");
    let payer = |written| {
        let file = replaced(file, "null-7000000002/0100", written);
        only(file, "2100000680/0100").debtor.account_number()
    };
    for written in [
        "null-7000000002/0100",
        "NULL-7000000002/0100",
        "-7000000002/0100",
    ] {
        assert_eq!(payer(written).unwrap(), "7000000002/0100");
    }
    assert_eq!(payer("null-7000000002/null").unwrap(), "7000000002");
    for written in [
        "null",
        "null-null/0100",
        "NOTPROVIDED",
        "/0100",
        "000000-0000000000/0100",
        "-",
    ] {
        assert_eq!(payer(written), None, "{written}");
    }
    let in_json = replaced(&fio(FIO, &[silent(100)]), "35-1234567899", "0");
    assert_eq!(only(in_json, FIO).debtor.account_number(), None);
}

#[test]
fn the_sum_that_was_sent_is_found_wherever_it_stands() {
    let file = include_str!("../cases/sent-sum-in-txamt.xml");
    let (sent, booked) = (
        r#"<Amt Ccy="EUR">40.00</Amt>"#,
        r#"<Amt Ccy="CZK">980</Amt>"#,
    );
    let own = format!("<AmtDtls><TxAmt>{sent}</TxAmt></AmtDtls>");
    let in_details = |inside: String| replaced(file, &own, &format!("<AmtDtls>{inside}</AmtDtls>"));
    let as_booked = in_details(format!("<TxAmt>{booked}</TxAmt>"));
    for file in [
        file.to_owned(),
        replaced(file, &own, sent),
        in_details(format!(
            "<InstdAmt>{booked}</InstdAmt><TxAmt>{sent}</TxAmt>"
        )),
        in_details(format!("<CntrValAmt>{sent}</CntrValAmt>")),
        in_details(format!("<PrtryAmt><Tp>OCMT</Tp>{sent}</PrtryAmt>")),
        replaced(&as_booked, "<NtryDtls>", &format!("{own}<NtryDtls>")),
    ] {
        let sum = only(&file, RB).instructed.unwrap();
        assert_eq!(
            format!("{} {}", sum.amount, sum.currency.0),
            "40.00 EUR",
            "{file}"
        );
    }
    let a_fee = in_details(format!("<PrtryAmt><Tp>CHGS</Tp>{sent}</PrtryAmt>"));
    assert_eq!(only(a_fee, RB).instructed, None);
}

#[test]
fn a_batchs_text_is_neither_its_transfers_nor_its_totals() {
    let file = include_str!("../cases/batch-text-as-symbol.xml");
    for (file, count) in [(file.to_owned(), 2), (replaced(file, "230.00", "1.00"), 1)] {
        let reading = read(file, RB).unwrap();
        let texts: Vec<_> = reading
            .plain()
            .iter()
            .map(|it| (&it.description, &it.message))
            .collect();
        assert_eq!(texts, vec![(&None, &None); count]);
    }
}

/// Transfers of 500 and 230 crowns, in or out, that are booked as `total`.
fn batch(total: i64, of_entry: &str, of_each: &str) -> Reading {
    let parts = [50_000, 23_000].map(|it| tx_dtls(&movement(1, it * total.signum())));
    let parts = parts
        .concat()
        .replace("<RltdPties>", &format!("{of_each}<RltdPties>"));
    let entry =
        ntry(&movement(9, total), &parts).replace("<NtryDtls>", &format!("{of_entry}<NtryDtls>"));
    read(document(&stmt(CS, total, &entry)), CS).unwrap()
}

#[test]
fn a_batch_that_is_short_by_a_fee_gives_its_transfers_and_the_fee() {
    let amount = |crowns| format!(r#"<Amt Ccy="CZK">{crowns}</Amt>"#);
    let charges = |crowns| format!("<Chrgs>{}</Chrgs>", amount(crowns));
    let records = format!(
        "<Chrgs><Rcrd>{}</Rcrd><Rcrd>{}</Rcrd></Chrgs>",
        amount(70),
        amount(30)
    );
    for (of_entry, of_each) in [(&*charges(100), ""), ("", &*charges(50)), (&*records, "")] {
        let reading = batch(63_000, of_entry, of_each);
        assert_eq!(
            reading.sums(),
            ["Credit 500.00 CZK", "Credit 230.00 CZK", "Debit 100.00 CZK"]
        );
        assert_eq!(reading.warnings, []);
        assert_eq!(reading.plain()[1].creditor_references[0], "VS:1050");
        let fee = &reading.entries[2];
        assert_eq!(
            (fee.batch_position, fee.batch_total),
            (Some(3), Some(630.into()))
        );
    }
    for total in [72_500, -73_500] {
        let reading = batch(total, "", "");
        assert_eq!(reading.sums()[2..], ["Debit 5.00 CZK"]);
        assert_eq!(
            reading.warnings,
            [(5, Concern::FeeAssumed(Decimal::from(5)))]
        );
    }
}

#[test]
fn a_difference_that_cannot_be_a_fee_leaves_the_batch_whole() {
    let more = "<Btch><NbOfTxs>3</NbOfTxs></Btch>";
    for (total, of_entry) in [
        (63_000, ""),
        (73_500, ""),
        (72_500, more),
        (72_500, "<RvslInd>true</RvslInd>"),
    ] {
        let reading = batch(total, of_entry, "");
        assert_eq!(reading.only().money.amount, Decimal::new(total, 2));
        assert_eq!(reading.warnings, [(5, Concern::UnsplitBatch)]);
    }
}

#[test]
fn the_ultimate_debtor_is_shown_but_never_replaces_the_accounts_holder() {
    let ultimate = "<UltmtDbtr><Nm>Uwe Brandt</Nm></UltmtDbtr></RltdPties>";
    let file = replaced(&camt(CS, &[silent(100)]), "</RltdPties>", ultimate);
    let both = only(&file, CS);
    assert_eq!(both.debtor.name.unwrap(), "Růžena Šťastná");
    assert_eq!(both.message.unwrap(), "Uwe Brandt");
    let alone = only(replaced(&file, "Růžena Šťastná", ""), CS);
    assert_eq!(
        (alone.debtor.name.as_deref(), alone.message),
        (Some("Uwe Brandt"), None)
    );
}

#[test]
fn fios_column_7_is_the_missing_name_or_else_the_missing_message() {
    let texts = |name: &str, message: &str| {
        let movement = Movement {
            name: name.to_owned(),
            message: message.to_owned(),
            ..silent(100)
        };
        let column = r#""column7":{"value":"NOVAK JAN"}"#;
        let entry = only(
            replaced(&fio(FIO, &[movement]), "\"column6\":null", column),
            FIO,
        );
        [entry.debtor.name, entry.message].map(Option::unwrap_or_default)
    };
    assert_eq!(texts("", ""), ["NOVAK JAN", ""]);
    assert_eq!(texts("", "boty"), ["NOVAK JAN", "boty"]);
    assert_eq!(texts("Eva", ""), ["Eva", "NOVAK JAN"]);
    assert_eq!(texts("Eva", "boty"), ["Eva", "boty"]);
}

#[test]
fn a_gpc_entry_with_no_other_account_has_its_name_and_text() {
    let file = overwrite(&gpc(CSOB, false, &[silent(100)]), 2, 20, &"0".repeat(16));
    let entry = only(format!("{file}076{:026}031126Order 116\r\n", 7), CSOB);
    assert_eq!(entry.debtor.name.unwrap(), "Růžena Šťastná");
    assert_eq!(entry.message.unwrap(), "Order 116");
    let labelled = only(overwrite(&file, 2, 98, "Zahraniční platba"), CSOB);
    assert_eq!((labelled.debtor.name, labelled.message), (None, None));
}

#[test]
fn version_01_reads_as_later_ones_do() {
    let later = camt(CS, &[movement(1, 100)]);
    let changes = [
        ("BkToCstmrStmt", "BkToCstmrAcctRptV01"),
        ("Stmt>", "Rpt>"),
        ("<NtryDtls>", ""),
        ("</NtryDtls>", ""),
        ("<CdOrPrtry>", ""),
        ("</CdOrPrtry>", ""),
        (
            "<Othr><Id>5500</Id></Othr>",
            "<PrtryId><Id>5500</Id></PrtryId>",
        ),
        ("Othr>", "PrtryAcct>"),
        ("<Ref>", "<CdtrRef>"),
        ("</Ref>", "</CdtrRef>"),
    ];
    let first = changes
        .iter()
        .fold(later.clone(), |file, (old, new)| replaced(&file, old, new));
    assert_eq!(read(&first, CS), read(&later, CS));
    assert_eq!(
        crate::summaries::summaries(&first, CS)[0].closing,
        Some(1001.into())
    );
}

#[test]
fn gpc_may_give_its_currency_in_letters() {
    let file = include_bytes!("../cases/gpc-currency-in-letters.gpc");
    assert_eq!(
        read(file, "2100000680/2250").unwrap().sums(),
        ["Credit 40.00 EUR"]
    );
    let currency = |columns, stated| {
        let file = overwrite(&gpc(CSOB, false, &[silent(100)]), 2, 119, columns);
        let reading = read_in(file, CSOB, stated).map_err(|it| it.cause)?;
        Ok(reading.only().money.currency.0.clone())
    };
    for columns in ["EUR ", "0EUR", " eur", " 978"] {
        assert_eq!(currency(columns, Some(Currency::CZK)), Ok("EUR".to_owned()));
    }
    assert_eq!(currency(" CZK", None), Ok("CZK".to_owned()));
    assert_eq!(
        currency(" CZK", Some(Currency::EUR)),
        Err(Cause::OtherCurrency("EUR"))
    );
    assert!(matches!(
        currency(" QQQ", Some(Currency::CZK)),
        Err(Cause::Field(_))
    ));
}

#[test]
fn gpc_reads_the_same_once_its_blank_fields_are_trimmed() {
    let file = include_bytes!("../cases/gpc-blank-date-trimmed.gpc");
    let entry = only(file, "2100000680/0300");
    assert_eq!(entry.booking_date, Some(Date::constant(2026, 12, 25)));

    let file = gpc(CSOB, false, &[silent(100)]);
    for (line, first_blank) in [(2, 123), (2, 118), (2, 92), (1, 109)] {
        let padded = overwrite(&file, line, first_blank, &" ".repeat(129 - first_blank));
        let lines: Vec<&str> = padded.lines().map(str::trim_end).collect();
        let trimmed = read(lines.join("\n") + "\n", CSOB).unwrap();
        assert_eq!(trimmed, read(&padded, CSOB).unwrap());
    }
    let unended = read(file.strip_suffix("031126\r\n").unwrap(), CSOB).unwrap();
    assert_eq!(unended.warnings, [(2, Concern::TextMayBeCut)]);
    let shifted = replaced(&file, "Šťastná      ", "Šťastná");
    assert!(matches!(
        refusal(shifted, CSOB),
        (2, Cause::RecordLength { .. })
    ));
}
