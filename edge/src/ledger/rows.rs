//! Takes the rows that records send, and passes their news on to the credits and debits.

use futures_util::future::join_all;
use reconcile::allocation::State;
use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::journal::Line;
use reconcile::match_key::{party_key, symbol_key};
use reconcile::matching::debit::REFUND_DAYS;
use reconcile::payment::{Candidate, LINK_PREFIX, RefundRow};
use reconcile::statement::days_after;
use shared::api::{CreditStatus, JournalAction, MatchedBy, Reason};
use shared::time::Millis;
use shared::{Account, Date};

use super::changes::{change, change_stored};
use super::record::Handle;
use super::store::journal::{self, Actor};
use super::store::stored_credit::ID_PREFIX;
use super::store::{credits, entries};
use crate::index::rows::{self as indexed, ROW_FORMAT};
use crate::index::{candidates, requests};
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Inquiry, Row, Topic, from_stored_json};

const MOST_REFRESHED: usize = 100;

/// What a payment's row tells the ledger for the first time.
struct News {
    created_at: Option<Millis>,
    ordered_at: Option<Millis>,
}

impl News {
    /// Whether a credit might have been judged otherwise, had the row come in time.
    fn bears_on(&self, credit: &Credit, payment: &Candidate) -> bool {
        let was_missed = |moment: Option<Millis>| moment.is_some_and(|it| it < credit.created_at);
        match (credit.status, credit.reason) {
            (_, Some(Reason::Unassigned)) => false,
            (CreditStatus::Reversed, _) => credit.payment.is_none() && was_missed(self.ordered_at),
            // A payment that is made after the money came takes only money that nothing claims.
            (CreditStatus::Unmatched, Some(Reason::NoMatch)) => self.created_at.is_some(),
            (
                CreditStatus::Unmatched,
                Some(
                    Reason::Ambiguous
                    | Reason::Duplicate
                    | Reason::TooEarly
                    | Reason::TooLate
                    | Reason::TooLittle
                    | Reason::TooMuch,
                ),
            ) if self.created_at.is_some() && payment.is_whole(credit) => true,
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
    // A link learns how its payments stand when it is asked for its row.
    let progress = |it: Option<&Candidate>| {
        it.map_or_else(Default::default, |it| (it.received, it.is_awaited))
    };
    let known = old.as_ref().and_then(|it| it.candidate.as_ref());
    let has_progressed = old.as_ref().is_some_and(|it| it.is_paid) != indexed::is_paid(row)
        || progress(known) != progress(row.candidate.as_ref());
    if let Some(link) = row.link.as_ref().filter(|_| has_progressed) {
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
    let is_outdated = old.as_ref().is_some_and(|it| it.format == 0);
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
    if !is_news {
        return Ok(false);
    }
    let (mut payment, mut has_work) = (candidate.clone(), false);
    payment.apply(&ledger.record().matching);
    for credit in credits::naming_early(storage, &payment)? {
        let may_be_its =
            news.created_at.is_some() && !payment.is_settled && payment.is_whole(&credit);
        if may_be_its && is_taken_for_return(&credit) {
            change(ledger, &credit.id, |credit| {
                for allocation in &mut credit.allocations {
                    allocation.state = State::Revoking;
                }
            })?;
        } else if !credit.is_in_use() && news.bears_on(&credit, &payment) {
            change(ledger, &credit.id, |credit| credit.is_reopened = true)?;
        } else {
            continue;
        }
        has_work = true;
    }
    Ok(has_work)
}

/// Whether the matcher took a plain transfer for a refund that came back, for want of a payment.
fn is_taken_for_return(credit: &Credit) -> bool {
    credit.matched_by == Some(MatchedBy::ReturnedRefund)
        && !credit.entry.is_reversal
        && !credit.has_request_out()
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
    if known.is_none() {
        record_redirection(ledger, refund)?;
    }
    let state = |it: &RefundRow| (it.status, it.code.clone(), it.is_marked_sent);
    let has_changed = known.is_none_or(|it| state(&it) != state(refund));
    let Some(code) = refund.code.as_ref().filter(|_| has_changed) else {
        return Ok(false);
    };
    let symbol = refund.debtor.as_ref().zip(refund.variable_symbol.as_ref());
    let symbol = symbol.and_then(|(account, symbol)| symbol_key(account, symbol));
    let since = days_after(code.created_on, -REFUND_DAYS);
    let keys = refund.creditor.iter().map(party_key).chain(symbol);
    let by_key = entries::reopen_debits(storage, &keys.map(|it| (it, since)).collect())?;
    Ok(entries::reopen_unexplained(storage, refunded)? || by_key)
}

/// Adds a line to the journal of the sender's entry, if a refund goes to another account.
fn record_redirection(ledger: &Handle<impl Platform>, refund: &RefundRow) -> Result<(), Problem> {
    let (storage, Some(redirection)) = (ledger.storage(), &refund.redirection) else {
        return Ok(());
    };
    let mut paid = credits::of_payment(storage, &refund.refund_of)?;
    paid.extend(credits::find(storage, &refund.refund_of)?);
    let sender = |it: &Credit| it.entry.party.account.as_deref().map(Account::canonical);
    let sent = paid.iter().find(|it| sender(it) == redirection.sender);
    let actor = Actor::Merchant(redirection.key.clone());
    let line = Line::new(
        JournalAction::RedirectedRefund,
        &refund.money,
        Some(&refund.id),
    );
    let lines = sent.map(|it| (it.serial, line, &actor));
    journal::add(storage, lines, ledger.platform.now())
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

/// Asks a payment, a refund or a link for its row, and stores that.
pub async fn fetch(ledger: &Handle<impl Platform>, id: &str) -> Result<Row, Problem> {
    let (platform, merchant_id) = (&ledger.platform, ledger.record().merchant_id.clone());
    let row: Row = if id.starts_with(LINK_PREFIX) {
        let topic = Topic::Row;
        from_stored_json(
            platform
                .inquire(id, Inquiry { merchant_id, topic })
                .await?
                .get(),
        )?
    } else {
        platform
            .ask::<Payment, _>(id, Command::Row { merchant_id })
            .await?
    };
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
