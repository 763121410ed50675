//! The baseline of `./dev bench server`: the server's stack, with one durable insert for each `POST`.
//! Any other request does no work, and so shows how fast the load generator is.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use clap::Parser;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode, header};
use hyper_util::rt::TokioIo;
use rusqlite::Connection;
use tokio::net::TcpListener;
use tokio::task::{LocalSet, spawn_local};

#[derive(Parser)]
struct Options {
    #[arg(long)]
    data: PathBuf,
    #[arg(long)]
    listen: SocketAddr,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let options = Options::parse();
    let database = Connection::open(options.data.join("bare.sqlite"))?;
    database.execute_batch(
        "PRAGMA journal_mode = WAL;
         PRAGMA synchronous = FULL;
         CREATE TABLE IF NOT EXISTS things (id TEXT PRIMARY KEY, body BLOB NOT NULL);",
    )?;
    let listener = TcpListener::bind(options.listen).await?;
    let serving = serve(listener, Rc::new(database));
    LocalSet::new().run_until(serving).await
}

async fn serve(listener: TcpListener, database: Rc<Connection>) -> Result<()> {
    loop {
        let (stream, _) = listener.accept().await?;
        stream.set_nodelay(true)?;
        let database = Rc::clone(&database);
        let service = service_fn(move |request| answer(request, Rc::clone(&database)));
        spawn_local(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

async fn answer(
    request: Request<Incoming>,
    database: Rc<Connection>,
) -> Result<Response<Full<Bytes>>> {
    let is_create = request.method() == Method::POST;
    let body = request.into_body().collect().await?.to_bytes();
    let mut status = StatusCode::OK;
    if is_create {
        database
            .prepare_cached("INSERT INTO things VALUES (hex(randomblob(16)), ?)")?
            .execute([&body[..]])?;
        status = StatusCode::CREATED;
    }
    Ok(Response::builder()
        .status(status)
        .header(header::CONTENT_TYPE, "application/json")
        .body(Full::new(body))?)
}
