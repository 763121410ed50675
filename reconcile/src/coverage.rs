//! Proves the entries against the bank: they must lead from each balance that it has stated to the next.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;
use shared::api::{Coverage, Difference, MissingDays};
use shared::{Account, Currency, CurrencyCode, Date};

use crate::source::traits;
use crate::statement::{Statement, days_after};

/// What the entries of an account miss the bank's balance by, at the start of a day.
#[derive(Clone, Copy)]
struct Residual {
    day: Date,
    amount: Decimal,
    /// Whether that balance may be from some time in the day.
    is_doubtful: bool,
}

/// The balances that statements give for the start of one day.
#[derive(Default)]
struct Stated {
    certain: Vec<Decimal>,
    /// The opening balances of those that may start in mid-day.
    doubtful: Vec<Decimal>,
    /// The sum of the day's entries that the first of those statements does not have.
    others: Option<Decimal>,
}

impl Stated {
    fn add(&mut self, balance: Decimal, is_certain: bool) {
        let own = if is_certain {
            &mut self.certain
        } else {
            &mut self.doubtful
        };
        own.push(balance);
    }
}

/// A statement that claims to show whole days.
struct Covering<'a> {
    statement: &'a Statement,
    from: Date,
    to: Date,
}

/// `statements` are in the order of their coming, and `nets` has each day's booked entries.
pub fn coverage(
    (iban, currency): (Account, CurrencyCode),
    statements: &[Statement],
    nets: &BTreeMap<Date, Decimal>,
    today: Date,
) -> Coverage {
    let covering = statements.iter().rev().filter_map(|statement| {
        let (from, to) = statement.covered()?;
        Some(Covering {
            statement,
            from,
            to,
        })
    });
    let mut covering: Vec<Covering<'_>> = covering.collect();
    covering.sort_by_key(|it| !traits(it.statement.source).is_final);

    let last = last_statements(&covering);
    let mut balances = stated_balances(&covering, nets);
    if let Some(first) = last
        .first()
        .filter(|it| !may_be_outrun(it, statements, today))
    {
        let closings = last.iter().filter_map(|it| it.statement.closing);
        let stated = balances.entry(days_after(first.to, 1)).or_default();
        stated.certain.splice(0..0, closings);
    }
    let residuals = residuals(&balances, nets);

    let decimals = currency.payable().map_or(2, Currency::decimals);
    let scaled = |mut amount: Decimal| {
        amount.rescale(amount.scale().max(decimals));
        amount
    };
    let steps = residuals.iter().zip(residuals.iter().skip(1));
    let differences: Vec<Difference> = steps
        .filter(|(one, next)| one.amount != next.amount)
        .map(|(one, next)| Difference {
            from: one.day,
            to: days_after(next.day, i64::from(next.is_doubtful) - 1),
            amount: scaled(next.amount.saturating_sub(one.amount)),
        })
        .collect();
    let amounts = differences.iter().map(|it| it.amount);
    let mut missing = gaps(&covering);
    missing.retain(|gap| !is_bridged(*gap, &residuals));
    Coverage {
        iban,
        currency,
        known_from: covering.iter().map(|it| it.from).min(),
        known_until: covering
            .iter()
            .map(|it| it.to.min(today.max(it.from)))
            .max(),
        missing,
        balance: last.first().and_then(|it| it.statement.closing).map(scaled),
        difference: scaled(amounts.fold(Decimal::ZERO, Decimal::saturating_add)),
        differences,
    }
}

/// Those that end on the last day with a balance, the one that reaches furthest into it first.
fn last_statements<'a, 'b>(covering: &'b [Covering<'a>]) -> Vec<&'b Covering<'a>> {
    let closed = covering.iter().filter(|it| it.statement.closing.is_some());
    let last_day = closed.clone().map(|it| it.to).max();
    let mut last: Vec<_> = closed.filter(|it| Some(it.to) == last_day).collect();
    let goes_on = |it: &&Covering<'_>| !it.statement.is_cumulative_on(it.to);
    let later: BTreeSet<Option<Decimal>> = (last.iter().copied().filter(goes_on))
        .map(|it| it.statement.opening)
        .collect();
    // A statement that starts in mid-day reaches further than one that starts before it.
    last.retain(|it| {
        let (statement, day) = (it.statement, it.statement.day(it.to));
        let start =
            (statement.closing).map(|sum| day.map_or(sum, |day| sum.saturating_sub(day.net)));
        later.is_empty() || later.contains(&start) || statement.has_end_of(it.to)
    });
    let continued: BTreeSet<Decimal> = (last.iter().filter(|it| it.from == it.to))
        .filter(|it| it.statement.opening != it.statement.closing)
        .filter_map(|it| it.statement.opening)
        .collect();
    last.sort_by_key(|it| {
        let is_continued = it
            .statement
            .closing
            .is_some_and(|it| continued.contains(&it));
        let count = it.statement.day(it.to).map(|day| day.count);
        (is_continued, Reverse(count))
    });
    last
}

/// Whether a source with no balances may know entries of the last day that came after this statement.
fn may_be_outrun(last: &Covering<'_>, statements: &[Statement], today: Date) -> bool {
    let mut others = statements.iter().filter(|it| it.day(last.to).is_some());
    !last.statement.has_end_of(last.to)
        && others.any(|it| match it.covered() {
            // One that starts in mid-day is the day's last.
            Some(_) => it.closing.is_none() && (it.is_polled || !last.statement.may_start_mid_day),
            None => last.to >= today || last.statement.ends_mid_day,
        })
}

/// For each day on which a statement begins or ends, every balance that is stated for its start. A
/// closing balance is one only if its day was over, since an export may be from noon.
fn stated_balances(
    covering: &[Covering<'_>],
    nets: &BTreeMap<Date, Decimal>,
) -> BTreeMap<Date, Stated> {
    let first_booked = |it: &Covering<'_>| it.statement.days.first().map_or(it.to, |day| day.date);
    let mut balances = BTreeMap::<Date, Stated>::new();
    for it in covering {
        let (statement, is_proved) = (it.statement, it.statement.proved_balances().is_some());
        let ends = [
            (first_booked(it), statement.opening.is_some()),
            (it.to, is_proved),
            (days_after(it.to, 1), statement.has_end_of(it.to)),
            (
                days_after(it.to, 1),
                statement.closing.is_some() && !is_proved,
            ),
        ];
        balances.extend(
            ends.iter()
                .filter(|it| it.1)
                .map(|it| (it.0, Stated::default())),
        );
    }
    // A statement that goes on from another in mid-day does not open with the day's balance.
    let closings: BTreeSet<(Date, Decimal)> = (covering.iter())
        .filter(|it| {
            it.statement
                .day(it.to)
                .is_some_and(|day| !day.net.is_zero())
        })
        .filter_map(|it| Some((it.to, it.statement.closing?)))
        .collect();
    let mut ordered: Vec<&Covering<'_>> = covering.iter().collect();
    ordered.sort_by_cached_key(|it| {
        let opening = it.statement.opening.map(|sum| (first_booked(it), sum));
        let goes_on = opening.is_some_and(|it| closings.contains(&it));
        (goes_on, it.statement.proved_balances().is_none())
    });
    for it in ordered {
        let (statement, after) = (it.statement, days_after(it.to, 1));
        let Some((mut balance, _)) = statement.proved_balances() else {
            let ends = [
                (first_booked(it), statement.opening),
                (after, statement.closing),
            ];
            for (day, balance) in ends {
                if let Some((stated, balance)) = balances.get_mut(&day).zip(balance) {
                    stated.add(balance, statement.is_cumulative_on(day));
                }
            }
            continue;
        };
        let end = if statement.has_end_of(it.to) {
            after
        } else {
            it.to
        };
        let mut days = statement.days.iter().peekable();
        for (date, stated) in balances.range_mut(it.from..=end) {
            while let Some(day) = days.next_if(|day| day.date < *date) {
                balance = balance.saturating_add(day.net);
            }
            stated.add(balance, statement.is_cumulative_on(*date));
            let own = statement.day(*date).map_or(Decimal::ZERO, |it| it.net);
            let all = nets.get(date).copied().unwrap_or_default();
            stated.others = stated.others.or(Some(all.saturating_sub(own)));
        }
    }
    balances
}

/// Of several balances for one day, any that the entries lead to proves them. The others are from
/// mid-day, or from before the bank corrected a sum or a date.
fn residuals(balances: &BTreeMap<Date, Stated>, nets: &BTreeMap<Date, Decimal>) -> Vec<Residual> {
    let (mut nets, mut booked) = (nets.iter().peekable(), Decimal::ZERO);
    let possible = balances.iter().map(|(date, stated)| {
        while let Some((_, net)) = nets.next_if(|(day, _)| *day < date) {
            booked = booked.saturating_add(*net);
        }
        let own = if stated.certain.is_empty() {
            &stated.doubtful
        } else {
            &stated.certain
        };
        own.iter().map(|it| it.saturating_sub(booked)).collect()
    });
    let possible: Vec<Vec<Decimal>> = possible.collect();
    let (mut current, mut residuals) = (None, Vec::new());
    for (place, ((day, stated), missed)) in balances.iter().zip(&possible).enumerate() {
        let next: BTreeSet<&Decimal> = possible.get(place + 1).into_iter().flatten().collect();
        let is_doubtful = stated.certain.is_empty();
        // The day's other entries are taken to have come before a balance that may be from mid-day.
        let before = stated.others.filter(|_| is_doubtful).unwrap_or_default();
        let has_next_day = balances.contains_key(&days_after(*day, 1));
        let amount = (current.filter(|it| missed.contains(it)))
            .or_else(|| {
                missed
                    .iter()
                    .copied()
                    .find(|it| next.contains(it) && (before.is_zero() || has_next_day))
            })
            .or_else(|| Some(missed.first()?.saturating_sub(before)));
        current = amount.or(current);
        residuals.extend(amount.map(|amount| Residual {
            day: *day,
            amount,
            is_doubtful,
        }));
    }
    residuals
}

fn gaps(covering: &[Covering<'_>]) -> Vec<MissingDays> {
    let mut periods: Vec<(Date, Date)> = covering.iter().map(|it| (it.from, it.to)).collect();
    periods.sort_unstable();
    let (mut gaps, mut next_day) = (Vec::new(), None);
    for (from, to) in periods {
        if let Some(first) = next_day.filter(|it| *it < from) {
            gaps.push(MissingDays {
                from: first,
                to: days_after(from, -1),
            });
        }
        next_day = next_day.max(Some(days_after(to, 1)));
    }
    gaps
}

/// Whether the entries lead from the last balance before a gap to the first after it.
fn is_bridged(gap: MissingDays, residuals: &[Residual]) -> bool {
    let place = residuals.partition_point(|it| it.day <= gap.from);
    let before = place.checked_sub(1).and_then(|it| residuals.get(it));
    let sums = before.zip(residuals.get(place));
    sums.is_some_and(|(before, after)| before.amount == after.amount)
}
