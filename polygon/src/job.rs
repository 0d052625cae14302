//! What a user can ask for.

use std::fmt;

use bytesize::ByteSize;
use circum_algebra::{Exponents, PrimeField};
use serde::{Deserialize, Serialize};

use crate::dense::DensePlan;
use crate::grid::GridPlan;
use crate::resultant::ResultantPlan;
use crate::sharded::ShardedPlan;
use crate::{Conversion, Degrees, DenseOptions, Form, Plan, Polygon, Route};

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
    /// The planner's choice. Like the next field, it changes the tasks but not the result.
    #[serde(default, skip_serializing_if = "Route::is_direct")]
    pub route: Route,
    /// The bytes that the tasks are cut to fit, where that makes them smaller than usual.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub task_memory: Option<u64>,
}

/// An algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Sample a product formula on a grid, and interpolate.
    Grid,
    /// Solve a linear system for each coefficient, as the 2019 paper does.
    Dense,
    /// Eliminate a diagonal symbolically, as the 2018 paper does.
    Resultant,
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
    /// A route was given to a method that has only its own.
    #[error("--route applies only to --method grid")]
    GridOnly,
    /// Something is available only for smaller polygons.
    #[error("{0} goes up to {1} sides")]
    TooManySides(&'static str, usize),
    /// A linear solve is out of the question.
    #[error(
        "y^{degree} has over {limit} candidates, the most that a linear solve takes; \
         --method grid has other routes"
    )]
    TooDense {
        /// The power of y.
        degree: usize,
        /// The most candidates.
        limit: usize,
    },
    /// However the job is cut, a task is too large.
    #[error(
        "{job} needs {} of memory for its largest task, but the limit (--memory) is {}",
        ByteSize(*needed),
        ByteSize(*limit)
    )]
    Memory {
        /// Its name.
        job: String,
        /// The bytes of that task.
        needed: u64,
        /// The bytes allowed.
        limit: u64,
    },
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

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Grid, Self::Dense, Self::Resultant];

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Dense => "dense",
            Self::Resultant => "resultant",
        }
    }

    /// The form that it finds. The other one takes a conversion.
    fn natural_form(self) -> Form {
        match self {
            Self::Grid | Self::Dense => Form::Symmetric,
            Self::Resultant => Form::Sides,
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
            route: Route::Direct,
            task_memory: None,
        }
    }

    /// Whether it asks for every power of y.
    pub fn is_whole(&self) -> bool {
        self.degrees == Degrees::all(self.polygon)
    }

    /// Checks a job that came from outside.
    pub fn validate(&self) -> Result<(), JobError> {
        if let Some(flag) = self.options.flags().next().filter(|_| self.method != Method::Dense) {
            return Err(JobError::DenseOnly(flag));
        }
        if self.method != Method::Grid && !self.route.is_direct() {
            return Err(JobError::GridOnly);
        }
        let in_sides = match (self.method, self.form) {
            (Method::Resultant, _) => Some("--method resultant"),
            (_, form) => (form == Form::Sides).then_some("the sides form"),
        };
        if let Some(what) = in_sides.filter(|_| self.polygon.sides() > Form::MAX_SIDES_FOR_SIDES) {
            return Err(JobError::TooManySides(what, Form::MAX_SIDES_FOR_SIDES));
        }
        self.degrees.within(Degrees::all(self.polygon)).map(drop)
    }

    /// The same without the planner's choices, as a result records it.
    pub fn request(&self) -> Self {
        Self { route: Route::Direct, task_memory: None, ..*self }
    }

    /// The job whose result this one reads: the odd formula, for an even one by `dense`.
    pub fn prerequisite(&self) -> Option<Self> {
        let is_needed =
            self.method == Method::Dense && self.options.odd_formula && self.polygon.is_even();
        Some(Self {
            polygon: Polygon::try_from(self.polygon.sides() - 1).ok().filter(|_| is_needed)?,
            form: Form::Symmetric,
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
        let natural = Self { form: self.method.natural_form(), ..*self };
        let plan: Box<dyn Plan> = match (self.method, self.route) {
            (Method::Resultant, _) => Box::new(ResultantPlan::new(natural)),
            (Method::Dense, _) | (_, Route::Support) => Box::new(DensePlan::new(natural)?),
            (_, Route::Sharded | Route::Series) => Box::new(ShardedPlan::new(natural)),
            _ if self.polygon.sides() <= Route::MAX_DIRECT_SIDES => {
                Box::new(GridPlan::new(natural))
            }
            _ => return Err(JobError::TooManySides("--route direct", Route::MAX_DIRECT_SIDES)),
        };
        Ok(if natural == *self { plan } else { Box::new(Conversion::after(plan, self.form)) })
    }

    /// The runs of degrees whose residues come from the same tasks, and so are lifted together.
    pub fn batches(&self) -> Vec<Degrees> {
        if self.method == Method::Dense || matches!(self.route, Route::Series | Route::Support) {
            self.degrees.iter().map(Degrees::only).collect()
        } else {
            vec![self.degrees]
        }
    }

    /// What its result's directory is called unless the user says otherwise.
    pub fn directory_name(&self) -> String {
        let degrees = if self.is_whole() { String::new() } else { format!("-y{}", self.degrees) };
        let method =
            if self.method == Method::Grid { String::new() } else { format!("-{}", self.recipe()) };
        let form = if self.form == Form::Sides { "-sides" } else { "" };
        format!("formula-{}{degrees}{form}{method}", self.polygon)
            .replace(" --", "-")
            .replace(' ', "-")
            .replace("..", "-")
    }

    /// How many primes the widths at `degrees` are expected to call for, erring low.
    pub(crate) fn expected_rounds(&self, degrees: Degrees) -> u32 {
        self.expected_bits(degrees.highest) as u32 / PrimeField::BITS + 1
    }

    /// A guess at the width in bits of the widest integer at y^degree, fitted to n ≤ 8.
    pub(crate) fn expected_bits(&self, degree: usize) -> f64 {
        let polygon = self.polygon;
        let from_top = 1.0 - degree as f64 / polygon.degree() as f64;
        let share = 1.0 - from_top.powf(if polygon.is_even() { 2.0 } else { 1.3 });
        1.0 + share * (polygon.total_weight() + 4) as f64
    }

    /// Whether the coefficient of y^degree could have this monomial.
    pub fn admits(&self, degree: usize, monomial: &Exponents) -> bool {
        self.form.admits(self.polygon, self.polygon.weight_at(degree), monomial)
    }
}

/// The alternate form, `{:#}`, adds the recipe.
impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}_{}", self.form.symbol(), self.polygon)?;
        if !self.is_whole() {
            write!(formatter, " at y^{}", self.degrees)?;
        }
        if formatter.alternate() {
            write!(formatter, " by {}", self.recipe())?;
            if !self.route.is_direct() {
                write!(formatter, " ({})", self.route.name())?;
            }
        }
        Ok(())
    }
}
