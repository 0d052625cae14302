//! A user's own expressions. An expansion is saved as a formula, so most operations on formulas take one too.

mod shape;

use std::time::Instant;

use anyhow::{Result, anyhow};
use circum_engine::{Job, Label, Way};
use circum_expand::{Expansion, MAX_TEXT_BYTES};
pub use circum_expand::{Factor, Factors};
pub use circum_export::in_one_line;
pub use shape::Shape;

use crate::formulas::{self, Computed, Computing};
use crate::{Context, Input};

/// What to expand.
pub struct Expanding {
    /// Definitions, and a last expression.
    pub text: Input,
    /// Whether the result is to rest on bounds, and not on chance.
    pub is_proved: bool,
    /// The most bytes that one task may hold.
    pub memory: Option<u64>,
}

impl Expanding {
    /// Reads and compiles the text, on so many `threads`.
    pub fn job(&self, threads: usize, context: &Context) -> Result<Job> {
        let text = self.text.read(MAX_TEXT_BYTES)?;
        let label = context.pool(threads)?.install(|| Expansion::label(&text, self.is_proved))?;
        Ok(Job { label, way: Way { task_memory: self.memory, ..Way::default() } })
    }
}

/// The degrees of the irreducible factors of a `text`, found on so many `threads`.
pub fn factors(text: &Input, threads: usize, context: &Context) -> Result<Factors> {
    let text = text.read(MAX_TEXT_BYTES)?;
    Ok(context.pool(threads)?.install(|| Expansion::factors(&text))?)
}

/// What the user of a result should know, if it is an expansion.
pub fn remarks(label: &Label) -> Vec<&'static str> {
    label.problem_as::<Expansion>().map_or(vec![], Expansion::remarks)
}

/// Expands, checks and saves, going on from whatever an earlier call has saved.
pub fn expand(wanted: &Expanding, options: &Computing, context: &Context) -> Result<Computed> {
    let started = Instant::now();
    let computed = formulas::compute(&wanted.job(options.threads, context)?, options, context).map_err(|error| {
        match error.downcast_ref() {
            Some(circum_runner::Error::NoRoom { title, path, cause }) => anyhow!(
                "{title} does not fit in {}: {cause}; expand one coefficient(e, x, k) at a time, give --out a larger disk, or add --ignore-disk",
                path.display()
            ),
            _ => error,
        }
    })?;
    Ok(Computed { seconds: started.elapsed().as_secs_f64(), ..computed })
}
