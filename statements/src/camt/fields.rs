//! The elements of an entry and of its transactions, under their names in every version.

use shared::statement::{Exchange, Party, References, StatementEntry};
use shared::{Date, Direction, Money};

use super::xml::Element;
use crate::entry::{NO_PARTY, booked, counterparty, is_from_debtor};
use crate::label::is_label;
use crate::{Cause, Error, symbols, value};

/// What banks write where a reference is required and there is none.
const PLACEHOLDERS: [&str; 3] = ["NOTPROVIDED", "NOT PROVIDED", "NONREF"];
/// Where an account that has no IBAN has its number. The last two are those of version 01.
pub(super) const NATIONAL_NUMBER: &str = "Id/Othr/Id|Id/BBAN|Id/PrtryAcct/Id";
/// Where a converted payment may have the sum that was sent, from the most exact to the least.
const SENT_PATHS: [&str; 4] = [
    "AmtDtls/InstdAmt/Amt",
    "AmtDtls/TxAmt/Amt",
    "Amt",
    "AmtDtls/CntrValAmt/Amt",
];

pub(super) fn money(parent: &Element, path: &str) -> Option<Money> {
    let element = parent.at(path)?;
    let amount = value::amount(element.own_text()?.trim_start_matches('+'))?;
    value::money(amount, element.currency.as_deref()?)
}

pub(super) fn direction(parent: &Element) -> Option<Direction> {
    match parent.text("CdtDbtInd")?.as_str() {
        "CRDT" => Some(Direction::Credit),
        "DBIT" => Some(Direction::Debit),
        _ => None,
    }
}

pub(super) fn reference(parent: &Element, path: &str) -> Option<String> {
    let is_placeholder = |text: &str| PLACEHOLDERS.iter().any(|it| it.eq_ignore_ascii_case(text));
    parent.text(path).filter(|text| !is_placeholder(text))
}

pub(super) fn transaction_id(transaction: &Element) -> Option<String> {
    reference(transaction, "Refs/AcctSvcrRef")
}

/// What an `Ntry` says outside its transactions.
pub(super) fn entry(ntry: &Element) -> Result<StatementEntry, Error> {
    let unreadable = |path: &str, field| Cause::Field(field).at(ntry.at(path).unwrap_or(ntry).line);
    let day = |path: &str, field| -> Result<Option<Date>, Error> {
        let text = ntry.at(path).and_then(|date| date.text("Dt|DtTm"));
        text.map(|text| value::iso_day(&text).ok_or_else(|| unreadable(path, field)))
            .transpose()
    };
    let money = money(ntry, "Amt").ok_or_else(|| unreadable("Amt", "entry's amount (Amt)"))?;
    let direction =
        direction(ntry).ok_or_else(|| unreadable("CdtDbtInd", "entry's direction (CdtDbtInd)"))?;
    let reversal = match ntry.text("RvslInd").as_deref() {
        None | Some("false" | "0") => false,
        Some("true" | "1") => true,
        Some(_) => return Err(unreadable("RvslInd", "reversal indicator (RvslInd)")),
    };
    let status = ntry.text("Sts|Sts/Cd|Sts/Prtry");
    let mut entry = StatementEntry {
        reversal,
        status: status.ok_or_else(|| unreadable("Sts", "entry's status (Sts)"))?,
        booking_date: day("BookgDt", "booking date (BookgDt)")?,
        value_date: day("ValDt", "value date (ValDt)")?,
        bank_transaction_code: ntry.text("BkTxCd/Prtry/Cd"),
        bank_transaction_code_issuer: ntry.text("BkTxCd/Prtry/Issr"),
        description: ntry.text("AddtlNtryInf"),
        ..booked(money, direction)
    };
    entry.status.make_ascii_uppercase();
    entry.references.account_servicer = reference(ntry, "AcctSvcrRef");
    add_amount_details(&mut entry, ntry);
    Ok(entry)
}

/// Adds what a `TxDtls` says, apart from its amount and direction.
pub(super) fn add_transaction(entry: &mut StatementEntry, transaction: &Element) {
    let of_entry = entry.references.account_servicer.take();
    entry.references = References {
        account_servicer: transaction_id(transaction).or(of_entry),
        clearing_system: reference(transaction, "Refs/ClrSysRef"),
        cheque_number: reference(transaction, "Refs/ChqNb"),
        end_to_end_id: reference(transaction, "Refs/EndToEndId"),
        payment_information_id: reference(transaction, "Refs/PmtInfId"),
        mandate_id: reference(transaction, "Refs/MndtId"),
        message_id: reference(transaction, "Refs/MsgId"),
    };
    let descriptions = [transaction.text("AddtlTxInf"), entry.description.take()];
    entry.description = descriptions
        .into_iter()
        .flatten()
        .min_by_key(|it| is_label(it));
    entry.accepted_at = transaction.text("RltdDts/AccptncDtTm");
    entry.debtor = party(transaction, "Dbtr");
    entry.creditor = party(transaction, "Cdtr");
    add_ultimate_party(entry, transaction);
    add_amount_details(entry, transaction);
    add_remittance(entry, transaction);
}

/// The one on whose behalf the other side pays or is paid. A refund needs the name of the account's
/// holder, so where that is known, this one joins the description.
fn add_ultimate_party(entry: &mut StatementEntry, transaction: &Element) {
    let path = if is_from_debtor(entry) {
        "RltdPties/UltmtDbtr"
    } else {
        "RltdPties/UltmtCdtr"
    };
    let Some(name) = transaction.at(path).and_then(|it| it.text("Nm|Pty/Nm")) else {
        return;
    };
    if *counterparty(entry).name.get_or_insert_with(|| name.clone()) != name {
        let text = entry.description.take().filter(|it| !is_label(it));
        entry.description = Some(text.map_or_else(|| name.clone(), |it| format!("{it} ({name})")));
    }
}

/// What a transaction leaves out stays as its entry gave it.
fn add_amount_details(entry: &mut StatementEntry, parent: &Element) {
    let details = parent.at("AmtDtls");
    let amounts = || details.into_iter().flat_map(|it| &it.children);
    // OCMT is SWIFT's code for the original amount.
    let original = amounts().filter(|it| it.text("Tp").as_deref() == Some("OCMT"));
    let sums = SENT_PATHS.iter().filter_map(|path| money(parent, path));
    let of_entry = entry.instructed.take();
    let sent = sums
        .chain(original.filter_map(|it| money(it, "Amt")))
        .chain(of_entry.clone())
        .find(|sum| sum.currency != entry.money.currency);
    entry.instructed = sent
        .or_else(|| money(parent, "AmtDtls/InstdAmt/Amt"))
        .or(of_entry);
    entry.counter_value = money(parent, "AmtDtls/CntrValAmt/Amt").or(entry.counter_value.take());
    let exchange = amounts().find_map(|amount| {
        Some(Exchange {
            rate: amount.text("CcyXchg/XchgRate")?,
            source_currency: amount.text("CcyXchg/SrcCcy"),
            target_currency: amount.text("CcyXchg/TrgtCcy"),
        })
    });
    entry.exchange = exchange.or(entry.exchange.take());
}

/// Czech banks put the symbols in structured references, and Slovak ones in `EndToEndId`.
fn add_remittance(entry: &mut StatementEntry, transaction: &Element) {
    let parts = |name| transaction.all("RmtInf").flat_map(move |it| it.all(name));
    let structured = parts("Strd").filter_map(|it| it.text("CdtrRefInf/Ref|CdtrRefInf/CdtrRef"));
    let mut references: Vec<String> = structured
        .flat_map(|text| symbols::labelled(&text).unwrap_or_else(|| vec![text]))
        .collect();
    let end_to_end_id = entry.references.end_to_end_id.as_deref();
    for symbol in end_to_end_id
        .and_then(symbols::labelled)
        .unwrap_or_default()
    {
        if !references.iter().any(|it| it.get(..3) == symbol.get(..3)) {
            references.push(symbol);
        }
    }
    entry.creditor_references = references;

    let additional = parts("Strd").flat_map(|it| it.all("AddtlRmtInf"));
    let texts = parts("Ustrd").chain(additional);
    let texts: Vec<String> = texts.filter_map(Element::own_text).collect();
    entry.message = value::tidy(&texts.join(" "));
}

fn party(transaction: &Element, role: &str) -> Party {
    let mut party = NO_PARTY;
    if let Some(account) = transaction.at(&format!("RltdPties/{role}Acct")) {
        party.name = account.text("Nm");
        party.iban = account.text("Id/IBAN");
        party.number = account.text(NATIONAL_NUMBER);
    }
    if let Some(owner) = transaction.at(&format!("RltdPties/{role}")) {
        party.name = owner.text("Nm|Pty/Nm").or(party.name);
    }
    if let Some(bank) = transaction.at(&format!("RltdAgts/{role}Agt/FinInstnId")) {
        (party.bic, party.bank_code) = (bic(bank), bank_code(bank));
    }
    party
}

pub(super) fn bic(institution: &Element) -> Option<String> {
    institution.text("BIC|BICFI|CmbndId/BIC")
}

pub(super) fn bank_code(institution: &Element) -> Option<String> {
    institution.text("Othr/Id|ClrSysMmbId/MmbId|PrtryId/Id")
}
