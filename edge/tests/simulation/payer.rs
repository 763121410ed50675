//! What a payer does in one tab: anything that a browser and a bank let them.

use edge::bank::CallbackParams;
use futures_util::future::join;

use super::browser::{SigningPage, Tab};
use crate::harness::bank::clients::Login;
use crate::harness::settings::BANK;

impl Tab<'_> {
    pub async fn act_at_random(&self) {
        let (harness, random) = (&self.scenario.harness, &self.scenario.harness.random);
        for _ in 0..random.within(1..=6) {
            self.scenario.pause().await;
            match random.within(0..=99) {
                0..48 => self.start_bank_login().await,
                48..64 => self.use_hosted_page().await,
                64..68 => self.tamper().await,
                68..75 => self.replay_callback().await,
                75..79 => self.return_from_bank(CallbackParams::default()).await,
                79..86 => self.sign_old_page().await,
                86..93 => self.use_internet_banking(),
                93..98 => {
                    harness.count("a consent is withdrawn");
                    harness
                        .bank
                        .borrow_mut()
                        .withdraw_consents(self.login, harness.now());
                }
                _ => self.open_many_browsers().await,
            }
        }
    }

    /// With no faults left, a payment that says it can be paid must let itself be paid.
    pub async fn pay_without_faults(&self) {
        let Some(view) = self.view().await.filter(|view| view.payable) else {
            return;
        };
        let (typed, reviewed) = self.review(&view);
        let state = self.start(typed.clone()).await;
        let mut url = self
            .callback(self.consent(state, "aisp pisp"), self.browser)
            .await;
        if url.as_ref().is_none_or(|url| !url.starts_with(BANK)) {
            url = self
                .authorize(typed, Some(self.login.accounts()[0].into()))
                .await;
        }
        if let Some(page) = self.reviewed_signing_page(url, &reviewed) {
            self.scenario
                .harness
                .count("a last payer pays once the faults stop");
            assert!(self.sign(&page), "the last payer's page signs nothing");
            return;
        }
        let view = self.view().await.unwrap();
        let refuses_today = self.scenario.harness.bank.borrow().behaviour.refuses_today;
        let is_too_late = |day: &String| *day < view.today || (*day == view.today && refuses_today);
        let is_excused = view.outcome_unknown
            || self
                .scenario
                .spec
                .fixed_date
                .as_ref()
                .is_some_and(is_too_late);
        assert!(
            !view.payable || is_excused,
            "a payable payment cannot be paid: {view:?}"
        );
    }

    async fn start_bank_login(&self) {
        let random = &self.scenario.harness.random;
        let Some(view) = self.view().await else {
            return;
        };
        let (typed, reviewed) = self.review(&view);
        let Some(state) = self.start(typed).await else {
            return;
        };
        self.scenario.pause().await;
        let params = match random.within(0..=19) {
            0 => return,
            1 => CallbackParams {
                state: Some(state),
                error: Some("access_denied".into()),
                ..CallbackParams::default()
            },
            2 => self.consent(Some(state), "aisp"),
            3 | 4 => self.consent(Some(state), "pisp"),
            _ => self.consent(Some(state), "aisp pisp"),
        };
        self.scenario
            .history
            .borrow_mut()
            .callbacks
            .push((params.clone(), self.browser));
        let url = if random.percent(6) {
            self.scenario
                .harness
                .count("a callback lands in another browser");
            let other = Self {
                browser: self.browser + 1,
                ..*self
            };
            other.callback(params, self.browser).await;
            other.view().await;
            None
        } else {
            self.callback(params, self.browser).await
        };
        match self.reviewed_signing_page(url, &reviewed) {
            Some(page) => self.use_signing_page(page).await,
            None => self.use_hosted_page().await,
        }
    }

    async fn use_hosted_page(&self) {
        let (harness, random) = (&self.scenario.harness, &self.scenario.harness.random);
        let Some(view) = self.view().await else {
            return;
        };
        let Some(consent) = &view.consent else { return };
        if consent.low_funds {
            harness.count("a payer is warned of low funds");
        }
        let (typed, reviewed) = self.review(&view);
        let submit = async || {
            let listed = random.any(&consent.accounts).map(|account| account.id);
            harness.count(if listed.is_some() {
                "an account is picked"
            } else {
                "an account is typed"
            });
            let owner = if random.percent(90) {
                self.login
            } else {
                random.pick(&Login::ALL)
            };
            let account = listed.unwrap_or_else(|| random.pick(owner.accounts()).to_owned());
            let url = self
                .authorize(typed.clone(), Some(account).filter(|_| random.percent(90)))
                .await;
            self.reviewed_signing_page(url, &reviewed)
        };
        if random.percent(10) {
            self.scenario.pause_until_consent_lapses().await;
        } else {
            self.scenario.pause().await;
        }
        let page = if random.percent(20) {
            harness.count("a double submit");
            let (first, second) = join(submit(), submit()).await;
            second.or(first)
        } else {
            submit().await
        };
        if let Some(page) = page {
            self.use_signing_page(page).await;
        }
    }

    /// On the bank's signing page.
    async fn use_signing_page(&self, page: SigningPage) {
        let random = &self.scenario.harness.random;
        self.scenario.pause().await;
        let error = match random.within(0..=9) {
            0..4 => return,
            4..6 => Some("access_denied".to_owned()),
            _ => (!self.sign(&page)).then(|| "invalid_request".to_owned()),
        };
        match random.within(0..=9) {
            0..2 => {}
            2..4 => self.return_from_bank(CallbackParams::default()).await,
            _ => {
                self.return_from_bank(CallbackParams {
                    state: page.state,
                    error,
                    ..CallbackParams::default()
                })
                .await;
            }
        }
    }

    async fn return_from_bank(&self, params: CallbackParams) {
        if params.state.is_none() {
            self.scenario.harness.count("a callback is bare");
        }
        self.scenario
            .history
            .borrow_mut()
            .callbacks
            .push((params.clone(), self.browser));
        let url = self.callback(params, self.browser).await;
        assert!(
            url.is_none_or(|url| !url.starts_with(BANK)),
            "a return leads to the bank again"
        );
    }

    async fn replay_callback(&self) {
        let earlier = self
            .scenario
            .harness
            .random
            .any(&self.scenario.history.borrow().callbacks);
        let Some((params, began_in)) = earlier else {
            return;
        };
        self.scenario.harness.count("a callback is replayed");
        // The first one may have been lost in a crash, and then this one counts.
        let url = self.callback(params, began_in).await;
        self.signing_page(url);
        self.view().await;
    }

    async fn sign_old_page(&self) {
        let page = self
            .scenario
            .harness
            .random
            .any(&self.scenario.history.borrow().pages);
        if let Some(page) = page.filter(|page| self.sign(page)) {
            self.scenario.harness.count("signed on an old page");
            self.return_from_bank(CallbackParams {
                state: page.state,
                ..CallbackParams::default()
            })
            .await;
        }
    }

    /// Orphans are left alone: the edge cannot name one, and tells the payer to delete it.
    fn use_internet_banking(&self) {
        let harness = &self.scenario.harness;
        let Some(number) = harness.random.any(&self.scenario.checker.borrow().known) else {
            return;
        };
        let order = &mut harness.bank.borrow_mut().orders[number];
        if harness.random.percent(40) {
            order.cancel(harness.now());
        } else if order.sign(harness.now()) {
            harness.count("signed in internet banking");
        }
    }

    /// More browsers than a payment keeps payer sessions for.
    async fn open_many_browsers(&self) {
        let consents = self.scenario.harness.random.percent(50);
        for browser in 10..20 {
            let tab = Tab::new(self.scenario, browser, Login::Several);
            let Some(view) = tab.view().await else {
                continue;
            };
            let state = tab.start(tab.review(&view).0).await;
            if consents && state.is_some() {
                tab.callback(tab.consent(state, "aisp pisp"), browser).await;
            }
        }
    }
}
