//! The drawing: SVG elements whose coordinates are the outputs of a routine.
//!
//! The page sets the same attributes from the same routine, so it needs to know no shape.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::model::{Model, Shape, VIEW_CENTRE, VIEW_SIZE};
use crate::outline::Outline;
use crate::program::Program;
use crate::terms::{Routine, Term, Vector};

/// In the picture's own units.
const SIDE: i32 = 640;
const LABEL_DISTANCE: f64 = 15.0;

const ACCENT: &str = "#3f7bea";
const QUIET: &str = "#808b9c";
const CLAIM: &str = "#e0662b";

#[derive(Clone, Debug, Serialize)]
pub struct Picture {
    side: i32,
    routine: Routine,
    elements: Vec<Element>,
}

#[derive(Clone, Debug, Default, Serialize)]
struct Element {
    tag: &'static str,
    fixed: BTreeMap<&'static str, &'static str>,
    /// Each with the outputs that it lists.
    moving: BTreeMap<&'static str, Vec<usize>>,
    text: Option<String>,
    /// The point that it drags.
    handle: Option<usize>,
}

struct Painter<'a, 't> {
    model: &'a Model<'t>,
    outputs: Vec<Term<'t>>,
    elements: Vec<Element>,
}

impl Picture {
    /// Its labels suit this `figure`.
    pub fn new(model: &Model<'_>, program: &Program, outline: &Outline, figure: &[f64]) -> Self {
        let mut painter = Painter { model, outputs: vec![], elements: vec![] };
        for wants_claims in [false, true] {
            let own = model.shapes.iter().filter(|(_, is_claim)| *is_claim == wants_claims);
            own.for_each(|(shape, _)| painter.shape(shape, wants_claims));
        }
        let directions =
            outline.label_directions(figure, LABEL_DISTANCE * figure[VIEW_SIZE] / f64::from(SIDE));
        let shown = (0..model.points.len()).filter(|&point| !model.points[point].is_hidden);
        let mut points = Vec::from_iter(shown.zip(directions));
        let is_handle = |point: usize| program.points[point].inputs != [None; 2];
        points.iter().for_each(|&(point, direction)| painter.label(point, direction));
        // Handles lie on top, so that nothing keeps the pointer from them.
        points.sort_by_key(|&(point, _)| is_handle(point));
        points.iter().for_each(|&(point, _)| painter.dot(point, is_handle(point)));
        Self { side: SIDE, routine: Routine::new(&painter.outputs), elements: painter.elements }
    }

    /// A whole document.
    pub fn svg(&self, figure: &[f64]) -> String {
        let outputs = self.routine.at(figure);
        let mut text = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{SIDE}\" height=\"{SIDE}\" \
             viewBox=\"0 0 {SIDE} {SIDE}\" font-family=\"sans-serif\" text-anchor=\"middle\" color=\"#1b2230\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
        );
        for Element { tag, fixed, moving, text: label, .. } in &self.elements {
            if moving.values().flatten().any(|&output| !outputs[output].is_finite()) {
                continue;
            }
            let moving = moving.iter().map(|(name, list)| {
                let numbers = Vec::from_iter(list.iter().map(|&it| format!("{:.2}", outputs[it])));
                format!(" {name}=\"{}\"", numbers.join(" "))
            });
            let attributes = String::from_iter(
                moving.chain(fixed.iter().map(|(name, it)| format!(" {name}=\"{it}\""))),
            );
            let label =
                label.as_deref().unwrap_or_default().replace('&', "&amp;").replace('<', "&lt;");
            text += &format!("<{tag}{attributes}>{label}</{tag}>\n");
        }
        text + "</svg>\n"
    }
}

impl<'t> Painter<'_, 't> {
    fn scale(&self) -> Term<'t> {
        self.model.terms.number(SIDE) / self.model.terms.variable(VIEW_SIZE)
    }

    fn on_screen(&self, point: Vector<'t>) -> [Term<'t>; 2] {
        let offset = (point - self.model.vector(VIEW_CENTRE)) * self.scale();
        [offset.x + SIDE / 2, -offset.y + SIDE / 2]
    }

    fn add(
        &mut self,
        tag: &'static str,
        moving: impl IntoIterator<Item = (&'static str, Term<'t>)>,
        fixed: &[(&'static str, &'static str)],
    ) -> &mut Element {
        let mut element =
            Element { tag, fixed: fixed.iter().copied().collect(), ..Element::default() };
        for (name, term) in moving {
            element.moving.entry(name).or_default().push(self.outputs.len());
            self.outputs.push(term);
        }
        self.elements.push_mut(element)
    }

    fn shape(&mut self, shape: &Shape<'t>, is_claim: bool) {
        let pen = match (is_claim, shape) {
            (true, _) => [("stroke", CLAIM), ("stroke-width", "1.6")],
            (_, Shape::Polygon(_) | Shape::Circle { .. }) => {
                [("stroke", ACCENT), ("stroke-width", "1.3")]
            }
            _ => [("stroke", QUIET), ("stroke-width", "1")],
        };
        let segment = |painter: &mut Self, a, b| {
            let ends = [painter.on_screen(a), painter.on_screen(b)].concat();
            painter.add("line", ["x1", "y1", "x2", "y2"].into_iter().zip(ends), &pen);
        };
        match *shape {
            Shape::Segment(a, b) => segment(self, a, b),
            Shape::Line { normal, offset } => {
                let (centre, square) = (self.model.vector(VIEW_CENTRE), normal.squared_length());
                let foot = centre + normal * ((offset - normal.dot(centre)) / square);
                let half =
                    normal.left() * (self.model.terms.variable(VIEW_SIZE) * 2 / square.sqrt());
                segment(self, foot - half, foot + half);
            }
            Shape::Circle { centre, squared_radius } => {
                let ([x, y], radius) =
                    (self.on_screen(centre), squared_radius.sqrt() * self.scale());
                self.add(
                    "circle",
                    [("cx", x), ("cy", y), ("r", radius)],
                    &[&pen[..], &[("fill", "none")]].concat(),
                );
            }
            Shape::Polygon(ref corners) => {
                let points = Vec::from_iter(corners.iter().flat_map(|&it| self.on_screen(it)));
                let fill =
                    [("fill", pen[0].1), ("fill-opacity", "0.12"), ("stroke-linejoin", "round")];
                self.add(
                    "polygon",
                    points.into_iter().map(|it| ("points", it)),
                    &[&pen[..], &fill].concat(),
                );
            }
        }
    }

    fn label(&mut self, point: usize, direction: [f64; 2]) {
        let point = &self.model.points[point];
        let [x, y] = self.on_screen(self.model.vector(point.variables));
        let width = 3.5 * (point.name.chars().count() - 1) as f64;
        let [right, up] = [(LABEL_DISTANCE + width) * direction[0], LABEL_DISTANCE * direction[1]];
        let place = [("x", x + right.round() as i32), ("y", y + (5.5 - up).round() as i32)];
        self.add("text", place, &[("font-size", "16"), ("fill", "currentColor")]).text =
            Some(point.name.clone());
    }

    fn dot(&mut self, point: usize, is_handle: bool) {
        let [x, y] = self.on_screen(self.model.vector(self.model.points[point].variables));
        let look: &[_] = match is_handle {
            true => &[
                ("r", "5"),
                ("fill", ACCENT),
                ("stroke", ACCENT),
                ("stroke-opacity", "0.2"),
                ("stroke-width", "12"),
            ],
            false => &[("r", "3"), ("fill", "currentColor")],
        };
        self.add("circle", [("cx", x), ("cy", y)], look).handle = is_handle.then_some(point);
    }
}
