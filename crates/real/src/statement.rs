//! First-order formulas over the real numbers.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Not;

use rug::Rational;

use crate::{Multivariate, Signs, Variable};

/// Of the equations that an `or` implies, which are products of one from each case.
const MAX_PRODUCTS: usize = 64;

/// A formula, with every negation pushed into its comparisons.
///
/// Build it with the methods below, which leave no constant inside and no `All` directly in an `All`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    /// An *atom*: the polynomial has one of these signs.
    Sign(Multivariate, Signs),
    /// Each of them holds.
    All(Vec<Self>),
    /// One of them does.
    Any(Vec<Self>),
    /// A *block* of variables under one quantifier.
    Quantified(Quantifier, Vec<Variable>, Box<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Quantifier {
    Exists,
    Forall,
}

impl Not for Quantifier {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::Exists { Self::Forall } else { Self::Exists }
    }
}

impl From<bool> for Statement {
    fn from(holds: bool) -> Self {
        if holds { Self::All(vec![]) } else { Self::Any(vec![]) }
    }
}

impl Not for Statement {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Sign(polynomial, signs) => Self::Sign(polynomial, !signs),
            Self::All(parts) => Self::Any(parts.into_iter().map(Not::not).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Not::not).collect()),
            Self::Quantified(kind, block, body) => Self::Quantified(!kind, block, (!*body).into()),
        }
    }
}

impl Statement {
    /// An atom, whose polynomial is made primitive.
    pub fn sign(polynomial: &Multivariate, signs: Signs) -> Self {
        let is_constant = polynomial.degree() == 0 || [Signs::NONE, Signs::ANY].contains(&signs);
        match polynomial.lead().cmp0() {
            sign if is_constant => signs.contains(sign).into(),
            sign if sign.is_lt() => Self::Sign(polynomial.primitive(), signs.mirrored()),
            _ => Self::Sign(polynomial.primitive(), signs),
        }
    }

    /// The conjunction, in which no polynomial has two atoms.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept: Vec<Self> = Vec::new();
        for part in parts.into_iter().flat_map(Self::conjuncts) {
            let absorbs = |earlier: &mut Self| match (earlier, &part) {
                (Self::Sign(own, signs), Self::Sign(other, more)) if own == other => {
                    *signs = *signs & *more;
                    true
                }
                (earlier, part) => earlier == part,
            };
            if !kept.iter_mut().any(absorbs) {
                kept.push(part);
            }
        }
        let is_false = |it: &Self| matches!(it, Self::Sign(_, Signs::NONE)) || *it == false.into();
        match kept.len() {
            _ if kept.iter().any(is_false) => false.into(),
            1 => kept.remove(0),
            _ => Self::All(kept),
        }
    }

    /// The disjunction.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(Not::not))
    }

    /// Both hold, or neither.
    pub fn iff(self, other: Self) -> Self {
        Self::any([Self::all([self.clone(), other.clone()]), Self::all([!self, !other])])
    }

    /// It leaves out the variables that do not occur, and joins blocks of one kind.
    pub fn quantified(quantifier: Quantifier, block: &[Variable], body: Self) -> Self {
        let free = body.variables();
        let block = Vec::from_iter(block.iter().copied().filter(|it| free.contains(it)));
        match body {
            _ if block.is_empty() => body,
            Self::Quantified(same, inner, body) if same == quantifier => {
                Self::Quantified(quantifier, [block, inner].concat(), body)
            }
            _ => Self::Quantified(quantifier, block, body.into()),
        }
    }

    /// The statements that must all hold.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts,
            other => vec![other],
        }
    }

    /// All of them, from left to right.
    pub fn atoms(&self) -> Vec<(&Multivariate, Signs)> {
        match self {
            Self::Sign(polynomial, signs) => vec![(polynomial, *signs)],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::Quantified(.., body) => body.atoms(),
        }
    }

    /// The free ones.
    pub fn variables(&self) -> BTreeSet<Variable> {
        match self {
            Self::Sign(polynomial, _) => polynomial.variables(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::variables).collect(),
            Self::Quantified(_, block, body) => {
                body.variables().into_iter().filter(|it| !block.contains(it)).collect()
            }
        }
    }

    /// Whether there is one anywhere in it.
    pub fn has_quantifier(&self) -> bool {
        match self {
            Self::Sign(..) => false,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_quantifier),
            Self::Quantified(..) => true,
        }
    }

    /// For a statement with no quantifier, and a value for each variable.
    pub fn holds_at(&self, point: &[Rational]) -> bool {
        match self {
            Self::Sign(polynomial, signs) => signs.contains(polynomial.at(point).lead().cmp0()),
            Self::All(parts) => parts.iter().all(|part| part.holds_at(point)),
            Self::Any(parts) => parts.iter().any(|part| part.holds_at(point)),
            Self::Quantified(..) => unreachable!("a quantifier cannot be evaluated"),
        }
    }

    /// The same, given the sign of the polynomial of each of its [atoms](Self::atoms).
    pub fn holds_with(&self, signs: &[Ordering]) -> bool {
        self.takes(&mut signs.iter())
    }

    /// Each atom takes its sign, even once the outcome is known.
    fn takes(&self, signs: &mut std::slice::Iter<'_, Ordering>) -> bool {
        match self {
            Self::Sign(_, allowed) => signs.next().is_some_and(|&sign| allowed.contains(sign)),
            Self::All(parts) => parts.iter().fold(true, |all, part| all & part.takes(signs)),
            Self::Any(parts) => parts.iter().fold(false, |any, part| any | part.takes(signs)),
            Self::Quantified(..) => unreachable!("a quantifier cannot be evaluated"),
        }
    }

    /// Some polynomials that are 0 wherever it holds.
    pub fn implied_equations(&self) -> Vec<Multivariate> {
        match self {
            Self::Sign(polynomial, Signs::ZERO) => vec![polynomial.clone()],
            Self::Sign(..) | Self::Quantified(..) => vec![],
            Self::All(parts) => parts.iter().flat_map(Self::implied_equations).collect(),
            Self::Any(cases) => cases.iter().fold(vec![Multivariate::constant(1)], |all, case| {
                let own = case.implied_equations();
                all.iter().flat_map(|a| own.iter().map(move |b| a * b)).take(MAX_PRODUCTS).collect()
            }),
        }
    }

    /// With each polynomial replaced.
    pub fn map(&self, change: &impl Fn(&Multivariate) -> Multivariate) -> Self {
        match self {
            Self::Sign(polynomial, signs) => Self::sign(&change(polynomial), *signs),
            Self::All(parts) => Self::all(parts.iter().map(|part| part.map(change))),
            Self::Any(parts) => Self::any(parts.iter().map(|part| part.map(change))),
            Self::Quantified(kind, block, body) => Self::quantified(*kind, block, body.map(change)),
        }
    }

    /// With other numbers for its variables, the bound ones too.
    pub fn renamed(&self, name: &impl Fn(Variable) -> Variable) -> Self {
        match self {
            Self::Sign(polynomial, signs) => Self::sign(&polynomial.renamed(name), *signs),
            Self::All(parts) => Self::All(parts.iter().map(|part| part.renamed(name)).collect()),
            Self::Any(parts) => Self::Any(parts.iter().map(|part| part.renamed(name)).collect()),
            Self::Quantified(kind, block, body) => {
                let block = block.iter().copied().map(name).collect();
                Self::Quantified(*kind, block, body.renamed(name).into())
            }
        }
    }
}
