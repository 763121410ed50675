use clap::Parser;
use sandbox::{Options, Server};
use tokio::signal::unix::{SignalKind, signal};

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let options = Options::parse();
    // Installed before the ready line, so that a signal right after it is a clean exit.
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;

    let server = Server::bind(&options).await?;
    println!("{}", serde_json::to_string(server.ready())?);

    // Every change is in the journal before it is answered, so there is nothing to flush.
    tokio::select! {
        result = server.run() => result,
        _ = terminate.recv() => Ok(()),
        _ = interrupt.recv() => Ok(()),
    }
}
