//! Random movements, written in each format and read back.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use shared::statement::StatementEntry;
use shared::{Date, Direction};

use crate::writers::{
    Movement, camt, decimal, document, every_format, fio, gpc, ntry, stmt, tx_dtls,
};
use crate::{FIO, KB, read};

fn movements() -> impl Strategy<Value = Vec<Movement>> {
    let movement = (
        1_000..10_u64.pow(13),
        prop_oneof![1..10_i64.pow(12), -10_000_000..0_i64],
        (2000..2100_i16, 1..=12_i8, 1..=28_i8),
        prop_oneof![Just(0), 0..10_u64.pow(10)],
        (prop_oneof![Just(0), 0..1_000_000_u32], 1..10_u64.pow(10)),
        "[a-zA-ZěščřžýáíéůŠŽ &<>\"]{0,20}",
        "[a-z0-9ěščřžýáíéůŠŽ &<>\"\\\\/:,]{0,140}",
    );
    let movement = movement.prop_map(
        |(id, hundredths, day, variable_symbol, account, name, message)| Movement {
            id,
            hundredths,
            day: Date::new(day.0, day.1, day.2).unwrap(),
            variable_symbol,
            account,
            name,
            message,
        },
    );
    vec(movement, 0..6)
}

fn assert_same(entries: &[&StatementEntry], movements: &[Movement]) {
    assert_eq!(entries.len(), movements.len());
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    for (entry, written) in entries.iter().zip(movements) {
        let (sign, party) = match entry.direction {
            Direction::Credit => ("", &entry.debtor),
            Direction::Debit => ("-", &entry.creditor),
        };
        assert_eq!(
            format!("{sign}{}", entry.money.amount),
            decimal(written.hundredths)
        );
        assert!(entry.is_booked() && !entry.reversal);
        assert_eq!(entry.booking_date, Some(written.day));
        assert_eq!(
            party.account_number(),
            Some(written.account_number() + "/5500")
        );
        assert_eq!(party.name.clone().unwrap_or_default(), words(&written.name));
        assert_eq!(
            entry.message.clone().unwrap_or_default(),
            words(&written.message)
        );
        let mut symbols = vec![
            format!("VS:{}", written.variable_symbol),
            "KS:308".to_owned(),
        ];
        symbols.retain(|it| it != "VS:0");
        assert_eq!(entry.creditor_references, symbols);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(74),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The ledger knows a payment from two sources for one by its id.
    #[test]
    fn every_format_gives_back_the_movements_under_the_same_ids(movements in movements()) {
        for file in every_format(FIO, &movements) {
            let reading = read(file, FIO).unwrap();
            assert_same(&reading.plain(), &movements);
            assert_eq!(reading.warnings, []);
            for (entry, written) in reading.plain().iter().zip(&movements) {
                assert_eq!(entry.entry_reference, Some(written.id.to_string()));
            }
        }
    }

    #[test]
    fn permuted_accounts_are_read_back(movements in movements()) {
        assert_same(&read(gpc(KB, true, &movements), KB).unwrap().plain(), &movements);
    }

    #[test]
    fn a_batch_gives_back_its_transactions(mut movements in movements()) {
        movements.retain(|it| it.hundredths > 0);
        prop_assume!(!movements.is_empty());
        let (day, hundredths) = (movements[0].day, movements.iter().map(|it| it.hundredths).sum());
        for movement in &mut movements {
            movement.day = day;
        }
        let whole = Movement { hundredths, ..movements[0].clone() };
        let entry = ntry(&whole, &movements.iter().map(tx_dtls).collect::<String>());
        assert_same(&read(document(&stmt(KB, hundredths, &entry)), KB).unwrap().plain(), &movements);
    }

    #[test]
    fn any_cut_of_xml_or_json_is_refused(movements in movements(), cuts in vec(any::<Index>(), 30)) {
        for file in [camt(FIO, &movements), fio(FIO, &movements)] {
            let file = file.trim_end().as_bytes();
            for cut in cuts.iter().map(|it| it.index(file.len())).chain([file.len() - 1]) {
                assert!(read(&file[..cut], FIO).is_err(), "{cut}");
            }
        }
    }

    /// Nothing in GPC shows that the last entry had a further 078 or 079 line.
    #[test]
    fn a_cut_of_gpc_loses_no_more_in_silence_than_whole_lines_of_the_last_message(
        movements in movements(),
        cuts in vec(any::<Index>(), 60),
    ) {
        let file = gpc(FIO, false, &movements);
        for cut in cuts.iter().map(|it| it.index(file.len())) {
            let Ok(reading) = read(&file.as_bytes()[..cut], FIO) else { continue };
            if reading.warnings.is_empty() {
                let mut kept = movements.clone();
                if let Some(last) = kept.last_mut() {
                    let lost = file[cut..].lines().filter(|it| !it.is_empty()).count();
                    let lines = last.message.chars().count().div_ceil(70) - lost;
                    last.message = last.message.chars().take(lines * 70).collect();
                }
                assert_same(&reading.plain(), &kept);
            }
        }
    }

    /// `read` asserts that the second pass gives as many entries as the first counted.
    #[test]
    fn a_damaged_file_is_read_or_refused_at_one_of_its_lines(
        movements in movements(),
        damage in vec((any::<Index>(), any::<u8>()), 1..4),
    ) {
        for file in every_format(FIO, &movements) {
            let mut bytes = file.into_bytes();
            for (place, byte) in &damage {
                *place.get_mut(&mut bytes) = *byte;
            }
            if let Err(error) = read(&bytes, FIO) {
                let lines = bytes.split(|it| b"\r\n".contains(it)).count();
                assert!((1..=lines).contains(&error.line), "{error}");
            }
        }
    }
}
