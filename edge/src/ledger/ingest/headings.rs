//! Puts an import's statements together again from the headings of its sections. No I/O.

use std::collections::BTreeMap;

use reconcile::payment::in_scale_of;
use reconcile::statement::{DaySum, Statement};
use rust_decimal::Decimal;
use shared::api::StatementSums;
use shared::{Currency, CurrencyCode, Date};

use crate::ledger::store::imports::{Heading, Import, Rows, Summary};

/// One statement in one currency. Its days have no ids yet.
pub struct Incoming {
    pub currency: CurrencyCode,
    pub identity: String,
    pub statement: Statement,
    /// One for each of the statement's days.
    pub days: Vec<IncomingDay>,
}

#[derive(Default)]
pub struct IncomingDay {
    pub digest: u64,
    /// The id and the count of rows of each.
    pub sections: Vec<(u64, u64)>,
    money_in: Decimal,
    money_out: Decimal,
}

/// A statement that names no currency covers each of the `known` ones too.
pub fn statements(
    import: &Import,
    headings: Vec<(u64, Heading)>,
    known: &[CurrencyCode],
) -> Vec<Incoming> {
    let mut summaries = BTreeMap::<usize, Summary>::new();
    let mut days = BTreeMap::<(usize, String), BTreeMap<Date, IncomingDay>>::new();
    for (section, heading) in headings {
        match heading {
            Heading::Summaries(more) => {
                summaries.extend(more.into_iter().map(|it| (it.statement, it)));
            }
            Heading::Rows(Rows {
                statement,
                currency,
                date,
                count,
                money_in,
                money_out,
                digest,
            }) => {
                let day = days
                    .entry((statement, currency.0))
                    .or_default()
                    .entry(date)
                    .or_default();
                day.digest = day.digest.wrapping_add(digest);
                day.sections.push((section, count));
                day.money_in = day.money_in.saturating_add(money_in);
                day.money_out = day.money_out.saturating_add(money_out);
            }
        }
    }
    for summary in summaries.values() {
        let others = known
            .iter()
            .filter(|_| summary.currency.is_none() && !import.is_file);
        for currency in summary.currency.iter().chain(others) {
            days.entry((summary.statement, currency.0.clone()))
                .or_default();
        }
    }
    let incoming = |((place, currency), days): ((usize, String), BTreeMap<Date, IncomingDay>)| {
        let (summary, currency) = (
            summaries.get(&place).cloned().unwrap_or_default(),
            CurrencyCode(currency),
        );
        let is_own = summary.currency.as_ref().is_none_or(|it| *it == currency);
        let sum = |(date, day): (&Date, &IncomingDay)| DaySum {
            date: *date,
            id: 0,
            count: day.sections.iter().map(|(_, count)| count).sum(),
            net: day.money_in.saturating_sub(day.money_out),
        };
        let statement = Statement {
            source: import.source,
            is_polled: !import.is_file,
            is_partial: summary.is_partial,
            period: summary.period.filter(|(from, to)| from <= to),
            may_start_mid_day: summary.may_start_mid_day,
            ends_mid_day: summary.ends_mid_day,
            opening: summary.opening.filter(|_| is_own),
            closing: summary.closing.filter(|_| is_own),
            created_on: summary.created_on,
            days: days.iter().map(sum).collect(),
        };
        Incoming {
            currency,
            identity: summary.identity,
            statement,
            days: days.into_values().collect(),
        }
    };
    days.into_iter().map(incoming).collect()
}

/// Gives an import its period and its sums.
pub fn summarise(import: &mut Import, incoming: &[Incoming]) {
    let spans = incoming.iter().filter_map(|it| it.statement.span());
    import.period = spans
        .clone()
        .map(|it| it.0)
        .min()
        .zip(spans.map(|it| it.1).max());
    let mut by_currency = BTreeMap::<&String, Vec<&Incoming>>::new();
    for it in incoming {
        by_currency.entry(&it.currency.0).or_default().push(it);
    }
    let sums = |(currency, mut all): (&String, Vec<&Incoming>)| {
        all.sort_by_key(|it| it.statement.span());
        let currency = CurrencyCode(currency.clone());
        let scale = Decimal::new(0, currency.payable().map_or(2, Currency::decimals));
        let total = |sum: fn(&IncomingDay) -> Decimal| {
            let days = all.iter().flat_map(|it| &it.days);
            in_scale_of(
                scale,
                days.map(sum).fold(Decimal::ZERO, Decimal::saturating_add),
            )
        };
        StatementSums {
            opening_balance: all
                .first()
                .and_then(|it| Some(in_scale_of(scale, it.statement.opening?))),
            money_in: total(|it| it.money_in),
            money_out: total(|it| it.money_out),
            closing_balance: all
                .last()
                .and_then(|it| Some(in_scale_of(scale, it.statement.closing?))),
            currency,
        }
    };
    import.sums = by_currency.into_iter().map(sums).collect();
}
