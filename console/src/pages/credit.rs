//! A credit beside the payments that it pays or may be for, and what can be decided about it.

use leptos::prelude::*;
use serde::de::IgnoredAny;
use shared::api::{self as wire, Credit, CreditStatus, Payment, Reason, UnassignCredit};
use shared::{Account, Direction};

use super::assign::AssignQuestion;
use super::candidate::Candidate;
use super::repeat::{ReopenQuestion, RepeatQuestions};
use crate::api::{self, Result};
use crate::components::{
    Badge, Empty, Fact, Loaded, Question, RefundQuestion, Submit, UnexplainedDebits, decision,
    entry_page, outside, page_of,
};
use crate::language::{day, directed_sum, sum, t};
use crate::session::session;
use crate::words;

fn sender(credit: &Credit) -> String {
    let account = || credit.debtor.account.as_deref().map(Account::familiar);
    let name = outside(credit.debtor.name.as_ref()).or_else(account);
    name.unwrap_or_else(|| t("Neznámý odesílatel", "Unknown sender").to_owned())
}

fn signed_sum(credit: &Credit) -> String {
    directed_sum(credit.amount, credit.direction, &credit.currency.0)
}

#[component]
pub fn CreditTable(credits: Vec<Credit>) -> impl IntoView {
    let row = |credit: Credit| {
        view! {
            <tr>
                <th scope="row"><a href=page_of(&credit.id)>{sender(&credit)}</a></th>
                <td class="sum">{signed_sum(&credit)}</td>
                <td class="status"><Badge label=words::credit(&credit) /></td>
                <td class="wide">{credit.variable_symbol}</td>
                <td class="when">{day(credit.booking_date)}</td>
            </tr>
        }
    };
    view! {
        <table class="records">
            <thead>
                <tr>
                    <th scope="col">{t("Odesílatel", "Sender")}</th>
                    <th scope="col" class="sum">{t("Částka", "Amount")}</th>
                    <th scope="col">{t("Stav", "Status")}</th>
                    <th scope="col" class="wide">{t("Variabilní symbol", "Variable symbol")}</th>
                    <th scope="col">{t("Zaúčtováno", "Booked")}</th>
                </tr>
            </thead>
            <tbody>{credits.into_iter().map(row).collect_view()}</tbody>
        </table>
    }
}

/// The payments that a credit pays or may be for, and its own refunds.
async fn related(credit: Credit) -> Result<Vec<Candidate>> {
    let paid = credit
        .allocations
        .iter()
        .map(|it| &it.payment)
        .chain(&credit.payment);
    let candidates = credit.suggestions.iter().map(|it| &it.id);
    let mut ids: Vec<String> = Vec::new();
    for id in paid.chain(candidates) {
        if !ids.contains(id) {
            ids.push(id.clone());
        }
    }
    let mut payments =
        futures_util::future::try_join_all(ids.iter().map(|id| Candidate::fetch(id))).await?;
    let refunds: wire::Page<Payment> = api::get(api::path_of(&credit.id) + "/refunds").await?;
    payments.extend(refunds.data.into_iter().map(Candidate::from));
    Ok(payments)
}

/// Whether it may repeat another credit, or a person has said that it does.
fn is_repeat(credit: &Credit) -> bool {
    credit.reason == Some(Reason::PossibleRepeat)
        || (credit.status == CreditStatus::Dismissed && credit.repeat_of.is_some())
}

#[component]
pub fn CreditCard(credit: Credit) -> impl IntoView {
    let credit = StoredValue::new(credit);
    let shown = credit.get_value();
    let why = shown
        .reason
        .map(words::reason)
        .or(shown.matched_by.map(words::evidence));
    let entry = shown.entry.clone();
    view! {
        <article class="card">
            <div class="headline">
                <h2>{sender(&shown)}</h2>
                <strong class="total">{signed_sum(&shown)}</strong>
                <Badge label=words::credit(&shown) />
            </div>
            {why.map(|text| view! { <p class:advice=shown.status == CreditStatus::Unmatched>{text}</p> })}
            <UnexplainedDebits ids=shown.unexplained_debits.clone() />
            {match shown.repeat_of.clone().filter(|_| is_repeat(&shown)) {
                Some(original) => view! {
                    <div class="columns even pair">
                        <div><h3>{t("Tento příjem", "This credit")}</h3><Facts credit=credit.get_value() is_compared=true /></div>
                        <div><Original id=original /></div>
                    </div>
                }.into_any(),
                None => view! {
                    <div class="columns even">
                        <Facts credit=credit.get_value() />
                        <div><RelatedPayments credit=credit.get_value() /></div>
                    </div>
                }.into_any(),
            }}
            <div class="actions">
                {match (is_repeat(&shown), shown.status) {
                    (true, CreditStatus::Dismissed) => view! { <ReopenQuestion entry=entry.clone() is_confirmed=false /> }.into_any(),
                    (true, _) => view! { <RepeatQuestions entry=entry.clone() /> }.into_any(),
                    _ => view! { <Decisions credit=credit.get_value() /> }.into_any(),
                }}
                <a href=entry_page(&entry)>{t("Pohyb a jeho deník", "Its entry and journal")}</a>
            </div>
        </article>
    }
}

/// A credit that is compared with another also shows what its headline would.
#[component]
fn Facts(credit: Credit, #[prop(optional)] is_compared: bool) -> impl IntoView {
    let left =
        Some(credit.refundable_amount).filter(|left| !left.is_zero() && *left != credit.amount);
    let compared = |text: String| is_compared.then_some(text);
    view! {
        <dl>
            <Fact label=t("Částka", "Amount") value=compared(signed_sum(&credit)) />
            <Fact label=t("Odesílatel", "Sender") value=compared(sender(&credit)) />
            <Fact label=t("Zaúčtováno", "Booked") value=day(credit.booking_date) />
            <Fact label=t("Variabilní symbol", "Variable symbol") value=credit.variable_symbol.clone() />
            <Fact label=t("Zpráva", "Message") value=outside(credit.message.as_ref()) />
            <Fact label=t("Protiúčet", "Their account") value=credit.debtor.account.as_deref().map(Account::familiar) />
            <Fact label=t("Zbývá", "Left") value=left.map(|it| sum(it, &credit.currency.0)) />
            <Fact label=t("Zdroj", "Read from") value=compared(words::source(credit.source).to_owned()) />
        </dl>
    }
}

#[component]
fn Original(id: String) -> impl IntoView {
    let (page, path) = (page_of(&id), api::path_of(&id));
    let original = LocalResource::new(move || api::get::<Credit>(path.clone()));
    view! {
        <h3><a href=page>{t("Příjem, kterému se podobá", "The credit that it looks like")}</a></h3>
        <Loaded resource=original let:credit><Facts credit is_compared=true /></Loaded>
    }
}

#[component]
fn RelatedPayments(credit: Credit) -> impl IntoView {
    let credit = StoredValue::new(credit);
    let related = LocalResource::new(move || related(credit.get_value()));
    view! {
        <Loaded resource=related let:payments>
            <Related credit=credit.get_value() payments />
        </Loaded>
    }
}

#[component]
fn Related(credit: Credit, payments: Vec<Candidate>) -> impl IntoView {
    if payments.is_empty() {
        return view! { <Empty>{t("Žádná platba se k tomu nehodí.", "No payment fits it.")}</Empty> }.into_any();
    }
    let row = |payment: Candidate| {
        let share = credit
            .allocations
            .iter()
            .find(|it| it.payment == payment.id);
        let is_own_refund = payment.refund_of.as_ref() == Some(&credit.id);
        let is_candidate = credit.status == CreditStatus::Unmatched && !is_own_refund;
        let role = match share {
            Some(share) => format!(
                "{} {}",
                t("Hradí se", "Pays"),
                sum(share.amount, &share.currency.0)
            ),
            None if is_own_refund => t("Vratka", "Refund").to_owned(),
            None if is_candidate => t("Možná platba", "Candidate").to_owned(),
            None => t("Dřívější platba", "Its former payment").to_owned(),
        };
        let suggestion = credit
            .suggestions
            .iter()
            .find(|it| it.id == payment.id && share.is_none());
        let reasons = suggestion.iter().flat_map(|it| &it.reasons);
        let reasons: Vec<_> = reasons.map(|it| words::suggestion(*it)).collect();
        let role = if reasons.is_empty() {
            role
        } else {
            format!("{role}: {}", reasons.join(", "))
        };
        let notes = [
            payment.customer.clone(),
            Some(payment.sum.clone()),
            Some(role),
        ];
        let notes: Vec<_> = notes.into_iter().flatten().collect();
        let may_assign = is_candidate && is_assignable(&credit) && payment.needs_money;
        let is_one_of_several = share.is_some() && credit.allocations.len() > 1;
        view! {
            <li>
                <div>
                    <p><a href=page_of(&payment.id)>{payment.name.clone()}</a> " " <Badge label=payment.label /></p>
                    <small>{notes.join(" · ")}</small>
                </div>
                {is_one_of_several.then(|| view! { <UnassignShare credit=credit.id.clone() payment=payment.id.clone() /> })}
                {may_assign.then(|| view! { <AssignQuestion credit=credit.clone() candidate=payment /> })}
            </li>
        }
    };
    view! { <ul class="rows">{payments.into_iter().map(row).collect_view()}</ul> }.into_any()
}

#[component]
fn UnassignShare(credit: String, payment: String) -> impl IntoView {
    let session = session();
    let action = Action::new_local(move |()| {
        let (credit, payment) = (credit.clone(), Some(payment.clone()));
        async move {
            let path = api::path_of(&credit) + "/unassign";
            api::post::<IgnoredAny>(&path, &UnassignCredit { payment }).await?;
            session.done(
                t("Část je odebrána.", "The share is taken away."),
                Some(page_of(&credit)),
            );
            Ok(())
        }
    });
    view! {
        <Question label=t("Odebrat", "Take away") title=t("Odebrat této platbě její část?", "Take this payment's share away?") confirm=t("Ano, odebrat", "Yes, take it away") action>
            <p>{t("Ostatním platbám jejich části zůstanou. Byla-li tato uhrazená, obchod se dozví, že je stornovaná.", "The other payments keep theirs. If this one was settled, your shop is told that it is reversed.")}</p>
        </Question>
    }
}

/// A reversal that takes money back pays nothing. One that brings money may be a refund's.
fn is_assignable(credit: &Credit) -> bool {
    credit.status == CreditStatus::Unmatched
        && credit.direction == Direction::Credit
        && (credit.reversal || !credit.refundable_amount.is_zero())
}

fn decide(id: &str, route: &str, outcome: &'static str) -> Submit {
    let path = format!("{}/{route}", api::path_of(id));
    decision(path, outcome, page_of(id))
}

/// What undoing would do, if there is something to undo.
#[rustfmt::skip]
fn undoing(credit: &Credit) -> Option<&'static str> {
    Some(match credit.status {
        CreditStatus::Dismissed => t("Příjem se vrátí mezi nespárované.", "The credit goes back among the unmatched."),
        _ if !credit.allocations.is_empty() => t("Platba o tyto peníze přijde. Byla-li uhrazená, obchod se dozví, že je stornovaná.", "The payment loses this money. If it was settled, your shop is told that it is reversed."),
        CreditStatus::Matched if credit.reverses.is_some() => t("Stornovaný příjem se bude opět počítat a toto storno se vrátí mezi nespárované.", "The credit that it took back counts again, and this reversal goes back among the unmatched."),
        _ => return None,
    })
}

#[component]
fn Decisions(credit: Credit) -> impl IntoView {
    let undo = decide(
        &credit.id,
        "unassign",
        t(
            "Příjem je opět nespárovaný.",
            "The credit is unmatched again.",
        ),
    );
    let dismiss = decide(
        &credit.id,
        "dismiss",
        t("Příjem je vyřazen.", "The credit is dismissed."),
    );
    let left = Some(credit.refundable_amount).filter(|left| !left.is_zero());
    let left = left.zip(credit.currency.payable());
    view! {
        {is_assignable(&credit).then(|| view! { <AssignQuestion credit=credit.clone() /> })}
        {left.map(|left| view! { <RefundQuestion id=credit.id.clone() left senders=Vec::from_iter(credit.debtor.account.clone()) /> })}
        {(credit.status == CreditStatus::Unmatched).then(|| view! {
            <Question label=t("Vyřadit", "Dismiss") title=t("Vyřadit tento příjem?", "Dismiss this credit?") confirm=t("Ano, vyřadit", "Yes, dismiss it") action=dismiss>
                <p>{t("Co není přiřazeno, vám zůstane jako jiný příjem. Lze to vzít zpět.", "You keep what is not assigned as other income. This can be undone.")}</p>
            </Question>
        })}
        {undoing(&credit).map(|effect| view! {
            <Question label=t("Vzít zpět", "Undo") title=t("Vzít rozhodnutí zpět?", "Undo this decision?") confirm=t("Ano, vzít zpět", "Yes, undo it") action=undo>
                <p>{effect}</p>
            </Question>
        })}
        {credit.reverses.as_deref().map(|id| view! { <a href=page_of(id)>{t("Stornovaný příjem", "The credit that it took back")}</a> })}
    }
}
