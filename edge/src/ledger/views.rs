//! The ledger's lists, and its entries and uploads as the API shows them.

use std::collections::BTreeSet;

use futures_util::future::join_all;
use reconcile::entry::{Entry, by_authority, fullest};
use reconcile::observation::Observation;
use serde_json::value::RawValue;
use shared::api::{
    self, AccountReconciliation, EntryHistory, Event, Page, Reconciliation, StatementImport,
};
use shared::time::Timestamp;

use super::queries::CreditPosition;
use super::record::Handle;
use super::store::credits::{self, CreditFilter};
use super::store::entries::{self, EntryFilter, StoredEntry};
use super::store::imports::{self, Import, UploadFilter};
use super::store::stored_credit::{StoredCredit, credit_id, entry_id};
use super::store::{journal, observations};
use super::{inquiries, rows};
use crate::index::events::{self, EventFilter};
use crate::index::lists;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Query, Storage, Topic, cut_to, encode_cursor, to_json};

pub async fn records(
    ledger: &Handle<impl Platform>,
    query: &Query,
) -> Result<Page<Box<RawValue>>, Problem> {
    let storage = ledger.storage();
    let Page { data: ids, next } = lists::page(storage, query)?;
    // If this fails, the older copies are shown.
    ledger.logged(
        "list",
        rows::refresh(ledger, &lists::outdated(storage, &ids)?).await,
    );
    let data = lists::resources(storage, &ids, &ledger.platform.config().origin)?;
    Ok(Page { data, next })
}

/// The records and credits whose id starts so.
pub fn find(
    ledger: &Handle<impl Platform>,
    reference: &str,
) -> Result<Page<Box<RawValue>>, Problem> {
    let (storage, origin) = (ledger.storage(), &ledger.platform.config().origin);
    let mut found = lists::resources(storage, &lists::ids_starting(storage, reference)?, origin)?;
    for credit in credits::starting(storage, reference)? {
        found.push(to_json(&credit.resource())?);
    }
    Ok(Page::whole(found))
}

/// The index finds the page. Each event's subject shows it, so its attempts are never stale.
pub async fn events(
    ledger: &Handle<impl Platform>,
    query: &EventFilter,
) -> Result<Page<Event>, Problem> {
    let Page { data: found, next } = events::page(ledger.storage(), query)?;
    let subjects: BTreeSet<&String> = found.iter().map(|(subject, _)| subject).collect();
    let logs = subjects
        .iter()
        .map(|id| inquiries::ask::<Page<Event>>(ledger, id, Topic::Events));
    let mut events = Vec::new();
    for log in join_all(logs).await {
        events.extend(log?.data);
    }
    let shown = found.iter().filter_map(|(subject, id)| {
        let place = events
            .iter()
            .position(|it| it.id == *id && it.subject == *subject)?;
        Some(events.swap_remove(place))
    });
    Ok(Page {
        data: shown.collect(),
        next,
    })
}

pub fn credits(storage: &impl Storage, query: &CreditFilter) -> Result<Page<api::Credit>, Problem> {
    let mut credits = credits::page(storage, query)?;
    let next = cut_to(&mut credits, query.limit)
        .map(|last| encode_cursor(&CreditPosition(last.credit.serial)));
    Ok(Page {
        data: credits.iter().map(StoredCredit::resource).collect(),
        next,
    })
}

pub fn entries(storage: &impl Storage, query: &EntryFilter) -> Result<Page<api::Entry>, Problem> {
    let mut stored = entries::page(storage, query)?;
    let next = cut_to(&mut stored, query.limit)
        .map(|last| encode_cursor(&(last.booking_date, last.serial)));
    let data = with_observations(storage, &stored)?
        .into_iter()
        .map(|(entry, _)| entry);
    Ok(Page {
        data: data.collect(),
        next,
    })
}

pub fn entry(storage: &impl Storage, id: &str) -> Result<EntryHistory, Problem> {
    let not_found = || Problem::not_found("entry");
    let stored =
        entries::find(storage, &credit_id(id).ok_or_else(not_found)?)?.ok_or_else(not_found)?;
    let journal = journal::of_entry(storage, stored.serial)?;
    let (entry, observations) = with_observations(storage, &[stored])?
        .pop()
        .ok_or_else(not_found)?;
    let observation = |it: Observation| api::Observation {
        source: it.source,
        amount: it.money.amount,
        booking_date: it.booking_date,
        bank_reference: it.bank_reference().cloned(),
        counterparty: it.party,
        variable_symbol: it.variable_symbol,
        message: it.message,
        description: it.description,
    };
    Ok(EntryHistory {
        entry,
        observations: observations.into_iter().map(observation).collect(),
        journal,
    })
}

fn with_observations(
    storage: &impl Storage,
    stored: &[StoredEntry],
) -> Result<Vec<(api::Entry, Vec<Observation>)>, Problem> {
    let fetched = observations::by_serial(storage, stored.iter().flat_map(|it| &it.observations))?;
    let repeated: Vec<u64> = stored.iter().filter_map(StoredEntry::repeat_of).collect();
    let repeated = entries::by_serial(storage, &repeated)?;
    let with_credits = credits::by_serial(
        storage,
        &stored.iter().map(|it| it.serial).collect::<Vec<_>>(),
    )?;
    let show = |it: &StoredEntry| {
        let observations = it.observations_in(&fetched);
        let shown = api::Entry {
            credit: with_credits
                .iter()
                .any(|stored| stored.credit.serial == it.serial)
                .then(|| it.id.clone()),
            repeat_of: it
                .repeat_of()
                .and_then(|serial| Some(entry_id(&repeated.get(&serial)?.id))),
            ..resource(it, &observations)
        };
        (shown, observations)
    };
    Ok(stored.iter().map(show).collect())
}

fn resource(stored: &StoredEntry, observations: &[Observation]) -> api::Entry {
    let (entry, ordered) = (
        Entry::of(&stored.account, observations),
        by_authority(observations),
    );
    let (entry, mut sources) = (entry.as_ref(), Vec::new());
    for observation in observations {
        if !sources.contains(&observation.source) {
            sources.push(observation.source);
        }
    }
    let number = || ordered.iter().find_map(|it| it.number.clone());
    api::Entry {
        id: entry_id(&stored.id),
        status: stored.status(),
        account: stored.account.clone(),
        amount: stored.money.amount,
        currency: stored.money.currency.clone(),
        direction: stored.direction,
        reversal: entry.is_some_and(|it| it.is_reversal),
        booking_date: stored.booking_date,
        value_date: entry.and_then(|it| it.value_date),
        sent: entry.and_then(|it| it.sent.clone()),
        counterparty: entry.map(|it| it.party.clone()).unwrap_or_default(),
        bank_reference: entry.and_then(|it| it.reference.clone()).or_else(number),
        bank_code: ordered.iter().find_map(|it| it.bank_code.clone()),
        variable_symbol: entry.and_then(|it| it.symbol().cloned()),
        specific_symbol: entry.and_then(|it| it.remittance.specific_symbol.clone()),
        constant_symbol: ordered
            .iter()
            .find_map(|it| it.constant_symbol())
            .map(str::to_owned),
        end_to_end_id: fullest(&ordered, |it| &it.end_to_end_id),
        message: entry.and_then(|it| it.message.clone()),
        description: fullest(&ordered, |it| &it.description),
        credit: None,
        refund: stored.refund.clone(),
        refunds: stored.refunds(),
        candidates: stored.weighing.candidates.clone(),
        dismissed: stored.weighing.is_dismissed,
        repeat_of: None,
        sources,
        created_at: Timestamp(stored.created_at),
    }
}

pub fn uploads(
    ledger: &Handle<impl Platform>,
    query: &UploadFilter,
) -> Result<Page<StatementImport>, Problem> {
    let mut found = imports::page(ledger.storage(), query)?;
    let next = cut_to(&mut found, query.limit).map(|(at, import)| encode_cursor(&(at, &import.id)));
    let waiting = waiting(ledger.storage())?;
    let data = found
        .into_iter()
        .map(|(_, import)| import_resource(ledger, import, waiting));
    Ok(Page {
        data: data.collect(),
        next,
    })
}

pub fn import(ledger: &Handle<impl Platform>, import: Import) -> Result<StatementImport, Problem> {
    Ok(import_resource(ledger, import, waiting(ledger.storage())?))
}

fn waiting(storage: &impl Storage) -> Result<u64, Problem> {
    Ok(credits::count_waiting(storage)? + entries::count_waiting(storage)?)
}

/// An import is finished once nothing at all waits, since it may have reopened older credits.
fn import_resource(
    ledger: &Handle<impl Platform>,
    import: Import,
    waiting: u64,
) -> StatementImport {
    let is_open = ledger.record().imports.iter().any(|it| it.id == import.id);
    let unread = import
        .tally
        .entries
        .saturating_sub(import.tally.new_credits)
        .max(1);
    let remaining = waiting + if is_open { unread } else { 0 };
    let account = AccountReconciliation {
        iban: import.account,
        finished: !is_open,
        unread: None,
        tally: import.tally,
    };
    StatementImport {
        id: import.id,
        format: import.source,
        name: import.name,
        created_at: import.created_at.map(Timestamp),
        taken_back_at: import.taken_back.map(|(at, _)| Timestamp(at)),
        from: import.period.map(|(from, _)| from),
        to: import.period.map(|(_, to)| to),
        sums: import.sums,
        completed_refunds: import.outcomes.completed_refunds,
        reversed_credits: import.outcomes.reversed_credits,
        possible_repeats: import.outcomes.possible_repeats,
        reconciliation: Reconciliation {
            finished: remaining == 0,
            accounts: vec![account],
        },
        remaining,
        assumed_currency: import.assumed_currency,
        warnings: import.warnings,
        omitted_warnings: import.omitted_warnings,
    }
}
