//! Counts and sizes in messages. A need is rounded up and a limit down, so that a reader who gives the one meets it.

const UNITS: [&str; 6] = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/// A count as people read it: `845,027`.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `1 term`, `845,027 terms`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// So many bytes or a little more, as in `2.2 MiB`.
pub fn rounded_up(bytes: u64) -> String {
    in_tenths(bytes, u128::div_ceil)
}

/// So many bytes or a little fewer.
pub fn rounded_down(bytes: u64) -> String {
    in_tenths(bytes, |above, below| above / below)
}

fn in_tenths(bytes: u64, divide: fn(u128, u128) -> u128) -> String {
    let power = bytes.checked_ilog(1024).unwrap_or(0);
    let Some(unit) = power.checked_sub(1) else { return format!("{bytes} B") };
    let tenths = divide(10 * u128::from(bytes), 1024u128.pow(power));
    format!("{}.{} {}", tenths / 10, tenths % 10, UNITS[unit as usize])
}

#[cfg(test)]
mod tests {
    use bytesize::ByteSize;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn what_is_shown_reads_back_on_the_safe_side(most in 1..1u64 << 50, shift in 0..50u32) {
            let (bytes, read) = (most >> shift, |text: String| text.parse::<ByteSize>().unwrap().0);
            prop_assert!((bytes..=bytes + bytes / 10).contains(&read(rounded_up(bytes))));
            prop_assert!((bytes - bytes / 9..=bytes).contains(&read(rounded_down(bytes))));
        }
    }
}
