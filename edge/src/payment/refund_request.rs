//! The rules for the body of a request to refund a payment or a credit.

use rust_decimal::Decimal;
use shared::api::{CreateRefund, Input, REFUND_LIFETIME};
use shared::time::{DAY, Millis};
use shared::{Account, Amount, Currency, CurrencyCode, Field, Locale, Source, Validation, date};

use super::recipient::{Recipient, Share};
use super::request::{NewPayment, lifetime};
use super::terms::Terms;
use crate::bank;
use crate::problem::Problem;
use crate::store::RuleContext;
use reconcile::payment::{Redirection, UnexplainedDebit, in_scale_of};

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
    /// Before any of `unexplained_debits` is deducted.
    pub left: Decimal,
    pub unexplained_debits: Vec<UnexplainedDebit>,
    pub shares: Vec<Share>,
    pub variable_symbol: Option<String>,
    pub reference: Option<String>,
    pub locale: Locale,
}

impl Refundable {
    /// Gives the payment that makes the refund, and the amount to reserve for it.
    pub fn read_refund(
        self,
        mut input: Input,
        key: String,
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
        let Recipient {
            share,
            is_redirected,
            mut draft,
        } = Recipient::read(&mut input, creditor, &self.shares, currency);
        let left = in_scale_of(self.left, share.left.clamp(Decimal::ZERO, self.left));
        // With no amount, a refund is for what the debits have left.
        let is_for_rest = request.amount.is_none() && !self.free(left).is_zero();
        let amount = request.amount;
        let amount = amount.unwrap_or_else(|| {
            self.default_amount(left, request.entry.as_ref())
                .to_string()
        });
        let default_message = self
            .locale
            .pick("Vrácení platby", "Vrátenie platby", "Refund");
        let message = request.message.as_deref().unwrap_or(default_message);

        draft.set(Field::Amount, &amount);
        draft.set(Field::Currency, currency.as_str());
        draft.set(
            Field::VariableSymbol,
            self.variable_symbol.as_deref().unwrap_or_default(),
        );
        draft.set(Field::Message, message);

        let validation = Validation::of(&draft, Source::Record, date::in_prague(at.now));
        let amount = validation.details.amount;
        self.check_amount(&mut input, amount, left, request.entry.as_ref());
        let is_recorded = |it: &&UnexplainedDebit| match &request.entry {
            Some(id) => it.id == *id,
            None => {
                !is_for_rest
                    && !it.must_be_named
                    && it.sum_in(&self.code()) == amount.map(Amount::decimal)
            }
        };
        let other_debits = self.unexplained_debits.iter().filter(|it| !is_recorded(it));
        let other_debits = other_debits.map(|it| it.id.clone()).collect();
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
                redirection: is_redirected.then(|| Redirection {
                    sender: share.account(),
                    key,
                }),
                records_debit: request.entry.is_some(),
                other_debits,
                ..Terms::default()
            },
            lifetime: lifetime(request.expires_in, REFUND_LIFETIME),
        };
        Ok(input.finish(Some(refund).zip(amount))?)
    }

    fn code(&self) -> CurrencyCode {
        CurrencyCode(self.currency.as_str().to_owned())
    }

    /// What can be sent anew of a sender's share.
    fn free(&self, share: Decimal) -> Decimal {
        UnexplainedDebit::deduct(&self.unexplained_debits, self.left, &self.code()).min(share)
    }

    /// The sums of the debits that a refund would only record, and that will then complete it.
    fn recordable(&self, entry: Option<&String>) -> impl Iterator<Item = Option<Decimal>> {
        let debits = self.unexplained_debits.iter();
        // Where the debits exceed the money, some were for another payment, and a person must say which.
        let held: Option<Decimal> = debits.clone().map(|it| it.sum_in(&self.code())).sum();
        let is_plain = held.is_some_and(|it| it <= self.left);
        let debits =
            debits.filter(move |it| entry.map_or(is_plain && !it.must_be_named, |id| it.id == *id));
        debits.map(|it| it.sum_in(&self.code()))
    }

    fn default_amount(&self, share: Decimal, entry: Option<&String>) -> Decimal {
        let free = self.free(share);
        let recorded = self.recordable(entry).flatten().next();
        let recorded = recorded.filter(|_| entry.is_some() || free.is_zero());
        recorded.map_or(free, |sum| sum.min(share))
    }

    fn check_amount(
        &self,
        input: &mut Input,
        asked: Option<Amount>,
        share: Decimal,
        entry: Option<&String>,
    ) {
        let asked = asked.map(Amount::decimal);
        let is_recorded = self.recordable(entry).any(|sum| match entry {
            Some(_) => sum.is_none() || asked <= sum,
            None => asked.is_some() && asked == sum,
        });
        if entry.is_some() && !is_recorded {
            let message = "Give one of the `unexplained_debits`, and at most its sum.";
            input.refuse("entry", "unknown_value", message);
        }
        let limit = if is_recorded { share } else { self.free(share) };
        if limit.is_zero() || asked > Some(limit) {
            let left = format!(
                "At most {limit} {} is left to refund.",
                self.currency.as_str()
            );
            match self.unexplained_debits.first().filter(|_| limit < share) {
                None => input.refuse("amount", "exceeds_refundable", &left),
                Some(debit) => {
                    let id = &debit.id;
                    let message = format!(
                        "{left} The debit {id} may have sent the rest back already. Record it as a refund, or dismiss it."
                    );
                    input.refuse("amount", "exceeds_refundable", &message);
                }
            }
        }
    }
}
