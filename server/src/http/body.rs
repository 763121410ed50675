//! A request's body, which is read only if and as far as its route asks.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::BodyExt;
use hyper::body::{Body as _, Incoming};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout, timeout_at};

/// A body has this long, and a second more for each [`SLOWEST`] bytes that have come.
const GRACE: Duration = Duration::from_secs(20);
const SLOWEST: u64 = 8192;
/// A route that takes more than this takes files.
const LARGE: usize = 1 << 20;
/// How long the rest of a refused body is read and thrown away.
const LINGER: Duration = Duration::from_secs(5);

pub struct Body {
    incoming: Cell<Option<Incoming>>,
    large_bodies: Arc<Semaphore>,
    /// Kept until the request is answered, since the bytes are too.
    permit: Cell<Option<OwnedSemaphorePermit>>,
}

impl Body {
    pub fn new(incoming: Incoming, large_bodies: &Arc<Semaphore>) -> Rc<Self> {
        Rc::new(Self {
            incoming: Cell::new(Some(incoming)),
            large_bodies: large_bodies.clone(),
            permit: Cell::new(None),
        })
    }

    /// Stops once it is over the limit. `None` if it breaks off or is too slow.
    pub async fn read(self: Rc<Self>, limit: usize) -> Option<Vec<u8>> {
        if limit > LARGE {
            let permit = self.large_bodies.clone().acquire_owned().await;
            self.permit.set(permit.ok());
        }
        let (mut incoming, started) = (self.incoming.take()?, Instant::now());
        let mut bytes = Vec::new();
        while bytes.len() <= limit {
            let deadline = started + GRACE + Duration::from_secs(bytes.len() as u64 / SLOWEST);
            let Some(frame) = timeout_at(deadline, incoming.frame()).await.ok()? else {
                return Some(bytes);
            };
            bytes.extend_from_slice(&frame.ok()?.into_data().unwrap_or_default());
        }
        self.incoming.set(Some(incoming));
        Some(bytes)
    }

    /// Closing a connection that still has bytes to read would reset it, and the client would never
    /// see why it was refused.
    pub fn discard_rest(&self) {
        if let Some(mut rest) = self.incoming.take().filter(|it| !it.is_end_stream()) {
            tokio::task::spawn_local(timeout(LINGER, async move {
                // The refusal goes first, or this would ask a client that waits to go on sending.
                tokio::task::yield_now().await;
                while let Some(Ok(_)) = rest.frame().await {}
            }));
        }
    }
}
