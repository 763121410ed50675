use shared::{Date, Direction};
use statements::{Cause, Concern, Reference};

use crate::writers::{camt, document, iban, movement, ntry, stmt, tx_dtls};
use crate::{CS, CSOB, KB, read, refusal};

fn one_credit() -> String {
    camt(CS, &[movement(1, 12_500)])
}

/// One credit's file, with a part of it replaced.
fn edited(old: &str, new: &str) -> String {
    assert!(one_credit().contains(old), "{old}");
    one_credit().replace(old, new)
}

fn batch(total: i64, transactions: &str) -> String {
    document(&stmt(CS, total, &ntry(&movement(9, total), transactions)))
}

#[test]
fn reports_notifications_and_new_versions_read_as_a_statement_does() {
    let clean = read(one_credit(), CS).unwrap();
    let version_08 = edited("<Sts>BOOK</Sts>", "<Sts><Cd>BOOK</Cd></Sts>")
        .replace("<Dbtr>", "<Dbtr><Pty>")
        .replace("</Dbtr>", "</Pty></Dbtr>");
    let prefixed = one_credit()
        .replace('<', "<c:")
        .replace("<c:/", "</c:")
        .replace("<c:?", "<?");
    for file in [
        edited("BkToCstmrStmt", "BkToCstmrAcctRpt").replace("Stmt>", "Rpt>"),
        edited("BkToCstmrStmt", "BkToCstmrDbtCdtNtfctn").replace("Stmt>", "Ntfctn>"),
        version_08,
        prefixed.replace("xmlns", "xmlns:c"),
        edited(">125.00<", ">125<"),
        edited("<Dt>2026-11-03</Dt>", "<DtTm>2026-11-03T23:59:59</DtTm>"),
        edited("Růžena", "<![CDATA[Růžena]]>"),
    ] {
        let reading = read(&file, CS).unwrap();
        assert_eq!((reading.sums(), &reading), (clean.sums(), &clean), "{file}");
    }
}

#[test]
fn a_time_in_utc_gives_the_day_in_prague() {
    let file = edited("<Dt>2026-11-03</Dt>", "<DtTm>2026-11-03T23:30:00Z</DtTm>");
    assert_eq!(
        read(file, CS).unwrap().only().booking_date,
        Some(Date::constant(2026, 11, 4))
    );
}

#[test]
fn every_banks_spelling_of_the_symbols_reads_alike() {
    let no_constant = edited("KS:0308", "KS:0");
    let structured =
        ["VS:0120SS:7KS:0308", "/VS/120/SS/7/KS/308"].map(|it| no_constant.replace("VS:1050", it));
    let slovak = ["/VS120/SS7/KS0308", "?/VS0120/SS7/KS0308"].map(|it| {
        no_constant
            .replace("VS:1050", "VS:")
            .replace("NOTPROVIDED", it)
    });
    for file in structured.into_iter().chain(slovak) {
        assert_eq!(
            read(file, CS).unwrap().only().creditor_references,
            ["VS:120", "SS:7", "KS:308"]
        );
    }
    let file = no_constant
        .replace("VS:1050", "RF18539007547034")
        .replace("NOTPROVIDED", "/VS5/SS/KS");
    assert_eq!(
        read(file, CS).unwrap().only().creditor_references,
        ["RF18539007547034", "VS:5"]
    );
}

#[test]
fn each_transaction_of_a_batch_is_an_entry_with_its_own_id() {
    let transactions =
        [movement(1, 100), movement(1, 100), movement(2, 250)].map(|it| tx_dtls(&it));
    let reading = read(batch(450, &transactions.concat()), CS).unwrap();
    assert_eq!(
        reading.sums(),
        ["Credit 1.00 CZK", "Credit 1.00 CZK", "Credit 2.50 CZK"]
    );
    assert_eq!(reading.warnings, []);
    for (entry, (position, symbol)) in reading
        .plain()
        .iter()
        .zip([(1, 1050), (2, 1050), (3, 1060)])
    {
        assert_eq!(
            entry.entry_reference,
            Some(format!("{}#{position}", movement(9, 0).id))
        );
        assert_eq!(entry.creditor_references[0], format!("VS:{symbol}"));
    }
}

#[test]
fn a_debit_inside_a_batch_of_credits_keeps_its_direction() {
    let fee = r#"<TxDtls><Amt Ccy="CZK">1</Amt><CdtDbtInd>DBIT</CdtDbtInd></TxDtls>"#;
    let reading = read(batch(400, &(tx_dtls(&movement(1, 500)) + fee)), CS).unwrap();
    assert_eq!(reading.sums(), ["Credit 5.00 CZK", "Debit 1.00 CZK"]);
}

#[test]
fn a_batch_that_does_not_add_up_keeps_its_money_and_names_no_payer() {
    let one = tx_dtls(&movement(1, 100));
    for transactions in [
        one.repeat(2),
        format!("{one}<TxDtls/>"),
        format!("<Btch><NbOfTxs>5</NbOfTxs></Btch>{one}"),
    ] {
        let reading = read(batch(500, &transactions), CS).unwrap();
        assert_eq!(reading.sums(), ["Credit 5.00 CZK"]);
        assert!(reading.only().creditor_references.is_empty() && reading.only().message.is_none());
        assert_eq!(reading.warnings, [(5, Concern::UnsplitBatch)]);
    }
}

#[test]
fn an_entry_needs_no_transaction() {
    let reading = read(batch(500, ""), CS).unwrap();
    assert_eq!(
        (reading.sums(), reading.warnings),
        (vec!["Credit 5.00 CZK".to_owned()], vec![])
    );
}

#[test]
fn only_the_banks_own_reference_is_an_id() {
    let own = format!("<NtryRef>{}</NtryRef>", movement(1, 0).id);
    let reference = |new| {
        let file = edited(&own, new).replace("NOTPROVIDED", "order-17");
        read(file, CS).unwrap().entries.remove(0).reference
    };
    assert_eq!(reference(""), Reference::Missing);
    assert_eq!(
        reference("<NtryRef>002</NtryRef>"),
        Reference::Repeatable("002".to_owned())
    );
    let both = "<NtryRef>2</NtryRef><AcctSvcrRef>A7</AcctSvcrRef>";
    assert_eq!(reference(both), Reference::Unique("A7".to_owned()));
}

#[test]
fn the_balances_decide_which_way_a_reversal_goes() {
    let reversal = |written| {
        let entry =
            ntry(&movement(1, written), "").replace("<Sts>", "<RvslInd>true</RvslInd><Sts>");
        stmt(CS, -500, &entry)
    };
    let reading = read(document(&(reversal(-500) + &reversal(500))), CS).unwrap();
    assert_eq!(reading.entries.len(), 2);
    for entry in reading.plain() {
        assert_eq!((entry.direction, entry.reversal), (Direction::Debit, true));
    }
    assert_eq!(reading.warnings, [(7, Concern::ReversalsTurned)]);
}

#[test]
fn a_pending_entry_is_not_money() {
    let reading = read(edited(">BOOK<", ">PDNG<"), CS).unwrap();
    assert!(!reading.only().is_booked());
    assert!(matches!(
        reading.warnings[..],
        [(4, Concern::Unbalanced { .. })]
    ));
}

#[test]
fn an_entry_has_its_own_currency_whatever_the_caller_states() {
    assert_eq!(
        read(edited("CZK", "EUR"), CS).unwrap().sums(),
        ["Credit 125.00 EUR"]
    );
}

#[test]
fn a_file_of_several_accounts_gives_the_asked_one() {
    let statements =
        [(KB, 100), (CS, 200)].map(|(it, sum)| stmt(it, sum, &ntry(&movement(1, sum), "")));
    let file = document(&statements.concat());
    assert_eq!(read(&file, CS).unwrap().sums(), ["Credit 2.00 CZK"]);
    let (found, asked) = (KB.to_owned(), CSOB.to_owned());
    assert_eq!(
        refusal(&file, CSOB),
        (4, Cause::OtherAccount { found, asked })
    );
}

#[test]
fn a_national_number_is_the_account_only_at_its_own_bank() {
    for bank in ["<Othr><Id>0800</Id></Othr>", "<BIC>GIBACZPX</BIC>"] {
        let national = format!(
            "<Othr><Id>192000145399</Id></Othr></Id><Svcr><FinInstnId>{bank}</FinInstnId></Svcr>"
        );
        let file = edited(&format!("<IBAN>{}</IBAN></Id>", iban(CS)), &national);
        assert_eq!(read(&file, CS).unwrap().entries.len(), 1);
        assert!(matches!(
            refusal(&file, KB),
            (4, Cause::OtherAccount { .. })
        ));
    }
}

#[test]
fn what_is_no_sound_statement_is_refused_at_its_line() {
    let amount = Cause::Field("entry's amount (Amt)");
    for (file, expected) in [
        (
            edited(
                "<Document",
                "<!DOCTYPE Document [<!ENTITY a \"b\">]>\n<Document",
            ),
            (2, Cause::Dtd),
        ),
        (
            edited("BkToCstmrStmt", "CstmrCdtTrfInitn"),
            (3, Cause::UnknownFormat),
        ),
        (edited(">125.00<", ">125,00<"), (5, amount.clone())),
        (edited(">125.00<", ">-125.00<"), (5, amount)),
        (edited("</Sts>", "</Status>"), (5, Cause::Syntax("XML"))),
        (edited("Růžena", "&unknown;"), (5, Cause::Syntax("XML"))),
        (edited("Růžena", &"<a>".repeat(100)), (5, Cause::Oversized)),
        (edited("</BkToCstmrStmt></Document>\n", ""), (7, Cause::Cut)),
    ] {
        assert_eq!(refusal(file, CS), expected);
    }
}
