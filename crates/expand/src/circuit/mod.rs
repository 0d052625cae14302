//! A circuit: gates whose values are polynomials with integer coefficients. Equal gates are one gate.
//!
//! The compiler lowers a text to a circuit, and a program evaluates some of the circuit's gates at many points.

mod bounds;
mod lift;
mod matrices;
mod rewriting;

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;
use rug::Integer;
use rug::ops::Pow;

use crate::graph::{MAX_NAMES, Variables, only};
pub use lift::{Lift, Line};

/// A gate's place in its circuit. Operands come before the gates that use them.
pub type Wire = u32;

/// A variable of the text, [`LINE`], or a *stand-in*: a constant that is random modulo each prime.
pub type Symbol = u64;

/// The parameter of a line through the variables.
pub const LINE: Symbol = MAX_NAMES as Symbol;

/// Stand-ins come in series of this many, whose values are consecutive.
pub const SERIES: Symbol = 1 << 20;

/// Of all the gates together.
pub const MAX_OPERANDS: usize = 30_000_000;

/// Wider products of integers are left to the program, which takes them modulo a prime.
const MAX_FOLDED_BITS: u64 = 1 << 16;

pub const ZERO: Wire = 0;
pub const ONE: Wire = 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub coefficient: Integer,
    /// In order, each with an exponent above 0.
    pub powers: Vec<(Symbol, u32)>,
}

/// A list of operands that stands for a polynomial has its lowest coefficient first. The last four kinds have
/// such a list as their value, and [`Kind::Output`] picks from it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Term(Term),
    Sum,
    /// Of two operands.
    Product,
    /// The second operand divides the first exactly.
    Quotient,
    /// Of a square matrix, row by row.
    Determinant,
    /// Sylvester's determinant of two polynomials. The first has so many coefficients.
    Resultant(usize),
    Output(usize),
    /// A value that a program is given, by its number. Such a program can run at any points.
    Input(usize),
    Lift(Arc<Lift>),
    /// det(x + A), for a square matrix A.
    Characteristic,
    /// The product of two polynomials. The first has so many coefficients.
    Convolution(usize),
    /// The polynomial that takes the other operands' values at the first operand, at that plus 1, and so on.
    Interpolation,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Gate {
    pub kind: Kind,
    pub operands: Vec<Wire>,
}

pub struct Circuit {
    gates: IndexSet<Gate, FixedState>,
    /// For each gate, the variables that it may depend on.
    free: Vec<Variables>,
    operands: usize,
    series: Symbol,
    /// What each gate became when a stand-in took the place of its variable.
    at_stand_ins: HashMap<Symbol, HashMap<Wire, Wire>>,
}

impl Default for Circuit {
    fn default() -> Self {
        let (gates, at_stand_ins) = Default::default();
        let mut circuit = Self { gates, free: vec![], operands: 0, series: 0, at_stand_ins };
        for value in [0, 1] {
            circuit.add(Kind::Term(Term { coefficient: value.into(), powers: vec![] }), vec![]);
        }
        circuit
    }
}

impl Circuit {
    /// From then on every new gate is 0, so the circuit means nothing.
    pub fn is_too_large(&self) -> bool {
        self.operands > MAX_OPERANDS
    }

    /// The gate as it is given, with no simplification.
    pub fn add(&mut self, kind: Kind, operands: Vec<Wire>) -> Wire {
        if self.is_too_large() {
            return ZERO;
        }
        let (free, size) = match &kind {
            Kind::Term(Term { coefficient, powers }) => {
                let variables = powers.iter().filter(|power| power.0 <= LINE);
                (
                    variables.fold(0, |all, power| all | only(power.0 as usize)),
                    coefficient.significant_digits::<u64>() / 4,
                )
            }
            _ => {
                (operands.iter().fold(0, |all, &operand| all | self.free(operand)), operands.len())
            }
        };
        let (wire, is_new) = self.gates.insert_full(Gate { kind, operands });
        if is_new {
            circum_algebra::interrupt::check();
            self.free.push(free);
            self.operands += size + 2;
        }
        wire as Wire
    }

    pub fn gate(&self, wire: Wire) -> &Gate {
        &self.gates[wire as usize]
    }

    pub fn free(&self, wire: Wire) -> Variables {
        self.free[wire as usize]
    }

    pub fn depends(&self, wire: Wire, variable: Symbol) -> bool {
        self.free(wire) & only(variable as usize) != 0
    }

    pub fn as_term(&self, wire: Wire) -> Option<&Term> {
        if let Kind::Term(term) = &self.gate(wire).kind { Some(term) } else { None }
    }

    pub fn as_integer(&self, wire: Wire) -> Option<&Integer> {
        self.as_term(wire).filter(|term| term.powers.is_empty()).map(|term| &term.coefficient)
    }

    /// The gates that go into `roots`, operands first. It looks behind a gate only if that `is_open`.
    pub fn cone(&self, roots: &[Wire], is_open: impl Fn(Wire) -> bool) -> Vec<Wire> {
        let (mut seen, mut unvisited) = (HashSet::default(), roots.to_vec());
        while let Some(wire) = unvisited.pop() {
            if seen.insert(wire) && is_open(wire) {
                unvisited.extend(&self.gate(wire).operands);
            }
        }
        let mut cone = Vec::from_iter(seen);
        cone.sort_unstable();
        cone
    }

    /// The first stand-in of a series that has not been used.
    pub fn new_series(&mut self) -> Symbol {
        self.series += SERIES;
        self.series
    }

    pub fn term(&mut self, term: Term) -> Wire {
        if term.coefficient == 0 { ZERO } else { self.add(Kind::Term(term), vec![]) }
    }

    pub fn integer(&mut self, value: impl Into<Integer>) -> Wire {
        self.term(Term { coefficient: value.into(), powers: vec![] })
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Wire {
        self.term(Term { coefficient: 1.into(), powers: vec![(symbol, 1)] })
    }

    /// Like terms are added up.
    pub fn sum(&mut self, operands: impl IntoIterator<Item = Wire>) -> Wire {
        let (mut terms, mut all): (Vec<_>, Vec<_>) =
            operands.into_iter().partition(|&it| self.as_term(it).is_some());
        let powers = |wire| self.as_term(wire).map(|term| &term.powers);
        terms.sort_by_cached_key(|&wire| FixedState::default().hash_one(powers(wire)));
        let mut merged = Vec::new();
        for alike in terms.chunk_by(|&a, &b| powers(a) == powers(b)) {
            match alike {
                [only] => all.push(*only),
                _ => merged.push(Term {
                    coefficient: alike
                        .iter()
                        .filter_map(|&it| self.as_term(it))
                        .map(|it| &it.coefficient)
                        .sum(),
                    powers: powers(alike[0]).cloned().unwrap_or_default(),
                }),
            }
        }
        all.extend(merged.into_iter().map(|term| self.term(term)));
        all.retain(|&wire| wire != ZERO);
        all.sort_unstable();
        match all[..] {
            [] => ZERO,
            [only] => only,
            _ => self.add(Kind::Sum, all),
        }
    }

    /// Terms are multiplied out.
    pub fn product(&mut self, factors: impl IntoIterator<Item = Wire>) -> Wire {
        let (mut term, mut others) = (Term { coefficient: 1.into(), powers: vec![] }, Vec::new());
        for factor in factors {
            match self.as_term(factor) {
                Some(next) if term.can_take(next) => term.multiply(next),
                _ => others.push(factor),
            }
        }
        others.push(self.term(term));
        if others.contains(&ZERO) {
            return ZERO;
        }
        others.retain(|&wire| wire != ONE);
        others
            .into_iter()
            .reduce(|a, b| self.add(Kind::Product, vec![a.min(b), a.max(b)]))
            .unwrap_or(ONE)
    }

    pub fn times(&mut self, wire: Wire, factor: impl Into<Integer>) -> Wire {
        let factor = self.integer(factor);
        self.product([wire, factor])
    }

    pub fn power(&mut self, base: Wire, exponent: u32) -> Wire {
        match (exponent, self.as_term(base)) {
            (0, _) => ONE,
            (1, _) => base,
            (_, Some(term)) if let Some(power) = term.power(exponent) => self.term(power),
            _ => {
                let half = self.power(base, exponent / 2);
                self.product([half, half, if exponent % 2 == 1 { base } else { ONE }])
            }
        }
    }

    /// `divisor` must divide `dividend` over the integers.
    pub fn quotient(&mut self, dividend: Wire, divisor: Wire) -> Wire {
        match (self.as_term(dividend), self.as_integer(divisor)) {
            _ if divisor == ONE => dividend,
            (Some(term), Some(divisor)) if *divisor != 0 => self.term(Term {
                coefficient: term.coefficient.clone() / divisor,
                powers: term.powers.clone(),
            }),
            _ => self.add(Kind::Quotient, vec![dividend, divisor]),
        }
    }

    /// The first `count` entries of the list that a new gate of this `kind` makes.
    pub fn outputs(&mut self, kind: Kind, operands: Vec<Wire>, count: usize) -> Vec<Wire> {
        let list = self.add(kind, operands);
        (0..count).map(|index| self.add(Kind::Output(index), vec![list])).collect()
    }
}

impl Term {
    fn bits(&self) -> u64 {
        self.coefficient.significant_bits().saturating_sub(1).into()
    }

    fn highest(&self) -> u32 {
        self.powers.iter().map(|power| power.1).max().unwrap_or(0)
    }

    fn can_take(&self, other: &Self) -> bool {
        let is_narrow =
            self.bits() + other.bits() <= MAX_FOLDED_BITS || self.bits().min(other.bits()) == 0;
        is_narrow && self.highest().checked_add(other.highest()).is_some()
    }

    fn multiply(&mut self, other: &Self) {
        self.coefficient *= &other.coefficient;
        for &(symbol, exponent) in &other.powers {
            match self.powers.binary_search_by_key(&symbol, |power| power.0) {
                Ok(place) => self.powers[place].1 += exponent,
                Err(place) => self.powers.insert(place, (symbol, exponent)),
            }
        }
    }

    fn power(&self, exponent: u32) -> Option<Self> {
        self.highest()
            .checked_mul(exponent)
            .filter(|_| self.bits() * u64::from(exponent) <= MAX_FOLDED_BITS)?;
        let powers = self.powers.iter().map(|&(symbol, own)| (symbol, own * exponent)).collect();
        Some(Self { coefficient: self.coefficient.clone().pow(exponent), powers })
    }

    /// Its exponent of `symbol`, and what is left without that power.
    pub fn split(&self, symbol: Symbol) -> (u32, Self) {
        let mut rest = self.clone();
        let place = rest.powers.iter().position(|power| power.0 == symbol);
        (place.map_or(0, |place| rest.powers.remove(place).1), rest)
    }
}
