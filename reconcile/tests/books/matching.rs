//! A batch of credits is decided as if each were decided in turn.

use std::collections::BTreeMap;

use fastrand::Rng;
use reconcile::credit::Credit;
use reconcile::match_key::symbol_key;
use reconcile::matching::snapshot::Snapshot;
use reconcile::matching::{Decision, Peers, plan};
use reconcile::payment::Candidate;
use serde_json::json;

use crate::bank::date;
use crate::for_each_seed;
use crate::ledger::{Ledger, account};

fn payments(random: &mut Rng) -> Vec<Candidate> {
    let payment = |number| {
        let symbol = format!("100{}", random.u8(1..3));
        serde_json::from_value(json!({
            "id": format!("pay_{number}"),
            "key": symbol_key(&account(), &symbol),
            "amount": random.choice(["500", "1000", "1200", "1700"]),
            "currency": "CZK",
            "created_on": date(random.usize(..6)),
            "is_awaited": random.bool(),
            "is_settled": false,
            "status": "open",
        }))
        .unwrap()
    };
    (0..4).map(payment).collect()
}

/// Decides the credits in batches of this size. Each payment takes what it is offered.
fn decide(
    credits: &[Credit],
    mut payments: Vec<Candidate>,
    size: usize,
) -> BTreeMap<&String, Decision> {
    let mut decided = BTreeMap::new();
    while decided.len() < credits.len() {
        let mut snapshot = Snapshot::default();
        for payment in &payments {
            snapshot.add_payment(payment.clone());
        }
        let waiting = credits.iter().filter(|it| !decided.contains_key(&it.id));
        let batch: Vec<&Credit> = waiting.take(size).collect();
        let decisions = plan(&batch, &snapshot, Some(&Peers::default()), &[]);
        for (credit, decision) in batch.into_iter().zip(decisions) {
            if let Decision::Offer { allocations, .. } = &decision {
                let offered = |it: &&mut Candidate| it.id == allocations[0].payment;
                let payment = payments.iter_mut().find(offered).unwrap();
                assert!(!payment.is_settled);
                payment.received += credit.entry.money.amount;
                payment.is_settled = payment.received >= payment.money.amount;
            }
            if decision != Decision::AfterAnswer {
                decided.insert(&credit.id, decision);
            }
        }
    }
    decided
}

#[test]
fn batches_of_any_size_give_the_same_verdicts() {
    let offers = std::cell::Cell::new(0);
    for_each_seed(|bank, random, seed| {
        let mut entries = Ledger::of(&bank.split(random)).counted();
        entries.retain(|_, it| !it.is_debit());
        let credit = |(serial, entry)| Credit::new(format!("cre_{serial}"), serial, entry, 0);
        let credits: Vec<Credit> = entries.into_iter().map(credit).collect();
        let payments = payments(random);
        let in_turn = decide(&credits, payments.clone(), 1);
        for size in [random.usize(2..10), usize::MAX] {
            let decided = decide(&credits, payments.clone(), size);
            assert_eq!(decided, in_turn, "seed {seed}");
        }
        let is_offer = |it: &&Decision| matches!(it, Decision::Offer { .. });
        offers.set(offers.get() + in_turn.values().filter(is_offer).count());
    });
    assert!(offers.get() > 100);
}
