//! A link as it is stored, and as the API shows it. No I/O.

use std::ops::Not;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{self, ErrorCode, Input, LinkStatus};
use shared::time::{Millis, Timestamp, earliest};
use shared::{Amount, Date};

use super::NewLink;
use crate::config::Config;
use crate::merchant::Merchant;
use crate::payment::{NewPayment, end_of_day};
use crate::problem::Problem;
use crate::store::{Collection, Creation, Record, Row, RuleContext, record_fields};
use crate::webhook::Outbox;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub(super) id: String,
    pub merchant_id: String,
    pub(super) fingerprint: String,
    pub(super) template: NewLink,
    pub(super) status: LinkStatus,
    pub(super) created_at: Millis,
    #[serde(default)]
    pub(super) times_paid: u32,
    /// The payment that a link for a single use has last led to. It may not exist yet.
    #[serde(default)]
    pub(super) current: Option<String>,
    /// When it was last switched off or paid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) closed_at: Option<Millis>,
    /// Whether the merchant has switched it off.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) is_withdrawn: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) is_past_due: bool,
    #[serde(default)]
    pub(super) progress: Progress,
    pub(super) outbox: Outbox,
}

/// What the payments of a link for a single use have come to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Progress {
    /// The parts that have come, while it is not paid.
    pub received: Decimal,
    pub is_code_taken: bool,
    pub is_under_review: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Open,
    Paid,
    Withdrawn,
}

pub(super) fn paid() -> Problem {
    let detail = "This link is for a single use, and has been paid.";
    Problem::new(ErrorCode::LinkPaid, detail)
}

fn closed() -> Problem {
    Problem::new(ErrorCode::LinkInactive, "This link takes no more payments.")
}

impl Link {
    pub(super) fn new(creation: &Creation<NewLink>, template: NewLink, now: Millis) -> Self {
        let mut link = Self {
            id: creation.id.clone(),
            merchant_id: creation.merchant_id.clone(),
            fingerprint: creation.fingerprint.clone(),
            is_past_due: template.due_date.is_some_and(|day| end_of_day(day) <= now),
            template,
            status: LinkStatus::Active,
            created_at: now,
            times_paid: 0,
            current: None,
            closed_at: None,
            is_withdrawn: false,
            progress: Progress::default(),
            outbox: Outbox::default(),
        };
        link.outbox.bump_version();
        link
    }

    pub const fn is_single_use(&self) -> bool {
        self.template.single_use
    }

    pub(super) const fn is_used_up(&self) -> bool {
        self.template.single_use && self.times_paid > 0
    }

    pub const fn standing(&self) -> Standing {
        match self.status {
            LinkStatus::Active => Standing::Open,
            LinkStatus::Inactive if self.is_used_up() => Standing::Paid,
            LinkStatus::Inactive => Standing::Withdrawn,
        }
    }

    pub(super) fn ensure_open(&self) -> Result<(), Problem> {
        match self.standing() {
            Standing::Open => Ok(()),
            Standing::Paid => Err(paid()),
            Standing::Withdrawn => Err(closed()),
        }
    }

    /// The payment that a link for a single use has last led to. It may not exist yet.
    pub fn current(&self) -> Option<&str> {
        self.current.as_deref()
    }

    pub const fn due_date(&self) -> Option<Date> {
        self.template.due_date
    }

    pub fn is_overdue(&self) -> bool {
        self.is_past_due && self.standing() == Standing::Open
    }

    /// The parts that have come, while it is not paid.
    pub const fn received(&self) -> Decimal {
        self.progress.received
    }

    /// Whether somebody has taken the code of one of its payments.
    pub const fn may_be_paid(&self) -> bool {
        self.progress.is_code_taken
    }

    /// Whether money with its symbol has come, and waits for a person.
    pub fn is_under_review(&self) -> bool {
        self.progress.is_under_review && self.standing() == Standing::Open
    }

    /// The payment that a payer would get now.
    pub fn payment(&self, merchant: &Merchant, today: Date) -> Result<NewPayment, Problem> {
        merchant.ensure_enabled()?;
        self.ensure_open()?;
        self.template_payment(merchant, today)
    }

    /// The same, whether or not it can be paid.
    pub fn template_payment(
        &self,
        merchant: &Merchant,
        today: Date,
    ) -> Result<NewPayment, Problem> {
        let mut payment = match &self.template.invoice {
            Some(invoice) => invoice.clone(),
            // It fails if the merchant no longer has an account for the currency.
            None => NewPayment::read(Input::json(&self.template.body)?, merchant, today)
                .map_err(|_| closed())?,
        };
        payment.merchant_name.clone_from(&merchant.name);
        let terms = &mut payment.terms;
        (terms.link, terms.customer) = (Some(self.id.clone()), self.template.customer.clone());
        terms.is_owed = self.is_single_use() && self.standing() == Standing::Open;
        terms.follows_transfer = self.may_be_paid();
        Ok(payment)
    }

    pub(super) fn set_status(&mut self, status: LinkStatus, now: Millis) {
        if std::mem::replace(&mut self.status, status) != status {
            self.closed_at = (status == LinkStatus::Inactive).then_some(now);
        }
        self.outbox.bump_version();
    }

    fn overdue_at(&self) -> Option<Millis> {
        self.due_date()
            .filter(|_| !self.is_past_due)
            .map(end_of_day)
    }

    fn erasure_at(&self, config: &Config) -> Option<Millis> {
        self.template.customer.as_ref()?;
        Some(self.closed_at? + config.retention)
    }

    pub(super) fn erase_customer(&mut self) {
        if self.template.customer.take().is_some() {
            self.outbox.bump_version();
        }
    }

    /// Does what has fallen due.
    pub(super) fn pass_time(&mut self, at: RuleContext<'_>) {
        if self.overdue_at().is_some_and(|due| due <= at.now) {
            self.is_past_due = true;
            self.outbox.bump_version();
        }
        if self.erasure_at(at.config).is_some_and(|due| due <= at.now) {
            self.erase_customer();
        }
    }

    pub(super) fn resource(&self, config: &Config) -> Result<api::Link, Problem> {
        let (template, url) = (
            self.template.clone(),
            format!("{}/link/{}", config.origin, self.id),
        );
        let invoice = template.invoice.map(|it| it.terms.details);
        let asked = template.amount.map(Amount::decimal);
        let asked = asked.filter(|_| invoice.is_some() && self.standing() != Standing::Paid);
        Ok(api::Link {
            id: self.id.clone(),
            status: self.status,
            single_use: template.single_use,
            times_paid: self.times_paid,
            reference: template.reference,
            amount: template.amount,
            currency: template.currency,
            variable_symbol: invoice.and_then(|it| it.variable_symbol),
            qr: self.qr_payload(self.created_at).map(|payload| api::Qr {
                payload,
                svg_url: format!("{url}/qr.svg"),
                png_url: format!("{url}/qr.png"),
            }),
            url,
            amount_received: asked.map(|it| reconcile::payment::in_scale_of(it, self.received())),
            due_date: template.due_date,
            overdue: self.is_overdue(),
            under_review: self.is_under_review(),
            customer: template.customer,
            payment: RawValue::from_string(template.body).map_err(Problem::internal)?,
            created_at: Timestamp(self.created_at),
        })
    }
}

impl Record for Link {
    const FORMAT: u32 = 3;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.template.reference.as_deref();
        let (collection, status) = (Collection::Links, self.status.as_str());
        let candidate = self.candidate();
        let symbol = self
            .template
            .invoice
            .as_ref()
            .and_then(|it| it.terms.details.variable_symbol.as_ref());
        Ok(Row {
            amount: self
                .template
                .amount
                .filter(|_| self.is_invoice())
                .map(Amount::decimal),
            variable_symbol: symbol
                .and_then(|it| Some(reconcile::match_key::bare(it.as_str())?.to_owned())),
            candidate,
            ..Row::of(self, collection, self.created_at, status, reference, config)?
        })
    }

    fn due_at(&self, config: &Config) -> Option<Millis> {
        earliest([self.overdue_at(), self.erasure_at(config)])
    }
}
