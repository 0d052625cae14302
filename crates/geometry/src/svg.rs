//! A sheet of polygons, as SVG. Each is drawn on a circle of the same size.

use std::f64::consts::FRAC_PI_2;

use circum_real::{Decimal, Surd};

use crate::{Cyclic, Sides, Solutions};

const CELL: f64 = 240.0;
const RADIUS: f64 = 92.0;
const MAX_COLUMNS: usize = 5;
const CAPTION_DIGITS: u32 = 6;

/// A family is drawn on the circle whose diameter is this many times the longest side.
const FAMILY_DIAMETER: f64 = 1.25;

/// The whole document.
pub fn sheet(sides: &Sides, solutions: &Solutions) -> String {
    let polygons =
        solutions.polygons.iter().map(|polygon| (polygon.spans.clone(), captions(polygon)));
    let families = solutions.families.iter().map(|family| {
        let span = |(ratio, &way): (&Surd, &i8)| {
            2.0 * (ratio.to_f64() / FAMILY_DIAMETER).asin() * f64::from(way)
        };
        let spans = sides.ratios().iter().zip(&family.directions).map(span).collect();
        (spans, ["fits every circle".into(), "area 0, winding 0".into()])
    });
    let cells: Vec<(Vec<f64>, [String; 2])> = polygons.chain(families).collect();
    let columns = cells.len().clamp(1, MAX_COLUMNS);
    let [width, height] = [columns, cells.len().div_ceil(columns)].map(|count| count as f64 * CELL);
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" \
         font-size=\"12\" text-anchor=\"middle\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    for (index, (spans, captions)) in cells.iter().enumerate() {
        let (x, y) = (
            (index % columns) as f64 * CELL + CELL / 2.0,
            (index / columns) as f64 * CELL + RADIUS + 10.0,
        );
        text += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", cell(spans, captions));
    }
    text + "</svg>\n"
}

fn captions(polygon: &Cyclic) -> [String; 2] {
    let [radius, area] = [&polygon.radius, &polygon.area]
        .map(|figure| Decimal::nearest(&figure.value(), CAPTION_DIGITS));
    let convex = if polygon.is_convex { ", convex" } else { "" };
    [format!("R = {radius}{convex}"), format!("area {area}, winding {}", polygon.winding)]
}

fn cell(spans: &[f64], [first, second]: &[String; 2]) -> String {
    // The first side lies level, at the bottom. A dot marks its start.
    let start = -FRAC_PI_2 - spans[0] / 2.0;
    let angles =
        spans.iter().scan(start, |angle, span| Some(std::mem::replace(angle, *angle + span)));
    let points: Vec<_> = angles
        .map(|angle| format!("{:.2},{:.2}", RADIUS * angle.cos(), -RADIUS * angle.sin()))
        .collect();
    format!(
        "<circle r=\"{RADIUS}\" fill=\"none\" stroke=\"#b8c0cc\"/><circle r=\"1.5\" fill=\"#8a94a3\"/>\n\
         <polygon points=\"{}\" fill=\"#2b6be4\" fill-opacity=\"0.15\" stroke=\"#2b6be4\" \
         stroke-width=\"1.5\" stroke-linejoin=\"round\"/>\n\
         <circle transform=\"translate({})\" r=\"3\" fill=\"#2b6be4\"/>\n\
         <text y=\"{}\">{first}</text><text y=\"{}\" fill=\"#5b6576\">{second}</text>\n",
        points.join(" "),
        points[0],
        RADIUS + 20.0,
        RADIUS + 36.0,
    )
}
