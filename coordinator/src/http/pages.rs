//! The pages for people, which are built into the program.

use axum::Router;
use axum::http::{HeaderName, header};
use axum::response::Redirect;
use axum::routing::get;
use circum_geometry::DIAGRAM;

const STATUS: [(&str, &str, &str); 3] = [
    ("", "text/html; charset=utf-8", include_str!("../../page/index.html")),
    ("status.js", "text/javascript; charset=utf-8", include_str!("../../page/status.js")),
    ("style.css", "text/css; charset=utf-8", include_str!("../../page/style.css")),
];

/// The browser itself then refuses to load anything from outside, or to run injected text.
pub const HEADERS: [(HeaderName, &str); 3] = [
    (header::CONTENT_SECURITY_POLICY, "default-src 'self'; img-src data:; frame-ancestors 'none'"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

fn files<S: Clone + Send + Sync + 'static>(
    folder: &str,
    files: &[(&'static str, &'static str, &'static str)],
) -> Router<S> {
    files.iter().fold(Router::new(), |router, &(name, kind, body)| {
        router
            .route(&format!("{folder}{name}"), get((HEADERS, [(header::CONTENT_TYPE, kind)], body)))
    })
}

/// A coordinator's.
pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    files("/", &STATUS)
        .merge(files("/explore/", &DIAGRAM))
        .route("/explore", get(Redirect::permanent("explore/")))
}

/// Serves the diagram alone, with no cluster behind it.
pub async fn serve_diagram(listener: tokio::net::TcpListener) -> std::io::Result<()> {
    axum_server::from_tcp(listener.into_std()?)?
        .serve(files("/", &DIAGRAM).into_make_service())
        .await
}
