//! Keeps the view fresh until the payment's status is final: on a socket's word, or else by polling.

use leptos::prelude::{document, window};
use screens::{Action, Activity, Checkout, Focus, Outcome, pace};
use shared::{Status, payer::View};
use wasm_bindgen_futures::spawn_local;

use crate::edge::{self, Missed};
use crate::session::{Session, Timer};

const SECONDS_BETWEEN_FIRST_LOADS: u32 = 10;
const SECONDS_TO_READ_RESULT: u32 = 2;

#[derive(Default)]
pub struct Polling {
    /// Counts requests, so that a late answer never replaces a newer one.
    turn: u32,
    /// Polls since the status changed or the payer came back.
    uneventful: u32,
    /// The edge has asked for quiet, which not even a return to the tab ends.
    held: bool,
    has_socket: bool,
    /// The view may be behind, so the socket alone is not to be waited for.
    is_stale: bool,
    reported: Option<Status>,
}

impl Session {
    pub fn refresh(self) {
        self.cancel(Timer::Poll);
        let Some((url, host)) = self.read(|checkout| checkout.page.view()).zip(self.host()) else {
            return;
        };
        let turn = self.next_turn();
        spawn_local(async move {
            let answer = edge::view(&host, &url).await;
            if self.polling(|polling| polling.turn) == Some(turn) {
                self.take(answer);
            }
        });
    }

    pub fn wake(self) {
        self.cancel(Timer::Stay);
        self.change(Checkout::resume);
        let is_held = self.polling(|polling| {
            polling.uneventful = 0;
            polling.held
        });
        let is_idle = self.read(|checkout| checkout.activity == Activity::Idle);
        if is_held == Some(false) && is_idle == Some(true) && self.is_unsettled() {
            self.refresh();
        }
    }

    /// A post or a rate limit is not cut short. The poll that follows either gets the news.
    pub fn hear(self, has_socket: bool) {
        let is_held = self.polling(|polling| {
            (polling.has_socket, polling.is_stale) = (has_socket, true);
            polling.held
        });
        if is_held == Some(false) && self.read(|it| it.activity != Activity::Sending) == Some(true)
        {
            if has_socket {
                self.refresh();
            } else {
                self.keep_watching(0);
            }
        }
    }

    /// Disowns any poll that is under way.
    pub fn next_turn(self) -> u32 {
        let turn = self.polling(|polling| {
            polling.turn = polling.turn.wrapping_add(1);
            polling.held = false;
            polling.turn
        });
        turn.unwrap_or_default()
    }

    /// Tells the page of a new status, and plans the next poll.
    pub fn keep_watching(self, at_least_seconds: u32) {
        let status = self.read(Checkout::status).flatten();
        let progress = self.polling(|polling| {
            let is_news = std::mem::replace(&mut polling.reported, status) != status;
            polling.uneventful = if is_news { 0 } else { polling.uneventful + 1 };
            (
                is_news,
                polling.uneventful,
                polling.has_socket && !polling.is_stale,
            )
        });
        let Some((is_news, polls, is_pushed)) = progress else {
            return;
        };
        let seconds = if is_pushed {
            pace::delay_with_socket(polls)
        } else {
            pace::delay(polls, status != Some(Status::Open), document().hidden())
        };
        if let Some(seconds) = seconds.filter(|_| self.is_unsettled()) {
            self.after(Timer::Poll, seconds.max(at_least_seconds), Self::refresh);
        }
        if let (true, Some(status), Some(host)) = (is_news, status, self.host()) {
            host.status(status.as_str());
        }
    }

    fn take(self, answer: Result<View, Missed>) {
        let Some((before, activity)) = self.read(|checkout| (checkout.absence, checkout.activity))
        else {
            return;
        };
        // A payer who opens a finished payment wants to see it.
        let was_unfinished = self.read(|it| it.view.iter().any(|view| !view.returns_payer()));
        let quiet = match &answer {
            Err(Missed::Limited(seconds)) => *seconds,
            _ => 0,
        };
        // A socket tells of the payment alone, and not that its merchant is enabled again.
        let is_stale =
            !matches!(&answer, Ok(view) if !view.merchant_disabled) || activity.is_departure();
        self.polling(|polling| (polling.held, polling.is_stale) = (quiet > 0, is_stale));
        let absence = self.update(|checkout| {
            match answer {
                // The order that Pay has just made would flash up as awaiting approval.
                Ok(view) if activity.is_departure() && view.status.is_unsigned() => {}
                Ok(view) => checkout.receive(view),
                Err(Missed::NotFound) => checkout.miss(Outcome::NotFound),
                Err(_) => checkout.miss(Outcome::NotLoaded),
            }
            // No poll runs during a post, so this one was the payer's own Try again.
            if activity == Activity::Sending {
                checkout.activity = Activity::Idle;
                checkout.focus = Some(Focus::Heading);
            }
            checkout.absence
        });
        let absence = absence.flatten();
        if let Some(host) = self.host().filter(|_| !is_stale && self.is_unsettled()) {
            host.listen();
        }
        self.keep_watching(quiet.max(absence.map_or(0, |_| SECONDS_BETWEEN_FIRST_LOADS)));
        match absence {
            _ if absence == before => {}
            Some(Outcome::NotFound) => self.report_error("not_found"),
            Some(_) => self.report_error("load_failed"),
            None => {}
        }
        if was_unfinished == Some(true) && self.read(Checkout::auto_return_url).flatten().is_some()
        {
            self.after(Timer::Return, SECONDS_TO_READ_RESULT, |session| {
                if let Some(url) = session.read(Checkout::auto_return_url).flatten() {
                    _ = window().location().replace(&url);
                }
            });
        }
        if self.read(Checkout::is_transfer_due) == Some(true) {
            self.act(Action::Transfer);
        }
    }

    fn is_unsettled(self) -> bool {
        let unsettled = self.read(|checkout| {
            let is_over = |view: &View| view.status.is_final() && !view.awaits_transfer();
            checkout.absence != Some(Outcome::NotFound)
                && !checkout.view.as_ref().is_some_and(is_over)
        });
        unsettled == Some(true)
    }
}
