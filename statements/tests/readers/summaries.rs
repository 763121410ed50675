//! What statements say of themselves, and which accounts a file holds.

use rust_decimal::Decimal;
use shared::{Account, Currency, Date};
use statements::{Cause, MerchantAccount, Summary, accounts_in, read_file};

use crate::writers::{camt, document, every_format, gpc, movement, ntry, overwrite, stmt, tx_dtls};
use crate::{CS, CSOB, FIO, KB, read};

pub fn summaries(file: impl AsRef<[u8]>, account: &str) -> Vec<Summary> {
    let account = MerchantAccount {
        account: Account::canonical(account),
        currency: Some(Currency::CZK),
    };
    let file = read_file(file.as_ref(), &account).unwrap();
    file.summaries().to_vec()
}

/// The first and the last day of the month that the only statement covers.
fn days(file: &str) -> Option<(i8, i8)> {
    let period = summaries(file, FIO)[0].period?;
    Some((period.from.day(), period.to.day()))
}

/// An empty statement with this heading, and with balances given as code, day and crowns.
fn headed(heading: &str, balances: &[(&str, u8, u32)]) -> String {
    let balance = |(code, day, sum): &(&str, u8, u32)| {
        format!(
            "<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp><Amt Ccy=\"CZK\">{sum}</Amt>\
             <CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2026-11-{day:02}</Dt></Dt></Bal>"
        )
    };
    let balances: Vec<String> = balances.iter().map(balance).collect();
    document(&format!(
        "<Stmt>{heading}<Acct><Id><Othr><Id>{FIO}</Id></Othr></Id></Acct>{}</Stmt>",
        balances.concat()
    ))
}

#[test]
fn every_format_gives_signed_balances_with_or_without_entries() {
    for (movements, closing) in [(vec![], 1000), (vec![movement(1, -150_000)], -500)] {
        for file in every_format(FIO, &movements) {
            let [summary] = &summaries(&file, FIO)[..] else {
                panic!("{file}");
            };
            assert_eq!(summary.place, 1);
            assert_eq!(summary.currency.as_ref().unwrap().0, "CZK");
            assert_eq!(summary.opening, Some(Decimal::from(1000)));
            assert_eq!(summary.closing, Some(Decimal::from(closing)));
        }
    }
}

#[test]
fn a_period_has_its_days_and_says_if_it_has_only_a_part_of_one() {
    let [gpc, camt, fio] = every_format(FIO, &[]);
    assert_eq!(days(&gpc), Some((2, 30)));
    assert_eq!(days(&overwrite(&gpc, 1, 40, "301126")), Some((30, 30)));
    assert_eq!(days(&overwrite(&gpc, 1, 40, "000000")), None);
    assert_eq!((days(&camt), days(&fio)), (None, Some((1, 30))));

    let span = |from, to| {
        format!("<FrToDt><FrDtTm>2026-11-{from}</FrDtTm><ToDtTm>2026-11-{to}</ToDtTm></FrToDt>")
    };
    for (from, to, expected) in [
        ("03T00:00:00", "05T23:59:59", Some((3, 5))),
        ("03T00:00:00Z", "05T23:59:59Z", Some((3, 5))),
        ("02T23:00:00Z", "05T23:00:00Z", Some((3, 5))),
        ("03T00:00:00+01:00", "05T00:00:00+01:00", Some((3, 4))),
        ("03T00:00:00", "03T00:00:00", Some((3, 3))),
        ("03T00:00:00", "09T00:00:00", Some((3, 9))),
        ("03T08:00:00", "05T23:59:59", Some((3, 5))),
        ("05T00:00:00", "03T23:59:59", None),
    ] {
        let file = headed(&span(from, to), &[("PRCD", 1, 5), ("CLBD", 9, 5)]);
        assert_eq!(days(&file), expected, "{from} {to}");
    }
    for (from, to, expected) in [
        ("03T00:00:00", "05T23:59:59", (false, false)),
        ("02T23:00:00Z", "05T22:59:59Z", (false, false)),
        ("03T08:00:00", "05T23:59:59", (true, false)),
        ("03T00:00:00", "05T12:00:00", (false, true)),
    ] {
        let it = &summaries(headed(&span(from, to), &[]), FIO)[0];
        assert_eq!((it.may_start_mid_day, it.ends_mid_day), expected, "{from}");
    }
    for (opening, expected) in [
        (("PRCD", 2, 5), (3, 9)),
        (("PRCD", 9, 5), (9, 9)),
        (("OPBD", 2, 5), (2, 9)),
    ] {
        assert_eq!(
            days(&headed("", &[opening, ("CLBD", 9, 5)])),
            Some(expected)
        );
    }
    let page = "<StmtPgntn><PgNb>1</PgNb><LastPgInd>false</LastPgInd></StmtPgntn>";
    assert_eq!(days(&headed(page, &[("OPBD", 2, 5), ("CLBD", 9, 5)])), None);
}

#[test]
fn the_closing_balance_is_the_last_booked_one() {
    let closing = |balances: &[_]| summaries(headed("", balances), FIO)[0].closing;
    let interim = [("ITBD", 4, 1), ("ITBD", 3, 2), ("CLAV", 5, 3)];
    assert_eq!(closing(&interim), Some(Decimal::ONE));
    assert_eq!(
        closing(&[("CLBD", 3, 2), ("ITBD", 4, 1)]),
        Some(Decimal::TWO)
    );
    assert_eq!(closing(&[("ITAV", 4, 1), ("FWAV", 5, 1)]), None);
}

#[test]
fn a_camt_statement_is_known_by_its_ids_however_it_is_saved() {
    let file = headed("<Id>A</Id><CreDtTm>2026-11-03T23:30:00Z</CreDtTm>", &[]);
    let summary = summaries(&file, FIO);
    assert_eq!(summary[0].created_on, Some(Date::constant(2026, 11, 4)));
    assert_eq!(summaries(file.replace('>', ">\r\n "), FIO), summary);
    for (old, new) in [(">A<", ">B<"), (">1<", ">2<"), ("23:30", "23:31")] {
        let other = summaries(file.replace(old, new), FIO);
        assert_ne!(other[0].identity, summary[0].identity);
    }
}

#[test]
fn a_file_tells_which_accounts_it_holds_and_where() {
    let among = [CS, CSOB, KB].map(Account::canonical);
    let in_camt = document(&[KB, CSOB, KB].map(|it| stmt(it, 0, "")).concat());
    let in_gpc = gpc(FIO, false, &[]).replace("2000145399", "0000000123")
        + &gpc(CSOB, false, &[movement(1, 100)]);
    let places = |file, account| -> Vec<usize> {
        summaries(file, account).iter().map(|it| it.place).collect()
    };
    assert_eq!(places(&in_camt, KB), [1, 3]);
    assert_eq!(places(&in_gpc, CSOB), [2]);
    assert_eq!(accounts_in(in_camt.as_bytes(), &among).unwrap(), among[1..]);
    assert_eq!(accounts_in(in_gpc.as_bytes(), &among).unwrap(), among[1..2]);
    assert_eq!(accounts_in(camt(FIO, &[]).as_bytes(), &among).unwrap(), []);
    let refusal = accounts_in(b"%PDF", &among).unwrap_err();
    assert_eq!(refusal.cause, Cause::UnknownFormat);
}

#[test]
fn the_banks_id_is_one_that_an_entry_has_to_itself() {
    let ids = |file: &str| -> Vec<Option<String>> {
        let entries = read(file, FIO).unwrap().entries;
        entries.into_iter().map(|it| it.bank_id).collect()
    };
    let some = |id: &str| Some(id.to_owned());
    let [in_gpc, in_camt, in_json] = every_format(FIO, &[movement(1, 100)]);
    assert_eq!(ids(&in_gpc), [some("26000000001")]);
    assert_eq!(ids(&in_json), [some("26000000001")]);
    assert_eq!(ids(&in_camt), [some("same")]);
    let with_own = |file: &str| file.replace("<Sts>", "<AcctSvcrRef>A7</AcctSvcrRef><Sts>");
    assert_eq!(ids(&with_own(&in_camt)), [some("A7")]);

    let batch = |ids: [&str; 2]| {
        let parts = ids.map(|id| tx_dtls(&movement(1, 100)).replace("same", id));
        let entry = ntry(&movement(9, 200), &parts.concat());
        with_own(&document(&stmt(FIO, 200, &entry)))
    };
    assert_eq!(ids(&batch(["A7", "B"])), [None, some("B")]);
    assert_eq!(ids(&batch(["B", "B"])), [None, None]);
}

#[test]
fn a_batch_has_its_signed_sum_or_is_marked_as_a_total() {
    let batch = |transactions: &str| {
        let file = document(&stmt(FIO, -200, &ntry(&movement(9, -200), transactions)));
        read(file, FIO).unwrap().entries.remove(0)
    };
    let part = batch(&tx_dtls(&movement(1, -100)).repeat(2));
    assert_eq!(
        (part.batch_total, part.is_batch_total),
        (Some(-Decimal::TWO), false)
    );
    assert!(batch("<Btch><NbOfTxs>2</NbOfTxs></Btch>").is_batch_total);
    assert!(!batch("").is_batch_total);
}
