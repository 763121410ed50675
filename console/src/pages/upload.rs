//! Uploading a statement, and asking for what its file does not say.

use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::use_navigate;
use shared::api::{MerchantAccount, StatementImport};
use shared::{Account, Currency};
use web_sys::{File, FileList};

use crate::api::{self, Result};
use crate::components::{Card, Choice, Failure, Form, Submit, outside, page_of};
use crate::language::t;
use crate::refusal::Refusal;
use crate::session::session;

/// The API's limit for a file's name.
const MAX_NAME_CHARS: usize = 255;

/// What the edge needs to know before it files anything.
#[derive(Clone, Copy)]
enum Needed {
    Account,
    Currency,
}

fn name_of(file: &File) -> String {
    let name = file.name();
    let printable = name.chars().filter(|c| !c.is_control());
    printable.take(MAX_NAME_CHARS).collect()
}

#[component]
pub fn Upload() -> impl IntoView {
    let (session, navigate) = (session(), use_navigate());
    let files = StoredValue::new_local(Vec::<File>::new());
    let [account, currency] = [(); 2].map(|()| RwSignal::new(String::new()));
    let needed = RwSignal::new(None);
    let upload: Submit = Action::new_local(move |()| {
        let (files, navigate) = (files.get_value(), navigate.clone());
        let (account, currency) = (account.get_untracked(), currency.get_untracked());
        async move {
            let one = t(
                "Nahrávejte soubory po jednom.",
                "Upload one file at a time.",
            );
            let [file] = files
                .try_into()
                .map_err(|_| Refusal::Invalid("file", one.to_owned()))?;
            let query = [
                ("name", &*name_of(&file)),
                ("account", &account),
                ("currency", &currency),
            ];
            let path = api::with_query("/statements", &query);
            let still_needed = match api::upload::<StatementImport>(&path, file).await {
                Err(it) if account.is_empty() && it.concerns("account") => Some(Needed::Account),
                Err(it) if currency.is_empty() && it.concerns("currency") => Some(Needed::Currency),
                import => {
                    navigate(&page_of(&import?.id), NavigateOptions::default());
                    session.refresh();
                    None
                }
            };
            needed.try_set(still_needed);
            Ok(())
        }
    });
    let give_up = Callback::new(move |()| {
        needed.set(None);
        upload.clear();
    });
    let take = move |list: Option<FileList>| {
        let taken: Vec<File> = list
            .iter()
            .flat_map(|list| (0..list.length()).filter_map(|at| list.get(at)))
            .collect();
        if !taken.is_empty() && !upload.pending().get_untracked() {
            files.set_value(taken);
            // An answer holds for one file only.
            account.set(String::new());
            currency.set(String::new());
            give_up.run(());
            upload.dispatch(());
        }
    };
    let question = move || {
        let needed = needed.get()?;
        let name = outside(files.read_value().first().map(name_of).as_ref());
        let value = match needed {
            Needed::Account => account,
            Needed::Currency => currency,
        };
        Some(view! {
            <Form action=upload submit=t("Nahrát", "Upload") back=give_up>
                <Answer needed name value />
            </Form>
        })
    };
    let refusal = move || upload.value().get().and_then(Result::err);
    view! {
        <Card title=t("Nahrát výpis", "Upload a statement")>
            <label
                class="drop"
                on:dragover=|event| event.prevent_default()
                on:drop=move |event| {
                    event.prevent_default();
                    take(event.data_transfer().and_then(|it| it.files()));
                }
            >
                <strong aria-live="polite">
                    {move || if upload.pending().get() { t("Nahrává se…", "Uploading…") } else { t("Přetáhněte sem soubor, nebo ho vyberte", "Drop a file here, or choose one") }}
                </strong>
                <small>{t(
                    "GPC (ABO) nebo camt XML přímo z vaší banky. Tytéž peníze se nikdy nezapočtou dvakrát.",
                    "GPC (ABO) or camt XML, straight from your bank. The same money never counts twice.",
                )}</small>
                <input type="file" on:change:target=move |event| {
                    take(event.target().files());
                    // So that choosing the same file again is a change too.
                    event.target().set_value("");
                } />
            </label>
            {question}
            {move || refusal().filter(|_| needed.read().is_none()).map(|refusal| view! { <Failure refusal /> })}
        </Card>
    }
}

/// Each option once, after one that chooses nothing, since a wrong guess would file wrong money.
fn options(needed: Needed, accounts: &[MerchantAccount]) -> Vec<(String, String)> {
    let offered: Vec<(&str, String)> = match needed {
        Needed::Account => accounts
            .iter()
            .map(|it| (it.account.as_str(), Account::familiar(it.account.as_str())))
            .collect(),
        Needed::Currency => accounts
            .iter()
            .filter_map(|it| it.currency)
            .chain([Currency::CZK, Currency::EUR])
            .chain(Currency::all())
            .map(|it| (it.as_str(), it.as_str().to_owned()))
            .collect(),
    };
    let mut options = vec![(String::new(), t("Vyberte…", "Choose…").to_owned())];
    for (value, label) in offered {
        if options.iter().all(|(known, _)| known != value) {
            options.push((value.to_owned(), label));
        }
    }
    options
}

#[component]
fn Answer(needed: Needed, name: Option<String>, value: RwSignal<String>) -> impl IntoView {
    let (label, why) = match needed {
        Needed::Account => (
            t("Účet", "Account"),
            t(
                "Ze souboru nepoznáme, pro který z vašich účtů ho nahráváte. Zatím se z něj nic neuložilo.",
                "We cannot tell from the file which of your accounts it is for. Nothing of it is stored yet.",
            ),
        ),
        Needed::Currency => (
            t("Měna", "Currency"),
            t(
                "Soubor neuvádí, v jaké měně je. Vyberte měnu výpisu. Zatím se z něj nic neuložilo.",
                "The file does not say which currency it is in. Choose the statement's currency. Nothing of it is stored yet.",
            ),
        ),
    };
    let options = options(needed, &session().account.read_untracked().accounts);
    view! {
        <p class="advice" role="alert"><strong>{name}</strong> {why}</p>
        <div class="answer"><Choice label value options required=true /></div>
    }
}
