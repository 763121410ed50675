//! What the Worker and other records ask of a payment's Durable Object.

use serde::{Deserialize, Serialize};
use shared::payer::{Submission, View};
use shared::{Draft, Locale, Status};

use super::consent::Departure;
use super::record::Payment;
use super::request::NewPayment;
use super::{ID_PREFIX, REFUND_PREFIX};
use crate::book::Arrived;
use crate::config::Config;
use crate::desk::{Desk, Moment};
use crate::entity::{Answer, Creation, Entity, Inquiry, Published, answer, published_commands};
use crate::problem::Problem;
use crate::trip::{Arrival, Browser};
use crate::world::World;

/// An `origin` is that of another site's page, which the merchant must have allowed.
#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    // From the merchant.
    Create(Creation<NewPayment>),
    Inquire(Inquiry),
    Cancel {
        merchant_id: String,
    },
    Refund {
        merchant_id: String,
        refund_id: String,
        body: String,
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
    Details {
        typed: Box<Draft>,
        locale: Option<Locale>,
        origin: Option<String>,
    },
    Transfer {
        typed: Box<Draft>,
        locale: Option<Locale>,
        origin: Option<String>,
    },
    QrPayload,
    Start(Departure),
    Callback(Arrival),
    Authorize {
        browser: Browser,
        submission: Box<Submission>,
        locale: Option<Locale>,
    },
    // From the merchant's book, and from a refund.
    Settle {
        merchant_id: String,
        credit: Box<Arrived>,
    },
    Reverse {
        credit_id: String,
    },
    RefundChanged {
        refund_id: String,
        status: Status,
    },
}
published_commands!(NewPayment);

impl Entity for Payment {
    type Command = Command;
    const NAME: &str = "payment";
    const BINDING: &str = "PAYMENTS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX, REFUND_PREFIX];

    fn found_by(command: &Command, at: Moment<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create(Creation {
            id,
            merchant_id,
            fingerprint,
            new,
        }) = command
        else {
            return None;
        };
        Some(
            new.clone()
                .map(|new| Self::new(id, merchant_id, fingerprint, new, at)),
        )
    }

    async fn obey<W: World>(desk: &Desk<W, Self>, command: Command, is_new: bool) -> Answer {
        match command {
            Command::Create(creation) => desk.created(&creation.fingerprint, is_new).await,
            Command::Inquire(inquiry) => desk.inquire(&inquiry),
            Command::Cancel { merchant_id } => {
                desk.owned_by(&merchant_id)?;
                answer(&(desk.cancel().await?, desk.changed().await?))
            }
            Command::Refund {
                merchant_id,
                refund_id,
                body,
            } => {
                desk.owned_by(&merchant_id)?;
                answer(&desk.refund(&refund_id, &body).await?)
            }
            Command::Refunds { merchant_id } => {
                desk.owned_by(&merchant_id)?;
                answer(&desk.list_refunds().await?)
            }
            Command::BankOrder { merchant_id } => {
                desk.owned_by(&merchant_id)?;
                answer(&desk.bank_order().await?)
            }
            Command::View { browser, origin } => {
                let view = desk.record().view(&browser, desk.world.now());
                let has_no_form = view.open.is_empty() && !view.may_transfer;
                let may_collect = has_no_form || desk.allows(origin.as_deref()).await?;
                answer(&View {
                    may_collect,
                    ..view
                })
            }
            Command::Details {
                typed,
                locale,
                origin,
            } => {
                desk.ensure_allowed(origin.as_deref()).await?;
                answer(&desk.seal_details(&typed, locale)?)
            }
            Command::Transfer {
                typed,
                locale,
                origin,
            } => {
                desk.ensure_allowed(origin.as_deref()).await?;
                desk.choose_transfer(&typed, locale).await?;
                answer(&desk.record().view(&Browser::default(), desk.world.now()))
            }
            Command::QrPayload => answer(&desk.record().qr_payload(desk.world.now())),
            Command::Start(departure) => answer(&desk.start(departure).await?),
            Command::Callback(arrival) => answer(&desk.callback(arrival).await?),
            Command::Authorize {
                browser,
                submission,
                locale,
            } => answer(&desk.authorize(&browser, &submission, locale).await?),
            Command::Settle {
                merchant_id,
                credit,
            } => {
                desk.owned_by(&merchant_id)?;
                answer(&desk.settle(*credit).await?)
            }
            Command::Reverse { credit_id } => {
                answer(&desk.update(|payment, at| payment.reverse(&credit_id, at))?)
            }
            Command::RefundChanged { refund_id, status } => {
                answer(&desk.update(|payment, at| payment.refund_changed(&refund_id, status, at))?)
            }
        }
    }

    async fn wake<W: World>(desk: &Desk<W, Self>) -> Result<(), Problem> {
        desk.wake().await
    }
}

impl Published for Payment {
    type New = NewPayment;

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn show(&self, config: &Config) -> Answer {
        answer(&self.resource(config))
    }
}

impl<W: World> Desk<W, Payment> {
    async fn allows(&self, origin: Option<&str>) -> Result<bool, Problem> {
        let Some(origin) = origin else {
            return Ok(true);
        };
        Ok(self
            .merchant()
            .await?
            .allowed_origins
            .iter()
            .any(|allowed| allowed == origin))
    }

    async fn ensure_allowed(&self, origin: Option<&str>) -> Result<(), Problem> {
        if !self.allows(origin).await? {
            let detail = "This page's origin is not among the merchant's allowed origins.";
            return Err(Problem::new(403, "origin_not_allowed", detail));
        }
        Ok(())
    }
}
