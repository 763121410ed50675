//! How often each kind of fault is injected.

use shared::time::{Millis, SECOND};

use super::Harness;

/// Each is a probability in percent. By default nothing fails.
#[derive(Clone, Copy, Debug, Default)]
pub struct FaultRates {
    /// That a call to the bank suffers a fault.
    pub bank: u32,
    pub endpoint: u32,
    pub database: u32,
    /// That a transaction fails, or that the object crashes in it or right after it.
    pub storage: u32,
    /// That the object crashes while a call is out.
    pub crashes: u32,
    /// That a message takes seconds on its way.
    pub slowness: u32,
    pub early_alarms: u32,
    /// That an alarm is late, by up to as long as the object has had no request.
    pub late_alarms: u32,
}

impl Harness {
    /// A random one-way network delay.
    pub fn latency(&self) -> Millis {
        let is_slow = self.random.percent(self.faults.get().slowness);
        self.random
            .within(1..=if is_slow { 4 * SECOND } else { 40 })
    }
}
