//! Webhook events, with how their last attempt went.

use leptos::prelude::*;
use shared::api::{Attempt, Event, TEST_EVENT};

use super::{ActionButton, Badge, outside, page_of};
use crate::api;
use crate::language::{moment, t};
use crate::session::session;
use crate::words;

#[component]
pub fn EventList(events: Vec<Event>, #[prop(optional)] with_subjects: bool) -> impl IntoView {
    let rows = events
        .into_iter()
        .map(|event| view! { <EventRow event with_subject=with_subjects /> });
    view! { <ul class="rows">{rows.collect_view()}</ul> }
}

#[component]
fn EventRow(event: Event, with_subject: bool) -> impl IntoView {
    let session = session();
    let path = format!(
        "{}/events/{}/replay",
        api::path_of(&event.subject),
        event.id
    );
    let replay = Action::new_local(move |()| {
        let replayed = api::act(path.clone());
        async move {
            replayed.await?;
            session.done(
                t("Událost se posílá znovu.", "The event is being sent again."),
                None,
            );
            session.refresh_later();
            Ok(())
        }
    });
    let may_replay = event.body.is_some() && event.kind != TEST_EVENT;
    let next = event.next_attempt_at.filter(|_| !event.attempts.is_empty());
    let name = if with_subject {
        view! { <a href=page_of(&event.subject)>{event.kind}</a> }.into_any()
    } else {
        event.kind.into_any()
    };
    view! {
        <li>
            <div>
                <p><strong>{name}</strong> " " <Badge label=words::delivery(event.delivery, next.is_some()) /></p>
                <small>
                    {moment(event.created_at)}
                    {next.map(|at| format!(" · {} {}", t("další pokus", "next attempt"), moment(at)))}
                </small>
                {event.attempts.last().and_then(failure).map(|text| view! { <samp>{text}</samp> })}
            </div>
            {may_replay.then(|| view! { <ActionButton action=replay label=t("Poslat znovu", "Replay") /> })}
        </li>
    }
}

fn failure(attempt: &Attempt) -> Option<String> {
    match attempt.status {
        Some(200..300) => None,
        Some(status) => {
            let response = outside(attempt.response.as_ref());
            Some(format!("HTTP {status} {}", response.unwrap_or_default()))
        }
        None => attempt.error.clone(),
    }
}
