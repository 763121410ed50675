//! The widget, the console and the API's description, which are inside the program. The build puts a
//! `.br` and a `.gz` beside each.

use std::borrow::Cow;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use hyper::body::Bytes;
use hyper::header::{CACHE_CONTROL, HeaderMap, HeaderName, HeaderValue};
use hyper::{Method, Request, StatusCode};
use rust_embed::EmbeddedFile;

use super::encoding::accepts;
use super::{Response, header};

/// Cloudflare reads the same file.
const HEADERS: &str = include_str!("../../../edge/assets/_headers");

/// Finds a file by its path, with no slash in front.
pub type Files = fn(&str) -> Option<EmbeddedFile>;

pub struct StaticFiles {
    files: Files,
    /// The headers of the paths that start so.
    rules: Vec<(&'static str, HeaderMap)>,
}

impl StaticFiles {
    pub fn new(files: Files) -> Self {
        if files("widget/pay-by-bank.js").is_none() {
            crate::say(
                "This program was not made by ./dev build, so it has no widget and no console.",
            );
        }
        let rules = HEADERS.split("\n\n").filter_map(|rule| {
            let mut lines = rule.lines();
            let start = lines.next()?.strip_suffix('*')?;
            let headers = lines.filter_map(|line| {
                let (name, value) = line.trim().split_once(": ")?;
                Some((name.parse::<HeaderName>().ok()?, value.parse().ok()?))
            });
            Some((start, headers.collect()))
        });
        Self {
            files,
            rules: rules.collect(),
        }
    }

    pub fn respond<B>(&self, request: &Request<B>) -> Option<Response> {
        let path = request.uri().path();
        let name = path.strip_prefix('/')?.trim_end_matches('/');
        let content_type = match name.rsplit_once('.')?.1 {
            "js" => "text/javascript; charset=utf-8",
            "css" => "text/css; charset=utf-8",
            "json" => "application/json",
            "wasm" => "application/wasm",
            _ => return None,
        };
        let plain = (self.files)(name)?;
        let tag = BASE64_URL_SAFE_NO_PAD.encode(&plain.metadata.sha256_hash()[..18]);
        let given = |name| header(request.headers(), name).unwrap_or_default();
        let mut response = hyper::Response::builder()
            .header("etag", format!("W/\"{tag}\""))
            .header("vary", "accept-encoding");
        let mut body = Cow::default();
        if !matches!(*request.method(), Method::GET | Method::HEAD) {
            response = response
                .status(StatusCode::METHOD_NOT_ALLOWED)
                .header("allow", "GET, HEAD");
        } else if given("if-none-match").contains(&tag) {
            response = response.status(StatusCode::NOT_MODIFIED);
        } else {
            let accepted = given("accept-encoding");
            let packed = [("br", "br"), ("gzip", "gz")]
                .into_iter()
                .filter(|(coding, _)| accepts(&accepted, coding))
                .find_map(|(coding, ending)| {
                    Some((coding, (self.files)(&format!("{name}.{ending}"))?))
                });
            response = response.header("content-type", content_type);
            if let Some((coding, _)) = &packed {
                response = response.header("content-encoding", *coding);
            }
            body = packed.map_or(plain, |(_, file)| file).data;
        }
        let mut response = response.body(Bytes::from_owner(body).into()).ok()?;
        let headers = response.headers_mut();
        let revalidate = HeaderValue::from_static("public, max-age=0, must-revalidate");
        headers.insert(CACHE_CONTROL, revalidate);
        for (_, more) in self
            .rules
            .iter()
            .filter(|(start, _)| path.starts_with(start))
        {
            headers.extend(more.clone());
        }
        Some(response)
    }
}
