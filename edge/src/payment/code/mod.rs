//! The text of the code that a payer scans, in the format that banks' apps expect for the account.

mod epc;
mod pay_by_square;
mod qr_platba;
mod text;

use shared::time::Millis;
use shared::{Details, Transfer, date};

pub(super) use self::text::reference;

pub(super) fn payload(transfer: &Transfer, details: &Details, now: Millis) -> Option<String> {
    let due = details
        .execution_date
        .filter(|day| *day > date::in_prague(now));
    match transfer {
        Transfer::Domestic(domestic) => qr_platba::payload(domestic, details, due),
        Transfer::Sepa(sepa) if sepa.account.country().as_str() == "SK" => {
            pay_by_square::payload(sepa, details, due)
        }
        Transfer::Sepa(sepa) => Some(epc::payload(sepa, details)),
        Transfer::Foreign(_) => None,
    }
}
