//! The question before a refund, of a payment or of a credit.

use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::use_navigate;
use rust_decimal::Decimal;
use shared::api::{CreateRefund, Payment, RefundCreditorParams, Request};
use shared::{Account, Currency};

use super::{Choice, Field, Question, Submit, given, page_of, read_amount};
use crate::api;
use crate::language::{locale, sum, t};

/// `left` is what can be refunded, and `senders` are the accounts that paid.
#[component]
pub fn RefundQuestion(
    id: String,
    left: (Decimal, Currency),
    senders: Vec<String>,
) -> impl IntoView {
    let [amount, account, name, bic] = [(); 4].map(|()| RwSignal::new(String::new()));
    let sender = RwSignal::new(senders.first().cloned().unwrap_or_default());
    let senders: Vec<_> = senders
        .into_iter()
        .map(|it| (it.clone(), Account::familiar(&it)))
        .collect();
    let (senders, is_redirected, (left, own)) =
        (StoredValue::new(senders), RwSignal::new(false), left);
    let (key, navigate) = (api::new_idempotency_key(), use_navigate());
    let action: Submit = Action::new_local(move |()| {
        let (id, key, navigate) = (id.clone(), key.clone(), navigate.clone());
        let typed = given(amount);
        let creditor = RefundCreditorParams {
            account: given(account),
            in_place_of: given(sender).filter(|_| is_redirected.get_untracked()),
            name: given(name),
            bic: given(bic),
        };
        async move {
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
                {format!("{} {}. ", t("Vrátit lze", "You can refund"), sum(left, own.as_str()))}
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
            {(!senders.read_value().is_empty()).then(|| view! {
                <label class="check">
                    <input type="checkbox" bind:checked=is_redirected />
                    <span>{t("Poslat na jiný účet, než ze kterého peníze přišly", "Send it to another account than the one that paid")}</span>
                </label>
            })}
            <Show when=move || is_redirected.get()>
                <p class="advice">{t(
                    "Účet si ověřte u zákazníka. Deník zaznamená, kdo ho zadal.",
                    "Check the account with the customer. The journal records who named it.",
                )}</p>
                <Choice label=t("Místo účtu", "In place of") value=sender options=senders.get_value() />
            </Show>
            <Show when=move || needs_creditor.get() || is_redirected.get()>
                <Field label=t("Účet plátce", "Payer's account") name="creditor.account" value=account />
                <Field label=t("Název plátce", "Payer's name") name="creditor.name" value=name />
                <Field label="BIC" name="creditor.bic" value=bic />
            </Show>
        </Question>
    }
}
