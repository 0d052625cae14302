//! An aligned display for `\input`, in LaTeX's own `eqnarray*`, so that it needs no package.
//!
//! TeX does not break a display, so the rows are filled here, by an estimate of each symbol's width. A coefficient
//! of several terms starts a row, and is put in brackets:
//!
//! ```text
//!   F_5  =  (s₁⁸ − 16 s₁⁶ s₂ + …
//!              + 256 s₂⁴) y⁷
//!           + (…) y⁶  +  s₅³
//! ```

use super::document::Document;
use super::notation::{Notation, Term};

/// Widths are in ems. With its left side and a closing bracket, a row fits the standard classes at 10 to 12 points.
const ROW: f32 = 23.5;
const DIGIT: f32 = 0.5;
const SCRIPT: f32 = 0.42;
const OPERATOR: f32 = 1.25;
const INDENT: f32 = 1.0;
const SUM: f32 = 1.4;

/// A longer number goes on in the next row, after a backslash.
const DIGITS_IN_A_ROW: usize = 40;

/// TeX holds a whole display in memory, so a long formula takes several.
const ROWS_IN_A_DISPLAY: u64 = 1000;

const BEGIN: &str = "\\begin{eqnarray*}\n";
const END: &str = "\n\\end{eqnarray*}\n";

#[derive(Default)]
pub struct Latex {
    /// Those that are finished.
    rows: u64,
    /// Of the row so far.
    width: f32,
    /// Whether a term, or the dots for those that are left out, has been written.
    has_begun: bool,
    is_in_brackets: bool,
    /// The first term of a coefficient waits, since a term that stays alone gets no brackets.
    first: Option<(bool, Vec<Symbol>)>,
}

/// Something that no row breaks.
struct Symbol {
    text: String,
    width: f32,
    /// What ends a row that breaks before it.
    hyphen: &'static str,
}

impl Symbol {
    fn new(text: impl Into<String>, width: f32) -> Self {
        Self { text: text.into(), width, hyphen: " \\cdot {}" }
    }

    /// `name` is in LaTeX already.
    fn power(name: &str, exponent: usize) -> Self {
        let (stem, index) = name.split_once("_{").unwrap_or((name, "}"));
        let letter = |c: char| if c.is_uppercase() || "mw".contains(c) { 0.9 } else { 0.55 };
        let stem: f32 = match stem.strip_prefix("\\mathit{") {
            Some(word) => word.chars().map(letter).sum(),
            None => stem.chars().take(2).last().map_or(0.0, letter),
        };
        let raised = if exponent == 1 { String::new() } else { exponent.to_string() };
        let width = stem + SCRIPT * raised.len().max(index.len() - 1) as f32 + 0.05;
        Self::new(if exponent == 1 { name.into() } else { format!("{name}^{{{raised}}}") }, width)
    }

    fn number(magnitude: &str) -> Vec<Self> {
        let digits = |text: &str| DIGIT * text.len() as f32;
        match magnitude.split_once('/') {
            Some((above, below)) if above.len().max(below.len()) <= DIGITS_IN_A_ROW => {
                let width = digits(above).max(digits(below)) + DIGIT;
                vec![Self::new(format!("\\frac{{{above}}}{{{below}}}"), width)]
            }
            fraction => {
                let whole = fraction.map_or(magnitude.into(), |_| format!("({magnitude})"));
                let stretch = |start: usize| {
                    let text = &whole[start..whole.len().min(start + DIGITS_IN_A_ROW)];
                    Self { hyphen: "\\backslash", ..Self::new(text, digits(text)) }
                };
                (0..whole.len()).step_by(DIGITS_IN_A_ROW).map(stretch).collect()
            }
        }
    }

    /// A term without its sign and its power of the main variable. There is none for 1.
    fn of_term(document: &Document, term: &Term<'_>) -> Vec<Self> {
        let mut symbols = if term.magnitude == "1" { vec![] } else { Self::number(term.magnitude) };
        let mut factors = term.factors(&document.variables).peekable();
        if document.is_by_orbits && factors.peek().is_some() {
            symbols.push(Self::new("\\mathop{\\textstyle\\sum}", SUM));
        }
        symbols.extend(factors.map(|(name, exponent)| Self::power(name, exponent)));
        symbols
    }
}

impl Latex {
    fn new_row(&mut self, document: &Document, text: &mut String) {
        self.rows += 1;
        if self.rows.is_multiple_of(ROWS_IN_A_DISPLAY) {
            text.extend([END, BEGIN, "\\phantom{", &document.left_side, "} &\\phantom{=}&"]);
        } else {
            *text += " \\\\\n&&";
        }
        self.width = if self.is_in_brackets { INDENT } else { 0.0 };
        *text += if self.is_in_brackets { " \\quad {}" } else { " {}" };
    }

    /// Before a coefficient of several terms.
    fn start_row(&mut self, document: &Document, text: &mut String) {
        if self.width > 0.0 {
            self.new_row(document, text);
        }
    }

    fn put(
        &mut self,
        document: &Document,
        (is_negative, mut symbols): (bool, Vec<Symbol>),
        text: &mut String,
    ) {
        if symbols.is_empty() {
            symbols = Symbol::number("1");
        }
        let width = OPERATOR + symbols.iter().map(|symbol| symbol.width).sum::<f32>();
        if self.has_begun && self.width + width > ROW {
            self.start_row(document, text);
        }
        *text += match (is_negative, std::mem::replace(&mut self.has_begun, true)) {
            (true, _) => " -",
            (false, true) => " +",
            (false, false) => "",
        };
        self.width += OPERATOR;
        for (place, symbol) in symbols.iter().enumerate() {
            if place > 0 && self.width + symbol.width > ROW {
                *text += symbol.hyphen;
                self.new_row(document, text);
            }
            text.extend([" ", &symbol.text]);
            self.width += symbol.width;
        }
    }
}

impl Notation for Latex {
    fn begin(&mut self, document: &Document, text: &mut String) {
        document.introduce("% ", "", text);
        text.extend([BEGIN, &document.left_side, " &=&"]);
        if !document.is_whole {
            self.put(document, (false, vec![Symbol::new("\\cdots", OPERATOR)]), text);
            // The first coefficient shares its row with the dots.
            self.width = 0.0;
        }
    }

    fn term(&mut self, document: &Document, term: &Term<'_>, text: &mut String) {
        let own = (term.negative, Symbol::of_term(document, term));
        if term.place == 0 {
            self.first = Some(own);
            return;
        }
        if let Some(first) = self.first.take() {
            self.start_row(document, text);
            if document.main.is_some() && term.degree > 0 {
                *text += if self.has_begun { " + \\bigl(" } else { " \\bigl(" };
                (self.width, self.has_begun, self.is_in_brackets) = (INDENT, false, true);
            }
            self.put(document, first, text);
        }
        self.put(document, own, text);
    }

    fn end_degree(&mut self, document: &Document, degree: usize, _: u64, text: &mut String) {
        let power = document.main.filter(|_| degree > 0).map(|main| Symbol::power(main, degree));
        if let Some((is_negative, mut symbols)) = self.first.take() {
            // After a sum over an orbit, the power would look like a part of that sum.
            let place =
                symbols.iter().position(|it| it.text.contains("\\sum")).unwrap_or(symbols.len());
            symbols.splice(place..place, power);
            self.put(document, (is_negative, symbols), text);
        } else if let Some(power) = power.filter(|_| std::mem::take(&mut self.is_in_brackets)) {
            text.extend([" \\bigr)\\, ", &power.text]);
            self.width += power.width + DIGIT;
        }
    }

    fn end(&mut self, _: &Document, text: &mut String) {
        text.extend([if self.has_begun { "" } else { " 0" }, END]);
    }
}
