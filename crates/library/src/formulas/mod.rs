//! Planning, computing and inspecting formulas on this machine.

mod compute;
mod diff;
mod export;
mod plan;
mod shape;
mod terms;
mod verify;

use std::path::Path;

use anyhow::Result;
use circum_archive::{Formula, Manifest};
use circum_engine::{Label, counted};
use circum_expand::Expansion;
use circum_polygon::{PolygonJob, Request};
pub(crate) use compute::Converted;
pub use compute::{Computed, Computing, compute, convert};
pub use diff::{Diff, Difference, diff};
pub use export::{Destination, Exporting, export};
pub use plan::{Forecast, Planning, plan};
pub use shape::{CoefficientShape, Shape};
pub use terms::{Count, Counts, Pick, condition, count_by, list_terms, note_orbits};
pub use verify::Verification;

/// Opens a saved formula. Its terms stay on disk.
pub fn open(directory: &Path) -> Result<Formula> {
    Ok(Formula::open(directory, crate::CATALOG)?)
}

/// The expansion whose terms a saved formula has, if it is not a polygon's.
pub fn expansion_of(formula: &Formula) -> Option<&Expansion> {
    formula.label().problem_as()
}

/// What a saved formula holds, in the terms of polygons.
pub fn request_of(formula: &Formula) -> Result<Request> {
    if expansion_of(formula).is_some() {
        return Err(crate::Usage(format!(
            "{} holds an expansion, and this takes a polygon's formula",
            formula.directory().display()
        ))
        .into());
    }
    Ok(PolygonJob::of(&formula.label().clone().into())?.request)
}

/// `845,027 terms`, `838,859 orbits`.
pub fn terms_of(manifest: &Manifest) -> String {
    counted(manifest.terms, manifest.label.problem.names().unit)
}

/// What a result that has been saved rests on.
pub fn assurance(label: &Label) -> &'static str {
    if label.is_proved() { "proved" } else { "checked" }
}
