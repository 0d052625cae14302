//! Arguments that several subcommands share.

use std::str::FromStr;

use anyhow::Context;
use bytesize::{ByteSize, GB};
use circum_algebra::kernel::Kernel;
use circum_formula::{
    Candidates, Degrees, DenseOptions, Form, JobError, MethodName, Polygon, Quantity, Route, Spec,
    Target,
};
use circum_real::Decimal;
use circum_runner::memory::USABLE_PERCENT;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use strum::VariantNames;

/// A mistake in the arguments that only shows once several are put together. It exits with 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

#[derive(Args)]
pub struct JobArguments {
    /// The number of sides, from 3 to 10
    #[arg(value_name = "N", allow_negative_numbers = true)]
    polygon: Polygon,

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

    #[arg(long, value_name = "SIZE", value_parser = size, help = format!(
        "The most that one task may hold, such as 200GB. The job is cut to fit, or else refused \
         [default: {USABLE_PERCENT}% of this machine, or on a cluster {}GB]",
        Spec::CLUSTER_TASK_MEMORY / GB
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

    /// Use as many primes as a bound on the coefficients calls for, rather than stop when confirmed
    #[arg(long, help_heading = DENSE)]
    no_incremental_crt: bool,
}

const DENSE: &str = "Options of --method dense";

impl JobArguments {
    pub fn spec(&self) -> Result<Spec, JobError> {
        let target = Target { quantity: self.quantity, polygon: self.polygon };
        let options = DenseOptions {
            candidates: self.candidates,
            odd_formula: !self.no_odd_formula,
            pruning: !self.no_pruning,
            incremental_crt: !self.no_incremental_crt,
        };
        let spec = Spec {
            quantity: target.quantity,
            polygon: self.polygon,
            degrees: self.degrees.within(target.degrees())?,
            form: self.form,
            method: self.method,
            options,
            route: self.route,
            task_memory: self.memory,
            is_proved: self.prove,
        };
        spec.label().map(|_| spec)
    }
}

#[derive(Args)]
pub struct DegreeArgument {
    /// Only the coefficient of y^D, or those of y^A to y^B inclusive. For an area they are powers of x
    #[arg(long, value_name = "D|A..B", allow_hyphen_values = true)]
    pub degree: Option<String>,
}

impl DegreeArgument {
    /// The degrees asked for, or else all the `valid` ones.
    pub fn within(&self, valid: Degrees) -> Result<Degrees, JobError> {
        self.degree.as_deref().map_or(Ok(valid), |text| Degrees::parse(text, valid))
    }
}

#[derive(Args)]
pub struct Where {
    /// Comparisons of polynomials (< <= = != >= >), joined by and, or, not and brackets
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    pub condition: Option<String>,
}

#[derive(Args)]
pub struct Digits {
    /// Significant digits, from 1 to 10000. All of them are correct
    #[arg(
        long,
        value_name = "K",
        default_value_t = Decimal::DEFAULT_DIGITS,
        value_parser = clap::value_parser!(u32).range(1..=10_000)
    )]
    pub digits: u32,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to compute on, from 1 to 1024 [default: one for each core]
    #[arg(
        long,
        value_name = "T",
        env = "CIRCUM_THREADS",
        value_parser = clap::value_parser!(u16).range(1..=1024)
    )]
    threads: Option<u16>,
}

impl Threads {
    /// 0 for one for each core.
    pub fn count(&self) -> usize {
        self.threads.map_or(0, usize::from)
    }

    pub fn pool(&self) -> anyhow::Result<rayon::ThreadPool> {
        let builder = crate::caller::pool().num_threads(self.count());
        builder.build().context("cannot start the threads")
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

/// Parses the name of a variant, and lists the names in help and errors.
pub fn by_name<T>() -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = strum::ParseError> + VariantNames + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::VARIANTS).try_map(|name| name.parse::<T>())
}

/// Parses a size such as `512MiB` or `200GB`. A bare number is refused: nobody means bytes.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let has_unit = text.trim_end().ends_with(|c: char| c.is_ascii_alphabetic());
    let bytes =
        text.parse::<ByteSize>().ok().filter(|size| has_unit && (1..1 << 60).contains(&size.0));
    bytes.map(|size| size.0).ok_or("give a size with its unit, such as 512MiB or 200GB")
}

/// Parses a rate such as `10Gbit/s` or `1.25GB/s`, into bytes a second.
pub fn rate(text: &str) -> Result<f64, &'static str> {
    let amount = text.trim();
    let amount = ["/s", "ps"].iter().find_map(|per| amount.strip_suffix(per)).unwrap_or(amount);
    // `10G`, as links are sold, is in bits too.
    let in_bits = (["bits", "bit", "b"].iter().find_map(|unit| amount.strip_suffix(unit)))
        .or((!amount.ends_with('B')).then_some(amount));
    let bytes = size(in_bits.unwrap_or(amount))
        .map_err(|_| "give a rate with its unit, such as 10Gbit/s or 1.25GB/s")?;
    Ok(bytes as f64 / if in_bits.is_some() { 8.0 } else { 1.0 })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn rates_are_in_bits_unless_they_say_bytes(count in 1..1000u32, noise in "\\PC{0,12}") {
            let bits = ["Gbit/s", " Gbit", "Gbps", "gbps", "Gb/s", "G", "000Mbit/s"].map(|unit| (unit, 1.25e8));
            for (unit, bytes) in bits.into_iter().chain([("GB/s", 1e9), ("MB", 1e6), ("MiB/s", 1048576.0)]) {
                prop_assert_eq!(rate(&format!("{count}{unit}")), Ok(f64::from(count) * bytes));
            }
            for text in [format!("{count}"), format!("-{count}G"), format!("{count}GB/h"), "0Gbit/s".into()] {
                prop_assert!(rate(&text).is_err(), "{}", text);
            }
            prop_assert!(rate(&noise).ok().is_none_or(|bytes| bytes > 0.0 && bytes.is_finite()));
        }

        #[test]
        fn sizes_have_decimal_or_binary_units(count in 1..1000u64) {
            for (unit, bytes) in [("B", 1), ("MiB", 1 << 20), (" mib", 1 << 20), ("GB", 1_000_000_000)] {
                prop_assert_eq!(size(&format!("{count}{unit}")), Ok(count * bytes));
            }
            for text in [format!("{count}"), format!("-{count}GB"), format!("{count},5GB"), format!("{count}0000000PB")] {
                prop_assert!(size(&text).is_err(), "{}", text);
            }
        }
    }
}
