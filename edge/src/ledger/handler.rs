//! Hands each command to the part of the ledger that serves it.

use shared::api::{Page, Reconciliation};
use shared::payer::StatementReading;
use shared::time::{DAY, Millis};
use shared::{Account, Currency};

use super::audit::{compare, repair};
use super::command::{Command, Decision};
use super::decisions::{assignment, debits, refund, repeats};
use super::ingest::{receipt, take_back};
use super::matching::peers;
use super::record::{Handle, Ledger};
use super::store::imports;
use super::store::journal::Actor;
use super::store::stored_credit::credit_id;
use super::{erasure, inquiries, invoices, legacy, refunds, reports, views, work};
use crate::bank::statement::Source;
use crate::index::{awaited, candidates, events, overview, requests};
use crate::merchant::FormerAccount;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Handler, JsonResult, Lock, Topic, to_json};

impl<P: Platform> Handler<P> for Ledger {
    async fn handle(ledger: &Handle<P>, command: Command, _: bool) -> JsonResult {
        legacy::update_tables(ledger)?;
        // A payer may be waiting for a row to be written, so that never waits for a migration.
        if !matches!(command, Command::WriteRow(_)) {
            legacy::finish(ledger, needs_every_row(&command)).await?;
        }
        let (storage, now) = (ledger.storage(), ledger.platform.now());
        match command {
            Command::WriteRow(row) => to_json(&legacy::accept_row(ledger, &row)?),
            Command::Reconcile {
                since,
                sources,
                former_accounts,
                is_scheduled,
                ..
            } => to_json(&reconcile(ledger, sources, &former_accounts, since, is_scheduled).await?),
            Command::CheckRefund(row) => to_json(&refund::check_payment(ledger, &row).await?),
            Command::AwaitTransfer {
                payment,
                account,
                currency,
                until,
                ..
            } => to_json(&await_transfer(ledger, &payment, (&account, currency), until).await?),
            Command::IsAwaited { account, .. } => {
                to_json(&awaited::is_any(storage, &account, now)?)
            }
            Command::LinkPayments { link, .. } => to_json(&invoices::payments_of(storage, &link)?),
            Command::Import { part, .. } => {
                if receipt::receive(ledger, &part)? {
                    // The alarm takes over if this fails.
                    ledger.logged(
                        "statement",
                        work::for_request(ledger, &ledger.lock().await).await,
                    );
                }
                let import = imports::find(storage, &part.import.id)?;
                to_json(&views::import(ledger, import.unwrap_or(part.import))?)
            }
            Command::Peer { entries, .. } => to_json(&peers::answer(ledger, &entries).await?),
            Command::ListRecords { query, .. } => to_json(&views::records(ledger, &query).await?),
            Command::ListCredits { query, .. } => to_json(&views::credits(storage, &query)?),
            Command::ListEntries { query, .. } => to_json(&views::entries(storage, &query)?),
            Command::ShowEntry { id } => to_json(&views::entry(storage, &id)?),
            Command::ListUploads { query, .. } => to_json(&views::uploads(ledger, &query)?),
            Command::ShowImport { id } => {
                to_json(&views::import(ledger, imports::get(storage, &id)?)?)
            }
            Command::Coverage { .. } => to_json(&Page::whole(reports::coverages(ledger)?)),
            Command::HasOtherCurrency { account, usual, .. } => {
                to_json(&reports::has_other_currency(storage, &account, usual)?)
            }
            Command::ListEvents { query, .. } => to_json(&views::events(ledger, &query).await?),
            Command::ReplayEvents { since, .. } => {
                to_json(&ledger.transaction(|| events::replay_failing(storage, since))?)
            }
            Command::Overview { .. } => to_json(&overview::overview(
                storage,
                reports::attention(ledger)?,
                now,
            )?),
            Command::Inquire { credit_id, topic } => {
                inquiries::ask_credit(ledger, &credit_id, topic)
            }
            Command::Decide { id, key, decision } => {
                let lock = ledger.lock().await;
                let answer = decide(ledger, &lock, &Actor::Merchant(key), &id, decision).await;
                peers::release_claims(ledger, &lock).and(answer)
            }
            Command::Refunds { credit_id } => to_json(&refunds::list(ledger, &credit_id).await?),
            Command::Faults { .. } => {
                to_json(&reports::faults(ledger, &compare::audit(ledger).await?)?)
            }
            Command::Find { reference, .. } => to_json(&views::find(ledger, &reference)?),
            Command::ErasePayer { payment, .. } => {
                to_json(&erasure::erase_payer(ledger, &ledger.lock().await, payment).await?)
            }
            Command::RebuildRows { ids, .. } => to_json(
                &ledger.transaction(|| requests::rebuild_rows(storage, ids.as_deref(), now))?,
            ),
            Command::Repair { ids, after, .. } => {
                to_json(&repair::repair(ledger, ids, after).await?)
            }
        }
    }

    async fn alarm(ledger: &Handle<P>) -> Result<(), Problem> {
        work::alarm(ledger).await
    }
}

/// Whether the answer rests on what an earlier release's rows lack.
const fn needs_every_row(command: &Command) -> bool {
    match command {
        Command::ListRecords { query, .. } => query.search.is_some() || query.flag.is_some(),
        Command::ListEvents { .. }
        | Command::ReplayEvents { .. }
        | Command::Overview { .. }
        | Command::Faults { .. }
        | Command::Repair { .. } => true,
        _ => false,
    }
}

async fn decide(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    actor: &Actor,
    id: &str,
    decision: Decision,
) -> JsonResult {
    // What a decision leaves to the matcher is done before the answer, unless the ledger is busy.
    let was_idle = ledger.record().work_at.is_none();
    let follow_up = async || {
        if was_idle
            && ledger
                .record()
                .work_at
                .is_some_and(|at| at <= ledger.platform.now())
        {
            ledger.logged("statement", work::for_request(ledger, lock).await);
        }
    };
    match decision {
        Decision::Assign { payment, amount } => {
            assignment::assign(ledger, lock, actor, id, &payment, amount.as_deref()).await?;
        }
        Decision::Unassign { payment } => {
            assignment::unassign(ledger, lock, actor, id, payment.as_deref()).await?;
        }
        Decision::MarkSent { entry } => {
            debits::mark_sent(ledger, lock, actor, id, entry.as_deref()).await?;
            follow_up().await;
            return to_json(&super::rows::fetch(ledger, id).await?.resource);
        }
        Decision::MarkUnsent => {
            debits::mark_unsent(ledger, lock, actor, id).await?;
            follow_up().await;
            return to_json(&super::rows::fetch(ledger, id).await?.resource);
        }
        Decision::Dismiss => assignment::dismiss(ledger, lock, actor, id).await?,
        Decision::Refund { refund_id, body } => {
            return to_json(
                &refund::refund_credit(ledger, lock, actor, (id, &refund_id), &body).await?,
            );
        }
        Decision::Repeat(is_repeat) => {
            let own = credit_id(id).ok_or_else(|| Problem::not_found("entry"))?;
            if !debits::dismiss(ledger, lock, actor, &own, is_repeat).await? {
                repeats::decide(ledger, lock, actor, &own, is_repeat)?;
            }
            follow_up().await;
            return to_json(&views::entry(ledger.storage(), id)?);
        }
        Decision::TakeBack => {
            if ledger.record().current_import().is_some() {
                work::for_request(ledger, lock).await?;
            }
            take_back::begin(ledger, lock, id, actor).await?;
            ledger.logged("statement", work::for_request(ledger, lock).await);
            return to_json(&views::import(ledger, imports::get(ledger.storage(), id)?)?);
        }
    }
    follow_up().await;
    inquiries::ask_credit(ledger, id, Topic::Show)
}

/// Polls Citfin. `None` if there is no account to read.
async fn reconcile(
    ledger: &Handle<impl Platform>,
    all: Vec<Source>,
    former_accounts: &[FormerAccount],
    since: Millis,
    is_scheduled: bool,
) -> Result<Option<Reconciliation>, Problem> {
    let mut sources = Vec::new();
    for source in all {
        let former = former_accounts.iter().find(|it| it.account == source.iban);
        if former.map_or(Ok(true), |it| {
            candidates::expects_money_on(ledger.storage(), it, ledger.platform.now())
        })? {
            sources.push(source);
        }
    }
    if sources.is_empty() {
        return Ok(None);
    }
    let ibans: Vec<Account> = sources.iter().map(|source| source.iban.clone()).collect();
    let lock = ledger.lock().await;
    ledger.update(|ledger, at| {
        for source in sources {
            ledger.ask_for(source, since, is_scheduled, at);
        }
    })?;
    if !is_scheduled {
        work::for_request(ledger, &lock).await?;
    }
    Ok(Some(ledger.record().reconciliation(&ibans)))
}

/// Somebody has the code of this payment or refund before them. Tells how soon its money shows.
async fn await_transfer(
    ledger: &Handle<impl Platform>,
    id: &str,
    (account, currency): (&Account, Option<Currency>),
    until: Millis,
) -> Result<Option<StatementReading>, Problem> {
    let (now, storage) = (ledger.platform.now(), ledger.storage());
    ledger.transaction(|| awaited::add(storage, (id, account), until, now))?;
    let merchant_id = ledger.record().merchant_id.clone();
    // One connection that does not answer must not keep the others from reading.
    let (mut told, mut is_live) = (Ok(()), false);
    for connection in &candidates::connections_to(storage, account)? {
        match ledger.platform.read_soon(&merchant_id, connection).await {
            // One account number may hold several currencies, and a token reads one of them.
            Ok(read) => is_live |= read.is_some_and(|it| it.payable() == currency),
            Err(problem) => told = Err(problem),
        }
    }
    let reading = if is_live {
        Some(StatementReading::Live)
    } else {
        let is_read = ledger.record().has_read(account, now - 2 * DAY);
        is_read.then_some(StatementReading::Daily)
    };
    told.map(|()| reading)
}
