//! The operator's view across merchants, and what it does with one merchant's data.

use futures_util::future::join_all;
use serde_json::value::RawValue;
use shared::api::{
    CursorQuery, ErrorCode, Exported, Input, MAX_LIMIT, MerchantStatus, Page, RebuildRows,
    RepairRecords, ServiceStatus,
};

use super::merchant_copies::compare;
use super::{Call, Reply, ReplyResult, Services};
use crate::deployment::{self, Deployment};
use crate::index::events::EventFilter;
use crate::ledger::{self, Command, CreditFilter, EntryFilter, Ledger, UploadFilter};
use crate::merchant::{Key, Merchant};
use crate::problem::Problem;
use crate::store::{Collection, Query, encode_cursor, read_cursor};

const MERCHANTS_PER_PAGE: usize = 50;

impl<S: Services> Call<'_, S> {
    pub async fn service_status(&self) -> ReplyResult {
        let mut input = Input::query(&self.request.url);
        let query: CursorQuery = input.read();
        let shown: usize = read_cursor(&mut input, query.cursor).unwrap_or(0);
        input.finish(Some(()))?;
        // A database that takes no writes still answers every question below.
        if let Err(problem) = self.services.check_health().await
            && problem.code == ErrorCode::DatabaseUnavailable
        {
            return Err(problem);
        }
        let (merchants, lost) = compare(self.services).await?;
        let page = merchants.iter().skip(shown).take(MERCHANTS_PER_PAGE);
        let end = shown.saturating_add(MERCHANTS_PER_PAGE);
        let bank = self
            .services
            .ask::<Deployment, _>(deployment::ID, deployment::Command::BankStatus);
        let status = ServiceStatus {
            bank: Some(bank.await?).filter(|_| self.services.config().has_bank()),
            lost_merchants: lost.len(),
            merchants: join_all(page.map(|it| self.status_of(it))).await,
            next: (end < merchants.len()).then(|| encode_cursor(&end)),
        };
        Reply::json(200, &status)
    }

    async fn status_of(&self, merchant: &Merchant) -> MerchantStatus {
        let (id, merchant_id) = (ledger::id_of(&merchant.id), merchant.id.clone());
        let faults = self
            .services
            .ask::<Ledger, _>(&id, Command::Faults { merchant_id })
            .await;
        MerchantStatus {
            id: merchant.id.clone(),
            name: merchant.name.clone(),
            error: faults
                .as_ref()
                .err()
                .map(|problem| problem.reason().to_owned()),
            faults: faults.ok(),
        }
    }

    pub async fn find_record(&self, reference: &str) -> ReplyResult {
        let (merchant_id, reference) = (self.named_merchant().await?.id, reference.to_owned());
        self.ask_ledger(
            200,
            Command::Find {
                merchant_id,
                reference,
            },
        )
        .await
    }

    /// One page of the merchant's own list. It works while the merchant is disabled too.
    pub async fn export(&self, collection: &str) -> ReplyResult {
        let (merchant, mut input) = (
            self.named_merchant().await?,
            Input::query(&self.request.url),
        );
        let exported =
            Exported::from_name(collection).ok_or_else(|| Problem::not_found("collection"))?;
        input.read::<CursorQuery>();
        input.finish(Some(()))?;
        let (mut url, merchant_id) = (self.request.url.clone(), merchant.id.clone());
        url.query_pairs_mut()
            .append_pair("limit", &MAX_LIMIT.to_string());
        let command = match (Collection::from_name(collection), exported) {
            (Some(collection), _) => Command::ListRecords {
                merchant_id,
                query: Query::read(collection, &url)?,
            },
            (_, Exported::Credits) => Command::ListCredits {
                merchant_id,
                query: CreditFilter::read(&url)?,
            },
            (_, Exported::Entries) => Command::ListEntries {
                merchant_id,
                query: EntryFilter::read(&url)?,
            },
            (_, Exported::Statements) => Command::ListUploads {
                merchant_id,
                query: UploadFilter::read(&url)?,
            },
            (_, Exported::Events) => Command::ListEvents {
                merchant_id,
                query: EventFilter::read(&url)?,
            },
            _ => {
                let keys = merchant.keys(self.services.now()).map(Key::resource);
                return Reply::json(200, &Page::whole(keys.collect()));
            }
        };
        self.ask_ledger(200, command).await
    }

    pub async fn erase_payer(&self, payment: &str) -> ReplyResult {
        let (merchant_id, payment) = (self.named_merchant().await?.id, payment.to_owned());
        self.ask_ledger(
            200,
            Command::ErasePayer {
                merchant_id,
                payment,
            },
        )
        .await
    }

    pub async fn rebuild_rows(&self, body: &str) -> ReplyResult {
        let (merchant_id, mut input) = (self.named_merchant().await?.id, Input::json(body)?);
        let request: RebuildRows = input.read();
        let ids = input.finish(Some(request.ids))?;
        self.ask_ledger(202, Command::RebuildRows { merchant_id, ids })
            .await
    }

    pub async fn repair(&self, body: &str) -> ReplyResult {
        let (merchant_id, mut input) = (self.named_merchant().await?.id, Input::json(body)?);
        let request: RepairRecords = input.read();
        let after = read_cursor(&mut input, request.cursor);
        let command = Command::Repair {
            merchant_id,
            ids: request.ids,
            after,
        };
        self.ask_ledger(200, input.finish(Some(command))?).await
    }

    async fn ask_ledger(&self, status: u16, command: Command) -> ReplyResult {
        let answer: Box<RawValue> = self
            .services
            .ask::<Ledger, _>(&ledger::id_of(self.id), command)
            .await?;
        Reply::json(status, &answer)
    }
}
