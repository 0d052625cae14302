//! Formulas whose atoms are numbers in a table of irreducible polynomials. Their parts are shared.

use std::ops::Not;
use std::rc::Rc;

use circum_real::{Quantifier, Signs, Variable};

/// A polynomial's place in the table.
pub type Id = usize;

/// A set of variables, as bits.
pub type Variables = u128;

pub fn only(variable: Variable) -> Variables {
    1 << variable
}

pub fn members(set: Variables) -> impl DoubleEndedIterator<Item = Variable> + Clone {
    (0..(Variables::BITS - set.leading_zeros()) as Variable).filter(move |&it| set & only(it) != 0)
}

/// Atoms sort first, and quantifiers last.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula {
    Atom(Atom),
    Join(Junction, Rc<[Formula]>),
    Quantified(Rc<Block>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub id: Id,
    pub signs: Signs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Junction {
    All,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block {
    pub quantifier: Quantifier,
    pub variables: Variables,
    pub body: Formula,
    /// Whether substitution has been tried on it in vain.
    pub is_stuck: bool,
}

impl Junction {
    /// The value of a part that settles the whole.
    pub fn deciding(self) -> bool {
        self == Self::Any
    }

    /// What the other parts may assume of one part: they matter only where that part does not decide.
    pub fn assumed<T: Not<Output = T>>(self, part: T) -> T {
        if self == Self::All { part } else { !part }
    }
}

impl Not for Junction {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::All { Self::Any } else { Self::All }
    }
}

impl Not for Atom {
    type Output = Self;

    fn not(self) -> Self {
        Self { signs: !self.signs, ..self }
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Atom(atom) => Self::Atom(!atom),
            Self::Join(junction, parts) => {
                Self::Join(!junction, parts.iter().cloned().map(Not::not).collect())
            }
            Self::Quantified(block) => {
                let Block { quantifier, body, .. } = (*block).clone();
                Self::Quantified(Block { quantifier: !quantifier, body: !body, ..*block }.into())
            }
        }
    }
}

impl From<bool> for Formula {
    fn from(holds: bool) -> Self {
        Self::Join(if holds { Junction::All } else { Junction::Any }, Rc::default())
    }
}

impl Formula {
    /// With no constant inside, and no part of the same junction.
    pub fn join(junction: Junction, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            if part.is(junction.deciding()) {
                return part;
            }
            kept.extend_from_slice(part.parts(junction));
        }
        if kept.len() == 1 { kept.remove(0) } else { Self::Join(junction, kept.into()) }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Junction::All, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Junction::Any, parts)
    }

    /// Whether it is this constant.
    pub fn is(&self, value: bool) -> bool {
        matches!(self, Self::Join(junction, parts) if parts.is_empty() && junction.deciding() != value)
    }

    /// Its conjuncts or its disjuncts, of which it may be the only one.
    pub fn parts(&self, junction: Junction) -> &[Self] {
        match self {
            Self::Join(own, parts) if *own == junction => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn as_atom(&self) -> Option<Atom> {
        if let Self::Atom(atom) = self { Some(*atom) } else { None }
    }

    /// The polynomials of the conjuncts that are equations.
    pub fn equations(&self) -> impl Iterator<Item = Id> + Clone {
        let atoms = self.parts(Junction::All).iter().filter_map(Self::as_atom);
        atoms.filter(|it| it.signs == Signs::ZERO).map(|it| it.id)
    }

    /// Without one of its conjuncts.
    pub fn without(&self, conjunct: &Self) -> Self {
        Self::all(self.parts(Junction::All).iter().filter(|&it| it != conjunct).cloned())
    }

    /// All of them, under quantifiers too, from left to right.
    pub fn atoms(&self) -> Vec<Atom> {
        let mut atoms = Vec::new();
        self.visit(&mut |part| atoms.extend(part.as_atom()));
        atoms
    }

    /// The number of its atoms.
    pub fn size(&self) -> usize {
        let mut count = 0;
        self.visit(&mut |part| count += usize::from(part.as_atom().is_some()));
        count
    }

    /// All of them, the outer ones first.
    pub fn blocks(&self) -> Vec<&Block> {
        let mut blocks = Vec::new();
        self.visit(&mut |part| {
            if let Self::Quantified(block) = part {
                blocks.push(&**block);
            }
        });
        blocks
    }

    fn visit<'a>(&'a self, see: &mut impl FnMut(&'a Self)) {
        see(self);
        match self {
            Self::Atom(_) => {}
            Self::Join(_, parts) => parts.iter().for_each(|it| it.visit(see)),
            Self::Quantified(block) => block.body.visit(see),
        }
    }

    /// Whether their shapes alone show that it implies `other`.
    pub fn plainly_implies(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Atom(a), Self::Atom(b)) => a.id == b.id && a.signs & b.signs == a.signs,
            (Self::Join(Junction::Any, cases), _) => {
                cases.iter().all(|it| it.plainly_implies(other))
            }
            (_, Self::Join(Junction::All, goals)) => {
                goals.iter().all(|it| self.plainly_implies(it))
            }
            (Self::Join(_, facts), _) if facts.iter().any(|it| it.plainly_implies(other)) => true,
            (_, Self::Join(_, cases)) => cases.iter().any(|it| self.plainly_implies(it)),
            _ => self == other,
        }
    }
}
