//! Payments for the tests to start from.

use leptos::prelude::{Owner, RenderHtml, signal, view};
use scraper::{Html, Selector};
use shared::payer::{Consent, Instructions, PayerAccount, Qr, View};
use shared::{Draft, Field, Locale, Status};

use crate::{Card, Checkout, Page};

pub const CZECH: &str = "CZ6508000000192000145399";
pub const AUSTRIAN: &str = "AT611904300234573201";
pub const SWISS: &str = "CH9300762011623852957";

pub fn page() -> Page {
    Page {
        edge: "https://edge.test".into(),
        payment: "pay_1".into(),
        hosted: true,
        may_share: false,
    }
}

/// The shop has fixed everything.
pub fn fixed() -> View {
    View {
        status: Status::Open,
        merchant: "Shop".into(),
        reference: None,
        locale: Locale::En,
        details: Draft::from_iter([
            (Field::Kind, "domestic"),
            (Field::Amount, "1245.44"),
            (Field::Currency, "CZK"),
            (Field::Account, CZECH),
            (Field::Message, "Objednávka 1042"),
        ]),
        open: Vec::new(),
        today: "2027-01-15".into(),
        payable: true,
        outcome_unknown: false,
        date_moved: false,
        return_url: None,
        failure: None,
        failed_field: None,
        may_collect: true,
        consent: None,
        may_transfer: true,
        transfer_chosen: false,
        instructions: None,
        reversed: false,
        refund: false,
        transfers_only: false,
        transfer_first: false,
        auto_return: false,
        free_recipient: false,
        merchant_disabled: false,
        provider: None,
        order_id: None,
        link_url: None,
        invoice: false,
        due_date: None,
        received: None,
        refunded: None,
        fully_refunded: false,
        under_review: false,
        follows_transfer: false,
        may_be_signed: false,
        may_reopen: false,
        may_be_debited: false,
        unsent: false,
    }
}

/// A payer has chosen to pay from another bank.
pub fn transferring() -> View {
    View {
        transfer_chosen: true,
        instructions: Some(Instructions {
            until: "2027-01-18".into(),
            reference: None,
            received: None,
            qr: None,
            pay_by_square: None,
            reading: None,
            reading_unknown: false,
        }),
        ..fixed()
    }
}

pub fn with_code() -> View {
    let mut view = transferring();
    let path = "M0 0".into();
    view.instructions.as_mut().unwrap().qr = Some(Qr { size: 29, path });
    view
}

/// The shop has fixed nothing.
pub fn blank() -> View {
    let mut open = Field::ALL.to_vec();
    open.retain(|field| *field != Field::DebtorAccount);
    View {
        details: Draft::default(),
        open,
        may_transfer: false,
        free_recipient: true,
        ..fixed()
    }
}

/// A login that listed one account for each currency, with the currency as its id.
pub fn consent(currencies: &[&str]) -> Consent {
    let account = |currency: &&str| PayerAccount {
        id: (*currency).into(),
        name: None,
        number: "2001/2060".into(),
        currency: Some((*currency).into()),
    };
    Consent {
        accounts: currencies.iter().map(account).collect(),
        chosen: None,
        low_funds: false,
    }
}

pub fn checkout(view: View) -> Checkout {
    let mut checkout = Checkout::new(page(), None, "");
    checkout.receive(view);
    checkout
}

/// A checkout's screen, as the edge renders it.
pub fn html(checkout: &Checkout) -> String {
    Owner::new().with(|| {
        let (checkout, _) = signal(checkout.clone());
        view! { <Card checkout /> }.to_html()
    })
}

pub struct Shown(Html);

impl Shown {
    pub fn of(checkout: &Checkout) -> Self {
        Self(Html::parse_fragment(&html(checkout)))
    }

    /// The tag and the text of each element that matches.
    pub fn all(&self, selector: &str) -> Vec<(String, String)> {
        let selector = Selector::parse(selector).unwrap();
        let found = self.0.select(&selector).map(|it| {
            let text = it.text().collect::<String>().replace('\u{a0}', " ");
            (it.value().name().to_owned(), text)
        });
        found.collect()
    }

    pub fn texts(&self, selector: &str) -> Vec<String> {
        self.all(selector).into_iter().map(|it| it.1).collect()
    }

    pub fn words(&self) -> String {
        self.texts(".card").concat()
    }
}
