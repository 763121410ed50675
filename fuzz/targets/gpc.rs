//! At any bank, a GPC file gives a plain credit only for a line with posting code 2.

#![no_main]

mod statement;

use libfuzzer_sys::fuzz_target;
use shared::{Account, Currency, Direction};
use statements::{Format, MerchantAccount, read_file};

fuzz_target!(|bytes: &[u8]| {
    for bank in ["2010", "0800", "0100", "2060", "0300"] {
        let account = MerchantAccount {
            account: Account::canonical(&format!("2000145399/{bank}")),
            currency: Some(Currency::CZK),
        };
        let file = read_file(bytes, &account).ok();
        let Some(file) = file.filter(|it| it.format() == Format::Gpc) else {
            continue;
        };
        let entries = statement::checked_entries(&file);
        assert!(bank == "2010" || entries.iter().all(|it| it.entry_reference.is_none()));
        assert!(bank != "0300" || entries.iter().all(|it| !it.reversal));
        if bytes
            .iter()
            .all(|byte| matches!(byte, b' '..=b'~' | b'\r' | b'\n'))
        {
            let lines = bytes.split(|byte| b"\r\n".contains(byte));
            let marked = lines.filter(|line| line.trim_ascii_start().get(60) == Some(&b'2'));
            let credits = entries
                .iter()
                .filter(|it| it.direction == Direction::Credit && !it.reversal);
            assert!(credits.count() <= marked.count());
        }
    }
});
