//! Whom a refund goes to: the account that paid or, where that was not the payer's, the one that the
//! merchant names. No I/O.

use rust_decimal::Decimal;
use shared::api::{Input, RefundCreditorParams, Sender};
use shared::{Account, Bic, Currency, CzechBank, Draft, Field, Kind};

const IN_PLACE_OF: &str = "creditor.in_place_of";

/// What one sender paid, and how much of that has not been refunded.
#[derive(Clone, Default)]
pub struct Share {
    pub sender: Sender,
    /// Whether the sender passed on somebody else's money, or is the merchant.
    pub is_intermediary: bool,
    pub paid: Decimal,
    pub left: Decimal,
}

impl Share {
    pub fn account(&self) -> Option<Account> {
        self.sender.account.as_deref().map(Account::canonical)
    }
}

pub(super) struct Recipient {
    /// Whose money the refund pays back.
    pub share: Share,
    /// Whether it goes to another account than that sender's.
    pub is_redirected: bool,
    pub draft: Draft,
}

impl Recipient {
    pub fn read(
        input: &mut Input,
        request: RefundCreditorParams,
        shares: &[Share],
        currency: Currency,
    ) -> Self {
        let share = share_of(input, &request, shares);
        let named = request.account.as_deref().map(Account::canonical);
        let may_redirect = share.is_intermediary || request.in_place_of.is_some();
        if may_redirect && named.is_none() {
            let message = if share.is_intermediary {
                "The money came through a post office, a carrier, a bank, or a pooled account or your own. Name the customer's account."
            } else {
                "Name the account that gets the money in place of the sender's."
            };
            input.refuse(Field::Account.as_str(), "required", message);
        }
        let is_redirected = may_redirect
            && share
                .account()
                .zip(named)
                .is_some_and(|(own, named)| own != named);
        let payer = if is_redirected {
            Sender::default()
        } else {
            share.sender.clone()
        };
        Self {
            draft: creditor(input, request, payer, currency),
            share,
            is_redirected,
        }
    }
}

/// Where several people paid, the request must say whose money it is.
fn share_of(input: &mut Input, request: &RefundCreditorParams, shares: &[Share]) -> Share {
    let of = |account: Option<&str>| {
        let account = account.map(Account::canonical);
        shares.iter().find(|it| it.account() == account)
    };
    let mut owed = shares.iter().filter(|it| it.left > Decimal::ZERO);
    let share = match (request.in_place_of.as_deref(), request.account.as_deref()) {
        (sender @ Some(_), _) => of(sender).or_else(|| {
            input.refuse(IN_PLACE_OF, "unknown_value", "No money came from that account.");
            None
        }),
        (None, named @ Some(_)) => {
            (of(named).or_else(|| of(None))).or_else(|| owed.find(|it| it.is_intermediary))
        }
        (None, None) => owed.next().inspect(|_| {
            if owed.next().is_some() {
                let message = "Several accounts paid, and each gets back its own money. Name the one that this refund is for.";
                input.refuse(Field::Account.as_str(), "required", message);
            }
        }),
    };
    share.or(shares.first()).cloned().unwrap_or_default()
}

/// The account of `payer`. The merchant supplies only what the bank did not tell us.
fn creditor(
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
        let message = "A refund goes back to the account that paid. If that is not the customer's, give it as `creditor.in_place_of`.";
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
