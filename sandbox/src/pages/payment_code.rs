//! The text of a payment QR code, read as another bank's app would read it.

use crate::bank::Transfer;
use crate::form::Form;
use crate::language::Text;

const UNREADABLE: Text = Text(
    "This is not the text of a QR Platba or EPC code with an account in it.",
    "Toto není text kódu QR Platba ani EPC s číslem účtu.",
);

/// The amount is empty if the code leaves it to the payer.
pub fn read(text: &str) -> Result<Transfer, Text> {
    let text = text.trim();
    let transfer = match text.strip_prefix("SPD*1.0*") {
        Some(pairs) => qr_platba(pairs),
        None => epc(text),
    };
    transfer.ok_or(UNREADABLE)
}

fn qr_platba(pairs: &str) -> Option<Transfer> {
    let field = |key: &str| {
        let value = pairs
            .split('*')
            .find_map(|pair| pair.strip_prefix(key)?.strip_prefix(':'));
        value.and_then(unescape)
    };
    // A BIC may follow the IBAN after a plus.
    let iban = field("ACC")?.split('+').next()?.to_owned();
    Some(Transfer {
        account: Some(iban),
        amount: field("AM").unwrap_or_default(),
        currency: field("CC"),
        variable_symbol: field("X-VS"),
        constant_symbol: field("X-KS"),
        specific_symbol: field("X-SS"),
        message: field("MSG"),
        ..Transfer::default()
    })
}

/// Values are percent-encoded as in a form, except that `+` and `&` mean themselves.
fn unescape(value: &str) -> Option<String> {
    let value = value.replace('+', "%2B").replace('&', "%26");
    Form::parse(format!("value={value}"))
        .one("value")
        .map(str::to_owned)
}

/// EPC069-12 gives each field a line, and lets the empty ones at the end be left out.
fn epc(text: &str) -> Option<Transfer> {
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let [
        "BCD",
        "001" | "002",
        _charset,
        "SCT",
        _bic,
        _name,
        iban,
        rest @ ..,
    ] = lines.as_slice()
    else {
        return None;
    };
    let field = |index: usize| rest.get(index).copied().filter(|line| !line.is_empty());
    let (amount, reference, message) = (field(0), field(2), field(3));
    Some(Transfer {
        account: Some((*iban).to_owned()),
        amount: amount
            .map_or(Some(""), |amount| amount.strip_prefix("EUR"))?
            .to_owned(),
        currency: Some("EUR".to_owned()),
        // The manual's statement has no field for a creditor's reference.
        message: message.or(reference).map(str::to_owned),
        ..Transfer::default()
    })
}
