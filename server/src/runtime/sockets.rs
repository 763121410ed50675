//! Which payments have pages that wait to hear of a change. The payment itself may leave memory.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use edge::context::{Context, Log, encode_command};
use edge::http::Services;
use edge::payment::{Command, Payment};
use edge::problem::Problem;
use futures_util::FutureExt;
use tokio::sync::Notify;

use super::{Native, Server};

#[derive(Default)]
pub struct Subscriptions(RefCell<HashMap<String, Vec<Rc<Notify>>>>);

impl Subscriptions {
    pub fn count(&self, id: &str) -> usize {
        self.0.borrow().get(id).map_or(0, Vec::len)
    }

    pub fn notify(&self, id: &str) {
        for changed in self.0.borrow().get(id).into_iter().flatten() {
            changed.notify_one();
        }
    }
}

/// One socket's, for as long as it is open.
pub struct Subscription {
    server: Rc<Server>,
    id: String,
    changed: Rc<Notify>,
}

impl Native {
    pub(super) async fn subscribe(&self, id: &str) -> Result<Subscription, Problem> {
        let (storage, server, id) = (self.storage_of(id)?, self.server.clone(), id.to_owned());
        let command = encode_command::<Payment>(&Log::new::<Self>(), &Command::SocketOpening)?;
        // One task asks and subscribes, so that the payment counts each socket that it has admitted.
        let task = async move {
            storage.handle(command).await?;
            let changed = Rc::<Notify>::default();
            let mut all = server.subscriptions.0.borrow_mut();
            all.entry(id.clone()).or_default().push(changed.clone());
            drop(all);
            Ok(Subscription {
                server,
                id,
                changed,
            })
        };
        self.start(task.boxed_local()).await?
    }
}

impl Subscription {
    pub async fn changed(&self) {
        self.changed.notified().await;
    }

    /// Waits until the change is on disk. If it is lost, the page asks and sees nothing new.
    pub async fn durable(&self) {
        self.server.database.session().durable().await.ok();
    }

    /// Tells the payment if this was its last.
    pub async fn close(self) {
        let (server, id) = (self.server.clone(), self.id.clone());
        drop(self);
        if server.subscriptions.count(&id) > 0 {
            return;
        }
        let log = Log::new::<Native>();
        let told = async {
            let context = Context {
                runtime: server.runtime(server.settings.config()?),
                log: log.clone(),
            };
            let command = Command::LastSocketClosed;
            context.ask::<Payment, ()>(&id, command).await
        };
        if let Err(problem) = told.await {
            log.failure("socket", problem.reason());
        }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        let mut all = self.server.subscriptions.0.borrow_mut();
        if let Some(own) = all.get_mut(&self.id) {
            own.retain(|changed| !Rc::ptr_eq(changed, &self.changed));
            if own.is_empty() {
                all.remove(&self.id);
            }
        }
    }
}
