//! What the Worker and other records ask of a payment's Durable Object.

use derive_more::From;
use reconcile::payment::UnexplainedDebit;
use serde::{Deserialize, Serialize};
use shared::api::{ErrorCode, Matching};
use shared::payer::{QrFormat, Submission, View};
use shared::{Draft, Locale, Status};

use super::view::of_disabled_merchant;
use super::{
    Correction, CreditNotice, Debit, ID_PREFIX, NewPayment, Payment, REFUND_PREFIX, StartParams,
};
use crate::bank::{Browser, CallbackParams};
use crate::config::Config;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Creation, Entity, Handler, Inquiry, JsonResult, RecordHandle, Resource, RuleContext, to_json,
};

/// What a payer has typed.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Form {
    pub typed: Box<Draft>,
    pub locale: Option<Locale>,
    /// That of another site's page, which the merchant must have allowed.
    pub origin: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, From)]
pub enum Command {
    // From the merchant.
    #[from]
    Create(Creation<NewPayment>),
    #[from]
    Inquire(Inquiry),
    Cancel {
        merchant_id: String,
    },
    Refund {
        merchant_id: String,
        refund_id: String,
        body: String,
        /// The id of the key that the request came with.
        key: String,
    },
    Refunds {
        merchant_id: String,
    },
    BankOrder {
        merchant_id: String,
    },
    // From the payer.
    View {
        browser: Browser,
        origin: Option<String>,
    },
    Details(Form),
    Transfer(Form),
    Reopen {
        origin: Option<String>,
    },
    QrPayload(Option<QrFormat>),
    /// The runtime accepts a socket if this succeeds.
    SocketOpening,
    LastSocketClosed,
    Start(StartParams),
    Callback(CallbackParams),
    Authorize {
        browser: Browser,
        submission: Box<Submission>,
        locale: Option<Locale>,
    },
    /// From its link: whether its invoice is still owed.
    SetOwed(bool),
    // From the merchant's ledger, and from a refund.
    Offer {
        merchant_id: String,
        credit: Box<CreditNotice>,
        #[serde(default)]
        matching: Matching,
    },
    SetUnderReview(bool),
    SetUnexplainedDebit {
        id: String,
        debit: Option<UnexplainedDebit>,
    },
    /// The merchant's word on whether a refund is sent.
    Mark {
        merchant_id: String,
        is_sent: bool,
    },
    Reverse {
        credit: Box<CreditNotice>,
        /// Whether its own order sent the credit.
        is_of_order: bool,
    },
    Debit(Debit),
    Unassign {
        credit_id: String,
    },
    /// Fails if `Unassign` would be refused.
    CheckUnassign {
        credit_id: String,
    },
    Row {
        merchant_id: String,
    },
    Holdings {
        merchant_id: String,
    },
    Correct(Box<Correction>),
    ErasePayerData {
        merchant_id: String,
    },
    RefundChanged {
        refund_id: String,
        status: Status,
        is_returned: bool,
    },
    ReserveAgain {
        refund_id: String,
        status: Status,
    },
}

impl Entity for Payment {
    type Command = Command;
    const NAME: &str = "payment";
    const BINDING: &str = "PAYMENTS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX, REFUND_PREFIX];

    fn create_from(command: &Command, at: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create(creation) = command else {
            return None;
        };
        Some(creation.new.clone().map(|new| Self::new(creation, new, at)))
    }
}

impl<P: Platform> Handler<P> for Payment {
    #[expect(clippy::too_many_lines, reason = "one arm for each command")]
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, is_new: bool) -> JsonResult {
        match command {
            Command::Create(creation) => handle.created(&creation.fingerprint, is_new).await,
            Command::Inquire(inquiry) => handle.inquire(&inquiry),
            Command::Cancel { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                to_json(&(handle.cancel().await?, handle.changed().await?))
            }
            Command::Refund {
                merchant_id,
                refund_id,
                body,
                key,
            } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.refund(&refund_id, &body, key).await?)
            }
            Command::Refunds { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.list_refunds().await?)
            }
            Command::BankOrder { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.bank_order().await?)
            }
            Command::View { browser, origin } => {
                to_json(&handle.show_to_payer(&browser, origin.as_deref()).await?)
            }
            Command::Details(form) => {
                handle.ensure_allowed(form.origin.as_deref()).await?;
                to_json(&handle.seal_details(&form.typed, form.locale)?)
            }
            Command::Transfer(form) => {
                handle.ensure_allowed(form.origin.as_deref()).await?;
                handle.choose_transfer(&form.typed, form.locale).await?;
                handle.report_waiting();
                to_json(&handle.view(&Browser::default()))
            }
            Command::Reopen { origin } => {
                handle.ensure_allowed(origin.as_deref()).await?;
                handle.reopen().await?;
                to_json(&handle.view(&Browser::default()))
            }
            Command::QrPayload(format) => to_json(&handle.show_code(format).await),
            Command::SocketOpening => to_json(&handle.admit_socket()?),
            Command::LastSocketClosed => to_json(&handle.report_unwatched()),
            Command::ErasePayerData { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                handle.update(Payment::erase_on_request)??;
                to_json(&handle.row_for_ledger()?)
            }
            Command::Start(params) => to_json(&handle.start(params).await?),
            Command::Callback(params) => to_json(&handle.callback(params).await?),
            Command::Authorize {
                browser,
                submission,
                locale,
            } => to_json(&handle.authorize(&browser, &submission, locale).await?),
            Command::Offer {
                merchant_id,
                credit,
                matching,
            } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.settle(*credit, &matching)?)
            }
            Command::SetOwed(is_owed) => to_json(&handle.set_owed(is_owed)?),
            Command::SetUnderReview(is_so) => to_json(&handle.set_under_review(is_so)?),
            Command::SetUnexplainedDebit { id, debit } => {
                handle.update(|payment, _| payment.set_unexplained_debit(&id, debit))?;
                to_json(&handle.row_for_ledger()?)
            }
            Command::Mark {
                merchant_id,
                is_sent,
            } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.mark(is_sent).await?)
            }
            Command::Reverse {
                credit,
                is_of_order,
            } => to_json(&handle.reverse(*credit, is_of_order).await?),
            Command::Debit(debit) => to_json(&handle.debit(debit)?),
            Command::Unassign { credit_id } => to_json(&handle.unassign(&credit_id).await?),
            Command::CheckUnassign { credit_id } => {
                to_json(&handle.record().ensure_can_give_up(&credit_id)?)
            }
            Command::Row { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.record().to_row(handle.platform.config())?)
            }
            Command::Holdings { merchant_id } => {
                handle.owned_by(&merchant_id)?;
                to_json(&handle.record().holdings(handle.platform.config())?)
            }
            Command::Correct(correction) => to_json(&handle.correct(*correction).await?),
            Command::RefundChanged {
                refund_id,
                status,
                is_returned,
            } => to_json(&handle.take_report(&refund_id, status, is_returned).await?),
            Command::ReserveAgain { refund_id, status } => {
                to_json(&handle.update(|it, at| it.reserve_again(&refund_id, status, at))?)
            }
        }
    }

    async fn alarm(handle: &RecordHandle<P, Self>) -> Result<(), Problem> {
        handle.on_alarm().await
    }
}

impl Resource for Payment {
    type New = NewPayment;

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn show(&self, config: &Config) -> JsonResult {
        to_json(&self.resource(config))
    }
}

impl<P: Platform> RecordHandle<P, Payment> {
    fn set_owed(&self, is_owed: bool) -> Result<(), Problem> {
        self.update(|payment, _| {
            if std::mem::replace(&mut payment.terms.is_owed, is_owed) != is_owed {
                payment.outbox.bump_version();
            }
        })
    }

    async fn show_to_payer(
        &self,
        browser: &Browser,
        origin: Option<&str>,
    ) -> Result<View, Problem> {
        if self.is_merchant_disabled().await && self.record().asks_for_money() {
            return Ok(of_disabled_merchant(self.view(browser)));
        }
        let view = self.view(browser);
        if view.instructions.is_some() {
            self.report_waiting();
        }
        let has_no_form = view.open.is_empty() && !view.may_transfer && !view.may_reopen;
        let may_collect = has_no_form || self.allows(origin).await?;
        Ok(View {
            may_collect,
            ..view
        })
    }

    async fn show_code(&self, format: Option<QrFormat>) -> Option<String> {
        let is_disabled = self.is_merchant_disabled().await;
        let payload = self.record().code(format, self.platform.now());
        payload
            .filter(|_| !is_disabled)
            .inspect(|_| self.report_waiting())
    }

    /// An outage of D1 must not take the code from a payer who is about to scan it.
    async fn is_merchant_disabled(&self) -> bool {
        let asks_for_money = self.record().asks_for_money();
        asks_for_money
            && (self.logged("merchant", self.merchant().await))
                .is_some_and(|it| it.ensure_enabled().is_err())
    }

    async fn allows(&self, origin: Option<&str>) -> Result<bool, Problem> {
        let Some(origin) = origin else {
            return Ok(true);
        };
        let allowed = self.merchant().await?.allowed_origins;
        Ok(allowed.iter().any(|allowed| allowed == origin))
    }

    async fn ensure_allowed(&self, origin: Option<&str>) -> Result<(), Problem> {
        if !self.allows(origin).await? {
            let detail = "This page's origin is not among the merchant's allowed origins.";
            return Err(Problem::new(ErrorCode::OriginNotAllowed, detail));
        }
        Ok(())
    }
}
