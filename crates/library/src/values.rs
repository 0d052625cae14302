//! Reading the values of options, which the command line and Python spell alike.

use std::time::Duration;

use bytesize::ByteSize;
use circum_engine::{Degrees, DegreesError};
use rug::Integer;

/// The longest time limit, which is also that of an operation that is given none.
pub(crate) const MAX_TIMEOUT: Duration = Duration::from_secs(10_000_000);

/// The degrees that `text` asks for, or else all the `valid` ones.
pub fn degrees(text: Option<&str>, valid: Degrees) -> Result<Degrees, DegreesError> {
    text.map_or(Ok(valid), |text| Degrees::parse(text, valid))
}

/// Parses a whole number from 1 to `MOST`.
fn count<const MOST: u64>(text: &str) -> Result<usize, String> {
    match text.parse::<i128>().map_err(|error| error.to_string())? {
        count if (1..=MOST.into()).contains(&count) => Ok(count as usize),
        count => Err(format!("{count} is not in 1..={MOST}")),
    }
}

/// Parses a number of threads or cores.
pub fn threads(text: &str) -> Result<usize, String> {
    count::<1024>(text)
}

/// Parses a number of a cluster's machines.
pub fn nodes(text: &str) -> Result<usize, String> {
    count::<1_000_000>(text)
}

/// Parses a number of terms that are to be held in memory.
pub fn terms(text: &str) -> Result<usize, String> {
    count::<1_000_000>(text)
}

/// Parses a number of significant digits.
pub fn digits(text: &str) -> Result<u32, String> {
    count::<10_000>(text).map(|count| count as u32)
}

/// Parses a time limit in seconds.
pub fn timeout(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it| 0.0 < it && it <= MAX_TIMEOUT.as_secs_f64());
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds, above 0 and up to 10000000")
}

/// Parses a modulus.
pub fn modulus(text: &str) -> Result<Integer, &'static str> {
    text.parse().ok().filter(|number| *number >= 2).ok_or("give a whole number from 2 up")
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
