//! What happened on `multi-czk` before the first start, so that a statement has every field of
//! §2.9.1.5.2 to show. The booked entries add up to nothing, which keeps the opening balance round.

use jiff::ToSpan;
use rust_decimal::Decimal;

use super::Currency::{Czk, Eur};
use super::Direction::{Credit, Debit};
use super::entry::Card;
use super::{Bank, Details, Entry, EntryStatus, Money, Origin, Party, Product};

impl Bank {
    pub(super) fn write_history(&mut self) {
        let account = self.account("multi-czk").expect("a test payer's account");
        let today = self.today();
        let day = |days_ago: i64| today - days_ago.days();
        let entry = |days_ago, direction, hundredths, currency, details| {
            let money = Money::new(Decimal::new(hundredths, 2), currency);
            Entry::new(
                Origin::History,
                account,
                direction,
                money,
                day(days_ago),
                details,
            )
        };
        let own = self.party(account);

        let twice_charged = entry(6, Debit, 38_900, Czk, card("5942", "Sandbox Books"));
        let reversal = Entry {
            origin: Origin::History,
            ..twice_charged.reversed(day(4))
        };
        let hold = Entry {
            status: EntryStatus::Held,
            ..entry(0, Debit, 150_000, Czk, card("5541", "Sandbox Fuel"))
        };
        self.post(vec![
            entry(12, Credit, 313_900, Czk, invoice(own.clone())),
            entry(9, Debit, 8_400, Eur, card("7011", "Sandbox Hotel Wien")),
            entry(8, Debit, 2_400, Eur, direct_debit(own)),
            entry(6, Debit, 38_900, Czk, card("5942", "Sandbox Books")),
            twice_charged,
            reversal,
            entry(2, Debit, 5_000, Czk, fee()),
            hold,
        ]);
    }
}

fn invoice(creditor: Party) -> Details {
    let (name, iban) = ("Sandbox Customer s.r.o.", "CZ0708000000001019382023");
    Details {
        description: Some("Příchozí platba".into()),
        debtor: Party::external(Some(name), Some(iban), Some("GIBACZPX")),
        creditor,
        message: Some("Faktura 1017".into()),
        symbols: ["VS:1017", "KS:0308", "SS:42"].map(String::from).into(),
        instruction_id: Some("FA1017".into()),
        bank_reference: Some("90000001".into()),
        ..Details::default()
    }
}

fn direct_debit(debtor: Party) -> Details {
    let (name, iban) = ("Sandbox Hosting GmbH", "DE89370400440532013000");
    Details {
        description: Some("SEPA inkaso".into()),
        debtor,
        creditor: Party::external(Some(name), Some(iban), Some("COBADEFFXXX")),
        message: Some("Web hosting".into()),
        end_to_end_id: Some("HOSTING-5521".into()),
        mandate_id: Some("MANDATE-0077".into()),
        ..Details::default()
    }
}

fn card(category: &str, merchant: &str) -> Details {
    Details {
        product: Product::Card(Box::new(Card {
            network: "VISA".into(),
            masked_number: "**** **** **** 1111".into(),
            sequence_number: "001".into(),
            merchant_id: format!("M{category}0001"),
            merchant_category: category.into(),
            merchant_name: merchant.into(),
        })),
        description: Some("Platba kartou".into()),
        ..Details::default()
    }
}

fn fee() -> Details {
    Details {
        product: Product::Fee,
        description: Some("Poplatek za vedení účtu".into()),
        ..Details::default()
    }
}
