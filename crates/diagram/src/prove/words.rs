//! The conditions of a proof, in the words of the language of constructions where it has some.

use std::cmp::Ordering;

use circum_real::{Monomial, Multivariate, Notation, Signs, Statement, Variable};
use circum_solver::Factoring;

use super::stop::{Result, Stop};
use crate::model::{Model, Role, VIEW_SIZE};
use crate::program::TOLERANCES;
use crate::symbolic::{expanded, statement};
use crate::terms::{Term, Vector};
use crate::test::Test;

/// A longer formula would tell less than a description of it.
const MAX_TERMS_SHOWN: usize = 6;

/// Below this share of its terms' sizes, a polynomial is 0 in the first figure.
const NEGLIGIBLE: f64 = 1e-11;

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
        let term = |(monomial, coefficient): &(Monomial, rug::Integer)| {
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
        let telling = factors.into_iter().filter(|it| !self.is_never_zero(it));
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

    /// A sign, a square root of a number, or a sum of lengths. Each length has a condition of its own.
    fn is_never_zero(&self, factor: &Multivariate) -> bool {
        let is_constant =
            |it| self.square_of(it).is_some_and(|square| square.degree() == 0 && !square.is_zero());
        let is_length = |it: Variable| {
            self.model.variables[it].name.is_none()
                && self
                    .model
                    .conditions
                    .iter()
                    .any(|own| own.it == Test::not_negative(self.model.terms.variable(it)))
        };
        match factor.terms() {
            [(monomial, _)] => monomial
                .powers()
                .all(|(it, _)| self.model.variables[it].role == Role::Sign || is_constant(it)),
            terms => terms.iter().all(|(monomial, coefficient)| {
                *coefficient > 0
                    && monomial
                        .powers()
                        .all(|(it, _)| is_length(it) && self.square_of(it).is_some())
            }),
        }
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
        let square = match (polynomial.degree(), polynomial.terms()) {
            (1, [(monomial, _)]) => self.square_of(monomial.powers().next()?.0)?.primitive(),
            _ => polynomial.clone(),
        };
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
            let own = &self.model.variables[variable].name;
            names[variable] = match own.as_ref().map(|it| it.rsplit_once('_').unwrap_or((it, ""))) {
                Some((point, axis)) if self.model.is_coordinate(variable) => {
                    format!("{point}.{axis}")
                }
                Some((circle, "radius")) => format!("radius({circle})"),
                Some(_) => own.clone()?,
                None => self.names(&self.ends(&Monomial::of(variable).into())?, ""),
            };
        }
        (factor.terms().len() <= MAX_TERMS_SHOWN).then(|| {
            format!("{} {} 0", Notation::Text.polynomial(factor, &names), signs.relation())
        })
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

/// Whether the statement is false where this polynomial of it is 0, whatever its other polynomials are.
fn forbids_zero(statement: &Statement, polynomial: &Multivariate) -> bool {
    match statement {
        Statement::Sign(own, signs) => own == polynomial && !signs.contains(Ordering::Equal),
        Statement::All(parts) => parts.iter().any(|it| forbids_zero(it, polynomial)),
        Statement::Any(parts) => parts.iter().all(|it| forbids_zero(it, polynomial)),
        Statement::Quantified(..) => false,
    }
}
