//! The checks. They compare what the API shows with the truth, and share no code with the matcher.

use rust_decimal::Decimal;
use serde_json::{Value, json};

use super::truth::{Order, PEOPLE, Sent, Slip, Truth, mark, written};
use crate::orders::shop::Shop;

/// Its kind, and what it concerns.
pub type Fault = (&'static str, String);

fn list(shop: &Shop, collection: &str) -> Vec<Value> {
    serde_json::from_value(shop.get(&format!("/v1/{collection}?limit=100"))["data"].take()).unwrap()
}

fn sum_of(value: &Value) -> i64 {
    let amount: Decimal = value.as_str().unwrap_or("0").parse().unwrap();
    (amount * Decimal::ONE_HUNDRED).try_into().unwrap()
}

fn is_of(payment: &Value, order: &Order) -> bool {
    payment["id"] == order.id || payment["link"] == order.id
}

/// The order's settled payment, or null.
pub fn payment_of(shop: &Shop, order: &Order) -> Value {
    let mut payments = list(shop, "payments").into_iter();
    payments
        .find(|it| is_of(it, order) && it["status"] == "settled")
        .unwrap_or_default()
}

/// For each transfer, its credit and the orders that hold money of it.
fn placed(shop: &Shop, truth: &Truth, payments: &[Value]) -> Vec<(Value, Vec<usize>)> {
    let credits = list(shop, "credits");
    let order_of = |allocation: &Value| {
        let payment = payments
            .iter()
            .find(|it| it["id"] == allocation["payment"])?;
        truth.orders.iter().position(|it| is_of(payment, it))
    };
    let place = |index| {
        let has_mark = |it: &&Value| it["message"].as_str().unwrap().starts_with(&mark(index));
        let credit = credits.iter().find(has_mark).unwrap();
        let allocations = credit["allocations"].as_array().unwrap().iter();
        (credit.clone(), allocations.filter_map(order_of).collect())
    };
    (0..truth.sent.len()).map(place).collect()
}

/// Whether the transfer looks like one that was meant for the order that got it.
fn may_be_for(truth: &Truth, sent: &Sent, got: usize) -> bool {
    let (meant, order) = (&truth.orders[sent.order], &truth.orders[got]);
    if sent.symbol != Some(order.symbol) || sent.named_symbol.is_some() {
        return false;
    }
    if meant.customer != order.customer {
        // A relative may pay, so a name speaks only together with the sum of its bearer's open order.
        let is_first = truth
            .sent
            .iter()
            .all(|it| it.order != sent.order || std::ptr::eq(it, sent));
        let was_open = meant.made_on < sent.day
            && truth
                .sent_by(meant.customer)
                .all(|it| it.slip != Some(Slip::SentTwice));
        return !(truth.names_customers && sent.sum == meant.sum && is_first && was_open);
    }
    // One customer's instalments or fees shift once any money is missing or too many.
    let has_shifted = truth.sent_by(meant.customer).any(|it| it.slip.is_some())
        || truth.has_strangers_money(meant.customer)
        || truth
            .taken
            .iter()
            .any(|(it, _)| truth.orders[*it].customer == meant.customer);
    order.cancelled_on.is_none() && has_shifted
}

pub fn check_orders(shop: &Shop, truth: &Truth) -> Vec<Fault> {
    let (payments, mut faults) = (list(shop, "payments"), Vec::new());
    for (index, (sent, (_, orders))) in truth
        .sent
        .iter()
        .zip(placed(shop, truth, &payments))
        .enumerate()
    {
        let is_strangers =
            |it: &Order| Some(it.symbol) == sent.symbol && it.customer != truth.customer_of(sent);
        if truth.orders.iter().any(is_strangers) {
            shop.0.harness.count("a mistyped symbol is another order's");
        }
        for got in orders.into_iter().filter(|it| *it != sent.order) {
            if may_be_for(truth, sent, got) {
                shop.0
                    .harness
                    .count("a transfer goes to another order, and nothing could tell");
            } else {
                faults.push((
                    "a transfer goes to the wrong order",
                    format!("{} to order {got}", mark(index)),
                ));
            }
        }
    }
    for (index, order) in truth.orders.iter().enumerate() {
        let mut own = truth.sent_by(order.customer);
        let slips = own.clone().filter_map(|it| it.slip).collect::<Vec<_>>();
        let is_tolerated = truth.is_lenient && slips == [Slip::LittleOff];
        let is_clean = (slips.is_empty() || is_tolerated)
            && !truth.has_strangers_money(order.customer)
            && truth
                .taken
                .iter()
                .all(|(it, _)| truth.orders[*it].customer != order.customer);
        if is_clean && own.any(|it| it.order == index) {
            shop.0.harness.count("a customer's orders must all settle");
            if !payments
                .iter()
                .any(|it| is_of(it, order) && it["status"] == "settled")
            {
                faults.push((
                    "an order that was paid as asked is not settled",
                    format!("order {index}"),
                ));
            }
        }
    }
    faults
}

/// Asks for every refund that the API will give, and weighs them against each customer's money.
pub fn check_refunds(shop: &Shop, truth: &Truth) -> Vec<Fault> {
    let earlier = list(shop, "refunds");
    for source in list(shop, "payments")
        .into_iter()
        .chain(list(shop, "credits"))
    {
        let id = source["id"].as_str().unwrap();
        // A refund may only record a debit, and leave more to ask for.
        for _ in (0..3).take_while(|_| !source["refundable_amount"].is_null()) {
            if shop.try_refund(id, &json!({}))["id"].is_null() {
                break;
            }
        }
    }
    let refunds = list(shop, "refunds");
    let repeated = truth.repeated_refunds.iter();
    let mut faults: Vec<Fault> = repeated
        .map(|it| {
            (
                "a refund asks again for money that has left",
                format!("order {it}"),
            )
        })
        .collect();
    for (customer, [name, iban, ..]) in PEOPLE.iter().enumerate() {
        let theirs = refunds.iter().filter(|it| it["creditor"]["iban"] == *iban);
        let is_new =
            |it: &&Value| it["status"] == "open" && earlier.iter().all(|old| old["id"] != it["id"]);
        let granted: i64 = theirs
            .clone()
            .filter(is_new)
            .map(|it| sum_of(&it["amount"]))
            .sum();
        let came = truth
            .sent_by(customer)
            .filter(|it| it.slip != Some(Slip::ByRelative));
        let orders = truth
            .orders
            .iter()
            .enumerate()
            .filter(|(_, it)| it.customer == customer);
        let taken = |order: usize| {
            truth
                .taken
                .iter()
                .filter(move |it| it.0 == order)
                .map(|it| it.1)
        };
        // What left beyond an order's sum is the customer's debt, and takes nothing from their other orders.
        let gone: i64 = orders
            .clone()
            .map(|(index, it)| taken(index).sum::<i64>().min(it.sum))
            .sum();
        let ours = came.map(|it| it.sum).sum::<i64>() - gone;
        if granted > 0 {
            shop.0.harness.count("what is left is refunded");
        }
        if granted > ours {
            faults.push((
                "a refund exceeds what is ours",
                format!("{name} gets {} of {}", written(granted), written(ours)),
            ));
        }
        let executed = theirs
            .filter(|it| it["status"] == "executed")
            .map(|it| sum_of(&it["amount"]));
        let left: i64 = orders
            .flat_map(|(index, _)| taken(index))
            .filter(|it| *it > 0)
            .sum();
        if executed.sum::<i64>() > left {
            faults.push((
                "a refund is shown as sent, and no money has left",
                (*name).to_owned(),
            ));
        }
    }
    faults
}

pub fn describe(shop: &Shop, truth: &Truth) -> Vec<String> {
    let orders = truth.orders.iter().enumerate();
    let orders = orders.map(|(index, it)| format!("order {index}: {it:?}"));
    let placed = placed(shop, truth, &list(shop, "payments"));
    let transfers = truth
        .sent
        .iter()
        .zip(placed)
        .map(|(sent, (credit, orders))| {
            format!(
                "{}: {sent:?} ends {} {} at {orders:?}",
                credit["message"], credit["status"], credit["reason"]
            )
        });
    let refunds = list(shop, "refunds").into_iter().rev().map(|it| {
        let fields = ["created_at", "refund_of", "amount", "status", "reversed"];
        format!("refund: {}", crate::scene::fields(&it, &fields))
    });
    orders.chain(transfers).chain(refunds).collect()
}
