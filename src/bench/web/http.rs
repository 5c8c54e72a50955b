//! The HTTP server. It guards each request, reads its body, and hands it to a plain blocking function.

use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::guard::Guard;
use crate::adapter::interrupt;
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

pub(super) const MAX_UPLOAD_MEGABYTES: usize = 50;
const MAX_UPLOAD_BYTES: usize = MAX_UPLOAD_MEGABYTES << 20;
/// How often the server looks whether Ctrl-C was pressed.
const INTERRUPT_POLL: Duration = Duration::from_millis(100);
/// How long the rest of a refused upload is read and thrown away.
const DISCARD_TIME: Duration = Duration::from_secs(30);

/// The page may load only its own files, so a user's text could not run as a script even if it became markup.
const SAFETY_HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

/// A request that the guard has let in.
pub(super) struct Request {
    pub(super) method: Method,
    /// What follows the token and its slash.
    pub(super) path: String,
    pub(super) language: Language,
    pub(super) body: Vec<u8>,
}

impl Request {
    pub(super) fn json<T: DeserializeOwned>(&self) -> Result<T, Refusal> {
        serde_json::from_slice(&self.body).map_err(|_| Refusal(StatusCode::BAD_REQUEST, phrase!("web.bad_request")))
    }
}

pub(super) struct Response {
    pub(super) media_type: &'static str,
    pub(super) body: Vec<u8>,
}

impl Response {
    pub(super) fn json(value: &impl Serialize) -> Response {
        let body = serde_json::to_vec(value).expect("the page's data has only texts as keys");
        Response { media_type: "application/json", body }
    }
}

/// Why a request was not carried out. The page shows the phrase to the tester.
#[derive(Debug)]
pub(super) struct Refusal(pub(super) StatusCode, pub(super) Phrase);

impl Refusal {
    pub(super) fn not_found() -> Refusal {
        Refusal(StatusCode::NOT_FOUND, phrase!("web.not_found"))
    }
}

impl From<Phrase> for Refusal {
    fn from(why: Phrase) -> Refusal {
        Refusal(StatusCode::UNPROCESSABLE_ENTITY, why)
    }
}

type Handler = dyn Fn(&Request) -> Result<Response, Refusal> + Send + Sync;

/// A port on 127.0.0.1, and the token that opens it.
pub(crate) struct Server {
    listener: TcpListener,
    guard: Arc<Guard>,
}

impl Server {
    /// With port 0, the system chooses a free one.
    pub(crate) fn bind(port: u16) -> anyhow::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}; choose another, or leave --port out"))?;
        listener.set_nonblocking(true)?;
        let guard = Guard::new(listener.local_addr()?.port())
            .map_err(|error| anyhow::anyhow!("the system gives no random numbers for the address: {error}"))?;
        Ok(Server { listener, guard: Arc::new(guard) })
    }

    pub(crate) fn address(&self) -> String {
        self.guard.address()
    }

    /// Serves until Ctrl-C is pressed.
    pub(super) fn serve(self, handler: Arc<Handler>) -> std::io::Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            while !interrupt::is_requested() {
                match tokio::time::timeout(INTERRUPT_POLL, listener.accept()).await {
                    Ok(Ok((stream, _))) => {
                        let (guard, handler) = (self.guard.clone(), handler.clone());
                        let service = service_fn(move |request| respond(request, guard.clone(), handler.clone()));
                        // With a timer, hyper closes a connection that never sends a request.
                        let mut builder = http1::Builder::new();
                        builder.timer(TokioTimer::new()).half_close(true);
                        tokio::spawn(builder.serve_connection(TokioIo::new(stream), service));
                    }
                    // A lack of file handles passes when other connections close.
                    Ok(Err(_)) => tokio::time::sleep(INTERRUPT_POLL).await,
                    Err(_timed_out) => {}
                }
            }
            Ok(())
        })
    }
}

async fn respond(
    request: hyper::Request<Incoming>,
    guard: Arc<Guard>,
    handler: Arc<Handler>,
) -> Result<hyper::Response<Full<Bytes>>, Infallible> {
    let (head, body) = request.into_parts();
    let language = language_of(&head.headers);
    let handled = async {
        let path = guard.admit(head.uri.path(), &head.headers).map_err(|why| Refusal(StatusCode::FORBIDDEN, why))?;
        let path = path.strip_prefix('/').ok_or(Refusal(StatusCode::TEMPORARY_REDIRECT, phrase!("web.not_found")))?;
        let request = Request { method: head.method.clone(), path: path.into(), language, body: read(body).await? };
        let handled = tokio::task::spawn_blocking(move || handler(&request)).await;
        handled.unwrap_or_else(|_| Err(Refusal(StatusCode::INTERNAL_SERVER_ERROR, phrase!("web.internal_error"))))
    };
    let (status, Response { media_type, body }) = match handled.await {
        Ok(response) => (StatusCode::OK, response),
        Err(Refusal(status, why)) => {
            (status, Response { media_type: "text/plain; charset=utf-8", body: why.in_words(language).into() })
        }
    };
    let mut response = hyper::Response::new(Full::from(body));
    *response.status_mut() = status;
    let headers = response.headers_mut();
    headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
    for (name, value) in SAFETY_HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    // The address was copied without its last slash, which the page's relative addresses need.
    if status == StatusCode::TEMPORARY_REDIRECT
        && let Ok(address) = guard.address().parse()
    {
        headers.insert(header::LOCATION, address);
    }
    Ok(response)
}

/// The page sets this header to the language that the tester has chosen.
fn language_of(headers: &header::HeaderMap) -> Language {
    match headers.get(header::ACCEPT_LANGUAGE) {
        Some(languages) if languages.as_bytes().starts_with(b"de") => Language::German,
        _ => Language::English,
    }
}

async fn read(mut body: Incoming) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    // The hint is what remains of the announced length, so most large uploads are refused before their first byte.
    while body.size_hint().lower().saturating_add(bytes.len() as u64) <= MAX_UPLOAD_BYTES as u64 {
        match body.frame().await {
            Some(Ok(frame)) => bytes.extend_from_slice(&frame.into_data().unwrap_or_default()),
            Some(Err(_)) => return Err(Refusal(StatusCode::BAD_REQUEST, phrase!("web.bad_request"))),
            None => return Ok(bytes),
        }
    }
    // If the connection were closed in the middle of the upload, the sender would never see the message.
    tokio::spawn(tokio::time::timeout(DISCARD_TIME, async move { while let Some(Ok(_)) = body.frame().await {} }));
    Err(Refusal(StatusCode::PAYLOAD_TOO_LARGE, phrase!("web.too_large", limit = MAX_UPLOAD_MEGABYTES)))
}
