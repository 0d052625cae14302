//! Keeping the figure that somebody is looking at, while they edit its construction.
//!
//! Every object that the new text still has is wished to stay where it is. Whether the claims hold has no
//! say in that. Only if the constraints then have no figure are wishes given up, as few as will do:
//!
//! ```text
//! keep all ─▶ let the constructed objects take other roots ─▶ let one more point go ─▶ let all go
//! ```

use std::collections::HashMap;

use serde::Deserialize;

use crate::model::{Freedom, Model, VIEW_SIZE};
use crate::search::Wishes;
use crate::terms::Support;

/// How many points are tried, one at a time, as the one that must move.
const MAX_RELEASED: usize = 4;

/// In sizes of the figure. A point that is further from where it was has moved.
const MOVED: f64 = 1e-6;

/// A figure of an earlier text.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct OnScreen {
    /// By the names of [`Diagram`](crate::Diagram)'s variables, such as `A_x` and `k_radius`.
    pub values: HashMap<String, f64>,
    /// The places that the earlier text gave. A point whose place has been edited goes there.
    pub places: HashMap<String, [f64; 2]>,
}

impl OnScreen {
    /// Where a point of the new text was, if it should stay there.
    fn place_of(&self, model: &Model<'_>, point: usize) -> Option<[f64; 2]> {
        let point = &model.points[point];
        let is_placed_anew =
            point.written_place.is_some_and(|it| self.places.get(&point.name) != Some(&it));
        let [x, y] = point.variables.map(|it| self.value_of(model, it).filter(|_| !is_placed_anew));
        Some([x?, y?])
    }

    fn value_of(&self, model: &Model<'_>, variable: usize) -> Option<f64> {
        self.values
            .get(model.variables[variable].name.as_ref()?)
            .copied()
            .filter(|it| it.is_finite())
    }

    /// That nothing moves.
    pub(crate) fn wishes(&self, model: &Model<'_>) -> Wishes {
        let place =
            |point| self.place_of(model, point).or_else(|| model.points[point].rough_place());
        let others = (0..model.variables.len()).filter(|&it| !model.is_coordinate(it));
        Wishes {
            places: (0..model.points.len()).map(place).collect(),
            values: others.filter_map(|it| Some((it, self.value_of(model, it)?))).collect(),
        }
    }

    /// What to wish for if that fails because of these `causes`, the least change first.
    pub(crate) fn concessions(&self, model: &Model<'_>, causes: Support) -> Vec<Wishes> {
        let Wishes { places, .. } = self.wishes(model);
        let kept =
            Vec::from_iter((0..places.len()).filter(|&it| self.place_of(model, it).is_some()));
        if kept.is_empty() {
            return vec![];
        }
        let (constructed, mut movable): (Vec<usize>, Vec<usize>) =
            kept.iter().partition(|&&it| model.points[it].freedom == Freedom::Dependent);
        movable.retain(|&it| causes.contains(model.points[it].variables[0]));
        let without = |released: &[usize], goes_to_its_place: bool| {
            let mut places = places.clone();
            for &point in constructed.iter().chain(released) {
                places[point] = model.points[point].rough_place().filter(|_| goes_to_its_place);
            }
            Wishes { places, values: vec![] }
        };
        let one_point = movable.iter().rev().take(MAX_RELEASED).map(|&it| without(&[it], false));
        let last_resorts = [without(&movable, false), without(&kept, true)];
        [without(&[], false)].into_iter().chain(one_point).chain(last_resorts).collect()
    }

    /// What to tell the user, if any of their points has had to move.
    pub(crate) fn note(&self, model: &Model<'_>, figure: &[f64]) -> Option<String> {
        let has_moved = |&point: &usize| {
            let [x, y] = model.points[point].variables.map(|it| figure[it]);
            let gap = self.place_of(model, point).map(|[u, v]| (x - u).hypot(y - v));
            gap > Some(MOVED * figure[VIEW_SIZE])
        };
        let moved = (0..model.points.len()).filter(has_moved).map(|it| &*model.points[it].name);
        let moved = Vec::from_iter(moved);
        (!moved.is_empty())
            .then(|| format!("To meet the new text, these points moved: {}.", moved.join(", ")))
    }

    /// Whether a point has stayed by the user's wish, so that its place in the text no longer matters.
    pub(crate) fn has(&self, model: &Model<'_>, point: usize) -> bool {
        self.place_of(model, point).is_some()
    }
}
