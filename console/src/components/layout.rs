//! Pages, cards, badges and the links between a list's pages.

use leptos::html::H1;
use leptos::prelude::*;
use leptos_router::hooks::{use_location, use_query_map};

use crate::language::{self, t};
use crate::words::{Label, Tone};

/// A parameter of the page's query, or the empty text.
pub fn parameter(name: &'static str) -> Memo<String> {
    let query = use_query_map();
    Memo::new(move |_| query.read().get(name).unwrap_or_default())
}

/// Text that somebody else wrote, without the marks that would turn its line round.
pub fn outside(text: Option<&String>) -> Option<String> {
    text.map(|text| shared::without_direction_marks(text))
}

/// The heading takes the focus, so that a screen reader says where a link has led.
#[component]
pub fn Page(title: &'static str, children: Children) -> impl IntoView {
    document().set_title(&format!("{title} – Pay by bank"));
    let heading = NodeRef::<H1>::new();
    Effect::new(move |_| heading.get().map(|it| it.focus().ok()));
    view! {
        <h1 tabindex="-1" node_ref=heading>{title}</h1>
        {children()}
    }
}

#[component]
pub fn Card(title: &'static str, children: Children) -> impl IntoView {
    view! {
        <section class="card" aria-label=title>
            <h2>{title}</h2>
            {children()}
        </section>
    }
}

#[component]
pub fn Badge(label: Label) -> impl IntoView {
    let class = match label.1 {
        Tone::Plain => "badge",
        Tone::Good => "badge good",
        Tone::Waiting => "badge waiting",
        Tone::Bad => "badge bad",
    };
    view! { <span class=class>{label.0}</span> }
}

/// A row of a `<dl>`, if it has a value.
#[component]
pub fn Fact(label: &'static str, #[prop(into)] value: Option<String>) -> impl IntoView {
    value.map(|value| view! { <div><dt>{label}</dt><dd>{value}</dd></div> })
}

/// Links that each set the parameter `show`, which the first leaves out.
#[component]
pub fn Tabs(#[prop(into)] tabs: Vec<(&'static str, &'static str)>) -> impl IntoView {
    let (shown, page) = (parameter("show"), use_location().pathname.get_untracked());
    let tab = |(value, label): (&'static str, &'static str)| {
        let href = crate::api::with_query(&page, &[("show", value)]);
        view! { <a href=href class:chosen=move || shown.get() == value>{label}</a> }
    };
    view! { <div class="tabs">{tabs.into_iter().map(tab).collect_view()}</div> }
}

/// The cursor is in the address, so Back leads to the page before.
#[component]
pub fn Pager(next: Option<String>) -> impl IntoView {
    let location = use_location();
    let (page, query) = (
        location.pathname.get_untracked(),
        location.query.get_untracked(),
    );
    let at = |cursor: Option<String>| {
        let mut query = query.clone();
        query.remove("cursor");
        if let Some(cursor) = cursor {
            query.insert("cursor", cursor);
        }
        format!("{page}{}", query.to_query_string())
    };
    let (newest, older) = (
        query.get("cursor").map(|_| at(None)),
        next.map(|it| at(Some(it))),
    );
    (newest.is_some() || older.is_some()).then(|| view! {
        <div class="actions">
            {newest.map(|href| view! { <a class="button" href=href>{t("Nejnovější", "Newest")}</a> })}
            {older.map(|href| view! { <a class="button" href=href>{t("Starší", "Older")}</a> })}
        </div>
    })
}

#[component]
pub fn LanguageSwitch() -> impl IntoView {
    view! {
        <button class="quiet" type="button" lang=t("en", "cs") on:click=|_| language::switch()>
            {t("English", "Česky")}
        </button>
    }
}
