//! One run: a payment, its cast and its weather, until nothing is left to happen.

use std::cell::RefCell;
use std::rc::Rc;

use edge::payment::{Command, Payment};
use edge::problem::Problem;
use edge::time::{DAY, HOUR, MINUTE, Millis, SECOND};
use futures_util::future::{join, join_all};
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use crate::audit::{Audit, assert_no_secret};
use crate::browser::{Tab, Traces};
use crate::sale::Sale;
use crate::stage::bank::Habits;
use crate::stage::bank::clients::Login;
use crate::stage::object::Object;
use crate::stage::weather::Weather;
use crate::stage::{START, Stage, settings};
use crate::{Counts, reckoning, shop};

/// Far past the longest consent and retention period.
const END_OF_TIME: Millis = START + 1000 * DAY;
const MOST_STEPS: usize = 500_000;

pub struct Play {
    pub stage: Rc<Stage>,
    pub payment: Rc<Object<Payment>>,
    pub sale: Sale,
    pub audit: RefCell<Audit>,
    pub traces: RefCell<Traces>,
}

#[derive(PartialEq)]
pub struct Ending {
    pub counts: Counts,
    at: Millis,
    record: Option<Rc<str>>,
}

pub fn run(seed: u64, is_traced: bool) -> Ending {
    let stage = Stage::new(seed);
    stage.is_traced.set(is_traced);
    set_the_scene(&stage);
    let play = Rc::new(Play {
        payment: Object::new(&stage),
        sale: Sale::new(&stage),
        audit: RefCell::default(),
        traces: RefCell::default(),
        stage: stage.clone(),
    });
    stage.executor.spawn(play.clone().perform());
    let mut steps = 0;
    while stage.executor.step(END_OF_TIME) {
        play.audit.borrow_mut().after_step(&play);
        steps += 1;
        assert!(steps < MOST_STEPS, "the payment never comes to rest");
    }
    reckoning::at_rest(&play);
    stage.executor.clear();
    Ending {
        counts: stage.counts.take(),
        at: stage.now(),
        record: play.payment.storage.record.take(),
    }
}

/// Each kind of fault is absent from some runs, since one kind can hide what another would show.
fn set_the_scene(stage: &Stage) {
    let dice = &stage.dice;
    let weather = Weather {
        bank: dice.pick(&[0, 5, 10, 25, 50]),
        endpoint: dice.pick(&[0, 0, 30, 100]),
        database: dice.pick(&[0, 0, 5, 30]),
        storage: dice.pick(&[0, 0, 1, 5]),
        crashes: dice.pick(&[0, 0, 2, 8]),
        slowness: dice.pick(&[0, 10, 60]),
        early_alarms: dice.pick(&[0, 10]),
        // Punctual alarms poll hundreds of times, which costs much and seldom shows anything new.
        late_alarms: if dice.percent(2) { 0 } else { 90 },
    };
    let habits = Habits {
        shows_deleted: dice.percent(50),
        create_gives_sign_id: dice.percent(70),
        new_consent_ends_old: dice.percent(20),
        shares_orders: dice.percent(50),
        refuses_today: dice.percent(10),
        token_lifetime: dice.pick(&[HOUR, HOUR, 30 * SECOND]),
        step: dice.pick(&[SECOND, 10 * SECOND, 5 * MINUTE, 6 * HOUR]),
    };
    let changes = [
        ("RETENTION_DAYS", dice.pick(&["1", "180"])),
        (
            "BANK_SCOPES",
            if dice.percent(10) {
                "pisp"
            } else {
                "aisp pisp"
            },
        ),
    ];
    stage.trace(|| format!("{weather:?}\n{habits:?}\n{changes:?}"));
    stage.weather.set(weather);
    stage.bank.borrow_mut().habits = habits;
    stage.config.replace(Rc::new(settings::config(&changes)));
}

impl Play {
    async fn perform(self: Rc<Self>) {
        let (stage, dice) = (&self.stage, &self.stage.dice);
        join(shop::create(&self), shop::create(&self)).await;
        let mut tabs = Vec::new();
        for browser in 0..dice.pick(&[1, 1, 2, 2, 3]) {
            let login = dice.pick(&Login::ALL);
            tabs.extend((0..dice.pick(&[1, 1, 2])).map(|_| Tab::new(&self, browser, login)));
        }
        let payers = join_all(tabs.iter().map(Tab::wander));
        join(join(payers, shop::meddle(&self)), self.crash_now_and_then()).await;
        stage.sleep(dice.pick(&[0, 0, MINUTE, HOUR, 5 * DAY])).await;

        stage.trace(|| "the faults stop".into());
        let late_alarms = stage.weather.get().late_alarms;
        stage.weather.set(Weather {
            late_alarms,
            ..Weather::default()
        });
        if dice.percent(30) {
            // Calls that are still on their way land first.
            stage.sleep(3 * MINUTE).await;
            Tab::new(&self, 9, Login::Single).pay_for_certain().await;
        }
    }

    async fn crash_now_and_then(&self) {
        for _ in 0..self.stage.weather.get().crashes.min(3) {
            self.pause().await;
            self.stage.count("a crash at any moment");
            self.payment.crash();
        }
    }

    pub async fn ask<T: DeserializeOwned>(&self, command: Command) -> Result<T, Problem> {
        let answer = self.payment.ask::<Box<RawValue>>(&command).await;
        match &answer {
            Ok(json) => assert_no_secret(json.get(), "an answer"),
            Err(problem) => assert_no_secret(&format!("{problem:?}"), "a problem"),
        }
        answer.map(|json| serde_json::from_str(json.get()).unwrap())
    }

    /// A person's pause. Some end just before a deadline, since that is where the races are.
    pub async fn pause(&self) {
        let (stage, dice) = (&self.stage, &self.stage.dice);
        let expires_at = self.audit.borrow().expires_at;
        match dice.within(0..=99) {
            0..35 => stage.sleep(dice.within(0..=100)).await,
            35..83 => stage.sleep(dice.within(0..=5 * SECOND)).await,
            83..93 => stage.sleep(dice.within(0..=6 * MINUTE)).await,
            93..96 => stage.sleep(dice.within(0..=3 * DAY)).await,
            96..99 => self.pause_until_just_before(expires_at).await,
            _ => self.pause_until_consent_lapses().await,
        }
    }

    pub async fn pause_until_consent_lapses(&self) {
        let given_at = self.audit.borrow().consented_at;
        self.pause_until_just_before(given_at + HOUR).await;
    }

    async fn pause_until_just_before(&self, moment: Millis) {
        let lead = 2 * self.stage.latency();
        self.stage.executor.sleep_until(moment - lead).await;
    }
}
