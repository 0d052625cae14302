//! Arguments that several subcommands share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use bytesize::GB;
use circum_algebra::kernel::Kernel;
use circum_engine::{CLUSTER_TASK_MEMORY, Job};
use circum_library::expansions::Expanding;
use circum_library::{Input, values};
use circum_polygon::{
    Candidates, DenseOptions, Form, MethodName, Polygon, Quantity, Route, Spec, Target,
};
use circum_runner::memory::USABLE_PERCENT;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use strum::VariantNames;

#[derive(Args)]
pub struct JobArguments {
    /// The number of sides, from 3 to 10
    #[arg(value_name = "N", allow_negative_numbers = true, required = true)]
    polygon: Option<Polygon>,

    #[command(flatten)]
    degrees: DegreeArgument,

    /// What the roots are: y = R^2 for the circumradius R, or x = 16*area^2 for up to 8 sides
    #[arg(long, default_value_t, value_parser = by_name::<Quantity>())]
    quantity: Quantity,

    /// Add primes until they pass a proved bound on the integers, so that the radius formula rests on
    /// no chance. It takes two or three times as long
    #[arg(long)]
    prove: bool,

    /// The variables of the result
    #[arg(long, default_value_t, value_parser = by_name::<Form>())]
    form: Form,

    /// The algorithm
    #[arg(long, default_value_t, value_parser = by_name::<MethodName>())]
    method: MethodName,

    /// How the grid method goes [default: the cheapest route that fits]
    #[arg(long, value_parser = by_name::<Route>())]
    route: Option<Route>,

    #[arg(long, value_name = "SIZE", value_parser = values::size, help = format!(
        "The most that one task may hold, such as 200GB. The job is cut to fit, or else refused \
         [default: {USABLE_PERCENT}% of this machine, or on a cluster {}GB]",
        CLUSTER_TASK_MEMORY / GB
    ))]
    memory: Option<u64>,

    /// The monomials to solve for: those in the Newton polytope, or all of the right weight
    #[arg(
        long,
        value_name = "SET",
        default_value_t,
        value_parser = by_name::<Candidates>(),
        help_heading = DENSE
    )]
    candidates: Candidates,

    /// For even n, solve for the terms free of r too, rather than take them from the odd formula
    #[arg(long, help_heading = DENSE)]
    no_odd_formula: bool,

    /// Keep the unknowns that the first prime finds to be 0
    #[arg(long, help_heading = DENSE)]
    no_pruning: bool,

    /// Use as many primes as a bound on the integers calls for, rather than stop when confirmed
    #[arg(long, help_heading = DENSE)]
    no_incremental_crt: bool,
}

const DENSE: &str = "Options of --method dense";

impl JobArguments {
    pub fn job(&self) -> anyhow::Result<Job> {
        let polygon = self.polygon.ok_or_else(|| anyhow::anyhow!("give the number of sides"))?;
        let target = Target { quantity: self.quantity, polygon };
        let options = DenseOptions {
            candidates: self.candidates,
            odd_formula: !self.no_odd_formula,
            pruning: !self.no_pruning,
            incremental_crt: !self.no_incremental_crt,
        };
        let spec = Spec {
            quantity: target.quantity,
            polygon,
            degrees: Some(values::degrees(self.degrees.degree.as_deref(), target.degrees())?),
            form: self.form,
            method: self.method,
            options,
            route: self.route,
            task_memory: self.memory,
            is_proved: self.prove,
        };
        Ok(spec.asked()?)
    }
}

/// The options that mean nothing for an expansion.
pub const OF_POLYGONS: [&str; 9] = [
    "degree",
    "quantity",
    "form",
    "method",
    "route",
    "candidates",
    "no_odd_formula",
    "no_pruning",
    "no_incremental_crt",
];

/// A polygon's job, or an expansion.
#[derive(Args)]
#[command(mut_arg("polygon", |sides| sides.required(false).required_unless_present("file")))]
pub struct AnyJob {
    /// Expand the text in this file, as `circum expand` does; - reads standard input
    #[arg(long, conflicts_with = "polygon", conflicts_with_all = OF_POLYGONS)]
    file: Option<PathBuf>,

    #[command(flatten)]
    of_polygon: JobArguments,
}

impl AnyJob {
    pub fn job(&self) -> anyhow::Result<Job> {
        let (Some(path), JobArguments { prove, memory, .. }) = (&self.file, &self.of_polygon)
        else {
            return self.of_polygon.job();
        };
        Expanding { text: file(path), is_proved: *prove, memory: *memory }
            .job(0, &crate::terminal::context())
    }
}

#[derive(Args)]
pub struct DegreeArgument {
    /// Only the coefficient of y^D, or those of y^A to y^B inclusive. For an area they are powers of x
    #[arg(long, value_name = "D|A..B", allow_hyphen_values = true)]
    pub degree: Option<String>,
}

#[derive(Args)]
pub struct Exponents {
    /// Only the terms whose exponents meet this condition, such as "s1 >= 10 and y = 7". A name stands
    /// for its exponent
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pub exponents: Option<String>,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to compute on, from 1 to 1024 [default: one for each core]
    #[arg(long, value_name = "T", env = "CIRCUM_THREADS", value_parser = values::threads)]
    threads: Option<usize>,
}

impl Threads {
    /// 0 for one for each core.
    pub fn count(&self) -> usize {
        self.threads.unwrap_or(0)
    }
}

#[derive(Args)]
pub struct Processor {
    #[command(flatten)]
    pub threads: Threads,

    /// The vector instructions to use: auto, ifma (AVX-512), avx2 or portable
    #[arg(long, env = "CIRCUM_KERNEL", default_value = "auto")]
    pub kernel: Kernel,
}

/// `argument` itself, or standard input if it is `-`.
pub fn text(argument: &str) -> Input {
    if argument == "-" { Input::Stdin } else { Input::Text(argument.into()) }
}

/// A file, or standard input if it is `-`.
pub fn file(path: &Path) -> Input {
    if path == Path::new("-") { Input::Stdin } else { Input::File(path.into()) }
}

/// Parses the name of a variant, and lists the names in help and errors.
pub fn by_name<T>() -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = strum::ParseError> + VariantNames + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::VARIANTS).try_map(|name| name.parse::<T>())
}
