//! The shop's server: it creates, repeats itself, cancels and replays.

use edge::entity::{Created, Creation, Inquiry, Topic};
use edge::input::Input;
use edge::payment::{Command, NewPayment};
use serde_json::Value;
use shared::{Status, date};

use crate::play::Play;

fn creation(play: &Play, body: &Value) -> Command {
    let (merchant, today) = (
        play.stage.merchant.borrow(),
        date::in_prague(play.stage.now()),
    );
    let input = Input::json(&body.to_string()).unwrap();
    Command::Create(Creation {
        id: play.sale.id.clone(),
        merchant_id: merchant.id.clone(),
        fingerprint: input.fingerprint(),
        new: Box::new(NewPayment::read(input, &merchant, today)),
    })
}

/// Tries until it has an answer, as a shop with an idempotency key does.
pub async fn create(play: &Play) {
    loop {
        match play.ask::<Created>(creation(play, &play.sale.body)).await {
            Ok(created) => return play.audit.borrow_mut().created(created.replayed, play),
            Err(problem) => assert_eq!(problem.status, 500, "a create is refused: {problem:?}"),
        }
    }
}

pub async fn meddle(play: &Play) {
    let dice = &play.stage.dice;
    let merchant_id = || play.stage.merchant.borrow().id.clone();
    for _ in 0..dice.within(0..=4) {
        play.pause().await;
        play.pause().await;
        let has_order = !play.audit.borrow().known.is_empty();
        match dice.within(0..=7) {
            // Cancelling before there is an order ends a run with little shown, so it is rarer.
            0 | 1 if has_order || dice.percent(20) => cancel(play, merchant_id()).await,
            2 => create(play).await,
            3 => {
                let mut other = play.sale.body.clone();
                other["amount"] = "7.00".into();
                let answer = play.ask::<Value>(creation(play, &other)).await;
                assert!(
                    answer.is_err(),
                    "an idempotency key is taken with another body"
                );
            }
            4 => {
                let merchant_id = "mer_other".to_owned();
                let answer = play.ask::<Value>(Command::Cancel { merchant_id }).await;
                assert!(answer.is_err(), "another merchant reaches the payment");
            }
            _ => replay(play, merchant_id()).await,
        }
    }
}

async fn cancel(play: &Play, merchant_id: String) {
    play.audit.borrow_mut().shop_cancelled = true;
    let answer = play
        .ask::<(Status, Value)>(Command::Cancel { merchant_id })
        .await;
    if let Ok((status, payment)) = answer {
        let is_pending = status.is_unsigned() && !play.audit.borrow().is_payable(play);
        assert!(
            status == Status::Cancelled || is_pending,
            "a cancel is accepted and ignored: {payment}"
        );
    }
}

async fn replay(play: &Play, merchant_id: String) {
    let events = Command::Inquire(Inquiry {
        merchant_id: merchant_id.clone(),
        topic: Topic::Events,
    });
    let Ok(page) = play.ask::<Value>(events).await else {
        return;
    };
    let Some(event) = play.stage.dice.any(page["data"].as_array().unwrap()) else {
        return;
    };
    let event_id = event["id"].as_str().unwrap().to_owned();
    if play
        .ask::<Value>(Command::Inquire(Inquiry {
            merchant_id,
            topic: Topic::Replay { event_id },
        }))
        .await
        .is_ok()
    {
        play.stage.count("an event is replayed");
    }
}
