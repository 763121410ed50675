//! What the Worker asks of a payment's Durable Object.

use serde::{Deserialize, Serialize};
use shared::payer::{Submission, View};
use shared::{Draft, Locale};

use super::consent::{Arrival, Departure};
use super::record::Payment;
use super::request::NewPayment;
use super::visits::Browser;
use crate::desk::{Desk, Moment};
use crate::entity::{Answer, Entity, answer};
use crate::listing::Page;
use crate::problem::Problem;
use crate::world::World;

/// An `origin` is that of another site's page, which the merchant must have allowed.
#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    /// `new` may be a refusal that a repeated request must not get: its date may have passed since.
    Create {
        id: String,
        merchant_id: String,
        fingerprint: String,
        new: Box<Result<NewPayment, Problem>>,
    },
    Show {
        merchant_id: String,
    },
    Cancel {
        merchant_id: String,
    },
    Events {
        merchant_id: String,
    },
    Replay {
        merchant_id: String,
        event_id: String,
    },
    View {
        browser: Browser,
        origin: Option<String>,
    },
    Details {
        typed: Box<Draft>,
        locale: Option<Locale>,
        origin: Option<String>,
    },
    Start(Departure),
    Callback(Arrival),
    Authorize {
        browser: Browser,
        submission: Box<Submission>,
        locale: Option<Locale>,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Created<T> {
    pub resource: T,
    /// Whether an earlier request with the same idempotency key made it.
    pub replayed: bool,
}

impl Entity for Payment {
    type Command = Command;
    const NAME: &str = "payment";

    fn found_by(command: &Command, at: Moment<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create {
            id,
            merchant_id,
            fingerprint,
            new,
        } = command
        else {
            return None;
        };
        Some(
            new.clone()
                .map(|new| Self::new(id, merchant_id, fingerprint, new, at)),
        )
    }

    async fn obey<W: World>(desk: &Desk<W, Self>, command: Command, is_new: bool) -> Answer {
        let config = desk.world.config();
        match command {
            Command::Create { fingerprint, .. } => {
                if desk.record().fingerprint != fingerprint {
                    let detail = "This idempotency key was used with another body.";
                    return Err(Problem::new(422, "idempotency_key_reused", detail));
                }
                desk.write_row().await;
                let resource = desk.record().resource(config);
                answer(&Created {
                    resource,
                    replayed: !is_new,
                })
            }
            Command::Show { merchant_id } => {
                desk.owned_by(&merchant_id)?;
                answer(&desk.record().resource(config))
            }
            Command::Cancel { merchant_id } => {
                desk.owned_by(&merchant_id)?;
                let payment = desk.cancel().await?;
                desk.write_row().await;
                answer(&(payment.status, payment))
            }
            Command::Events { merchant_id } => {
                desk.owned_by(&merchant_id)?;
                answer(&Page::whole(desk.record().outbox.log()))
            }
            Command::Replay {
                merchant_id,
                event_id,
            } => {
                desk.owned_by(&merchant_id)?;
                answer(&desk.update(|payment, at| payment.outbox.replay(&event_id, at.now))??)
            }
            Command::View { browser, origin } => {
                let view = desk.record().view(&browser, desk.world.now());
                let may_collect = view.open.is_empty() || desk.allows(origin.as_deref()).await?;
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
                if !desk.allows(origin.as_deref()).await? {
                    let detail = "This page's origin is not among the merchant's allowed origins.";
                    return Err(Problem::new(403, "origin_not_allowed", detail));
                }
                answer(&desk.seal_details(&typed, locale)?)
            }
            Command::Start(departure) => answer(&desk.start(departure).await?),
            Command::Callback(arrival) => answer(&desk.callback(arrival).await?),
            Command::Authorize {
                browser,
                submission,
                locale,
            } => answer(&desk.authorize(&browser, &submission, locale).await?),
        }
    }

    async fn wake<W: World>(desk: &Desk<W, Self>) -> Result<(), Problem> {
        desk.wake().await
    }
}

impl<W: World> Desk<W, Payment> {
    async fn allows(&self, origin: Option<&str>) -> Result<bool, Problem> {
        let Some(origin) = origin else {
            return Ok(true);
        };
        let merchant_id = self.record().merchant_id.clone();
        let merchant = self.world.merchant(&merchant_id).await?;
        Ok(merchant
            .allowed_origins
            .iter()
            .any(|allowed| allowed == origin))
    }
}
