//! A payment page's WebSocket.

use std::time::Duration;

use edge::context::{SOCKET_CHANGED, SOCKET_HEARTBEAT};
use futures_util::{SinkExt, StreamExt};
use hyper::upgrade::{OnUpgrade, Upgraded};
use hyper_util::rt::TokioIo;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, sleep_until};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::protocol::{CloseFrame, Role, WebSocketConfig};
use tokio_util::sync::CancellationToken;

use crate::runtime::Subscription;

/// A page sends its heartbeat every 45 s, and a hidden tab once a minute.
const SILENCE: Duration = Duration::from_secs(150);
const MOST_BYTES: usize = 1024;

type Socket = WebSocketStream<TokioIo<Upgraded>>;

pub async fn run(
    upgraded: OnUpgrade,
    subscription: Subscription,
    stopping: CancellationToken,
    _permit: OwnedSemaphorePermit,
) {
    if let Ok(upgraded) = upgraded.await {
        let config = WebSocketConfig::default()
            .read_buffer_size(MOST_BYTES)
            .max_frame_size(Some(MOST_BYTES))
            .max_message_size(Some(MOST_BYTES));
        let mut socket =
            Socket::from_raw_socket(TokioIo::new(upgraded), Role::Server, Some(config)).await;
        let ended = stopping
            .run_until_cancelled(listen(&mut socket, &subscription))
            .await;
        let frame = CloseFrame {
            code: ended.map_or(CloseCode::Away, |()| CloseCode::Normal),
            reason: "".into(),
        };
        // The first fails if the page has closed it, and the second then sends the answer to that.
        socket.close(Some(frame)).await.ok();
        socket.flush().await.ok();
    }
    subscription.close().await;
}

/// Until the page leaves, falls silent, or says anything but its heartbeat.
async fn listen(socket: &mut Socket, subscription: &Subscription) {
    let mut heard_at = Instant::now();
    loop {
        let text = tokio::select! {
            () = subscription.changed() => {
                subscription.durable().await;
                SOCKET_CHANGED
            }
            message = socket.next() => {
                heard_at = Instant::now();
                match message {
                    Some(Ok(Message::Text(text))) if text == SOCKET_HEARTBEAT => "",
                    Some(Ok(Message::Ping(_) | Message::Pong(_))) => continue,
                    _ => return,
                }
            }
            () = sleep_until(heard_at + SILENCE) => return,
        };
        if socket.send(Message::text(text)).await.is_err() {
            return;
        }
    }
}
