//! A reusable URL that makes a new payment for each payer.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::{Date, Field, named};

use crate::config::Config;
use crate::desk::{Desk, Moment, Record, record_fields};
use crate::entity::{Answer, Creation, Entity, Inquiry, Published, answer, published_commands};
use crate::input::Input;
use crate::listing::{Collection, Row};
use crate::merchant::Merchant;
use crate::outbox::Outbox;
use crate::payment::NewPayment;
use crate::problem::Problem;
use crate::time::{Millis, rfc3339};
use crate::world::World;

pub const ID_PREFIX: &str = "link_";

named! {
    pub enum LinkStatus {
        Active = "active",
        Inactive = "inactive",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewLink {
    /// The body of a payment. It is read anew for each payer, so it follows the merchant's accounts.
    body: String,
    reference: Option<String>,
    amount: Option<String>,
    currency: Option<String>,
}

impl NewLink {
    pub fn read(mut input: Input, merchant: &Merchant, today: Date) -> Result<Self, Problem> {
        let body = input.canonical();
        if input.take(Field::ExecutionDate.as_str()).is_some() {
            input.refuse(
                Field::ExecutionDate.as_str(),
                "unknown_field",
                "A link has no date, since it is used again and again.",
            );
        }
        let terms = NewPayment::read(input, merchant, today)?.terms;
        let text = |field| terms.details.given(field).map(str::to_owned);
        Ok(Self {
            body,
            amount: text(Field::Amount).filter(|_| !terms.open.contains(&Field::Amount)),
            currency: text(Field::Currency),
            reference: terms.reference,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    id: String,
    pub merchant_id: String,
    fingerprint: String,
    template: NewLink,
    status: LinkStatus,
    created_at: Millis,
    outbox: Outbox,
}

impl Link {
    /// The payment that a payer would get now.
    pub fn payment(&self, merchant: &Merchant, today: Date) -> Result<NewPayment, Problem> {
        merchant.ensure_enabled()?;
        let closed = || Problem::new(410, "link_inactive", "This link takes no more payments.");
        if self.status == LinkStatus::Inactive {
            return Err(closed());
        }
        // It fails if the merchant no longer has an account for the currency.
        let mut payment = NewPayment::read(Input::json(&self.template.body)?, merchant, today)
            .map_err(|_| closed())?;
        payment.terms.link = Some(self.id.clone());
        Ok(payment)
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Link")
)]
pub struct LinkResource {
    pub id: String,
    pub url: String,
    pub status: LinkStatus,
    pub reference: Option<String>,
    /// Null if the payer chooses it.
    pub amount: Option<String>,
    pub currency: Option<String>,
    /// The fields that the link was made with.
    #[cfg_attr(
        feature = "schema",
        schemars(with = "serde_json::Map<String, serde_json::Value>")
    )]
    pub payment: Box<RawValue>,
    pub created_at: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    Create(Creation<NewLink>),
    Inquire(Inquiry),
    Switch {
        merchant_id: String,
        active: bool,
    },
    /// Gives the record, for the link's public page.
    Open,
}
published_commands!(NewLink);

impl Record for Link {
    const FORMAT: u32 = 1;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.template.reference.as_deref();
        Row::of(
            self,
            Collection::Links,
            self.created_at,
            self.status.as_str(),
            reference,
            config,
        )
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        None
    }
}

impl Entity for Link {
    type Command = Command;
    const NAME: &str = "link";
    const BINDING: &str = "LINKS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn found_by(command: &Command, at: Moment<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create(creation) = command else {
            return None;
        };
        let mut outbox = Outbox::default();
        outbox.touch();
        Some(creation.new.clone().map(|template| Self {
            id: creation.id.clone(),
            merchant_id: creation.merchant_id.clone(),
            fingerprint: creation.fingerprint.clone(),
            template,
            status: LinkStatus::Active,
            created_at: at.now,
            outbox,
        }))
    }

    async fn obey<W: World>(desk: &Desk<W, Self>, command: Command, is_new: bool) -> Answer {
        match command {
            Command::Create(creation) => desk.created(&creation.fingerprint, is_new).await,
            Command::Inquire(inquiry) => desk.inquire(&inquiry),
            Command::Switch {
                merchant_id,
                active,
            } => {
                desk.owned_by(&merchant_id)?;
                desk.update(|link, _| {
                    link.status = if active {
                        LinkStatus::Active
                    } else {
                        LinkStatus::Inactive
                    };
                    link.outbox.touch();
                })?;
                desk.changed().await
            }
            Command::Open => answer(&*desk.record()),
        }
    }

    async fn wake<W: World>(desk: &Desk<W, Self>) -> Result<(), Problem> {
        desk.dispatch();
        desk.update(|_, _| ())
    }
}

impl Published for Link {
    type New = NewLink;

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn show(&self, config: &Config) -> Answer {
        let NewLink {
            body,
            reference,
            amount,
            currency,
        } = self.template.clone();
        answer(&LinkResource {
            id: self.id.clone(),
            url: format!("{}/link/{}", config.origin, self.id),
            status: self.status,
            reference,
            amount,
            currency,
            payment: RawValue::from_string(body).map_err(Problem::internal)?,
            created_at: rfc3339(self.created_at),
        })
    }
}
