//! A payment's sockets. The runtime holds them, so the object sleeps while they wait.

use worker::worker_sys::WebSocketRequestResponsePair;
use worker::{Response, State, WebSocket, WebSocketPair};

use super::storage::ObjectStorage;
use crate::context::{ObjectState, SOCKET_CHANGED, SOCKET_HEARTBEAT};

pub fn accept(state: &State) -> worker::Result<Response> {
    let pair = WebSocketPair::new()?;
    state.set_websocket_auto_response(&WebSocketRequestResponsePair::new(SOCKET_HEARTBEAT, "")?);
    state.accept_web_socket(&pair.server);
    Response::from_websocket(pair.client)
}

/// The runtime also lists those that are closing.
fn open(state: &State) -> impl Iterator<Item = WebSocket> {
    let sockets = state.get_websockets().into_iter();
    sockets.filter(|socket| socket.as_ref().ready_state() == web_sys::WebSocket::OPEN)
}

impl ObjectState for ObjectStorage {
    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.state.wait_until(task);
    }

    fn open_sockets(&self) -> usize {
        open(&self.state).count()
    }

    fn notify_sockets(&self) {
        for socket in open(&self.state) {
            // It fails only if the page has gone.
            let _ = socket.send_with_str(SOCKET_CHANGED);
        }
    }
}

/// Tells whether it was the last one.
pub fn close(state: &State, socket: &WebSocket) -> bool {
    // It fails if the socket is closed already.
    let _ = socket.close(Some(1000), None::<&str>);
    open(state).next().is_none()
}
