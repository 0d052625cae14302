//! The figures of constructions.

use std::sync::mpsc;
use std::time::Duration;

use anyhow::Result;
use circum_diagram::{Conditions, Construction, Diagram, GALLERY, OnScreen, Placement, Verdict};
use circum_engine::counted;
use circum_real::reader::MAX_EXPRESSION_BYTES;

use super::Input;
use super::timeout::{TimedOut, within};
use crate::{Context, Usage};

/// A construction, and the points that are to be placed.
#[allow(missing_docs)]
pub struct Drawing {
    /// `None` for the gallery.
    pub input: Option<Input>,
    /// The name of one problem of the input or of the gallery.
    pub problem: Option<String>,
    pub at: Vec<Placement>,
    /// Whether each claim gets a verdict.
    pub proves: bool,
    pub timeout: Option<Duration>,
}

impl Drawing {
    /// Its first figure. Another `seed` gives another.
    pub fn diagram(self, seed: u64, context: &Context) -> Result<Diagram> {
        let diagram = self.diagram_keeping(OnScreen::default(), seed, context)?;
        diagram.notes.iter().for_each(|note| context.note(note));
        Ok(diagram)
    }

    /// The figure that is nearest to the one that a page has `shown`.
    pub fn diagram_keeping(self, shown: OnScreen, seed: u64, context: &Context) -> Result<Diagram> {
        let ((found, figure), (judged, verdicts), proves) =
            (mpsc::channel(), mpsc::channel(), self.proves);
        let outcome = within(self.timeout, context, move |deadline, phase| {
            let construction = self.read()?;
            phase.report("finding a figure", 0.0);
            let diagram = construction.diagram_keeping(&shown, seed)?;
            if proves {
                _ = found.send(diagram.clone());
                phase.report("proving", 0.0);
                construction.prove(&diagram, deadline, |claim, verdict| {
                    _ = judged.send((claim, verdict))
                })?;
            }
            Ok(diagram)
        });
        // A step of a proof can outlast the time limit, which must not lose the earlier verdicts.
        let mut diagram = outcome.or_else(|error| {
            figure.try_recv().ok().filter(|_| error.is::<TimedOut>()).ok_or(error)
        })?;
        let claims = &mut diagram.report.claims;
        claims.iter_mut().for_each(|it| it.verdict = proves.then_some(Verdict::OUT_OF_TIME));
        verdicts.try_iter().for_each(|(claim, verdict)| claims[claim].verdict = Some(verdict));
        Ok(diagram)
    }

    /// Its solution formulas, each with the region where it is admissible.
    pub fn conditions(self, context: &Context) -> Result<Conditions> {
        let found = within(self.timeout, context, move |deadline, phase| {
            let construction = self.read()?;
            phase.report("eliminating", 0.0);
            Ok(construction.conditions(deadline)?)
        })?;
        if found.unfinished() > 0 {
            context.note(format_args!(
                "Out of time for {}, which keep their quantifiers. Fix some points with --at, or raise --timeout.",
                counted(found.unfinished() as u64, "region")
            ));
        }
        Ok(found)
    }

    fn read(&self) -> Result<Construction> {
        let construction = match (&self.input, self.problem.as_deref()) {
            (Some(input), problem) => {
                Construction::read(&input.read(MAX_EXPRESSION_BYTES)?, problem)
            }
            (None, problem) => Construction::read(from_gallery(problem)?, None),
        };
        Ok(construction?.placed(self.at.clone()))
    }
}

fn from_gallery(wanted: Option<&str>) -> Result<&'static str, Usage> {
    let names = || Vec::from_iter(GALLERY.iter().map(|(name, _)| *name)).join(", ");
    let found = GALLERY.iter().find(|(name, _)| Some(*name) == wanted);
    found.map(|(_, text)| *text).ok_or_else(|| {
        Usage(match wanted {
            Some(name) => format!("the gallery has no {name:.40?}, only {}", names()),
            None => {
                format!("give a file first, or --problem with one of the gallery's: {}", names())
            }
        })
    })
}
