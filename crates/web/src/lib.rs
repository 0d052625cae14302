//! The pages for people, which are built into the program.

pub use axum::Router;
use axum::http::{HeaderName, header};
use axum::response::Redirect;
use axum::routing::get;

/// Each file's name and text. A page's own is `index.html`.
macro_rules! page {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../pages/", $folder, "/", $name)))),*]
    };
}

pub mod diagram;
pub mod explore;

type Page = &'static [(&'static str, &'static str)];

const STATUS: Page = page!("status": "index.html", "status.js", "dom.js", "style.css");
const COMMON: Page = page!("common": "look.css", "page.js");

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

/// What a coordinator serves: the status page, and `explore` below it.
pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    files("/", STATUS)
        .merge(explore::routes("/explore/"))
        .route("/explore", get(Redirect::permanent("explore/")))
}

/// Serves one page alone, with no cluster behind it.
pub async fn serve(listener: tokio::net::TcpListener, page: Router) -> std::io::Result<()> {
    axum_server::from_tcp(listener.into_std()?)?.serve(page.into_make_service()).await
}
