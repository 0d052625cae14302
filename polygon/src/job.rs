//! What a user can ask for.

use std::fmt;
use std::ops::RangeInclusive;

use circum_algebra::Exponents;
use serde::{Deserialize, Serialize};

use crate::dense::DensePlan;
use crate::grid::GridPlan;
use crate::{DenseOptions, Plan, Polygon};

/// Some coefficients of one formula, and the way to compute them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Job {
    /// The number of sides.
    #[serde(rename = "n")]
    pub polygon: Polygon,
    /// The powers of y.
    pub degrees: Degrees,
    /// The variables of the result.
    pub form: Form,
    /// The algorithm.
    pub method: Method,
    /// Only the `dense` method has any.
    #[serde(default, skip_serializing_if = "DenseOptions::is_default")]
    pub options: DenseOptions,
}

/// A range of powers of y, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Degrees {
    /// The first.
    pub lowest: usize,
    /// The last.
    pub highest: usize,
}

/// The variables that a formula is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// The elementary symmetric polynomials of the squared sides.
    Symmetric,
}

/// An algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Sample a product formula on a grid, and interpolate.
    Grid,
    /// Solve a linear system for each coefficient, as the 2019 paper does.
    Dense,
}

/// A request that cannot be met. Each message gives the valid range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobError {
    /// The number of sides is not supported.
    #[error(
        "the number of sides must be from {} to {}",
        Polygon::SIDES.start(),
        Polygon::SIDES.end()
    )]
    Sides,
    /// An option of one method was given to another.
    #[error("{0} applies only to --method dense")]
    DenseOnly(&'static str),
    /// The text is no degree or range.
    #[error("{text:?} is not a degree: give D or A..B, within {valid}")]
    DegreeSyntax {
        /// What was given.
        text: String,
        /// What can be asked for.
        valid: Degrees,
    },
    /// The range runs backwards.
    #[error("the range {asked} is reversed: give the lower degree first, within {valid}")]
    Reversed {
        /// What was given.
        asked: Degrees,
        /// What can be asked for.
        valid: Degrees,
    },
    /// There is no such coefficient.
    #[error("degree {asked} is out of range: the valid degrees are {valid}")]
    DegreeRange {
        /// What was given.
        asked: Degrees,
        /// What can be asked for.
        valid: Degrees,
    },
}

impl Form {
    /// Every form.
    pub const ALL: &[Self] = &[Self::Symmetric];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Symmetric => "symmetric",
        }
    }
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Grid, Self::Dense];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Dense => "dense",
        }
    }
}

impl Job {
    /// The whole formula, by the default method.
    pub fn whole(polygon: Polygon) -> Self {
        Self {
            polygon,
            degrees: Degrees::all(polygon),
            form: Form::Symmetric,
            method: Method::Grid,
            options: DenseOptions::default(),
        }
    }

    /// Whether it asks for every power of y.
    pub fn is_whole(&self) -> bool {
        self.degrees == Degrees::all(self.polygon)
    }

    /// Checks a job that came from outside.
    pub fn validate(&self) -> Result<(), JobError> {
        if let (Some(flag), Method::Grid) = (self.options.flags().next(), self.method) {
            return Err(JobError::DenseOnly(flag));
        }
        self.degrees.within(Degrees::all(self.polygon)).map(drop)
    }

    /// The job whose result this one reads: the odd formula, for an even one by `dense`.
    pub fn prerequisite(&self) -> Option<Self> {
        let is_needed =
            self.method == Method::Dense && self.options.odd_formula && self.polygon.is_even();
        Some(Self {
            polygon: Polygon::try_from(self.polygon.sides() - 1).ok().filter(|_| is_needed)?,
            ..*self
        })
    }

    /// The method and its options, as on the command line.
    pub fn recipe(&self) -> String {
        self.options.flags().fold(self.method.name().into(), |recipe, flag| recipe + " " + flag)
    }

    /// Cuts the job into tasks.
    pub fn plan(&self) -> Result<Box<dyn Plan>, JobError> {
        self.validate()?;
        Ok(match self.method {
            Method::Grid => Box::new(GridPlan::new(*self)),
            Method::Dense => Box::new(DensePlan::new(*self)),
        })
    }

    /// The runs of degrees whose residues come from the same tasks, and so are lifted together.
    pub fn batches(&self) -> Vec<Degrees> {
        match self.method {
            Method::Grid => vec![self.degrees],
            Method::Dense => {
                self.degrees.iter().map(|d| Degrees { lowest: d, highest: d }).collect()
            }
        }
    }

    /// What its result's directory is called unless the user says otherwise.
    pub fn directory_name(&self) -> String {
        let degrees = if self.is_whole() { String::new() } else { format!("-y{}", self.degrees) };
        let method =
            if self.method == Method::Grid { String::new() } else { format!("-{}", self.recipe()) };
        format!("formula-{}{degrees}{method}", self.polygon)
            .replace(" --", "-")
            .replace(' ', "-")
            .replace("..", "-")
    }

    /// The names of the variables other than y.
    pub fn variables(&self) -> Vec<String> {
        let n = self.polygon.sides();
        let name = |k| if k == n && self.polygon.is_even() { "r".into() } else { format!("s{k}") };
        (1..=n).map(name).collect()
    }

    /// What the variables mean, and what fixes the formula's sign and scale. Semicolons part the facts.
    pub fn normalisation(&self) -> String {
        let n = self.polygon;
        let (r, signs) = match n.is_even() {
            true => (
                format!("; r = a1*...*a{n}, with the sign that holds the convex polygon"),
                "an odd number of minus signs",
            ),
            false => (String::new(), "all signs"),
        };
        format!(
            "y = R^2; sk is the k-th elementary symmetric polynomial of a1^2, ..., a{n}^2{r}; \
             the coefficient of y^{} is the product of (a1 +- ... +- a{n}) over {signs}",
            n.degree()
        )
    }

    /// Whether the coefficient of y^degree could have this monomial.
    pub fn admits(&self, degree: usize, monomial: &Exponents) -> bool {
        monomial[self.polygon.sides()..].iter().all(|&exponent| exponent == 0)
            && self.polygon.weight_of(monomial) == self.polygon.weight_at(degree)
    }
}

/// The alternate form, `{:#}`, adds the recipe.
impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "F_{}", self.polygon)?;
        if !self.is_whole() {
            write!(formatter, " at y^{}", self.degrees)?;
        }
        if formatter.alternate() {
            write!(formatter, " by {}", self.recipe())?;
        }
        Ok(())
    }
}

impl Degrees {
    /// Every power of y in a formula.
    pub fn all(polygon: Polygon) -> Self {
        Self { lowest: 0, highest: polygon.degree() }
    }

    /// Reads `D` or `A..B`, which must lie within `valid`.
    pub fn parse(text: &str, valid: Self) -> Result<Self, JobError> {
        let (lowest, highest) = text.split_once("..").unwrap_or((text, text));
        match (lowest.trim().parse(), highest.trim().parse()) {
            (Ok(lowest), Ok(highest)) => Self { lowest, highest }.within(valid),
            _ => Err(JobError::DegreeSyntax { text: text.into(), valid }),
        }
    }

    fn within(self, valid: Self) -> Result<Self, JobError> {
        if self.lowest > self.highest {
            Err(JobError::Reversed { asked: self, valid })
        } else if valid.contains(self.lowest) && valid.contains(self.highest) {
            Ok(self)
        } else {
            Err(JobError::DegreeRange { asked: self, valid })
        }
    }

    /// Whether `degree` is one of them.
    pub fn contains(self, degree: usize) -> bool {
        self.iter().contains(&degree)
    }

    /// Each of them, lowest first.
    pub fn iter(self) -> RangeInclusive<usize> {
        self.lowest..=self.highest
    }
}

impl fmt::Display for Degrees {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.lowest)?;
        if self.highest != self.lowest {
            write!(formatter, "..{}", self.highest)?;
        }
        Ok(())
    }
}
