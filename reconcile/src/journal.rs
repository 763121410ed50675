//! The lines that a change to a credit adds to the journal. Undoing a decision adds a line too.

use shared::Money;
use shared::api::{CreditStatus, EntryStatus, JournalAction as Action, MatchedBy};

use crate::allocation::{Allocation, State};
use crate::credit::Credit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub action: Action,
    pub money: Money,
    /// The payment, refund, credit or entry that it concerns.
    pub subject: Option<String>,
    pub matched_by: Option<MatchedBy>,
}

impl Line {
    pub fn new(action: Action, money: &Money, subject: Option<&str>) -> Self {
        Self {
            action,
            money: money.clone(),
            subject: subject.map(str::to_owned),
            matched_by: None,
        }
    }

    /// For an entry that has begun or ceased to count.
    pub fn of_status(status: EntryStatus, money: &Money, repeat_of: Option<&str>) -> Self {
        let action = match status {
            EntryStatus::Booked => Action::Booked,
            EntryStatus::PossibleRepeat => Action::Held,
            EntryStatus::Repeat => Action::Repeat,
            EntryStatus::Superseded => Action::Superseded,
            EntryStatus::Removed => Action::Removed,
        };
        Self::new(action, money, repeat_of)
    }
}

/// `old` is `None` for a credit that has not been in the journal so far.
pub fn lines(old: Option<&Credit>, new: &Credit) -> Vec<Line> {
    let (before, after) = (old.map(decisions).unwrap_or_default(), decisions(new));
    let undone = before
        .iter()
        .filter(|it| !after.contains(it))
        .map(|line| Line {
            action: match line.action {
                Action::Allocated => Action::Unallocated,
                Action::Reversed => Action::Unreversed,
                _ => Action::Undismissed,
            },
            ..line.clone()
        });
    undone
        .chain(after.iter().filter(|it| !before.contains(it)).cloned())
        .collect()
}

/// Those that are in force.
fn decisions(credit: &Credit) -> Vec<Line> {
    let money = &credit.entry.money;
    let allocated = |it: &Allocation| Line {
        matched_by: it.matched_by,
        ..Line::new(
            Action::Allocated,
            it.share.as_ref().unwrap_or(money),
            Some(&it.payment),
        )
    };
    let held = credit
        .allocations
        .iter()
        .filter(|it| it.state != State::Offered);
    let other = match credit.status {
        CreditStatus::Matched => credit.reverses.as_deref().map(|original| Line {
            matched_by: credit.matched_by,
            ..Line::new(Action::Reversed, money, Some(original))
        }),
        CreditStatus::Dismissed if credit.is_booked() => {
            let rest = Money {
                amount: credit.left_in(&money.currency).unwrap_or(money.amount),
                currency: money.currency.clone(),
            };
            Some(Line::new(Action::Dismissed, &rest, None))
        }
        _ => None,
    };
    held.map(allocated).chain(other).collect()
}
