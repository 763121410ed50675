//! An order at the bank, and what its payer can do to it there.

use serde_json::Value;
use shared::date;
use shared::time::{MINUTE, Millis};

use super::clients::{EMPTY, Login};

pub struct Order {
    pub login: Login,
    pub debtor: String,
    /// The body of the create call.
    pub request: Value,
    pub state: State,
    /// The statuses that the bank has answered with, oldest first.
    pub reported: Vec<&'static str>,
    /// The consents that have accessed it since a payer was last sent to sign it.
    pub accessed_by: Vec<usize>,
    pub(super) sign_ids: Vec<SignRequest>,
    pub(super) step: Millis,
}

pub(super) struct SignRequest {
    pub ends_at: Millis,
    pub consent: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Waiting,
    Signed {
        at: Millis,
    },
    /// Through the API.
    Deleted,
    /// By the payer.
    Cancelled,
}

impl Order {
    pub fn status(&self, now: Millis) -> &'static str {
        let State::Signed { at } = self.state else {
            return if self.state == State::Waiting {
                "ACTC"
            } else {
                "ACCR"
            };
        };
        let day = date::parse(self.request["requestedExecutionDate"].as_str().unwrap());
        match (now - at.max(date::start_in_prague(day.unwrap()))) / self.step {
            ..=0 => "PDNG",
            1 => "ACSP",
            _ if self.debtor == EMPTY => "RJCT",
            _ => "ACSC",
        }
    }

    /// Whether it has moved money, or still may.
    pub fn is_live(&self, now: Millis) -> bool {
        match self.state {
            State::Waiting => true,
            State::Signed { .. } => self.status(now) != "RJCT",
            State::Deleted | State::Cancelled => false,
        }
    }

    /// In internet banking, which needs no signId.
    pub fn sign(&mut self, now: Millis) -> bool {
        let is_waiting = self.state == State::Waiting;
        if is_waiting {
            self.state = State::Signed { at: now };
        }
        is_waiting
    }

    pub fn sign_on_page(&mut self, sign_id: usize, now: Millis) -> bool {
        now < self.sign_ids[sign_id].ends_at && self.sign(now)
    }

    pub fn cancel(&mut self, now: Millis) -> bool {
        let is_in_time = matches!(self.status(now), "ACTC" | "PDNG");
        if is_in_time {
            self.state = State::Cancelled;
        }
        is_in_time
    }

    /// A payer has been sent to the page of this signId.
    pub fn sent_to_sign(&mut self, sign_id: usize) {
        self.accessed_by = vec![self.sign_ids[sign_id].consent];
    }

    pub(super) fn new_sign_id(&mut self, consent: usize, now: Millis) -> String {
        self.sign_ids.push(SignRequest {
            ends_at: now + 5 * MINUTE,
            consent,
        });
        format!("sign-{}", self.sign_ids.len() - 1)
    }
}
