//! Takes an upload back. The ledger is then as if it had never come, but for the journal and the
//! webhooks that tell of it.

use std::collections::{BTreeSet, HashSet};

use reconcile::dedupe;
use reconcile::observation::MOST_DAYS_MOVED;
use reconcile::statement::{StatementDay, days_after};
use shared::Date;
use shared::api::ErrorCode;

use crate::index::candidates;
use crate::ledger::record::{Handle, Stage};
use crate::ledger::rows;
use crate::ledger::store::accounts::{self, Subaccount};
use crate::ledger::store::journal::Actor;
use crate::ledger::store::{credits, entries, imports, observations, plans, statements};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, Storage};

/// What goes with an upload in one subaccount.
struct Removal {
    of: Subaccount,
    statements: Vec<u64>,
    /// Those that no other statement has.
    days: Vec<StatementDay>,
    /// All that it covers, and that have any rows.
    dates: BTreeSet<Date>,
}

/// Starts it, unless that has been done. The ledger's work does the rest.
pub async fn begin(
    ledger: &Handle<impl Platform>,
    _: &Lock<'_>,
    id: &str,
    actor: &Actor,
) -> Result<(), Problem> {
    let storage = ledger.storage();
    let import = imports::find(storage, id)?.filter(|it| it.is_file);
    if import
        .ok_or_else(|| Problem::not_found("statement"))?
        .taken_back
        .is_some()
    {
        return Ok(());
    }
    if ledger.record().current_import().is_some() {
        let detail = "A statement is still being read. Try again shortly.";
        return Err(Problem::new(ErrorCode::Conflict, detail));
    }
    let removals = removals(storage, id)?;
    ensure_no_refund_rests_on(ledger, &removals).await?;
    ledger.transaction(|| {
        for Removal {
            of,
            statements,
            days,
            dates,
        } in removals
        {
            statements::remove(storage, statements.into_iter())?;
            statements::remove_days(storage, days.iter().map(|it| it.id))?;
            observations::remove_days(storage, days.iter().map(|it| it.id))?;
            plans::mark_days(storage, &of, dates)?;
            accounts::mark_changed(storage, &of)?;
        }
        let mut import = imports::get(storage, id)?;
        import.taken_back = Some((ledger.platform.now(), actor.clone()));
        imports::store(storage, &import)?;
        ledger.update(|ledger, at| {
            // An import that has come meanwhile must not take the blame for what goes.
            ledger.queue_import(id, Stage::Pairing(actor.clone()), at.now);
            ledger.imports.rotate_right(1);
        })
    })
}

fn removals(storage: &impl Storage, id: &str) -> Result<Vec<Removal>, Problem> {
    let (own, released) = (
        statements::of_upload(storage, id)?,
        statements::released_days(storage, id)?,
    );
    let mut removals = Vec::<Removal>::new();
    for of in own
        .iter()
        .map(|it| &it.1)
        .chain(released.iter().map(|it| &it.0))
    {
        if removals.iter().any(|it| it.of == *of) {
            continue;
        }
        let own = own.iter().filter(|it| it.1 == *of);
        let released: Vec<&StatementDay> = released
            .iter()
            .filter(|it| it.0 == *of)
            .map(|it| &it.1)
            .collect();
        let spans = own
            .clone()
            .filter_map(|it| it.2.span())
            .flat_map(<[Date; 2]>::from);
        let ends = spans.chain(released.iter().map(|it| it.date));
        let Some(span) = ends.clone().min().zip(ends.max()) else {
            continue;
        };
        let statements: HashSet<u64> = own.clone().map(|it| it.0).collect();
        let mut gone: HashSet<u64> = own.flat_map(|it| &it.2.days).map(|it| it.id).collect();
        gone.extend(released.iter().map(|it| it.id));
        for (_, other) in statements::between(storage, of, span)?
            .iter()
            .filter(|it| !statements.contains(&it.0))
        {
            for day in &other.days {
                gone.remove(&day.id);
            }
        }
        let mut days = statements::days_between(storage, of, dedupe::affected_days(span))?;
        let dates = days.iter().map(|it| it.date).collect();
        days.retain(|it| gone.contains(&it.id));
        removals.push(Removal {
            of: of.clone(),
            statements: statements.into_iter().collect(),
            days,
            dates,
        });
    }
    Ok(removals)
}

/// A refund that has left cannot be called back, so the entries that it rests on must stay.
async fn ensure_no_refund_rests_on(
    ledger: &Handle<impl Platform>,
    removals: &[Removal],
) -> Result<(), Problem> {
    let refusal = |refund: &str, how: &str| {
        let detail = format!("The refund {refund} {how}, so the upload cannot be taken back.");
        Err(Problem::new(ErrorCode::RefundExists, detail))
    };
    let (storage, mut refunded) = (ledger.storage(), Vec::new());
    for removal in removals {
        for serials in used_entries(storage, removal)?.chunks(500) {
            let entries = entries::by_serial(storage, serials)?;
            if let Some(refund) = entries.values().find_map(|it| it.refund.as_ref()) {
                return refusal(refund, "was sent by a debit that only this upload shows");
            }
            for credit in credits::by_serial(storage, serials)?
                .into_iter()
                .map(|it| it.credit)
            {
                for allocation in credit.allocations {
                    // What a returned refund has freed may have been refunded again.
                    refunded.extend(candidates::refunded_by(storage, &allocation.payment)?);
                    refunded.push(allocation.payment);
                }
                refunded.push(credit.id);
            }
        }
    }
    for ids in refunded.chunks(10_000) {
        for id in candidates::refunds_of(storage, ids)? {
            // Its row may be on its way.
            let refund = rows::fetch(ledger, &id).await?.refund;
            if refund.is_some_and(|it| it.is_sent()) {
                return refusal(&id, "has sent back money that only this upload shows");
            }
        }
    }
    Ok(())
}

/// The serials of the entries that are in use, and that would have no observation left.
fn used_entries(
    storage: &impl Storage,
    Removal {
        of, days, dates, ..
    }: &Removal,
) -> Result<Vec<u64>, Problem> {
    let gone: HashSet<u64> = days.iter().map(|it| it.id).collect();
    let Some((first, last)) = dates.first().zip(dates.last()) else {
        return Ok(Vec::new());
    };
    let margin = (
        days_after(*first, -MOST_DAYS_MOVED),
        days_after(*last, MOST_DAYS_MOVED),
    );
    let mut known: Vec<_> = entries::known_across(storage, of, margin)?
        .into_iter()
        .map(|it| it.0)
        .collect();
    for date in days.iter().map(|it| it.date).collect::<BTreeSet<_>>() {
        known.extend(
            entries::known_on(storage, of, date)?
                .into_iter()
                .filter(|it| it.is_in_use),
        );
    }
    let is_gone = |serial: &u64| gone.contains(&observations::statement_day(*serial));
    known.retain(|it| it.is_in_use && it.observations.iter().all(is_gone));
    Ok(known.into_iter().map(|it| it.serial).collect())
}
