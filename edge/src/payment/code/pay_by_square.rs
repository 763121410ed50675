//! PAY by square: the Slovak Banking Association's code. Sections are those of its specification.

use shared::{BankText, Date, Details, Sepa, Symbol, Symbols};

use super::text::{compact_date, message, whole_words};

/// Type, version, document type and a reserve, four bits each (§3.5). An app may refuse a version
/// that it does not know, and later ones only add the beneficiary at the end, so this is 1.0.0.
const HEADER: [u8; 2] = [0, 0];
/// A `.lzma` file's properties and sizes, which the format fixes and so leaves out.
const LZMA_HEADER_BYTES: usize = 13;

pub(super) fn payload(sepa: &Sepa, details: &Details, due: Option<Date>) -> Option<String> {
    let fields = fields(sepa, details, due);
    let checksum = crc32fast::hash(fields.as_bytes()).to_le_bytes();
    let data = [&checksum, fields.as_bytes()].concat();
    let length = u16::try_from(data.len()).ok()?.to_le_bytes();
    // The crate writes lc 3, lp 0 and pb 2, as the format requires. It writes no matches, so the
    // size of its dictionary does not matter.
    let mut lzma = Vec::new();
    lzma_rs::lzma_compress(&mut data.as_slice(), &mut lzma).ok()?;
    let body = lzma.get(LZMA_HEADER_BYTES..)?;
    Some(base32hex(&[&HEADER, &length, body].concat()))
}

/// One payment order to one account, in the order of table 15. A [`BankText`] holds no tab.
fn fields(sepa: &Sepa, details: &Details, due: Option<Date>) -> String {
    let symbols = details.symbols();
    let [variable, constant, specific] = [&symbols.variable, &symbols.constant, &symbols.specific]
        .map(|symbol| symbol.as_ref().map_or("", Symbol::as_str));
    let id = details.end_to_end_id.as_ref().map_or("", BankText::as_str);
    // A Slovak bank sends the symbols as the end-to-end id, so an order has one or the other.
    let payers_reference = if symbols == Symbols::default() {
        id
    } else {
        ""
    };
    // Not every app passes that reference on, so the note has it where no symbol names the payment.
    let message = message(details);
    let message = message.as_ref().map_or("", BankText::as_str);
    let note = [if symbols.variable.is_some() { "" } else { id }, message].join(" ");
    let note = whole_words(note.trim(), 140);
    let (invoice_id, payment_count, payment_order, account_count) = ("", "1", "1", "1");
    let (standing_order, direct_debit, street, town) = ("0", "0", "", "");
    [
        invoice_id,
        payment_count,
        payment_order,
        &sepa.amount.to_string(),
        "EUR",
        &due.map(compact_date).unwrap_or_default(),
        variable,
        constant,
        specific,
        payers_reference,
        note,
        account_count,
        sepa.account.as_str(),
        sepa.creditor.bic.as_str(),
        standing_order,
        direct_debit,
        sepa.creditor.name.as_str(),
        street,
        town,
    ]
    .join("\t")
}

/// RFC 4648, §7, without padding.
fn base32hex(bytes: &[u8]) -> String {
    let bit = |place: usize| {
        bytes
            .get(place / 8)
            .map_or(0, |byte| byte >> (7 - place % 8) & 1)
    };
    let digit = |start| (start..start + 5).fold(0, |digit, place| digit << 1 | bit(place));
    (0..bytes.len() * 8)
        .step_by(5)
        .filter_map(|start| char::from_digit(digit(start).into(), 32))
        .map(|digit| digit.to_ascii_uppercase())
        .collect()
}
