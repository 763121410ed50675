//! What a payment's sockets are told, and how they stand in for a page's polls.

use edge::payment::{Command, Payment};
use serde_json::json;
use shared::time::{HOUR, MINUTE};

use crate::files::Format;
use crate::fio_shop::FioShop;
use crate::http_driver::Answer;
use crate::uploader::Uploader;

fn open_socket(shop: &Uploader, id: &str) -> Answer {
    shop.0.send_with(
        &[("upgrade", "WebSocket")],
        "GET",
        &format!("/pay/{id}/socket"),
        "",
    )
}

#[test]
fn a_socket_hears_of_what_its_page_shows_and_of_nothing_else() {
    let shop = Uploader::new();
    let id = shop.payment(1);
    let storage = shop.0.harness.object::<Payment>(&id).storage.clone();
    assert_eq!(open_socket(&shop, &id).status, 101);
    shop.set_endpoint_down(true);
    shop.upload(Format::Gpc, &[&shop.movement(1, 1)]);
    assert_eq!(storage.pushes.take(), 1);

    let view = shop.get(&format!("/pay/{id}/view"));
    shop.create(&format!("/v1/payments/{id}/refunds"), &json!({}));
    shop.wait_days(10);
    assert_eq!(
        shop.get(&format!("/pay/{id}/view"))["status"],
        view["status"]
    );
    assert_eq!(storage.pushes.take(), 0);
}

#[test]
fn a_payment_takes_eight_sockets_and_a_guess_none() {
    let shop = Uploader::new();
    let [one, other] = [1, 2].map(|symbol| shop.payment(symbol));
    let statuses: Vec<u16> = (0..9).map(|_| open_socket(&shop, &one).status).collect();
    assert_eq!(statuses, [101, 101, 101, 101, 101, 101, 101, 101, 429]);
    assert_eq!(open_socket(&shop, &other).status, 101);
    assert_eq!(
        open_socket(&shop, &format!("pay_{}", "0".repeat(26))).status,
        404
    );
    assert_eq!(
        shop.get(&format!("/pay/{other}/socket"))["code"],
        "not_a_websocket"
    );
}

/// A payer with the code on the screen and a socket open, who asks for nothing more.
fn waiting() -> (FioShop, String) {
    let shop = FioShop::connected();
    let id = shop.api.payment(7);
    shop.post(&format!("/pay/{id}/transfer"), "{}");
    shop.wait(1000);
    open_socket(&shop.api, &id);
    shop.get(&format!("/pay/{id}/view"));
    (shop, id)
}

#[test]
fn fio_is_read_often_for_an_hour_while_a_socket_is_open() {
    let (shop, id) = waiting();
    shop.wait(50 * MINUTE);
    assert!(shop.calls_in(5 * MINUTE).len() >= 9);
    shop.wait(10 * MINUTE);
    shop.get(&format!("/pay/{id}/view"));
    assert!(shop.calls_in(HOUR).len() <= 1);
}

#[test]
fn fio_is_read_often_for_ten_minutes_after_the_last_socket_has_closed() {
    let (shop, id) = waiting();
    shop.wait(20 * MINUTE);
    let payment = shop.harness().object::<Payment>(&id);
    payment.storage.sockets.set(0);
    shop.harness()
        .call_blocking::<_, ()>(payment, Command::LastSocketClosed)
        .unwrap();
    assert!(shop.calls_in(9 * MINUTE).len() >= 17);
    shop.wait(2 * MINUTE);
    assert_eq!(shop.calls_in(20 * MINUTE).len(), 0);
}
