//! Uploaded statements: the same money counts once, and two transfers that look alike count twice.

use serde_json::json;
use shared::time::HOUR;

use crate::files::{Format, Movement};
use crate::harness::faults::FaultRates;
use crate::harness::settings::MERCHANT_IBAN;
use crate::scene::fields;
use crate::uploader::{CYRIL, Uploader};

const PAID: &str = "500.00 matched";
const SPARE: &str = "500.00 duplicate";

fn pairs() -> impl Iterator<Item = (Format, Format)> {
    let with = |first| Format::ALL.map(|second| (first, second));
    Format::ALL.into_iter().flat_map(with)
}

#[test]
fn one_transfer_counts_once_and_its_twin_counts_too_in_any_two_formats() {
    for (first, second) in pairs() {
        let shop = Uploader::new();
        let (payment, one, twin) = (shop.payment(7), shop.movement(1, 7), shop.movement(2, 7));
        let import = shop.upload(first, &[&one]);
        let tally = fields(
            &import["accounts"][0],
            &["entries", "new_credits", "settled"],
        );
        assert_eq!(tally, json!([1, 1, 1]), "{first:?}");
        assert_eq!(shop.status(&payment), "settled");
        assert_eq!(
            shop.upload(second, &[&one])["accounts"][0]["new_credits"],
            0
        );
        assert_eq!(shop.credits(), [PAID], "{first:?}, {second:?}");
        shop.upload(second, &[&one, &twin]);
        shop.upload(first, &[&one, &twin]);
        assert_eq!(shop.credits(), [PAID, SPARE], "{first:?}, {second:?}");
        assert_eq!(shop.events("payment.settled"), 1);
    }
}

#[test]
fn transfers_that_differ_only_in_their_day_or_sender_are_not_merged() {
    for (first, second) in pairs() {
        let shop = Uploader::new();
        shop.upload(first, &[&shop.movement(1, 7)]);
        let party = Some(("Cyril", CYRIL));
        shop.upload(
            second,
            &[&Movement {
                party,
                ..shop.movement(2, 7)
            }],
        );
        shop.wait_days(1);
        shop.upload(second, &[&shop.movement(3, 7)]);
        assert_eq!(shop.credits().len(), 3, "{first:?}, {second:?}");
    }
}

#[test]
fn a_months_statement_that_numbers_its_entries_anew_adds_only_what_the_days_lacked() {
    for format in [Format::Camt052, Format::Camt053, Format::Gpc] {
        let shop = Uploader::new();
        let unnumbered = |symbol| Movement {
            id: None,
            ..shop.movement(0, symbol)
        };
        let monday = unnumbered(7);
        shop.wait_days(1);
        let tuesday = unnumbered(8);
        shop.upload(format, &[&tuesday, &tuesday]);
        shop.upload(format, &[&monday, &tuesday, &tuesday]);
        let mut credits = shop.credits();
        let held = credits.extract_if(.., |it| it.ends_with("possible_repeat"));
        // A report with neither a period nor balances may have only the latest transfers.
        let doubts = if format == Format::Camt052 { 2 } else { 0 };
        assert_eq!((held.count(), credits.len()), (doubts, 3), "{format:?}");
    }
}

#[test]
fn a_reversal_in_any_format_takes_back_a_credit_of_any_other_once() {
    for (first, second) in pairs() {
        let shop = Uploader::new();
        let (payment, credit) = (shop.payment(7), shop.movement(1, 7));
        shop.upload(first, &[&credit]);
        shop.wait_days(1);
        let reversal = Movement {
            koruny: -500,
            is_reversal: true,
            ..shop.movement(2, 7)
        };
        shop.upload_text(&second.write_after(500, MERCHANT_IBAN, std::slice::from_ref(&reversal)));
        shop.upload(first, &[&credit, &reversal]);
        assert_eq!(
            shop.credits(),
            ["500.00 reversed", PAID],
            "{first:?}, {second:?}"
        );
        assert_eq!(
            shop.get(&format!("/v1/payments/{payment}"))["reversed"],
            true
        );
        assert_eq!(shop.events("payment.reversed"), 1);
    }
}

#[test]
fn a_later_format_that_shows_the_symbol_settles_the_credit_that_lacked_it() {
    let shop = Uploader::new();
    let (payment, whole) = (shop.payment(7), shop.movement(1, 7));
    shop.upload(
        Format::Gpc,
        &[&Movement {
            symbol: None,
            ..whole.clone()
        }],
    );
    assert_eq!(shop.status(&payment), "open");
    shop.upload(Format::Camt053, &[&whole]);
    assert_eq!(shop.status(&payment), "settled");
    assert_eq!(shop.credits(), [PAID]);
}

#[test]
fn a_batch_counts_as_its_transactions_whichever_is_read_first() {
    for (first, second) in [(0, 1), (1, 0)] {
        let formats = [Format::Camt053, Format::Camt054];
        for (other_format, id) in formats
            .into_iter()
            .flat_map(|it| [(it, Some(3)), (it, None)])
        {
            let shop = Uploader::new();
            let payments = [shop.payment(7), shop.payment(8)];
            let parts = [shop.movement(1, 7), shop.movement(2, 8)];
            let batch = Movement {
                id,
                koruny: 1000,
                party: None,
                symbol: None,
                ..shop.movement(3, 0)
            };
            let write = |format: Format, listed: &[&Movement]| {
                format.camt(MERCHANT_IBAN, &format.ntry(0, &batch, listed))
            };
            let files = [
                write(Format::Camt053, &[]),
                write(other_format, &[&parts[0], &parts[1]]),
            ];
            for index in [first, second, first] {
                shop.upload_text(&files[index]);
            }
            assert_eq!(payments.map(|it| shop.status(&it)), ["settled", "settled"]);
            let mut credits = shop.credits();
            credits.retain(|it| it != "1000.00 dismissed");
            assert_eq!(
                credits,
                [PAID, PAID],
                "{first} first, {other_format:?}, {id:?}"
            );
        }
    }
}

#[test]
fn a_refused_file_files_nothing_and_names_its_line() {
    let shop = Uploader::new();
    let movements = [shop.movement(1, 7), shop.movement(2, 8)];
    let [gpc, camt] = [Format::Gpc, Format::Camt053].map(|it| it.write(MERCHANT_IBAN, &movements));
    let files = [
        (gpc[..gpc.len() - 100].to_owned(), 4),
        (camt[..camt.len() - 100].to_owned(), 4),
        (Format::Gpc.write(CYRIL, &movements), 1),
        (Format::Camt053.write(CYRIL, &movements), 2),
        (format!("<!DOCTYPE Document>\n{camt}"), 1),
    ];
    for (file, line) in files {
        let problem = shop.0.post("/v1/statements", &file).json();
        let expected = json!([422, "invalid_statement", line]);
        assert_eq!(
            fields(&problem, &["status", "code", "line"]),
            expected,
            "{problem}"
        );
    }
    let other = shop
        .0
        .post(&format!("/v1/statements?account={CYRIL}"), &gpc);
    assert_eq!(other.json()["errors"][0]["code"], "not_own_account");
    assert_eq!(shop.credits(), [""; 0]);
}

#[test]
fn a_posting_code_that_the_bank_does_not_define_settles_nothing_and_is_reported() {
    let shop = Uploader::new();
    let payment = shop.payment(7);
    let gpc = Format::Gpc.write(MERCHANT_IBAN, &[shop.movement(1, 7)]);
    let import = shop.upload_text(&gpc.replace("0000000500002", "0000000500005"));
    assert_eq!(import["warnings"][0]["line"], 2, "{import}");
    assert_eq!(
        (shop.status(&payment), shop.credits().len()),
        (json!("open"), 0)
    );
}

#[test]
fn a_long_file_is_filed_whole_while_objects_crash() {
    let shop = Uploader::new();
    let payment = shop.payment(11_000);
    let movements: Vec<Movement> = (1..=11_000)
        .map(|it| shop.movement(it as usize, it))
        .collect();
    let answer = shop.0.post(
        "/v1/statements",
        &Format::Gpc.write(MERCHANT_IBAN, &movements),
    );
    assert_eq!(answer.status, 202, "{}", answer.text);
    let harness = &shop.0.harness;
    harness.faults.set(FaultRates {
        storage: 2,
        ..FaultRates::default()
    });
    harness.executor.run_for(HOUR);
    harness.faults.take();
    shop.wait_days(1);
    assert!(
        harness
            .counts
            .borrow()
            .contains_key("a crash that loses a write")
    );
    let import = shop.get(answer.header("location"));
    let tally = fields(
        &import["accounts"][0],
        &["new_credits", "settled", "unmatched"],
    );
    assert_eq!(
        (tally, &import["remaining"]),
        (json!([11_000, 1, 10_999]), &json!(0))
    );
    assert_eq!(shop.status(&payment), "settled");
    assert_eq!(
        shop.upload_text(&Format::Camt053.write(MERCHANT_IBAN, &movements))["accounts"][0]["new_credits"],
        0
    );
}
