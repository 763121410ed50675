//! The question before a refund, of a payment or of a credit.

use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::use_navigate;
use rust_decimal::Decimal;
use shared::Currency;
use shared::api::{CreateRefund, Payment, RefundCreditorParams, Request};

use super::{Field, Question, Submit, given, page_of, read_amount};
use crate::api;
use crate::language::{locale, sum, t};
use crate::refusal::Refusal;

/// `left` is what can be refunded, where its currency is known.
#[component]
pub fn RefundQuestion(id: String, left: Option<(Decimal, Currency)>) -> impl IntoView {
    let [amount, currency, account, name, bic] = [(); 5].map(|()| RwSignal::new(String::new()));
    let (key, navigate) = (api::new_idempotency_key(), use_navigate());
    let action: Submit = Action::new_local(move |()| {
        let (id, key, navigate) = (id.clone(), key.clone(), navigate.clone());
        let (typed, named) = (given(amount), given(currency));
        let creditor = RefundCreditorParams {
            account: given(account),
            name: given(name),
            bic: given(bic),
        };
        async move {
            let own = match (left, &named) {
                (Some((_, own)), _) => Ok(own),
                (_, named) => Currency::parse(named.as_deref().unwrap_or_default()),
            };
            let own = own.map_err(|cause| Refusal::of_field("currency", cause))?;
            let request = CreateRefund {
                amount: read_amount(typed, own)?,
                currency: Some(own.as_str().to_owned()),
                creditor: creditor.non_empty(),
                return_url: window()
                    .location()
                    .origin()
                    .ok()
                    .map(|origin| origin + &page_of(&id)),
                locale: Some(locale().as_str().to_owned()).filter(|_| id.starts_with("cre_")),
                ..CreateRefund::default()
            };
            let path = api::path_of(&id) + "/refunds";
            let refund: Payment = api::create(&path, &request, &key).await?;
            navigate(&page_of(&refund.id), NavigateOptions::default());
            Ok(())
        }
    });
    let lacks_creditor =
        move || matches!(action.value().get(), Some(Err(it)) if it.concerns("creditor"));
    let needs_creditor = Memo::new(move |before| before == Some(&true) || lacks_creditor());
    view! {
        <Question
            label=t("Vrátit peníze", "Refund")
            title=t("Vrátit peníze plátci?", "Send the money back to the payer?")
            confirm=t("Vytvořit vratku", "Make the refund")
            action
        >
            <p>
                {left.map(|(left, own)| format!("{} {}. ", t("Vrátit lze", "You can refund"), sum(left, own.as_str())))}
                {t(
                    "Peníze půjdou na účet, ze kterého přišly. V dalším kroku je odešlete ze své banky.",
                    "It goes to the account that paid. In the next step you send it from your bank.",
                )}
            </p>
            <Field
                label=t("Částka", "Amount")
                name="amount"
                value=amount
                inputmode="decimal"
                hint=t("Nevyplníte-li ji, vrátí se vše.", "Leave it empty to refund all.")
            />
            {left.is_none().then(|| view! {
                <Field label=t("Měna, ve které peníze přišly", "Currency that the money came in") name="currency" value=currency required=true />
            })}
            <Show when=move || needs_creditor.get()>
                <Field label=t("Účet plátce", "Payer's account") name="creditor.account" value=account />
                <Field label=t("Název plátce", "Payer's name") name="creditor.name" value=name />
                <Field label="BIC" name="creditor.bic" value=bic />
            </Show>
        </Question>
    }
}
