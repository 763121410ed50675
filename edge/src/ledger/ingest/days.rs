//! Finds which days of an import are news. A day that another statement has shown in just the same
//! way is shared with that one, and a poll adds its new rows to the day that the last poll showed.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use reconcile::dedupe;
use reconcile::statement::{Statement, StatementDay};
use rust_decimal::Decimal;
use shared::api::EntrySource;
use shared::{Account, Date};

use super::headings::{self, Incoming, IncomingDay};
use crate::ledger::part::{ImportPart, digest};
use crate::ledger::record::Handle;
use crate::ledger::store::accounts::{self, Subaccount};
use crate::ledger::store::imports::{self, Import};
use crate::ledger::store::{observations, plans, statements};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Storage, json};

/// The days of one subaccount, as an import changes them.
struct Days<'a, S> {
    storage: &'a S,
    of: Subaccount,
    /// The stored ones in the import's period, and the new ones.
    all: BTreeMap<u64, StatementDay>,
    changed: BTreeSet<u64>,
    /// Those whose entries are to be paired anew.
    dates: BTreeSet<Date>,
    /// The sections whose rows are news, each with the serial of its first.
    sections: &'a mut Vec<(u64, u64)>,
    next_id: &'a mut u64,
}

/// Whether a poll says nothing that the last ones have not said. It then writes nothing.
pub fn is_known_poll(storage: &impl Storage, part: &ImportPart) -> Result<bool, Problem> {
    let headings = part
        .sections
        .iter()
        .map(|(heading, _)| (0, heading.clone()));
    let known = accounts::currencies(storage, &part.import.account)?;
    for Incoming {
        currency,
        statement,
        days,
        ..
    } in headings::statements(&part.import, headings.collect(), &known)
    {
        let (of, Some(span)) = (
            Subaccount::new(&part.import.account, &currency),
            statement.span(),
        ) else {
            continue;
        };
        let mut latest = statements::days_between(storage, &of, span)?;
        latest.retain(|it| it.is_latest_poll && it.source == statement.source);
        latest.sort_by_key(|it| it.date);
        let shown = days
            .iter()
            .map(|it| it.digest.to_string())
            .zip(statement.daily_balances());
        let earlier = statements::between(storage, &of, span)?;
        if !latest
            .into_iter()
            .map(|it| (it.digest, it.balances))
            .eq(shown)
            || !earlier
                .iter()
                .any(|(_, it)| holds(it, &statement) && is_as_late(it, &statement))
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether one poll covers all the days of another.
fn holds(one: &Statement, other: &Statement) -> bool {
    let spans = one.covered().zip(other.span());
    one.is_polled
        && other.is_polled
        && one.source == other.source
        && spans.is_some_and(|(one, other)| one.0 <= other.0 && other.1 <= one.1)
}

fn is_as_late(one: &Statement, other: &Statement) -> bool {
    (one.closing, one.created_on) == (other.closing, other.created_on)
}

/// Stores an import's statements and days, and keeps only the sections whose rows are news.
pub fn store(ledger: &Handle<impl Platform>, id: &str) -> Result<(), Problem> {
    let storage = ledger.storage();
    let stored = imports::find(storage, id)?;
    // A poll of Citfin has no record, and goes under its account.
    let citfin = || {
        Import::new(
            id.to_owned(),
            &Account::unchecked(id),
            EntrySource::Citfin,
            0,
        )
    };
    let mut import = stored.clone().unwrap_or_else(citfin);
    let known = accounts::currencies(storage, &import.account)?;
    let incoming = headings::statements(&import, imports::headings(storage, id)?, &known);
    if stored.is_some() {
        headings::summarise(&mut import, &incoming);
        imports::store(storage, &import)?;
    }
    let mut by_currency = BTreeMap::<String, Vec<Incoming>>::new();
    for it in incoming {
        by_currency
            .entry(it.currency.0.clone())
            .or_default()
            .push(it);
    }
    let (mut sections, mut next_id) = (Vec::new(), ledger.record().statement_days);
    for incoming in by_currency.into_values() {
        let spans = incoming.iter().filter_map(|it| it.statement.span());
        let span = spans
            .clone()
            .map(|it| it.0)
            .min()
            .zip(spans.map(|it| it.1).max());
        let Some((first, span)) = incoming.first().zip(span) else {
            continue;
        };
        let of = Subaccount::new(&import.account, &first.currency);
        let all = statements::days_between(storage, &of, dedupe::affected_days(span))?.into_iter();
        let earlier = statements::between(storage, &of, span)?;
        let mut days = Days {
            storage,
            of,
            all: all.map(|it| (it.id, it)).collect(),
            changed: BTreeSet::new(),
            dates: BTreeSet::new(),
            sections: &mut sections,
            next_id: &mut next_id,
        };
        if import.is_file {
            days.add_upload(id, incoming, &earlier)?;
        } else {
            incoming
                .into_iter()
                .try_for_each(|it| days.add_poll(it, &earlier))?;
        }
        let changed: Vec<StatementDay> = days
            .changed
            .iter()
            .filter_map(|id| days.all.remove(id))
            .collect();
        statements::store_days(storage, &days.of, None, &changed)?;
        plans::mark_days(storage, &days.of, days.dates)?;
    }
    imports::keep_sections(storage, id, &sections)?;
    ledger.update(|ledger, _| ledger.statement_days = next_id)
}

impl<S: Storage> Days<'_, S> {
    fn add_upload(
        &mut self,
        upload: &str,
        incoming: Vec<Incoming>,
        earlier: &[(u64, Statement)],
    ) -> Result<(), Problem> {
        let known = self
            .all
            .values()
            .map(|it| ((it.date, it.digest.clone()), it.id));
        let mut known: HashMap<(Date, String), u64> = known.collect();
        let earlier = earlier.iter().map(|(_, it)| json(it));
        let earlier: HashSet<String> = earlier.collect::<Result<_, _>>()?;
        let (mut added, mut spans) = (Vec::new(), BTreeSet::new());
        for Incoming {
            identity,
            mut statement,
            days,
            ..
        } in incoming
        {
            let source = statement.source;
            let dates = statement.days.iter().map(|it| it.date);
            let partial = dates.take(1).find(|it| !statement.is_cumulative_on(*it));
            let is_covered = statement.covered().is_some();
            let balances = statement.daily_balances();
            for ((sum, day), balances) in statement.days.iter_mut().zip(&days).zip(balances) {
                // With no balances, two notifications of equal transfers differ only in their headers.
                let is_cumulative = is_covered && partial != Some(sum.date);
                let identity = balances.is_none().then_some(&identity);
                let digest = digest(&json(&(
                    day.digest,
                    source,
                    is_cumulative,
                    balances,
                    identity,
                ))?);
                let key = (sum.date, format!("upload {digest}"));
                if let Some(id) = known.get(&key) {
                    sum.id = *id;
                    continue;
                }
                sum.id = self.add_day(source, sum.date, &day.sections, |it| {
                    (it.digest, it.is_cumulative, it.balances) =
                        (key.1.clone(), is_cumulative, balances);
                });
                known.insert(key, sum.id);
            }
            spans.extend(
                statement
                    .span()
                    .filter(|_| json(&statement).is_ok_and(|it| !earlier.contains(&it))),
            );
            added.push(statement);
        }
        // A statement also says what its days lack.
        let dates: BTreeSet<Date> = self.all.values().map(|it| it.date).collect();
        let mut seen = BTreeSet::new();
        let shared = self
            .all
            .values()
            .map(|it| it.date)
            .filter(|it| !seen.insert(*it));
        let shared: BTreeSet<Date> = shared.collect();
        for (from, to) in spans {
            // Its opening balance may close an earlier day, on which statements differ.
            let earlier = shared.range(dedupe::affected_days((from, to)).0..from);
            self.dates
                .extend(dates.range(from..=to).chain(earlier.last()));
        }
        statements::add(self.storage, &self.of, Some(upload), &added)
    }

    fn add_poll(
        &mut self,
        incoming: Incoming,
        earlier: &[(u64, Statement)],
    ) -> Result<(), Problem> {
        let Incoming {
            mut statement,
            days,
            ..
        } = incoming;
        let (source, is_partial, balances) = (
            statement.source,
            statement.is_partial,
            statement.daily_balances(),
        );
        for ((sum, day), balances) in statement.days.iter_mut().zip(&days).zip(balances) {
            sum.id = self.polled_day((source, sum.date), day, is_partial, balances)?;
        }
        let Some((from, to)) = statement.covered() else {
            return Ok(());
        };
        let is_new_day = !earlier.iter().any(|(_, it)| {
            it.source == source && it.is_polled && it.created_on == statement.created_on
        });
        for day in self
            .all
            .values_mut()
            .filter(|it| (from..=to).contains(&it.date))
        {
            let is_shown = statement.day(day.date).is_some_and(|it| it.id == day.id);
            if day.source == source && day.is_latest_poll != is_shown {
                day.is_latest_poll = is_shown;
                self.changed.insert(day.id);
                self.dates.insert(day.date);
            }
            // From now on it has whole days, and so says what another source's should not have.
            self.dates
                .extend((is_new_day && !is_shown).then_some(day.date));
        }
        let replaced = earlier.iter().filter(|(_, it)| holds(&statement, it));
        statements::remove(self.storage, replaced.map(|(id, _)| *id))?;
        statements::add(self.storage, &self.of, None, &[statement])
    }

    /// The id of the day that has a poll's rows.
    fn polled_day(
        &mut self,
        (source, date): (EntrySource, Date),
        day: &IncomingDay,
        is_partial: bool,
        balances: Option<(Decimal, Decimal)>,
    ) -> Result<u64, Problem> {
        let digest = day.digest.to_string();
        let own = self
            .all
            .values()
            .filter(|it| (it.source, it.date) == (source, date));
        let (same, latest) = (
            own.clone().find(|it| it.digest == digest),
            own.clone().find(|it| it.is_latest_poll),
        );
        let found = match (same.cloned(), latest.cloned()) {
            (Some(same), _) => Some(same),
            (None, Some(latest)) => self.extended(latest, day, is_partial)?,
            (None, None) => None,
        };
        let Some(found) = found else {
            return Ok(self.add_day(source, date, &day.sections, |it| {
                (it.digest, it.balances) = (digest, balances);
                (it.is_cumulative, it.is_latest_poll) = (true, true);
            }));
        };
        let (id, found) = (found.id, StatementDay { balances, ..found });
        if self.all.insert(id, found.clone()) != Some(found) {
            self.changed.insert(id);
            self.dates.insert(date);
        }
        Ok(id)
    }

    /// The last poll's day with this one's new rows, unless this one has lost or changed any.
    fn extended(
        &mut self,
        mut latest: StatementDay,
        day: &IncomingDay,
        is_partial: bool,
    ) -> Result<Option<StatementDay>, Problem> {
        let mut unseen = HashMap::<String, u64>::new();
        for digest in observations::digests(self.storage, latest.id)? {
            *unseen.entry(digest).or_default() += 1;
        }
        let mut news = Vec::new();
        for (section, _) in &day.sections {
            let mut rows = imports::rows_of(self.storage, *section)?;
            rows.retain(|(digest, _)| {
                unseen
                    .get_mut(digest)
                    .filter(|it| **it > 0)
                    .map(|it| *it -= 1)
                    .is_none()
            });
            news.extend((!rows.is_empty()).then_some((*section, rows)));
        }
        if !is_partial && unseen.values().any(|it| *it > 0) {
            return Ok(None);
        }
        for (section, rows) in news {
            imports::replace_rows(self.storage, section, &rows)?;
            self.sections
                .push((section, observations::serial(latest.id, latest.count)));
            let digests = rows
                .iter()
                .map(|(digest, _)| digest)
                .chain([&latest.digest]);
            latest.digest = digests
                .filter_map(|it| it.parse().ok())
                .fold(0, u64::wrapping_add)
                .to_string();
            latest.count += rows.len() as u64;
        }
        Ok(Some(latest))
    }

    fn add_day(
        &mut self,
        source: EntrySource,
        date: Date,
        sections: &[(u64, u64)],
        fill: impl FnOnce(&mut StatementDay),
    ) -> u64 {
        let mut day = StatementDay::new(*self.next_id, date, source);
        *self.next_id += 1;
        for (section, count) in sections {
            self.sections
                .push((*section, observations::serial(day.id, day.count)));
            day.count += count;
        }
        fill(&mut day);
        let id = day.id;
        self.all.insert(id, day);
        self.changed.insert(id);
        self.dates.insert(date);
        id
    }
}
