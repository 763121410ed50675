//! A credit beside the payments that it pays or may be for, and what can be decided about it.

use leptos::prelude::*;
use shared::api::{self as wire, Credit, CreditStatus, Payment};
use shared::{Account, Direction};

use super::assign::{AssignQuestion, needs_money};
use crate::api::{self, Result};
use crate::components::{
    Badge, Empty, Fact, Loaded, Question, RefundQuestion, Submit, name_of, outside, page_of,
};
use crate::language::{day, sum, sum_of, t};
use crate::session::session;
use crate::words;

fn sender(credit: &Credit) -> String {
    let account = || credit.debtor.account.as_deref().map(Account::familiar);
    let name = outside(credit.debtor.name.as_ref()).or_else(account);
    name.unwrap_or_else(|| t("Neznámý odesílatel", "Unknown sender").to_owned())
}

fn signed_sum(credit: &Credit) -> String {
    let sign = if credit.direction == Direction::Debit {
        "−"
    } else {
        ""
    };
    format!("{sign}{}", sum(credit.amount, &credit.currency.0))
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
async fn related(credit: Credit) -> Result<Vec<Payment>> {
    let paid = credit
        .allocations
        .iter()
        .map(|it| &it.payment)
        .chain(&credit.payment);
    let candidates = credit
        .candidates
        .iter()
        .filter(|_| credit.status == CreditStatus::Unmatched);
    let mut ids: Vec<String> = Vec::new();
    for id in paid.chain(candidates) {
        if !ids.contains(id) {
            ids.push(id.clone());
        }
    }
    let mut payments = api::payments(&ids).await?;
    let refunds: wire::Page<Payment> = api::get(api::path_of(&credit.id) + "/refunds").await?;
    payments.extend(refunds.data);
    Ok(payments)
}

#[component]
pub fn CreditCard(credit: Credit) -> impl IntoView {
    let credit = StoredValue::new(credit);
    let related = LocalResource::new(move || related(credit.get_value()));
    let shown = credit.get_value();
    let why = shown
        .reason
        .map(words::reason)
        .or(shown.matched_by.map(words::evidence));
    let left =
        Some(shown.refundable_amount).filter(|left| !left.is_zero() && *left != shown.amount);
    view! {
        <article class="card">
            <div class="headline">
                <h2>{sender(&shown)}</h2>
                <strong class="total">{signed_sum(&shown)}</strong>
                <Badge label=words::credit(&shown) />
            </div>
            {why.map(|text| view! { <p class:advice=shown.status == CreditStatus::Unmatched>{text}</p> })}
            <div class="columns even">
                <dl>
                    <Fact label=t("Zaúčtováno", "Booked") value=day(shown.booking_date) />
                    <Fact label=t("Variabilní symbol", "Variable symbol") value=shown.variable_symbol.clone() />
                    <Fact label=t("Zpráva", "Message") value=outside(shown.message.as_ref()) />
                    <Fact label=t("Protiúčet", "Their account") value=shown.debtor.account.as_deref().map(Account::familiar) />
                    <Fact label=t("Zbývá", "Left") value=left.map(|it| sum(it, &shown.currency.0)) />
                </dl>
                <div>
                    <Loaded resource=related let:payments>
                        <Related credit=credit.get_value() payments />
                    </Loaded>
                </div>
            </div>
            <Decisions credit=shown />
        </article>
    }
}

#[component]
fn Related(credit: Credit, payments: Vec<Payment>) -> impl IntoView {
    if payments.is_empty() {
        return view! { <Empty>{t("Žádná platba se k tomu nehodí.", "No payment fits it.")}</Empty> }.into_any();
    }
    let row = |payment: Payment| {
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
        let may_assign = is_candidate && is_assignable(&credit) && needs_money(&payment);
        view! {
            <li>
                <div>
                    <p><a href=page_of(&payment.id)>{name_of(&payment)}</a> " " <Badge label=words::payment(&payment) /></p>
                    <small>{format!("{} · {role}", sum_of(&payment))}</small>
                </div>
                {may_assign.then(|| view! { <AssignQuestion credit=credit.clone() candidate=payment /> })}
            </li>
        }
    };
    view! { <ul class="rows">{payments.into_iter().map(row).collect_view()}</ul> }.into_any()
}

/// A reversal that takes money back pays nothing. One that brings money may be a refund's.
fn is_assignable(credit: &Credit) -> bool {
    credit.status == CreditStatus::Unmatched
        && credit.direction == Direction::Credit
        && (credit.reversal || !credit.refundable_amount.is_zero())
}

fn decision(id: &str, route: &str, outcome: &'static str) -> Submit {
    let (session, page, path) = (
        session(),
        page_of(id),
        format!("{}/{route}", api::path_of(id)),
    );
    Action::new_local(move |()| {
        let (decided, page) = (api::act(path.clone()), page.clone());
        async move {
            decided.await?;
            session.done(outcome, Some(page));
            Ok(())
        }
    })
}

#[component]
fn Decisions(credit: Credit) -> impl IntoView {
    let undo = decision(
        &credit.id,
        "unassign",
        t(
            "Příjem je opět nespárovaný.",
            "The credit is unmatched again.",
        ),
    );
    let dismiss = decision(
        &credit.id,
        "dismiss",
        t("Příjem je vyřazen.", "The credit is dismissed."),
    );
    let is_dismissed = credit.status == CreditStatus::Dismissed;
    let left = Some(credit.refundable_amount).filter(|left| !left.is_zero());
    let left = left.zip(credit.currency.payable());
    view! {
        <div class="actions">
            {is_assignable(&credit).then(|| view! { <AssignQuestion credit=credit.clone() /> })}
            {left.map(|left| view! { <RefundQuestion id=credit.id.clone() left=Some(left) /> })}
            {(credit.status == CreditStatus::Unmatched).then(|| view! {
                <Question label=t("Vyřadit", "Dismiss") title=t("Vyřadit tento příjem?", "Dismiss this credit?") confirm=t("Ano, vyřadit", "Yes, dismiss it") action=dismiss>
                    <p>{t("Peníze vám zůstanou jako jiný příjem. Lze to vzít zpět.", "You keep the money as other income. This can be undone.")}</p>
                </Question>
            })}
            {(is_dismissed || !credit.allocations.is_empty()).then(|| view! {
                <Question label=t("Vzít zpět", "Undo") title=t("Vzít rozhodnutí zpět?", "Undo this decision?") confirm=t("Ano, vzít zpět", "Yes, undo it") action=undo>
                    <p>{if is_dismissed {
                        t("Příjem se vrátí mezi nespárované.", "The credit goes back among the unmatched.")
                    } else {
                        t(
                            "Platba o tyto peníze přijde. Byla-li uhrazená, obchod se dozví, že je stornovaná.",
                            "The payment loses this money. If it was settled, your shop is told that it is reversed.",
                        )
                    }}</p>
                </Question>
            })}
            {credit.reverses.as_deref().map(|id| view! { <a href=page_of(id)>{t("Stornovaný příjem", "The credit that it took back")}</a> })}
        </div>
    }
}
