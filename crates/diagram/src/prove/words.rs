//! The conditions of a proof, in the words of the language of constructions where it has some.

use std::cmp::Ordering;

use circum_real::{Monomial, Multivariate, Notation, Signs, Statement, Variable};
use circum_solver::{Factoring, evident_signs};
use rug::Integer;

use super::stop::{Result, Stop};
use crate::model::{Kind, Model, Quantity, Role, Sourced, VIEW_SIZE};
use crate::program::TOLERANCES;
use crate::symbolic::{expanded, statement};
use crate::terms::{Term, Vector};
use crate::test::Test;

/// A longer formula would tell less than a description of it.
const MAX_TERMS_SHOWN: usize = 6;

/// Below this share of its terms' sizes, a polynomial is 0 in the first figure.
const NEGLIGIBLE: f64 = 1e-11;

/// For a part of the claim that must not be 0, and has no name.
pub const OFF_THE_EDGE: &str =
    "no divisor in the claim is 0, and no !=, < or > in it has equal sides";

/// What a proof assumes besides the constraints. It holds in the first figure.
#[derive(Clone, PartialEq)]
pub struct Condition {
    pub words: String,
    /// The polynomial, irreducible or 1, that has these `signs`.
    pub factor: Multivariate,
    pub signs: Signs,
}

impl Condition {
    /// One that is no comparison.
    pub fn described(words: String) -> Self {
        Self { words, factor: Multivariate::constant(1), signs: Signs::NONZERO }
    }
}

/// The places of two points among the model's.
pub type Pair = [usize; 2];

pub struct Wording<'a, 't> {
    pub model: &'a Model<'t>,
    figure: &'a [f64],
    factoring: Factoring,
    /// The irreducible polynomials that the constraints keep from 0.
    stated: Vec<Multivariate>,
}

impl<'a, 't> Wording<'a, 't> {
    pub fn new(model: &'a Model<'t>, figure: &'a [f64], mut factoring: Factoring) -> Result<Self> {
        let mut stated = Vec::new();
        for condition in model.conditions.iter().filter_map(|it| statement(&it.it).ok()) {
            for (polynomial, _) in
                condition.atoms().into_iter().filter(|(it, _)| forbids_zero(&condition, it))
            {
                stated.extend(factoring.of(polynomial)?);
            }
        }
        Ok(Self { model, figure, factoring, stated })
    }

    /// In the first figure.
    pub fn sign(&self, polynomial: &Multivariate) -> Ordering {
        let term = |(monomial, coefficient): &(Monomial, Integer)| {
            monomial.powers().map(|(it, power)| self.figure[it].powi(power as i32)).product::<f64>()
                * coefficient.to_f64()
        };
        let (sum, size) = polynomial
            .terms()
            .iter()
            .map(term)
            .fold((0.0, 0.0), |(sum, size), it| (sum + it, size + it.abs()));
        if sum.abs() > NEGLIGIBLE * size { sum.total_cmp(&0.0) } else { Ordering::Equal }
    }

    /// In the first figure.
    pub fn are_apart(&self, pair: Pair) -> bool {
        let [a, b] = pair.map(|it| self.model.points[it].variables.map(|it| self.figure[it]));
        (a[0] - b[0]).hypot(a[1] - b[1]) > TOLERANCES.same * self.figure[VIEW_SIZE]
    }

    /// That two points differ, if they do in the first figure.
    pub fn apart(&self, pair: Pair) -> Option<Condition> {
        let factor = expanded(self.side(pair).squared_length()).ok()?.primitive();
        self.are_apart(pair).then(|| Condition {
            words: self.names(&pair, " != "),
            factor,
            signs: Signs::NONZERO,
        })
    }

    /// That a polynomial is not 0. A factor that has no name is said as `otherwise`.
    pub fn nonzero(
        &mut self,
        polynomial: &Multivariate,
        otherwise: &str,
    ) -> Result<Vec<Condition>> {
        let factors = self.factoring.of(polynomial)?;
        if polynomial.is_zero() || factors.iter().any(|it| self.sign(it).is_eq()) {
            return Err(Stop::Beyond(
                "the first figure is degenerate, as where two constraints only touch",
            ));
        }
        let telling =
            factors.into_iter().map(|it| self.plainer(it)).filter(|it| !self.is_never_zero(it));
        Ok(telling.map(|it| self.condition(it, Signs::NONZERO, otherwise)).collect())
    }

    /// That the factor of a condition has the sign that it has in the first figure.
    pub fn as_in_figure(&self, factor: &Multivariate, otherwise: &str) -> Condition {
        self.condition(factor.clone(), Signs::of(&[self.sign(factor)]), otherwise)
    }

    pub fn factors(&mut self, polynomial: &Multivariate) -> Result<Vec<Multivariate>> {
        Ok(self.factoring.of(polynomial)?)
    }

    /// Without those that the constraints or the other conditions plainly imply.
    pub fn listed(&self, conditions: &[Condition]) -> Vec<String> {
        let is_implied = |own: &Condition| {
            let is_sharpened =
                conditions.iter().any(|it| it.factor == own.factor && it.signs != Signs::NONZERO);
            let others = conditions.iter().map(|it| &it.factor).filter(|it| **it != own.factor);
            let keeps_apart = |[a, b]: Pair| {
                let [a, b] = [a, b].map(|it| self.model.points[it].variables);
                let merged =
                    |it: Variable| b.iter().position(|&own| own == it).map_or(it, |axis| a[axis]);
                others.chain(&self.stated).any(|it| it.renamed(merged).is_zero())
            };
            own.signs == Signs::NONZERO
                && (is_sharpened
                    || self.stated.contains(&own.factor)
                    || self.ends(&own.factor).is_some_and(keeps_apart))
        };
        let mut words = Vec::<String>::new();
        for condition in conditions.iter().filter(|it| !is_implied(it)) {
            words.extend((!words.contains(&condition.words)).then(|| condition.words.clone()));
        }
        words
    }

    /// A sign, or a square root of a number.
    fn is_never_zero(&self, factor: &Multivariate) -> bool {
        let is_constant =
            |it| self.square_of(it).is_some_and(|square| square.degree() == 0 && !square.is_zero());
        alone(factor)
            .is_some_and(|it| self.model.variables[it].role == Role::Sign || is_constant(it))
    }

    /// Of a sum of lengths, one length that is not 0. Any other polynomial stays as it is.
    fn plainer(&self, factor: Multivariate) -> Multivariate {
        let is_length = |(monomial, coefficient): &(Monomial, Integer)| {
            let is_required = |it| {
                self.model
                    .conditions
                    .iter()
                    .any(|own| own.it == Test::not_negative(self.model.terms.variable(it)))
            };
            *coefficient > 0 && alone(&monomial.clone().into()).is_some_and(is_required)
        };
        let lengths = factor.terms().iter().map(|it| Multivariate::from(it.0.clone()));
        let nonzero = lengths
            .filter(|_| factor.terms().iter().all(is_length))
            .find(|it| self.sign(it).is_ne());
        nonzero.unwrap_or(factor)
    }

    /// That what the text only tests or draws exists. A distance always does.
    pub fn presumed(&mut self) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for Sourced { it, source } in &self.model.presumptions {
            if !self.is_a_real_root(it)? {
                let text = &self.model.sources[*source].text;
                conditions.push(Condition::described(format!(
                    "the roots, quotients and circles of `{text}` exist"
                )));
            }
        }
        Ok(conditions)
    }

    /// Whether it only says that a new unknown is the root of something that is never negative.
    fn is_a_real_root(&mut self, test: &Test<Term<'t>>) -> Result<bool> {
        let [equation, root] = test.values()[..] else { return Ok(false) };
        let Some(root) = root.support().iter().next() else { return Ok(false) };
        let coefficients = expanded(equation).unwrap_or_default().coefficients_in(root);
        let [negated, _, lead] = &coefficients[..] else { return Ok(false) };
        let (factors, deadline) = (self.factoring.of(negated)?, self.factoring.deadline());
        let is_square = |it| factors.iter().filter(|&own| own == it).count() % 2 == 0;
        let is_never_negative =
            |it| evident_signs(it, deadline).is_ok_and(|it| !it.contains(Ordering::Less));
        Ok(lead.degree() == 0
            && lead.lead() * negated.lead() < 0
            && factors.iter().all(|it| is_square(it) || is_never_negative(it)))
    }

    fn condition(&self, factor: Multivariate, signs: Signs, otherwise: &str) -> Condition {
        if let Some(apart) = self.ends(&factor).and_then(|it| self.apart(it)) {
            return apart;
        }
        let words = self.of_lines(&factor, signs).or_else(|| self.formula(&factor, signs));
        Condition { words: words.unwrap_or_else(|| otherwise.into()), factor, signs }
    }

    /// The two points whose distance it is, or the square of that.
    fn ends(&self, polynomial: &Multivariate) -> Option<Pair> {
        let square = alone(polynomial)
            .map_or(Some(polynomial.clone()), |it| self.square_of(it))?
            .primitive();
        self.pairs(&square)
            .into_iter()
            .find(|&it| self.ratio(self.side(it).squared_length(), &square).is_some())
    }

    /// A multiple of what the equations give outright as a variable's square.
    fn square_of(&self, variable: Variable) -> Option<Multivariate> {
        let own =
            self.model.equations.iter().filter(|it| {
                it.it.support().contains(variable) && !self.model.is_coordinate(variable)
            });
        own.filter_map(|it| expanded(it.it).ok()).find_map(|equation| {
            match &equation.coefficients_in(variable)[..] {
                [square, middle, lead] if middle.is_zero() && lead.degree() == 0 => {
                    Some(square.clone())
                }
                _ => None,
            }
        })
    }

    /// For a cross product or a dot product of two sides.
    fn of_lines(&self, factor: &Multivariate, signs: Signs) -> Option<String> {
        let pairs = self.pairs(factor);
        let mut couples = pairs
            .iter()
            .enumerate()
            .flat_map(|(place, &it)| pairs[place + 1..].iter().map(move |&other| [it, other]));
        couples.find_map(|[first, second]| {
            let ([u, v], [own, other]) = (
                [first, second].map(|it| self.side(it)),
                [first, second].map(|it| self.names(&it, "")),
            );
            let (is_cross, sign) = self
                .ratio(u.cross(v), factor)
                .map(|it| (true, it))
                .or_else(|| Some((false, self.ratio(u.dot(v), factor)?)))?;
            let signs = if sign.is_lt() { signs.mirrored() } else { signs };
            let corners =
                (first[0] == second[0]).then(|| self.names(&[first[0], first[1], second[1]], ", "));
            let arrows =
                [first, second].map(|[from, to]| self.names(&[to, from], " - ")).join(", ");
            Some(match (is_cross, signs, corners) {
                (true, Signs::NONZERO, Some(corners)) => format!("{corners} not collinear"),
                (true, Signs::NONZERO, None) => format!("{own} not parallel to {other}"),
                (false, Signs::NONZERO, _) => format!("{own} not perpendicular to {other}"),
                (true, _, Some(corners)) => format!("area({corners}) {} 0", signs.relation()),
                (true, ..) => format!("cross({arrows}) {} 0", signs.relation()),
                (false, ..) => format!("dot({arrows}) {} 0", signs.relation()),
            })
        })
    }

    /// In lengths, numbers and coordinates, if it is short.
    fn formula(&self, factor: &Multivariate, signs: Signs) -> Option<String> {
        let mut names = vec![String::new(); self.model.variables.len()];
        for variable in factor.variables() {
            names[variable] = self.name_of(variable)?;
        }
        (factor.terms().len() <= MAX_TERMS_SHOWN).then(|| {
            format!("{} {} 0", Notation::Text.polynomial(factor, &names), signs.relation())
        })
    }

    fn name_of(&self, variable: Variable) -> Option<String> {
        let Quantity { name, kind, .. } = &self.model.variables[variable];
        match name.as_ref().map(|it| it.rsplit_once('_')) {
            Some(_) if *kind == Kind::Number => name.clone(),
            Some(Some((point, axis))) if self.model.is_coordinate(variable) => {
                Some(format!("{point}.{axis}"))
            }
            Some(Some((circle, "radius"))) => Some(format!("radius({circle})")),
            Some(_) => None,
            None => {
                // Not a multiple of that distance.
                let ends = self.ends(&Monomial::of(variable).into())?;
                let definition =
                    self.model.terms.variable(variable).square() - self.side(ends).squared_length();
                let is_it =
                    self.model.equations.iter().any(|it| it.it == definition)
                        && self.model.conditions.iter().any(|it| {
                            it.it == Test::not_negative(self.model.terms.variable(variable))
                        });
                is_it.then(|| self.names(&ends, ""))
            }
        }
    }

    /// Of the points in a quadratic polynomial.
    fn pairs(&self, polynomial: &Multivariate) -> Vec<Pair> {
        let has = |&it: &usize| {
            polynomial.degree() == 2 && polynomial.has_any(&self.model.points[it].variables)
        };
        let points = Vec::from_iter((0..self.model.points.len()).filter(has).take(4));
        points
            .iter()
            .flat_map(|&a| points.iter().filter(move |&&b| a < b).map(move |&b| [a, b]))
            .collect()
    }

    /// The sign of the number by which a primitive polynomial gives `term`, if there is one.
    fn ratio(&self, term: Term<'t>, primitive: &Multivariate) -> Option<Ordering> {
        expanded(term).ok().filter(|it| it.primitive() == *primitive).map(|it| it.lead().cmp0())
    }

    /// From the first point to the second.
    pub fn side(&self, pair: Pair) -> Vector<'t> {
        let [from, to] = pair.map(|it| self.model.vector(self.model.points[it].variables));
        to - from
    }

    fn names(&self, points: &[usize], between: &str) -> String {
        Vec::from_iter(points.iter().map(|&it| &*self.model.points[it].name)).join(between)
    }
}

/// The variable that a primitive polynomial is.
fn alone(polynomial: &Multivariate) -> Option<Variable> {
    polynomial
        .variables()
        .pop_first()
        .filter(|_| polynomial.degree() == 1 && polynomial.terms().len() == 1)
}

/// Whether the statement is false where this polynomial of it is 0, whatever its other polynomials are.
fn forbids_zero(statement: &Statement, polynomial: &Multivariate) -> bool {
    match statement {
        Statement::Sign(own, signs) => own == polynomial && !signs.contains(Ordering::Equal),
        Statement::All(parts) => parts.iter().any(|it| forbids_zero(it, polynomial)),
        Statement::Any(parts) => parts.iter().all(|it| forbids_zero(it, polynomial)),
        Statement::Quantified(..) => false,
    }
}
