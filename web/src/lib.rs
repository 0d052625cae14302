//! The pages for people, which are built into the program.

use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderName, header};
use axum::response::Redirect;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Serialize;

/// Each file's name and text. A page's own is `index.html`.
macro_rules! page {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../pages/", $folder, "/", $name)))),*]
    };
}

type Page = &'static [(&'static str, &'static str)];

const STATUS: Page = page!("status": "index.html", "status.js", "style.css");
const DIAGRAM: Page = page!("explore":
    "index.html", "explore.css", "explore.js", "address.js", "draw.js", "follow.js", "gallery.js", "solve.js"
);

/// Where the diagram is served alone, unless the user says otherwise.
pub const DIAGRAM_PORT: u16 = 7312;

/// The browser itself then refuses to load anything from outside, or to run injected text.
pub const HEADERS: [(HeaderName, &str); 3] = [
    (header::CONTENT_SECURITY_POLICY, "default-src 'self'; img-src data:; frame-ancestors 'none'"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

fn files<S: Clone + Send + Sync + 'static>(folder: &str, page: Page) -> Router<S> {
    page.iter().fold(Router::new(), |router, &(name, body)| {
        let (name, kind) = match name.rsplit('.').next() {
            Some("js") => (name, "text/javascript; charset=utf-8"),
            Some("css") => (name, "text/css; charset=utf-8"),
            _ => ("", "text/html; charset=utf-8"),
        };
        router
            .route(&format!("{folder}{name}"), get((HEADERS, [(header::CONTENT_TYPE, kind)], body)))
    })
}

/// Far more than ten sides with a heading.
const MAX_TYPED_BYTES: usize = 16 << 10;

/// What the diagram's field holds.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Reading {
    Sides(Vec<f64>),
    Error(String),
}

/// The page has no parser of its own, so that it reads sides just as the commands do.
async fn read_sides(typed: String) -> Json<Reading> {
    Json(match circum_real::reader::lengths(&typed) {
        Ok(list) => Reading::Sides(list.lengths.iter().map(|length| length.to_f64()).collect()),
        Err(error) => Reading::Error(error.to_string()),
    })
}

fn diagram<S: Clone + Send + Sync + 'static>(folder: &str) -> Router<S> {
    let reader = post(read_sides).layer(DefaultBodyLimit::max(MAX_TYPED_BYTES));
    files(folder, DIAGRAM).route(&format!("{folder}sides"), reader)
}

/// What a coordinator serves: the status page, and the diagram below it.
pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    files("/", STATUS)
        .merge(diagram("/explore/"))
        .route("/explore", get(Redirect::permanent("explore/")))
}

/// Serves the diagram alone, with no cluster behind it.
pub async fn serve_diagram(listener: tokio::net::TcpListener) -> std::io::Result<()> {
    axum_server::from_tcp(listener.into_std()?)?.serve(diagram("/").into_make_service()).await
}
