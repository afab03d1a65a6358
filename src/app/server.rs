//! The HTTP server and its access control.
//!
//! Any page in the user's browser can send a request to this computer, and any local user can connect. A request
//! therefore needs the token, which is the first segment of every path; this server's own Host, to prevent DNS
//! rebinding; and no foreign Origin.

use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, Query, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use serde::{Deserialize, Serialize};

use super::problem::json_of;
use super::uploads::LARGEST;
use super::{Answer, App, Problem, assets, calls, locked};
use crate::error::{Error, Result};

/// The largest request body other than an upload, in bytes.
const LARGEST_CALL: usize = 16 << 20;
/// The stack size for a call, which matches that of the command line.
const STACK_BYTES: usize = 8 << 20;
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; \
        base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// The page's server, bound to its port.
pub struct Server {
    listener: TcpListener,
    gate: Gate,
    app: App,
}

struct Gate {
    port: u16,
    token: String,
    last_call: Mutex<Instant>,
}

impl Server {
    /// Listens on the loopback address. Port 0 selects any free port.
    ///
    /// # Errors
    /// If the port is taken.
    pub fn bind(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let mut secret = [0u8; 16];
        getrandom::fill(&mut secret).map_err(|error| Error::Io(std::io::Error::other(error.to_string())))?;
        let token = format!("{:032x}", u128::from_le_bytes(secret));
        let gate = Gate { port: listener.local_addr()?.port(), token, last_call: Mutex::new(Instant::now()) };
        Ok(Self { listener, gate, app: App::new(None) })
    }

    /// Returns the address of the page, with its token.
    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.gate.port, self.gate.token)
    }

    /// Sets the file that the page opens at startup.
    pub fn open(&mut self, name: &str, bytes: Vec<u8>) {
        self.app.opened = Some(self.app.uploads.add(name, bytes));
    }

    /// Serves indefinitely, or until no page has been open for the duration `idle`.
    ///
    /// # Errors
    /// If the operating system reports an I/O error.
    pub fn run(mut self, idle: Option<Duration>) -> Result<()> {
        self.app.needs_calls = idle.is_some();
        let gate = Arc::new(self.gate);
        let home = format!("/{}/", gate.token);
        let router = Router::new()
            .route("/{token}", get(Redirect::temporary(&home)))
            .route("/{token}/", get(async || asset("index.html")))
            .route("/{token}/{*path}", get(async |Path((_, path)): Path<(String, String)>| asset(&path)))
            .route("/{token}/upload", post(upload).layer(DefaultBodyLimit::max(LARGEST)))
            .route("/{token}/call", post(call).layer(DefaultBodyLimit::max(LARGEST_CALL)))
            .layer(from_fn_with_state(Arc::clone(&gate), guard))
            .with_state(Arc::new(self.app));
        let until_idle = async move {
            while idle.is_none_or(|idle| locked(&gate.last_call).elapsed() < idle) {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
        };
        self.listener.set_nonblocking(true)?;
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().thread_stack_size(STACK_BYTES).build()?;
        Ok(runtime.block_on(async {
            axum::serve(tokio::net::TcpListener::from_std(self.listener)?, router)
                .with_graceful_shutdown(until_idle)
                .await
        })?)
    }
}

impl Gate {
    /// Returns the reason to reject `request`, if there is one.
    fn refusal(&self, request: &Request) -> Option<&'static str> {
        let value = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host = value(header::HOST).unwrap_or_default();
        // A browser omits HTTP's default port.
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        if !matches!(name, "127.0.0.1" | "localhost") || port != self.port.to_string() {
            return Some("This server answers only at the address that it printed.");
        }
        if value(header::ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            return Some("This server answers only its own page.");
        }
        let given = request.uri().path().split('/').nth(1).unwrap_or_default();
        // Every byte is compared, so that timing reveals nothing about the token.
        let difference = given.bytes().zip(self.token.bytes()).fold(0, |sum, (a, b)| sum | (a ^ b));
        (difference != 0 || given.len() != self.token.len())
            .then_some("Open the whole address that `arcwright app` printed.")
    }
}

async fn guard(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let mut response = if let Some(refusal) = gate.refusal(&request) {
        (StatusCode::FORBIDDEN, refusal).into_response()
    } else {
        *locked(&gate.last_call) = Instant::now();
        next.run(request).await
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn asset(path: &str) -> Response {
    match assets::find(path) {
        Some((kind, text)) => ([(header::CONTENT_TYPE, kind)], text).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}

#[derive(Deserialize)]
struct Named {
    name: String,
}

async fn upload(State(app): State<Arc<App>>, Query(Named { name }): Query<Named>, bytes: Bytes) -> Response {
    answer(move || app.describe(app.uploads.add(&name, bytes.into()))).await
}

async fn call(State(app): State<Arc<App>>, bytes: Bytes) -> Response {
    answer(move || calls::answer(&app, calls::read(&bytes)?)).await
}

/// Runs `work` and responds with JSON. A problem with the user's job or file is a normal response, not an HTTP error.
async fn answer<T: Serialize + 'static>(work: impl FnOnce() -> Answer<T> + Send + 'static) -> Response {
    let text = move || json_of(work());
    let crashed = |_| json_of::<T>(Err(Problem::new("arcwright failed on this; the terminal may say more")));
    ([(header::CONTENT_TYPE, "application/json")], tokio::task::spawn_blocking(text).await.unwrap_or_else(crashed))
        .into_response()
}
