//! Writing statements.

use rug::Integer;

use crate::{Monomial, Multivariate, Quantifier, Signs, Statement, Variable, reader};

/// A way to write statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Notation {
    /// circum's own.
    Text,
    /// A term of SMT-LIB 2.
    Smtlib,
    /// QEPCAD's, which has quantifiers only at the front.
    Qepcad,
}

/// Words that mean something to SMT-LIB, so that a name like them goes between bars.
const RESERVED: [&str; 20] = [
    "and", "as", "distinct", "exists", "false", "forall", "iff", "implies", "ite", "let", "match",
    "not", "or", "par", "to_real", "true", "xor", "abs", "div", "mod",
];

impl Notation {
    /// Why a variable cannot have this name, if it cannot.
    pub fn objection_to(self, name: &str) -> Option<&'static str> {
        match self {
            Self::Smtlib if name.contains(['|', '\\']) => {
                Some("SMT-LIB's names have no bar and no backslash")
            }
            Self::Qepcad if !is_simple(name, "") => {
                Some("QEPCAD's names have only ASCII letters and digits")
            }
            _ => None,
        }
    }

    /// `names` has those of the variables. They are quoted wherever they would be misread.
    pub fn statement(self, statement: &Statement, names: &[String]) -> String {
        let spelled = Vec::from_iter(names.iter().map(|name| match self {
            Self::Text => reader::spelled(name, names),
            Self::Smtlib if is_simple(name, "_!.") && !RESERVED.contains(&&**name) => name.clone(),
            Self::Smtlib => format!("|{name}|"),
            Self::Qepcad if reader::is_keyword(name) => format!("({name})"),
            Self::Qepcad => name.clone(),
        }));
        self.whole(statement, &spelled)
    }

    fn whole(self, statement: &Statement, names: &[String]) -> String {
        let is_bracketed = self == Self::Qepcad && !statement.atoms().is_empty();
        self.part(statement, names, is_bracketed)
    }

    fn part(self, statement: &Statement, names: &[String], is_bracketed: bool) -> String {
        let (parts, [text, qepcad], constant) = match statement {
            Statement::Sign(polynomial, signs) => {
                let atom = self.atom(polynomial, *signs, names);
                return if is_bracketed { format!("[{atom}]") } else { atom };
            }
            Statement::Quantified(kind, block, body) => {
                return self.block(*kind, block, body, names);
            }
            Statement::All(parts) => (parts, ["and", "/\\"], "true"),
            Statement::Any(parts) => (parts, ["or", "\\/"], "false"),
        };
        let written = Vec::from_iter(parts.iter().map(|part| {
            let is_atom = matches!(part, Statement::Sign(..));
            match self.part(part, names, self == Self::Qepcad && !is_atom) {
                inner if self == Self::Text && !is_atom => format!("({inner})"),
                inner => inner,
            }
        }));
        match self {
            Self::Qepcad if parts.is_empty() => constant.to_uppercase(),
            _ if parts.is_empty() => constant.into(),
            Self::Text => written.join(&format!(" {text} ")),
            Self::Smtlib => applied(text, written),
            Self::Qepcad => format!("[{}]", written.join(&format!(" {qepcad} "))),
        }
    }

    fn block(
        self,
        kind: Quantifier,
        block: &[Variable],
        body: &Statement,
        names: &[String],
    ) -> String {
        let [word, letter] =
            if kind == Quantifier::Exists { ["exists", "E"] } else { ["forall", "A"] };
        let body = self.whole(body, names);
        let each = |write: &dyn Fn(&str) -> String, between| {
            Vec::from_iter(block.iter().map(|&variable| write(&names[variable]))).join(between)
        };
        match self {
            Self::Text => format!("{word} {}: {body}", each(&|name| name.into(), ", ")),
            Self::Smtlib => {
                format!("({word} ({}) {body})", each(&|name| format!("({name} Real)"), " "))
            }
            Self::Qepcad => each(&|name| format!("({letter} {name})"), "") + &body,
        }
    }

    /// The constant term goes to the right.
    fn atom(self, polynomial: &Multivariate, signs: Signs, names: &[String]) -> String {
        let constant = polynomial.terms().last().filter(|(monomial, _)| monomial.degree() == 0);
        let right = Multivariate::constant(-constant.cloned().unwrap_or_default().1);
        let [left, right] = [&(polynomial + &right), &right].map(|it| self.polynomial(it, names));
        let relation = match signs.relation() {
            "!=" if self == Self::Smtlib => return format!("(not (= {left} {right}))"),
            "!=" if self == Self::Qepcad => "/=",
            relation => relation,
        };
        match self {
            Self::Smtlib => format!("({relation} {left} {right})"),
            _ => format!("{left} {relation} {right}"),
        }
    }

    /// The leading term first, and the names as they are.
    pub fn polynomial(self, polynomial: &Multivariate, names: &[String]) -> String {
        let terms =
            polynomial.terms().iter().enumerate().map(|(place, (monomial, coefficient))| {
                let size = self.term(&coefficient.as_abs(), monomial, names);
                match (self, *coefficient < 0) {
                    (Self::Smtlib, true) => format!("(- {size})"),
                    (Self::Smtlib, false) => size,
                    (_, is_negative) => {
                        let signs = if place == 0 { ["", "-"] } else { [" + ", " - "] };
                        format!("{}{size}", signs[usize::from(is_negative)])
                    }
                }
            });
        match self {
            _ if polynomial.is_zero() => "0".into(),
            Self::Smtlib => applied("+", terms.collect()),
            _ => terms.collect(),
        }
    }

    fn term(self, size: &Integer, monomial: &Monomial, names: &[String]) -> String {
        let number = (*size != 1 || monomial.degree() == 0).then(|| size.to_string());
        let powers = monomial.powers().flat_map(|(variable, exponent)| match self {
            Self::Smtlib => vec![names[variable].clone(); exponent as usize],
            _ if exponent == 1 => vec![names[variable].clone()],
            _ => vec![format!("{}^{exponent}", names[variable])],
        });
        let factors = Vec::from_iter(number.into_iter().chain(powers));
        match self {
            Self::Text => factors.join("*"),
            Self::Smtlib => applied("*", factors),
            Self::Qepcad => factors.join(" "),
        }
    }
}

fn applied(function: &str, arguments: Vec<String>) -> String {
    match &arguments[..] {
        [only] => only.clone(),
        _ => format!("({function} {})", arguments.join(" ")),
    }
}

/// Whether it is a letter, and then letters, digits and `marks`, all in ASCII.
fn is_simple(name: &str, marks: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}
