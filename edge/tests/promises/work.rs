//! What each story costs in calls to the bank, rows written and requests. `./dev bench work` prints it.

use edge::bank::CallbackParams;
use edge::ledger::{self, Ledger};
use edge::payment::{Command, Form};
use screens::pace;
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use crate::harness::bank::clients::Login;
use crate::payment_driver::{PaymentDriver, cookies};

/// A payment as a shop makes it, for a merchant whose ledger is there already.
fn counted() -> PaymentDriver {
    let driver = PaymentDriver::empty();
    let merchant_id = driver.merchant_id();
    let ledger = driver
        .harness
        .object::<Ledger>(&ledger::id_of(&merchant_id));
    driver
        .harness
        .call_blocking::<_, Value>(ledger, ledger::Command::Overview { merchant_id })
        .unwrap();
    driver.wait(DAY);
    let work = &driver.harness.work;
    work.is_counted.set(true);
    work.rows.take();
    work.object_requests.take();
    let order =
        json!({ "expires_in": 1800, "reference": "order-1042", "symbols": { "variable": "1042" } });
    driver.call::<Value>(driver.creation(&order)).unwrap();
    driver
}

/// Gives the calls to the bank and the rows written, up to when the payment is at rest.
fn report(story: &str, driver: &PaymentDriver, status: &str) -> (usize, usize) {
    driver.wait(30 * DAY);
    let (work, calls) = (
        &driver.harness.work,
        driver.harness.bank.borrow().calls.len(),
    );
    let (rows, requests) = (work.rows.get(), work.object_requests.get());
    println!("| {story} | {calls} | {rows} | {requests} |");
    assert_eq!(driver.show()["status"], status);
    (calls, rows)
}

fn sign_after(driver: &PaymentDriver, pause: Millis) {
    driver.log_in("single", Login::Single, None);
    driver.wait(pause);
    driver.sign();
    let (browser, state, code, error) = (cookies("single"), None, None, None);
    driver
        .call::<Value>(Command::Callback(CallbackParams {
            browser,
            state,
            code,
            error,
        }))
        .unwrap();
}

#[test]
fn paid_at_the_bank() {
    let driver = counted();
    sign_after(&driver, MINUTE);
    let (calls, rows) = report("Paid at the bank, 60 s to sign", &driver, "executed");
    assert!(calls <= 24 && rows <= 80, "{calls} calls, {rows} rows");
}

#[test]
fn abandoned_at_signing() {
    let driver = counted();
    driver.log_in("single", Login::Single, None);
    let (calls, rows) = report("Abandoned at signing, 30 minutes", &driver, "expired");
    assert!(calls <= 45 && rows <= 130, "{calls} calls, {rows} rows");
}

#[test]
fn carried_out_a_day_later() {
    let driver = counted();
    driver.harness.bank.borrow_mut().behaviour.step = 12 * HOUR;
    sign_after(&driver, MINUTE);
    driver.wait(DAY - MINUTE);
    assert_eq!(driver.show()["status"], "authorized");
    let (calls, rows) = report("Signed, and carried out a day later", &driver, "executed");
    assert!(calls <= 90 && rows <= 250, "{calls} calls, {rows} rows");
}

/// The page is played here by the widget's own pace. push.spec.ts counts the real widget's requests.
#[test]
fn a_qr_tab_open_for_3_days() {
    let driver = counted();
    let (storage, end) = (
        &driver.payment.storage,
        driver.harness.now() + 3 * DAY + MINUTE,
    );
    driver.view("payer");
    driver
        .call::<Value>(Command::Transfer(Form::default()))
        .unwrap();
    driver.view("payer");
    driver.call::<()>(Command::SocketOpening).unwrap();
    storage.sockets.set(1);
    let (mut requests, mut polls) = (4, 2);
    while driver.harness.now() < end {
        driver.view("payer");
        (requests, polls) = (requests + 1, polls + 1);
        let pause = pace::delay_with_socket(polls).map(|it| Millis::from(it) * SECOND);
        let due_at = pause.map_or(end, |pause| driver.harness.now() + pause);
        while driver.harness.now() < due_at.min(end) && storage.pushes.take() == 0 {
            driver.wait(30 * SECOND);
        }
    }
    storage.sockets.set(0);
    let story = format!("A QR tab open for 3 days, with {requests} requests of its own");
    assert_eq!(report(&story, &driver, "expired").0, 0);
    assert!(requests <= 20, "{requests} requests");
}

#[test]
fn erasure_at_the_end_of_the_retention_period() {
    let driver = counted();
    sign_after(&driver, MINUTE);
    driver.wait(170 * DAY);
    let work = &driver.harness.work;
    work.rows.take();
    work.object_requests.take();
    driver.harness.bank.borrow_mut().calls.clear();
    let (calls, rows) = report(
        "Erasing a payer's data, half a year later",
        &driver,
        "executed",
    );
    assert!(
        calls == 0 && (1..=10).contains(&rows),
        "{calls} calls, {rows} rows"
    );
}

#[test]
fn what_changes_nothing_stores_nothing() {
    let driver = counted();
    let work = &driver.harness.work;
    work.rows.take();
    driver.view("payer");
    driver.show();
    driver.events();
    driver.call::<Value>(driver.creation(&json!({ "expires_in": 1800, "reference": "order-1042", "symbols": { "variable": "1042" } }))).unwrap();
    assert_eq!(work.rows.take(), 0);

    // An alarm that comes early only sets itself again.
    let due_at = driver.payment.storage.alarm_at.get();
    driver.payment.storage.set_alarm(Some(0), &driver.harness);
    driver.wait(SECOND);
    assert_eq!(
        (work.rows.take(), driver.payment.storage.alarm_at.get()),
        (1, due_at)
    );
}
