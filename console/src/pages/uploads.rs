//! The history of uploads, what each one did, and taking one back.

use std::time::Duration;

use leptos::prelude::*;
use rust_decimal::Decimal;
use shared::Account;
use shared::api::{self as wire, Credit, ErrorCode, StatementImport, StatementSums, Tally};

use super::credit::CreditTable;
use crate::api;
use crate::components::{
    Badge, Card, Empty, Fact, Loaded, Pager, Question, Tabs, outside, page_of, parameter,
};
use crate::language::{moment, period, sum, t};
use crate::refusal::Refusal;
use crate::session::{load, session};
use crate::words::{self, Tone};

fn name_of(import: &StatementImport) -> String {
    let by_format = || {
        format!(
            "{} {}",
            t("Výpis", "Statement"),
            words::source(import.format)
        )
    };
    outside(import.name.as_ref()).unwrap_or_else(by_format)
}

fn period_of(import: &StatementImport) -> Option<String> {
    Some(period(import.from?, import.to?))
}

/// A file is for one account.
fn tally_of(import: &StatementImport) -> Tally {
    let account = import.reconciliation.accounts.first();
    account.map(|it| it.tally.clone()).unwrap_or_default()
}

/// What only some files do.
#[rustfmt::skip]
fn rare_counts(import: &StatementImport) -> impl Iterator<Item = (&'static str, u64)> + use<> {
    let counts = [
        (t("Dokončených vratek", "Refunds completed"), import.completed_refunds),
        (t("Stornovaných příjmů", "Credits reversed"), import.reversed_credits),
        (t("Možných duplicit", "Possible repeats"), import.possible_repeats),
    ];
    counts.into_iter().filter(|(_, count)| *count > 0)
}

#[component]
fn State(import: StatementImport) -> impl IntoView {
    let label = match (import.reconciliation.finished, import.taken_back_at) {
        (false, _) => Some((t("Zpracovává se", "In progress"), Tone::Waiting)),
        (_, Some(_)) => Some((t("Vzato zpět", "Taken back"), Tone::Plain)),
        _ => None,
    };
    label.map(|label| view! { <Badge label /> })
}

#[component]
pub fn Uploads() -> impl IntoView {
    let [show, cursor] = ["show", "cursor"].map(parameter);
    let page = load(move || {
        let taken_back = if show.get() == "taken_back" {
            "true"
        } else {
            ""
        };
        let query = [
            ("taken_back", taken_back),
            ("limit", "10"),
            ("cursor", &cursor.get()),
        ];
        api::get::<wire::Page<StatementImport>>(api::with_query("/statements", &query))
    });
    view! {
        <Card title=t("Nahrané výpisy", "Uploads")>
            <Tabs tabs=[("", t("Platné", "In effect")), ("taken_back", t("Vzaté zpět", "Taken back"))] />
            <Loaded resource=page let:page>
                {if page.data.is_empty() {
                    view! { <Empty>{t("Žádné tu nejsou.", "There are none.")}</Empty> }.into_any()
                } else {
                    view! { <ul class="rows">{page.data.into_iter().map(|import| view! { <UploadRow import /> }).collect_view()}</ul> }.into_any()
                }}
                <Pager next=page.next />
            </Loaded>
        </Card>
    }
}

#[component]
fn UploadRow(import: StatementImport) -> impl IntoView {
    let sums = import.sums.iter().map(|it| {
        format!(
            "{}\u{a0}{}, {}\u{a0}{}",
            t("přišlo", "in"),
            sum(it.money_in, &it.currency.0),
            t("odešlo", "out"),
            sum(it.money_out, &it.currency.0)
        )
    });
    let contents: Vec<_> = period_of(&import).into_iter().chain(sums).collect();
    let uploaded = import
        .created_at
        .map(|at| format!("{} {}", t("Nahráno", "Uploaded"), moment(at)));
    let counts = [(t("Spárováno", "Settled"), tally_of(&import).settled)]
        .into_iter()
        .chain(rare_counts(&import))
        .map(|(label, count)| format!("{label}:\u{a0}{count}"));
    let effects: Vec<_> = uploaded.into_iter().chain(counts).collect();
    view! {
        <li>
            <div>
                <p><a href=page_of(&import.id)>{name_of(&import)}</a> " " <State import=import.clone() /></p>
                <p>{contents.join(" · ")}</p>
                <small>{effects.join(" · ")}</small>
            </div>
            <TakeBack import />
        </li>
    }
}

#[rustfmt::skip]
fn why_it_stays(refusal: Refusal) -> Refusal {
    let text = match refusal.code() {
        Some(ErrorCode::RefundExists) => t("Výpis nelze vzít zpět, protože se o jeho pohyby opírá už odeslaná vratka. Nahrajte nejprve správný výpis, který tyto pohyby také obsahuje. Nic se nezměnilo.", "This upload cannot be taken back, because a refund that has been sent rests on its entries. First upload a correct statement that has those entries too. Nothing has changed."),
        Some(ErrorCode::Conflict) => t("Právě se zpracovává výpis. Zkuste to za chvíli. Nic se nezměnilo.", "A statement is still being read. Try again in a moment. Nothing has changed."),
        _ => return refusal,
    };
    Refusal::Invalid("statement", text.to_owned())
}

#[component]
fn TakeBack(import: StatementImport) -> impl IntoView {
    let (session, id) = (session(), import.id.clone());
    let action = Action::new_local(move |()| {
        let (deleted, page) = (api::delete(api::path_of(&id)), page_of(&id));
        async move {
            deleted.await.map_err(why_it_stays)?;
            session.done(
                t("Výpis je vzat zpět.", "The upload is taken back."),
                Some(page),
            );
            session.refresh_later();
            Ok(())
        }
    });
    let (name, days) = (name_of(&import), period_of(&import));
    import.taken_back_at.is_none().then(|| view! {
        <Question label=t("Vzít zpět", "Take back") title=t("Vzít tento výpis zpět?", "Take this upload back?") confirm=t("Ano, vzít zpět", "Yes, take it back") action>
            <p><strong>{name.clone()}</strong> <small>{days.clone()}</small></p>
            <ul>
                <li>{t(
                    "Pohyby, které jsou jen v tomto souboru, se přestanou počítat. Ty, které ukázal i jiný výpis nebo banka, zůstanou.",
                    "The entries that only this file shows no longer count. Those that another statement or your bank has shown too stay.",
                )}</li>
                <li>{t(
                    "Platby uhrazené odebranými pohyby o peníze přijdou a obchod se dozví, že jsou stornované. Neodeslané vratky těchto peněz se zruší.",
                    "A payment that a removed entry settled loses that money, and your shop is told that it is reversed. Unsent refunds of that money are cancelled.",
                )}</li>
                <li>{t("Soubor můžete později nahrát znovu.", "You can upload the file again later.")}</li>
            </ul>
        </Question>
    })
}

#[component]
pub fn Outcome(id: String) -> impl IntoView {
    let (session, cursor) = (session(), parameter("cursor"));
    let outcome = load(move || {
        // Few, so that a gap in the card below is seen after an upload.
        let query = [
            ("statement", id.as_str()),
            ("limit", "10"),
            ("cursor", &cursor.get()),
        ];
        let credits = api::with_query("/credits", &query);
        let import = api::get::<StatementImport>(api::path_of(&id));
        async move {
            Ok((
                import.await?,
                api::get::<wire::Page<Credit>>(credits).await?,
            ))
        }
    });
    let poll = move || session.refresh();
    Effect::new(move || {
        if matches!(outcome.get(), Some(Ok((import, _))) if !import.reconciliation.finished) {
            let timer = set_interval_with_handle(poll, Duration::from_secs(2)).ok();
            on_cleanup(move || timer.iter().for_each(IntervalHandle::clear));
        }
    });
    view! {
        <Card title=t("Co výpis přinesl", "What it settled")>
            <Loaded resource=outcome let((import, credits))>
                <Summary import=import.clone() />
                {if credits.data.is_empty() {
                    import.taken_back_at.is_none().then(|| view! { <Empty>{t("Není v něm žádný nový příjem.", "It holds no credit that is new.")}</Empty> }).into_any()
                } else {
                    view! { <CreditTable credits=credits.data /> <Pager next=credits.next /> }.into_any()
                }}
            </Loaded>
        </Card>
    }
}

#[component]
fn Summary(import: StatementImport) -> impl IntoView {
    let tally = tally_of(&import);
    let account = import.reconciliation.accounts.first();
    let account = account.map(|it| Account::familiar(it.iban.as_str()));
    let assumed = import.assumed_currency.map(|currency| {
        format!(
            "{} {}.",
            t(
                "Soubor neuvádí měnu, a tak se čte jako",
                "The file names no currency, so it is read as"
            ),
            currency.as_str()
        )
    });
    let warnings = import
        .warnings
        .iter()
        .map(|it| format!("{} {}: {}", t("Řádek", "Line"), it.line, it.message));
    let advice: Vec<_> = assumed.into_iter().chain(warnings).collect();
    let has_repeats = import.possible_repeats > 0 && import.taken_back_at.is_none();
    let remaining = (!import.reconciliation.finished).then(|| import.remaining.to_string());
    let (name, days, sums) = (name_of(&import), period_of(&import), import.sums.clone());
    let rare = rare_counts(&import);
    view! {
        <div class="headline"><h3>{name}</h3> <State import=import.clone() /></div>
        <dl class="tally" aria-live="polite">
            <Fact label=t("Pohybů", "Entries") value=tally.entries.to_string() />
            <Fact label=t("Nových příjmů", "New credits") value=tally.new_credits.to_string() />
            <Fact label=t("Spárováno", "Settled") value=tally.settled.to_string() />
            <Fact label=t("Nespárováno", "Unmatched") value=tally.unmatched.to_string() />
            {rare.map(|(label, count)| view! { <Fact label value=count.to_string() /> }).collect_view()}
            <Fact label=t("Zbývá zpracovat", "Still to do") value=remaining />
        </dl>
        <div class="columns even">
            <dl>
                <Fact label=t("Účet", "Account") value=account />
                <Fact label=t("Období", "Period") value=days />
                <Fact label=t("Nahráno", "Uploaded") value=import.created_at.map(moment) />
                <Fact label=t("Vzato zpět", "Taken back") value=import.taken_back_at.map(moment) />
            </dl>
            <div class="stack">{sums.into_iter().map(|sums| view! { <Sums sums /> }).collect_view()}</div>
        </div>
        {advice.into_iter().map(|text| view! { <p class="advice">{text}</p> }).collect_view()}
        <div class="actions">
            <TakeBack import=import.clone() />
            {has_repeats.then(|| view! { <a href="/console/entries?show=repeats">{t("Rozhodnout o duplicitách", "Decide about the repeats")}</a> })}
            <a href="/console/statements">{t("Všechny nahrané výpisy", "All uploads")}</a>
        </div>
    }
}

#[component]
fn Sums(sums: StatementSums) -> impl IntoView {
    let written = |amount: Decimal| sum(amount, &sums.currency.0);
    let [opening, money_in, money_out, closing] = [
        sums.opening_balance,
        Some(sums.money_in),
        Some(sums.money_out),
        sums.closing_balance,
    ]
    .map(|amount| amount.map(written));
    view! {
        <dl>
            <Fact label=t("Počáteční stav", "Opening balance") value=opening />
            <Fact label=t("Přišlo", "Money in") value=money_in />
            <Fact label=t("Odešlo", "Money out") value=money_out />
            <Fact label=t("Konečný stav", "Closing balance") value=closing />
        </dl>
    }
}
