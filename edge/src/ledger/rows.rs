//! Takes the rows that records send, and passes their news on to the credits and debits.

use futures_util::future::join_all;
use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::match_key::refund_key;
use reconcile::payment::{Candidate, RefundRow};
use shared::Date;
use shared::api::{CreditStatus, Reason};
use shared::time::Millis;

use super::changes::{change, change_stored};
use super::record::Handle;
use super::store::stored_credit::ID_PREFIX;
use super::store::{credits, entries};
use crate::index::rows::{self as indexed, ROW_FORMAT};
use crate::index::{candidates, requests};
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Row;

const MOST_REFRESHED: usize = 100;

/// What a payment's row tells the ledger for the first time.
struct News {
    created_at: Option<Millis>,
    ordered_at: Option<Millis>,
}

impl News {
    /// Whether a credit might have been judged otherwise, had the row come in time.
    fn bears_on(&self, credit: &Credit) -> bool {
        let was_missed = |moment: Option<Millis>| moment.is_some_and(|it| it < credit.created_at);
        match (credit.status, credit.reason) {
            (_, Some(Reason::Unassigned)) => false,
            (CreditStatus::Reversed, _) => credit.payment.is_none() && was_missed(self.ordered_at),
            // A payment that is made after the money came takes only money that nothing claims.
            (CreditStatus::Unmatched, Some(Reason::NoMatch)) => self.created_at.is_some(),
            (CreditStatus::Unmatched, _) => {
                was_missed(self.created_at) || was_missed(self.ordered_at)
            }
            _ => false,
        }
    }
}

/// Stores a row unless a later one is there.
pub fn accept(ledger: &Handle<impl Platform>, row: &Row) -> Result<(), Problem> {
    ledger.transaction(|| {
        if store(ledger, row)? {
            ledger.update(|ledger, at| ledger.work_soon(at.now))?;
        }
        Ok(())
    })
}

/// Tells whether it has left work to do.
fn store(ledger: &Handle<impl Platform>, row: &Row) -> Result<bool, Problem> {
    let (storage, now) = (ledger.storage(), ledger.platform.now());
    let old = indexed::find(storage, &row.id)?;
    if old
        .as_ref()
        .is_some_and(|old| old.is_as_new_as(row, ROW_FORMAT))
    {
        return Ok(false);
    }
    // The link counts its paid payments anew when it is asked for its row.
    let was_paid = old.as_ref().is_some_and(|it| it.is_paid);
    if let Some(link) = row
        .link
        .as_ref()
        .filter(|_| was_paid != indexed::is_paid(row))
    {
        requests::add_row(storage, link, now)?;
    }
    indexed::write(
        storage,
        row,
        (indexed::match_key(row), ROW_FORMAT),
        old.is_some(),
        now,
    )?;
    if let Some(refund) = &row.refund {
        return refund_changed(ledger, refund, old.and_then(|it| it.refund));
    }
    let Some(candidate) = &row.candidate else {
        return Ok(false);
    };
    let is_outdated = old.as_ref().is_some_and(|it| it.format < ROW_FORMAT);
    let known = old.and_then(|it| it.candidate);
    let placed_at = |it: &Candidate| it.order.as_ref()?.placed_at;
    let news = News {
        created_at: known.is_none().then_some(row.created_at),
        ordered_at: placed_at(candidate)
            .filter(|at| Some(*at) != known.as_ref().and_then(placed_at)),
    };
    // What an earlier release's row left out is no news.
    let is_news =
        (!is_outdated || known.is_none()) && news.created_at.or(news.ordered_at).is_some();
    Ok(is_news && reopen_credits(ledger, candidate, |credit| news.bears_on(credit))?)
}

fn refund_changed(
    ledger: &Handle<impl Platform>,
    refund: &RefundRow,
    known: Option<RefundRow>,
) -> Result<bool, Problem> {
    let (storage, refunded) = (ledger.storage(), &refund.refund_of);
    // A ledger that was restored from an older copy may lack the credit, and still lists the refund.
    if refunded.starts_with(ID_PREFIX) && credits::find(storage, refunded)?.is_some() {
        change_stored(ledger, refunded, |it| {
            if it
                .refunds
                .reported(&refund.id, refund.status, refund.is_returned)
            {
                it.count_refunds();
                it.credit.conclude(None);
            }
        })?;
    }
    let has_changed = known.is_none_or(|it| (it.status, &it.code) != (refund.status, &refund.code));
    match refund.code.as_ref().filter(|_| has_changed) {
        Some(code) => entries::reopen_debits(storage, &refund_key(&refund.money), code.created_on),
        None => Ok(false),
    }
}

/// Has the matcher look again at free credits with this payment's key. Tells whether there were any.
pub fn reopen_credits(
    ledger: &Handle<impl Platform>,
    payment: &Candidate,
    is_wanted: impl Fn(&Credit) -> bool,
) -> Result<bool, Problem> {
    let mut credits = credits::naming(ledger.storage(), payment, false)?;
    credits.retain(|credit| !credit.is_in_use() && is_wanted(credit));
    for credit in &credits {
        change(ledger, &credit.id, |credit| credit.is_reopened = true)?;
    }
    Ok(!credits.is_empty())
}

/// A credit that was one too many for the payments of `gone` may now be the one that they need.
pub fn reopen_spare_credits(
    ledger: &Handle<impl Platform>,
    gone: &Credit,
    since: Date,
) -> Result<(), Problem> {
    let is_spare = |it: &Credit| {
        matches!(it.reason, Some(Reason::Duplicate | Reason::TooMuch))
            && it.entry.booking_date >= since
    };
    for allocation in &gone.allocations {
        let row = indexed::find(ledger.storage(), &allocation.payment)?;
        if let Some(payment) = row.and_then(|it| it.candidate) {
            reopen_credits(ledger, &payment, is_spare)?;
        }
    }
    Ok(())
}

/// Asks a payment or a refund for its row, and stores that.
pub async fn fetch(ledger: &Handle<impl Platform>, id: &str) -> Result<Row, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let row = ledger
        .platform
        .ask::<Payment, Row>(id, Command::Row { merchant_id })
        .await?;
    accept(ledger, &row)?;
    Ok(row)
}

pub async fn refresh(ledger: &Handle<impl Platform>, ids: &[String]) -> Result<(), Problem> {
    let refreshed = ids.iter().map(async |id| match fetch(ledger, id).await {
        // The copy is all that there is, so it must not hold up matching for good.
        Err(problem) if problem.status == 404 => {
            ledger.transaction(|| indexed::mark_current(ledger.storage(), id))
        }
        fetched => fetched.map(drop),
    });
    join_all(refreshed).await.into_iter().collect()
}

/// Refreshes an earlier release's rows that these entries may be for. Tells whether there were any.
pub async fn refresh_for(
    ledger: &Handle<impl Platform>,
    entries: &[&Entry],
) -> Result<bool, Problem> {
    let mut ids = candidates::outdated(ledger.storage(), entries)?;
    ids.truncate(MOST_REFRESHED);
    refresh(ledger, &ids).await?;
    Ok(!ids.is_empty())
}
