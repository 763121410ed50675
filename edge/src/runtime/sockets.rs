//! A payment's sockets. The runtime holds them, so the object sleeps while they wait.

use worker::worker_sys::WebSocketRequestResponsePair;
use worker::{Response, State, WebSocket, WebSocketPair};

/// All that a socket is ever told. The page then asks for its view.
const CHANGED: &str = "changed";
/// A page sends this so that nothing on the way takes the socket for dead. The runtime answers it.
const HEARTBEAT: &str = "ping";

pub fn accept(state: &State) -> worker::Result<Response> {
    let pair = WebSocketPair::new()?;
    state.set_websocket_auto_response(&WebSocketRequestResponsePair::new(HEARTBEAT, "")?);
    state.accept_web_socket(&pair.server);
    Response::from_websocket(pair.client)
}

/// The runtime also lists those that are closing.
pub fn open(state: &State) -> impl Iterator<Item = WebSocket> {
    let sockets = state.get_websockets().into_iter();
    sockets.filter(|socket| socket.as_ref().ready_state() == web_sys::WebSocket::OPEN)
}

pub fn notify(state: &State) {
    for socket in open(state) {
        // It fails only if the page has gone.
        let _ = socket.send_with_str(CHANGED);
    }
}

/// Tells whether it was the last one.
pub fn close(state: &State, socket: &WebSocket) -> bool {
    // It fails if the socket is closed already.
    let _ = socket.close(Some(1000), None::<&str>);
    open(state).next().is_none()
}
