//! A failure as the user sees it. The libraries know no flags, so the advice on those is added here.

use std::error::Error;

use circum_archive::{self as archive, NoRoom, export};
#[cfg(feature = "network")]
use circum_diagram::Error::{NotChosen, Unreadable};
use circum_formula::{Feature, JobError};
use circum_geometry::SidesError;
use circum_real::reader;
use circum_runner as runner;

use crate::arguments::Usage;

type Cause<'a> = &'a (dyn Error + 'static);

/// Why a command did not succeed.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The error with all its causes.
    pub message: String,
    /// Whether the arguments alone are wrong.
    pub is_usage: bool,
}

impl Failure {
    /// In the command's words.
    pub fn of(error: impl Into<anyhow::Error>) -> Self {
        let error = error.into();
        let text = |cause| in_flags(unwrapped(cause)).unwrap_or_else(|| cause.to_string());
        let message = Vec::from_iter(error.chain().map(text)).join(": ");
        Self { message, is_usage: is_usage(&error) }
    }

    /// Without the lines on usage and `--help`.
    pub(crate) fn of_arguments(refusal: clap::Error) -> Self {
        let text = refusal.to_string();
        let first = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        Self { message: Vec::from_iter(first.lines().map(str::trim)).join(" "), is_usage: true }
    }
}

fn is_usage(error: &anyhow::Error) -> bool {
    let cause = unwrapped(error.as_ref());
    #[cfg(feature = "network")]
    if let Some(Unreadable(_) | NotChosen(_)) = cause.downcast_ref() {
        return true;
    }
    cause.is::<Usage>()
        || cause.is::<reader::Error>()
        || cause.is::<SidesError>()
        || cause.downcast_ref().is_some_and(|error| !matches!(error, &JobError::Memory { .. }))
        || matches!(
            cause.downcast_ref(),
            Some(runner::Error::SideCount { .. } | runner::Error::NotInvertible { .. })
        )
}

/// The error inside one that only passes it on.
fn unwrapped(cause: Cause<'_>) -> Cause<'_> {
    let boxed = cause.downcast_ref::<Box<runner::Error>>().map(Box::as_ref);
    match boxed.or(cause.downcast_ref()) {
        Some(runner::Error::Job(inner)) => inner,
        Some(runner::Error::Archive(inner)) => inner,
        _ => cause,
    }
}

fn in_flags(cause: Cause<'_>) -> Option<String> {
    if let Some(export::Error::TooManyParts { fewest, .. }) = cause.downcast_ref() {
        return Some(format!("{cause}; give --part-terms at least {fewest}"));
    }
    let reworded = cause.downcast_ref().and_then(of_job);
    reworded.or_else(|| Some(format!("{cause}; {}", advice(cause)?)))
}

fn of_job(error: &JobError) -> Option<String> {
    Some(match error {
        JobError::DenseOnly(option) => format!("--{option} applies only to --method dense"),
        JobError::GridOnly => "--route applies only to --method grid".into(),
        JobError::OutOfReach(feature) => {
            let flag = match feature {
                Feature::SidesForm | Feature::Area => return None,
                Feature::ResultantMethod => "--method resultant",
                Feature::DirectRoute => "--route direct",
                Feature::ProductRoute => "--route product",
            };
            format!("{flag} {}", feature.reach())
        }
        JobError::RadiusOnly => format!("{error}; leave out --method and --route"),
        JobError::Pruned => format!("{error}; use another route, or --method dense --no-pruning"),
        JobError::TooDense { .. } => format!("{error}; --method grid has other routes"),
        JobError::Memory { .. } => format!("{error}; --memory sets it"),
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
    if let Some(SidesError::TooManyToList(_) | SidesError::TooPrecise { .. }) = cause.downcast_ref()
    {
        return Some("--convex gives the convex one");
    }
    if let Some(reader::Error::MisplacedCondition) = cause.downcast_ref() {
        return Some("a condition belongs in --where");
    }
    if let Some(runner::Error::Suspect { .. }) = cause.downcast_ref() {
        return Some("try `circum verify`");
    }
    #[cfg(feature = "network")]
    if let Some(NotChosen(_)) = cause.downcast_ref() {
        return Some("--problem picks one by its name");
    }
    cause.is::<NoRoom>().then_some("--ignore-disk starts it regardless")
}
