//! The largest files, within the memory that a Worker can spare. The count is the whole process's,
//! so this program has one test.

#[allow(dead_code)]
#[path = "readers/writers.rs"]
mod writers;

use peak_alloc::PeakAlloc;
use shared::{Account, Currency};
use statements::{Cause, MAX_FILE_BYTES, MerchantAccount, read_file};
use writers::{camt, document, fio, gpc, movement, ntry, stmt, tx_dtls};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const ACCOUNT: &str = "2000145399/2010";

/// Reads a file as a caller does, and checks the heap's peak with the file's own bytes in it.
fn count_entries(mut bytes: Vec<u8>) -> Result<usize, Cause> {
    assert!(
        (MAX_FILE_BYTES / 10 * 9..=MAX_FILE_BYTES).contains(&bytes.len()),
        "{}",
        bytes.len()
    );
    bytes.shrink_to_fit();
    let account = MerchantAccount {
        account: Account::canonical(ACCOUNT),
        currency: Some(Currency::CZK),
    };
    HEAP.reset_peak_usage();
    let count = read_file(&bytes, &account).map(|file| file.entries().count());
    assert!(
        HEAP.peak_usage() < 64 << 20,
        "{} MiB",
        HEAP.peak_usage_as_mb()
    );
    count.map_err(|error| error.cause)
}

/// A code page costs more than UTF-8, since its text is a copy.
fn in_code_page(text: String) -> Vec<u8> {
    let bytes = encoding_rs::WINDOWS_1250.encode(&text).0.into_owned();
    drop(text);
    bytes
}

/// How many entries fill a file, given its writer.
fn filling(write: impl Fn(usize) -> String) -> usize {
    let size = |count| in_code_page(write(count)).len();
    (MAX_FILE_BYTES - 10_000) / ((size(200) - size(100)) / 100 + 1)
}

#[test]
fn a_file_of_16_mb_is_read_or_refused_within_64_mib() {
    let many = |count| vec![movement(1, 100); count];
    let one_batch = |count: usize| {
        let total = i64::try_from(count).unwrap() * 100;
        let transactions = tx_dtls(&movement(1, 100)).repeat(count);
        document(&stmt(
            ACCOUNT,
            total,
            &ntry(&movement(1, total), &transactions),
        ))
    };
    let writers: [&dyn Fn(usize) -> String; 4] = [
        &|count| gpc(ACCOUNT, false, &many(count)),
        &|count| camt(ACCOUNT, &many(count)),
        &|count| fio(ACCOUNT, &many(count)),
        &one_batch,
    ];
    for write in writers {
        let count = filling(write);
        let bytes = in_code_page(write(count));
        assert_eq!(count_entries(bytes), Ok(count));
    }

    let empty = format!(
        "<Stmt><Id>{}</Id><Acct><Id><IBAN>{ACCOUNT}</IBAN></Id></Acct></Stmt>",
        "x".repeat(64)
    );
    let statements =
        |count| document(&empty.repeat(count)).replace(">1<", &format!(">{:9>999}<", 1));
    let bytes = in_code_page(statements(filling(statements)));
    assert_eq!(count_entries(bytes), Err(Cause::TooManyStatements));

    let stuffed = |file: String, piece: &str| {
        let stuffing = piece.repeat((MAX_FILE_BYTES - 10_000) / piece.chars().count());
        in_code_page(file.replacen("kůň", &stuffing, 1))
    };
    for piece in ["<a/>", "<a>", "abcd ž "] {
        let bytes = stuffed(camt(ACCOUNT, &many(1)), piece);
        assert_eq!(count_entries(bytes), Err(Cause::Oversized));
    }
    let bytes = stuffed(camt(ACCOUNT, &many(1)).replace("kůň", "<kůň/>"), "abcdž");
    assert_eq!(count_entries(bytes), Err(Cause::Oversized));
    let bytes = stuffed(gpc(ACCOUNT, false, &many(1)), "\n078");
    assert_eq!(count_entries(bytes), Err(Cause::Oversized));
    let bytes = stuffed(gpc(ACCOUNT, false, &many(1)), "€");
    assert_eq!(count_entries(bytes), Err(Cause::TooLarge));
    let bytes = stuffed(fio(ACCOUNT, &[]).replace("[]", "[kůň0]"), "0,");
    assert!(matches!(count_entries(bytes), Err(Cause::Field(_))));
}
