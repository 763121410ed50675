//! Paying from another bank: the details to copy, and the code to scan.

use shared::payer::Instructions;
use shared::{
    BankText, Domestic, Draft, Field, Locale, Review, Sepa, Source, Symbol, Symbols, Transfer,
    date, transliterate,
};

use super::record::{Happening, Payment};
use crate::desk::{Desk, Moment};
use crate::problem::Problem;
use crate::qr::Code;
use crate::time::Millis;
use crate::world::World;

impl<W: World> Desk<W, Payment> {
    pub(super) async fn choose_transfer(
        &self,
        typed: &Draft,
        locale: Option<Locale>,
    ) -> Result<(), Problem> {
        self.merchant().await?.ensure_enabled()?;
        // An order that is being made has details of its own, which must become the agreed ones.
        let _turn = self.own_turn().await?;
        self.update(|payment, at| payment.transfer_wanted(typed, locale, at))?
    }
}

impl Payment {
    /// A transfer needs a fixed creditor, and something by which its money can be recognised.
    pub(super) fn offers_transfer(&self, now: Millis) -> bool {
        let is_marked = [Field::VariableSymbol, Field::EndToEndId]
            .iter()
            .any(|field| self.terms.details.given(*field).is_some());
        let is_addressed = self
            .terms
            .open
            .iter()
            .all(|field| matches!(field, Field::Amount | Field::Message));
        let could_be_paid_twice = self.outcome_unknown;
        self.terms.transfer_lifetime.is_some()
            && is_marked
            && is_addressed
            && self.is_payable(now)
            && !could_be_paid_twice
    }

    /// Fixes the details, and keeps the payment open for longer. Choosing again adds no time.
    fn transfer_wanted(
        &mut self,
        typed: &Draft,
        locale: Option<Locale>,
        at: Moment<'_>,
    ) -> Result<(), Problem> {
        if !self.offers_transfer(at.now) {
            return Err(Problem::new(
                409,
                "transfer_unavailable",
                "This payment cannot be paid by transfer.",
            ));
        }
        if let Some(details) = self.accept_details(typed, locale, at.now)? {
            self.agreed = Some(details);
        }
        if !std::mem::replace(&mut self.transfer_chosen, true) {
            self.expires_at = self
                .expires_at
                .max(at.now + self.terms.transfer_lifetime.unwrap_or(0));
            self.last_error = None;
            self.note(Happening::TransferChosen, None, at);
        }
        Ok(())
    }

    pub(super) fn instructions(&self, now: Millis) -> Option<Instructions> {
        if !self.transfer_chosen {
            return None;
        }
        let (transfer, details) = self.transfer(now)?;
        Some(Instructions {
            until: date::iso(date::in_prague(self.expires_at)),
            reference: (!matches!(transfer, Transfer::Domestic(_))).then(|| reference(details)),
            qr: payload(&transfer, details, now)
                .and_then(|payload| Code::of(&payload))
                .map(|code| code.outline()),
        })
    }

    pub(super) fn qr_payload(&self, now: Millis) -> Option<String> {
        let (transfer, details) = self.transfer(now)?;
        payload(&transfer, details, now)
    }

    fn transfer(&self, now: Millis) -> Option<(Transfer, &Draft)> {
        if !self.offers_transfer(now) || !self.open_fields().is_empty() {
            return None;
        }
        let details = self.agreed.as_ref().unwrap_or(&self.terms.details);
        Some((reviewed(details, now)?, details))
    }
}

/// Stored details as a transfer. Their date is left out, since it may have passed by now.
pub(super) fn reviewed(details: &Draft, now: Millis) -> Option<Transfer> {
    let mut undated = details.clone();
    undated.set(Field::ExecutionDate, "");
    Review::of(&undated, Source::Record, date::in_prague(now)).transfer
}

/// For the message of a transfer, since few banks let a payer set its end-to-end id.
fn reference(details: &Draft) -> String {
    let symbol = |field| Symbol::parse(details.get(field)).ok();
    let symbols = Symbols {
        variable: symbol(Field::VariableSymbol),
        specific: symbol(Field::SpecificSymbol),
        constant: symbol(Field::ConstantSymbol),
    };
    match symbols.variable {
        Some(_) => format!("/{}", symbols.tagged("/").join("/")),
        None => details.get(Field::EndToEndId).to_owned(),
    }
}

fn payload(transfer: &Transfer, details: &Draft, now: Millis) -> Option<String> {
    match transfer {
        Transfer::Domestic(domestic) => qr_platba(domestic, details, now),
        Transfer::Sepa(sepa) => Some(epc(sepa, details)),
        Transfer::Foreign(_) => None,
    }
}

/// The Czech Banking Association's Short Payment Descriptor 1.0.
fn qr_platba(domestic: &Domestic, details: &Draft, now: Millis) -> Option<String> {
    // The format has ten characters for the amount.
    let amount = Some(domestic.amount.to_string()).filter(|amount| amount.len() <= 10)?;
    let symbol = |symbol: &Option<Symbol>| symbol.as_ref().map(|symbol| symbol.as_str().to_owned());
    let day = date::parse(details.get(Field::ExecutionDate))
        .ok()
        .filter(|day| *day > date::in_prague(now));
    let fields = [
        ("ACC", Some(domestic.account.iban()?.as_str().to_owned())),
        ("AM", Some(amount)),
        ("CC", Some("CZK".to_owned())),
        ("X-VS", symbol(&domestic.symbols.variable)),
        ("X-KS", symbol(&domestic.symbols.constant)),
        ("X-SS", symbol(&domestic.symbols.specific)),
        ("DT", day.map(|day| date::iso(day).replace('-', ""))),
        ("RN", escaped(details.get(Field::Name), 35)),
        ("MSG", escaped(details.get(Field::Message), 60)),
    ];
    let given = fields
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}:{}", value?)));
    Some(format!("SPD*1.0*{}", given.collect::<Vec<_>>().join("*")))
}

/// As much of a text as fits, with the format's two special characters percent-encoded.
fn escaped(text: &str, max_length: usize) -> Option<String> {
    let mut escaped = String::new();
    for c in transliterate(text, "*%").ok()?.chars() {
        let piece = match c {
            '*' => "%2A".to_owned(),
            '%' => "%25".to_owned(),
            _ => c.to_string(),
        };
        if escaped.len() + piece.len() > max_length {
            break;
        }
        escaped.push_str(&piece);
    }
    Some(escaped.trim_end().to_owned()).filter(|text| !text.is_empty())
}

/// EPC069-12, version 002. Its structured reference is for ISO 11649 only, so ours leads the text.
/// All of it is ASCII, which keeps it under the format's 331 bytes.
fn epc(sepa: &Sepa, details: &Draft) -> String {
    let message = BankText::parse(details.get(Field::Message), 140).ok();
    let has_symbol = details.given(Field::VariableSymbol).is_some();
    let message = message
        .as_ref()
        .filter(|_| has_symbol)
        .map_or("", BankText::as_str);
    let text: String = format!("{} {message}", reference(details))
        .chars()
        .take(140)
        .collect();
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
        text.trim_end(),
    ]
    .join("\n")
}
