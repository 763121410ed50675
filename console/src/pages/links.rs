//! Payment links: making one, copying it, and switching it off.

use leptos::prelude::*;
use serde_json::json;
use shared::Currency;
use shared::api::{
    self as wire, ChangeLink, CreatePayment, CustomerParams, Link, LinkStatus, Request,
    SymbolParams,
};

use crate::api;
use crate::components::{
    ActionButton, Badge, Card, Choice, CopyButton, Empty, Field, Form, Loaded, Page, Pager, given,
    outside, parameter, read_amount,
};
use crate::language::{day, locale, moment, sum as local_sum, t};
use crate::refusal::Refusal;
use crate::session::{load, session};
use crate::words;

#[component]
pub fn Links() -> impl IntoView {
    let cursor = parameter("cursor");
    let page = load(move || {
        api::get::<wire::Page<Link>>(api::with_query("/links", &[("cursor", &cursor.get())]))
    });
    view! {
        <Page title=t("Odkazy", "Links")>
            {session().may_change().then(NewLink)}
            <Card title=t("Vaše odkazy", "Your links")>
                <Loaded resource=page let:page>
                    {if page.data.is_empty() {
                        view! { <Empty>{t("Zatím žádné. Odkaz lze poslat e-mailem nebo dát na fakturu.", "None yet. A link can go in an e-mail or on an invoice.")}</Empty> }.into_any()
                    } else {
                        view! { <ul class="rows">{page.data.into_iter().map(|link| view! { <LinkRow link /> }).collect_view()}</ul> }.into_any()
                    }}
                    <Pager next=page.next />
                </Loaded>
            </Card>
        </Page>
    }
}

/// Those of the merchant's accounts. An account for all others is offered the usual ones.
pub fn currencies() -> Vec<(String, String)> {
    let accounts = session().account.read_untracked().accounts.clone();
    let own = accounts.iter().filter_map(|it| Some(it.currency?.as_str()));
    let takes_any = accounts.iter().any(|it| it.currency.is_none());
    let usual = ["CZK", "EUR", "USD"].into_iter().filter(|_| takes_any);
    let mut codes = Vec::new();
    for code in own.chain(usual) {
        if !codes.contains(&code) {
            codes.push(code);
        }
    }
    codes
        .into_iter()
        .map(|code| (code.to_owned(), code.to_owned()))
        .collect()
}

#[component]
fn NewLink() -> impl IntoView {
    let (session, currencies) = (session(), currencies());
    let fields = [(); 7].map(|()| RwSignal::new(String::new()));
    let [amount, reference, message, symbol, due_date, name, email] = fields;
    let currency = RwSignal::new(
        currencies
            .first()
            .map(|(code, _)| code.clone())
            .unwrap_or_default(),
    );
    let language = RwSignal::new(locale().as_str().to_owned());
    let (single_use, key) = (
        RwSignal::new(false),
        StoredValue::new(api::new_idempotency_key()),
    );
    let request = move || {
        let own = Currency::parse(&currency.get_untracked())
            .map_err(|cause| Refusal::of_field("currency", cause))?;
        let sum = read_amount(given(amount), own)?;
        let due_date = given(due_date)
            .map(|it| shared::date::parse(&it))
            .transpose();
        let customer = CustomerParams {
            name: given(name),
            email: given(email),
        };
        let mut request = json!(CreatePayment {
            due_date: due_date.map_err(|cause| Refusal::of_field("due_date", cause))?,
            customer: customer.non_empty(),
            collect: sum.is_none().then(|| vec!["amount".to_owned()]),
            amount: sum,
            currency: given(currency),
            reference: given(reference),
            message: given(message),
            symbols: SymbolParams {
                variable: given(symbol),
                ..SymbolParams::default()
            }
            .non_empty(),
            locale: given(language),
            ..CreatePayment::default()
        });
        request["single_use"] = single_use.get_untracked().into();
        api::Result::Ok((request, key.get_value()))
    };
    let action = Action::new_local(move |()| {
        let request = request();
        async move {
            let (request, used_key) = request?;
            api::create::<Link>("/links", &request, &used_key).await?;
            key.try_set_value(api::new_idempotency_key());
            for field in fields {
                field.try_set(String::new());
            }
            session.done(
                t(
                    "Odkaz je vytvořen. Zkopírujte ho ze seznamu.",
                    "The link is made. Copy it from the list.",
                ),
                None,
            );
            Ok(())
        }
    });
    let languages = [("cs", "Čeština"), ("sk", "Slovenčina"), ("en", "English")]
        .map(|(tag, name)| (tag.to_owned(), name.to_owned()))
        .to_vec();
    view! {
        <Card title=t("Nový odkaz", "New link")>
            <Form action submit=t("Vytvořit odkaz", "Make the link")>
                <div class="fields">
                    <Field label=t("Částka", "Amount") name="amount" value=amount inputmode="decimal" hint=t("Prázdnou vyplní plátce.", "If empty, the payer chooses.") />
                    <Choice label=t("Měna", "Currency") value=currency options=currencies />
                    <Field label="Reference" name="reference" value=reference hint=t("Například číslo faktury.", "Such as an invoice's number.") />
                    <Field label=t("Variabilní symbol", "Variable symbol") name="symbols.variable" value=symbol inputmode="numeric" hint=t("Bez něj dostane každá platba vlastní.", "If empty, each payment gets its own.") />
                    <Field label=t("Zpráva", "Message") name="message" value=message />
                    <Field label=t("Zákazník", "Customer") name="customer.name" value=name />
                    <Field label=t("E-mail zákazníka", "Customer's e-mail") name="customer.email" value=email kind="email" />
                    <Field label=t("Splatnost", "Due date") name="due_date" value=due_date kind="date" />
                    <Choice label=t("Jazyk plátce", "Payer's language") value=language options=languages />
                </div>
                <label class="check">
                    <input type="checkbox" bind:checked=single_use />
                    <span>{t("Jednorázový: po zaplacení se zavře", "Single use: it closes once it is paid")}</span>
                </label>
            </Form>
        </Card>
    }
}

#[component]
fn LinkRow(link: Link) -> impl IntoView {
    let (session, path) = (session(), api::path_of(&link.id));
    let (is_on, is_used_up) = (
        link.status == LinkStatus::Active,
        link.single_use && link.times_paid > 0,
    );
    let switch = Action::new_local(move |()| {
        let path = path.clone();
        async move {
            api::patch::<Link>(
                &path,
                &ChangeLink {
                    active: Some(!is_on),
                },
            )
            .await?;
            session.done(
                if is_on {
                    t("Odkaz je vypnutý.", "The link is off.")
                } else {
                    t("Odkaz je zapnutý.", "The link is on.")
                },
                None,
            );
            Ok(())
        }
    });
    let label = words::link(&link);
    let received = link
        .amount_received
        .filter(|it| !it.is_zero())
        .zip(link.currency);
    let notes = [
        link.customer
            .as_ref()
            .and_then(|it| outside(it.name.as_ref())),
        link.variable_symbol
            .as_ref()
            .map(|it| format!("VS {}", it.as_str())),
        link.due_date
            .map(|it| format!("{} {}", t("splatnost", "due"), day(it))),
        received.map(|(part, own)| {
            format!(
                "{} {}",
                t("přijato", "received"),
                local_sum(part, own.as_str())
            )
        }),
    ];
    let notes = notes
        .into_iter()
        .flatten()
        .map(|it| it + " · ")
        .collect::<String>();
    let sum = link
        .amount
        .zip(link.currency)
        .map(|(amount, currency)| amount.local(currency, locale()));
    let name = [
        outside(link.reference.as_ref()),
        Some(sum.unwrap_or_else(|| t("libovolná částka", "any amount").to_owned())),
    ];
    let kind = if link.single_use {
        t("Jednorázový", "Single use")
    } else {
        t("Opakovaný", "Reusable")
    };
    view! {
        <li>
            <div>
                <p><strong>{name.into_iter().flatten().collect::<Vec<_>>().join(" · ")}</strong> " " <Badge label /></p>
                <small>
                    {format!("{kind} · {notes}{} · ", moment(link.created_at))}
                    <a href=api::with_query("/console/payments", &[("link", &link.id)])>{format!("{} {}×", t("Zaplaceno", "Paid"), link.times_paid)}</a>
                </small>
                {is_on.then(|| view! { <code>{link.url.clone()}</code> })}
            </div>
            <div class="actions">
                {is_on.then(|| view! { <CopyButton text=link.url /> })}
                {link.qr.map(|qr| view! { <a class="button" rel="external" href=qr.png_url + "?download=save">{t("Uložit QR kód", "Save the code")}</a> })}
                {(!is_used_up).then(|| view! { <ActionButton action=switch label=if is_on { t("Vypnout", "Switch off") } else { t("Zapnout", "Switch on") } /> })}
            </div>
        </li>
    }
}
