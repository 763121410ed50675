//! Every call of the bank's client, against a bank that answers anything. The input is a status in
//! three digits, then Retry-After, and from the second line the body.

#![no_main]

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::Duration;

use citfin::{
    Application, Client, Error, Profile, Registration, Request, Response, Settings, Transport,
    Unreachable,
};
use futures_executor::block_on;
use libfuzzer_sys::fuzz_target;
use shared::funds::{FundsCheck, FundsService};
use shared::statement::Period;
use shared::{
    BankOrder, Date, Debtor, Draft, Field, Order, OrderId, OrderStatus, Secret, SignId,
    SignRequest, SignResponse, Source, Validation,
};
use url::Url;

const BANK: &str = "https://bank.example/";
const TODAY: Date = Date::constant(2027, 1, 11);

static SETTINGS: LazyLock<Settings> = LazyLock::new(|| Settings {
    api_url: Url::parse(BANK).unwrap(),
    pages_url: Url::parse(BANK).unwrap(),
    tpp_name: "Operator".into(),
    tpp_licence: None,
    profile: Profile::default(),
});

static ORDER: LazyLock<Order> = LazyLock::new(|| {
    let fields = [
        (Field::Amount, "1.00"),
        (Field::Currency, "CZK"),
        (Field::Account, "19-2000145399/0800"),
    ];
    Order {
        instruction_id: "PBB1".into(),
        debtor: Debtor::parse("1000000013/2060").unwrap(),
        execution_date: TODAY,
        transfer: Validation::of(&Draft::from_iter(fields), Source::Program, TODAY)
            .transfer
            .unwrap(),
    }
});

struct Bank {
    response: Response,
    sent: Cell<u32>,
    /// The path segments of the last request.
    segments: Cell<usize>,
}

impl Transport for Bank {
    async fn send(&self, request: &Request) -> Result<Response, Unreachable> {
        assert!(request.url.as_str().starts_with(BANK));
        self.sent.set(self.sent.get() + 1);
        self.segments
            .set(request.url.path_segments().unwrap().count());
        Ok(self.response.clone())
    }

    async fn pause(&self, duration: Duration) {
        assert!(
            duration <= Duration::from_secs(3),
            "a payer is kept waiting"
        );
    }

    fn now(&self) -> i64 {
        1_799_658_000_000
    }

    fn random(&self) -> u32 {
        u32::MAX
    }
}

impl Bank {
    /// What holds for every call.
    fn call<T>(&self, most_tries: u32, call: impl Future<Output = Result<T, Error>>) -> Option<T> {
        let result = block_on(call);
        let (status, tries) = (self.response.status, self.sent.take());
        assert!(tries <= most_tries, "a call is repeated too often");
        if let Err(error) = &result {
            assert!(tries <= 1 || error.is_transient());
            assert!(
                error.may_have_acted() || (400..500).contains(&status),
                "a doubt is taken for a refusal"
            );
            assert!(
                !error.is_order_missing()
                    || self.says("TRANSACTION_MISS")
                    || self.says("ID_NOT_FOUND")
            );
            assert!(
                !error.is_order_missing() || !error.is_transient(),
                "an outage is taken for a deletion"
            );
        }
        result.ok()
    }

    fn is_success(&self) -> bool {
        (200..300).contains(&self.response.status)
    }

    /// An escape can spell anything, so a body with one may say it.
    fn says(&self, word: &str) -> bool {
        let body = &self.response.body;
        body.contains('\\')
            || body
                .to_ascii_uppercase()
                .contains(&word.to_ascii_uppercase())
    }

    fn check_status(&self, status: &OrderStatus) {
        assert!(match status {
            OrderStatus::WaitingForSignature => self.says("ACTC"),
            OrderStatus::Authorized => self.says("PDNG"),
            OrderStatus::InProgress => self.says("ACSP"),
            OrderStatus::Completed => self.says("ACSC"),
            OrderStatus::Rejected => self.says("RJCT"),
            OrderStatus::Cancelled => self.says("ACCR"),
            OrderStatus::Other(code) => code.chars().count() <= 16 && status.meaning().is_none(),
        });
        assert!(self.is_success() && self.says("instructionStatus"));
    }
}

fuzz_target!(|input: &[u8]| {
    let text = String::from_utf8_lossy(input);
    let (head, body) = text.split_once('\n').unwrap_or((&text, ""));
    let Some((status, retry_after)) = head.split_at_checked(3) else {
        return;
    };
    let Ok(status) = status.parse() else { return };
    let bank = Bank {
        response: Response {
            status,
            retry_after: Some(retry_after.to_owned()),
            body: body.to_owned(),
        },
        sent: Cell::new(0),
        segments: Cell::new(0),
    };
    let application = Application {
        client_id: "client".into(),
        client_secret: Secret::new("secret"),
        redirect_uri: "https://edge.example/callback".into(),
    };
    let (client, token) = (Client::new(&bank, &SETTINGS), Secret::new("token"));
    consents(&bank, &client, &application, &token);
    orders(&bank, &client, &token);
    signing(&bank, &client, &application, &token);
    accounts(&bank, &client, &token);
    enrolment(&bank, &client);
});

fn consents(bank: &Bank, client: &Client<'_, Bank>, application: &Application, token: &Secret) {
    let exchanged = bank.call(3, client.exchange_code(application, token));
    assert_eq!(exchanged, bank.call(3, client.refresh(application, token)));
    if let Some(tokens) = exchanged {
        assert!(bank.is_success() && !tokens.access.expose().is_empty());
        assert!(tokens.expires_in.as_secs() <= u32::MAX.into());
    }
}

fn orders(bank: &Bank, client: &Client<'_, Bank>, token: &Secret) {
    let id = OrderId("1".into());
    let created = bank.call(1, client.create_order(token, &ORDER));
    assert_eq!(created, bank.call(3, client.order(token, &id)));
    if let Some(BankOrder { id, status, .. }) = &created {
        assert!(bank.is_success() && bank.says("transactionIdentification"));
        if let Some(status) = status {
            bank.check_status(status);
        }
        bank.call(1, client.delete_order(token, id));
        assert_eq!(
            bank.segments.get(),
            4,
            "an order's id leads to another path"
        );
    }
    if let Some(status) = bank.call(3, client.order_status(token, &id)) {
        bank.check_status(&status);
    }
    if bank.call(1, client.delete_order(token, &id)).is_some() {
        assert!(bank.is_success() && !bank.response.body.starts_with('<'));
    }
}

fn signing(bank: &Bank, client: &Client<'_, Bank>, application: &Application, token: &Secret) {
    let (id, sign_id) = (OrderId("1".into()), SignId("1".into()));
    if let Some(SignId(sign_id)) = bank.call(3, client.new_sign_id(token, &id)) {
        assert!(bank.is_success() && !sign_id.is_empty());
    }
    let request = SignRequest {
        order: &id,
        sign_id: &sign_id,
        state: "state",
    };
    match bank.call(3, client.start_signing(application, token, request)) {
        Some(SignResponse::Redirect(url)) => {
            assert!(bank.is_success());
            let address = (url.scheme(), url.host_str(), url.port());
            assert_eq!(
                address,
                ("https", Some("bank.example"), None),
                "a payer is sent elsewhere"
            );
            for name in ["client_id", "redirect_uri", "state"] {
                assert!(
                    url.query_pairs()
                        .any(|(given, _)| given.eq_ignore_ascii_case(name))
                );
            }
        }
        Some(SignResponse::Done) => assert!(bank.is_success() && bank.says("DONE")),
        Some(SignResponse::Expired) => {
            assert!(bank.says("EXPIRED") || bank.says("AUTH_LIMIT_EXCEEDED"));
        }
        None => {}
    }
}

fn accounts(bank: &Bank, client: &Client<'_, Bank>, token: &Secret) {
    for account in bank.call(3, client.accounts(token)).unwrap_or_default() {
        assert!(bank.is_success() && !account.id.is_empty());
        assert!(
            account
                .debtor()
                .is_none_or(|debtor| !debtor.number.is_empty())
        );
    }
    for balance in bank
        .call(3, client.balances(token, "1"))
        .unwrap_or_default()
    {
        assert!(bank.is_success() && !balance.money.currency.0.is_empty());
    }
    let period = Period {
        from: TODAY,
        to: TODAY,
    };
    if let Some(page) = bank.call(3, client.transactions(token, "1", period, 7)) {
        assert!(matches!(page.next_page, None | Some(8)));
        assert!(bank.is_success() || (page.transactions.is_empty() && bank.says("PAGE_NOT_FOUND")));
    }
    let (amount, currency) = ORDER.transfer.money();
    let check = FundsCheck {
        id: "1".into(),
        debtor: ORDER.debtor.clone(),
        amount,
        currency,
        card: None,
        merchant: None,
        authentication_method: None,
    };
    for (service, most_tries) in [(FundsService::Pisp, 1), (FundsService::Cisp, 3)] {
        if let Some(suffices) = bank.call(most_tries, client.has_funds(token, service, &check)) {
            assert!(bank.is_success() && bank.says(if suffices { "APPR" } else { "DECL" }));
        }
    }
}

fn enrolment(bank: &Bank, client: &Client<'_, Bank>) {
    let registration = Registration::default();
    let registered = bank.call(1, client.register(&registration));
    assert_eq!(registered, bank.call(3, client.application("1")));
    assert_eq!(
        registered,
        bank.call(3, client.update_application("1", &registration))
    );
    assert!(registered.is_none_or(|each| bank.is_success() && !each.client_id.is_empty()));
    assert!(bank.call(1, client.delete_application("1")).is_none() || bank.is_success());
    let secret = bank.call(1, client.renew_secret("1"));
    assert!(secret.is_none_or(|secret| bank.is_success() && !secret.expose().is_empty()));
}
