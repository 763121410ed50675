//! What an entry's id follows from. Shops have stored these ids, and a restored ledger must derive
//! them again, so none of this ever changes. It does not say which observations are one entry.

use shared::statement::StatementEntry;
use shared::{Account, Direction, date};

use super::store::stored_credit::ID_PREFIX;
use crate::store::token;

/// `repeat` counts the earlier entries with this identity.
pub fn credit_id(merchant_id: &str, identity: &str, repeat: u64) -> String {
    let token = token::derived(&[merchant_id, identity, &repeat.to_string()]);
    format!("{ID_PREFIX}{token}")
}

fn kind(entry: &StatementEntry) -> String {
    let direction = match entry.direction {
        Direction::Credit => "credit",
        Direction::Debit => "debit",
    };
    let (amount, currency) = (entry.money.amount.normalize(), &entry.money.currency.0);
    format!("{direction} {} {amount} {currency}", entry.reversal)
}

/// Without the bank's own reference it is the entry's contents, which an identical entry shares.
pub fn of_entry(account: &Account, entry: &StatementEntry) -> String {
    let (day, symbols) = day_and_symbols(entry);
    let texts = [
        &entry.debtor.iban,
        &entry.debtor.number,
        &entry.message,
        &entry.references.end_to_end_id,
    ];
    let [iban, number, message, end_to_end_id] = texts.map(|it| it.as_deref().unwrap_or_default());
    let (account, kind) = (account.as_str(), kind(entry));
    match &entry.entry_reference {
        Some(reference) => token::derived(&[account, &kind, reference]),
        None => token::derived(&[
            account,
            &kind,
            &day,
            iban,
            number,
            message,
            end_to_end_id,
            &symbols,
        ]),
    }
}

/// For a row of a file that has no reference. `text` is its number, or else its message.
pub fn of_row(
    account: &Account,
    entry: &StatementEntry,
    source: &str,
    party: &str,
    text: &str,
) -> String {
    let (day, symbols) = day_and_symbols(entry);
    token::derived(&[
        account.as_str(),
        &kind(entry),
        source,
        &day,
        party,
        &symbols,
        text,
    ])
}

fn day_and_symbols(entry: &StatementEntry) -> (String, String) {
    let day = entry.booking_date.map(date::iso).unwrap_or_default();
    (day, entry.creditor_references.join(" "))
}
