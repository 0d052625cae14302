//! Simplifying a formula in its context, after Dolzmann and Sturm (1997).
//!
//! The atoms of an `and` are facts for its other parts, at any depth. So are the negations of the atoms of an `or`.
//!
//! ```text
//!   a = 0 and (a·x + b > 0 or (b > 1 and c = 0))   ─▶   a = 0 and (b > 0 or (b > 1 and c = 0))   ─▶   a = 0 and b > 0
//! ```

use circum_real::Signs;

use super::context::Context;
use super::formula::{Atom, Block, Formula, Junction};
use crate::Result;

/// Each pass over the parts of a junction can make new atoms for the next.
const MAX_PASSES: usize = 6;

/// With more parts, comparing every two would cost more than it saves.
const MAX_COMPARED: usize = 300;

impl Context {
    pub fn simplified(&mut self, formula: &Formula) -> Result<Formula> {
        match formula {
            Formula::Atom(atom) => self.atom(*atom),
            Formula::Join(junction, parts) => self.joined(*junction, parts.to_vec()),
            Formula::Quantified(block) => {
                let body = self.simplified(&block.body)?;
                Ok(self.quantified(Block { body, ..**block }))
            }
        }
    }

    /// Without the variables that do not occur.
    pub fn quantified(&self, block: Block) -> Formula {
        match block.variables & self.table.variables(&block.body) {
            0 => block.body,
            variables => Formula::Quantified(Block { variables, ..block }.into()),
        }
    }

    fn joined(&mut self, junction: Junction, mut parts: Vec<Formula>) -> Result<Formula> {
        self.table.factoring.deadline().check()?;
        for _ in 0..MAX_PASSES {
            parts.sort_by_cached_key(|part| self.rank(junction, part));
            let (joined, has_new_atom) = self.assuming([], |it| it.pass(junction, &parts))?;
            if joined.is(junction.deciding()) {
                return Ok(joined);
            }
            parts = joined.parts(junction).to_vec();
            if !has_new_atom {
                break;
            }
        }
        let (atoms, mut others): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|it| it.as_atom().is_some());
        others.sort();
        others.dedup();
        let atoms = self.needed(junction, atoms.iter().filter_map(Formula::as_atom).collect());
        if others.len() <= MAX_COMPARED {
            others = merged(junction, strongest(junction, others));
        }
        let parts = Vec::from_iter(atoms.into_iter().map(Formula::Atom).chain(others));
        Ok(with_common_part_in_front(junction, parts))
    }

    /// Small equations come first, since they can reduce the other atoms.
    fn rank(&self, junction: Junction, part: &Formula) -> (u8, u32, usize) {
        let Formula::Atom(atom) = part else { return (2, 0, part.size()) };
        let polynomial = self.table.polynomial(atom.id);
        (
            u8::from(junction.assumed(*atom).signs != Signs::ZERO),
            polynomial.degree(),
            polynomial.terms().len(),
        )
    }

    /// Simplifies each part, given the atoms before it. It also tells whether an atom has appeared.
    fn pass(&mut self, junction: Junction, parts: &[Formula]) -> Result<(Formula, bool)> {
        let (mut kept, mut has_new_atom) = (Vec::<Formula>::new(), false);
        for part in parts {
            let simple = self.simplified(part)?;
            if simple.is(junction.deciding()) {
                return Ok((simple, false));
            }
            for piece in simple.parts(junction) {
                let Formula::Atom(atom) = *piece else {
                    kept.push(piece.clone());
                    continue;
                };
                has_new_atom |= piece != part;
                let mut fact = junction.assumed(atom);
                let is_twin = |it: &mut Formula| it.as_atom().is_some_and(|it| it.id == atom.id);
                for twin in kept.extract_if(.., is_twin).filter_map(|it| it.as_atom()) {
                    fact.signs = fact.signs & junction.assumed(twin).signs;
                }
                if fact.signs == Signs::NONE {
                    return Ok((junction.deciding().into(), false));
                }
                self.facts.push(fact);
                kept.push(Formula::Atom(junction.assumed(fact)));
            }
        }
        Ok((Formula::join(junction, kept), has_new_atom))
    }

    /// Without the atoms that later ones make needless.
    fn needed(&mut self, junction: Junction, mut atoms: Vec<Atom>) -> Vec<Atom> {
        atoms.reverse();
        self.assuming([], |context| {
            atoms.retain(|&atom| {
                let fact = junction.assumed(atom);
                let is_needed = context.possible(atom.id) & !fact.signs != Signs::NONE;
                context.facts.extend(is_needed.then_some(fact));
                is_needed
            });
        });
        atoms.sort();
        atoms
    }
}

/// Without the conjuncts that another implies, or the disjuncts that imply another.
fn strongest(junction: Junction, parts: Vec<Formula>) -> Vec<Formula> {
    let covers = |kept: &Formula, other: &Formula| match junction {
        Junction::All => kept.plainly_implies(other),
        Junction::Any => other.plainly_implies(kept),
    };
    let mut kept = Vec::new();
    for part in parts {
        if !kept.iter().any(|it| covers(it, &part)) {
            kept.retain(|it| !covers(&part, it));
            kept.push(part);
        }
    }
    kept
}

/// Joins parts that differ only in the signs of one atom: (a > 0 and P) or (a = 0 and P) is a ≥ 0 and P.
fn merged(junction: Junction, mut parts: Vec<Formula>) -> Vec<Formula> {
    let union = |a: &Formula, b: &Formula| {
        let (a, b) = (a.parts(!junction), b.parts(!junction));
        let mut differing = (0..a.len()).filter(|&it| a.len() == b.len() && a[it] != b[it]);
        let place = differing.next().filter(|_| differing.next().is_none())?;
        let (own, other) = (a[place].as_atom()?, b[place].as_atom()?);
        let signs = junction.assumed(junction.assumed(own.signs) & junction.assumed(other.signs));
        let mut pieces = (own.id == other.id).then(|| a.to_vec())?;
        pieces[place] = match signs {
            Signs::ANY | Signs::NONE => (signs == Signs::ANY).into(),
            _ => Formula::Atom(Atom { signs, ..own }),
        };
        Some(Formula::join(!junction, pieces))
    };
    let mut kept = Vec::<Formula>::new();
    while let Some(part) = parts.pop() {
        match kept.iter().enumerate().find_map(|(place, it)| Some((place, union(it, &part)?))) {
            Some((place, both)) => {
                kept.remove(place);
                parts.push(both);
            }
            None => kept.push(part),
        }
    }
    kept.sort();
    kept
}

/// (P and Q) or (P and R) is P and (Q or R).
fn with_common_part_in_front(junction: Junction, parts: Vec<Formula>) -> Formula {
    let [first, rest @ ..] = &parts[..] else { return Formula::join(junction, parts) };
    let is_common = |piece: &&Formula| rest.iter().all(|it| it.parts(!junction).contains(piece));
    let common = Vec::from_iter(first.parts(!junction).iter().filter(is_common).cloned());
    if rest.is_empty() || common.is_empty() {
        return Formula::join(junction, parts);
    }
    let own = |part: &Formula| {
        Formula::join(
            !junction,
            part.parts(!junction).iter().filter(|it| !common.contains(it)).cloned(),
        )
    };
    let cases = Formula::join(junction, parts.iter().map(own));
    Formula::join(!junction, common.into_iter().chain([cases]))
}
