//! Paying from another bank: the details to copy, and the code to scan.

use shared::api::{ErrorCode, TimelineEvent};
use shared::payer::Instructions;
use shared::time::Millis;
use shared::{
    Amount, BankText, Canonical, Details, Domestic, Draft, Field, Locale, Sepa, Symbol, Transfer,
    date, transliterate,
};

use super::qr::QrImage;
use super::record::Payment;
use super::terms::Terms;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, RuleContext};

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) async fn choose_transfer(
        &self,
        typed: &Draft,
        locale: Option<Locale>,
    ) -> Result<(), Problem> {
        self.merchant().await?.ensure_enabled()?;
        // An order that is being made has details of its own, which must become the agreed ones.
        let _lock = self.lock_and_recover().await?;
        self.update(|payment, at| payment.mark_transfer_chosen(typed, locale, at))?
    }
}

impl Payment {
    /// A transfer needs a fixed creditor, and something by which its money can be recognised.
    pub(super) fn offers_transfer(&self, now: Millis) -> bool {
        let Terms { details, open, .. } = &self.terms;
        let has_reference = details.variable_symbol.is_some() || details.end_to_end_id.is_some();
        let has_creditor = open
            .iter()
            .all(|field| matches!(field, Field::Amount | Field::Message));
        let could_be_paid_twice = self.outcome_unknown;
        self.terms.transfer_lifetime.is_some()
            && has_reference
            && has_creditor
            && self.is_payable(now)
            && !could_be_paid_twice
    }

    /// Whether a part of the sum has arrived, and the payer can transfer the rest.
    pub(super) fn awaits_rest(&self, now: Millis) -> bool {
        !self.parts.is_empty() && self.offers_transfer(now) && self.open_fields().is_empty()
    }

    /// The details with the sum that the payer is asked for.
    pub(super) fn details_due(&self, now: Millis) -> Details {
        self.less_received(self.details(), now)
    }

    fn less_received(&self, mut details: Details, now: Millis) -> Details {
        if let Some((whole, currency)) = details.amount.zip(details.currency)
            && self.awaits_rest(now)
            && let Ok(rest) =
                Amount::parse(&(whole.decimal() - self.received()).to_string(), currency)
        {
            details.amount = Some(rest);
        }
        details
    }

    /// Fixes the details, and keeps the payment open for longer. Choosing again adds no time.
    fn mark_transfer_chosen(
        &mut self,
        typed: &Draft,
        locale: Option<Locale>,
        at: RuleContext<'_>,
    ) -> Result<(), Problem> {
        if !self.offers_transfer(at.now) {
            let detail = "This payment cannot be paid by transfer.";
            return Err(Problem::new(ErrorCode::TransferUnavailable, detail));
        }
        if let Some(details) = self.accept_details(typed, locale, at.now)? {
            self.agreed = Some(details);
        }
        if !std::mem::replace(&mut self.transfer_chosen, true) {
            // A transfer with a later date is not even sent before that day.
            let day = self
                .details()
                .execution_date
                .filter(|day| *day > date::in_prague(at.now));
            let day_after = day.and_then(|day| day.tomorrow().ok());
            let from = day_after.map_or(at.now, date::start_in_prague);
            let until = from + self.terms.transfer_lifetime.unwrap_or(0);
            self.expires_at = self.expires_at.max(until);
            self.last_error = None;
            self.add_to_timeline(TimelineEvent::TransferChosen, None, at);
        }
        Ok(())
    }

    pub(super) fn instructions(&self, now: Millis) -> Option<Instructions> {
        let awaits_rest = self.awaits_rest(now);
        if !self.transfer_chosen && !awaits_rest {
            return None;
        }
        let (transfer, details) = self.transfer(now)?;
        Some(Instructions {
            until: date::iso(date::in_prague(self.expires_at)),
            reference: (!matches!(transfer, Transfer::Domestic(_))).then(|| reference(&details)),
            received: awaits_rest.then(|| self.received().to_string()),
            qr: payload(&transfer, &details, now)
                .and_then(|payload| QrImage::of(&payload))
                .map(|code| code.outline()),
        })
    }

    pub(super) fn qr_payload(&self, now: Millis) -> Option<String> {
        let (transfer, details) = self.transfer(now)?;
        payload(&transfer, &details, now)
    }

    fn transfer(&self, now: Millis) -> Option<(Transfer, Details)> {
        if !self.offers_transfer(now) || !self.open_fields().is_empty() {
            return None;
        }
        let details = self.agreed.as_ref().unwrap_or(&self.terms.details);
        let details = self.less_received(details.clone(), now);
        Some((details.transfer()?, details))
    }
}

/// For the message of a transfer, since few banks let a payer set its end-to-end id.
fn reference(details: &Details) -> String {
    let symbols = details.symbols();
    match symbols.variable {
        Some(_) => format!("/{}", symbols.tagged("/").join("/")),
        None => details.end_to_end_id.iter().map(BankText::as_str).collect(),
    }
}

fn payload(transfer: &Transfer, details: &Details, now: Millis) -> Option<String> {
    match transfer {
        Transfer::Domestic(domestic) => qr_platba(domestic, details, now),
        Transfer::Sepa(sepa) => Some(epc(sepa, details)),
        Transfer::Foreign(_) => None,
    }
}

/// The Czech Banking Association's Short Payment Descriptor 1.0.
fn qr_platba(domestic: &Domestic, details: &Details, now: Millis) -> Option<String> {
    // The format has ten characters for the amount.
    let amount = Some(domestic.amount.to_string()).filter(|amount| amount.len() <= 10)?;
    let symbol = |symbol: &Option<Symbol>| symbol.as_ref().map(Symbol::to_text);
    let day = details
        .execution_date
        .filter(|day| *day > date::in_prague(now));
    let fields = [
        ("ACC", Some(domestic.account.iban()?.as_str().to_owned())),
        ("AM", Some(amount)),
        ("CC", Some("CZK".to_owned())),
        ("X-VS", symbol(&domestic.symbols.variable)),
        ("X-KS", symbol(&domestic.symbols.constant)),
        ("X-SS", symbol(&domestic.symbols.specific)),
        ("DT", day.map(|day| date::iso(day).replace('-', ""))),
        ("RN", escaped(details.name.as_deref(), 35)),
        ("MSG", escaped(details.message.as_deref(), 60)),
    ];
    let given = fields
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}:{}", value?)));
    Some(format!("SPD*1.0*{}", given.collect::<Vec<_>>().join("*")))
}

/// As much of a text as fits, with the format's two special characters percent-encoded.
fn escaped(text: Option<&str>, max_length: usize) -> Option<String> {
    let mut escaped = String::new();
    for c in transliterate(text?, "*%").ok()?.chars() {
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
fn epc(sepa: &Sepa, details: &Details) -> String {
    let message = details
        .variable_symbol
        .as_ref()
        .and(details.message.as_deref());
    let message = message.and_then(BankText::from_text);
    let message = message.as_ref().map_or("", BankText::as_str);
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
