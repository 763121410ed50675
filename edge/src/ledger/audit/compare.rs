//! Finds the payments and refunds that disagree with the ledger, a bounded number at a time. It takes
//! no lock and changes no money, and it passes over whatever changes while it looks.

use futures_util::future::join_all;
use reconcile::credit::Credit;
use reconcile::matching::evidence::is_signed;
use shared::time::MINUTE;

use super::disagreement::{Disagreement, compare_money, is_reversed_order_of};
use crate::index::rows::{self as indexed, Indexed};
use crate::ledger::record::Handle;
use crate::ledger::store::stored_credit::ID_PREFIX;
use crate::ledger::store::{credits, disagreements};
use crate::payment::{self, Command, Holdings, Payment};
use crate::platform::Platform;
use crate::problem::Problem;

pub const PAGE: usize = 100;
const AT_ONCE: usize = 25;
/// How many of each kind an audit looks at out of turn.
const OUT_OF_TURN: usize = 10;

/// What the ledger has of one record.
#[derive(PartialEq, Eq)]
pub struct Known {
    pub row: Option<Indexed>,
    pub credits: Vec<Credit>,
}

pub struct Comparison {
    pub known: Known,
    /// `None` if the record does not exist.
    pub holdings: Option<Holdings>,
    pub disagreements: Vec<Disagreement>,
}

/// Compares the next page of records, and those that a torn copy most likely hit: the newest, and
/// those of the newest credits. Gives all that are known to disagree, up to the most counted.
pub async fn audit(ledger: &Handle<impl Platform>) -> Result<Vec<String>, Problem> {
    let storage = ledger.storage();
    let cursor = disagreements::cursor(storage)?;
    let (mut ids, next) = disagreements::page_of_records(storage, cursor.as_deref(), PAGE)?;
    ids.extend(disagreements::likeliest(storage, OUT_OF_TURN)?);
    compare_all(ledger, ids).await?;
    if next != cursor {
        ledger.transaction(|| disagreements::set_cursor(storage, next.as_ref()))?;
    }
    disagreements::all(storage)
}

/// Compares these records, and then those that they name and the ledger has no row of. Gives the
/// ids of all that were not seen to agree.
pub async fn compare_all(
    ledger: &Handle<impl Platform>,
    mut ids: Vec<String>,
) -> Result<Vec<String>, Problem> {
    ids.sort_unstable();
    ids.dedup();
    let (mut doubtful, mut named) = compare_each(ledger, &ids).await?;
    named.retain(|id| !ids.contains(id));
    named.sort_unstable();
    named.dedup();
    named.truncate(PAGE);
    doubtful.extend(compare_each(ledger, &named).await?.0);
    Ok(doubtful)
}

async fn compare_each(
    ledger: &Handle<impl Platform>,
    ids: &[String],
) -> Result<(Vec<String>, Vec<String>), Problem> {
    let mut comparisons = Vec::new();
    for ids in ids.chunks(AT_ONCE) {
        comparisons.extend(join_all(ids.iter().map(|id| compare(ledger, id))).await);
    }
    let (mut doubtful, mut unlisted) = (Vec::new(), Vec::new());
    for (id, comparison) in ids.iter().zip(comparisons) {
        let comparison = ledger.logged("audit", comparison).flatten();
        if (comparison.as_ref()).is_none_or(|it| !it.disagreements.is_empty()) {
            doubtful.push(id.clone());
        }
        let Some(holdings) = comparison.and_then(|it| it.holdings) else {
            continue;
        };
        let refunded = holdings.row.refund.map(|it| it.refund_of);
        let refunded = refunded.filter(|id| id.starts_with(payment::ID_PREFIX));
        for other in holdings.refunds.made_ids().into_iter().chain(refunded) {
            if indexed::find(ledger.storage(), &other)?.is_none() {
                unlisted.push(other);
            }
        }
    }
    Ok((doubtful, unlisted))
}

/// Compares one record with the ledger, and notes the result. `None` if its money is on the move.
pub async fn compare(
    ledger: &Handle<impl Platform>,
    id: &str,
) -> Result<Option<Comparison>, Problem> {
    let known = known_of(ledger, id)?;
    let holdings = holdings_of(ledger, id).await?;
    let unreserved = match &holdings {
        Some(holdings) => unreserved(ledger, holdings).await?,
        None => None,
    };
    if known_of(ledger, id)? != known {
        return Ok(None);
    }
    let disagreements = match &holdings {
        None if known.row.is_none() && known.credits.is_empty() => Vec::new(),
        None => vec![Disagreement::NoRecord],
        Some(_) if is_moving(ledger, &known.credits)? => return Ok(None),
        Some(holdings) => {
            let row = has_wrong_row(ledger, &known, holdings);
            let found = row.then_some(Disagreement::Row).into_iter();
            found
                .chain(compare_money(holdings, &known.credits))
                .chain(unreversed(ledger, holdings)?)
                .chain(unreserved)
                .collect()
        }
    };
    note(ledger, id, &disagreements)?;
    Ok(Some(Comparison {
        known,
        holdings,
        disagreements,
    }))
}

/// `None` if the merchant has no such record.
pub async fn holdings_of(
    ledger: &Handle<impl Platform>,
    id: &str,
) -> Result<Option<Holdings>, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let command = Command::Holdings { merchant_id };
    match ledger.platform.ask::<Payment, _>(id, command).await {
        Err(problem) if problem.status == 404 => Ok(None),
        answer => answer.map(Some),
    }
}

fn known_of(ledger: &Handle<impl Platform>, id: &str) -> Result<Known, Problem> {
    Ok(Known {
        row: indexed::find(ledger.storage(), id)?,
        credits: credits::of_payment(ledger.storage(), id)?,
    })
}

/// Whether a payment is being asked to take or to give up one of these credits.
fn is_moving(ledger: &Handle<impl Platform>, credits: &[Credit]) -> Result<bool, Problem> {
    for credit in credits {
        let reversal = credits::reversal_of(ledger.storage(), credit)?;
        if credit.has_request_out() || credit.is_voiding || reversal.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn has_wrong_row(ledger: &Handle<impl Platform>, known: &Known, holdings: &Holdings) -> bool {
    let Some(row) = &known.row else {
        return !holdings.is_row_due;
    };
    // A row that answers the ledger counts as sent, though the ledger may have to ask again.
    let is_asking = ledger.record().work_at.or(ledger.record().requests_due_at);
    let is_on_its_way = holdings.is_row_due
        || is_asking.is_some()
        || holdings.updated_at > ledger.platform.now() - MINUTE;
    row.is_ahead_of(&holdings.row) || (row.version < holdings.row.version && !is_on_its_way)
}

fn unreversed(
    ledger: &Handle<impl Platform>,
    holdings: &Holdings,
) -> Result<Option<Disagreement>, Problem> {
    let Some(signed) = holdings.row.candidate.as_ref().filter(|it| is_signed(it)) else {
        return Ok(None);
    };
    let mut credits = credits::naming(ledger.storage(), signed, false)?.into_iter();
    let reversed = credits.find(|it| is_reversed_order_of(it, &signed.id));
    Ok(reversed.map(|it| Disagreement::Unreversed(it.id)))
}

/// A refund's amount is reserved before the refund exists, so only its status can be on its way.
async fn unreserved(
    ledger: &Handle<impl Platform>,
    holdings: &Holdings,
) -> Result<Option<Disagreement>, Problem> {
    let Some(refund) = &holdings.row.refund else {
        return Ok(None);
    };
    let refunded = &refund.refund_of;
    let is_unreserved = if refunded.starts_with(ID_PREFIX) {
        let stored = credits::by_id(ledger.storage(), std::slice::from_ref(refunded))?;
        stored
            .iter()
            .all(|it| !it.refunds.ids().contains(&refund.id))
    } else {
        let has_reported = holdings.refunds.due_at().is_none();
        let reported = holdings.reservation.clone().filter(|_| has_reported);
        holdings_of(ledger, refunded)
            .await?
            .is_some_and(|mut payment| {
                !payment.refunds.ids().contains(&refund.id)
                    || reported.is_some_and(|it| payment.refunds.restore(it))
            })
    };
    Ok(is_unreserved.then(|| Disagreement::Unreserved(refunded.clone())))
}

/// Writes nothing for a record that agrees, as it did before.
fn note(
    ledger: &Handle<impl Platform>,
    id: &str,
    disagreements: &[Disagreement],
) -> Result<(), Problem> {
    let credits = disagreements.iter().map(|it| it.credit_id().unwrap_or(""));
    let mut credits: Vec<&str> = credits.collect();
    credits.sort_unstable();
    credits.dedup();
    if disagreements::of(ledger.storage(), id)? == credits {
        return Ok(());
    }
    ledger.transaction(|| disagreements::replace(ledger.storage(), id, &credits))
}
