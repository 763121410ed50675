//! The European Payments Council's code for a SEPA transfer.

use shared::{BankText, Details, Sepa};

use super::text::{message, reference, whole_words};

/// EPC069-12, version 002. Its structured reference is for ISO 11649 only, so ours leads the text.
/// All of it is ASCII, which keeps it under the format's 331 bytes.
pub(super) fn payload(sepa: &Sepa, details: &Details) -> String {
    let message = message(details);
    let message = message.as_ref().map_or("", BankText::as_str);
    let text = format!("{} {message}", reference(details));
    let amount = format!("EUR{}", sepa.amount);
    let (bic, name) = (sepa.creditor.bic.as_str(), sepa.creditor.name.as_str());
    let (utf_8, purpose, structured) = ("1", "", "");
    [
        "BCD",
        "002",
        utf_8,
        "SCT",
        bic,
        name,
        sepa.account.as_str(),
        &amount,
        purpose,
        structured,
        whole_words(text.trim_end(), 140),
    ]
    .join("\n")
}
