//! The rules for the body of a request to refund a payment or a credit.

use rust_decimal::Decimal;
use shared::api::{CreateRefund, Input, REFUND_LIFETIME, RefundCreditorParams, Sender};
use shared::time::{DAY, Millis};
use shared::{
    Account, Amount, Bic, Currency, CzechBank, Draft, Field, Kind, Locale, Source, Validation, date,
};

use super::request::{NewPayment, lifetime};
use super::terms::Terms;
use crate::bank;
use crate::problem::Problem;
use crate::store::RuleContext;
use reconcile::payment::in_scale_of;

/// A refund holds its amount for this long once its code is shown, since its debit may be seen only
/// with the month's statement.
const CODE_LIFETIME: Millis = 45 * DAY;

/// Money that can be sent back, and what its refund inherits.
pub struct Refundable {
    /// Of the payment or the credit.
    pub id: String,
    pub merchant_name: String,
    /// The merchant's account, which the money came to.
    pub account: Option<Account>,
    pub currency: Currency,
    /// The one that a request means if it names none.
    pub default_currency: Option<Currency>,
    pub left: Decimal,
    pub shares: Vec<Share>,
    pub variable_symbol: Option<String>,
    pub reference: Option<String>,
    pub locale: Locale,
}

/// What one sender paid, and how much of that has not been refunded to them.
#[derive(Clone, Default)]
pub struct Share {
    pub sender: Sender,
    pub paid: Decimal,
    pub left: Decimal,
}

impl Share {
    pub fn account(&self) -> Option<Account> {
        self.sender.account.as_deref().map(Account::canonical)
    }
}

impl Refundable {
    /// Gives the payment that makes the refund, and the amount to reserve for it.
    pub fn read_refund(
        self,
        mut input: Input,
        at: RuleContext<'_>,
    ) -> Result<(NewPayment, Amount), Problem> {
        let (request, currency): (CreateRefund, _) = (input.read(), self.currency);
        let named = input.parse("currency", request.currency, Currency::parse);
        if named.or(self.default_currency) != Some(currency) {
            let code = named.map_or("required", |_| "currency_mismatch");
            let message = format!(
                "The money came in {0}, so a refund is in {0}. Name that currency.",
                currency.as_str()
            );
            input.refuse("currency", code, &message);
        }
        let creditor = request.creditor.unwrap_or_default();
        let share = self.share_of(&mut input, creditor.account.as_deref());
        let left = in_scale_of(self.left, share.left.clamp(Decimal::ZERO, self.left));
        let amount = request.amount.unwrap_or_else(|| left.to_string());
        let default_message = self
            .locale
            .pick("Vrácení platby", "Vrátenie platby", "Refund");
        let message = request.message.as_deref().unwrap_or(default_message);
        let mut draft = refund_creditor(&mut input, creditor, share.sender, currency);
        draft.set(Field::Amount, &amount);
        draft.set(Field::Currency, currency.as_str());
        draft.set(
            Field::VariableSymbol,
            &self.variable_symbol.unwrap_or_default(),
        );
        draft.set(Field::Message, message);

        let validation = Validation::of(&draft, Source::Record, date::in_prague(at.now));
        let amount = validation.details.amount;
        if left.is_zero() || amount.is_some_and(|asked| asked.decimal() > left) {
            let message = format!("At most {left} {} is left to refund.", currency.as_str());
            input.refuse("amount", "exceeds_refundable", &message);
        }
        for error in validation.errors {
            input.report(error.problem(Locale::En));
        }
        let asked_locale = input.parse("locale", request.locale, Locale::parse);
        let has_code = self
            .account
            .as_ref()
            .is_some_and(|own| !bank::can_sign_for(at.config, own));
        let refund = NewPayment {
            merchant_name: self.merchant_name,
            terms: Terms {
                details: validation.details,
                reference: request.reference.or(self.reference),
                return_url: request.return_url,
                locale: asked_locale.unwrap_or(self.locale),
                metadata: request.metadata.unwrap_or_default(),
                refund_of: Some(self.id),
                debtor: self.account,
                transfer_lifetime: has_code.then_some(CODE_LIFETIME),
                ..Terms::default()
            },
            lifetime: lifetime(request.expires_in, REFUND_LIFETIME),
        };
        Ok(input.finish(Some(refund).zip(amount))?)
    }

    /// Whose money the refund pays back. Where several people paid, the request must say.
    fn share_of(&self, input: &mut Input, account: Option<&str>) -> Share {
        let (shares, named) = (self.shares.iter(), account.map(Account::canonical));
        let mut owed = shares.clone().filter(|it| it.left > Decimal::ZERO);
        let share = if named.is_some() {
            let of = |account: &Option<Account>| shares.clone().find(|it| it.account() == *account);
            of(&named).or_else(|| of(&None))
        } else {
            owed.next()
        };
        if named.is_none() && owed.next().is_some() {
            let message = "Several accounts paid, and each gets back its own money. Name the one that this refund is for.";
            input.refuse(Field::Account.as_str(), "required", message);
        }
        share.or(self.shares.first()).cloned().unwrap_or_default()
    }
}

/// The account that paid. The merchant supplies only what the bank did not tell us.
fn refund_creditor(
    input: &mut Input,
    request: RefundCreditorParams,
    payer: Sender,
    currency: Currency,
) -> Draft {
    let path = Field::Account.as_str();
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
