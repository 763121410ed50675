//! The questions about a debit that looks like a refund and completes none.

use leptos::prelude::*;
use serde::de::IgnoredAny;
use shared::api::{CreateRefund, Credit, Entry, MarkSent, Payment, RefundCreditorParams};

use super::candidate::Candidate;
use crate::api::{self, Result};
use crate::components::{
    Badge, Loaded, Question, Submit, currency_held, decision, entry_page, outside, page_of,
};
use crate::language::{day, sum, t};
use crate::session::session;
use crate::words::{self, Label};

/// What the debit may be, or may have paid back.
#[derive(Clone)]
struct Suspect {
    id: String,
    name: String,
    sum: String,
    label: Label,
    currency: Option<String>,
    /// The account that paid, if one is known.
    sender: Option<String>,
}

async fn fetch(id: &str) -> Result<Suspect> {
    if id.starts_with("cre_") {
        let credit: Credit = api::get(api::path_of(id)).await?;
        let name = outside(credit.debtor.name.as_ref()).unwrap_or_default();
        return Ok(Suspect {
            name: format!(
                "{} {} {name}",
                t("Příjem", "Credit"),
                day(credit.booking_date)
            ),
            sum: sum(credit.amount, &credit.currency.0),
            label: words::credit(&credit),
            currency: Some(credit.currency.0),
            sender: credit.debtor.account,
            id: credit.id,
        });
    }
    let payment: Payment = api::get(api::path_of(id)).await?;
    let currency = currency_held(&payment).map(|it| it.as_str().to_owned());
    let sender = match payment
        .credit
        .as_deref()
        .filter(|_| payment.refund_of.is_none())
    {
        Some(credit) => {
            api::get::<Credit>(api::path_of(credit))
                .await?
                .debtor
                .account
        }
        None => None,
    };
    let kind = if payment.refund_of.is_some() {
        t("Vratka", "Refund")
    } else {
        t("Platba", "Payment")
    };
    let shown = Candidate::from(payment);
    Ok(Suspect {
        id: shown.id,
        name: format!("{kind} {}", shown.name),
        sum: shown.sum,
        label: shown.label,
        currency,
        sender,
    })
}

#[component]
pub fn Suspects(entry: Entry) -> impl IntoView {
    let entry = StoredValue::new(entry);
    let suspects = LocalResource::new(move || async move {
        let ids = entry.read_value().candidates.clone();
        futures_util::future::try_join_all(ids.iter().map(|id| fetch(id))).await
    });
    let row = move |suspect: Suspect| {
        view! {
            <li>
                <div>
                    <p><a href=page_of(&suspect.id)>{suspect.name.clone()}</a> " " <Badge label=suspect.label /></p>
                    <small>{suspect.sum.clone()}</small>
                </div>
                <TieQuestion entry=entry.get_value() suspect />
            </li>
        }
    };
    view! {
        <Loaded resource=suspects let:suspects>
            <ul class="rows">{suspects.into_iter().map(row).collect_view()}</ul>
        </Loaded>
    }
}

#[component]
fn TieQuestion(entry: Entry, suspect: Suspect) -> impl IntoView {
    let (session, key) = (session(), api::new_idempotency_key());
    let is_refund = suspect.id.starts_with("ref_");
    let action: Submit = Action::new_local(move |()| {
        let (entry, suspect, key) = (entry.clone(), suspect.clone(), key.clone());
        async move {
            let (path, id) = (api::path_of(&suspect.id), Some(entry.id.clone()));
            if is_refund {
                api::post::<IgnoredAny>(&(path + "/mark-sent"), &MarkSent { entry: id }).await?;
            } else {
                // It has gone to the debit's account, whichever one paid.
                let party = entry.counterparty;
                let creditor = party.account.map(|account| RefundCreditorParams {
                    account: Some(account),
                    in_place_of: suspect.sender,
                    name: party.name,
                    bic: party.bic,
                });
                let request = CreateRefund {
                    entry: id,
                    currency: suspect.currency,
                    creditor,
                    ..CreateRefund::default()
                };
                api::create::<IgnoredAny>(&(path + "/refunds"), &request, &key).await?;
            }
            let outcome = t(
                "Odchozí platba je zapsána jako vratka.",
                "The debit is recorded as a refund.",
            );
            session.done(outcome, Some(entry_page(&entry.id)));
            Ok(())
        }
    });
    view! {
        <Question
            label=if is_refund { t("Je to tato vratka", "It is this refund") } else { t("Zapsat jako vratku", "Record as its refund") }
            title=t("Zapsat odchozí platbu jako vratku?", "Record this debit as a refund?")
            confirm=t("Ano, zapsat", "Yes, record it")
            action
        >
            <p>{t("Žádné další peníze neodejdou. Obchod se dozví, že je vratka odeslaná.", "No more money leaves. Your shop is told that the refund is sent.")}</p>
        </Question>
    }
}

#[component]
pub fn DismissQuestion(entry: String, is_dismissed: bool) -> impl IntoView {
    let decide = |route, outcome| {
        decision(
            format!("{}/{route}", api::entry_path(&entry)),
            outcome,
            entry_page(&entry),
        )
    };
    if is_dismissed {
        let action = decide(
            "reopen",
            t(
                "Pohyb opět čeká na rozhodnutí.",
                "The entry waits for a decision again.",
            ),
        );
        return view! {
            <Question label=t("Vzít zpět", "Undo") title=t("Vzít rozhodnutí zpět?", "Undo this decision?") confirm=t("Ano, vzít zpět", "Yes, undo it") action>
                <p>{t("Odchozí platba se znovu porovná s vratkami.", "The debit is weighed against the refunds again.")}</p>
            </Question>
        }.into_any();
    }
    let action = decide(
        "dismiss",
        t("Odchozí platba není vratka.", "The debit is no refund."),
    );
    view! {
        <Question label=t("Není to vratka", "It is no refund") title=t("Šlo o jinou platbu?", "Was it for something else?") confirm=t("Ano, není to vratka", "Yes, it is no refund") action>
            <p>{t("Její částku pak bude opět možné vrátit. Lze to vzít zpět.", "Its sum can then be refunded again. This can be undone.")}</p>
        </Question>
    }.into_any()
}
