//! What every page shares: who is signed in, when to read again, and the last notice.

use std::time::Duration;

use leptos::prelude::*;
use shared::api::{Access, AccountSettings};

use crate::api::Result;

/// Webhooks go out in the background, so their outcome comes a moment after the reply.
const LATER_READINGS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(4)];

#[derive(Clone, Copy)]
pub struct Session {
    pub account: RwSignal<AccountSettings>,
    pub notice: RwSignal<Option<Notice>>,
    changes: Trigger,
}

/// What has just been done, and the page where it shows.
#[derive(Clone)]
pub struct Notice {
    pub text: String,
    pub page: Option<String>,
}

pub fn session() -> Session {
    expect_context()
}

/// Reads now, again when a signal that `read` uses changes, and after every change made here.
pub fn load<T: 'static, F: Future<Output = Result<T>> + 'static>(
    read: impl Fn() -> F + 'static,
) -> LocalResource<Result<T>> {
    let changes = session().changes;
    LocalResource::new(move || {
        changes.track();
        read()
    })
}

impl Session {
    pub fn new(account: AccountSettings) -> Self {
        Self {
            account: RwSignal::new(account),
            notice: RwSignal::new(None),
            changes: Trigger::new(),
        }
    }

    pub fn may_change(self) -> bool {
        self.account
            .with_untracked(|it| it.key.access == Access::Full)
    }

    pub fn done(self, text: &str, page: Option<String>) {
        let text = text.to_owned();
        self.notice.set(Some(Notice { text, page }));
        self.changes.notify();
    }

    /// Reading again would close a question that is being answered, so it is then left out.
    pub fn refresh(self) {
        if !matches!(document().query_selector("dialog[open]"), Ok(Some(_))) {
            self.changes.notify();
        }
    }

    pub fn refresh_later(self) {
        for pause in LATER_READINGS {
            set_timeout(move || self.refresh(), pause);
        }
    }
}
