//! The credits that need a decision, all credits, and one of them.

use leptos::prelude::*;
use leptos_router::hooks::use_params_map;
use shared::api::{self as wire, Credit};

use super::credit::{CreditCard, CreditTable};
use crate::api;
use crate::components::{Empty, Loaded, Page, Pager, Tabs, parameter};
use crate::language::t;
use crate::session::load;

#[component]
pub fn Credits() -> impl IntoView {
    let [show, cursor] = ["show", "cursor"].map(parameter);
    let page = load(move || {
        let is_all = show.get() == "all";
        // Each card reads its candidates too, so fewer of those make a page.
        let (status, limit) = if is_all {
            ("", "25")
        } else {
            ("unmatched", "10")
        };
        let query = [
            ("status", status),
            ("limit", limit),
            ("cursor", &cursor.get()),
        ];
        let page = api::get::<wire::Page<Credit>>(api::with_query("/credits", &query));
        async move { Ok((is_all, page.await?)) }
    });
    view! {
        <Page title=t("Příjmy", "Credits")>
            <Tabs tabs=[("", t("K rozhodnutí", "To decide")), ("all", t("Všechny", "All"))] />
            <Loaded resource=page let((is_all, page))>
                {match (page.data.is_empty(), is_all) {
                    (true, _) => view! {
                        <div class="card"><Empty>
                            {if is_all { t("Zatím žádné příjmy. ", "No credits yet. ") } else { t("Není o čem rozhodovat. ", "There is nothing to decide. ") }}
                            {t("Nové přibudou z ", "New ones come from your ")}
                            <a href="/console/statements">{t("výpisů", "statements")}</a> "."
                        </Empty></div>
                    }.into_any(),
                    (_, true) => view! { <div class="card"><CreditTable credits=page.data /></div> }.into_any(),
                    _ => page.data.into_iter().map(|credit| view! { <CreditCard credit /> }).collect_view().into_any(),
                }}
                <Pager next=page.next />
            </Loaded>
        </Page>
    }
}

#[component]
pub fn CreditPage() -> impl IntoView {
    let params = use_params_map();
    let credit = load(move || {
        api::get::<Credit>(api::path_of(&params.read().get("id").unwrap_or_default()))
    });
    view! {
        <Page title=t("Příjem", "Credit")>
            <Loaded resource=credit let:credit><CreditCard credit /></Loaded>
        </Page>
    }
}
