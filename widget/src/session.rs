//! Joins one checkout to the browser: its events, its requests and its timers.
//!
//! An answer or a timer can outlive the element, so every access to the state may find it gone.

use leptos::prelude::*;
use screens::{Action, Activity, Checkout, Copying, Event, Page, Phrase, Post, Target};
use shared::{Field, Locale};
use wasm_bindgen_futures::spawn_local;

use crate::edge::{self, Answer};
use crate::{focus, host::Host, polling::Polling};

/// A navigation that has not happened by now was stopped or blocked.
const SECONDS_TO_LEAVE: u32 = 8;
const SECONDS_TO_LEAVE_A_FRAME: u32 = 3;

#[derive(Clone, Copy)]
pub enum Timer {
    Poll,
    Stay,
    Return,
}

struct Runtime {
    host: Host,
    polling: Polling,
}

#[derive(Clone, Copy)]
pub struct Session {
    checkout: RwSignal<Checkout>,
    runtime: StoredValue<Runtime>,
}

impl Session {
    pub fn new(host: Host) -> Self {
        let page = Page {
            edge: host.edge(),
            payment: host.payment(),
            hosted: host.hosted(),
            may_share: false,
        };
        let lang = Locale::from_tag(&host.lang());
        // Hydration needs the very state that the edge rendered.
        let mut checkout = Checkout::new(page, lang, &host.query());
        if let Ok(view) = serde_json::from_str(&host.view()) {
            checkout.receive(view);
        }
        Self {
            checkout: RwSignal::new(checkout),
            runtime: StoredValue::new(Runtime {
                host,
                polling: Polling::default(),
            }),
        }
    }

    pub fn stop(self) {
        self.runtime.dispose();
    }

    pub fn checkout(self) -> ReadSignal<Checkout> {
        self.checkout.read_only()
    }

    /// The edge's HTML may be many seconds old by now, so the payment is asked for at once.
    pub fn start(self) {
        let may_share = self.host().is_some_and(|host| host.may_share());
        self.change(|checkout| (checkout.is_live, checkout.page.may_share) = (true, may_share));
        self.keep_watching(0);
        self.refresh();
    }

    pub fn handle(self, event: Event) {
        match event {
            Event::Act(action) => self.act(action),
            Event::Edit(field, text) => self.change(|checkout| checkout.edit(field, &text)),
            Event::Leave(field) => self.leave_field(field),
            Event::Copy(field, text) => self.copy(field, &text),
            Event::FollowLink(click) => {
                let opens_elsewhere = click.ctrl_key() || click.meta_key() || click.shift_key();
                if !opens_elsewhere && !self.follow_link() {
                    click.prevent_default();
                }
            }
        }
    }

    pub fn act(self, action: Action) {
        let Some(host) = self.host() else { return };
        let was_idle = self.read(|checkout| checkout.activity == Activity::Idle) == Some(true);
        if let Some(post) = self.update(|checkout| checkout.act(action)).flatten() {
            self.cancel(Timer::Poll);
            self.next_turn();
            spawn_local(self.send(post));
        }
        match action {
            Action::Reload if was_idle => self.refresh(),
            Action::Share => host.share(),
            // The address may ask for Citfin's screen, which a reload would then bring back.
            Action::Transfer => host.forget_parameter("transfer"),
            _ => {}
        }
    }

    fn copy(self, field: Field, text: &str) {
        let then = move |is_copied: bool| {
            let copying = if is_copied {
                Copying::Done(field)
            } else {
                Copying::Refused(field)
            };
            self.change(|checkout| checkout.copying = Some(copying));
        };
        if let Some(host) = self.host() {
            host.copy(text, then);
        }
    }

    /// Says whether a click on a link to the bank may go ahead.
    fn follow_link(self) -> bool {
        let is_idle = self.read(|checkout| checkout.activity == Activity::Idle) == Some(true);
        if is_idle {
            self.change(|checkout| checkout.activity = Activity::Following);
            self.after(Timer::Stay, SECONDS_TO_LEAVE, |session| {
                session.change(Checkout::resume);
            });
        }
        is_idle
    }

    /// A fault pushes the rest of the form down, so it waits for the click that caused the blur.
    fn leave_field(self, field: Field) {
        let Some(host) = self.host() else { return };
        let container = host.container();
        host.between_clicks(move || {
            // A payer who went to another app to copy a number has not left the field.
            if !focus::has_focus(&container, field) {
                self.change(|checkout| checkout.leave(field));
            }
        });
    }

    pub fn report_error(self, code: &str) {
        if let Some(host) = self.host() {
            host.error(code);
        }
    }

    pub fn host(self) -> Option<Host> {
        self.runtime.try_with_value(|runtime| runtime.host.clone())
    }

    pub fn read<T>(self, read: impl FnOnce(&Checkout) -> T) -> Option<T> {
        self.checkout.try_with_untracked(read)
    }

    pub fn update<T>(self, update: impl FnOnce(&mut Checkout) -> T) -> Option<T> {
        self.checkout.try_update(update)
    }

    pub fn change(self, change: impl FnOnce(&mut Checkout)) {
        self.update(change);
    }

    pub fn polling<T>(self, update: impl FnOnce(&mut Polling) -> T) -> Option<T> {
        self.runtime
            .try_update_value(|runtime| update(&mut runtime.polling))
    }

    pub fn after(self, timer: Timer, seconds: u32, then: fn(Self)) {
        if let Some(host) = self.host() {
            host.after(timer as u8, seconds, move || then(self));
        }
    }

    pub fn cancel(self, timer: Timer) {
        if let Some(host) = self.host() {
            host.cancel(timer as u8);
        }
    }

    async fn send(self, post: Post) {
        let route = match post.target {
            Target::Details => "/details",
            Target::Authorize => "/authorize",
            Target::Transfer => "/transfer",
            Target::Reopen => "/reopen",
        };
        let url = self.read(|checkout| checkout.page.url(route, checkout.locale()));
        let Some((url, host)) = url.zip(self.host()) else {
            return;
        };
        match edge::submit(&host, &url, &post).await {
            Answer::Redirect(url) => self.leave_for(&url),
            Answer::View(view) if post.target == Target::Reopen => {
                self.update(|checkout| checkout.reopened(*view));
            }
            Answer::View(view) => {
                self.update(|checkout| checkout.transfer_chosen(*view));
            }
            Answer::Invalid(problems) => self.change(|checkout| checkout.invalid(&problems)),
            Answer::Unreachable => {
                self.change(|checkout| checkout.fail(Phrase::Offline));
                self.report_error("submit_failed");
            }
            Answer::Refused => {
                let Some(url) = self.read(|checkout| checkout.page.view()) else {
                    return;
                };
                let view = edge::view(&host, &url).await.ok();
                self.update(|checkout| checkout.refused(view));
                self.report_error("submit_failed");
            }
        }
        self.keep_watching(0);
    }

    fn leave_for(self, url: &str) {
        let Some(url) = self
            .read(|checkout| checkout.page.destination(url))
            .flatten()
        else {
            return self.change(|checkout| checkout.fail(Phrase::TryLater));
        };
        let top = window().top().ok().flatten().unwrap_or_else(window);
        let is_framed = top != window();
        let is_blocked = top.location().set_href(&url).is_err();
        // Some browsers block a frame's navigation without saying so.
        let onward = (is_framed || is_blocked).then_some(url);
        let seconds = match (is_blocked, is_framed) {
            (true, _) => 0,
            (false, true) => SECONDS_TO_LEAVE_A_FRAME,
            (false, false) => SECONDS_TO_LEAVE,
        };
        self.change(|checkout| {
            checkout.activity = Activity::Leaving;
            checkout.onward = onward;
        });
        self.after(Timer::Stay, seconds, |session| {
            session.change(Checkout::stay);
        });
    }

    /// A task that is spawned now runs after the components' own effects, which are all queued.
    pub fn follow_drawing(self) {
        Effect::new(move || {
            self.checkout.track();
            spawn_local(async move { self.finish_drawing() });
        });
    }

    fn finish_drawing(self) {
        let Some(host) = self.host() else { return };
        let container = host.container();
        let focus = self
            .checkout
            .try_update_untracked(|checkout| checkout.focus.take());
        if let Some(focus) = focus.flatten() {
            focus::move_focus(&container, focus);
        }
        self.read(|checkout| host.drawn(checkout));
    }
}
