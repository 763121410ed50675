//! How far each account is known, and whether its entries give the bank's balance.

use leptos::prelude::*;
use shared::api::{self as wire, Coverage, Difference, MissingDays};
use shared::{Account, date};

use crate::api;
use crate::components::{Badge, Card, Empty, Loaded};
use crate::language::{day, period, sum, t};
use crate::session::load;
use crate::words;

#[component]
pub fn Accounts() -> impl IntoView {
    let page = load(|| api::get::<wire::Page<Coverage>>("/coverage".to_owned()));
    view! {
        <Card title=t("Účty", "Accounts")>
            <Loaded resource=page let:page>
                {if page.data.is_empty() {
                    view! { <Empty>{t(
                        "Po prvním výpisu tu uvidíte, zda nechybějí žádné dny a zda pohyby souhlasí se zůstatkem v bance.",
                        "After your first statement, you see here whether any days are missing, and whether the entries agree with the bank's balance.",
                    )}</Empty> }.into_any()
                } else {
                    view! { <ul class="rows">{page.data.into_iter().map(|coverage| view! { <AccountRow coverage /> }).collect_view()}</ul> }.into_any()
                }}
            </Loaded>
        </Card>
    }
}

fn known_days(coverage: &Coverage) -> String {
    let Some((from, until)) = coverage.known_from.zip(coverage.known_until) else {
        let text = t(
            "Zatím přišla jen oznámení o jednotlivých pohybech.",
            "Only notifications of single entries have come so far.",
        );
        return text.to_owned();
    };
    format!(
        "{} {} {} {}.",
        t("Pohyby známe od", "Known from"),
        day(from),
        t("do", "until"),
        day(until)
    )
}

fn proof(coverage: &Coverage) -> String {
    let Some(balance) = coverage.balance else {
        let text = t(
            "Žádný výpis neuvádí zůstatek, takže nelze ověřit, že nic nechybí. Nahrajte výpis GPC nebo camt.053.",
            "No statement gives a balance, so we cannot check that nothing is missing. Upload a GPC or camt.053 statement.",
        );
        return text.to_owned();
    };
    let lead = if coverage.needs_a_person() {
        t("Poslední zůstatek v bance je", "The bank's last balance is")
    } else {
        t(
            "Souhlasí se zůstatkem v bance, který je",
            "It agrees with the bank's balance of",
        )
    };
    format!("{lead} {}.", sum(balance, &coverage.currency.0))
}

#[component]
fn AccountRow(coverage: Coverage) -> impl IntoView {
    let currency = &coverage.currency.0;
    let name = format!("{} {currency}", Account::familiar(coverage.iban.as_str()));
    let gaps = coverage.missing.iter();
    let gaps = gaps.map(|it| gap(*it, &coverage)).collect_view();
    let differences = coverage.differences.iter();
    let differences = differences
        .filter(|it| !coverage.missing.iter().any(|gap| explains(*gap, it)))
        .map(|it| difference(*it, currency))
        .collect_view();
    let summary = format!("{} {}", known_days(&coverage), proof(&coverage));
    view! {
        <li>
            <div class="stack">
                <div>
                    <p><strong>{name}</strong> " " <Badge label=words::coverage(&coverage) /></p>
                    <p>{summary}</p>
                </div>
                {gaps}
                {differences}
            </div>
        </li>
    }
}

fn explains(gap: MissingDays, difference: &Difference) -> bool {
    gap.from <= difference.to && difference.from <= gap.to
}

#[rustfmt::skip]
fn in_words(difference: Difference, currency: &str) -> String {
    let side = if difference.amount.is_sign_positive() {
        t("více, než dávají pohyby", "more than the entries give")
    } else {
        t("méně, než dávají pohyby", "less than the entries give")
    };
    let (days, amount) = (period(difference.from, difference.to), sum(difference.amount.abs(), currency));
    format!("{days}: {} {amount} {side}.", t("v bance je o", "the bank has"))
}

/// A difference in the missing days needs no advice of its own.
fn gap(gap: MissingDays, coverage: &Coverage) -> impl IntoView + use<> {
    let explained = coverage.differences.iter().filter(|it| explains(gap, it));
    let explained = explained
        .map(|it| view! { <small>{in_words(*it, &coverage.currency.0)}</small> })
        .collect_view();
    view! {
        <p class="advice">
            <strong>{format!("{} {}", t("Chybí", "Missing:"), period(gap.from, gap.to))}</strong>
            {t(
                "Stáhněte z banky výpis za tyto dny a nahrajte ho.",
                "Export a statement from your bank, and upload these days.",
            )}
            {explained}
        </p>
    }
}

fn difference(difference: Difference, currency: &str) -> impl IntoView + use<> {
    let (from, to) = (date::iso(difference.from), date::iso(difference.to));
    let entries = api::with_query("/console/entries", &[("from", &from), ("to", &to)]);
    let what = in_words(difference, currency);
    view! {
        <p class="advice">
            <strong>{what}</strong>
            {t(
                "Některý pohyb chybí, nebo se počítá dvakrát. Nahrajte znovu výpis za celé tyto dny. Pokud rozdíl zůstane, porovnejte pohyby s bankou.",
                "An entry is missing, or counts twice. Upload a statement of these whole days again. If the difference stays, compare the entries with your bank's.",
            )}
            <a href=entries>{t("Pohyby z těchto dnů", "The entries of these days")}</a>
        </p>
    }
}
