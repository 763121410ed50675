//! The single requests of a payer's browser, and what must hold for each answer.

use citfin::Secret;
use edge::keyring::Sealed;
use edge::payment::{Command, Departure};
use edge::trip::{Arrival, Browser};
use shared::payer::{Submission, View};
use shared::{Draft, Field};
use url::Url;

use crate::play::Play;
use crate::sale::Contents;
use crate::stage::bank::clients::Login;
use crate::stage::bank::number_in;
use crate::stage::settings::BANK;

/// What the payers have left behind, and can come back to.
#[derive(Default)]
pub struct Traces {
    /// Each return from the bank, and the browser that had set out.
    pub callbacks: Vec<(Arrival, usize)>,
    pub pages: Vec<SigningPage>,
    /// Each consent that came back to the browser that had set out for it, and that browser.
    pub own_consents: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub struct SigningPage {
    order: usize,
    sign_id: usize,
    pub state: Option<String>,
}

pub struct Tab<'a> {
    pub play: &'a Play,
    pub browser: usize,
    pub login: Login,
}

impl<'a> Tab<'a> {
    pub const fn new(play: &'a Play, browser: usize, login: Login) -> Self {
        Self {
            play,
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
        let view: View = self.play.ask(command).await.ok()?;
        if let Some(consent) = &view.consent {
            let traces = self.play.traces.borrow();
            let own = traces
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
    pub fn review(&self, view: &View) -> (Option<Draft>, Contents) {
        let (sale, dice) = (&self.play.sale, &self.play.stage.dice);
        if view.open.is_empty() {
            return (None, Contents::shown(&view.details));
        }
        let (typed, expected) = sale.fill_in(dice.pick(&["100.00", "100.00", "250.50"]));
        (Some(typed), expected)
    }

    /// Tries to change what the shop fixed. The orders at the bank show whether that worked.
    pub async fn tamper(&self) {
        let (mut typed, _) = self.play.sale.fill_in("0.02");
        if self.play.sale.collects {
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
        match self.play.ask(command).await {
            Ok(url) => drop(self.signing_page(Some(url))),
            Err(problem) if problem.errors.iter().any(|error| error.code == "fixed") => {
                self.play.stage.count("a fixed field is refused");
            }
            Err(_) => {}
        }
    }

    /// Gives the `state` of the bank's consent page, if that is where it leads.
    pub async fn start(&self, typed: Option<Draft>) -> Option<String> {
        let mut details = None;
        if let Some(typed) = typed {
            let command = Command::Details {
                typed: Box::new(typed),
                locale: None,
                origin: None,
            };
            let url: String = self.play.ask(command).await.ok()?;
            details = parameter(&url, "details").map(Sealed);
        }
        let departure = Departure {
            browser: self.cookie(),
            details,
            locale: None,
        };
        let url: String = self.play.ask(Command::Start(departure)).await.ok()?;
        parameter(&url, "state")
    }

    /// Logs in at the bank and consents. Gives the way back.
    pub fn consent(&self, state: Option<String>, scope: &'static str) -> Arrival {
        let now = self.play.stage.now();
        let number = self
            .play
            .stage
            .bank
            .borrow_mut()
            .consent(self.login, scope, now);
        Arrival {
            state,
            code: Some(Secret::new(format!("code-{number}"))),
            ..Arrival::default()
        }
    }

    pub async fn callback(&self, arrival: Arrival, began_in: usize) -> Option<String> {
        let consent = arrival
            .code
            .as_ref()
            .and_then(|code| number_in(code.expose()));
        if let Some(consent) = consent.filter(|_| began_in == self.browser) {
            self.play
                .traces
                .borrow_mut()
                .own_consents
                .push((consent, self.browser));
        }
        let arrival = Arrival {
            browser: self.cookies(),
            ..arrival
        };
        self.play.ask(Command::Callback(arrival)).await.ok()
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
        self.play.ask(command).await.ok()
    }

    /// The signing page at `url`, if it is one. Its order must be the one that the payer reviewed.
    pub fn offered(&self, url: Option<String>, reviewed: &Contents) -> Option<SigningPage> {
        let page = self.signing_page(url)?;
        let ordered = Contents::ordered(&self.play.stage.bank.borrow().orders[page.order].request);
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
        let (stage, mut traces) = (&self.play.stage, self.play.traces.borrow_mut());
        let is_known = self.play.audit.borrow().known.contains(&page.order);
        assert!(is_known, "an order is offered that was never stored");
        if traces
            .pages
            .iter()
            .any(|earlier| earlier.order == page.order)
        {
            stage.count("an order is offered again");
        }
        stage.bank.borrow_mut().orders[page.order].offered(page.sign_id);
        traces.pages.push(page.clone());
        Some(page)
    }

    pub fn sign(&self, page: &SigningPage) -> bool {
        let stage = &self.play.stage;
        stage.bank.borrow_mut().orders[page.order].sign_on_page(page.sign_id, stage.now())
    }
}

fn parameter(url: &str, name: &str) -> Option<String> {
    let url = Url::parse(url).unwrap();
    let found = url.query_pairs().find(|(each, _)| each == name);
    found.map(|(_, value)| value.into_owned())
}
