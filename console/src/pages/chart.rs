//! The money received by day, with a chart for each currency, since two are never added.

use leptos::prelude::*;
use rust_decimal::Decimal;
use shared::api::{DailyTotal, Overview};
use shared::{Date, date};

use crate::components::Empty;
use crate::language::{day, sum, t};

/// In the units of the picture, in which a day is 10 wide.
const HEIGHT: Decimal = Decimal::ONE_HUNDRED;

#[component]
pub fn Charts(overview: Overview) -> impl IntoView {
    let Overview {
        from,
        to,
        mut received,
        ..
    } = overview;
    if received.is_empty() {
        return view! {
            <Empty>
                {t("Ve výpisech zatím nic není. ", "Your statements show none yet. ")}
                <a href="/console/statements">{t("Nahrajte výpis, nebo připojte banku", "Upload one, or connect your bank")}</a> "."
            </Empty>
        }
        .into_any();
    }
    received.sort_by(|one, other| one.currency.0.cmp(&other.currency.0));
    let by_currency = received.chunk_by(|one, other| one.currency == other.currency);
    let charts = by_currency.map(|days| view! { <Chart days=days.to_vec() from to /> });
    charts.collect_view().into_any()
}

#[component]
fn Chart(days: Vec<DailyTotal>, from: Date, to: Date) -> impl IntoView {
    let currency = days
        .first()
        .map(|it| it.currency.0.clone())
        .unwrap_or_default();
    let amounts = days.iter().map(|it| it.amount);
    let (total, most) = (amounts.clone().sum(), amounts.max().unwrap_or(Decimal::ONE));
    let bar = |total: &DailyTotal| {
        let height = (total.amount / most * HEIGHT).round_dp(1).max(Decimal::ONE);
        view! {
            <rect x=date::days_between(from, total.day) * 10 + 1 y=(HEIGHT - height).to_string() width="8" height=height.to_string()>
                <title>{format!("{}: {}", day(total.day), sum(total.amount, &currency))}</title>
            </rect>
        }
    };
    let figure = |total: &DailyTotal| view! { <div><dt>{day(total.day)}</dt><dd>{sum(total.amount, &currency)}</dd></div> };
    view! {
        <figure class="chart">
            <figcaption>
                <strong class="total">{sum(total, &currency)}</strong>
                <small>{t("Nejvíce za den ", "Best day ")} {sum(most, &currency)}</small>
            </figcaption>
            <svg
                viewBox=format!("0 0 {} {HEIGHT}", (date::days_between(from, to) + 1) * 10)
                preserveAspectRatio="none"
                role="img"
                aria-label=format!("{} ({currency})", t("Graf příjmů po dnech", "Chart of money received by day"))
            >
                {days.iter().map(bar).collect_view()}
            </svg>
            <p class="axis"><small>{day(from)}</small><small>{day(to)}</small></p>
            <details>
                <summary>{t("Po dnech", "By day")}</summary>
                <dl>{days.iter().rev().map(figure).collect_view()}</dl>
            </details>
        </figure>
    }
}
