//! What Cloudflare and the server have in common. Each supplies a [`Runtime`], and the traits of the
//! other folders are built on that here, once.

mod calls;
mod log;
mod merchants;
mod object;
mod relay;
mod runtime;
mod services;

use shared::time::Millis;

pub use self::log::Log;
pub use self::object::{ALARM_RETRY, ObjectContext, ObjectState, SOCKET_CHANGED, SOCKET_HEARTBEAT};
pub use self::relay::{encode_answer, encode_command, read_command};
pub use self::runtime::{Incoming, Level, Outgoing, Peer, Runtime};
use crate::config::Config;
use crate::store::{Environment, Random};

/// What one request or alarm has to hand: the runtime and the log.
#[derive(Clone)]
pub struct Context<R> {
    pub runtime: R,
    pub log: Log,
}

impl<R: Runtime> Environment for Context<R> {
    fn config(&self) -> &Config {
        self.runtime.config()
    }

    fn now(&self) -> Millis {
        R::now()
    }

    fn log_merchant(&self, id: &str) {
        self.log.set_merchant(id);
    }
}

impl<R: Runtime> Random for Context<R> {
    fn bytes(&self) -> [u8; 32] {
        R::random_bytes()
    }
}
