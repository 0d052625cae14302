//! A failure as the user sees it. The other crates know no options, so the advice on those is added here.

use std::error::Error;

use circum_archive::{self as archive, NoRoom};
#[cfg(feature = "diagram")]
use circum_diagram::Error::{NotChosen, Unreadable};
use circum_engine::{DegreesError, JobError};
use circum_export as export;
#[cfg(feature = "real")]
use circum_geometry::SidesError;
use circum_polygon::{Feature, Refusal};
#[cfg(feature = "real")]
use circum_real::reader;
use circum_runner as runner;

type Cause<'a> = &'a (dyn Error + 'static);

/// A mistake in the arguments that only shows once several are put together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// Why an operation did not succeed.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The error with all its causes.
    pub message: String,
    /// Whether the arguments alone are wrong.
    pub is_usage: bool,
}

impl Failure {
    /// With advice on the options that would help.
    pub fn of(error: impl Into<anyhow::Error>) -> Self {
        let error = error.into();
        let text = |cause| in_flags(unwrapped(cause)).unwrap_or_else(|| cause.to_string());
        let message = Vec::from_iter(error.chain().map(text)).join(": ");
        Self { message, is_usage: is_usage(&error) }
    }
}

fn is_usage(error: &anyhow::Error) -> bool {
    let cause = unwrapped(error.as_ref());
    #[cfg(feature = "diagram")]
    if let Some(Unreadable(_) | NotChosen(_)) = cause.downcast_ref() {
        return true;
    }
    #[cfg(feature = "real")]
    if cause.is::<reader::Error>() || cause.is::<SidesError>() {
        return true;
    }
    cause.is::<Usage>()
        || cause.is::<Refusal>()
        || matches!(cause.downcast_ref(), Some(circum_expand::Refusal::Text(_)))
        || cause.is::<DegreesError>()
        || cause.downcast_ref().is_some_and(|error| !matches!(error, &JobError::Memory { .. }))
}

/// The error inside one that only passes it on.
fn unwrapped(cause: Cause<'_>) -> Cause<'_> {
    let boxed = cause.downcast_ref::<Box<runner::Error>>().map(Box::as_ref);
    let inner: Cause<'_> = match boxed.or(cause.downcast_ref()) {
        Some(runner::Error::Job(inner)) => inner,
        Some(runner::Error::Archive(inner)) => inner,
        _ => cause,
    };
    match inner.downcast_ref() {
        Some(JobError::Refused(refusal)) => &**refusal,
        _ => inner,
    }
}

fn in_flags(cause: Cause<'_>) -> Option<String> {
    if let Some(export::Error::TooManyParts { fewest, .. }) = cause.downcast_ref() {
        return Some(format!("{cause}; give --part-terms at least {fewest}"));
    }
    let reworded = cause.downcast_ref().and_then(of_refusal);
    reworded.or_else(|| Some(format!("{cause}; {}", advice(cause)?)))
}

fn of_refusal(error: &Refusal) -> Option<String> {
    Some(match error {
        Refusal::DenseOnly(option) => format!("--{option} applies only to --method dense"),
        Refusal::GridOnly => "--route applies only to --method grid".into(),
        Refusal::OutOfReach(feature) => {
            let flag = match feature {
                Feature::SidesForm | Feature::Area => return None,
                Feature::ResultantMethod => "--method resultant",
                Feature::DirectRoute => "--route direct",
                Feature::ProductRoute => "--route product",
            };
            format!("{flag} {}", feature.reach())
        }
        Refusal::RadiusOnly => format!("{error}; leave out --method and --route"),
        Refusal::Pruned => format!("{error}; use another route, or --method dense --no-pruning"),
        Refusal::TooDense { .. } => format!("{error}; --method grid has other routes"),

        _ => return None,
    })
}

fn advice(cause: Cause<'_>) -> Option<&'static str> {
    if let Some(error) = cause.downcast_ref::<archive::Error>() {
        return match error {
            archive::Error::OtherJob { .. } => Some("choose a different --out"),
            archive::Error::Occupied { .. } => Some("choose a new or empty directory with --out"),
            archive::Error::Spoiled(_) => Some("or choose a different --out"),
            _ if error.is_out_of_space() => {
                Some("what is finished is kept, so make room and repeat the command")
            }
            _ => None,
        };
    }
    if let Some(export::Error::Occupied(_)) = cause.downcast_ref() {
        return Some("give --parts a new directory");
    }
    #[cfg(feature = "real")]
    if let Some(SidesError::TooManyToList(_) | SidesError::TooPrecise { .. }) = cause.downcast_ref()
    {
        return Some("--convex gives the convex one");
    }
    #[cfg(feature = "real")]
    if let Some(reader::Error::MisplacedCondition) = cause.downcast_ref() {
        return Some("a condition belongs in --where");
    }
    #[cfg(feature = "real")]
    if let Some(circum_solver::Error::Infinite(_)) = cause.downcast_ref() {
        return Some("--sample gives a point on each piece");
    }
    if let Some(JobError::Memory { .. }) = cause.downcast_ref() {
        return Some("--memory sets it");
    }
    if let Some(circum_expand::Refusal::Unprovable(_)) = cause.downcast_ref() {
        return Some("without --prove, the result is checked at random points");
    }
    if let Some(runner::Error::Suspect { .. }) = cause.downcast_ref() {
        return Some("try `circum verify`");
    }
    #[cfg(feature = "diagram")]
    if let Some(NotChosen(_)) = cause.downcast_ref() {
        return Some("--problem picks one by its name");
    }
    cause.is::<NoRoom>().then_some("--ignore-disk starts it regardless")
}
