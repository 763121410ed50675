//! One payment or refund: what it asks for, its money, its timeline and its webhooks.

use leptos::prelude::*;
use leptos_router::hooks::use_params_map;
use shared::api::{self as wire, Credit, Event, Payment, TimelineEntry, TimelineEvent};
use shared::{Currency, Status};

use super::credit::CreditTable;
use crate::api::{self, Result};
use crate::components::{
    Badge, Card, CopyButton, Empty, EventList, Fact, Loaded, Page, PaymentTable, Question,
    RefundQuestion, UnexplainedDebits, currency_held, decision, entry_page, name_of, outside,
    page_of,
};
use crate::language::{day, locale, moment, sum, sum_of, t};
use crate::session::{load, session};
use crate::words;

#[derive(Clone)]
struct Details {
    payment: Payment,
    credits: Vec<Credit>,
    refunds: Vec<Payment>,
    events: Vec<Event>,
}

async fn read(id: String) -> Result<Details> {
    let path = api::path_of(&id);
    let payment: Payment = api::get(path.clone()).await?;
    let named = payment.timeline.iter().filter_map(|it| it.detail.as_ref());
    let mut credits: Vec<Credit> = Vec::new();
    for id in named
        .chain(&payment.credit)
        .filter(|id| id.starts_with("cre_"))
    {
        if credits.iter().all(|known| known.id != *id) {
            credits.push(api::get(api::path_of(id)).await?);
        }
    }
    let refunds = match payment.refund_of {
        Some(_) => Vec::new(),
        None => {
            api::get::<wire::Page<_>>(format!("{path}/refunds"))
                .await?
                .data
        }
    };
    let events = api::get::<wire::Page<_>>(path + "/events").await?.data;
    Ok(Details {
        payment,
        credits,
        refunds,
        events,
    })
}

#[component]
pub fn PaymentPage() -> impl IntoView {
    let params = use_params_map();
    move || {
        let id = params.read().get("id").unwrap_or_default();
        let title = if id.starts_with("ref_") {
            t("Vratka", "Refund")
        } else {
            t("Platba", "Payment")
        };
        let details = load(move || read(id.clone()));
        view! {
            <Page title>
                <Loaded resource=details let:details><Sections details /></Loaded>
            </Page>
        }
    }
}

#[component]
fn Sections(details: Details) -> impl IntoView {
    let Details {
        payment,
        credits,
        refunds,
        events,
    } = details;
    let (timeline, is_refund) = (payment.timeline.clone(), payment.refund_of.is_some());
    let held = credits
        .iter()
        .filter(|it| it.allocations.iter().any(|it| it.payment == payment.id));
    let mut senders: Vec<String> = held.filter_map(|it| it.debtor.account.clone()).collect();
    senders.sort();
    senders.dedup();
    view! {
        <Summary payment senders />
        {(!credits.is_empty()).then(|| view! { <Card title=t("Příjmy", "Credits")><CreditTable credits /></Card> })}
        {(!refunds.is_empty()).then(|| view! { <Card title=t("Vratky", "Refunds")><PaymentTable payments=refunds /></Card> })}
        <div class="columns even">
            <Card title=t("Průběh", "Timeline")><Timeline timeline is_refund /></Card>
            <Card title=t("Webhooky", "Webhooks")>
                {if events.is_empty() {
                    view! { <Empty>{t("První se odešle při změně stavu.", "The first is sent when the status changes.")}</Empty> }.into_any()
                } else {
                    view! { <EventList events /> }.into_any()
                }}
            </Card>
        </div>
    }
}

/// What a person should do about it, if anything.
fn advice(payment: &Payment) -> Option<&'static str> {
    Some(match (payment.refund_of.is_some(), payment.status) {
        _ if !payment.unexplained_debits.is_empty() || words::is_unsent(payment) => return None,
        _ if payment.under_review => t(
            "Přišel převod s tímto symbolem, ale s jinou částkou nebo měnou. Najdete ho mezi nespárovanými příjmy.",
            "A transfer with this symbol has come in another sum or currency. It is among the unmatched credits.",
        ),
        (true, _) if payment.reversed => t(
            "Banka příjemce peníze vrátila. Ověřte si u plátce účet.",
            "The recipient's bank sent the money back. Check the account with the payer.",
        ),
        (false, _) if payment.reversed => t(
            "Peníze byly vzaty zpět. Zboží neposílejte, dokud nepřijdou znovu.",
            "The money was taken back. Do not ship until it comes again.",
        ),
        _ if payment.outcome_unknown => t(
            "Banka nám příkaz přestala ukazovat. Podívejte se do výpisu, zda proběhl.",
            "The bank no longer shows us the order. Look at your statement to see whether it went through.",
        ),
        _ if payment.cancel_requested => t(
            "Zrušení čeká na banku. Do té doby lze příkaz ještě podepsat.",
            "The cancellation is waiting for the bank. Until then the order can still be signed.",
        ),
        (true, Status::Open) if payment.transfer_chosen => t(
            "Pokud jste vratku už odeslali, neposílejte ji znovu. Dokončí se, až bude ve výpisu.",
            "If you have sent this refund already, do not send it again. It completes once it is on your statement.",
        ),
        (true, Status::Open | Status::Authorizing) => t(
            "Peníze zatím neodešly. Odešlete je ze své banky.",
            "No money has left yet. Send it from your bank.",
        ),
        _ => return None,
    })
}

#[component]
fn Summary(payment: Payment, senders: Vec<String>) -> impl IntoView {
    let currency = currency_held(&payment).map_or("", Currency::as_str);
    let if_any = |amount: Option<rust_decimal::Decimal>| {
        amount
            .filter(|it| !it.is_zero())
            .map(|it| sum(it, currency))
    };
    let creditor = &payment.creditor;
    let recipient = [outside(creditor.name.as_ref()), creditor.account.clone()];
    let recipient = recipient
        .into_iter()
        .flatten()
        .reduce(|name, account| format!("{name}, {account}"));
    let customer = payment.customer.iter().flat_map(|it| [&it.name, &it.email]);
    let customer = customer.filter_map(|it| outside(it.as_ref()));
    let customer = customer.reduce(|name, email| format!("{name}, {email}"));
    let is_waiting = payment.status.is_unsigned();
    view! {
        <div class="card">
            <div class="headline">
                <h2>{name_of(&payment)}</h2>
                <strong class="total">{sum_of(&payment)}</strong>
                <Badge label=words::payment(&payment) />
            </div>
            {advice(&payment).map(|text| view! { <p class="advice">{text}</p> })}
            <UnexplainedDebits ids=payment.unexplained_debits.clone() />
            <dl>
                <Fact label=t("Zákazník", "Customer") value=customer />
                <Fact label=t("Splatnost", "Due date") value=payment.due_date.map(day) />
                <Fact label=t("Přijato", "Received") value=if_any(payment.received.as_ref().map(|it| it.amount)) />
                <Fact label=t("Vráceno", "Refunded") value=if_any(payment.refunded_amount) />
                <Fact label=t("Variabilní symbol", "Variable symbol") value=payment.symbols.variable.as_ref().map(|it| it.as_str().to_owned()) />
                <Fact label=t("Zpráva", "Message") value=outside(payment.message.as_ref()) />
                <Fact label=t("Příjemce", "Recipient") value=recipient />
                <Fact label=t("Místo účtu", "In place of") value=payment.in_place_of.clone() />
                <Fact label=t("Poslední chyba", "Last error") value=payment.last_error.as_ref().map(|it| it.code.message(locale()).to_owned()) />
                <Fact label=t("Platí do", "Expires") value=is_waiting.then(|| moment(payment.expires_at)) />
                <Fact label="ID" value=payment.id.clone() />
            </dl>
            <Actions payment senders />
        </div>
    }
}

#[component]
fn Sending(refund: Payment) -> impl IntoView {
    let decide = |route, outcome| {
        decision(
            format!("{}/{route}", api::path_of(&refund.id)),
            outcome,
            page_of(&refund.id),
        )
    };
    let mark = decide(
        "mark-sent",
        t(
            "Vratka je označena jako odeslaná.",
            "The refund is marked as sent.",
        ),
    );
    let undo = decide(
        "mark-unsent",
        t(
            "Vratka je označena jako neodeslaná.",
            "The refund is marked as not sent.",
        ),
    );
    let may_mark = words::is_unsent(&refund)
        || !matches!(refund.status, Status::Authorized | Status::Executed);
    let may_undo = (refund.marked_sent || refund.debit.is_some()) && !refund.reversed;
    view! {
        {may_mark.then(|| view! {
            <Question label=t("Označit jako odeslanou", "Mark as sent") title=t("Odeslali jste tuto vratku?", "Have you sent this refund?") confirm=t("Ano, je odeslaná", "Yes, it is sent") action=mark>
                <p>{t("Obchod se dozví, že peníze odešly. Lze to vzít zpět.", "Your shop is told that the money has left. This can be undone.")}</p>
            </Question>
        })}
        {may_undo.then(|| view! {
            <Question label=t("Nebyla odeslána", "It was not sent") title=t("Označit vratku jako neodeslanou?", "Mark this refund as not sent?") confirm=t("Ano, nebyla odeslána", "Yes, it was not sent") action=undo>
                <p>{t("Její částku pak bude možné vrátit znovu. Podívejte se nejprve do banky.", "Its amount can then be refunded again. Look at your bank first.")}</p>
            </Question>
        })}
        {refund.debit.as_deref().map(|id| view! { <a href=entry_page(id)>{t("Odchozí platba", "Its debit")}</a> })}
    }
}

#[component]
fn Actions(payment: Payment, senders: Vec<String>) -> impl IntoView {
    let (session, path) = (session(), api::path_of(&payment.id) + "/cancel");
    let cancel = Action::new_local(move |()| {
        let cancelled = api::act(path.clone());
        async move {
            cancelled.await?;
            session.done(t("Zrušení je zadáno.", "The cancellation is made."), None);
            session.refresh_later();
            Ok(())
        }
    });
    let (is_waiting, is_refund) = (payment.status.is_unsigned(), payment.refund_of.is_some());
    let refundable = payment.refundable_amount.filter(|left| !left.is_zero());
    let refund = refundable
        .zip(currency_held(&payment))
        .map(|left| view! { <RefundQuestion id=payment.id.clone() left senders /> });
    let way_to_pay = (is_waiting && session.may_change() && payment.unexplained_debits.is_empty()).then(|| if is_refund {
        // The router must leave this address to the edge.
        view! { <a class="button primary" rel="external" href=payment.url.clone()>{t("Odeslat z banky", "Send it from your bank")}</a> }.into_any()
    } else {
        view! {
            <span class="copy"><code>{payment.url.clone()}</code><CopyButton text=payment.url.clone() /></span>
            <a class="button" rel="external" target="_blank" href=payment.url.clone()>{t("Otevřít stránku platby", "Open the payer's page")}</a>
        }.into_any()
    });
    view! {
        <div class="actions">
            {way_to_pay}
            {refund}
            {is_refund.then(|| view! { <Sending refund=payment.clone() /> })}
            {is_waiting.then(|| view! {
                <Question
                    label=t("Zrušit", "Cancel")
                    title=if is_refund { t("Zrušit tuto vratku?", "Cancel this refund?") } else { t("Zrušit tuto platbu?", "Cancel this payment?") }
                    confirm=t("Ano, zrušit", "Yes, cancel it")
                    action=cancel
                >
                    <p>{t("Převod, který už byl odeslán, tím nezastavíte.", "This does not stop a transfer that has been sent already.")}</p>
                </Question>
            })}
            {payment.refund_of.as_deref().map(|id| view! { <a href=page_of(id)>{t("Co se vrací", "What it pays back")}</a> })}
        </div>
    }
}

#[component]
fn Timeline(timeline: Vec<TimelineEntry>, is_refund: bool) -> impl IntoView {
    let row = |entry: TimelineEntry| {
        let status = entry.detail.as_deref().and_then(Status::from_name);
        let text = match status.filter(|_| entry.kind == TimelineEvent::StatusChanged) {
            Some(status) => words::status(status, is_refund).0,
            None => words::timeline(entry.kind),
        };
        view! { <li><span>{text}</span><small>{moment(entry.at)}</small></li> }
    };
    view! { <ol class="rows">{timeline.into_iter().map(row).collect_view()}</ol> }
}
