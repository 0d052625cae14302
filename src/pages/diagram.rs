use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use circum_diagram::{Claim, GALLERY, MAX_TEXT_BYTES, OnScreen, Placement, Verdict};
use circum_library::Usage;
use circum_library::real::Input;
use circum_library::real::diagram::Drawing;
use circum_web::diagram::Question;
use serde::Deserialize;
use serde_json::json;

use super::port::Port;
use crate::real::arguments::{self, Timeout};
use crate::real::text;
use crate::{output, terminal};

/// Draw a construction, as a live diagram whose inequalities hold while it is dragged
///
/// With no output flag and no --prove it serves the page on this machine, until Ctrl-C.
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
  circum diagram incentre.txt --prove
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

    /// Say whether each claim is proved for all figures, refuted by a figure, or unknown
    #[arg(long, conflicts_with = "conditions")]
    prove: bool,

    #[command(flatten)]
    timeout: Timeout,

    #[command(flatten)]
    port: Port,
}

impl Diagram {
    pub fn run(self) -> Result<()> {
        let (drawing, timeout, context) =
            (self.drawing()?, self.timeout.limit, terminal::context());
        if self.conditions {
            let found = drawing.conditions(&context)?;
            return output::print(|out| write!(out, "{found}"));
        }
        let diagram = drawing.diagram(self.seed, &context)?;
        if self.json {
            return output::print_json(&diagram.report);
        }
        if self.prove && self.svg.is_none() && self.html.is_none() {
            if diagram.report.claims.is_empty() {
                output::note("There is no claim to prove. Add one, as in: claim AB = AC");
            }
            return output::print(|out| {
                diagram.report.claims.iter().try_for_each(|it| writeln!(out, "{}", described(it)))
            });
        }
        diagram.report.claims.iter().for_each(|it| output::note(described(it)));
        match (&self.svg, &self.html) {
            (Some(path), _) => text::save(path, &diagram.svg()),
            (_, Some(path)) => {
                text::save(path, &circum_web::diagram::standalone(&for_page(&diagram).to_string()))
            }
            _ => {
                let start = json!({"diagram": diagram, "gallery": GALLERY}).to_string();
                let compiler = Arc::new(move |question, body: &str| {
                    answer(timeout, self.seed, question, body)
                });
                self.port.serve(circum_web::diagram::routes(&start, compiler, 4 * MAX_TEXT_BYTES))
            }
        }
    }

    fn drawing(&self) -> Result<Drawing, Usage> {
        let real_path = |path: &PathBuf| path.canonicalize().ok();
        let own = self.file.as_ref().and_then(real_path);
        if own.is_some() && self.svg.iter().chain(&self.html).any(|out| real_path(out) == own) {
            return Err(Usage("that would write over the construction; name another file".into()));
        }
        // `--svg figure.txt` has taken the construction for its own file, and must not write over it.
        let is_served = !(self.json
            || self.conditions
            || self.prove
            || self.svg.is_some()
            || self.html.is_some());
        let first = (is_served && self.file.is_none()).then(|| GALLERY[0].0.into());
        Ok(Drawing {
            input: self.file.as_deref().map(arguments::file),
            problem: self.problem.clone().or(first),
            at: self.at.clone(),
            proves: self.prove,
            timeout: self.timeout.limit,
        })
    }
}

fn described(Claim { text, holds, verdict }: &Claim) -> String {
    match verdict {
        None if *holds => format!("Holds in this figure: {text}"),
        None => format!("FAILS: {text}"),
        Some(Verdict::Proved { conditions }) => {
            let lines = conditions
                .iter()
                .enumerate()
                .map(|(place, it)| format!("\n  {} {it}", if place == 0 { "if " } else { "and" }));
            format!("Proved: {text}{}", String::from_iter(lines))
        }
        Some(Verdict::Refuted { counterexample }) => {
            let lines = counterexample
                .points
                .iter()
                .map(|(name, [x, y])| format!("\n  {name} = ({x}, {y})"));
            let values =
                counterexample.values.iter().map(|(name, it)| format!("\n  {name} = {it}"));
            format!("Refuted: {text}{}", String::from_iter(lines.chain(values)))
        }
        Some(Verdict::Unknown { reason }) => format!("Unknown: {text}\n  since {reason}"),
    }
}

/// What the page sends when its text has changed, or its claims are to be proved.
#[derive(Default, Deserialize)]
struct Edit {
    text: String,
    shown: OnScreen,
}

fn answer(timeout: Option<Duration>, seed: u64, question: Question, body: &str) -> String {
    let diagram = || {
        let Edit { text, shown } = match question {
            Question::Text => Edit { text: body.into(), ..Edit::default() },
            Question::Edit | Question::Proof => serde_json::from_str(body)?,
        };
        let (input, proves) = (Some(Input::Text(text)), matches!(question, Question::Proof));
        let drawing = Drawing { input, problem: None, at: vec![], proves, timeout };
        drawing.diagram_keeping(shown, seed, &terminal::context())
    };
    match diagram() {
        Ok(diagram) => for_page(&diagram).to_string(),
        Err(error) => json!({"error": error.to_string()}).to_string(),
    }
}

/// With the figure of each counterexample.
fn for_page(diagram: &circum_diagram::Diagram) -> serde_json::Value {
    let figures = diagram.report.claims.iter().map(|claim| match &claim.verdict {
        Some(Verdict::Refuted { counterexample }) => Some(&counterexample.figure),
        _ => None,
    });
    json!({"diagram": diagram, "counterexamples": Vec::from_iter(figures)})
}
