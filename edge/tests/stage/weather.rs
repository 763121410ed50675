//! How much goes wrong.

use edge::time::{Millis, SECOND};

use super::Stage;

/// Each is a chance in percent. The default is a world in which nothing fails.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weather {
    /// That a call to the bank suffers a fault.
    pub bank: u32,
    pub endpoint: u32,
    pub database: u32,
    /// That a save fails, or that the object crashes in it.
    pub storage: u32,
    /// That the object crashes while a call is out.
    pub crashes: u32,
    /// That a message takes seconds on its way.
    pub slowness: u32,
    pub early_alarms: u32,
    /// That an alarm is late, by up to as long as the object has had no request.
    pub late_alarms: u32,
}

impl Stage {
    /// One way over the network.
    pub fn latency(&self) -> Millis {
        let is_slow = self.dice.percent(self.weather.get().slowness);
        self.dice.within(1..=if is_slow { 4 * SECOND } else { 40 })
    }
}
