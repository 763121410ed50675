//! A payment as the merchant API and the webhooks show it.

use reconcile::entry::entry_id;
use shared::payer::FieldProblem;
use shared::time::Timestamp;
use shared::{Account, BankText, Cause, Details, Field, FieldError, Locale, api, date};

use super::page_url;
use super::record::Payment;
use crate::bank::CONSENT_LIFETIME;
use crate::config::Config;

impl Payment {
    pub fn resource(&self, config: &Config) -> api::Payment {
        let (details, url) = (self.details(), page_url(config, &self.id));
        let settlement = self.settlement.as_ref();
        let warnings = self.warnings(&details);
        let entries = self.timeline.iter().map(|entry| api::TimelineEntry {
            at: Timestamp(entry.at),
            kind: entry.what,
            detail: entry.detail.clone(),
        });
        api::Payment {
            id: self.id.clone(),
            url: url.clone(),
            status: self.status,
            version: self.outbox.version(),
            kind: details.kind,
            amount: details.amount,
            currency: details.currency,
            reference: self.terms.reference.clone(),
            symbols: details.symbols(),
            creditor: creditor(&details),
            message: details.message,
            end_to_end_id: details.end_to_end_id,
            priority: details.priority.unwrap_or_default(),
            execution_date: details.execution_date,
            charge_bearer: details.charge_bearer,
            due_date: self.terms.due_date,
            overdue: self.is_overdue_and_payable(),
            customer: self.terms.customer.clone(),
            collect: self.terms.collect.clone(),
            return_url: self.terms.return_url.clone(),
            auto_return: self.terms.auto_return,
            locale: self.terms.locale,
            metadata: self.terms.metadata.clone(),
            created_at: Timestamp(self.created_at),
            updated_at: Timestamp(self.updated_at),
            expires_at: Timestamp(self.expires_at),
            bank_order_id: self.order.as_ref().map(|order| order.id.0.clone()),
            last_error: self.last_error.as_ref().map(|error| api::LastError {
                code: error.failure,
                message: error.failure.message(Locale::En).to_owned(),
                field: error.field,
                bank_code: error.bank_code.clone(),
                bank_message: error.bank_message.clone(),
            }),
            orphan_orders: self.orphan_orders,
            cancel_requested: self.cancel_requested,
            outcome_unknown: self.outcome_unknown,
            transfer: self.terms.transfer_lifetime.is_some(),
            transfer_first: self.terms.transfer_first,
            transfer_chosen: self.transfer_chosen,
            qr: self.qr_payload(self.updated_at).map(|payload| api::Qr {
                payload,
                svg_url: format!("{url}/qr.svg"),
                png_url: format!("{url}/qr.png"),
            }),
            credit: settlement.map(|settlement| settlement.credit.id.clone()),
            amount_received: self.received(),
            received: self.received_money(),
            under_review: self.is_under_review(),
            late: settlement.is_some_and(|settlement| settlement.late),
            reversed: self.is_reversed(),
            refunded_amount: self.refunded(),
            refundable_amount: self.refundable(),
            unexplained_debits: self
                .unexplained_debits
                .iter()
                .map(|it| it.id.clone())
                .collect(),
            refund_of: self.terms.refund_of.clone(),
            in_place_of: (self.terms.redirection.as_ref())
                .and_then(|it| Some(Account::familiar(it.sender.as_ref()?.as_str()))),
            debit: self.debit.as_ref().map(|it| entry_id(&it.id)),
            marked_sent: self.is_marked_sent,
            link: self.terms.link.clone(),
            warnings,
            timeline: entries.collect(),
        }
    }

    fn warnings(&self, details: &Details) -> Vec<FieldProblem> {
        let czech = details.account.as_ref().and_then(Account::czech);
        let is_unknown_bank = czech.is_some_and(|czech| !czech.bank().listed);
        let consent_ends = date::in_prague(self.created_at + CONSENT_LIFETIME);
        let is_beyond_consent = self.terms.details.execution_date >= Some(consent_ends);
        let creditor = details.account.as_ref().zip(details.bic.as_ref());
        let is_abroad = creditor.is_some_and(|(account, bic)| account.is_abroad_for(bic));
        let loses_sign =
            |text: &Option<String>| text.as_deref().and_then(BankText::lost_sign).is_some();
        [
            (is_unknown_bank, Field::Account, Cause::BankUnknown),
            (is_abroad, Field::Bic, Cause::BicCountry),
            (loses_sign(&details.name), Field::Name, Cause::SignsReplaced),
            (
                loses_sign(&details.message),
                Field::Message,
                Cause::SignsReplaced,
            ),
            (
                is_beyond_consent,
                Field::ExecutionDate,
                Cause::DateBeyondConsent,
            ),
        ]
        .into_iter()
        .filter(|(applies, ..)| *applies)
        .map(|(_, field, cause)| FieldError { field, cause }.problem(Locale::En))
        .collect()
    }
}

fn creditor(details: &Details) -> api::Creditor {
    let account = details.account.as_ref();
    let czech = account.and_then(Account::czech).map(|it| it.to_string());
    let number = account.map(|account| account.as_str().to_owned());
    let address = api::Address {
        street: details.street.clone(),
        building_number: details.building_number.clone(),
        town: details.town.clone(),
        post_code: details.post_code.clone(),
        country: details.country,
    };
    api::Creditor {
        account: czech.or(number.clone()),
        iban: account.and_then(Account::iban).and(number),
        name: details.name.clone(),
        bic: details.bic.clone(),
        address: Some(address).filter(|address| *address != api::Address::default()),
    }
}
