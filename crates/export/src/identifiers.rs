//! An expansion's names, as another system can take them.

use super::Format;

/// What a variable could well be called, but PARI/GP, Singular, Maple, Mathematica or Sage keeps for itself.
const RESERVED: [&str; 36] = [
    "Catalan", "Euler", "Gamma", "Beta", "Psi", "Zeta", "Chi", "gamma", "eta", "theta", "zeta",
    "psi", "sigma", "lambda", "pi", "norm", "deg", "dim", "size", "var", "par", "res", "mod",
    "div", "in", "is", "as", "or", "to", "by", "do", "od", "fi", "exp", "sin", "cos",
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
        let is_reserved =
            |own: &str| RESERVED.contains(&own) || own.len() == 1 && letters.contains(own);
        while is_reserved(&own) || written.contains(&own) || own != *name && names.contains(&own) {
            own.push('v');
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
