//! `POST /v1/statements`: checks a whole file, and only then sends its entries to the ledger.

use shared::api::{ErrorCode, ImportQuery, Input, StatementImport};
use shared::{Account, Currency};
use statements::{
    Cause, Format, MAX_FILE_BYTES, MerchantAccount, StatementFile, accounts_in, read_file,
};

use super::{Call, Reply, ReplyResult, Services};
use crate::ledger::{self, Ledger, Upload};
use crate::merchant::Merchant;
use crate::problem::Problem;

impl<S: Services> Call<'_, S> {
    pub async fn import_statement(&self, merchant: &Merchant) -> ReplyResult {
        let too_large = || {
            refusal(&statements::Error {
                line: 1,
                cause: Cause::TooLarge,
            })
        };
        if self.request.declared_length > Some(MAX_FILE_BYTES) {
            return Err(too_large());
        }
        let query = read_query(Input::query(&self.request.url), merchant)?;
        let bytes = self.request.bytes(MAX_FILE_BYTES).await?;
        let cut = || {
            Problem::new(
                ErrorCode::InvalidStatement,
                "The upload was cut short. Send the file again.",
            )
        };
        let bytes = bytes.ok_or_else(cut)?;
        let account = query
            .account
            .map_or_else(|| account_of(&bytes, merchant), Ok)?;
        let registered = match currencies(&account, merchant).as_slice() {
            [only] => *only,
            _ => None,
        };
        let mut account = MerchantAccount {
            account,
            currency: query.currency.or(registered),
        };
        let (mut file, mut assumed) = (read_file(&bytes, &account), None);
        if let Some(line) = lacks_currency(&file) {
            assumed = self.only_currency(&account.account, merchant).await?;
            if assumed.is_none() {
                let cause = Cause::CurrencyNeeded;
                return Err(refusal(&statements::Error { line, cause }));
            }
            account.currency = assumed;
            file = read_file(&bytes, &account);
        }
        let file = file.map_err(|error| refusal(&error))?;

        let mut upload = Upload::new(&merchant.id, &account.account, &file, self.services)
            .of_file(query.name, assumed);
        let ledger_id = ledger::id_of(&merchant.id);
        let send = async |command| self.services.ask::<Ledger, _>(&ledger_id, command).await;
        let import: StatementImport = upload.send(send).await?;
        let status = if import.reconciliation.finished {
            200
        } else {
            202
        };
        Ok(
            Reply::json(status, &import)?
                .with("location", &format!("/v1/statements/{}", import.id)),
        )
    }

    /// That of the account's country, unless anything says that the account could have another.
    async fn only_currency(
        &self,
        account: &Account,
        merchant: &Merchant,
    ) -> Result<Option<Currency>, Problem> {
        let Some(usual) = usual_currency(account, merchant) else {
            return Ok(None);
        };
        let (merchant_id, account) = (merchant.id.clone(), account.clone());
        let id = ledger::id_of(&merchant_id);
        let command = ledger::Command::HasOtherCurrency {
            merchant_id,
            account,
            usual,
        };
        let has_other: bool = self.services.ask::<Ledger, _>(&id, command).await?;
        Ok((!has_other).then_some(usual))
    }
}

/// The line that needs it. A GPC file with no entries still has balances.
fn lacks_currency(file: &Result<StatementFile<'_>, statements::Error>) -> Option<usize> {
    match file {
        Ok(file) => {
            let is_unknown = file.summaries().iter().all(|it| it.currency.is_none());
            (file.format() == Format::Gpc && is_unknown).then_some(1)
        }
        Err(error) => (error.cause == Cause::CurrencyNeeded).then_some(error.line),
    }
}

struct Query {
    account: Option<Account>,
    currency: Option<Currency>,
    name: Option<String>,
}

fn read_query(mut input: Input, merchant: &Merchant) -> Result<Query, Problem> {
    let query: ImportQuery = input.read();
    let account = query.account.as_deref().map(Account::canonical);
    if account
        .as_ref()
        .is_some_and(|it| !merchant.has_ever_held(it))
    {
        input.refuse(
            "account",
            "not_own_account",
            "This is none of the merchant's accounts.",
        );
    }
    let currency = input.parse("currency", query.currency, Currency::parse);
    Ok(input.finish(Some(Query {
        account,
        currency,
        name: query.name,
    }))?)
}

/// The merchant's only account, or else the one that the file names.
fn account_of(bytes: &[u8], merchant: &Merchant) -> Result<Account, Problem> {
    let mut own = Vec::new();
    for it in &merchant.accounts {
        if !own.contains(&it.account) {
            own.push(it.account.clone());
        }
    }
    let named = if own.len() > 1 {
        accounts_in(bytes, &own).map_err(|error| refusal(&error))?
    } else {
        Vec::new()
    };
    let message = match (named.as_slice(), own.first()) {
        // If the file names none of them, reading it says which account it is for.
        ([only], _) | ([], Some(only)) => return Ok(only.clone()),
        ([], None) => "The merchant has no account.",
        _ => "The file holds several of your accounts. Name the one to read.",
    };
    Err(Problem::invalid_field("account", "required", message))
}

/// What the operator has registered the account for. `None` stands for all other currencies.
fn currencies(account: &Account, merchant: &Merchant) -> Vec<Option<Currency>> {
    let own = merchant.accounts.iter().filter(|it| it.account == *account);
    own.map(|it| it.currency).collect()
}

/// That of the account's country, unless the account is registered more than once, or another
/// account is the one for that currency.
fn usual_currency(account: &Account, merchant: &Merchant) -> Option<Currency> {
    let country = account.iban().map(shared::Iban::country);
    let usual = match country.map(shared::Country::as_str) {
        Some("CZ") | None => Currency::CZK,
        Some("SK") => Currency::EUR,
        Some(_) => return None,
    };
    let is_elsewhere = merchant
        .accounts
        .iter()
        .any(|it| it.currency == Some(usual) && it.account != *account);
    Some(usual).filter(|_| {
        currencies(account, merchant).len() <= 1 && !(is_elsewhere && merchant.holds(account))
    })
}

fn refusal(error: &statements::Error) -> Problem {
    if error.cause == Cause::TooLarge {
        return Problem::new(ErrorCode::BodyTooLarge, error.cause.to_string());
    }
    let asked = Problem::invalid_field("currency", "required", &error.cause.to_string()).errors;
    Problem {
        line: Some(error.line),
        errors: if error.cause == Cause::CurrencyNeeded {
            asked
        } else {
            Vec::new()
        },
        ..Problem::new(ErrorCode::InvalidStatement, error.to_string())
    }
}
