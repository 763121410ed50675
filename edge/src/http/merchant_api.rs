//! `/v1`: what a shop's server calls with a secret key, and the console with a session.

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use shared::api::{
    AssignCredit, ChangeLink, CreateRefund, ErrorCode, Input, MarkSent, Page, Reconciliation,
    ReplayEvents, StatementImport, UnassignCredit,
};
use shared::{Date, Status, date};

use super::auth::Caller;
use super::routes::{MerchantRoute as Route, Subject};
use super::{Call, Reply, ReplyResult, Services};
use crate::bank::statement::Step;
use crate::connection::{self, Connection, FioToken, NewConnection, Task};
use crate::index::events::EventFilter;
use crate::ledger::{self, CreditFilter, Decision, EntryFilter, Ledger, UploadFilter};
use crate::link::{self, Link, NewLink};
use crate::merchant::Merchant;
use crate::payment::{self, NewPayment, Payment};
use crate::problem::Problem;
use crate::store::{
    Collection, Created, Creation, Entity, Inquiry, Query, Resource, Topic, encode_cursor,
    fingerprint, key_reused, period,
};

type Json = Box<RawValue>;

impl<S: Services> Call<'_, S> {
    /// `inner` is the second parameter of the path.
    pub async fn merchant_api(&self, route: Route, inner: String) -> ReplyResult {
        let caller = self.authenticate_merchant().await?;
        let body = match route {
            Route::ImportStatement => String::new(),
            _ => self.request.body().await?,
        };
        let call = MerchantCall {
            call: self,
            caller: &caller,
            merchant: &caller.merchant,
            body,
        };
        call.serve(route, inner).await
    }

    pub fn today(&self) -> Date {
        date::in_prague(self.services.now())
    }

    /// Gives the payment a variable symbol if it needs one.
    pub async fn assign_variable_symbol(
        &self,
        mut payment: NewPayment,
        merchant: &Merchant,
    ) -> Result<NewPayment, Problem> {
        if payment.lacks_symbol(merchant, self.today()) {
            payment.assign_variable_symbol(self.services.next_serial().await?);
        }
        Ok(payment)
    }
}

/// One authenticated request.
struct MerchantCall<'a, S> {
    call: &'a Call<'a, S>,
    caller: &'a Caller,
    merchant: &'a Merchant,
    body: String,
}

impl<S: Services> MerchantCall<'_, S> {
    async fn serve(&self, route: Route, inner: String) -> ReplyResult {
        let (call, merchant_id) = (self.call, self.merchant.id.clone());
        match route {
            Route::List(collection) => {
                let query = Query::read(collection, &call.request.url)?;
                self.ledger(200, ledger::Command::ListRecords { merchant_id, query })
                    .await
            }
            Route::Show(subject) => self.inquire(200, subject, Topic::Show).await,
            Route::Events(subject) => self.inquire(200, subject, Topic::Events).await,
            Route::Replay(subject) => {
                let topic = Topic::Replay { event_id: inner };
                self.inquire(202, subject, topic).await
            }
            Route::CreatePayment => self.create_payment().await,
            Route::Cancel(subject) => self.cancel(subject).await,
            Route::CreateRefund => self.create_refund().await,
            Route::MarkRefund(is_sent) => self.mark_refund(is_sent).await,
            Route::RefundsOfPayment => {
                self.payment(payment::Command::Refunds { merchant_id })
                    .await
            }
            Route::BankOrder => {
                self.payment(payment::Command::BankOrder { merchant_id })
                    .await
            }
            Route::CreateConnection => self.create_connection().await,
            Route::Revoke => self.connection(Task::Revoke).await,
            Route::Accounts => self.connection(Task::Accounts).await,
            Route::Balances => self.connection(Task::Balances { account: inner }).await,
            Route::Transactions => self.transactions(inner).await,
            Route::FundsCheck => {
                let body = self.body.clone();
                self.connection(Task::FundsCheck { body }).await
            }
            Route::Reconcile => {
                let outcome: Reconciliation = self.ask_connection(Task::Reconcile).await?;
                Reply::json(if outcome.finished { 200 } else { 202 }, &outcome)
            }
            Route::CreateLink => self.create_link().await,
            Route::ChangeLink => self.change_link().await,
            Route::ListEvents => {
                let query = EventFilter::read(&call.request.url)?;
                let command = ledger::Command::ListEvents { merchant_id, query };
                self.ledger(200, command).await
            }
            Route::ReplayEvents => self.replay_events().await,
            Route::Overview => {
                self.ledger(200, ledger::Command::Overview { merchant_id })
                    .await
            }
            Route::Account(route) => call.account_api(route, self.caller, &self.body).await,
            Route::ListCredits => {
                let query = CreditFilter::read(&call.request.url)?;
                let command = ledger::Command::ListCredits { merchant_id, query };
                self.ledger(200, command).await
            }
            Route::ImportStatement => call.import_statement(self.merchant).await,
            Route::ShowStatement => {
                self.ask_ledger_about(|id| ledger::Command::ShowImport { id })
                    .await
            }
            Route::RefundCredit => self.refund_credit().await,
            Route::RefundsOfCredit => {
                self.ask_ledger_about(|credit_id| ledger::Command::Refunds { credit_id })
                    .await
            }
            Route::AssignCredit => self.assign_credit().await,
            Route::UnassignCredit => self.unassign_credit().await,
            Route::DismissCredit => self.ledger(200, self.decision(Decision::Dismiss)).await,
            Route::ListStatements => {
                let query = UploadFilter::read(&call.request.url)?;
                self.ledger(200, ledger::Command::ListUploads { merchant_id, query })
                    .await
            }
            Route::TakeBackStatement => self.take_back_statement().await,
            Route::ListEntries => {
                let query = EntryFilter::read(&call.request.url)?;
                self.ledger(200, ledger::Command::ListEntries { merchant_id, query })
                    .await
            }
            Route::ShowEntry => {
                self.ask_ledger_about(|id| ledger::Command::ShowEntry { id })
                    .await
            }
            Route::DecideRepeat(is_repeat) => {
                self.ledger(200, self.decision(Decision::Repeat(is_repeat)))
                    .await
            }
            Route::Coverage => {
                self.ledger(200, ledger::Command::Coverage { merchant_id })
                    .await
            }
        }
    }

    async fn cancel(&self, subject: Subject) -> ReplyResult {
        let merchant_id = self.merchant.id.clone();
        let (id, command) = (self.id(subject)?, payment::Command::Cancel { merchant_id });
        let (status, payment): (Status, Json) =
            self.call.services.ask::<Payment, _>(id, command).await?;
        // 202 says that the bank has yet to confirm, and that we keep asking.
        let is_done = status == Status::Cancelled;
        Reply::json(if is_done { 200 } else { 202 }, &payment)
    }

    /// Payments and refunds share a namespace, but neither is found under the other's routes.
    fn id(&self, subject: Subject) -> Result<&str, Problem> {
        let is_refund = self.call.id.starts_with(payment::REFUND_PREFIX);
        match subject {
            Subject::Payment if is_refund => Err(Problem::not_found("payment")),
            Subject::Refund if !is_refund => Err(Problem::not_found("refund")),
            _ => Ok(self.call.id),
        }
    }

    /// Replies with whatever a Durable Object answers.
    async fn relay<E: Entity>(&self, status: u16, id: &str, command: E::Command) -> ReplyResult {
        let answer: Json = self.call.services.ask::<E, _>(id, command).await?;
        Reply::json(status, &answer)
    }

    async fn inquire(&self, status: u16, subject: Subject, topic: Topic) -> ReplyResult {
        let (id, merchant_id) = (self.id(subject)?, self.merchant.id.clone());
        let inquiry = Inquiry { merchant_id, topic };
        match subject {
            Subject::Payment | Subject::Refund => {
                self.relay::<Payment>(status, id, inquiry.into()).await
            }
            Subject::Connection => self.relay::<Connection>(status, id, inquiry.into()).await,
            Subject::Link => self.relay::<Link>(status, id, inquiry.into()).await,
            Subject::Credit => {
                let (credit_id, topic) = (id.to_owned(), inquiry.topic);
                let command = ledger::Command::Inquire { credit_id, topic };
                self.ledger(status, command).await
            }
        }
    }

    fn idempotency_key(&self) -> Result<Option<String>, Problem> {
        match self.call.request.header("idempotency-key") {
            Some(key) if key.is_empty() || key.len() > 255 => {
                let detail = "An Idempotency-Key has 1 to 255 characters.";
                Err(Problem::new(ErrorCode::InvalidIdempotencyKey, detail))
            }
            key => Ok(key),
        }
    }

    async fn create<E: Resource>(
        &self,
        collection: Collection,
        prefix: &str,
        read: impl AsyncFnOnce(Input) -> Result<E::New, Problem>,
    ) -> ReplyResult {
        let (services, key) = (self.call.services, self.idempotency_key()?);
        let input = Input::json(&self.body)?;
        let fingerprint = fingerprint(&input);
        let new = match read(input).await {
            Err(problem) if key.is_none() => return Err(problem),
            new => Box::new(new),
        };
        let id = self.merchant.new_id(prefix, key.as_deref(), services);
        let creation = Creation {
            id: id.clone(),
            merchant_id: self.merchant.id.clone(),
            fingerprint,
            new,
        };
        let answer = services.ask::<E, _>(&id, creation.into()).await?;
        created(collection, &id, &answer)
    }

    async fn create_payment(&self) -> ReplyResult {
        let (call, merchant) = (self.call, self.merchant);
        let read = async |input| {
            let payment = NewPayment::read(input, merchant, call.today())?;
            payment.ensure_way_to_pay(call.services.config(), merchant, call.today())?;
            call.assign_variable_symbol(payment, merchant).await
        };
        self.create::<Payment>(Collection::Payments, payment::ID_PREFIX, read)
            .await
    }

    async fn create_link(&self) -> ReplyResult {
        let (call, merchant) = (self.call, self.merchant);
        let read = async |input| {
            let mut link = NewLink::read(input, call.services.config(), merchant, call.today())?;
            if let Some(invoice) = link.invoice.take() {
                link.invoice = Some(call.assign_variable_symbol(invoice, merchant).await?);
            }
            Ok(link)
        };
        self.create::<Link>(Collection::Links, link::ID_PREFIX, read)
            .await
    }

    async fn change_link(&self) -> ReplyResult {
        let mut input = Input::json(&self.body)?;
        let request: ChangeLink = input.read();
        let command = link::Command::Switch {
            merchant_id: self.merchant.id.clone(),
            active: input.finish(request.active)?,
        };
        self.relay::<Link>(200, self.call.id, command).await
    }

    async fn replay_events(&self) -> ReplyResult {
        let mut input = Input::json(&self.body)?;
        let request: ReplayEvents = input.read();
        let since = input.parse("since", request.since, period);
        let command = ledger::Command::ReplayEvents {
            merchant_id: self.merchant.id.clone(),
            since: input.finish(Some(since.map_or(0, |(start, _)| start)))?,
        };
        self.ledger(202, command).await
    }

    /// Fio is asked whose token it is before anything is stored, and not again for a repeat.
    async fn create_connection(&self) -> ReplyResult {
        let services = self.call.services;
        let read = async |input| {
            let (mut new, token) = NewConnection::read(input, services.config())?;
            if let Some(token) = token {
                self.refuse_repeat_of_connection().await?;
                let (id, command) = FioToken::inspect(&token);
                let account = services.ask::<FioToken, _>(&id, command).await?;
                new.set_fio_token(&token, account, self.merchant, services)?;
            }
            Ok(new)
        };
        self.create::<Connection>(Collection::Connections, connection::ID_PREFIX, read)
            .await
    }

    /// The connection that exists answers a repeat itself, whatever the new request's result.
    async fn refuse_repeat_of_connection(&self) -> Result<(), Problem> {
        let Some(key) = self.idempotency_key()? else {
            return Ok(());
        };
        let (services, merchant_id) = (self.call.services, self.merchant.id.clone());
        let id = self
            .merchant
            .new_id(connection::ID_PREFIX, Some(&key), services);
        let inquiry = Inquiry {
            merchant_id,
            topic: Topic::Show,
        };
        match services.ask::<Connection, Json>(&id, inquiry.into()).await {
            Err(problem) if problem.status == 404 => Ok(()),
            result => Err(result.err().unwrap_or_else(key_reused)),
        }
    }

    /// A key counts within one payment or credit, since it is that one which remembers it.
    fn new_refund_id(&self) -> Result<String, Problem> {
        let key = self
            .idempotency_key()?
            .map(|key| format!("{} {key}", self.call.id));
        Ok(self
            .merchant
            .new_id(payment::REFUND_PREFIX, key.as_deref(), self.call.services))
    }

    async fn refund_credit(&self) -> ReplyResult {
        let (refund_id, ledger_id) = (self.new_refund_id()?, ledger::id_of(&self.merchant.id));
        let command = self.decision(Decision::Refund {
            refund_id: refund_id.clone(),
            body: self.body.clone(),
        });
        let answer = self.call.services.ask::<Ledger, _>(&ledger_id, command);
        self.refund_created(&refund_id, answer.await?).await
    }

    async fn create_refund(&self) -> ReplyResult {
        let (services, merchant, refund_id) =
            (self.call.services, self.merchant, self.new_refund_id()?);
        let command = payment::Command::Refund {
            merchant_id: merchant.id.clone(),
            refund_id: refund_id.clone(),
            body: self.body.clone(),
            key: self.caller.key.id(),
        };
        let answer = services.ask::<Payment, _>(self.id(Subject::Payment)?, command);
        self.refund_created(&refund_id, answer.await?).await
    }

    /// A refund that records a debit is tied to it at once.
    async fn refund_created(&self, id: &str, mut refund: Created) -> ReplyResult {
        let entry = Input::json(&self.body)?.read::<CreateRefund>().entry;
        if entry.is_some() {
            let command = ledger::Command::Decide {
                id: id.to_owned(),
                key: self.caller.key.id(),
                decision: Decision::MarkSent { entry },
            };
            let ledger_id = ledger::id_of(&self.merchant.id);
            refund.resource = self
                .call
                .services
                .ask::<Ledger, _>(&ledger_id, command)
                .await?;
        }
        created(Collection::Refunds, id, &refund)
    }

    async fn mark_refund(&self, is_sent: bool) -> ReplyResult {
        self.id(Subject::Refund)?;
        let decision = if is_sent {
            let mut input = Input::json(&self.body)?;
            let MarkSent { entry } = input.read();
            input.finish(Some(Decision::MarkSent { entry }))?
        } else {
            Decision::MarkUnsent
        };
        self.ledger(200, self.decision(decision)).await
    }

    async fn unassign_credit(&self) -> ReplyResult {
        let mut input = Input::json(&self.body)?;
        let UnassignCredit { payment } = input.read();
        let decision = input.finish(Some(Decision::Unassign { payment }))?;
        self.ledger(200, self.decision(decision)).await
    }

    async fn payment(&self, command: payment::Command) -> ReplyResult {
        let id = self.id(Subject::Payment)?;
        self.relay::<Payment>(200, id, command).await
    }

    async fn ask_connection<T: DeserializeOwned>(&self, task: Task) -> Result<T, Problem> {
        let (id, merchant_id) = (self.call.id, self.merchant.id.clone());
        let command = connection::Command::Use { merchant_id, task };
        self.call.services.ask::<Connection, T>(id, command).await
    }

    async fn connection(&self, task: Task) -> ReplyResult {
        Reply::json(200, &self.ask_connection::<Json>(task).await?)
    }

    async fn transactions(&self, account: String) -> ReplyResult {
        let cursor = connection::read_cursor(&self.call.request.url, self.call.today())?;
        let task = Task::Transactions { account, cursor };
        let step: Step = self.ask_connection(task).await?;
        let (data, next) = (step.transactions, step.next.as_ref().map(encode_cursor));
        Reply::json(200, &Page { data, next })
    }

    async fn assign_credit(&self) -> ReplyResult {
        let mut input = Input::json(&self.body)?;
        let request: AssignCredit = input.read();
        let (payment, amount) = (input.finish(request.payment)?, request.amount);
        self.ledger(200, self.decision(Decision::Assign { payment, amount }))
            .await
    }

    async fn take_back_statement(&self) -> ReplyResult {
        let (id, command) = (
            ledger::id_of(&self.merchant.id),
            self.decision(Decision::TakeBack),
        );
        let import: StatementImport = self.call.services.ask::<Ledger, _>(&id, command).await?;
        Reply::json(
            if import.reconciliation.finished {
                200
            } else {
                202
            },
            &import,
        )
    }

    /// About whatever the path names.
    fn decision(&self, decision: Decision) -> ledger::Command {
        let (id, key) = (self.call.id.to_owned(), self.caller.key.id());
        ledger::Command::Decide { id, key, decision }
    }

    async fn ask_ledger_about(&self, command: fn(String) -> ledger::Command) -> ReplyResult {
        self.ledger(200, command(self.call.id.to_owned())).await
    }

    async fn ledger(&self, status: u16, command: ledger::Command) -> ReplyResult {
        let id = ledger::id_of(&self.merchant.id);
        self.relay::<Ledger>(status, &id, command).await
    }
}

fn created(collection: Collection, id: &str, created: &Created) -> ReplyResult {
    let reply = Reply::json(201, &created.resource)?
        .with("location", &format!("/v1/{}/{id}", collection.as_str()));
    Ok(if created.replayed {
        reply.with("idempotent-replayed", "true")
    } else {
        reply
    })
}
