//! What the shop can see: payments, credits and webhooks, lined up with the truth.

use edge::payment::Payment;
use serde_json::{Value, json};
use shared::date;
use shared::time::Millis;

use crate::merchant_driver::MerchantDriver;
use crate::truth::{Entry, Kind, Truth};

pub struct Observed {
    /// One for each purchase.
    pub payments: Vec<Value>,
    /// One for each entry, if it is filed. Entries that look the same are paired oldest first.
    pub credits: Vec<Option<Value>>,
    /// Credits for which the statement has no entry.
    pub surplus: Vec<Value>,
    /// Each webhook once, oldest first.
    pub events: Vec<Value>,
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn moment(value: &Value) -> Millis {
    let timestamp: jiff::Timestamp = text(value).parse().unwrap();
    timestamp.as_millisecond()
}

fn is_filed_as(entry: &Entry, credit: &Value) -> bool {
    let (sender, symbol) = entry.shown();
    credit["amount"] == entry.funds.amount
        && credit["reversal"] == entry.reverses().is_some()
        && credit["debtor"]["account"] == json!(sender.map(|it| it.iban))
        && credit["variable_symbol"] == json!(symbol.map(|it| it.to_string()))
        && credit["booking_date"] == date::iso(entry.day())
        && credit["message"] == entry.message()
}

impl Observed {
    pub fn of(driver: &MerchantDriver, truth: &Truth) -> Self {
        let mut surplus = driver.credits().unwrap();
        surplus.sort_by_key(|credit| moment(&credit["created_at"]));
        let credits = truth.entries.iter().map(|entry| {
            let found = surplus.iter().position(|it| is_filed_as(entry, it));
            found.map(|index| surplus.remove(index))
        });
        let credits = credits.collect();
        let payments = truth.purchases.iter();
        let payments = payments.map(|it| driver.show::<Payment>(&it.id)).collect();
        let webhooks = driver.harness.webhooks.borrow();
        let mut bodies: Vec<&str> = Vec::new();
        for attempt in webhooks.iter() {
            if !bodies.contains(&attempt.message.body.as_str()) {
                bodies.push(&attempt.message.body);
            }
        }
        let events = bodies.iter().map(|it| serde_json::from_str(it).unwrap());
        Self {
            payments,
            credits,
            surplus,
            events: events.collect(),
        }
    }

    /// The index of the entry that is filed under this id.
    pub fn entry(&self, id: &Value) -> Option<usize> {
        let has_id = |credit: &Option<Value>| credit.as_ref().is_some_and(|it| it["id"] == *id);
        self.credits.iter().position(has_id)
    }

    /// When the entry was first read, or `Millis::MAX`.
    pub fn read_at(&self, entry: usize) -> Millis {
        let credit = self.credits[entry].as_ref();
        credit.map_or(Millis::MAX, |it| moment(&it["created_at"]))
    }

    pub fn has_event(&self, kind: &str, id: &Value) -> bool {
        let mut events = self.events.iter();
        events.any(|it| it["type"] == kind && it["data"]["id"] == *id)
    }

    /// When the payment first had one of these statuses, or `Millis::MAX`.
    pub fn reached(&self, purchase: usize, statuses: &[&str]) -> Millis {
        let mut timeline = self.payments[purchase]["timeline"]
            .as_array()
            .unwrap()
            .iter();
        let found = timeline
            .find(|it| it["type"] == "status_changed" && statuses.contains(&text(&it["detail"])));
        found.map_or(Millis::MAX, |it| moment(&it["at"]))
    }

    /// The webhooks, and the reading of each reversal, in the history's names.
    pub fn history(&self, truth: &Truth) -> Vec<(Millis, String)> {
        let name = |id: &Value| {
            let purchase = truth.purchase(id).map(|it| format!(" P{it}"));
            purchase.or_else(|| self.entry(id).map(|it| format!(" E{it}")))
        };
        let is_unrelated =
            |id| self.entry(id).map(|it| truth.entries[it].kind) == Some(Kind::Unrelated);
        let events = self.events.iter().filter_map(|event| {
            let (kind, data) = (text(&event["type"]), &event["data"]);
            let subject = name(&data["id"]).filter(|_| !is_unrelated(&data["id"]))?;
            let (credit, reason) = (name(&data["credit"]), text(&data["reason"]));
            let line = format!("  > {kind}{subject}{} {reason}", credit.unwrap_or_default());
            Some((moment(&event["timestamp"]), line))
        });
        let reversals = self
            .credits
            .iter()
            .enumerate()
            .filter_map(|(index, credit)| {
                let credit = credit.as_ref().filter(|it| it["reversal"] == true)?;
                let taken = name(&credit["reverses"]).unwrap_or_else(|| " nothing".to_owned());
                let line = format!("  > E{index} is read, and in the end takes back{taken}");
                Some((self.read_at(index), line))
            });
        events.chain(reversals).collect()
    }
}
