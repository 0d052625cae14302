use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use circum_diagram::{Construction, GALLERY, MAX_TEXT_BYTES, OnScreen, Placement};
use circum_real::reader::MAX_EXPRESSION_BYTES;
use circum_web::diagram::Question;
use serde::Deserialize;
use serde_json::json;

use super::page::Port;
use crate::arguments::Usage;
use crate::input;
use crate::output::{self, counted};
use crate::timeout::Timeout;

/// Draw a construction, as a live diagram whose inequalities hold while it is dragged
///
/// With no output flag it serves the page on this machine, until Ctrl-C.
#[derive(clap::Args)]
#[command(mut_arg("timeout", |it| it.default_value("60")))]
#[command(after_help = "\
A construction:
  free A, B, C
  point I inside triangle ABC
  angle BAI = angle IAC; angle ABI = angle IBC
  claim angle ACI = angle ICB

Examples:
  circum diagram                                  the gallery, live
  circum diagram incentre.txt --at A=0,0 --json
  circum diagram --problem thebault --svg thebault.svg
  circum diagram problems.txt --problem orthocenter --html page.html
  circum diagram --problem three-tangents --conditions")]
pub struct Diagram {
    /// A construction, or problems in AlphaGeometry's language; - reads standard input [default: the gallery]
    file: Option<PathBuf>,

    /// Which problem of the file or of the gallery, by its name
    #[arg(long, value_name = "NAME")]
    problem: Option<String>,

    /// Put a point there, or as near as its constraints allow
    #[arg(long, value_name = "POINT=X,Y")]
    at: Vec<Placement>,

    /// Another number gives another first figure
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// Print the first figure's points, and whether each claim holds
    #[arg(long, group = "output")]
    json: bool,

    /// Draw the first figure into this file, or print the drawing
    #[arg(long, group = "output", value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    svg: Option<PathBuf>,

    /// Write the page as one file that needs no server
    #[arg(long, group = "output", value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print each solution formula, with the region of the parameters where it is admissible
    #[arg(long, group = "output")]
    conditions: bool,

    #[command(flatten)]
    timeout: Timeout,

    #[command(flatten)]
    port: Port,
}

impl Diagram {
    pub fn run(self) -> Result<()> {
        let (source, timeout) = (self.source()?, self.timeout);
        let construction = move || anyhow::Ok(source.read()?.placed(self.at));
        if self.conditions {
            let found = timeout.run(move |deadline, phase| {
                let construction = construction()?;
                phase.report("eliminating", 0.0);
                Ok(construction.conditions(deadline)?)
            })?;
            if found.unfinished() > 0 {
                output::note(format_args!(
                    "Out of time for {}, which keep their quantifiers. Fix some points with --at, or raise --timeout.",
                    counted(found.unfinished() as u64, "region")
                ));
            }
            return output::print(|out| write!(out, "{found}"));
        }
        let diagram = timeout.run(move |_, phase| {
            let construction = construction()?;
            phase.report("finding a figure", 0.0);
            Ok(construction.diagram(self.seed)?)
        })?;
        diagram.notes.iter().for_each(output::note);
        if self.json {
            return output::print_json(&diagram.report);
        }
        for claim in &diagram.report.claims {
            output::note(format_args!(
                "{}: {}",
                if claim.holds { "Holds in this figure" } else { "FAILS" },
                claim.text
            ));
        }
        match (&self.svg, &self.html) {
            (Some(path), _) => output::save(path, &diagram.svg()),
            (_, Some(path)) => output::save(
                path,
                &circum_web::diagram::standalone(&json!({"diagram": diagram}).to_string()),
            ),
            _ => {
                let start = json!({"diagram": diagram, "gallery": GALLERY}).to_string();
                let compiler = Arc::new(move |question, body: &str| {
                    answer(timeout, self.seed, question, body)
                });
                self.port.serve(circum_web::diagram::routes(&start, compiler, 4 * MAX_TEXT_BYTES))
            }
        }
    }

    fn source(&self) -> Result<Source> {
        let Some(path) = &self.file else {
            // `--svg figure.txt` has taken the construction for its own file, and must not write over it.
            let is_written =
                self.json || self.conditions || self.svg.is_some() || self.html.is_some();
            let wanted = self.problem.as_deref().or((!is_written).then_some(GALLERY[0].0));
            let Some((_, text)) = GALLERY.iter().find(|(name, _)| Some(*name) == wanted) else {
                let names = Vec::from_iter(GALLERY.iter().map(|(name, _)| *name)).join(", ");
                let message = match wanted {
                    Some(name) => format!("the gallery has no {name:.40?}, only {names}"),
                    None => format!(
                        "give a file first, or --problem with one of the gallery's: {names}"
                    ),
                };
                return Err(Usage(message).into());
            };
            return Ok(Source::Gallery(text));
        };
        let is_input = |out: &PathBuf| {
            out.canonicalize().is_ok_and(|it| path.canonicalize().is_ok_and(|own| own == it))
        };
        if self.svg.iter().chain(&self.html).any(is_input) {
            return Err(
                Usage("that would write over the construction; name another file".into()).into()
            );
        }
        Ok(Source::File { path: path.clone(), problem: self.problem.clone() })
    }
}

/// Where the construction is written.
enum Source {
    Gallery(&'static str),
    File { path: PathBuf, problem: Option<String> },
}

impl Source {
    fn read(self) -> Result<Construction> {
        Ok(match self {
            Self::Gallery(text) => Construction::read(text, None)?,
            Self::File { path, problem } => {
                Construction::read(&input::file(&path, MAX_EXPRESSION_BYTES)?, problem.as_deref())?
            }
        })
    }
}

/// What the page sends when its text has changed.
#[derive(Default, Deserialize)]
struct Edit {
    text: String,
    shown: OnScreen,
}

fn answer(timeout: Timeout, seed: u64, question: Question, body: &str) -> String {
    let diagram = || {
        let Edit { text, shown } = match question {
            Question::Text => Edit { text: body.into(), ..Edit::default() },
            Question::Edit => serde_json::from_str(body)?,
        };
        timeout.run(move |_, _| Ok(Construction::read(&text, None)?.diagram_keeping(&shown, seed)?))
    };
    match diagram() {
        Ok(diagram) => json!({"diagram": diagram}).to_string(),
        Err(error) => json!({"error": error.to_string()}).to_string(),
    }
}
