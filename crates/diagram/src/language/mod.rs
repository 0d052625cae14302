//! Reading a construction, in circum's own language or in AlphaGeometry's.
//!
//! ```text
//! text ─┬─ tokens ─ syntax ─┬─▶ tree ─ builder ─▶ model
//!       └── alphageometry ──┘             ├─ relations, angles
//!              library ───────────────────┴─ expressions, arithmetic
//! ```

pub mod alphageometry;
mod angles;
mod arithmetic;
mod builder;
mod expressions;
mod functions;
mod library;
mod relations;
mod spelling;
mod syntax;
mod tokens;
mod tree;
mod values;

pub use builder::build;
pub use syntax::parse;
pub use tokens::signed_number;
pub use tree::{Action, Statement};

use crate::model::Place;

const MAX_COORDINATE: u32 = 1_000_000_000;

type Result<T> = std::result::Result<T, circum_real::reader::Mistake>;

pub fn ensure_near(place: Place) -> std::result::Result<Place, String> {
    match place.iter().all(|it| *it.as_abs() <= MAX_COORDINATE) {
        true => Ok(place),
        false => Err(format!("a coordinate may be at most {MAX_COORDINATE} in size")),
    }
}
