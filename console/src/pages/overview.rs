//! What needs a person, the money received, and the latest payments.

use leptos::prelude::*;
use shared::api::{self as wire, Attention, MOST_COUNTED, Payment};

use super::chart::Charts;
use crate::api;
use crate::components::{Card, Empty, Loaded, Page, PaymentTable};
use crate::language::t;
use crate::session::load;

#[component]
pub fn Overview() -> impl IntoView {
    let overview = load(|| api::get::<wire::Overview>("/overview".to_owned()));
    let latest = load(|| api::get::<wire::Page<Payment>>("/payments?limit=10".to_owned()));
    view! {
        <Page title=t("Přehled", "Overview")>
            <Loaded resource=overview let:overview>
                <Summary overview />
            </Loaded>
            <Card title=t("Poslední platby", "Latest payments")>
                <Loaded resource=latest let:page>
                    {if page.data.is_empty() {
                        view! {
                            <Empty>
                                {t("Zatím žádné. Vytvořte platbu z obchodu, nebo pošlete ", "None yet. Create one from your shop, or send a ")}
                                <a href="/console/links">{t("platební odkaz", "payment link")}</a> "."
                            </Empty>
                        }.into_any()
                    } else {
                        view! { <PaymentTable payments=page.data /> }.into_any()
                    }}
                </Loaded>
            </Card>
        </Page>
    }
}

#[component]
fn Summary(overview: wire::Overview) -> impl IntoView {
    let attention = overview.attention.clone();
    view! {
        <div class="columns">
            <Card title=t("Čeká na vás", "Needs a person")>
                <ToDo attention />
            </Card>
            <Card title=t("Přijaté peníze za 30 dní", "Money received in 30 days")>
                <Charts overview />
            </Card>
        </div>
    }
}

#[component]
fn ToDo(attention: Attention) -> impl IntoView {
    #[rustfmt::skip]
    let items = [
        (attention.stopped_connections, t("Zastavená připojení k bance", "Connections that have stopped"), "statements"),
        (attention.unreconciled_accounts, t("Účty s chybějícími dny nebo rozdílem", "Accounts with missing days or a difference"), "statements"),
        (attention.possible_repeats, t("Možné duplicity", "Possible repeats"), "entries?show=repeats"),
        (attention.unexplained_debits, t("Odchozí platby, které vypadají jako vratky", "Debits that look like refunds"), "entries?show=debits"),
        (attention.undecided_reversals, t("Nejasná storna", "Reversals to decide"), "credits"),
        (attention.reversed_payments, t("Stornované platby", "Reversed payments"), "payments?flag=reversed"),
        (attention.unknown_payments, t("Platby s neznámým výsledkem", "Payments with an unknown outcome"), "payments?flag=outcome_unknown"),
        (attention.unmatched_credits, t("Nespárované příjmy", "Unmatched credits"), "credits"),
        (attention.failing_events, t("Nedoručené webhooky", "Failing webhooks"), "settings"),
        (attention.returned_refunds, t("Vratky, které se vrátily", "Refunds that came back"), "payments?show=refunds&flag=reversed"),
        (attention.unknown_refunds, t("Vratky s neznámým výsledkem", "Refunds with an unknown outcome"), "payments?show=refunds&flag=outcome_unknown"),
        (attention.unsent_refunds, t("Vratky k odeslání", "Refunds to send"), "payments?show=refunds&status=open,authorizing"),
    ];
    let row = |(count, label, page): (u32, &'static str, &str)| {
        let more = if count >= MOST_COUNTED { "+" } else { "" };
        view! {
            <li>
                <a href=format!("/console/{page}")>
                    {label} " " <span class="badge waiting">{format!("{count}{more}")}</span>
                </a>
            </li>
        }
    };
    let rows: Vec<_> = items
        .into_iter()
        .filter(|(count, ..)| *count > 0)
        .map(row)
        .collect();
    if rows.is_empty() {
        view! { <Empty>{t("Nic. Vše je v pořádku.", "Nothing. All is in order.")}</Empty> }
            .into_any()
    } else {
        view! { <ul class="to-do">{rows}</ul> }.into_any()
    }
}
