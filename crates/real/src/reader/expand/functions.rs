//! The meaning of the expressions that are no polynomials. An angle t becomes a point on the unit circle: the two
//! variables `cos(t)` and `sin(t)`.

use super::cases::{Cases, Roots};
use super::{Expander, MAX_ATOMS, Result};
use crate::reader::mistake;
use crate::reader::names::{Names, Unknown};
use crate::reader::quotient::Quotient;
use crate::reader::tree::{Function, Node, Tree};
use crate::{Monomial, Multivariate, Signs, Statement, Variable};

/// Of an angle, in one sine or cosine.
const MAX_MULTIPLE: u32 = 100;

/// An angle that has occurred.
pub struct Angle {
    name: String,
    /// Its cosine and its sine.
    variables: [Variable; 2],
}

/// The names of an angle's cosine and sine.
pub fn on_circle(angle: &str) -> [String; 2] {
    ["cos", "sin"].map(|function| format!("{function}({angle})"))
}

/// cos² + sin² − 1.
pub fn circle(variables: &[Variable]) -> Multivariate {
    let squares = variables.iter().map(|&it| (Monomial::from_iter([(it, 2)]), 1.into()));
    squares.chain([(Monomial::default(), (-1).into())]).collect()
}

pub fn mixed_angle(name: &str) -> String {
    format!("{name:.20} is inside sin or cos, so it cannot also stand outside them")
}

impl Expander {
    /// That both sides have values, and `left` − `right` has one of these `signs`.
    pub(super) fn rewritten(
        &mut self,
        left: &Tree,
        right: &Tree,
        signs: Signs,
    ) -> Result<Statement> {
        let (mut roots, infinities) =
            (Roots::default(), [left, right].map(|side| self.infinity(side)));
        let mut finite = |side, infinity| match infinity {
            0 => self.cases(side, &mut roots),
            _ => Ok(Quotient::constant(0.into()).into()),
        };
        let difference =
            finite(left, infinities[0])?.plus(&finite(right, infinities[1])?.negated());
        let signs = match infinities[0].cmp(&infinities[1]) {
            std::cmp::Ordering::Equal => signs,
            order => {
                if signs.contains(order) {
                    Signs::ANY
                } else {
                    Signs::NONE
                }
            }
        };
        match difference.and_then(|it| it.has_sign(signs, &roots)) {
            Ok(statement) if statement.atoms().len() <= MAX_ATOMS => Ok(statement),
            Ok(_) => mistake(
                left.place,
                format!("this would make over {MAX_ATOMS} comparisons of polynomials"),
            ),
            Err(why) => mistake(left.place, why),
        }
    }

    fn cases(
        &mut self,
        tree @ &Tree { place, ref node }: &Tree,
        roots: &mut Roots,
    ) -> Result<Cases> {
        let placed = |outcome: std::result::Result<Cases, String>| {
            outcome.or_else(|why| mistake(place, why))
        };
        let mut joined = |parts: &[Tree], join: fn(&Cases, &Cases) -> _| {
            let first = self.cases(&parts[0], roots)?;
            parts[1..]
                .iter()
                .try_fold(first, |all, part| placed(join(&all, &self.cases(part, roots)?)))
        };
        match node {
            _ if tree.is_polynomial() => self.quotient(tree).map(Cases::from),
            Node::Sum(terms) => joined(terms, Cases::plus),
            Node::Product(factors) => joined(factors, Cases::times),
            Node::Call(Function::Min, arguments) => joined(arguments, Cases::minimum),
            Node::Call(Function::Max, arguments) => joined(arguments, |a, b| {
                a.clone().negated().minimum(&b.clone().negated()).map(Cases::negated)
            }),
            Node::Call(Function::Abs, arguments) => {
                placed(self.cases(&arguments[0], roots)?.absolute())
            }
            Node::Call(function, arguments) => {
                let [cosine, sine] = self.cosine_and_sine(&arguments[0])?;
                Ok(if *function == Function::Cos { cosine } else { sine }.into())
            }
            Node::Negated(inner) => Ok(self.cases(inner, roots)?.negated()),
            Node::Reciprocal(inner) => {
                let divisor = self.cases(inner, roots)?;
                self.partial(place, divisor.reciprocal(), "this is a division by zero")
            }
            Node::SquareRoot(inner) => {
                let radicand = self.cases(inner, roots)?;
                self.partial(place, radicand.square_root(roots), NOT_REAL)
            }
            Node::Power { base, exponent } => self.any_power(place, base, exponent, roots),
            _ => self.quotient(tree).map(Cases::from),
        }
    }

    fn any_power(
        &mut self,
        caret: usize,
        base: &Tree,
        exponent: &Tree,
        roots: &mut Roots,
    ) -> Result<Cases> {
        let (mut base, value) = (self.cases(base, roots)?, self.quotient(exponent)?.as_constant());
        let Some(value) = value.filter(|it| *it.denom() <= 2) else {
            return mistake(exponent.place, "an exponent must be a whole number, or half of one");
        };
        let Some(times) = value.numer().as_abs().to_u32() else {
            return mistake(exponent.place, "the exponent is too large");
        };
        if !value.is_integer() {
            base = self.partial(caret, base.square_root(roots), NOT_REAL)?;
        }
        if value < 0 {
            base = self.partial(caret, base.reciprocal(), "this is a division by zero")?;
        }
        base.power(times).or_else(|why| mistake(caret, why))
    }

    /// The outcome of an operation that may have no value. If it never has one, that is a `slip`.
    fn partial(
        &mut self,
        place: usize,
        outcome: std::result::Result<Cases, String>,
        slip: &str,
    ) -> Result<Cases> {
        let cases = outcome.or_else(|why| mistake(place, why))?;
        self.is_partial |= !cases.always_has_value();
        if cases.never_has_value() { mistake(place, slip) } else { Ok(cases) }
    }

    /// Of a sum of whole multiples of angles, by multiplying their points as complex numbers.
    fn cosine_and_sine(&mut self, argument @ &Tree { place, .. }: &Tree) -> Result<[Quotient; 2]> {
        let mut own = Self::new(Names::new(&[], Unknown::New), 0);
        let Quotient { above, below } = own.quotient(argument)?;
        let mut point = [1, 0].map(|it| Quotient::constant(it.into()));
        for (monomial, multiple) in above.terms() {
            let name = monomial.powers().next().map(|(it, _)| &*own.names.all[it]);
            let is_angle = |name: &&str| !["pi", "π"].contains(&&*name.to_lowercase());
            let times = multiple.as_abs().to_u32().filter(|&it| it <= MAX_MULTIPLE);
            let (Some(name), Some(times), 1, true) =
                (name.filter(is_angle), times, monomial.degree(), below == 1)
            else {
                let why = format!(
                    "an angle must be a sum of variables, each taken up to {MAX_MULTIPLE} times, as in 2*s - t"
                );
                return mistake(place, why);
            };
            let [cosine, sine] = self.angle(place, name)?.map(Quotient::variable);
            let sine = if *multiple < 0 { sine.negated() } else { sine };
            let turned = |[x, y]: [Quotient; 2], _| {
                let new_x = Quotient::sum(&[x.times(&cosine)?, y.times(&sine)?.negated()])?;
                Ok([new_x, Quotient::sum(&[x.times(&sine)?, y.times(&cosine)?])?])
            };
            point =
                (0..times).try_fold(point, turned).or_else(|why: String| mistake(place, why))?;
        }
        Ok(point)
    }

    fn angle(&mut self, place: usize, name: &str) -> Result<[Variable; 2]> {
        let [cosine, sine] = on_circle(name);
        if self.names.unknown != Unknown::New && self.names.find(&cosine).is_none() {
            return mistake(
                place,
                "a condition can have only the sines and cosines that the equations have",
            );
        }
        let variables = [self.variable(place, &cosine)?, self.variable(place, &sine)?];
        if self.angles.iter().all(|it| it.variables != variables) {
            self.angles.push(Angle { name: name.into(), variables });
        }
        Ok(variables)
    }

    /// The polynomial that is 0 for each angle that no quantifier binds.
    pub fn free_circles(&self) -> std::result::Result<Vec<Multivariate>, String> {
        let free = self.angles.iter().filter(|it| self.names.free.contains(&it.variables[0]));
        let circle = |Angle { name, variables }: &Angle| match self.names.find(name) {
            Some(_) => Err(mixed_angle(name)),
            None => Ok(circle(variables)),
        };
        free.map(circle).collect()
    }
}

const NOT_REAL: &str = "a negative number has no real square root";
