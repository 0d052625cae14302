//! The page of any construction: served, or as one file.

use std::sync::Arc;

use axum::Router;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse};
use axum::routing::{get, post};
use tokio::sync::Semaphore;

use crate::{COMMON, HEADERS, Page, files};

/// Each script comes after those that it imports.
const PARTS: Page = page!("diagram":
    "diagram.css", "routine.js", "numerics.js", "evaluator.js", "drag.js", "stage.js", "view.js",
    "server.js", "editor.js", "diagram.js"
);
const INDEX: &str = include_str!("../pages/diagram/index.html");

/// What the page asks of circum.
#[derive(Clone, Copy)]
pub enum Question {
    /// The diagram of a text.
    Text,
    /// The diagram of an edit, which is a text with the figure on screen, in JSON.
    Edit,
    /// The same, with a verdict on each claim.
    Proof,
}

/// Answers in JSON.
pub type Compiler = Arc<dyn Fn(Question, &str) -> String + Send + Sync>;

/// `start` is JSON. It has no `<` once it is escaped, so no text in it can end its element.
fn with_start(page: &str, start: &str) -> String {
    page.replacen(r#"id="start">"#, &format!(r#"id="start">{}"#, start.replace('<', "\\u003c")), 1)
}

/// One file that needs no server. `start` is the JSON of what it shows.
pub fn standalone(start: &str) -> String {
    let all = |kind| {
        String::from_iter(
            COMMON.iter().chain(PARTS).filter(|it| it.0.ends_with(kind)).map(|it| it.1),
        )
    };
    let scripts = all(".js");
    let script =
        Vec::from_iter(scripts.lines().filter(|line| !line.starts_with("import "))).join("\n");
    let policy =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    let own = Vec::from_iter(INDEX.lines().filter(|line| !line.contains(r#"rel="stylesheet""#)))
        .join("\n");
    let inline = format!(
        "<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\" />\n<style>\n{}</style>\n<script type=\"module\">\n{script}\n",
        all(".css")
    );
    with_start(&own.replacen(r#"<script type="module" src="diagram.js">"#, &inline, 1), start)
        + "\n"
}

/// The page that first shows `start`, and takes questions of up to `max_bytes`.
pub fn routes(start: &str, compiler: Compiler, max_bytes: usize) -> Router {
    let turns = Arc::new(Semaphore::new(2));
    let answering = |question| {
        let state = (question, Arc::clone(&compiler), Arc::clone(&turns));
        post(compile).layer(DefaultBodyLimit::max(max_bytes)).with_state(state)
    };
    files("/", PARTS)
        .merge(files("/common/", COMMON))
        .route("/", get((HEADERS, Html(with_start(INDEX, start)))))
        .route("/diagram", answering(Question::Text))
        .route("/edit", answering(Question::Edit))
        .route("/prove", answering(Question::Proof))
        .route("/standalone", get((HEADERS, standalone(""))))
}

/// A request that is given up keeps its turn until its work has ended.
async fn compile(
    State((question, compiler, turns)): State<(Question, Compiler, Arc<Semaphore>)>,
    text: String,
) -> impl IntoResponse {
    let turn = turns.acquire_owned().await;
    let answer = tokio::task::spawn_blocking(move || (compiler(question, &text), turn).0).await;
    let answer = answer.map_err(|_| StatusCode::INTERNAL_SERVER_ERROR);
    (HEADERS, [(header::CONTENT_TYPE, "application/json")], answer)
}
