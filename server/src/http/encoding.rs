//! Compression of pages, which Cloudflare does for the Worker.

use std::io::Read;

use edge::http::Reply;
use flate2::Compression;
use flate2::read::GzEncoder;

/// Less than this fits in one packet anyway.
const SMALLEST: usize = 1024;

/// Whether an `Accept-Encoding` names this coding, and does not weigh it with 0.
pub fn accepts(accepted: &str, coding: &str) -> bool {
    accepted.split(',').any(|item| {
        let (name, weight) = item.split_once(';').unwrap_or((item, ""));
        let weight = weight.trim().strip_prefix("q=").map(str::parse::<f32>);
        name.trim().eq_ignore_ascii_case(coding) && !matches!(weight, Some(Ok(0.0)))
    })
}

/// Only what a payer's phone loads is worth the time.
pub fn compress(mut reply: Reply, accepted: &str) -> Reply {
    let is_page = reply.headers.iter().any(|(name, value)| {
        *name == "content-type"
            && (value.starts_with("text/html") || value.starts_with("image/svg"))
    });
    let Some(body) = reply
        .body
        .as_deref()
        .filter(|it| is_page && it.len() >= SMALLEST)
    else {
        return reply;
    };
    let mut packed = Vec::new();
    if accepts(accepted, "gzip")
        && GzEncoder::new(body, Compression::default())
            .read_to_end(&mut packed)
            .is_ok()
    {
        reply.body = Some(packed);
        reply = reply.with("content-encoding", "gzip");
    }
    reply.with("vary", "accept-encoding")
}
