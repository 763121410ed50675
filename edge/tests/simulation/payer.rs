//! What a payer does in one tab: anything that a browser and a bank let them.

use edge::trip::Arrival;
use futures_util::future::join;

use crate::browser::{SigningPage, Tab};
use crate::stage::bank::clients::Login;
use crate::stage::settings::BANK;

impl Tab<'_> {
    pub async fn wander(&self) {
        let (stage, dice) = (&self.play.stage, &self.play.stage.dice);
        for _ in 0..dice.within(1..=6) {
            self.play.pause().await;
            match dice.within(0..=99) {
                0..48 => self.set_out().await,
                48..64 => self.use_hosted_page().await,
                64..68 => self.tamper().await,
                68..75 => self.replay_callback().await,
                75..79 => self.come_back(Arrival::default()).await,
                79..86 => self.sign_old_page().await,
                86..93 => self.use_internet_banking(),
                93..98 => {
                    stage.count("a consent is withdrawn");
                    stage
                        .bank
                        .borrow_mut()
                        .withdraw_consents(self.login, stage.now());
                }
                _ => self.crowd_in().await,
            }
        }
    }

    /// With no faults left, a payment that says it can be paid must let itself be paid.
    pub async fn pay_for_certain(&self) {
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
        if let Some(page) = self.offered(url, &reviewed) {
            self.play
                .stage
                .count("a last payer pays once the faults stop");
            assert!(self.sign(&page), "the last payer's page signs nothing");
            return;
        }
        let view = self.view().await.unwrap();
        let refuses_today = self.play.stage.bank.borrow().habits.refuses_today;
        let is_too_late = |day: &String| *day < view.today || (*day == view.today && refuses_today);
        let is_excused =
            view.outcome_unknown || self.play.sale.fixed_date.as_ref().is_some_and(is_too_late);
        assert!(
            !view.payable || is_excused,
            "a payable payment cannot be paid: {view:?}"
        );
    }

    async fn set_out(&self) {
        let dice = &self.play.stage.dice;
        let Some(view) = self.view().await else {
            return;
        };
        let (typed, reviewed) = self.review(&view);
        let Some(state) = self.start(typed).await else {
            return;
        };
        self.play.pause().await;
        let arrival = match dice.within(0..=19) {
            0 => return,
            1 => Arrival {
                state: Some(state),
                error: Some("access_denied".into()),
                ..Arrival::default()
            },
            2 => self.consent(Some(state), "aisp"),
            3 | 4 => self.consent(Some(state), "pisp"),
            _ => self.consent(Some(state), "aisp pisp"),
        };
        self.play
            .traces
            .borrow_mut()
            .callbacks
            .push((arrival.clone(), self.browser));
        let url = if dice.percent(6) {
            self.play.stage.count("a callback lands in another browser");
            let other = Self {
                browser: self.browser + 1,
                ..*self
            };
            other.callback(arrival, self.browser).await;
            other.view().await;
            None
        } else {
            self.callback(arrival, self.browser).await
        };
        match self.offered(url, &reviewed) {
            Some(page) => self.decide(page).await,
            None => self.use_hosted_page().await,
        }
    }

    async fn use_hosted_page(&self) {
        let (stage, dice) = (&self.play.stage, &self.play.stage.dice);
        let Some(view) = self.view().await else {
            return;
        };
        let Some(consent) = &view.consent else { return };
        if consent.low_funds {
            stage.count("a payer is warned of low funds");
        }
        let (typed, reviewed) = self.review(&view);
        let submit = async || {
            let listed = dice.any(&consent.accounts).map(|account| account.id);
            stage.count(if listed.is_some() {
                "an account is picked"
            } else {
                "an account is typed"
            });
            let owner = if dice.percent(90) {
                self.login
            } else {
                dice.pick(&Login::ALL)
            };
            let account = listed.unwrap_or_else(|| dice.pick(owner.accounts()).to_owned());
            let url = self
                .authorize(typed.clone(), Some(account).filter(|_| dice.percent(90)))
                .await;
            self.offered(url, &reviewed)
        };
        if dice.percent(10) {
            self.play.pause_until_consent_lapses().await;
        } else {
            self.play.pause().await;
        }
        let page = if dice.percent(20) {
            stage.count("a double submit");
            let (first, second) = join(submit(), submit()).await;
            second.or(first)
        } else {
            submit().await
        };
        if let Some(page) = page {
            self.decide(page).await;
        }
    }

    /// On the bank's signing page.
    async fn decide(&self, page: SigningPage) {
        let dice = &self.play.stage.dice;
        self.play.pause().await;
        let error = match dice.within(0..=9) {
            0..4 => return,
            4..6 => Some("access_denied".to_owned()),
            _ => (!self.sign(&page)).then(|| "invalid_request".to_owned()),
        };
        match dice.within(0..=9) {
            0..2 => {}
            2..4 => self.come_back(Arrival::default()).await,
            _ => {
                self.come_back(Arrival {
                    state: page.state,
                    error,
                    ..Arrival::default()
                })
                .await;
            }
        }
    }

    async fn come_back(&self, arrival: Arrival) {
        if arrival.state.is_none() {
            self.play.stage.count("a callback is bare");
        }
        self.play
            .traces
            .borrow_mut()
            .callbacks
            .push((arrival.clone(), self.browser));
        let url = self.callback(arrival, self.browser).await;
        assert!(
            url.is_none_or(|url| !url.starts_with(BANK)),
            "a return leads to the bank again"
        );
    }

    async fn replay_callback(&self) {
        let earlier = self
            .play
            .stage
            .dice
            .any(&self.play.traces.borrow().callbacks);
        let Some((arrival, began_in)) = earlier else {
            return;
        };
        self.play.stage.count("a callback is replayed");
        // The first one may have been lost in a crash, and then this one counts.
        let url = self.callback(arrival, began_in).await;
        self.signing_page(url);
        self.view().await;
    }

    async fn sign_old_page(&self) {
        let page = self.play.stage.dice.any(&self.play.traces.borrow().pages);
        if let Some(page) = page.filter(|page| self.sign(page)) {
            self.play.stage.count("signed on an old page");
            self.come_back(Arrival {
                state: page.state,
                ..Arrival::default()
            })
            .await;
        }
    }

    /// Orphans are left alone: the edge cannot name one, and tells the payer to delete it.
    fn use_internet_banking(&self) {
        let stage = &self.play.stage;
        let Some(number) = stage.dice.any(&self.play.audit.borrow().known) else {
            return;
        };
        let order = &mut stage.bank.borrow_mut().orders[number];
        if stage.dice.percent(40) {
            order.cancel(stage.now());
        } else if order.sign(stage.now()) {
            stage.count("signed in internet banking");
        }
    }

    /// More browsers than a payment keeps visits for.
    async fn crowd_in(&self) {
        let consents = self.play.stage.dice.percent(50);
        for browser in 10..20 {
            let tab = Tab::new(self.play, browser, Login::Several);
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
