//! An expansion's names, as another system can take them.

use super::Format;

/// PARI/GP, Singular, Maple and Sage keep hundreds of words for themselves. So a word of three letters or more is
/// changed, unless it is one of the first list. Of two letters, only those of the second are.
const FREE_WORDS: [&str; 11] =
    ["alpha", "beta", "delta", "epsilon", "kappa", "rho", "tau", "phi", "chi", "iota", "upsilon"];
const SHORT_WORDS: [&str; 22] = [
    "as", "by", "do", "dp", "Dp", "ds", "Ds", "fi", "if", "in", "is", "ln", "lp", "ls", "od", "op",
    "or", "to", "wp", "ws", "Wp", "Ws",
];

/// The `names` in this `format`, all different.
pub fn of(names: &[String], format: Format) -> Vec<String> {
    let (letters, joint) = match format {
        Format::Table | Format::Json => return names.into(),
        Format::Latex => return names.iter().map(|name| typeset(name)).collect(),
        Format::Gp => ("IO", "_"),
        Format::Maple => ("DIO", "_"),
        Format::Mathematica => ("CDEIKNO", "x"),
        Format::Singular | Format::Sage => ("", "_"),
    };
    let mut written: Vec<String> = Vec::new();
    for name in names {
        let spelled = |c: char| match c {
            '[' | ']' => String::new(),
            ',' | '_' => joint.into(),
            '-' => "m".into(),
            _ if c.is_ascii() => c.into(),
            _ => format!("u{:x}", u32::from(c)),
        };
        let mut own = String::from_iter(name.chars().map(spelled));
        if own.starts_with('_') || own.starts_with("circum") {
            own.insert(0, 'v');
        }
        let is_word = own.chars().all(|c| c.is_ascii_alphabetic());
        let mut is_taken = match own.len() {
            1 => letters.contains(&own),
            _ if format == Format::Mathematica => is_word && own.starts_with(char::is_uppercase),
            2 => SHORT_WORDS.contains(&&*own),
            _ => is_word && !FREE_WORDS.contains(&&*own),
        };
        while std::mem::take(&mut is_taken)
            || written.contains(&own)
            || own != *name && names.contains(&own)
        {
            own += joint;
        }
        written.push(own);
    }
    written
}

/// A name's digits or indices become a subscript.
pub fn typeset(name: &str) -> String {
    let stem = name.split('[').next().unwrap_or(name);
    let stem =
        if stem == name { name.trim_end_matches(|c: char| c.is_ascii_digit()) } else { stem };
    let (index, escaped) = (name[stem.len()..].trim_matches(['[', ']']), stem.replace('_', "\\_"));
    let stem =
        if stem.len() == 1 && stem != "_" { escaped } else { format!("\\mathit{{{escaped}}}") };
    if index.is_empty() { stem } else { format!("{stem}_{{{index}}}") }
}
