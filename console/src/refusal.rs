//! Why a call or a form failed, in the reader's language.

use shared::api::{ErrorCode, Problem};
use shared::payer::FieldProblem;
use shared::{Cause, Locale};

use crate::language::{locale, t};

#[derive(Clone, Debug)]
pub enum Refusal {
    NoAnswer,
    Problem(Box<Problem>),
    /// Found before anything was sent: the field, and what is wrong with it.
    Invalid(&'static str, String),
}

impl From<gloo_net::Error> for Refusal {
    fn from(_: gloo_net::Error) -> Self {
        Self::NoAnswer
    }
}

impl Refusal {
    pub fn of_field(field: &'static str, cause: Cause) -> Self {
        Self::Invalid(field, cause.message(locale()))
    }

    pub fn has_status(&self, status: u16) -> bool {
        matches!(self, Self::Problem(problem) if problem.status == status)
    }

    pub const fn code(&self) -> Option<ErrorCode> {
        match self {
            Self::Problem(problem) => Some(problem.code),
            _ => None,
        }
    }

    pub fn concerns(&self, field: &str) -> bool {
        match self {
            Self::NoAnswer => false,
            Self::Problem(problem) => problem.errors.iter().any(|it| it.field.starts_with(field)),
            Self::Invalid(own, _) => *own == field,
        }
    }

    pub fn lines(&self) -> Vec<String> {
        match self {
            Self::NoAnswer => vec![
                t(
                    "Služba neodpověděla. Zkontrolujte připojení a zkuste to znovu.",
                    "The service did not answer. Check your connection, and try again.",
                )
                .to_owned(),
            ],
            Self::Invalid(_, message) => vec![message.clone()],
            Self::Problem(problem) if !problem.errors.is_empty() => {
                problem.errors.iter().map(of_field).collect()
            }
            Self::Problem(problem) => {
                let mut lines = vec![translated(in_czech(problem.code), &problem.detail)];
                if problem.status >= 500 {
                    let label = t("Provozovateli sdělte kód", "Give your operator the code");
                    lines.push(format!("{label} {}.", problem.request_id));
                }
                lines
            }
        }
    }
}

/// The API's own sentence is in English. It stays beside a Czech one that ends in a colon, since it
/// says more.
fn translated(czech: &str, english: &str) -> String {
    match locale() {
        Locale::En => english.to_owned(),
        _ if czech.ends_with(':') => format!("{czech} {english}"),
        _ => czech.to_owned(),
    }
}

pub fn of_code(code: ErrorCode, english: &str) -> String {
    translated(in_czech(code), english)
}

fn of_field(problem: &FieldProblem) -> String {
    let label = match problem.field.as_str() {
        "amount" | "amount_min" | "amount_max" => t("Částka", "Amount"),
        "currency" => t("Měna", "Currency"),
        "account" | "creditor.account" => t("Účet", "Account"),
        "name" | "creditor.name" => t("Název", "Name"),
        "creditor.bic" => "BIC",
        "creditor.in_place_of" => t("Účet odesílatele", "Sender's account"),
        "customer.name" => t("Zákazník", "Customer"),
        "customer.email" => "E-mail",
        "due_date" => t("Splatnost", "Due date"),
        "entry" => t("Odchozí platba", "Debit"),
        "tolerance" => t("Tolerance", "Tolerance"),
        "message" => t("Zpráva", "Message"),
        "reference" => "Reference",
        "symbols.variable" => t("Variabilní symbol", "Variable symbol"),
        "payment" => t("Platba", "Payment"),
        "search" | "q" => t("Hledání", "Search"),
        "since" => t("Od", "Since"),
        "from" => t("Od", "From"),
        "to" => t("Do", "To"),
        "token" => "Token",
        "webhook_url" => "URL",
        "allowed_origins" => t("Weby", "Origins"),
        other => other,
    };
    let czech = match (problem.field.as_str(), problem.code.as_str()) {
        ("creditor.account", "required") => {
            "Zadejte účet zákazníka. Peníze přišly přes někoho jiného, z více účtů, nebo banka účet neuvedla."
        }
        (_, "required") => "Toto je třeba vyplnit.",
        (_, "too_long") => "Text je příliš dlouhý.",
        (_, "invalid_checksum") => "Číslo nevychází. Zkontrolujte překlepy.",
        (_, "exceeds_refundable") => "Tolik k vrácení nezbývá.",
        (_, "exceeds_credit") => "Tolik z příjmu nezbývá.",
        (_, "exceeds_debit") => "Vratka je vyšší, než kolik z odchozí platby zbývá.",
        ("creditor.in_place_of", _) => "Z tohoto účtu žádné peníze nepřišly.",
        ("customer.email", _) => "Zadejte jednu adresu, například jana@example.cz.",
        ("due_date", _) => "Zadejte den nejvýše rok dopředu.",
        ("creditor.account", "fixed") => "Peníze se vracejí na účet, ze kterého přišly.",
        ("webhook_url", _) => "Zadejte veřejnou adresu, která začíná https://.",
        ("allowed_origins", _) => "Pište jen začátek adresy, například https://obchod.example.",
        _ => "Hodnotu nelze použít:",
    };
    let prefix = format!("{}: ", problem.field);
    let english = problem
        .message
        .strip_prefix(&prefix)
        .unwrap_or(&problem.message);
    format!("{label}: {}", translated(czech, english))
}

#[rustfmt::skip]
const fn in_czech(code: ErrorCode) -> &'static str {
    match code {
        ErrorCode::Unauthorized => "Přihlášení skončilo. Přihlaste se znovu.",
        ErrorCode::MerchantDisabled => "Provozovatel tento obchod pozastavil.",
        ErrorCode::ReadOnlyKey => "Tento klíč smí jen číst.",
        ErrorCode::NotFound => "Nic takového tu není. Zkontrolujte adresu.",
        ErrorCode::AlreadySettled => "Tuto platbu už uhradil jiný příjem.",
        ErrorCode::RefundExists => "Tyto peníze se už vracejí. Nejprve zrušte vratku, pokud ještě neodešla.",
        ErrorCode::NotCancellable => "To už nelze zrušit.",
        ErrorCode::NotAssignable => "To s tímto příjmem udělat nelze:",
        ErrorCode::NotRefundable => "Tyto peníze teď nelze vrátit:",
        ErrorCode::NotRepeat => "O tomto pohybu už je rozhodnuto jinak. Načtěte stránku znovu.",
        ErrorCode::LastFullKey => "Toto je poslední trvalý klíč s plným přístupem. Nejprve vytvořte jiný.",
        ErrorCode::TooManyKeys => "Klíčů je příliš mnoho. Nejprve některý zrušte.",
        ErrorCode::NoWebhookUrl => "Nejprve uložte URL webhooku.",
        ErrorCode::NoMerchantAccount => "Toto připojení nevidí žádný z vašich účtů.",
        ErrorCode::BankDenied => "Banka přístup odmítá. Připojte účet znovu.",
        ErrorCode::LinkPaid => "Tento jednorázový odkaz už je zaplacený.",
        ErrorCode::Erased => "Událost byla smazána spolu s údaji plátce.",
        ErrorCode::IdempotencyKeyReused => "Předchozí pokus se už zdařil. Načtěte stránku znovu.",
        ErrorCode::BodyTooLarge => "Soubor je větší než 16 MB. Exportujte kratší období.",
        ErrorCode::InvalidStatement => "Soubor nelze přečíst a nic z něj se neuložilo:",
        ErrorCode::RateLimited => "Požadavků je příliš mnoho. Chvíli počkejte.",
        ErrorCode::Upgrading => "Záznamy se po aktualizaci převádějí. Zkuste to za chvíli.",
        ErrorCode::InternalError => "Chyba je na naší straně. Zkuste to znovu.",
        _ => "Nepodařilo se:",
    }
}
