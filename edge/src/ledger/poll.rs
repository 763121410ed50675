//! Polls Citfin for an account's statement. A page and the cursor past it are one write, so a step can
//! be cut short anywhere. The pages are taken in once the last has come, as an upload's parts are.

use reconcile::observation::Observation;
use shared::api::{EntrySource, ErrorCode};
use shared::statement::StatementEntry;
use shared::time::{Millis, SECOND};
use shared::{Account, Date, date};

use super::identity;
use super::matching::reversals;
use super::part::Sections;
use super::record::{Handle, Pass, Stage};
use super::store::imports::{self, Summary};
use crate::bank::statement::{Cursor, Source};
use crate::platform::Platform;
use crate::problem::Problem;

/// After this many failures, a pass is left to the next scheduled poll.
const MOST_FAILURES: u32 = 8;

pub async fn read_page(
    ledger: &Handle<impl Platform>,
    source: &Source,
    pass: &Pass,
) -> Result<(), Problem> {
    let (merchant_id, iban) = (ledger.record().merchant_id.clone(), &source.iban);
    let step = match ledger
        .platform
        .read_statement(&merchant_id, source, &pass.cursor)
        .await
    {
        Ok(step) => step,
        Err(problem) => return page_failed(ledger, iban, pass, problem),
    };
    let (count, mut sections) = (step.transactions.len() as u64, Sections::default());
    // A hold is not money.
    for entry in step
        .transactions
        .into_iter()
        .filter(StatementEntry::is_booked)
    {
        sections.add_row(0, &observation(iban, entry, date::in_prague(pass.began_at)))?;
    }
    ledger.transaction(|| {
        let period = pass.cursor.period();
        if pass.cursor == Cursor::start(period.from, period.to) {
            imports::remove_sections(ledger.storage(), iban.as_str())?;
        }
        imports::add_sections(ledger.storage(), iban.as_str(), &sections.finish()?)?;
        if step.next.is_none() {
            take_in(ledger, iban, pass, false)?;
            if !ledger.record().is_read_whole(iban) {
                reversals::reopen_undecided(ledger)?;
            }
        }
        ledger.update(|ledger, at| {
            let Some(account) = ledger.account(iban) else {
                return;
            };
            account.tally.entries += count;
            match step.next {
                Some(cursor) => account.pass = Some(pass.past(cursor)),
                None => ledger.finish_pass(iban, at.now),
            }
        })
    })
}

fn observation(account: &Account, entry: StatementEntry, today: Date) -> Observation {
    let (identity, bank_id) = (
        identity::of_entry(account, &entry),
        entry.entry_reference.clone(),
    );
    let day = entry.value_date.unwrap_or(today);
    Observation {
        identity,
        bank_id,
        ..Observation::new(EntrySource::Citfin, account, entry, day)
    }
}

/// Makes an import of the pages that have come. It goes under the account's name.
fn take_in(
    ledger: &Handle<impl Platform>,
    iban: &Account,
    pass: &Pass,
    is_partial: bool,
) -> Result<(), Problem> {
    let (period, mut sections) = (pass.cursor.period(), Sections::default());
    sections.add_summary(Summary {
        period: Some((period.from, period.to)),
        created_on: Some(date::in_prague(pass.began_at)),
        is_partial,
        ..Summary::default()
    });
    imports::add_sections(ledger.storage(), iban.as_str(), &sections.finish()?)?;
    ledger.update(|ledger, at| ledger.queue_import(iban.as_str(), Stage::Received, at.now))
}

fn page_failed(
    ledger: &Handle<impl Platform>,
    iban: &Account,
    pass: &Pass,
    problem: Problem,
) -> Result<(), Problem> {
    let has_shifted = problem.code == ErrorCode::StatementChanged;
    let asked =
        Millis::try_from(problem.retry_after.unwrap_or(0).min(6 * 3600)).unwrap_or(0) * SECOND;
    let failures = pass.failures + 1;
    let is_given_up = failures >= MOST_FAILURES || !(has_shifted || problem.status >= 500);
    let goes_on = has_shifted && !is_given_up;
    ledger.transaction(|| {
        if is_given_up {
            take_in(ledger, iban, pass, true)?;
        }
        ledger.update(|ledger, at| {
            if let Some(account) = ledger.account(iban) {
                account.pass = (!is_given_up).then(|| Pass {
                    failures,
                    ..pass.clone()
                });
                account.has_broken_off |= is_given_up;
            }
            if goes_on {
                ledger.begin_pass(iban, at.now);
            } else {
                ledger.work_at = Some(at.now + asked.max((5 * SECOND) << failures));
            }
        })
    })?;
    if goes_on { Ok(()) } else { Err(problem) }
}
