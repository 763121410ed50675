//! The page on which statements come in, and which says whether any is missing.

use leptos::prelude::*;

use super::connections::Connections;
use super::coverage::Accounts;
use super::upload::Upload;
use super::uploads::{Outcome, Uploads};
use crate::components::{Page, parameter};
use crate::language::t;
use crate::session::session;

#[component]
pub fn Statements() -> impl IntoView {
    let [statement, show, cursor] = ["statement", "show", "cursor"].map(parameter);
    let shown = move || Some(statement.get()).filter(|id| !id.is_empty());
    // Whoever looks through the older uploads gets them at the top of the page.
    let is_whole =
        move || shown().is_some() || (show.read().is_empty() && cursor.read().is_empty());
    view! {
        <Page title=t("Výpisy", "Statements")>
            <Show when=is_whole fallback=Uploads>
                {session().may_change().then(Upload)}
                {move || shown().map(|id| view! { <Outcome id /> })}
                <Accounts />
                {move || shown().is_none().then(Uploads)}
                <Connections />
            </Show>
        </Page>
    }
}
