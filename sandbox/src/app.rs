//! What the two listeners share.

use jiff::Timestamp;
use parking_lot::{Mutex, MutexGuard};

use crate::bank::Bank;
use crate::control::{calls::CallLog, faults::Faults};

pub struct App {
    bank: Mutex<Bank>,
    pub faults: Mutex<Faults>,
    pub calls: Mutex<CallLog>,
}

impl App {
    pub fn new(bank: Bank) -> Self {
        Self {
            bank: Mutex::new(bank),
            faults: Mutex::default(),
            calls: Mutex::default(),
        }
    }

    /// The bank as of this instant. Every clearing step that has fallen due runs first,
    /// so orders need no timer and move on across a restart.
    pub fn bank(&self) -> MutexGuard<'_, Bank> {
        let mut bank = self.bank.lock();
        bank.advance_to(Timestamp::now());
        bank
    }
}
