//! One run: a payment with its shop, its payers and its fault rates, until no task is left to run.

use std::cell::RefCell;
use std::rc::Rc;

use edge::payment::{Command, Payment};
use edge::problem::Problem;
use futures_util::future::{join, join_all};
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use super::browser::{BrowserHistory, Tab};
use super::invariants::{InvariantChecker, assert_no_secret};
use super::spec::PaymentSpec;
use super::{Counts, oracle, shop};
use crate::harness::bank::Behaviour;
use crate::harness::bank::clients::Login;
use crate::harness::faults::FaultRates;
use crate::harness::object::Object;
use crate::harness::{Harness, START, settings};

/// Far past the longest consent and retention period.
const TIME_LIMIT: Millis = START + 1000 * DAY;
const MAX_STEPS: usize = 500_000;

pub struct Scenario {
    pub harness: Rc<Harness>,
    pub payment: Rc<Object<Payment>>,
    pub spec: PaymentSpec,
    pub checker: RefCell<InvariantChecker>,
    pub history: RefCell<BrowserHistory>,
}

#[derive(PartialEq)]
pub struct RunResult {
    pub counts: Counts,
    at: Millis,
    record: Option<Rc<str>>,
}

pub fn run(seed: u64, is_traced: bool) -> RunResult {
    let harness = Harness::new(seed);
    harness.is_traced.set(is_traced);
    randomize_setup(&harness);
    let scenario = Rc::new(Scenario {
        payment: Object::new(&harness),
        spec: PaymentSpec::new(&harness),
        checker: RefCell::default(),
        history: RefCell::default(),
        harness: harness.clone(),
    });
    harness.executor.spawn(scenario.clone().drive());
    let mut steps = 0;
    while harness.executor.step(TIME_LIMIT) {
        scenario.checker.borrow_mut().after_step(&scenario);
        steps += 1;
        assert!(steps < MAX_STEPS, "the payment never comes to rest");
    }
    oracle::check_final_state(&scenario);
    harness.tear_down();
    let record = scenario.payment.storage.record.take();
    drop(scenario);
    // Even a small leak would fill the memory over a million runs.
    assert_eq!(Rc::strong_count(&harness), 1, "the run is never freed");
    RunResult {
        counts: harness.counts.take(),
        at: harness.now(),
        record,
    }
}

/// Each kind of fault is absent from some runs, since one kind can hide what another would show.
fn randomize_setup(harness: &Harness) {
    let random = &harness.random;
    let faults = FaultRates {
        bank: random.pick(&[0, 5, 10, 25, 50]),
        endpoint: random.pick(&[0, 0, 30, 100]),
        database: random.pick(&[0, 0, 5, 30]),
        storage: random.pick(&[0, 0, 1, 5]),
        crashes: random.pick(&[0, 0, 2, 8]),
        slowness: random.pick(&[0, 10, 60]),
        early_alarms: random.pick(&[0, 10]),
        // Punctual alarms poll hundreds of times, which costs much and seldom shows anything new.
        late_alarms: if random.percent(2) { 0 } else { 90 },
    };
    let behaviour = Behaviour {
        shows_deleted: random.percent(50),
        create_gives_sign_id: random.percent(70),
        new_consent_ends_old: random.percent(20),
        shares_orders: random.percent(50),
        refuses_today: random.percent(10),
        token_lifetime: random.pick(&[HOUR, HOUR, 30 * SECOND]),
        step: random.pick(&[SECOND, 10 * SECOND, 5 * MINUTE, 6 * HOUR]),
    };
    let changes = [
        ("RETENTION_DAYS", random.pick(&["1", "180"])),
        (
            "BANK_SCOPES",
            if random.percent(10) {
                "pisp"
            } else {
                "aisp pisp"
            },
        ),
    ];
    harness.trace(|| format!("{faults:?}\n{behaviour:?}\n{changes:?}"));
    harness.faults.set(faults);
    harness.bank.borrow_mut().behaviour = behaviour;
    harness.config.replace(Rc::new(settings::config(&changes)));
}

impl Scenario {
    async fn drive(self: Rc<Self>) {
        let (harness, random) = (&self.harness, &self.harness.random);
        join(shop::create(&self), shop::create(&self)).await;
        let mut tabs = Vec::new();
        for browser in 0..random.pick(&[1, 1, 2, 2, 3]) {
            let login = random.pick(&Login::ALL);
            tabs.extend((0..random.pick(&[1, 1, 2])).map(|_| Tab::new(&self, browser, login)));
        }
        let payers = join_all(tabs.iter().map(Tab::act_at_random));
        join(
            join(payers, shop::act_at_random(&self)),
            self.crash_at_random(),
        )
        .await;
        harness
            .sleep(random.pick(&[0, 0, MINUTE, HOUR, 5 * DAY]))
            .await;

        harness.trace(|| "the faults stop".into());
        let late_alarms = harness.faults.get().late_alarms;
        harness.faults.set(FaultRates {
            late_alarms,
            ..FaultRates::default()
        });
        if random.percent(30) {
            // Calls that are still on their way land first.
            harness.sleep(3 * MINUTE).await;
            Tab::new(&self, 9, Login::Single).pay_without_faults().await;
        }
    }

    async fn crash_at_random(&self) {
        for _ in 0..self.harness.faults.get().crashes.min(3) {
            self.pause().await;
            self.harness.count("a crash at any moment");
            self.payment.crash();
        }
    }

    pub async fn call<T: DeserializeOwned>(&self, command: Command) -> Result<T, Problem> {
        let answer = self.payment.call::<Box<RawValue>>(&command).await;
        match &answer {
            Ok(json) => assert_no_secret(json.get(), "an answer"),
            Err(problem) => assert_no_secret(&format!("{problem:?}"), "a problem"),
        }
        answer.map(|json| serde_json::from_str(json.get()).unwrap())
    }

    /// A payer's think time. Some end just before a deadline, since that is where the races are.
    pub async fn pause(&self) {
        let (harness, random) = (&self.harness, &self.harness.random);
        let expires_at = self.checker.borrow().expires_at;
        match random.within(0..=99) {
            0..35 => harness.sleep(random.within(0..=100)).await,
            35..83 => harness.sleep(random.within(0..=5 * SECOND)).await,
            83..93 => harness.sleep(random.within(0..=6 * MINUTE)).await,
            93..96 => harness.sleep(random.within(0..=3 * DAY)).await,
            96..99 => self.pause_until_just_before(expires_at).await,
            _ => self.pause_until_consent_lapses().await,
        }
    }

    pub async fn pause_until_consent_lapses(&self) {
        let given_at = self.checker.borrow().consented_at;
        self.pause_until_just_before(given_at + HOUR).await;
    }

    async fn pause_until_just_before(&self, deadline: Millis) {
        let lead = 2 * self.harness.latency();
        self.harness.executor.sleep_until(deadline - lead).await;
    }
}
