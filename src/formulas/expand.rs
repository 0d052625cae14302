use std::path::PathBuf;

use anyhow::Result;
use circum_library::expansions::{self, Expanding};
use circum_library::values;

use super::computing::Computing;
use crate::{allocator, arguments};

/// Expand your own resultants, discriminants and determinants, check the result and save it
///
/// The text is definitions and a last expression, in the spelling of circum, PARI/GP, Maple,
/// Mathematica, Singular or SymPy. A small result is also printed. If it is interrupted, the
/// same command resumes.
#[derive(clap::Args)]
#[command(after_help = "\
Functions, which nest:
  resultant(f, g, x)  discriminant(f, x)  coefficient(f, x, k)  derivative(f, x)
  subst(f, x, value)  remainder(f, g, x)  numerator(e)  denominator(e)
  resultant([f, g, h], [s, t])  factor(e, 18)  factor(e, x = 1, y = 2)
  squarefree(e)  gcd(e, f)  primitive(e, x)
  det([[a, b], [c, d]])  charpoly(A, x)  transpose(A)  inverse(A)  A*B
  sum(k = 0, 5, a[k]*x^k)  matrix(3, 3, i, j, b[i + j])

Examples:
  circum expand \"f = a*x^4 + b*x^3 + c*x^2 + d*x + e; discriminant(f, x)\"
  circum expand \"discriminant(sum(k = 0, 12, a[k]*x^k), x)\" --out d12
  circum expand --file my-resultant.txt --memory 4GB
  circum expand --file my-resultant.txt --factors")]
pub struct Expand {
    /// What to expand; - reads standard input
    #[arg(required_unless_present = "file")]
    text: Option<String>,

    /// Read this file instead
    #[arg(long, conflicts_with = "text")]
    file: Option<PathBuf>,

    /// Use proved bounds on the degrees and the integers, so that the result rests on no chance
    #[arg(long)]
    prove: bool,

    /// List the degree and the multiplicity of each irreducible factor, and expand nothing
    #[arg(long, conflicts_with = "prove")]
    factors: bool,

    /// The most that one task may hold, such as 4GB. The job is cut to fit [default: most of this machine]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    memory: Option<u64>,

    /// Start even if the result looks too large for the disk
    #[arg(long)]
    ignore_disk: bool,

    #[command(flatten)]
    computing: Computing,
}

impl Expand {
    pub fn run(self) -> Result<()> {
        let text = self.file.map_or_else(
            || arguments::text(&self.text.unwrap_or_default()),
            |path| arguments::file(&path),
        );
        if self.factors {
            return self.computing.list_factors(&text);
        }
        allocator::limit_freed_memory(
            self.memory.map_or(u64::MAX, |bytes| bytes.saturating_mul(16)),
        );
        let wanted = Expanding { text, is_proved: self.prove, memory: self.memory };
        self.computing
            .run(self.ignore_disk, |options, context| expansions::expand(&wanted, options, context))
    }
}
