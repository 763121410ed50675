//! What the ledger asks of credits and records alike: to show themselves, their row or their events,
//! or to send an event again.

use futures_util::future::join_all;
use serde::de::{DeserializeOwned, IgnoredAny};
use shared::api::Page;
use shared::time::MINUTE;

use super::changes::change_stored;
use super::record::Handle;
use super::rows;
use super::store::credits;
use super::store::stored_credit::ID_PREFIX;
use crate::index::requests::{self, Request};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Inquiry, JsonResult, Row, Topic, from_stored_json, to_json};

const REQUESTS_PER_STEP: usize = 25;

pub fn ask_credit(ledger: &Handle<impl Platform>, id: &str, topic: Topic) -> JsonResult {
    let stored = || credits::stored(ledger.storage(), id);
    match topic {
        Topic::Show => to_json(&stored()?.resource()),
        Topic::Events => to_json(&Page::whole(stored()?.outbox.log(id))),
        Topic::Row => Err(Problem::not_found("row")),
        Topic::Replay { event_id } => {
            let now = ledger.platform.now();
            to_json(&change_stored(ledger, id, |it| {
                it.outbox.replay(id, &event_id, now)
            })??)
        }
    }
}

/// Asks a credit, or any record of the merchant's.
pub async fn ask<T: DeserializeOwned>(
    ledger: &Handle<impl Platform>,
    id: &str,
    topic: Topic,
) -> Result<T, Problem> {
    let answer = if id.starts_with(ID_PREFIX) {
        ask_credit(ledger, id, topic)?
    } else {
        let merchant_id = ledger.record().merchant_id.clone();
        ledger
            .platform
            .inquire(id, Inquiry { merchant_id, topic })
            .await?
    };
    from_stored_json(answer.get())
}

/// Sends the first few requests that are due. The alarm comes again at once for the rest.
pub async fn send_requests(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let storage = ledger.storage();
    let due = requests::due(storage, ledger.platform.now(), REQUESTS_PER_STEP)?;
    let sent = due.iter().map(async |request| {
        let result = send(ledger, request).await;
        matches!(&result, Err(refusal) if refusal.status < 500)
            || ledger.logged("request", result).is_some()
    });
    let are_done = join_all(sent).await;
    ledger.transaction(|| {
        due.iter().zip(are_done).try_for_each(|(request, is_done)| {
            if is_done {
                requests::remove(storage, request)
            } else {
                requests::postpone(storage, request, ledger.platform.now() + MINUTE)
            }
        })
    })
}

async fn send(
    ledger: &Handle<impl Platform>,
    Request { subject, event, .. }: &Request,
) -> Result<(), Problem> {
    if event.is_empty() {
        return rows::accept(ledger, &ask::<Row>(ledger, subject, Topic::Row).await?);
    }
    if event == requests::REVIEW {
        return super::invoices::tell_of_review(ledger, subject).await;
    }
    let topic = Topic::Replay {
        event_id: event.clone(),
    };
    ask::<IgnoredAny>(ledger, subject, topic).await.map(drop)
}
