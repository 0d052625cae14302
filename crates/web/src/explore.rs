//! The page of the polygons of given sides.

use axum::extract::DefaultBodyLimit;
use axum::routing::post;
use axum::{Json, Router};
use circum_real::Surd;
use serde::Serialize;

use crate::{COMMON, Page, files};

const PARTS: Page = page!("explore":
    "index.html", "explore.css", "explore.js", "address.js", "draw.js", "follow.js", "gallery.js", "solve.js"
);

/// Far more than ten sides with a heading.
const MAX_TYPED_BYTES: usize = 16 << 10;

/// What the page's field holds.
#[derive(Serialize)]
#[serde(untagged)]
enum Reading {
    /// Each side as a double, and exactly.
    Sides {
        sides: Vec<f64>,
        texts: Vec<String>,
    },
    Error {
        error: String,
    },
}

/// The page has no parser of its own, so that it reads sides just as the commands do.
async fn read_sides(typed: String) -> Json<Reading> {
    Json(match circum_real::reader::lengths(&typed) {
        Ok(list) => Reading::Sides {
            sides: list.lengths.iter().map(Surd::to_f64).collect(),
            texts: list.lengths.iter().map(|length| length.as_typed().replace(' ', "")).collect(),
        },
        Err(error) => Reading::Error { error: error.to_string() },
    })
}

/// The page, at `folder`.
pub fn routes<S: Clone + Send + Sync + 'static>(folder: &str) -> Router<S> {
    let reader = post(read_sides).layer(DefaultBodyLimit::max(MAX_TYPED_BYTES));
    files(folder, PARTS).merge(files("/common/", COMMON)).route(&format!("{folder}sides"), reader)
}
