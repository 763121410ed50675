//! The body of `POST /v1/payments/{id}/refunds`, and the payment that follows from it.

use rust_decimal::Decimal;
use shared::{
    Account, Currency, CzechBank, Draft, Field, Kind, Locale, Review, Source, Status, date,
};

use super::record::Payment;
use super::request::{NewPayment, lifetime, metadata};
use super::terms::Terms;
use crate::book::Party;
use crate::input::Input;
use crate::problem::{Problem, field_problem};
use crate::time::{DAY, Millis};

impl Payment {
    pub(super) fn read_refund(&self, mut input: Input, now: Millis) -> Result<NewPayment, Problem> {
        let (Some((_, currency)), Some(left)) = (self.paid(), self.refundable()) else {
            return Err(Problem::new(
                409,
                "not_refundable",
                "Only an executed or settled payment can be refunded.",
            ));
        };
        let details = self.details();
        let mut draft = self.refund_creditor(&mut input, currency);
        draft.set(
            Field::Amount,
            &input.digits("amount").unwrap_or_else(|| left.to_string()),
        );
        draft.set(Field::Currency, currency.as_str());
        draft.set(Field::VariableSymbol, details.get(Field::VariableSymbol));
        let default_message = self
            .terms
            .locale
            .pick("Vrácení platby", "Vrátenie platby", "Refund");
        draft.set(
            Field::Message,
            input
                .string("message")
                .as_deref()
                .unwrap_or(default_message),
        );

        let asked = Decimal::from_str_exact(draft.get(Field::Amount)).unwrap_or_default();
        if left.is_zero() || asked > left {
            let message = format!("At most {left} {} is left to refund.", currency.as_str());
            input.refuse("amount", "exceeds_refundable", &message);
        }
        let review = Review::of(&draft, Source::Record, date::in_prague(now));
        for error in review.errors {
            input.report(field_problem(error, Locale::En));
        }
        let paid_to = self
            .settlement
            .as_ref()
            .map(|settlement| settlement.credit.account.as_str());
        let refund = NewPayment {
            merchant_name: self.merchant_name.clone(),
            terms: Terms {
                details: review.clean,
                reference: input
                    .text("reference", 255)
                    .or_else(|| self.terms.reference.clone()),
                return_url: input.url("return_url").map(String::from),
                locale: input.locale().unwrap_or(self.terms.locale),
                metadata: metadata(&mut input).unwrap_or_default(),
                refund_of: Some(self.id.clone()),
                debtor: Some(paid_to.unwrap_or(details.get(Field::Account)).to_owned()),
                ..Terms::default()
            },
            lifetime: lifetime(&mut input, "expires_in").unwrap_or(7 * DAY),
        };
        input.finish(Some(refund))
    }

    /// The account that paid. The merchant supplies only what the bank did not tell us.
    fn refund_creditor(&self, input: &mut Input, currency: Currency) -> Draft {
        let payer = self.payer();
        let bic = input.string(Field::Bic.as_str()).or(payer.bic);
        let parse = |text: &str| {
            Account::parse(
                text,
                bic.as_deref()
                    .and_then(|bic| shared::Bic::parse(bic).ok())
                    .as_ref(),
            )
        };
        let given = input.parsed(Field::Account.as_str(), parse);
        let known = payer.account.as_deref().map(parse);
        if given.is_some() && known.is_some() && known.clone().and_then(Result::ok) != given {
            input.refuse(
                Field::Account.as_str(),
                "fixed",
                "A refund goes back to the account that paid.",
            );
        }
        let account = payer
            .account
            .or_else(|| given.map(|given| given.as_str().to_owned()))
            .unwrap_or_default();

        let mut draft = Draft::default();
        draft.set(Field::Account, &account);
        draft.set(
            Field::Name,
            &input
                .string(Field::Name.as_str())
                .or(payer.name)
                .unwrap_or_default(),
        );
        draft.set(Field::Bic, bic.as_deref().unwrap_or_default());
        // An account with no IBAN tells neither its kind nor its bank by the usual rules.
        if matches!(known, Some(Err(_))) {
            if currency == Currency::CZK {
                draft.set(Field::Kind, Kind::Domestic.as_str());
            }
            let bank = account
                .rsplit_once('/')
                .and_then(|(_, code)| CzechBank::find(code).bic);
            if let (None, Some(bank)) = (&bic, bank) {
                draft.set(Field::Bic, bank.as_str());
            }
        }
        draft
    }

    /// The statement names the payer best. Before it is read, or if it does not, the order does.
    fn payer(&self) -> Party {
        let mut payer = self
            .settlement
            .as_ref()
            .map(|settlement| settlement.credit.debtor.clone())
            .unwrap_or_default();
        let signed = self
            .order
            .as_ref()
            .filter(|order| matches!(order.stage, Status::Authorized | Status::Executed));
        if payer.account.is_none() {
            payer.account = signed.and_then(|order| Some(order.debtor.as_ref()?.number.clone()));
        }
        payer
    }
}
