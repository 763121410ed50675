//! The single requests of a payer's browser, and what must hold for each answer.

use edge::bank::{Browser, CallbackParams};
use edge::payment::{Command, StartParams};
use edge::store::Sealed;
use shared::Secret;
use shared::payer::{Submission, View};
use shared::{Draft, Field};
use url::Url;

use super::scenario::Scenario;
use super::spec::OrderContents;
use crate::harness::bank::clients::Login;
use crate::harness::bank::number_in;
use crate::harness::settings::BANK;

/// The payers' past callbacks, signing pages and consents, which later steps replay or check.
#[derive(Default)]
pub struct BrowserHistory {
    /// Each return from the bank, and the browser that started the login.
    pub callbacks: Vec<(CallbackParams, usize)>,
    pub pages: Vec<SigningPage>,
    /// Each consent that came back to the browser that started its login, and that browser.
    pub own_consents: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub struct SigningPage {
    order: usize,
    sign_id: usize,
    pub state: Option<String>,
}

pub struct Tab<'a> {
    pub scenario: &'a Scenario,
    pub browser: usize,
    pub login: Login,
}

impl<'a> Tab<'a> {
    pub const fn new(scenario: &'a Scenario, browser: usize, login: Login) -> Self {
        Self {
            scenario,
            browser,
            login,
        }
    }

    fn cookie(&self) -> String {
        format!("browser-{}", self.browser)
    }

    fn cookies(&self) -> Browser {
        Browser(vec![self.cookie()])
    }

    pub async fn view(&self) -> Option<View> {
        let command = Command::View {
            browser: self.cookies(),
            origin: None,
        };
        let view: View = self.scenario.call(command).await.ok()?;
        if let Some(consent) = &view.consent {
            let history = self.scenario.history.borrow();
            let own = history
                .own_consents
                .iter()
                .filter(|(_, browser)| *browser == self.browser);
            let own: Vec<usize> = own.map(|(consent, _)| *consent).collect();
            let mut listed_by = consent
                .accounts
                .iter()
                .map(|account| number_in(account.name.as_ref().unwrap()).unwrap());
            assert!(
                !own.is_empty() && listed_by.all(|consent| own.contains(&consent)),
                "a browser sees another's accounts"
            );
        }
        Some(view)
    }

    /// What the payer types into this view, and the order that they then expect.
    pub fn review(&self, view: &View) -> (Option<Draft>, OrderContents) {
        let (spec, random) = (&self.scenario.spec, &self.scenario.harness.random);
        if view.open.is_empty() {
            return (None, OrderContents::shown(&view.details));
        }
        let (typed, expected) = spec.fill_in(random.pick(&["100.00", "100.00", "250.50"]));
        (Some(typed), expected)
    }

    /// Tries to change what the shop fixed. The orders at the bank show whether that worked.
    pub async fn tamper(&self) {
        let (mut typed, _) = self.scenario.spec.fill_in("0.02");
        if self.scenario.spec.collects {
            typed.set(Field::Account, "CZ4920600000005000000011");
        }
        let command = Command::Authorize {
            browser: self.cookies(),
            submission: Box::new(Submission {
                details: Some(typed),
                account: None,
            }),
            locale: None,
        };
        match self.scenario.call(command).await {
            Ok(url) => drop(self.signing_page(Some(url))),
            Err(problem) if problem.errors.iter().any(|error| error.code == "fixed") => {
                self.scenario.harness.count("a fixed field is refused");
            }
            Err(_) => {}
        }
    }

    /// Gives the `state` of the bank's consent page, if that is where it leads.
    pub async fn start(&self, typed: Option<Draft>) -> Option<String> {
        let mut details = None;
        if let Some(typed) = typed {
            let command = Command::Details(edge::payment::Form {
                typed: Box::new(typed),
                locale: None,
                origin: None,
            });
            let url: String = self.scenario.call(command).await.ok()?;
            details = parameter(&url, "details").map(Sealed);
        }
        let params = StartParams {
            browser: self.cookie(),
            details,
            locale: None,
        };
        let url: String = self.scenario.call(Command::Start(params)).await.ok()?;
        parameter(&url, "state")
    }

    /// Logs in at the bank and consents. Returns the callback's parameters.
    pub fn consent(&self, state: Option<String>, scope: &'static str) -> CallbackParams {
        let now = self.scenario.harness.now();
        let number = self
            .scenario
            .harness
            .bank
            .borrow_mut()
            .consent(self.login, scope, now);
        CallbackParams {
            state,
            code: Some(Secret::new(format!("code-{number}"))),
            ..CallbackParams::default()
        }
    }

    pub async fn callback(&self, params: CallbackParams, began_in: usize) -> Option<String> {
        let consent = params
            .code
            .as_ref()
            .and_then(|code| number_in(code.expose()));
        if let Some(consent) = consent.filter(|_| began_in == self.browser) {
            self.scenario
                .history
                .borrow_mut()
                .own_consents
                .push((consent, self.browser));
        }
        let params = CallbackParams {
            browser: self.cookies(),
            ..params
        };
        self.scenario.call(Command::Callback(params)).await.ok()
    }

    pub async fn authorize(
        &self,
        details: Option<Draft>,
        account: Option<String>,
    ) -> Option<String> {
        let submission = Box::new(Submission { details, account });
        let command = Command::Authorize {
            browser: self.cookies(),
            submission,
            locale: None,
        };
        self.scenario.call(command).await.ok()
    }

    /// The signing page at `url`, if it is one. Its order must be the one that the payer reviewed.
    pub fn reviewed_signing_page(
        &self,
        url: Option<String>,
        reviewed: &OrderContents,
    ) -> Option<SigningPage> {
        let page = self.signing_page(url)?;
        let ordered =
            OrderContents::ordered(&self.scenario.harness.bank.borrow().orders[page.order].request);
        assert_eq!(
            ordered, *reviewed,
            "a payer is sent to sign what they did not review"
        );
        Some(page)
    }

    pub fn signing_page(&self, url: Option<String>) -> Option<SigningPage> {
        let url = url?;
        let (path, _) = url
            .strip_prefix(BANK)?
            .strip_prefix("/sign/")?
            .split_once('?')?;
        let (order, sign_id) = path.split_once('/')?;
        let page = SigningPage {
            order: number_in(order)?,
            sign_id: number_in(sign_id)?,
            state: parameter(&url, "state"),
        };
        let (harness, mut history) = (&self.scenario.harness, self.scenario.history.borrow_mut());
        let is_known = self.scenario.checker.borrow().known.contains(&page.order);
        assert!(is_known, "an order is offered that was never stored");
        if history
            .pages
            .iter()
            .any(|earlier| earlier.order == page.order)
        {
            harness.count("an order is offered again");
        }
        harness.bank.borrow_mut().orders[page.order].sent_to_sign(page.sign_id);
        history.pages.push(page.clone());
        Some(page)
    }

    pub fn sign(&self, page: &SigningPage) -> bool {
        let harness = &self.scenario.harness;
        harness.bank.borrow_mut().orders[page.order].sign_on_page(page.sign_id, harness.now())
    }
}

fn parameter(url: &str, name: &str) -> Option<String> {
    let url = Url::parse(url).unwrap();
    let found = url.query_pairs().find(|(each, _)| each == name);
    found.map(|(_, value)| value.into_owned())
}
