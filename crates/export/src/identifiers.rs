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

/// The letters that LaTeX has names for.
const GREEK: &str = "α=alpha β=beta γ=gamma δ=delta ε=epsilon ζ=zeta η=eta θ=theta ι=iota κ=kappa λ=lambda μ=mu ν=nu \
ξ=xi π=pi ρ=rho σ=sigma τ=tau υ=upsilon φ=phi χ=chi ψ=psi ω=omega Γ=Gamma Δ=Delta Θ=Theta Λ=Lambda Ξ=Xi Π=Pi Σ=Sigma \
Φ=Phi Ψ=Psi Ω=Omega";

/// The `names` in this `format`, all different.
pub fn of(names: &[String], format: Format) -> Vec<String> {
    let (letters, joint) = match format {
        Format::Table | Format::Json | Format::Text | Format::Parquet => return names.into(),
        Format::Latex => return typeset_apart(names),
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

/// `a1` and `a[1]` would look the same, so the later one gets a prime.
fn typeset_apart(names: &[String]) -> Vec<String> {
    let mut written = Vec::new();
    for mut own in names.iter().map(|name| typeset(name)) {
        while written.contains(&own) {
            own = format!("{{{own}}}'");
        }
        written.push(own);
    }
    written
}

/// A name's digits or indices become a subscript, and a Greek letter becomes LaTeX's own.
fn typeset(name: &str) -> String {
    let (stem, index) = match name.split_once('[') {
        Some((stem, indices)) => (stem, indices.trim_end_matches(']')),
        None => name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    };
    let stem =
        stem.strip_suffix('_').filter(|it| !it.is_empty() && !index.is_empty()).unwrap_or(stem);
    let greek = |text: &str| {
        let mut letters = GREEK.split(' ').filter_map(|it| it.split_once('='));
        letters.find(|&(letter, word)| text == letter || text == word).map(|(_, word)| word)
    };
    let spelled = |c: char| match greek(&c.to_string()) {
        Some(word) => format!("\\{word} "),
        None if c == '_' => "\\_".into(),
        None if c.is_ascii() => c.into(),
        None => format!("u{:x}", u32::from(c)),
    };
    let stem = match greek(stem) {
        Some(word) => format!("\\{word}"),
        None if stem.len() == 1 && stem != "_" => stem.into(),
        None => format!("\\mathit{{{}}}", String::from_iter(stem.chars().map(spelled))),
    };
    if index.is_empty() { stem } else { format!("{stem}_{{{index}}}") }
}
