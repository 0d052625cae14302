//! Options that give a time.

use std::time::Duration;

/// Parses a number of seconds from `MIN` to a week, rounded to milliseconds.
pub fn seconds<const MIN: u32>(text: &str) -> Result<Duration, String> {
    const WEEK: u32 = 7 * 86_400;
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| (f64::from(MIN)..=f64::from(WEEK)).contains(seconds));
    let millis =
        seconds.ok_or_else(|| format!("give a number of seconds from {MIN} to {WEEK}"))? * 1e3;
    Ok(Duration::from_millis(millis.round() as u64))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn seconds_stay_in_range(text in "[-0-9.e]{0,8}|inf|NaN") {
            prop_assert!(seconds::<1>(&text).ok().is_none_or(|time| (1..=604_800).contains(&time.as_secs())));
        }
    }
}
