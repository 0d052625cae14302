//! Guessing what a name was meant to be.

/// The end of a message, if one of `names` may not be meant as one name among `all` the variables. A lost
/// `^` is unlikely among numbered variables, as where x1 stands beside x2.
pub fn name_hint(names: &[String], all: &[String]) -> String {
    let meaning = |name: &String| match (as_power(name), Vec::from_iter(name.chars()).as_slice()) {
        (Some((base, _)), _)
            if all.contains(&format!("{base}1")) && !all.contains(&base.into()) =>
        {
            None
        }
        (Some((base, exponent)), _) => Some(format!("{base:.20}^{exponent}")),
        (_, ['p' | 'P', 'i'] | ['π']) => Some("the number π".into()),
        (_, &[a, b]) if b.is_alphabetic() && [a, b].iter().any(|&it| all.contains(&it.into())) => {
            Some(format!("{a}*{b}"))
        }
        _ => None,
    };
    let hint = |name| {
        Some(format!("; {name:.20} may mean {}, but is one variable's name here", meaning(name)?))
    };
    names.iter().find_map(hint).unwrap_or_default()
}

/// `x2` as x and 2.
pub fn as_power(name: &str) -> Option<(&str, u32)> {
    let base = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((base, name[base.len()..].parse().ok().filter(|&exponent| exponent > 1)?))
}
