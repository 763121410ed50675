//! An account's history (§2.9.1.5).

use shared::statement::{
    Exchange, Party, Period, References, StatementEntry, StatementPage, TradingParty,
};
use shared::{Secret, date};

use crate::reply::Node;
use crate::settings::TransactionsMethod;
use crate::{Client, Code, Error, Method, Transport};

/// The most that the bank puts on a page.
const PAGE_SIZE: usize = 100;

fn statement_entry(entry: Node<'_>) -> Result<StatementEntry, Error> {
    let details = entry.at("entryDetails.transactionDetails");
    let counter_value = details.at("amountDetails.counterValueAmount");
    let exchange = counter_value.at("currencyExchange");
    let references = details.at("references");
    let trading_party = details.at("relatedParties.tradingParty");
    let remittance = details.at("remittanceInformation");
    let structured = remittance.at("structured.creditorReferenceInformation.reference");
    Ok(StatementEntry {
        entry_reference: entry.text("entryReference"),
        money: entry.money("amount").ok_or(Error::Unreadable("amount"))?,
        direction: entry.direction()?,
        reversal: entry.code("reversalIndicator").as_deref() == Some("TRUE"),
        status: entry.required("status")?.to_ascii_uppercase(),
        booking_date: entry.day("bookingDate.date|bookingDate.dateTime"),
        value_date: entry.day("valueDate.date|valueDate.dateTime"),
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
            account_servicer: references.text("accountServiceReference|accountServicerReference"),
            clearing_system: references.text("clearingSystemReference"),
            cheque_number: references.text("chequeNumber"),
            end_to_end_id: references.text("endToEndIdentification"),
            payment_information_id: references.text("paymentInformationIdentification"),
            mandate_id: references.text("mandateIdentification"),
            message_id: references.text("messageIdentification"),
        },
        accepted_at: details.text("relatedDates.acceptanceDateTime"),
        debtor: party(details, "debtor"),
        creditor: party(details, "creditor"),
        trading_party: TradingParty {
            id: trading_party.text("identification"),
            merchant_code: trading_party.text("merchantCode"),
            name: trading_party.text("name"),
        },
        message: remittance.text("unstructured"),
        creditor_references: structured.items().filter_map(Node::scalar).collect(),
    })
}

fn party(details: Node<'_>, role: &str) -> Party {
    let account = details.at(&format!("relatedParties.{role}Account.identification"));
    let bank = details.at(&format!(
        "relatedAgents.{role}Agent.financialInstitutionIdentification"
    ));
    Party {
        name: details.text(&format!("relatedParties.{role}.name")),
        iban: account.code("iban"),
        number: account.text("other.identification|other"),
        bic: bank.code("bic"),
        bank_code: bank.text("clearingSystemMemberIdentification.memberIdentification"),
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
    ) -> Result<StatementPage, Error> {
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
            Err(error) if error.has(&Code::PageNotFound) => return Ok(StatementPage::default()),
            reply => reply?,
        };
        let root = reply.root();
        let entries = root.list("transactions")?.map(statement_entry);
        let transactions: Vec<_> = entries.collect::<Result<_, _>>()?;
        // The count is optional, and the bank may choose a smaller page, so without a count only
        // an empty page marks the end.
        let count = root
            .text("pageCount")
            .and_then(|count| count.parse::<u32>().ok());
        let exists = |next: &u32| count.map_or(!transactions.is_empty(), |count| *next < count);
        Ok(StatementPage {
            next_page: page.checked_add(1).filter(exists),
            transactions,
        })
    }
}
