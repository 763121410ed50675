//! Each movement of a reply from Fio has an id and a date, and the reply reads the same as a file.

#![no_main]

mod statement;

use libfuzzer_sys::fuzz_target;
use statements::{MerchantAccount, fio, read_file};

fuzz_target!(|bytes: &[u8]| {
    let Ok((info, reply)) = fio::read_statement(bytes) else {
        return;
    };
    let entries = statement::checked_entries(&reply);
    assert!(
        entries
            .iter()
            .all(|it| it.entry_reference.is_some() && it.booking_date.is_some())
    );
    let account = MerchantAccount {
        account: info.account,
        currency: None,
    };
    if let Ok(file) = read_file(bytes, &account) {
        assert_eq!(statement::checked_entries(&file), entries);
    }
});
