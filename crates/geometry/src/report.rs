//! The polygons of some sides, as other programs read them. Exact numbers are strings.

use circum_real::{Decimal, Expression};
use serde::Serialize;

use crate::{Cyclic, Sides, Solutions};

/// What [`Solutions`] are serialised as. The fields are those of [`Cyclic`], and sides count from 1.
#[derive(Serialize)]
pub struct Report<'a> {
    families: Vec<FamilyReport<'a>>,
    polygons: Vec<PolygonReport<'a>>,
    sides: Vec<String>,
}

#[derive(Serialize)]
struct PolygonReport<'a> {
    area: &'a Decimal,
    area_exact: Option<&'a Expression>,
    convex: bool,
    diameters: Vec<usize>,
    directions: &'a [i8],
    parity: i8,
    radius: &'a Decimal,
    radius_exact: Option<&'a Expression>,
    winding: i32,
    y: &'a Decimal,
    y_exact: Option<&'a Expression>,
}

#[derive(Serialize)]
struct FamilyReport<'a> {
    directions: &'a [i8],
    least_radius: String,
}

impl<'a> Report<'a> {
    /// Of the `solutions` of these `sides`.
    pub fn new(sides: &Sides, solutions: &'a Solutions) -> Self {
        let families = solutions.families.iter().map(|family| FamilyReport {
            directions: &family.directions,
            least_radius: sides.least_radius().to_string(),
        });
        Self {
            families: families.collect(),
            polygons: solutions.polygons.iter().map(PolygonReport::new).collect(),
            sides: sides.lengths().iter().map(ToString::to_string).collect(),
        }
    }
}

impl<'a> PolygonReport<'a> {
    fn new(polygon: &'a Cyclic) -> Self {
        Self {
            area: &polygon.area,
            area_exact: polygon.exact_area.as_ref(),
            convex: polygon.is_convex,
            diameters: polygon.diameters.iter().map(|place| place + 1).collect(),
            directions: &polygon.directions,
            parity: polygon.parity,
            radius: &polygon.radius,
            radius_exact: polygon.exact.as_ref().map(|exact| &exact.radius),
            winding: polygon.winding,
            y: &polygon.y,
            y_exact: polygon.exact.as_ref().map(|exact| &exact.y),
        }
    }
}
