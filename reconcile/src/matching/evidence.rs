//! What speaks for one payment as the one that a credit is for. docs/ranking.md describes it.

use rust_decimal::Decimal;
use shared::api::MatchedBy;
use shared::{Status, date};

use crate::credit::Credit;
use crate::match_key::bare;
use crate::party::{Name, is_intermediary};
use crate::payment::{Candidate, Funds};

/// The longest that an order's money is taken to travel, in days.
pub const LONGEST_TRANSIT: i64 = 14;
/// For how many days after its end a payment still takes money.
pub const LATE_DAYS: i64 = 30;
/// How many days before a payment is made a regular payer's money may come.
pub const ADVANCE_DAYS: i64 = 10;
/// Money that came longer before a payment was made is not even suggested for it.
pub const EARLIEST_DAYS: i64 = 30;
/// One sender's transfers that are so many days apart are regular, and no slip. It is under a week.
pub const SHORTEST_PERIOD: i64 = 6;

/// How strongly a payment with the right symbol and sum claims a credit, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Its signed order has another debtor or another date.
    Contrary,
    Ended,
    /// It has ended, but its payer had meant to pay.
    Late,
    Payable,
    /// Money is expected for it, though no order vouches for this credit.
    Expected,
    /// The sender has an order for it, which may have been signed without our knowing.
    UnsignedOrder,
    SignedOrder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Unrelated,
    TooEarly,
    InTime,
    TooLate,
}

impl Candidate {
    /// Whether the credit has its symbol or reference.
    pub fn is_named_by(&self, credit: &Credit) -> bool {
        let remittance = &credit.entry.remittance;
        let is_grouped_alike = self.grouping.as_ref().is_none_or(|own| {
            let letters = |it: &str| it.replace('-', "");
            let mut typed = remittance.groupings.iter();
            remittance.groupings.contains(own) || typed.all(|it| letters(it) != letters(own))
        });
        remittance.keys.contains(&self.key)
            && self.has_specific_symbol_of(credit)
            && is_grouped_alike
    }

    /// Either may lack one.
    pub fn has_specific_symbol_of(&self, credit: &Credit) -> bool {
        let expected = self.specific_symbol.as_ref();
        let expected = expected.and_then(|symbol| bare(symbol.as_str()));
        let sent = credit.entry.remittance.specific_symbol.as_deref();
        sent.zip(expected).is_none_or(|(sent, own)| sent == own)
    }

    /// The credit's sum in its currency.
    pub fn sum_of(&self, credit: &Credit) -> Option<Decimal> {
        credit.entry.sum_in(&self.money.currency)
    }

    /// Whether the credit is its whole sum, within the tolerance.
    pub fn is_whole(&self, credit: &Credit) -> bool {
        (self.sum_of(credit)).is_some_and(|sum| (sum - self.money.amount).abs() <= self.tolerance)
    }

    /// Whether the credit is its whole sum or the rest of it, to within `tolerance`.
    pub fn is_completed_by(&self, credit: &Credit, tolerance: Decimal) -> bool {
        let is_near = |sum: Decimal, asked: Decimal| (sum - asked).abs() <= tolerance;
        (self.sum_of(credit))
            .is_some_and(|sum| is_near(sum, self.money.amount) || is_near(sum, self.due()))
    }

    /// Whether it was made after the money had come.
    pub fn is_newer_than(&self, credit: &Credit) -> bool {
        self.created_on > credit.entry.booking_date || self.created_at > credit.created_at
    }

    /// The statement may be read days after the money came, and the payment have ended meanwhile.
    pub fn was_payable(&self, credit: &Credit) -> bool {
        self.status.is_unsigned() || self.ended_on > Some(credit.entry.booking_date)
    }

    pub fn had_ended(&self, credit: &Credit) -> bool {
        self.status.has_ended_unpaid() && !self.was_payable(credit)
    }

    /// The money that it holds from the credit's sender.
    pub fn funds_from<'a>(&'a self, credit: &'a Credit) -> impl Iterator<Item = &'a Funds> {
        (self.funds.iter()).filter(|it| credit.entry.is_with(it.sender.as_ref()))
    }

    /// Whether the credit is from its customer, or from whoever has paid it so far. `None` if that
    /// is open.
    pub fn is_paid_by_sender_of(&self, credit: &Credit) -> Option<bool> {
        if self.funds_from(credit).next().is_some() && !is_intermediary(&credit.entry.party) {
            return Some(true);
        }
        let customer = self.customer.as_ref()?;
        customer.name.is_same_as(&Name::of_payer(&credit.entry))
    }

    /// `settled` are the paid payments that the credit names.
    pub fn timing(&self, credit: &Credit, settled: &[&Self]) -> Timing {
        let day = credit.entry.booking_date;
        let signed_on = self.order.as_ref().filter(|_| is_signed(self));
        let age = |since, more| date::days_between(since, day) > LATE_DAYS + more;
        let is_late = (self.ended_on.or(self.reversed_on)).is_some_and(|end| age(end, 0))
            || signed_on.is_some_and(|it| age(it.execution_date, LONGEST_TRANSIT))
            || (self.is_withdrawn && !self.was_payable(credit));
        match date::days_between(day, self.created_on) {
            _ if is_late => Timing::TooLate,
            // A bank may book with the day before, around midnight.
            ..=1 => Timing::InTime,
            2..=ADVANCE_DAYS
                if is_regular(credit, settled) && self.is_completed_by(credit, self.tolerance) =>
            {
                Timing::InTime
            }
            2..=EARLIEST_DAYS => Timing::TooEarly,
            _ => Timing::Unrelated,
        }
    }

    /// An order sends its whole sum, so it does not vouch for a credit that is just the rest.
    pub fn rank(&self, credit: &Credit) -> Evidence {
        let is_exact_rest = !self.received.is_zero() && self.sum_of(credit) == Some(self.due());
        match evidence(credit, self) {
            evidence if is_exact_rest => evidence.min(Evidence::Expected),
            evidence => evidence,
        }
    }
}

/// Whether the sender has paid under this symbol in an earlier period, as a standing order does.
pub fn is_regular(credit: &Credit, settled: &[&Candidate]) -> bool {
    let mut funds = settled.iter().flat_map(|it| it.funds_from(credit));
    funds.any(|it| date::days_between(it.booked_on, credit.entry.booking_date) >= SHORTEST_PERIOD)
}

/// Whether a credit may be what a payment's order sent, which has yet to settle it.
pub fn may_be_order_of(credit: &Credit, payment: &Candidate) -> bool {
    let is_ordered = match evidence(credit, payment) {
        Evidence::Contrary => false,
        Evidence::UnsignedOrder => payment.status.is_unsigned(),
        _ => is_signed(payment),
    };
    is_ordered
        && credit.entry.remittance.keys.contains(&payment.key)
        && (payment.sum_of(credit)).is_some_and(|sum| sum <= payment.money.amount)
}

/// Whether the payer's bank has been told to pay, and the money has yet to be seen.
pub const fn is_signed(candidate: &Candidate) -> bool {
    matches!(candidate.status, Status::Authorized | Status::Executed) && !candidate.is_reversed
}

fn evidence(credit: &Credit, candidate: &Candidate) -> Evidence {
    let order = candidate.order.as_ref();
    let debtor = order.and_then(|order| order.debtor.as_ref());
    let is_debtor = debtor.and_then(|debtor| debtor.is_same_as(&credit.entry.sender()?));
    let day = order.map_or(candidate.created_on, |order| order.execution_date);
    let is_early = credit.entry.booking_date < day;
    let is_overdue = date::days_between(day, credit.entry.booking_date) > LONGEST_TRANSIT;
    if is_signed(candidate) {
        return match is_debtor {
            Some(false) => Evidence::Contrary,
            _ if is_early => Evidence::Contrary,
            _ if is_overdue => Evidence::Late,
            Some(true) => Evidence::SignedOrder,
            None => Evidence::Expected,
        };
    }
    // A signed payment gets here once it is reversed, and then its order promises no more money.
    let was_signed = matches!(candidate.status, Status::Authorized | Status::Executed);
    let is_senders_order = is_debtor == Some(true) && !is_early && !is_overdue;
    // After a part payment, expect at most the balance.
    let is_rest = !candidate.received.is_zero()
        && (candidate.sum_of(credit))
            .is_some_and(|sum| sum <= candidate.due() + candidate.tolerance);
    match (
        candidate.was_payable(credit),
        (candidate.is_awaited && !was_signed) || is_rest,
    ) {
        // Its payer may be paying again, or paying a newer payment in its place.
        _ if is_senders_order && candidate.is_reversed => Evidence::Expected,
        _ if is_senders_order => Evidence::UnsignedOrder,
        (true, true) => Evidence::Expected,
        (true, false) => Evidence::Payable,
        (false, true) => Evidence::Late,
        (false, false) => Evidence::Ended,
    }
}

impl Evidence {
    pub const fn matched_by(self, candidate: &Candidate) -> MatchedBy {
        match self {
            Self::Contrary => MatchedBy::OnlyPayment,
            Self::Ended => MatchedBy::EndedPayment,
            Self::Late => MatchedBy::LateTransfer,
            Self::Payable => MatchedBy::OpenPayment,
            Self::Expected if !is_signed(candidate) && !candidate.is_reversed => {
                MatchedBy::ChosenTransfer
            }
            Self::Expected | Self::UnsignedOrder | Self::SignedOrder => MatchedBy::BankOrder,
        }
    }
}
