//! The rules for the body of `POST /v1/payments/{id}/refunds`.

use shared::api::{CreateRefund, ErrorCode, Input, REFUND_LIFETIME, RefundCreditorParams, Sender};
use shared::time::Millis;
use shared::{
    Account, Amount, Bic, Currency, CzechBank, Draft, Field, Kind, Locale, Source, Status, Symbol,
    Validation, date,
};

use super::record::Payment;
use super::request::{NewPayment, lifetime};
use super::terms::Terms;
use crate::problem::Problem;

impl Payment {
    /// Gives the payment that makes the refund, and the amount to reserve for it.
    pub(super) fn read_refund(
        &self,
        mut input: Input,
        now: Millis,
    ) -> Result<(NewPayment, Amount), Problem> {
        let (Some((_, currency)), Some(left)) = (self.paid(), self.refundable()) else {
            let detail = "Only an executed or settled payment can be refunded.";
            return Err(Problem::new(ErrorCode::NotRefundable, detail));
        };
        let request: CreateRefund = input.read();
        let (details, locale) = (self.details(), self.terms.locale);
        let named = input.parse("currency", request.currency, Currency::parse);
        if named.or(details.currency) != Some(currency) {
            let code = named.map_or("required", |_| "currency_mismatch");
            let message = format!(
                "The money came in {0}, so a refund is in {0}. Name that currency.",
                currency.as_str()
            );
            input.refuse("currency", code, &message);
        }
        let amount = request.amount.unwrap_or_else(|| left.to_string());
        let symbol = details.variable_symbol.as_ref().map_or("", Symbol::as_str);
        let default_message = locale.pick("Vrácení platby", "Vrátenie platby", "Refund");
        let message = request.message.as_deref().unwrap_or(default_message);
        let creditor = request.creditor.unwrap_or_default();
        let mut draft = self.refund_creditor(&mut input, creditor, currency);
        draft.set(Field::Amount, &amount);
        draft.set(Field::Currency, currency.as_str());
        draft.set(Field::VariableSymbol, symbol);
        draft.set(Field::Message, message);

        let validation = Validation::of(&draft, Source::Record, date::in_prague(now));
        let amount = validation.details.amount;
        if left.is_zero() || amount.is_some_and(|asked| asked.decimal() > left) {
            let message = format!("At most {left} {} is left to refund.", currency.as_str());
            input.refuse("amount", "exceeds_refundable", &message);
        }
        for error in validation.errors {
            input.report(error.problem(Locale::En));
        }
        let credit = self.settlement.as_ref().map(|settled| &settled.credit);
        let asked_locale = input.parse("locale", request.locale, Locale::parse);
        let refund = NewPayment {
            merchant_name: self.merchant_name.clone(),
            terms: Terms {
                details: validation.details,
                reference: request.reference.or_else(|| self.terms.reference.clone()),
                return_url: request.return_url,
                locale: asked_locale.unwrap_or(locale),
                metadata: request.metadata.unwrap_or_default(),
                refund_of: Some(self.id.clone()),
                debtor: credit.map(|it| it.account.clone()).or(details.account),
                ..Terms::default()
            },
            lifetime: lifetime(request.expires_in, REFUND_LIFETIME),
        };
        Ok(input.finish(Some(refund).zip(amount))?)
    }

    /// The account that paid. The merchant supplies only what the bank did not tell us.
    fn refund_creditor(
        &self,
        input: &mut Input,
        request: RefundCreditorParams,
        currency: Currency,
    ) -> Draft {
        let (payer, path) = (self.payer(), Field::Account.as_str());
        let (name, bic) = (request.name.or(payer.name), request.bic.or(payer.bic));
        let bank = bic.as_deref().and_then(|bic| Bic::parse(bic).ok());
        let parse = |text: &str| Account::parse(text, bank.as_ref());
        let given = input.parse(path, request.account, parse);
        let known = payer.account.as_deref().map(parse);
        if given.is_some() && known.is_some() && known.clone().and_then(Result::ok) != given {
            let message = "A refund goes back to the account that paid.";
            input.refuse(path, "fixed", message);
        }
        let given = given.as_ref().map(Account::as_str);
        let account = payer.account.as_deref().or(given).unwrap_or_default();

        let mut draft = Draft::default();
        draft.set(Field::Account, account);
        draft.set(Field::Name, name.as_deref().unwrap_or_default());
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
    fn payer(&self) -> Sender {
        let credit = self.settlement.as_ref().map(|settled| &settled.credit);
        let mut payer = credit.map(|it| it.debtor.clone()).unwrap_or_default();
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
