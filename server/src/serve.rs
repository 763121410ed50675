//! The server's life, from opening its folder to draining.

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Context as _;
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};
use tokio::task::{LocalSet, spawn_local};
use tokio::time::timeout;

use crate::database::Database;
use crate::folder::Folder;
use crate::http::{Files, Listener};
use crate::runtime::Server;
use crate::say;
use crate::settings::Settings;
use crate::setup::Setup;

/// How long a stopping server waits for its requests, and then for webhooks and other work. What is
/// cut off goes on at the next start.
const REQUESTS_GRACE: Duration = Duration::from_secs(20);
const TASKS_GRACE: Duration = Duration::from_secs(5);
/// Enough for every connection that we take or make.
const OPEN_FILES: u64 = 16_384;

/// Runs until SIGTERM or SIGINT.
pub fn serve(data: &Path, listen: &str, files: Files) -> anyhow::Result<()> {
    rlimit::increase_nofile_limit(OPEN_FILES)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let result = LocalSet::new().block_on(&runtime, run(data, listen, files));
    // A look-up of a name may still be blocking a thread.
    runtime.shutdown_background();
    result
}

async fn run(data: &Path, listen: &str, files: Files) -> anyhow::Result<()> {
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    let folder = Folder::lock(data)?;
    let database = Database::open(folder.open_database()?)?;
    let settings = Settings::read(&folder, &database)?;
    let server = Server::new(database.clone(), settings)?;
    let socket = TcpListener::bind(listen)
        .await
        .with_context(|| format!("cannot listen on {listen}"))?;
    let address = socket.local_addr()?;
    let setup = Setup::open(&server, address)?;

    say(&format!("Listening on http://{address}"));
    if let Some(url) = setup.url() {
        say(&format!("Set up your shop at {url}"));
    }
    spawn_local(database.clone().commit_unawaited());
    spawn_local(server.clone().evict_idle_objects());
    let alarms = spawn_local(server.clone().run_alarms());
    let listener = Rc::new(Listener::new(server.clone(), setup, files));
    tokio::select! {
        () = listener.clone().accept(socket) => {}
        _ = terminate.recv() => {}
        _ = interrupt.recv() => {}
    }

    alarms.abort();
    timeout(REQUESTS_GRACE, listener.drain()).await.ok();
    timeout(TASKS_GRACE, server.drain()).await.ok();
    database.close();
    Ok(())
}
