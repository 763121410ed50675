//! How the merchant's accounts stand: their coverage, and what needs a person.

use reconcile::coverage::coverage;
use shared::api::{Attention, Coverage, Faults, MOST_COUNTED};
use shared::{Account, Currency, date};

use super::record::Handle;
use super::store::accounts::{self, StoredCoverage};
use super::store::{credits, entries, statements};
use crate::index::{candidates, overview, requests};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Storage, token};

const MOST_NAMED: usize = 5;

/// Each account's is worked out again once it has changed, and once a day.
pub fn coverages(ledger: &Handle<impl Platform>) -> Result<Vec<Coverage>, Problem> {
    let (storage, today) = (ledger.storage(), date::in_prague(ledger.platform.now()));
    // While a statement is being taken in, its balances are there before its entries.
    let is_at_rest = ledger.record().current_import().is_none();
    let mut all = Vec::new();
    for StoredCoverage {
        subaccount: of,
        computed_on,
        coverage: known,
    } in accounts::all(storage)?
    {
        if computed_on == Some(today) || !is_at_rest {
            all.extend(known);
            continue;
        }
        let (statements, nets) = (
            statements::all(storage, &of)?,
            accounts::daily_nets(storage, &of)?,
        );
        let coverage = coverage(
            (of.account.clone(), of.currency.clone()),
            &statements,
            &nets,
            today,
        );
        // A full disk must not hide the answer.
        ledger.logged(
            "coverage",
            ledger.transaction(|| accounts::store_coverage(storage, &of, &coverage, today)),
        );
        all.push(coverage);
    }
    Ok(all)
}

pub fn attention(ledger: &Handle<impl Platform>) -> Result<Attention, Problem> {
    let counted = [
        ("unmatched_credits", credits::UNMATCHED),
        ("undecided_reversals", credits::UNDECIDED_REVERSALS),
        ("possible_repeats", entries::POSSIBLE_REPEATS),
        ("unexplained_debits", entries::UNEXPLAINED_DEBITS),
    ];
    let unreconciled = coverages(ledger)?
        .into_iter()
        .filter(Coverage::needs_a_person);
    Ok(Attention {
        unreconciled_accounts: capped(unreconciled.count()),
        ..overview::attention(ledger.storage(), &counted, ledger.platform.now())?
    })
}

/// For the operator. `disagreeing` are the ids that the audit gives.
pub fn faults(ledger: &Handle<impl Platform>, disagreeing: &[String]) -> Result<Faults, Problem> {
    let (storage, attention) = (ledger.storage(), attention(ledger)?);
    let stuck = overview::stuck(storage, ledger.platform.now())?;
    let unknown = MOST_COUNTED.min(attention.unknown_payments + attention.unknown_refunds);
    let unknown_ids = overview::unknown(storage, unknown)?;
    let named = disagreeing
        .iter()
        .chain(&stuck)
        .chain(&unknown_ids)
        .take(MOST_NAMED);
    Ok(Faults {
        stuck: capped(stuck.len()),
        unknown,
        disagreeing: capped(disagreeing.len()),
        failing_events: attention.failing_events,
        stopped_connections: attention.stopped_connections,
        unreconciled_accounts: attention.unreconciled_accounts,
        records: named.map(|id| token::reference(id).to_owned()).collect(),
        queued: requests::count(storage)?,
    })
}

fn capped(count: usize) -> u32 {
    count.try_into().unwrap_or(MOST_COUNTED).min(MOST_COUNTED)
}

/// Whether a statement of the account has been in another currency or, before its first statement,
/// a payment to it.
pub fn has_other_currency(
    storage: &impl Storage,
    account: &Account,
    usual: Currency,
) -> Result<bool, Problem> {
    let known = accounts::currencies(storage, account)?;
    if known.is_empty() {
        return candidates::has_other_currency(storage, account, usual);
    }
    Ok(known.iter().any(|it| it.payable() != Some(usual)))
}
