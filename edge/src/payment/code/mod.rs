//! The text of the code that a payer scans, in the format that banks' apps expect for the account.

mod epc;
mod pay_by_square;
mod qr_platba;
mod text;

use shared::time::Millis;
use shared::{Date, Details, Transfer, date};

pub(super) use self::text::reference;

pub(super) fn payload(transfer: &Transfer, details: &Details, now: Millis) -> Option<String> {
    let due = later_day(details, now);
    match transfer {
        Transfer::Domestic(domestic) => qr_platba::payload(domestic, details, due),
        Transfer::Sepa(sepa) if sepa.account.country().as_str() == "SK" => {
            pay_by_square::payload(sepa, details, due)
        }
        Transfer::Sepa(sepa) => Some(epc::payload(sepa, details)),
        Transfer::Foreign(_) => None,
    }
}

/// Many Slovak apps read only PAY by square, so a Czech account in euros has that code too.
pub(super) fn slovak_payload(details: &Details, now: Millis) -> Option<String> {
    match details.transfer()? {
        Transfer::Sepa(sepa) if sepa.account.country().as_str() == "CZ" => {
            pay_by_square::payload(&sepa, details, later_day(details, now))
        }
        _ => None,
    }
}

fn later_day(details: &Details, now: Millis) -> Option<Date> {
    details
        .execution_date
        .filter(|day| *day > date::in_prague(now))
}
