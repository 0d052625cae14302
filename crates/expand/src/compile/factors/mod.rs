//! `factor`, `squarefree`, `gcd` and `primitive`, without expanding their operand, the *whole*.
//!
//! On a line with random integers, the whole is a polynomial in one variable, and its factors there are almost surely
//! its true factors on that line. Each function picks some of those. They are then carried to all the variables:
//!
//! ```text
//!   whole ──line──▶ (degree 28)·(degree 18)·(degree 1)² ──pick──▶ degree 18 ──lift──▶ a gate ──scale──▶ the factor
//! ```
//!
//! A factor that is irreducible on a line, and has its full degree there, is irreducible.

mod all;
mod black_box;
mod lifts;
mod pieces;
mod scale;

use circum_real::Polynomial;
use rug::{Integer, Rational};

use super::fractions::Fraction;
use super::{Compiler, Outcome};
use crate::circuit::{Kind, Line, Symbol, Wire, ZERO};
use crate::claims::Divisor;
use crate::graph::{NodeId, Selection, Variable};
use crate::primes::scrambled;
pub use all::written_factors;
use black_box::BlackBox;

const SPURIOUS: &str =
    "a factor on a random line is no true factor; any change of a name draws another line";

/// So many fixed lines are tried.
const ATTEMPTS: u64 = 4;

/// An error lists so many factors.
const SHOWN: usize = 20;

/// Where no irreducible factor is asked for, a product of higher degree is not split into such.
const QUICKLY_SPLIT: usize = 64;

/// A square-free factor on the line.
#[derive(Clone)]
pub struct Factor {
    is_irreducible: bool,
    pub image: Polynomial,
    pub multiplicity: usize,
}

/// A whole that is not 0, on its base line.
pub struct Factored {
    whole: BlackBox,
    line: Line,
    image: Polynomial,
    /// By falling degrees, and then by their coefficients.
    pub factors: Vec<Factor>,
}

fn rank(image: &Polynomial) -> impl Ord + use<> {
    (std::cmp::Reverse(image.degree()), Vec::from_iter(image.coefficients().iter().rev().cloned()))
}

/// Those of each multiplicity are split further if their degree is at `most` this.
fn factors_of(image: &Polynomial, most: usize) -> Vec<Factor> {
    let of_layer = |(layer, multiplicity): (Polynomial, usize)| {
        let is_irreducible = layer.degree() <= most;
        let images = if is_irreducible { layer.irreducible_factors() } else { vec![(layer, 1)] };
        images.into_iter().map(move |(image, _)| Factor { image, multiplicity, is_irreducible })
    };
    image.square_free_factors().into_iter().flat_map(of_layer).collect()
}

impl Factored {
    /// For each factor, how often it divides `other` too, but no more often than the whole. A factor is split
    /// where its parts differ in that.
    fn shared_with(&mut self, other: &Polynomial) -> Vec<usize> {
        let mut counts = Vec::new();
        for factor in std::mem::take(&mut self.factors) {
            let (mut part, mut rest) = (factor.image.clone(), other.clone());
            for count in 0..=factor.multiplicity {
                let more_often = if count < factor.multiplicity {
                    part.gcd(&rest)
                } else {
                    Polynomial::from_iter([1])
                };
                if let Some(image) = part.divided_by(&more_often).filter(|it| it.degree() > 0) {
                    self.factors.push(Factor { image, ..factor });
                    counts.push(count);
                }
                (rest, part) = (rest.divided_by(&more_often).unwrap_or_default(), more_often);
            }
        }
        counts
    }

    /// For a message.
    fn listed(&self) -> String {
        let shown = |Factor { image, multiplicity, .. }: &Factor| match multiplicity {
            1 => image.degree().to_string(),
            _ => format!("{} (to the power {multiplicity})", image.degree()),
        };
        let (all, more) = (self.factors.iter().take(SHOWN), self.factors.len() > SHOWN);
        match &Vec::from_iter(all.map(shown))[..] {
            [] => "it is a number".into(),
            [only] => format!("its one factor has the degree {only}"),
            all if more => format!("its factors have the degrees {} and lower", all.join(", ")),
            [all @ .., last] => {
                format!("its factors have the degrees {} and {last}", all.join(", "))
            }
        }
    }

    /// The place of a factor of this `degree`. Its `rank` counts from 1.
    fn of_degree(&self, degree: usize, rank: Option<usize>) -> Outcome<usize> {
        let fitting = Vec::from_iter(
            (0..self.factors.len()).filter(|&it| self.factors[it].image.degree() == degree),
        );
        match (&fitting[..], rank) {
            ([], _) => Err(format!("no factor has the degree {degree}: {}", self.listed())),
            (&[only], None) => Ok(only),
            (_, Some(rank)) if (1..=fitting.len()).contains(&rank) => Ok(fitting[rank - 1]),
            _ => Err(format!(
                "{}; write factor(e, {degree}, k) with k from 1 to {}",
                self.listed(),
                fitting.len()
            )),
        }
    }
}

impl Compiler<'_> {
    /// It depends on the names alone, so that factors of equal degree keep their order from text to text.
    fn base_line(&self, variables: &[Symbol], seed: u64) -> Line {
        let end = |end| {
            let name = |&it: &Symbol| xxhash_rust::xxh3::xxh3_64(self.name(it).as_bytes());
            variables.iter().map(|it| scrambled([name(it), seed, end]) as i64 >> 32).collect()
        };
        Line { base: end(0), slope: end(1) }
    }

    /// A second line, which no text can foresee, must show the same degrees and multiplicities. Irreducible factors
    /// are looked for up to the degree `most`.
    fn factored(&self, whole: BlackBox, most: usize) -> Outcome<Factored> {
        if whole.variables.len() == 1 {
            return self.factored_in_one(whole, most);
        }
        let on = |line: &Line| {
            let image = whole.on_line(line)?;
            let mut factors = factors_of(&image, most);
            factors.sort_by_cached_key(|it| rank(&it.image));
            Outcome::Ok((image, factors))
        };
        let pattern = |factors: &[Factor]| {
            let mut all =
                Vec::from_iter(factors.iter().map(|it| (it.image.degree(), it.multiplicity)));
            all.sort_unstable();
            all
        };
        for attempt in 0..ATTEMPTS {
            let [line, other] =
                [attempt, self.salt ^ attempt].map(|it| self.base_line(&whole.variables, it));
            let (first, second) = rayon::join(|| on(&line), || on(&other));
            let (image, factors) = first?;
            if pattern(&second?.1) == pattern(&factors) && image.degree() == whole.degree {
                return Ok(Factored { whole, line, image, factors });
            }
        }
        Err("random lines disagree on its factors".into())
    }

    /// The variable's own axis is the line. The factors come in the order that they have on the base line.
    fn factored_in_one(&self, whole: BlackBox, most: usize) -> Outcome<Factored> {
        let line = Line { base: vec![0], slope: vec![1] };
        let (image, variable) =
            (whole.on_line(&line)?, self.base_line(&whole.variables, 0).as_curve().concat());
        let (mut factors, variable) = (factors_of(&image, most), Polynomial::from_iter(variable));
        factors.sort_by_cached_key(|it| {
            let step = |high, next| &(&high * &variable) + &Polynomial::from_iter([next]);
            rank(&it.image.coefficients().iter().rfold(Polynomial::default(), step).primitive())
        });
        Ok(Factored { whole, line, image, factors })
    }

    /// Of a gate.
    pub(super) fn factors(&mut self, wire: Wire, most: usize) -> Outcome<Factored> {
        let whole = self.black_box(wire, self.circuit.free(wire))?;
        self.factored(whole.ok_or("this is 0, which has no factors")?, most)
    }

    pub(super) fn divisor(
        &mut self,
        id: NodeId,
        selection: &Selection,
        operands: &[&Fraction],
    ) -> Outcome<Fraction> {
        self.rests_on_chance = true;
        let whole = self.polynomial(operands[0].clone(), "this operand")?;
        let (factored, exponents) = match selection {
            &Selection::Degree(degree, rank) => {
                self.one_factor(whole.top, |_, it| it.of_degree(degree, rank))?
            }
            Selection::Through(variables) => {
                self.one_factor(whole.top, |this, it| this.through(it, variables, &operands[1..]))?
            }
            Selection::Squarefree => {
                let factored = self.factors(whole.top, QUICKLY_SPLIT)?;
                let exponents = vec![1; factored.factors.len()];
                (factored, exponents)
            }
            &Selection::Primitive(x) => self.depending_on(whole.top, x as Symbol)?,
            Selection::Common => {
                let other = self.polynomial(operands[1].clone(), "this operand")?;
                return self.greatest_common_divisor(id, [whole, other]);
            }
        };
        self.claim(id, 0, &factored, &exponents, &whole.integer, 1.into())
    }

    /// The factors of a gate, with the exponent 1 for the one whose place `pick` gives.
    fn one_factor(
        &mut self,
        wire: Wire,
        pick: impl FnOnce(&mut Self, &Factored) -> Outcome<usize>,
    ) -> Outcome<(Factored, Vec<usize>)> {
        let factored = self.factors(wire, usize::MAX)?;
        let mut exponents = vec![0; factored.factors.len()];
        exponents[pick(self, &factored)?] = 1;
        Ok((factored, exponents))
    }

    /// The same, with their multiplicities for those that depend on x. The others stay as they are if only x changes.
    fn depending_on(&mut self, wire: Wire, x: Symbol) -> Outcome<(Factored, Vec<usize>)> {
        let mut factored = self.factors(wire, QUICKLY_SPLIT)?;
        let mut line = factored.line.clone();
        if let Some(place) = factored.whole.variables.iter().position(|&it| it == x) {
            line.base[place] += (self.salt >> 33) as i64 + 1;
        }
        let shared = factored.shared_with(&factored.whole.on_line(&line)?);
        let exponents = factored
            .factors
            .iter()
            .zip(shared)
            .map(|(it, shared)| it.multiplicity - shared)
            .collect();
        Ok((factored, exponents))
    }

    /// As in other systems, it has the greatest common divisor of the two contents.
    fn greatest_common_divisor(&mut self, id: NodeId, both: [Fraction; 2]) -> Outcome<Fraction> {
        let (free, mut boxes) =
            (self.circuit.free(both[0].top) | self.circuit.free(both[1].top), Vec::new());
        let (mut above, mut below) = (Integer::ZERO, Integer::from(1));
        for (place, fraction) in both.iter().enumerate() {
            let Some(own) = self.black_box(fraction.top, free)? else { continue };
            let content = Rational::from((own.content()?, &fraction.integer));
            (above, below) = (above.gcd(content.numer()), below.lcm(content.denom()));
            boxes.push((place, own));
        }
        boxes.sort_by_key(|it| std::cmp::Reverse(it.1.degree));
        let Some((place, lower)) = boxes.pop() else {
            let whole = self.graph.nodes[id].operands[0];
            self.claims.divisors.insert(id, Divisor { whole, number: 0.into(), pieces: vec![] });
            return Ok(ZERO.into());
        };
        let mut factored = self.factored(lower, QUICKLY_SPLIT)?;
        let other =
            boxes.pop().map(|it| it.1.on_line(&factored.line)).transpose()?.unwrap_or_default();
        let exponents = factored.shared_with(&other);
        self.claim(id, place, &factored, &exponents, &both[place].integer, (above, below).into())
    }

    /// A `number` times the factors with these `exponents`. The whole is the node's operand at `place`, times its `denominator`.
    fn claim(
        &mut self,
        id: NodeId,
        place: usize,
        factored: &Factored,
        exponents: &[usize],
        denominator: &Integer,
        number: Rational,
    ) -> Outcome<Fraction> {
        let (mut gates, mut pieces) = (vec![self.circuit.integer(number.numer())], Vec::new());
        for (wire, piece, exponent) in
            self.pieces(factored, exponents, denominator, self.graph.is_copied(id))?
        {
            gates.push(self.circuit.power(wire, exponent));
            pieces.push((piece, exponent));
        }
        let (whole, integer) = (self.graph.nodes[id].operands[place], number.denom().clone());
        self.claims.divisors.insert(id, Divisor { whole, number, pieces });
        Ok(Fraction { integer, ..self.circuit.product(gates).into() })
    }

    /// The place of the one factor that vanishes where some `variables` have these `values`.
    fn through(
        &mut self,
        factored: &Factored,
        variables: &[Variable],
        values: &[&Fraction],
    ) -> Outcome<usize> {
        let mut point = Vec::new();
        for (&variable, value) in variables.iter().zip(values) {
            // Only a probe sees this quotient, so it need not be exact.
            let operands = vec![value.top, self.bottom(value)];
            point.push((variable as Symbol, self.circuit.add(Kind::Quotient, operands)));
        }
        let mut copies = Vec::new();
        for factor in &factored.factors {
            let multiple = self.multiple(factored, &factor.image, factor.multiplicity)?;
            copies.push(self.circuit.substitute(multiple, &point));
        }
        let zeros = self.probe(&copies).ok_or("this divides by 0")?;
        let found = Vec::from_iter((0..zeros.len()).filter(|&it| zeros[it]));
        match found[..] {
            [only] => Ok(only),
            [] => Err(format!("no factor is 0 at this point; {}", factored.listed())),
            _ => Err(format!(
                "{} factors are 0 at this point, so give a less special point, or write factor(e, degree, k); {}",
                found.len(),
                factored.listed()
            )),
        }
    }
}
