use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use circum_engine::counted;
use circum_geometry::{Cyclic, Report, Sides, Solutions, svg};
use circum_library::Usage;
use circum_library::real::{self, Polygons, ReadBack};

use super::arguments::{self, Digits, Timeout};
use super::text;
use crate::{output, terminal};

/// The text leaves out more directions than this, and longer expressions than that. JSON has all.
const MAX_DIRECTIONS: usize = 40;
const MAX_EXPRESSION: usize = 100;

/// List every cyclic polygon with given sides, in that order
///
/// Each comes with its radius, its signed area, its winding number about the centre, and the direction
/// of each side: + for counter-clockwise. Mirror images count as one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum radii 3 4 5                         R = 5/2
  circum radii 7 7 15 15 24 --digits 50
  circum radii 1 1 \"sqrt(2)\"                 square roots are exact too
  circum radii 1,1,1,1,1 --svg five.svg      the pentagon, the pentagram and folded triangles
  seq 1000 | circum radii - --convex")]
pub struct Radii {
    /// 3 to 10 lengths, such as 7, 2.5, 5/2 or sqrt(2), between spaces or commas; - reads standard input
    #[arg(value_name = "SIDE", required = true)]
    sides: Vec<String>,

    #[command(flatten)]
    digits: Digits,

    /// Only the convex polygon, of up to 100,000 sides
    #[arg(long)]
    convex: bool,

    /// Draw them into this file as well; with no file, print the drawing alone
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    timeout: Timeout,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Radii {
    pub fn run(self) -> Result<()> {
        let prints_svg = self.svg.as_deref() == Some("-".as_ref());
        if prints_svg && self.json {
            return Err(Usage("with --json, --svg needs a file".into()).into());
        }
        if self
            .svg
            .as_deref()
            .and_then(|path| circum_real::reader::lengths(path.to_str()?).ok())
            .is_some()
        {
            return Err(Usage(
                "--svg has taken a side for its file; put it after the sides".into(),
            )
            .into());
        }
        let (sides, context) = (arguments::sides(&self.sides), terminal::context());
        let ReadBack { answer: Polygons { sides, solutions }, read } =
            real::radii(sides, self.digits.digits, self.convex, self.timeout.limit, &context)?;
        if let Some(path) = &self.svg {
            text::save(path, &svg::sheet(&sides, &solutions))?;
        }
        if prints_svg {
            return Ok(());
        }
        if self.json {
            return output::print_json(&Report::new(&sides, &solutions));
        }
        output::print(|out| {
            write(out, &sides, &solutions)?;
            writeln!(out, "\n{read}")
        })
    }
}

fn signs(directions: &[i8]) -> String {
    match directions.iter().position(|&way| way < 0) {
        _ if directions.len() <= MAX_DIRECTIONS => {
            directions.iter().map(|&way| if way < 0 { '-' } else { '+' }).collect()
        }
        Some(place) => format!("all + but side {}", place + 1),
        None => "all +".into(),
    }
}

fn remarks(polygon: &Cyclic) -> String {
    let convex = polygon.is_convex.then(|| "convex".into());
    let diameters =
        polygon.diameters.iter().map(|place| format!("side {} is a diameter", place + 1));
    let radius = polygon.exact.iter().map(|exact| ("R", &exact.radius));
    let area = polygon
        .exact_area
        .iter()
        .filter(|_| whole_area(polygon).is_none())
        .map(|area| ("area", area));
    let exact = radius.chain(area).map(|(name, value)| match value.to_string() {
        text if text.len() <= MAX_EXPRESSION => format!("{name} = {text}"),
        _ => format!("--json has {name} in radicals"),
    });
    Vec::from_iter(convex.into_iter().chain(diameters).chain(exact)).join("; ")
}

/// An integer is shown as one, in place of its rounded digits.
fn whole_area(polygon: &Cyclic) -> Option<String> {
    let area = polygon.exact_area.as_ref()?.rational().filter(|area| area.is_integer())?;
    Some(area.to_string()).filter(|text| text.len() <= MAX_EXPRESSION)
}

fn write(
    out: &mut dyn Write,
    sides: &Sides,
    Solutions { polygons, families }: &Solutions,
) -> io::Result<()> {
    let row = |it: &Cyclic| {
        [
            it.radius.to_string(),
            whole_area(it).unwrap_or_else(|| it.area.to_string()),
            it.winding.to_string(),
            signs(&it.directions),
            remarks(it),
        ]
    };
    output::write_table(
        out,
        ["radius", "area", "winding", "directions", ""],
        polygons.iter().map(row),
    )?;
    if !families.is_empty() {
        let (count, least) = (counted(families.len() as u64, "flat polygon"), sides.least_radius());
        writeln!(
            out,
            "\nEvery circle with R >= {least} also has {count}, of area 0 and winding 0:"
        )?;
        families.iter().try_for_each(|family| writeln!(out, "{}", signs(&family.directions)))?;
    }
    Ok(())
}
