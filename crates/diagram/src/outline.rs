//! The rough shape of a figure: the window that it fits, how flat it is, and where its labels have room.

use std::f64::consts::TAU;

use crate::model::{Freedom, Model, Shape};
use crate::terms::{Routine, Vector};

/// A square of the plane.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub centre: [f64; 2],
    pub size: f64,
}

impl Window {
    const USUAL_SIZE: f64 = 10.0;

    fn around(points: impl Iterator<Item = [f64; 2]> + Clone) -> Option<Self> {
        let ends = |axis: usize| {
            let values = points.clone().map(move |point| point[axis]);
            Some([values.clone().reduce(f64::min)?, values.reduce(f64::max)?])
        };
        let [[left, right], [bottom, top]] = [ends(0)?, ends(1)?];
        let size = Some((right - left).max(top - bottom)).filter(|&it| it > 0.0);
        Some(Self {
            centre: [(left + right) / 2.0, (bottom + top) / 2.0],
            size: size.unwrap_or(Self::USUAL_SIZE / 1.6),
        })
    }

    /// Where points are tried, given the places of others.
    pub fn for_search<'a>(places: impl Iterator<Item = &'a [f64; 2]> + Clone) -> Self {
        let around = Self::around(places.copied()).map(|it| Self { size: it.size * 1.6, ..it });
        around.unwrap_or(Self { centre: [0.0; 2], size: Self::USUAL_SIZE })
    }
}

/// What the search and the labels need to know of the shapes.
pub struct Outline {
    /// x and y of each.
    points: Routine,
    /// The centre and the squared radius of each.
    circles: Routine,
    /// Both ends of each, and of each side of a polygon.
    segments: Routine,
    polygons: Vec<Routine>,
    /// Of the first few free points, which are likely to be joined later.
    free_triangles: Vec<Routine>,
}

fn coordinates(vectors: &[Vector<'_>]) -> Routine {
    Routine::new(&Vec::from_iter(vectors.iter().flat_map(|it| [it.x, it.y])))
}

fn pairs(routine: &Routine, values: &[f64]) -> Vec<[f64; 2]> {
    routine.at(values).as_chunks().0.to_vec()
}

impl Outline {
    pub fn new(model: &Model<'_>) -> Self {
        let shown = model.points.iter().filter(|point| !point.is_hidden);
        let (mut circles, mut segments, mut polygons) = (vec![], vec![], vec![]);
        for (shape, _) in &model.shapes {
            match shape {
                Shape::Segment(a, b) => segments.extend([*a, *b]),
                Shape::Circle { centre, squared_radius } => {
                    circles.extend([centre.x, centre.y, *squared_radius])
                }
                Shape::Polygon(corners) => {
                    segments.extend(
                        (0..corners.len())
                            .flat_map(|k| [corners[k], corners[(k + 1) % corners.len()]]),
                    );
                    polygons.push(coordinates(corners));
                }
                Shape::Line { .. } => {}
            }
        }
        let free = model.points.iter().filter(|point| point.freedom == Freedom::Free).take(4);
        let free = Vec::from_iter(free.map(|point| model.vector(point.variables)));
        let triples = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]].into_iter();
        let triples = triples.filter(|triple| triple[2] < free.len());
        Self {
            free_triangles: triples.map(|triple| coordinates(&triple.map(|it| free[it]))).collect(),
            points: coordinates(&Vec::from_iter(shown.map(|point| model.vector(point.variables)))),
            circles: Routine::new(&circles),
            segments: coordinates(&segments),
            polygons,
        }
    }

    pub fn cost(&self) -> usize {
        self.points.cost() + self.circles.cost()
    }

    fn circles(&self, values: &[f64]) -> Vec<([f64; 2], f64)> {
        self.circles
            .at(values)
            .as_chunks()
            .0
            .iter()
            .map(|&[x, y, square]| ([x, y], square.sqrt()))
            .collect()
    }

    /// Around every point, and every circle that is not much larger than they are apart.
    pub fn window(&self, values: &[f64]) -> Window {
        let points = pairs(&self.points, values);
        let Some(inner) = Window::around(points.iter().copied()) else {
            return Window::for_search([].iter());
        };
        let circles = self.circles(values);
        let fitting = circles.iter().filter(|(_, radius)| *radius < 2.0 * inner.size);
        let corners = fitting.flat_map(|&([x, y], r)| [[x - r, y - r], [x + r, y + r]]);
        Window::around(points.iter().copied().chain(corners)).unwrap_or(inner)
    }

    /// Of each polygon, its area over the square of its width. A regular triangle has 0.43, and an obtuse
    /// one under 0.25. Among four free points one triangle is obtuse, so theirs count for more.
    pub fn plumpness(&self, values: &[f64]) -> Vec<f64> {
        let of = |polygon| {
            let corners = pairs(polygon, values);
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let area = sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs() / 2.0;
            let gaps = corners.iter().flat_map(|a| corners.iter().map(|b| gap(*a, *b)));
            (area / gaps.fold(0.0, f64::max).powi(2)).max(1e-3)
        };
        let allowance = if self.free_triangles.len() > 1 { 2.0 } else { 1.0 };
        let free = self.free_triangles.iter().map(|triangle| allowance * of(triangle));
        self.polygons.iter().map(of).chain(free).collect()
    }

    /// For each point, the direction in which a label, at the distance `reach`, is furthest from everything else.
    pub fn label_directions(&self, values: &[f64], reach: f64) -> Vec<[f64; 2]> {
        let (points, circles) = (pairs(&self.points, values), self.circles(values));
        let segments = pairs(&self.segments, values);
        let mut taken = points.clone();
        let choose = |&[x, y]: &[f64; 2]| {
            let spot = |[u, v]: [f64; 2]| [x + reach * u, y + reach * v];
            let room = |direction| {
                let at = spot(direction);
                let to_marks =
                    taken.iter().filter(|&&it| it != [x, y]).map(|&it| gap(at, it) - reach / 2.0);
                let to_circles =
                    circles.iter().map(|&(centre, radius)| (gap(at, centre) - radius).abs());
                let to_segments =
                    segments.as_chunks().0.iter().map(|&ends| gap_to_segment(at, ends));
                to_marks
                    .chain(to_circles)
                    .chain(to_segments)
                    .map(|it| -(it / reach).max(0.02).powi(-3))
                    .sum::<f64>()
            };
            let all = (0..24)
                .map(|k| (f64::from(k) * TAU / 24.0).sin_cos())
                .map(|(v, u)| ([u, v], room([u, v])));
            let best = all.max_by(|a, b| a.1.total_cmp(&b.1)).map_or([1.0, 0.0], |(it, _)| it);
            taken.push(spot(best));
            best
        };
        points.iter().map(choose).collect()
    }
}

fn gap(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn gap_to_segment(at: [f64; 2], [a, b]: [[f64; 2]; 2]) -> f64 {
    let along =
        ((at[0] - a[0]) * (b[0] - a[0]) + (at[1] - a[1]) * (b[1] - a[1])) / gap(a, b).powi(2);
    gap(at, [0, 1].map(|axis| a[axis] + along.clamp(0.0, 1.0) * (b[axis] - a[axis])))
}
