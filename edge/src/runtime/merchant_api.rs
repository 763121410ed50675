//! `/v1`: what a shop's server calls with its secret key.

use serde_json::value::RawValue;
use shared::{Date, Status, date};

use super::context::{Context, Dice, now};
use super::http::{Incoming, Reply};
use crate::book::{self, Book, CreditQuery, Reconciliation};
use crate::connection::{self, Connection, NewConnection, Task};
use crate::entity::{Created, Creation, Inquiry, Published, Topic};
use crate::input::Input;
use crate::link::{self, Link, NewLink};
use crate::listing::{Collection, Page, Query, encode_cursor};
use crate::merchant::{Merchant, id_in_key};
use crate::payment::{self, NewPayment, Payment};
use crate::problem::Problem;
use crate::routes::{Match, MerchantRoute, Subject};
use crate::statement::Step;
use crate::token;

type Json = Box<RawValue>;

pub async fn serve(
    route: MerchantRoute,
    found: &Match,
    context: &Context,
    incoming: &mut Incoming,
) -> Result<Reply, Problem> {
    let merchant = authenticate(context, incoming).await?;
    let body = incoming.body().await?;
    let call = Call {
        context,
        incoming,
        merchant,
        id: found.parameter(0),
        body,
    };
    let inner = found.parameter(1).to_owned();
    match route {
        MerchantRoute::List(collection) => {
            let query = Query::read(collection, &call.incoming.url)?;
            Reply::json(200, &context.page(&call.merchant.id, &query).await?)
        }
        MerchantRoute::Show(subject) => call.inquire(subject, Topic::Show).await,
        MerchantRoute::Events(subject) => call.inquire(subject, Topic::Events).await,
        MerchantRoute::Replay(subject) => {
            call.inquire(subject, Topic::Replay { event_id: inner })
                .await
        }
        MerchantRoute::CreatePayment => call.create_payment().await,
        MerchantRoute::Cancel(subject) => call.cancel(subject).await,
        MerchantRoute::CreateRefund => call.create_refund().await,
        MerchantRoute::RefundsOfPayment => {
            call.payment(|merchant_id| payment::Command::Refunds { merchant_id })
                .await
        }
        MerchantRoute::BankOrder => {
            call.payment(|merchant_id| payment::Command::BankOrder { merchant_id })
                .await
        }
        MerchantRoute::CreateConnection => {
            let read = async |input| NewConnection::read(input, &context.config);
            call.create::<Connection>(Collection::Connections, connection::ID_PREFIX, read)
                .await
        }
        MerchantRoute::Revoke => Reply::json(200, &call.connection::<Json>(Task::Revoke).await?),
        MerchantRoute::Accounts => {
            Reply::json(200, &call.connection::<Json>(Task::Accounts).await?)
        }
        MerchantRoute::Balances => Reply::json(
            200,
            &call
                .connection::<Json>(Task::Balances { account: inner })
                .await?,
        ),
        MerchantRoute::Transactions => call.transactions(inner).await,
        MerchantRoute::FundsCheck => {
            let task = Task::FundsCheck {
                body: call.body.clone(),
            };
            Reply::json(200, &call.connection::<Json>(task).await?)
        }
        MerchantRoute::Reconcile => {
            let outcome: Reconciliation = call.connection(Task::Reconcile).await?;
            Reply::json(if outcome.finished { 200 } else { 202 }, &outcome)
        }
        MerchantRoute::CreateLink => {
            let read = async |input| NewLink::read(input, &call.merchant, today());
            call.create::<Link>(Collection::Links, link::ID_PREFIX, read)
                .await
        }
        MerchantRoute::ChangeLink => call.change_link().await,
        MerchantRoute::ListCredits => {
            let query = CreditQuery::read(&call.incoming.url)?;
            call.book(
                book::Command::List {
                    merchant_id: call.merchant.id.clone(),
                    query,
                },
                200,
            )
            .await
        }
        MerchantRoute::AssignCredit => call.assign_credit().await,
    }
}

async fn authenticate(context: &Context, incoming: &Incoming) -> Result<Merchant, Problem> {
    let refuse = |detail| Problem::new(401, "unauthorized", detail);
    let key = incoming
        .bearer()
        .ok_or_else(|| refuse("Send `Authorization: Bearer <secret key>`."))?;
    let unknown = || refuse("The secret key is not valid.");
    let id = id_in_key(&key).ok_or_else(unknown)?;
    context
        .limit("KEY_LIMITER", &token::digest(&key), 10)
        .await?;
    let merchant = context.leased_merchant(&id).await?;
    let merchant = merchant
        .filter(|merchant| merchant.has_key(&key, now()))
        .ok_or_else(unknown)?;
    merchant.ensure_enabled()?;
    Ok(merchant)
}

pub fn today() -> Date {
    date::in_prague(now())
}

impl Context {
    /// Gives the payment a variable symbol if it needs one.
    pub async fn marked(
        &self,
        mut payment: NewPayment,
        merchant: &Merchant,
    ) -> Result<NewPayment, Problem> {
        if payment.lacks_symbol(merchant, today()) {
            payment.give_symbol(self.next_serial().await?);
        }
        Ok(payment)
    }
}

/// One authenticated request.
struct Call<'a> {
    context: &'a Context,
    incoming: &'a Incoming,
    merchant: Merchant,
    /// The first parameter of the path.
    id: &'a str,
    body: String,
}

impl Call<'_> {
    /// Payments and refunds share a namespace, but neither is found under the other's routes.
    fn id_of(&self, subject: Subject) -> Result<&str, Problem> {
        let is_refund = self.id.starts_with(payment::REFUND_PREFIX);
        match subject {
            Subject::Payment if is_refund => Err(Problem::not_found("payment")),
            Subject::Refund if !is_refund => Err(Problem::not_found("refund")),
            _ => Ok(self.id),
        }
    }

    async fn inquire(&self, subject: Subject, topic: Topic) -> Result<Reply, Problem> {
        let status = if matches!(topic, Topic::Replay { .. }) {
            202
        } else {
            200
        };
        let (id, merchant_id) = (self.id_of(subject)?, self.merchant.id.clone());
        let answer: Json = match subject {
            Subject::Credit => {
                return self
                    .book(
                        book::Command::Inquire {
                            credit_id: id.to_owned(),
                            topic,
                        },
                        status,
                    )
                    .await;
            }
            Subject::Payment | Subject::Refund => {
                self.context
                    .ask::<Payment, _>(id, Inquiry { merchant_id, topic }.into())
                    .await?
            }
            Subject::Connection => {
                self.context
                    .ask::<Connection, _>(id, Inquiry { merchant_id, topic }.into())
                    .await?
            }
            Subject::Link => {
                self.context
                    .ask::<Link, _>(id, Inquiry { merchant_id, topic }.into())
                    .await?
            }
        };
        Reply::json(status, &answer)
    }

    fn idempotency_key(&self) -> Result<Option<String>, Problem> {
        match self.incoming.header("idempotency-key") {
            Some(key) if key.is_empty() || key.len() > 255 => Err(Problem::new(
                400,
                "invalid_idempotency_key",
                "An Idempotency-Key has 1 to 255 characters.",
            )),
            key => Ok(key),
        }
    }

    async fn create<E: Published>(
        &self,
        collection: Collection,
        prefix: &str,
        read: impl AsyncFnOnce(Input) -> Result<E::New, Problem>,
    ) -> Result<Reply, Problem> {
        let key = self.idempotency_key()?;
        let input = Input::json(&self.body)?;
        let fingerprint = input.fingerprint();
        let new = match read(input).await {
            Err(problem) if key.is_none() => return Err(problem),
            new => Box::new(new),
        };
        let id = self.merchant.new_id(prefix, key.as_deref(), &Dice);
        let creation = Creation {
            id: id.clone(),
            merchant_id: self.merchant.id.clone(),
            fingerprint,
            new,
        };
        created(
            collection,
            &id,
            &self.context.ask::<E, _>(&id, creation.into()).await?,
        )
    }

    async fn create_payment(&self) -> Result<Reply, Problem> {
        let read = async |input| {
            self.context
                .marked(
                    NewPayment::read(input, &self.merchant, today())?,
                    &self.merchant,
                )
                .await
        };
        self.create::<Payment>(Collection::Payments, payment::ID_PREFIX, read)
            .await
    }

    async fn create_refund(&self) -> Result<Reply, Problem> {
        // A key counts within one payment, since it is that payment which remembers it.
        let key = self
            .idempotency_key()?
            .map(|key| format!("{} {key}", self.id));
        let refund_id = self
            .merchant
            .new_id(payment::REFUND_PREFIX, key.as_deref(), &Dice);
        let command = payment::Command::Refund {
            merchant_id: self.merchant.id.clone(),
            refund_id: refund_id.clone(),
            body: self.body.clone(),
        };
        let answer = self
            .context
            .ask::<Payment, _>(self.id_of(Subject::Payment)?, command)
            .await?;
        created(Collection::Refunds, &refund_id, &answer)
    }

    /// 202 says that the bank has yet to confirm, and that we keep asking.
    async fn cancel(&self, subject: Subject) -> Result<Reply, Problem> {
        let command = payment::Command::Cancel {
            merchant_id: self.merchant.id.clone(),
        };
        let (status, payment): (Status, Json) = self
            .context
            .ask::<Payment, _>(self.id_of(subject)?, command)
            .await?;
        Reply::json(
            if status == Status::Cancelled {
                200
            } else {
                202
            },
            &payment,
        )
    }

    async fn payment(&self, command: fn(String) -> payment::Command) -> Result<Reply, Problem> {
        let id = self.id_of(Subject::Payment)?;
        Reply::json(
            200,
            &self
                .context
                .ask::<Payment, Json>(id, command(self.merchant.id.clone()))
                .await?,
        )
    }

    async fn connection<T: serde::de::DeserializeOwned>(&self, task: Task) -> Result<T, Problem> {
        let command = connection::Command::Use {
            merchant_id: self.merchant.id.clone(),
            task,
        };
        self.context.ask::<Connection, T>(self.id, command).await
    }

    async fn transactions(&self, account: String) -> Result<Reply, Problem> {
        let cursor = connection::read_cursor(&self.incoming.url, today())?;
        let step: Step = self
            .connection(Task::Transactions { account, cursor })
            .await?;
        Reply::json(
            200,
            &Page {
                data: step.transactions,
                next: step.next.as_ref().map(encode_cursor),
            },
        )
    }

    async fn change_link(&self) -> Result<Reply, Problem> {
        let mut input = Input::json(&self.body)?;
        let active = input.flag("active");
        let active = input.require("active", active);
        let command = link::Command::Switch {
            merchant_id: self.merchant.id.clone(),
            active: input.finish(active)?,
        };
        Reply::json(
            200,
            &self.context.ask::<Link, Json>(self.id, command).await?,
        )
    }

    async fn assign_credit(&self) -> Result<Reply, Problem> {
        let mut input = Input::json(&self.body)?;
        let payment = input.string("payment");
        let payment = input.require("payment", payment);
        let payment = input.finish(payment)?;
        if !token::is_id(&payment, payment::ID_PREFIX) {
            return Err(Problem::not_found("payment"));
        }
        self.book(
            book::Command::Assign {
                credit_id: self.id.to_owned(),
                payment,
            },
            200,
        )
        .await
    }

    async fn book(&self, command: book::Command, status: u16) -> Result<Reply, Problem> {
        Reply::json(
            status,
            &self
                .context
                .ask::<Book, Json>(&book::id_of(&self.merchant.id), command)
                .await?,
        )
    }
}

fn created(collection: Collection, id: &str, created: &Created) -> Result<Reply, Problem> {
    let reply = Reply::json(201, &created.resource)?
        .with("location", &format!("/v1/{}/{id}", collection.as_str()));
    Ok(if created.replayed {
        reply.with("idempotent-replayed", "true")
    } else {
        reply
    })
}
