//! Plain HTTP, with a bound on all that a client can hold: connections, time and bytes.

mod body;
mod encoding;
mod files;
mod socket;

use std::cell::Cell;
use std::convert::Infallible;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use edge::context::Log;
use edge::http::Reply;
use edge::problem::Problem;
use http_body_util::Full;
use hyper::body::{Body as _, Bytes, Incoming};
use hyper::header::HeaderMap;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use shared::api::ErrorCode;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_io_timeout::TimeoutStream;
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use url::Url;

use self::body::Body;
pub use self::files::Files;
use self::files::StaticFiles;
use crate::runtime::{Native, Server};
use crate::setup::Setup;

/// Further ones wait in the system's queue.
const MOST_CONNECTIONS: usize = 2048;
/// Counted apart, so that open pages cannot keep the API out. A page with no socket polls.
const MOST_SOCKETS: usize = 4096;
/// For a request's head to arrive, for the next request to begin, and for a client to read on.
const PATIENCE: Duration = Duration::from_secs(30);
const MOST_HEAD_BYTES: usize = 64 * 1024;
/// Statement files that are in memory at once. Further ones wait.
const MOST_LARGE_BODIES: usize = 4;

type Response = hyper::Response<Full<Bytes>>;

pub struct Listener {
    server: Rc<Server>,
    setup: Setup,
    files: StaticFiles,
    sockets: Arc<Semaphore>,
    large_bodies: Arc<Semaphore>,
    /// Connections, requests and sockets.
    tasks: TaskTracker,
    stopping: CancellationToken,
}

impl Listener {
    pub fn new(server: Rc<Server>, setup: Setup, files: Files) -> Self {
        Self {
            server,
            setup,
            files: StaticFiles::new(files),
            sockets: Arc::new(Semaphore::new(MOST_SOCKETS)),
            large_bodies: Arc::new(Semaphore::new(MOST_LARGE_BODIES)),
            tasks: TaskTracker::new(),
            stopping: CancellationToken::new(),
        }
    }

    pub async fn accept(self: Rc<Self>, listener: TcpListener) {
        let connections = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        while let Ok(permit) = connections.clone().acquire_owned().await {
            match listener.accept().await {
                Ok((stream, _)) => {
                    self.tasks.spawn_local(self.clone().connect(stream, permit));
                }
                Err(error) => {
                    Log::new::<Native>().failure("accept", &error.to_string());
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
    }

    /// Closes sockets and idle connections, and waits for the requests that have begun.
    pub async fn drain(&self) {
        self.stopping.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }

    async fn connect(self: Rc<Self>, stream: TcpStream, _permit: OwnedSemaphorePermit) {
        stream.set_nodelay(true).ok();
        let mut stream = TimeoutStream::new(stream);
        stream.set_write_timeout(Some(PATIENCE));
        let service = service_fn(|request| {
            // In a task of its own, a request goes on if its client leaves.
            let answered = self.tasks.spawn_local(self.clone().respond(request));
            async {
                let failed = |_| empty(StatusCode::INTERNAL_SERVER_ERROR);
                Ok::<_, Infallible>(answered.await.unwrap_or_else(failed))
            }
        });
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(PATIENCE)
            .max_header_size(MOST_HEAD_BYTES)
            .serve_connection(TokioIo::new(Box::pin(stream)), service)
            .with_upgrades();
        // A connection fails only by its client's doing.
        let mut connection = pin!(connection);
        if self
            .stopping
            .run_until_cancelled(&mut connection)
            .await
            .is_none()
        {
            connection.as_mut().graceful_shutdown();
            connection.await.ok();
        }
    }

    async fn respond(self: Rc<Self>, mut request: Request<Incoming>) -> Response {
        if let Some(response) = self.files.respond(&request) {
            return response;
        }
        let mut upgrade = None;
        if let Ok(handshake) = create_response_with_body(&request, Full::default) {
            let Ok(permit) = self.sockets.clone().try_acquire_owned() else {
                return empty(StatusCode::SERVICE_UNAVAILABLE);
            };
            upgrade = Some((handshake, hyper::upgrade::on(&mut request), permit));
        }
        let (head, incoming) = request.into_parts();
        let target = head.uri.path_and_query().map_or("/", |it| it.as_str());
        // The edge reads only the path and the query.
        let Ok(url) = Url::parse(&format!(
            "http://server/{}",
            target.strip_prefix('/').unwrap_or(target)
        )) else {
            return empty(StatusCode::BAD_REQUEST);
        };
        let declared_length = incoming.size_hint().exact();
        let body = Body::new(incoming, &self.large_bodies);
        let (headers, reader) = (head.headers, body.clone());
        let request = edge::http::Request {
            method: head.method.to_string(),
            url,
            headers: Box::new(move |name| header(&headers, name)),
            declared_length: declared_length.map(|it| it.try_into().unwrap_or(usize::MAX)),
            body: Cell::new(Some(Box::new(|limit| Box::pin(reader.read(limit))))),
        };

        let (reply, subscription) = match self.setup.respond(&request).await {
            Some(reply) => (reply, None),
            None => {
                self.server
                    .answer(&request, self.server.settings.config())
                    .await
            }
        };
        body.discard_rest();
        match (subscription, upgrade) {
            (None, _) => response(reply, request.header("accept-encoding").as_deref()),
            (Some(subscription), Some((handshake, upgraded, permit))) => {
                let stopping = self.stopping.clone();
                self.tasks
                    .spawn_local(socket::run(upgraded, subscription, stopping, permit));
                handshake
            }
            (Some(_), None) => {
                let detail = "The WebSocket's handshake is not complete.";
                let problem = Problem::new(ErrorCode::NotAWebsocket, detail);
                let (reply, _) = self.server.answer(&request, Err(problem)).await;
                response(reply, None)
            }
        }
    }
}

fn header(headers: &HeaderMap, name: &str) -> Option<String> {
    let values = headers.get_all(name).iter();
    let values: Vec<_> = values
        .map(|it| String::from_utf8_lossy(it.as_bytes()))
        .collect();
    (!values.is_empty()).then(|| values.join(if name == "cookie" { "; " } else { ", " }))
}

fn response(reply: Reply, accepted: Option<&str>) -> Response {
    let reply = encoding::compress(reply, accepted.unwrap_or_default());
    let mut response = hyper::Response::builder().status(reply.status);
    for (name, value) in reply.headers {
        response = response.header(name, value);
    }
    let response = response.body(reply.body.unwrap_or_default().into());
    response.unwrap_or_else(|_| empty(StatusCode::INTERNAL_SERVER_ERROR))
}

fn empty(status: StatusCode) -> Response {
    let mut response = Response::default();
    *response.status_mut() = status;
    response
}
