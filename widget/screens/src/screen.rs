//! Which screen a payment calls for.

use std::cmp::Ordering;

use shared::payer::View;
use shared::{Field, Status, date};

use crate::Outcome;

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub enum Screen {
    Form,
    /// What will be sent, the payer's account if they have logged in, and Pay.
    Confirm,
    /// There is a form, but this page may not show it.
    Elsewhere,
    /// The shop's date has passed, so at most a transfer is left.
    DatePassed,
    /// How to send the money from another bank.
    Transfer,
    Outcome(Outcome),
}

impl Screen {
    pub fn of(view: &View, editing: bool, by_transfer: bool) -> Self {
        let has_date_passed = has_date_passed(view);
        match Outcome::of(view) {
            Some(outcome) => Self::Outcome(outcome),
            None if view.transfers_only && view.instructions.is_some() => Self::Transfer,
            // A date that has passed stops no transfer, unless the payer has details to add.
            None if view.transfers_only
                && (!view.may_transfer || has_date_passed && !view.open.is_empty()) =>
            {
                Self::Outcome(Outcome::Unavailable)
            }
            None if (by_transfer || has_date_passed || !view.payable)
                && view.instructions.is_some() =>
            {
                Self::Transfer
            }
            None if has_date_passed && !view.transfers_only => Self::DatePassed,
            None if view.open.is_empty() => Self::Confirm,
            None if !view.may_collect && view.consent.is_none() => Self::Elsewhere,
            None if editing => Self::Form,
            None => Self::Confirm,
        }
    }

    /// Whether it has a button that sends the payment on its way.
    pub const fn is_last_step(self) -> bool {
        matches!(self, Self::Confirm | Self::DatePassed)
    }
}

/// Whether a part has arrived, and the payer can transfer the rest.
pub fn awaits_rest(view: &View) -> bool {
    view.instructions.iter().any(|it| it.received.is_some())
}

/// How the payment's date stands to today.
fn dated(view: &View) -> Option<Ordering> {
    let day = date::parse(view.details.get(Field::ExecutionDate)).ok()?;
    Some(day.cmp(&date::parse(&view.today).ok()?))
}

pub fn is_for_later(view: &View) -> bool {
    dated(view) == Some(Ordering::Greater)
}

/// An order that was made in time may still be signed.
pub fn has_date_passed(view: &View) -> bool {
    view.status == Status::Open
        && !view.open.contains(&Field::ExecutionDate)
        && dated(view) == Some(Ordering::Less)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{blank, fixed, transferring};

    fn screen(status: Status, change: fn(&mut View)) -> Screen {
        let mut view = View { status, ..fixed() };
        change(&mut view);
        Screen::of(&view, true, false)
    }

    #[test]
    fn only_an_unsigned_payment_can_be_paid() {
        for status in Status::ALL {
            let offered = screen(*status, |_| {}) == Screen::Confirm;
            assert_eq!(offered, status.is_unsigned());
        }
        let closing = screen(Status::Authorizing, |view| view.payable = false);
        assert_eq!(closing, Screen::Outcome(Outcome::Closing));
    }

    #[test]
    fn a_partly_paid_payment_offers_only_a_transfer_of_the_rest() {
        let mut view = View {
            payable: false,
            ..transferring()
        };
        view.instructions.as_mut().unwrap().received = Some("600.00".into());
        assert_eq!(Screen::of(&view, true, false), Screen::Transfer);
    }

    #[test]
    fn only_money_that_has_moved_is_called_paid() {
        for status in Status::ALL {
            let paid = matches!(
                screen(*status, |_| {}),
                Screen::Outcome(Outcome::Paid | Outcome::Received)
            );
            assert_eq!(paid, matches!(status, Status::Executed | Status::Settled));
        }
        let reversed = screen(Status::Settled, |view| view.reversed = true);
        assert_eq!(reversed, Screen::Outcome(Outcome::Reversed));
    }

    #[test]
    fn an_unknown_outcome_never_invites_a_second_payment() {
        for status in [Status::Authorizing, Status::Authorized, Status::Expired] {
            let screen = screen(status, |view| view.outcome_unknown = true);
            assert_eq!(screen, Screen::Outcome(Outcome::Unseen));
        }
    }

    #[test]
    fn an_approved_payment_is_scheduled_until_its_day() {
        let later = screen(Status::Authorized, |view| {
            view.details.set(Field::ExecutionDate, "2027-01-16");
        });
        let today = screen(Status::Authorized, |view| {
            view.details.set(Field::ExecutionDate, "2027-01-15");
        });
        assert_eq!(later, Screen::Outcome(Outcome::Scheduled));
        assert_eq!(today, Screen::Outcome(Outcome::Processing));
    }

    #[test]
    fn a_date_that_has_passed_ends_pay_unless_it_is_the_payers_or_has_an_order() {
        let passed: fn(&mut View) = |view| view.details.set(Field::ExecutionDate, "2027-01-14");
        assert_eq!(screen(Status::Open, passed), Screen::DatePassed);
        assert_eq!(screen(Status::Authorizing, passed), Screen::Confirm);
        let today = screen(Status::Open, |view| {
            view.details.set(Field::ExecutionDate, "2027-01-15");
        });
        assert_eq!(today, Screen::Confirm);
        let mut view = blank();
        passed(&mut view);
        assert_eq!(Screen::of(&view, true, false), Screen::Form);
    }

    #[test]
    fn a_payer_who_chose_a_transfer_is_never_told_to_get_a_new_payment() {
        let mut view = transferring();
        view.details.set(Field::ExecutionDate, "2027-01-14");
        assert_eq!(Screen::of(&view, false, false), Screen::Transfer);
    }

    #[test]
    fn a_page_that_may_not_collect_gets_no_form() {
        let mut view = blank();
        assert_eq!(Screen::of(&view, true, false), Screen::Form);
        view.may_collect = false;
        assert_eq!(Screen::of(&view, true, false), Screen::Elsewhere);
    }
}
