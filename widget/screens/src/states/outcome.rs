//! What is said of a payment in place of asking for it.

use shared::payer::View;
use shared::{Failure, Field, Locale, Status, date};

use crate::screen::{awaits_rest, is_for_later};
use crate::{Icon, Phrase, amount_of};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub enum Outcome {
    Processing,
    Scheduled,
    Paid,
    /// Paid, and seen on the shop's account.
    Received,
    /// The shop has sent all of the money back.
    Refunded,
    /// Money has come that does not fit, and a person at the shop decides.
    UnderReview,
    /// The bank took the money back from the shop, or the shop unassigned it.
    Reversed,
    /// A refund that the merchant has marked as never sent.
    Unsent,
    Failed,
    Cancelled,
    Expired,
    /// The bank no longer shows us the order.
    Unseen,
    Closing,
    /// It was made to be signed at a bank, and the edge now has none.
    Unavailable,
    MerchantDisabled,
    /// A link for a single use has had its payment.
    LinkPaid,
    LinkClosed,
    NotFound,
    NotLoaded,
}

/// One outcome's line in the table.
pub struct Row {
    /// The class of the icon's circle.
    pub badge: &'static str,
    pub icon: Icon,
    pub heading: Phrase,
    pub reason: Phrase,
    next: NextStep,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum NextStep {
    /// The reason says all there is to do.
    InReason,
    /// Pay with a new payment, unless money is on its way.
    Restart,
    /// No new payment would help.
    AskShop,
    /// The result is near.
    Wait,
}

impl Outcome {
    /// `None` while the payment asks for money.
    pub fn of(view: &View) -> Option<Self> {
        Some(match view.status {
            _ if view.unsent => Self::Unsent,
            Status::Executed | Status::Settled if view.fully_refunded && !view.reversed => {
                Self::Refunded
            }
            _ if view.reversed && view.under_review => Self::UnderReview,
            _ if view.reversed => Self::Reversed,
            Status::Executed => Self::Paid,
            Status::Settled => Self::Received,
            Status::Authorized if view.outcome_unknown => Self::Unseen,
            Status::Authorized if is_for_later(view) => Self::Scheduled,
            Status::Authorized => Self::Processing,
            _ if view.under_review => Self::UnderReview,
            // Any other word could make the payer pay twice.
            _ if view.outcome_unknown && view.status != Status::Cancelled => Self::Unseen,
            // An invoice takes its rest even after this payment of it has ended.
            _ if awaits_rest(view) => return None,
            Status::Failed => Self::Failed,
            Status::Cancelled => Self::Cancelled,
            Status::Expired => Self::Expired,
            Status::Open | Status::Authorizing if view.merchant_disabled => Self::MerchantDisabled,
            Status::Open | Status::Authorizing if view.payable => return None,
            Status::Open | Status::Authorizing => Self::Closing,
        })
    }

    #[rustfmt::skip]
    pub const fn row(self) -> Row {
        use {Icon as I, NextStep as N, Phrase as P};
        let (badge, icon, heading, reason, next) = match self {
            Self::Processing => ("badge pending", I::Clock, P::Processing, P::ProcessingText, N::InReason),
            Self::Scheduled => ("badge pending", I::Calendar, P::Scheduled, P::ScheduledText, N::InReason),
            Self::Paid => ("badge success", I::Check, P::Paid, P::PaidText, N::InReason),
            Self::Received => ("badge success", I::Check, P::Paid, P::ReceivedText, N::InReason),
            Self::Refunded => ("badge", I::Info, P::Refunded, P::SentBackText, N::InReason),
            Self::UnderReview => ("badge pending", I::Clock, P::UnderReview, P::UnderReviewText, N::InReason),
            Self::Reversed => ("badge warning", I::Alert, P::Reversed, P::ReversedText, N::InReason),
            Self::Unsent => ("badge", I::Cross, P::RefundUnsent, P::RefundUnsentText, N::InReason),
            Self::Failed => ("badge error", I::Cross, P::Failed, P::FailedText, N::Restart),
            Self::Cancelled => ("badge", I::Cross, P::Cancelled, P::CancelledText, N::Restart),
            Self::Expired => ("badge", I::Clock, P::Expired, P::ExpiredText, N::Restart),
            Self::Unseen => ("badge warning", I::Alert, P::Unseen, P::UnseenText, N::InReason),
            Self::Closing => ("badge", I::Clock, P::Closing, P::ClosingText, N::Wait),
            Self::Unavailable => ("badge", I::Alert, P::Unavailable, P::UnavailableText, N::InReason),
            Self::MerchantDisabled => ("badge", I::Alert, P::Unavailable, P::MerchantDisabledText, N::AskShop),
            Self::LinkPaid => ("badge success", I::Check, P::LinkPaid, P::LinkPaidText, N::InReason),
            Self::LinkClosed => ("badge", I::Info, P::LinkClosed, P::LinkClosedText, N::InReason),
            Self::NotFound => ("badge", I::Alert, P::NotFound, P::NotFoundText, N::InReason),
            Self::NotLoaded => ("badge", I::Alert, P::NotLoaded, P::NotLoadedText, N::InReason),
        };
        Row { badge, icon, heading, reason, next }
    }

    /// Whether a new payment is how the payer goes on.
    pub fn leads_to_restart(self, view: &View) -> bool {
        self.row().next == NextStep::Restart && !view.outcome_unknown && view.received.is_none()
    }

    /// Why the payment stands so, and then what to do.
    pub fn explain(self, view: &View, locale: Locale) -> String {
        let say = |phrase: Phrase| {
            let argument = argument(phrase, view, locale).unwrap_or_default();
            phrase.fitting(view).with(&argument, locale)
        };
        let sentences = self.phrases(view).into_iter().map(say);
        sentences.collect::<Vec<_>>().join(" ")
    }

    fn phrases(self, view: &View) -> Vec<Phrase> {
        use Phrase as P;
        let Row { reason, next, .. } = self.row();
        // With no bank to ask, or no leave to ask it, an order may have been signed unseen.
        let has_unseen_order =
            view.status == Status::Authorizing && (view.transfers_only || view.merchant_disabled);
        let has_link = view.link_url.is_some();
        let (restart, otherwise) = if has_link {
            (P::RestartFromLink, P::ElseFromLink)
        } else {
            (P::RestartAtShop, P::ElseAtShop)
        };
        let may_be_sent = view.transfer_chosen || view.follows_transfer || view.may_be_debited;
        match (self, next) {
            (Self::Unavailable | Self::Closing, _) if has_unseen_order => vec![P::UnseenText],
            (_, NextStep::InReason) => vec![reason],
            (Self::MerchantDisabled, _) if has_unseen_order => vec![reason, P::UnseenText],
            _ if view.outcome_unknown => vec![P::UnseenText],
            (Self::Failed, _) if view.refund && may_be_sent => vec![reason, P::RefundMayBeSent],
            (Self::Failed, _) if view.refund => vec![reason, P::RefundAgain],
            _ if view.refund && may_be_sent => vec![P::RefundMayBeSent],
            (_, NextStep::Restart) if view.refund => vec![P::NotRefundedText],
            _ if view.received.is_some() => vec![reason, P::PartKept],
            (Self::Cancelled, _) if may_be_sent => vec![reason, P::StillArrives, otherwise],
            (_, NextStep::Restart) if may_be_sent => vec![reason, P::IfTransferred, otherwise],
            _ if may_be_sent => vec![reason, P::StillArrives, P::ElseSendNothing],
            (Self::Failed, _) if has_link => vec![reason, P::OtherAccountFromLink],
            (Self::Failed, _) => vec![reason, P::OtherAccountAtShop],
            (_, NextStep::Restart) => vec![reason, restart],
            (_, NextStep::AskShop) => vec![reason, P::AskShop],
            (_, NextStep::Wait) => vec![reason],
        }
    }
}

/// What stands in place of a phrase's `@`.
fn argument(phrase: Phrase, view: &View, locale: Locale) -> Option<String> {
    let detail = |field| view.details.get(field);
    match phrase {
        Phrase::FailedText => Some(Failure::Rejected.message(locale).to_owned()),
        Phrase::PartKept => amount_of(view.received.as_ref()?, detail(Field::Currency), locale),
        Phrase::ScheduledText => {
            let day = date::parse(detail(Field::ExecutionDate)).ok()?;
            Some(date::local(day, locale))
        }
        _ => None,
    }
}
