//! Labelled controls, each with its hint and its fault.
//!
//! The edge writes a control's value as an attribute, which stops counting once the payer has touched
//! it. An effect then keeps the property in step. `prop:value` would wipe what was typed before
//! hydration, and writing the same text again breaks a phone keyboard's composing.

use leptos::html::{Input, Select};
use leptos::prelude::*;
use shared::{Account, Country, Currency, Field, Kind, date};

use super::blocks::{Alert, If, Text, aria_flag, is_said};
use super::context::{Event, Scene, Ui, use_ui};
use super::icon::{Glyph, Icon};
use crate::{Phrase, form::typed_day};

fn id(field: Field, suffix: &str) -> String {
    format!("{}{suffix}", field.as_str())
}

fn typed(ui: Ui, field: Field) -> Signal<String> {
    ui.state(move |it| it.form.typed.get(field).to_owned())
}

fn error(ui: Ui, field: Field) -> Signal<String> {
    ui.words(move |it| it.checkout.error(it.layout, field))
}

const fn is_required(field: Field) -> bool {
    use Field::{Account, Amount, Bic, Currency, DebtorAccount, Name};
    matches!(
        field,
        Amount | Currency | Account | Name | Bic | DebtorAccount
    )
}

/// No `maxlength` and no number or date type: each of them drops typed text without a word.
#[component]
pub fn TextField(field: Field) -> impl IntoView {
    let (ui, input) = (use_ui(), NodeRef::<Input>::new());
    let (text, is_invalid) = (typed(ui, field), is_said(error(ui, field)));
    Effect::new(move || {
        let text = text.get();
        if let Some(input) = input.get().filter(|it| it.value() != text) {
            input.set_value(&text);
        }
    });
    let is_code = matches!(field, Field::Account | Field::Bic | Field::DebtorAccount);
    // An account number needs a slash, a dash or letters, which number pads lack.
    let keyboard = match field {
        Field::Amount => "decimal",
        _ if Field::SYMBOLS.contains(&field) => "numeric",
        _ => "text",
    };
    let unit = ui.words(|it| {
        Some(
            it.layout
                .validation
                .clean
                .given(Field::Currency)?
                .to_owned(),
        )
    });
    let described_by = match field {
        Field::Amount => "amount-unit amount-remarks".to_owned(),
        _ => id(field, "-remarks"),
    };
    view! {
        <Labelled field>
            <input
                node_ref=input
                type="text"
                part="input"
                id=field.as_str()
                name=field.as_str()
                value=text.get_untracked()
                inputmode=keyboard
                autocomplete="off"
                autocapitalize=if is_code { "characters" } else { "sentences" }
                spellcheck="false"
                autofocus=is_invalid.get_untracked() && ui.peek(|it| !it.is_live)
                aria-describedby=described_by
                aria-required=is_required(field).then_some("true")
                aria-invalid=aria_flag(is_invalid)
                on:input=move |event| ui.send(Event::Edit(field, event_target_value(&event)))
                on:focusout=move |_| ui.send(Event::Leave(field))
            />
            {match field {
                Field::Amount => view! { <span class="unit" id="amount-unit">{unit}</span> }.into_any(),
                Field::ExecutionDate => view! { <DatePicker /> }.into_any(),
                _ => ().into_any(),
            }}
        </Labelled>
    }
}

/// The browser's own calendar, under an icon. A keyboard types into the field beside it.
#[component]
fn DatePicker() -> impl IntoView {
    let (ui, input) = (use_ui(), NodeRef::<Input>::new());
    let pick = move |event| {
        if let Ok(day) = date::parse(&event_target_value(&event)) {
            let text = typed_day(day, ui.peek(crate::Checkout::locale));
            ui.send(Event::Edit(Field::ExecutionDate, text));
        }
    };
    view! {
        <If when=ui.state(|it| it.is_live)>
            <span class="unit calendar" aria-hidden="true">
                <Glyph icon=Icon::Calendar />
                <input
                    node_ref=input
                    type="date"
                    tabindex="-1"
                    min=ui.scene(|it| it.payment.today.clone())
                    on:click=move |_| _ = input.get_untracked().map(|it| it.show_picker())
                    on:input=pick
                />
            </span>
        </If>
    }
}

/// A currency or a country. Their names come from the browser, so a plain form has only the codes.
#[component]
pub fn SelectField(field: Field) -> impl IntoView {
    let (ui, select) = (use_ui(), NodeRef::<Select>::new());
    let code = typed(ui, field);
    Effect::new(move || {
        let code = code.get();
        if let Some(select) = select.get() {
            select.set_value(&code);
        }
    });
    let language = ui.state(|it| it.is_live.then(|| it.locale()));
    let language = Memo::new(move |_| language.get());
    let options = move || {
        let codes: Vec<&str> = match field {
            Field::Currency => Currency::all().map(Currency::as_str).collect(),
            _ => Country::all().map(Country::as_str).collect(),
        };
        let named = match ui.name_options.zip(language.get()) {
            Some((name, locale)) => name.run((field, codes, locale)),
            None => codes
                .iter()
                .map(|it| ((*it).to_owned(), (*it).to_owned()))
                .collect(),
        };
        let chosen = code.get_untracked();
        let option = |(value, name): (String, String)| {
            let selected = value == chosen;
            view! { <option value=value selected=selected>{name}</option> }.into_any()
        };
        let none = (String::new(), "–".to_owned());
        std::iter::once(none)
            .chain(named)
            .map(option)
            .collect_view()
    };
    view! {
        <Labelled field>
            <select
                node_ref=select
                part="input"
                id=field.as_str()
                name=field.as_str()
                aria-describedby=id(field, "-remarks")
                aria-required=is_required(field).then_some("true")
                aria-invalid=aria_flag(is_said(error(ui, field)))
                on:input=move |event| ui.send(Event::Edit(field, event_target_value(&event)))
            >
                {options}
            </select>
        </Labelled>
    }
}

#[component]
fn Labelled(field: Field, children: Children) -> impl IntoView {
    let ui = use_ui();
    let is_optional = !is_required(field) && !Field::ADDRESS.contains(&field);
    let optional = ui.words(move |it| is_optional.then(|| it.checkout.say(Phrase::Optional)));
    view! {
        <div class="field">
            <div class="caption">
                <label for=field.as_str()>{ui.label(field)}</label>
                <Text class="hint" words=optional />
            </div>
            <div class="control">{children()}</div>
            <Remarks field />
        </div>
    }
}

#[component]
pub fn RadioGroup(
    field: Field,
    class: &'static str,
    legend: Signal<String>,
    children: Children,
) -> impl IntoView {
    view! {
        <fieldset
            role="radiogroup"
            aria-describedby=id(field, "-remarks")
            aria-invalid=aria_flag(is_said(error(use_ui(), field)))
        >
            <legend>{legend}</legend>
            <div class=class>{children()}</div>
            <Remarks field />
        </fieldset>
    }
}

/// A radio button, or a checkbox that leaves its field empty when it is unchecked.
#[component]
pub fn Choice(
    field: Field,
    #[prop(default = "radio")] kind: &'static str,
    value: String,
    is_checked: Signal<bool>,
    children: Children,
) -> impl IntoView {
    let (ui, input) = (use_ui(), NodeRef::<Input>::new());
    Effect::new(move || {
        let is_checked = is_checked.get();
        if let Some(input) = input.get() {
            input.set_checked(is_checked);
        }
    });
    let choose = move |event| {
        let value = event_target_checked(&event).then(|| event_target_value(&event));
        ui.send(Event::Edit(field, value.unwrap_or_default()));
    };
    view! {
        <label class="option">
            <input
                node_ref=input
                type=kind
                name=field.as_str()
                value=value
                checked=is_checked.get_untracked()
                aria-describedby=(kind == "checkbox").then(|| id(field, "-remarks"))
                on:input=choose
            />
            {children()}
        </label>
    }
}

/// What is said under a control.
#[component]
pub fn Remarks(field: Field) -> impl IntoView {
    let ui = use_ui();
    let error = error(ui, field);
    let hint = ui.words(move |it| hint(it, field).filter(|_| error.get().is_empty()));
    let warning = ui.words(move |it| it.checkout.form.warning(it.layout, field, it.locale));
    // The field's name is right above, so only a screen reader is told it again.
    let name = ui.state(move |it| format!("{}: ", field.label(it.locale())));
    let fault = Signal::derive(move || {
        let error = error.get();
        error.strip_prefix(&name.get()).unwrap_or(&error).to_owned()
    });
    view! {
        <div class="remarks" id=id(field, "-remarks")>
            <Text class="hint" words=hint />
            <Alert class="remark warning" words=warning />
            <Alert class="remark error" words=fault unseen=name />
        </div>
    }
}

fn hint(scene: &Scene, field: Field) -> Option<String> {
    let account = scene.layout.validation.details.account.as_ref();
    if let (Field::Account, Some(bank)) = (field, account.and_then(Account::bank_name)) {
        return Some(bank.to_owned());
    }
    Some(scene.checkout.say(match (field, scene.layout.kind) {
        (Field::Kind, Kind::Domestic) => Phrase::DomesticHint,
        (Field::Kind, Kind::Sepa) => Phrase::SepaHint,
        (Field::Kind, Kind::Foreign) => Phrase::ForeignHint,
        (Field::Account, Kind::Domestic) => Phrase::CzechAccountHint,
        (Field::Account, Kind::Sepa) => Phrase::IbanHint,
        (Field::Account, Kind::Foreign) => Phrase::ForeignAccountHint,
        (Field::DebtorAccount, _) if scene.checkout.types_own_account() => Phrase::DebtorHint,
        (Field::ExecutionDate, _) => Phrase::DateHint,
        (Field::Priority, _) => Phrase::ExpressHint,
        _ => return None,
    }))
}
