//! The cyclic polygons of given sides.

use std::time::Duration;

use anyhow::Result;
use circum_geometry::{Sides, SidesError, Solutions, Stage};
use circum_real::reader::{self, MAX_LIST_BYTES};

use super::Input;
use super::read_back::{ReadBack, sides_read};
use super::timeout::{Phase, within};
use crate::Context;

/// Some sides, and their polygons.
#[allow(missing_docs)]
pub struct Polygons {
    pub sides: Sides,
    pub solutions: Solutions,
}

/// Finds all the polygons, or only the convex one, to so many `digits`.
pub fn radii(
    sides: Input,
    digits: u32,
    is_convex: bool,
    timeout: Option<Duration>,
    context: &Context,
) -> Result<ReadBack<Polygons>> {
    within(timeout, context, move |_, phase| {
        let list = reader::lengths(&sides.read(MAX_LIST_BYTES)?)?;
        let sides = Sides::new(list.lengths.clone())?;
        let solutions = if is_convex {
            phase.report("finding the circle", 0.0);
            Solutions { polygons: vec![sides.convex(digits)?], families: vec![] }
        } else {
            all(&sides, digits, phase)?
        };
        Ok(ReadBack { answer: Polygons { sides, solutions }, read: sides_read(&list) })
    })
}

fn all(sides: &Sides, digits: u32, phase: &Phase) -> Result<Solutions, SidesError> {
    sides.polygons(digits, &|stage, share| {
        let (before, name) = match stage {
            Stage::Formula => (0.0, "evaluating the formula"),
            Stage::Roots => (1.0, "isolating its roots"),
            Stage::Polygons => (2.0, "measuring the polygons"),
        };
        phase.report(name, (before + share) / 3.0);
    })
}
