//! What the shops can see: payments, refunds, credits and webhooks, lined up with the truth.

use std::collections::BTreeSet;

use edge::payment::Payment;
use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::time::Millis;
use shared::{Account, date};

use super::entry::{Entry, Kind};
use super::truth::{Truth, rate, written};
use crate::harness::Harness;
use crate::merchant_driver::MerchantDriver;

pub struct Observed {
    /// One for each purchase.
    pub payments: Vec<Value>,
    /// One for each refund of the truth.
    pub refunds: Vec<Value>,
    /// For each shop, one for each entry, or null if it is not filed. Entries that look the same
    /// are paired oldest first.
    pub credits: Vec<Vec<Value>>,
    /// Credits for which the statement has no entry.
    pub surplus: Vec<Value>,
    /// Each webhook once, oldest first. It is empty until `with_events`.
    pub events: Vec<Value>,
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn moment(value: &Value) -> Millis {
    let timestamp: jiff::Timestamp = text(value).parse().unwrap();
    timestamp.as_millisecond()
}

/// A sum in the currency of `resource`, in koruny.
pub fn koruny(resource: &Value, field: &str) -> i64 {
    let amount: Decimal = text(&resource[field]).parse().unwrap();
    let value = amount * rate(text(&resource["currency"]));
    assert!(value.is_integer(), "{field} of {resource}");
    value.try_into().unwrap()
}

pub fn allocations(credit: &Value) -> &[Value] {
    credit["allocations"].as_array().map_or(&[], Vec::as_slice)
}

pub fn is_paid(payment: &Value) -> bool {
    payment["status"] == "settled" && payment["reversed"] == false
}

pub const ENDED: [&str; 3] = ["expired", "cancelled", "failed"];

/// Whether the refund has been sent, or still may be.
pub fn is_live(refund: &Value) -> bool {
    !ENDED.contains(&text(&refund["status"]))
}

/// When the payment or refund first had one of these statuses, or `Millis::MAX`.
pub fn reached(payment: &Value, statuses: &[&str]) -> Millis {
    let mut timeline = payment["timeline"].as_array().unwrap().iter();
    let found = timeline
        .find(|it| it["type"] == "status_changed" && statuses.contains(&text(&it["detail"])));
    found.map_or(Millis::MAX, |it| moment(&it["at"]))
}

fn is_filed_as(entry: &Entry, credit: &Value) -> bool {
    let (sender, symbol) = entry.shown();
    let account = credit["debtor"]["account"].as_str().map(Account::canonical);
    account.as_ref().map(Account::as_str) == sender.map(|it| it.iban)
        && credit["amount"] == written(entry.funds.amount, "CZK")
        && credit["reversal"] == entry.is_marked()
        && (credit["direction"] == "debit") == entry.reverses().is_some()
        && credit["variable_symbol"] == json!(symbol.map(|it| it.to_string()))
        && credit["booking_date"] == date::iso(entry.day())
        && credit["message"] == entry.message()
}

impl Observed {
    pub fn of(shops: &[MerchantDriver], truth: &Truth) -> Self {
        let mut surplus = Vec::new();
        let credits = shops.iter().map(|shop| {
            let mut filed = shop.credits().unwrap();
            filed.sort_by_cached_key(|credit| moment(&credit["created_at"]));
            let credits = truth.entries.iter().map(|entry| {
                let found = filed.iter().position(|it| is_filed_as(entry, it));
                found.map_or(Value::Null, |index| filed.remove(index))
            });
            let credits = credits.collect();
            surplus.append(&mut filed);
            credits
        });
        let show = |shop: usize, id: &str| shops[shop].show::<Payment>(id);
        let (purchases, refunds) = (truth.purchases.iter(), truth.refunds.iter());
        Self {
            credits: credits.collect(),
            payments: purchases.map(|it| show(it.shop, &it.id)).collect(),
            refunds: refunds.map(|it| show(it.shop, &it.id)).collect(),
            surplus,
            events: Vec::new(),
        }
    }

    pub fn with_events(mut self, harness: &Harness) -> Self {
        let (webhooks, mut seen) = (harness.webhooks.borrow(), BTreeSet::new());
        let bodies = webhooks.iter().map(|it| it.message.body.as_str());
        let bodies = bodies.filter(|body| seen.insert(*body));
        self.events = bodies.map(|it| serde_json::from_str(it).unwrap()).collect();
        self.events
            .sort_by_cached_key(|event| moment(&event["timestamp"]));
        self
    }

    /// The index of the entry that a shop has filed under this id.
    pub fn entry(&self, id: &Value) -> Option<usize> {
        let mut shops = self.credits.iter().filter(|_| !id.is_null());
        shops.find_map(|credits| credits.iter().position(|it| it["id"] == *id))
    }

    /// When the shop first read the entry, or `Millis::MAX`.
    pub fn read_at(&self, shop: usize, entry: usize) -> Millis {
        match &self.credits[shop][entry] {
            Value::Null => Millis::MAX,
            credit => moment(&credit["created_at"]),
        }
    }

    /// The allocations to a payment or a refund that are not reversed, each with its entry.
    pub fn held_by(&self, id: &Value) -> Vec<(usize, &Value)> {
        let credits = self.credits.iter().flat_map(|it| it.iter().enumerate());
        let credits = credits.filter(|(_, it)| it["status"] != "reversed");
        let all = credits.flat_map(|(entry, it)| allocations(it).iter().map(move |it| (entry, it)));
        all.filter(|(_, it)| it["payment"] == *id).collect()
    }

    pub fn has_event(&self, kind: &str, id: &Value) -> bool {
        let mut events = self.events.iter();
        events.any(|it| it["type"] == kind && it["data"]["id"] == *id)
    }

    /// The history's name for a payment, a refund or a credit, with a space before it.
    pub fn name(&self, truth: &Truth, id: &Value) -> String {
        let credit = |(shop, credits): (usize, &Vec<Value>)| {
            let entry = credits.iter().position(|it| it["id"] == *id)?;
            Some(format!(" E{entry}/S{shop}"))
        };
        let shops = self.credits.iter().enumerate();
        (truth.purchase(id).map(|it| format!(" P{it}")))
            .or_else(|| truth.refund(id).map(|it| format!(" R{it}")))
            .or_else(|| shops.filter(|_| !id.is_null()).find_map(credit))
            .unwrap_or_default()
    }

    /// The webhooks, and how each credit ends, in the history's names.
    pub fn history(&self, truth: &Truth) -> Vec<(Millis, String)> {
        let name = |id: &Value| self.name(truth, id);
        let is_shown = |it: &&Value| {
            self.entry(&it["id"]).map(|it| truth.entries[it].kind) != Some(Kind::Unrelated)
        };
        let details = |data: &Value| {
            let parts = allocations(data).iter();
            let parts =
                parts.map(|it| format!("{} {}", name(&it["payment"]), koruny(it, "amount")));
            let (credit, taken) = (name(&data["credit"]), name(&data["reverses"]));
            let (reason, evidence) = (text(&data["reason"]), text(&data["matched_by"]));
            let parts = parts.collect::<Vec<_>>().concat();
            format!("{credit}{taken}{parts} {reason}{evidence}")
        };
        let events = self.events.iter().filter_map(|event| {
            let data = Some(&event["data"]).filter(is_shown)?;
            let (kind, subject) = (text(&event["type"]), name(&data["id"]));
            let line = format!("  > {kind}{subject}{}", details(data));
            Some((moment(&event["timestamp"]), line))
        });
        let credits = self.credits.iter().flatten().filter(|it| !it.is_null());
        let credits = credits.filter(is_shown).map(|it| {
            let (subject, status) = (name(&it["id"]), text(&it["status"]));
            let line = format!("  >{subject} is read, and ends {status}{}", details(it));
            (moment(&it["created_at"]), line)
        });
        credits.chain(events).collect()
    }
}
