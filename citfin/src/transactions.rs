//! An account's history (§2.9.1.5).

use serde::{Deserialize, Serialize};
use shared::{Date, date};

use crate::reply::Node;
use crate::settings::TransactionsMethod;
use crate::{Client, Code, Direction, Error, Method, Money, Secret, Transport};

/// The most that the bank puts on a page.
const PAGE_SIZE: usize = 100;

/// Days in Prague, both ends included. The bank keeps two years.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub from: Date,
    pub to: Date,
}

/// Up to 100 entries, newest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TransactionPage {
    pub transactions: Vec<Transaction>,
    pub next_page: Option<u32>,
}

/// One entry of a statement.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Transaction {
    /// The bank's own id, which it may leave out.
    pub entry_reference: Option<String>,
    #[serde(flatten)]
    pub money: Money,
    pub direction: Direction,
    pub reversal: bool,
    /// BOOK is booked. PDNG is a hold, not money.
    pub status: String,
    pub booking_date: Option<String>,
    pub value_date: Option<String>,
    pub bank_transaction_code: Option<String>,
    pub bank_transaction_code_issuer: Option<String>,
    pub description: Option<String>,
    pub instructed: Option<Money>,
    pub counter_value: Option<Money>,
    pub exchange: Option<Exchange>,
    pub references: References,
    pub accepted_at: Option<String>,
    pub debtor: Party,
    pub creditor: Party,
    pub trading_party: TradingParty,
    pub message: Option<String>,
    /// The structured references as the bank wrote them, such as `VS:1042`.
    pub creditor_references: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Exchange {
    pub source_currency: Option<String>,
    pub target_currency: Option<String>,
    pub rate: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct References {
    pub account_servicer: Option<String>,
    pub clearing_system: Option<String>,
    pub cheque_number: Option<String>,
    pub end_to_end_id: Option<String>,
    pub payment_information_id: Option<String>,
    pub mandate_id: Option<String>,
    pub message_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Party {
    pub name: Option<String>,
    pub iban: Option<String>,
    /// The account's number in its national form.
    pub number: Option<String>,
    pub bic: Option<String>,
    pub bank_code: Option<String>,
}

/// The merchant of a card payment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct TradingParty {
    pub id: Option<String>,
    pub merchant_code: Option<String>,
    pub name: Option<String>,
}

impl Transaction {
    fn read(entry: Node<'_>) -> Result<Self, Error> {
        let details = entry.at("entryDetails.transactionDetails");
        let counter_value = details.at("amountDetails.counterValueAmount");
        let exchange = counter_value.at("currencyExchange");
        let references = details.at("references");
        let trading_party = details.at("relatedParties.tradingParty");
        let remittance = details.at("remittanceInformation");
        let structured = remittance.at("structured.creditorReferenceInformation.reference");
        Ok(Self {
            entry_reference: entry.text("entryReference"),
            money: entry.money("amount").ok_or(Error::Unreadable("amount"))?,
            direction: entry.direction()?,
            reversal: entry.code("reversalIndicator").as_deref() == Some("TRUE"),
            status: entry.required("status")?.to_ascii_uppercase(),
            booking_date: entry
                .day("bookingDate.date|bookingDate.dateTime")
                .map(date::iso),
            value_date: entry
                .day("valueDate.date|valueDate.dateTime")
                .map(date::iso),
            bank_transaction_code: entry.text("bankTransactionCode.proprietary.code"),
            bank_transaction_code_issuer: entry.text("bankTransactionCode.proprietary.issuer"),
            description: details.text("additionalTransactionInformation"),
            instructed: details.money("amountDetails.instructedAmount.amount"),
            counter_value: counter_value.money("amount"),
            exchange: exchange.decimal("exchangeRate").map(|rate| Exchange {
                source_currency: exchange.code("sourceCurrency"),
                target_currency: exchange.code("targetCurrency"),
                rate: rate.to_string(),
            }),
            references: References {
                account_servicer: references
                    .text("accountServiceReference|accountServicerReference"),
                clearing_system: references.text("clearingSystemReference"),
                cheque_number: references.text("chequeNumber"),
                end_to_end_id: references.text("endToEndIdentification"),
                payment_information_id: references.text("paymentInformationIdentification"),
                mandate_id: references.text("mandateIdentification"),
                message_id: references.text("messageIdentification"),
            },
            accepted_at: details.text("relatedDates.acceptanceDateTime"),
            debtor: Party::read(details, "debtor"),
            creditor: Party::read(details, "creditor"),
            trading_party: TradingParty {
                id: trading_party.text("identification"),
                merchant_code: trading_party.text("merchantCode"),
                name: trading_party.text("name"),
            },
            message: remittance.text("unstructured"),
            creditor_references: structured.items().filter_map(Node::scalar).collect(),
        })
    }
}

impl Party {
    fn read(details: Node<'_>, role: &str) -> Self {
        let account = details.at(&format!("relatedParties.{role}Account.identification"));
        let bank = details.at(&format!(
            "relatedAgents.{role}Agent.financialInstitutionIdentification"
        ));
        Self {
            name: details.text(&format!("relatedParties.{role}.name")),
            iban: account.code("iban"),
            number: account.text("other.identification|other"),
            bic: bank.code("bic"),
            bank_code: bank.text("clearingSystemMemberIdentification.memberIdentification"),
        }
    }
}

impl<T: Transport> Client<'_, T> {
    /// One page, counted from 0. A page past the end is empty.
    pub async fn transactions(
        &self,
        token: &Secret,
        account_id: &str,
        period: Period,
        page: u32,
    ) -> Result<TransactionPage, Error> {
        let method = match self.settings.profile.transactions_method {
            TransactionsMethod::Get => Method::Get,
            TransactionsMethod::Post => Method::Post,
        };
        let path = ["api", "v1", "accounts", account_id, "transactions"];
        let mut request = self.request("transactions", method, &path).bearer(token);
        request.url.query_pairs_mut().extend_pairs([
            ("fromDate", date::iso(period.from)),
            ("toDate", date::iso(period.to)),
            ("page", page.to_string()),
            // §1.1.4 has the one name, and §2.9.1.5 the other.
            ("size", PAGE_SIZE.to_string()),
            ("pageSize", PAGE_SIZE.to_string()),
        ]);
        let reply = match self.send_with_retries(&request).await {
            Err(error) if error.has(&Code::PageNotFound) => return Ok(TransactionPage::default()),
            reply => reply?,
        };
        let root = reply.root();
        let entries = root.list("transactions")?.map(Transaction::read);
        let transactions: Vec<_> = entries.collect::<Result<_, _>>()?;
        // The count is optional, and the bank may choose a smaller page, so without a count only
        // an empty page marks the end.
        let count = root
            .text("pageCount")
            .and_then(|count| count.parse::<u32>().ok());
        let exists = |next: &u32| count.map_or(!transactions.is_empty(), |count| *next < count);
        Ok(TransactionPage {
            next_page: page.checked_add(1).filter(exists),
            transactions,
        })
    }
}
