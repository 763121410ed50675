//! A URL that makes a new payment for each payer, or leads them all to one.

mod paying;

use derive_more::From;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{self, ErrorCode, Input, LinkOptions, LinkStatus};
use shared::time::{Millis, Timestamp};
use shared::{Amount, Currency, Date, Field};

use crate::config::Config;
use crate::merchant::Merchant;
use crate::payment::NewPayment;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Collection, Creation, Entity, Handler, Inquiry, JsonResult, Record, RecordHandle, Resource,
    Row, RuleContext, Topic, record_fields, to_json,
};
use crate::webhook::Outbox;

pub const ID_PREFIX: &str = "link_";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewLink {
    /// The body of a payment. It is read anew for each payer, so it follows the merchant's accounts.
    body: String,
    reference: Option<String>,
    amount: Option<Amount>,
    currency: Option<Currency>,
    #[serde(default)]
    single_use: bool,
}

impl NewLink {
    pub fn read(
        mut input: Input,
        config: &Config,
        merchant: &Merchant,
        today: Date,
    ) -> Result<Self, Problem> {
        let single_use = input.read::<LinkOptions>().single_use == Some(true);
        let body = input.canonical();
        let date = Field::ExecutionDate.as_str();
        if input.take(date).is_some() {
            let message = "A link has no date, since it may be paid on any day.";
            input.refuse(date, "unknown_field", message);
        }
        let payment = NewPayment::read(input, merchant, today)?;
        payment.ensure_way_to_pay(config, merchant, today)?;
        let terms = payment.terms;
        let is_fixed = !terms.open.contains(&Field::Amount);
        Ok(Self {
            body,
            single_use,
            amount: terms.details.amount.filter(|_| is_fixed),
            currency: terms.details.currency,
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
    #[serde(default)]
    times_paid: u32,
    /// The payment that a link for a single use has last led to. It may not exist yet.
    #[serde(default)]
    current: Option<String>,
    outbox: Outbox,
}

impl Link {
    pub const fn is_single_use(&self) -> bool {
        self.template.single_use
    }

    /// The payment that a payer would get now.
    pub fn payment(&self, merchant: &Merchant, today: Date) -> Result<NewPayment, Problem> {
        merchant.ensure_enabled()?;
        self.ensure_open()?;
        // It fails if the merchant no longer has an account for the currency.
        let mut payment = NewPayment::read(Input::json(&self.template.body)?, merchant, today)
            .map_err(|_| closed())?;
        payment.terms.link = Some(self.id.clone());
        Ok(payment)
    }
}

#[derive(Debug, Serialize, Deserialize, From)]
pub enum Command {
    #[from]
    Create(Creation<NewLink>),
    #[from]
    Inquire(Inquiry),
    Switch {
        merchant_id: String,
        active: bool,
    },
    /// Gives the record, for the link's public page.
    Open,
    /// Gives the id of the one payment of a link for a single use, for the caller to make or find.
    Claim,
}

impl Record for Link {
    const FORMAT: u32 = 2;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.template.reference.as_deref();
        let (collection, status) = (Collection::Links, self.status.as_str());
        Row::of(self, collection, self.created_at, status, reference, config)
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

    fn create_from(command: &Command, at: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        let Command::Create(creation) = command else {
            return None;
        };
        let mut outbox = Outbox::default();
        outbox.bump_version();
        Some(creation.new.clone().map(|template| Self {
            id: creation.id.clone(),
            merchant_id: creation.merchant_id.clone(),
            fingerprint: creation.fingerprint.clone(),
            template,
            status: LinkStatus::Active,
            created_at: at.now,
            times_paid: 0,
            current: None,
            outbox,
        }))
    }
}

impl<P: Platform> Handler<P> for Link {
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, is_new: bool) -> JsonResult {
        match command {
            Command::Create(creation) => handle.created(&creation.fingerprint, is_new).await,
            Command::Inquire(inquiry) => {
                handle.owned_by(&inquiry.merchant_id)?;
                let counted = handle.count_payments(&handle.lock().await).await;
                // The ledger asks again if this fails, and the merchant gets the last count.
                if matches!(inquiry.topic, Topic::Row) {
                    counted?;
                } else {
                    handle.logged("link", counted);
                }
                handle.inquire(&inquiry)
            }
            Command::Switch {
                merchant_id,
                active,
            } => {
                handle.owned_by(&merchant_id)?;
                handle.switch(&handle.lock().await, active).await?;
                handle.changed().await
            }
            Command::Open => to_json(&*handle.record()),
            Command::Claim => to_json(&handle.claim(&handle.lock().await).await?),
        }
    }

    async fn alarm(handle: &RecordHandle<P, Self>) -> Result<(), Problem> {
        handle.dispatch();
        handle.update(|_, _| ())
    }
}

impl Resource for Link {
    type New = NewLink;

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn show(&self, config: &Config) -> JsonResult {
        let template = self.template.clone();
        to_json(&api::Link {
            id: self.id.clone(),
            url: format!("{}/link/{}", config.origin, self.id),
            status: self.status,
            single_use: template.single_use,
            times_paid: self.times_paid,
            reference: template.reference,
            amount: template.amount,
            currency: template.currency,
            payment: RawValue::from_string(template.body).map_err(Problem::internal)?,
            created_at: Timestamp(self.created_at),
        })
    }
}

fn closed() -> Problem {
    Problem::new(ErrorCode::LinkInactive, "This link takes no more payments.")
}
