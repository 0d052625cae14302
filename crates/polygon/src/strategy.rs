//! The ways to compute a request.
//!
//! Users name a *method*, and for `grid` perhaps a *route*. Together those pick one *strategy*, which
//! is all that the rest of the code looks at:
//!
//! | Method | Route | Strategy | Its plan is in |
//! |---|---|---|---|
//! | `grid` | `product` | `Product` | `product` |
//! | `grid` | `direct` | `Direct` | `direct` |
//! | `grid` | `sharded`, `series` | `Sharded`, `Series` | `sharded` |
//! | `grid` | `support` | `Support` | `dense` |
//! | `dense` | | `Dense` | `dense` |
//! | `resultant` | | `Resultant` | `resultant` |
//!
//! Those folders are in `radius`. The area has the one strategy `Area`, whose route is called `direct`.

use std::fmt;

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantArray, VariantNames};

use crate::{DenseOptions, Form, Quantity, Refusal};

/// How a job is done. `task_memory` is the bytes that its tasks are cut to fit, if that makes them
/// smaller than usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum Strategy {
    /// Any coefficients apart from the others, from the formula with one side fewer.
    Product { task_memory: Option<u64> },
    /// Sample the whole formula on a grid, and interpolate each prime in one task.
    Direct,
    /// The same in tasks of bounded size.
    Sharded { task_memory: Option<u64> },
    /// Each coefficient apart, from a truncated series.
    Series { task_memory: Option<u64> },
    /// Each coefficient apart, by a linear solve on its few candidates.
    Support,
    /// Linear solves with the devices of Moritsugu's 2019 paper.
    Dense(DenseOptions),
    /// Eliminate a diagonal symbolically, as his 2018 paper does.
    Resultant { task_memory: Option<u64> },
    /// Sample the area formula on a grid, and interpolate, in one task for each prime.
    #[strum(serialize = "direct")]
    Area,
}

/// The strategies that a user allows. Results of different methods are kept apart, to confirm each
/// other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Method {
    /// Any [`Route`].
    #[default]
    Grid,
    Dense(DenseOptions),
    Resultant,
}

/// A [`Method`] without its options.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum MethodName {
    #[default]
    Grid,
    Dense,
    Resultant,
}

/// The name of one of the `grid` method's strategies.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    VariantNames,
    VariantArray,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[allow(missing_docs)]
pub enum Route {
    Direct,
    Sharded,
    Series,
    Support,
    Product,
}

impl Strategy {
    /// The strategy that a method and a route pick. Any method can go `direct`, which is as it is.
    pub(crate) fn of(
        quantity: Quantity,
        method: Method,
        route: Route,
        task_memory: Option<u64>,
    ) -> Result<Self, Refusal> {
        Ok(match (method, route) {
            (Method::Grid, Route::Direct) if quantity == Quantity::Area => Self::Area,
            _ if quantity == Quantity::Area => return Err(Refusal::RadiusOnly),
            (Method::Grid, Route::Direct) => Self::Direct,
            (Method::Grid, Route::Sharded) => Self::Sharded { task_memory },
            (Method::Grid, Route::Series) => Self::Series { task_memory },
            (Method::Grid, Route::Product) => Self::Product { task_memory },
            (Method::Grid, Route::Support) => Self::Support,
            (Method::Dense(options), Route::Direct) => Self::Dense(options),
            (Method::Resultant, Route::Direct) => Self::Resultant { task_memory },
            (Method::Dense(_) | Method::Resultant, _) => return Err(Refusal::GridOnly),
        })
    }

    /// The method, the route and the memory that pick it.
    pub fn parts(self) -> (Method, Route, Option<u64>) {
        match self {
            Self::Direct | Self::Area => (Method::Grid, Route::Direct, None),
            Self::Sharded { task_memory } => (Method::Grid, Route::Sharded, task_memory),
            Self::Series { task_memory } => (Method::Grid, Route::Series, task_memory),
            Self::Product { task_memory } => (Method::Grid, Route::Product, task_memory),
            Self::Support => (Method::Grid, Route::Support, None),
            Self::Dense(options) => (Method::Dense(options), Route::Direct, None),
            Self::Resultant { task_memory } => (Method::Resultant, Route::Direct, task_memory),
        }
    }

    /// That of the same method, by the direct route and with no limit on memory.
    pub(crate) fn direct(mut self) -> Self {
        self.forget_limit();
        if self.route() == Route::Direct { self } else { Self::Direct }
    }

    /// Whether its method has other routes for the same quantity.
    pub(crate) fn has_other_routes(self) -> bool {
        self.direct() == Self::Direct
    }

    /// As manifests record it.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The method that it belongs to.
    pub fn method(self) -> Method {
        self.parts().0
    }

    /// The route that picks it.
    pub fn route(self) -> Route {
        self.parts().1
    }

    /// The most that a task may hold.
    pub(crate) fn memory_limit(self) -> u64 {
        self.parts().2.unwrap_or(u64::MAX)
    }

    /// Drops a limit that has changed nothing, so that the job is the same one as without it.
    pub(crate) fn forget_limit(&mut self) {
        if let Self::Sharded { task_memory }
        | Self::Series { task_memory }
        | Self::Product { task_memory }
        | Self::Resultant { task_memory } = self
        {
            *task_memory = None;
        }
    }

    /// The form that it finds. The other one takes a conversion.
    pub(crate) fn natural_form(self) -> Form {
        if let Self::Resultant { .. } = self { Form::Sides } else { Form::Symmetric }
    }

    /// Whether each coefficient has tasks of its own.
    pub(crate) fn goes_by_degree(self) -> bool {
        matches!(self, Self::Series { .. } | Self::Support | Self::Dense(_))
    }
}

impl Method {
    /// Its name, and then its options that are not the defaults.
    pub fn words(self) -> (MethodName, Vec<&'static str>) {
        match self {
            Self::Grid => (MethodName::Grid, vec![]),
            Self::Dense(options) => (MethodName::Dense, options.changes().collect()),
            Self::Resultant => (MethodName::Resultant, vec![]),
        }
    }

    /// Those words, with `mark` before each option.
    pub fn joined(self, mark: &str) -> String {
        let (name, options) = self.words();
        options.into_iter().fold(name.to_string(), |text, option| text + mark + option)
    }
}

/// `grid`, `dense, no-pruning`.
impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.joined(", "))
    }
}
