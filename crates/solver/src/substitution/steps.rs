//! The ways to make `exists x: body` simpler. Each gives *branches*: formulas, one of which can be met just if the body can.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeSet;

use circum_real::{Monomial, Multivariate, Signs, Variable};
use rug::Integer;

use super::context::Context;
use super::formula::{Atom, Block, Formula, Id, Junction, Variables, members, only};
use super::points::{Point, Root, discriminant, pseudo_remainder};
use crate::Result;

#[derive(Clone, Debug)]
pub enum Step {
    /// The roots of an equation of degree 1 or 2.
    Solve(Variable, Id),
    /// The second equation's remainder by the first takes its place, as in Euclid's algorithm.
    Divide(Variable, [Id; 2]),
    /// Every exponent of the variable is a multiple of this number, and is divided by it.
    Deflate(Variable, u32),
    /// A test point in each interval, from below if the side is `Greater` and from above if it is `Less`.
    Sweep(Variable, Ordering),
}

/// What a step is likely to cost: its kind, and then a measure within that kind.
pub type Cost = (Kind, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// It makes one branch.
    Outright,
    /// It solves a linear equation, whose slope may be 0.
    Linear,
    /// It writes no square root.
    Rational,
    Radical,
}

impl Step {
    pub fn variable(&self) -> Variable {
        let (Self::Solve(it, _) | Self::Divide(it, _) | Self::Deflate(it, _) | Self::Sweep(it, _)) =
            self;
        *it
    }
}

/// A test point, with the signs that some polynomials must have for it to exist.
type Guarded = (Point, Vec<(Multivariate, Signs)>);

impl Context {
    /// The best step for each variable that has one, the cheapest first.
    pub fn steps(
        &mut self,
        variables: Variables,
        body: &Formula,
        may_divide: bool,
    ) -> Result<Vec<(Cost, Step)>> {
        let known = body.parts(Junction::All).iter().filter_map(Formula::as_atom);
        self.assuming(known.filter(|it| it.signs != Signs::ZERO), |it| {
            it.ranked_steps(variables, body, may_divide)
        })
    }

    fn ranked_steps(
        &mut self,
        variables: Variables,
        body: &Formula,
        may_divide: bool,
    ) -> Result<Vec<(Cost, Step)>> {
        let (atoms, mut steps) = (BTreeSet::from_iter(body.atoms()), Vec::new());
        let hidden =
            body.blocks().into_iter().fold(0, |all, it| all | self.table.variables(&it.body));
        for variable in members(variables) {
            let has_it = |atom: &&Atom| self.table.entry(atom.id).variables & only(variable) != 0;
            let own = Vec::from_iter(atoms.iter().filter(has_it).copied());
            let mut options = self.by_equations(variable, variables, &own, body, may_divide)?;
            let monomials = own.iter().flat_map(|it| self.table.polynomial(it.id).terms());
            let common =
                monomials.fold(Integer::new(), |gcd, (it, _)| gcd.gcd_u(it.exponent(variable)));
            if let Some(common @ 2..) = common.to_u32() {
                options.push(((Kind::Outright, 0), Step::Deflate(variable, common)));
            }
            if options.is_empty() && hidden & only(variable) == 0 {
                for side in [Greater, Less] {
                    options.extend(
                        self.sweep_cost(variable, &own, side)?
                            .map(|it| (it, Step::Sweep(variable, side))),
                    );
                }
            }
            steps.extend(options.into_iter().min_by_key(|it| it.0));
        }
        steps.sort_by_key(|it| it.0);
        Ok(steps)
    }

    fn by_equations(
        &mut self,
        variable: Variable,
        block: Variables,
        own: &[Atom],
        body: &Formula,
        may_divide: bool,
    ) -> Result<Vec<(Cost, Step)>> {
        let degree = |id: Id| self.table.polynomial(id).degree_in(variable) as usize;
        let mut equations =
            Vec::from_iter(body.equations().map(|it| (degree(it), it)).filter(|it| it.0 > 0));
        equations.sort_unstable();
        let spread: usize = own.iter().map(|it| degree(it.id).pow(2)).sum();
        let mut options = Vec::new();
        for &(degree, id) in equations.iter().take_while(|it| it.0 == equations[0].0) {
            let polynomial = self.table.polynomial(id).clone();
            let lead = &polynomial.coefficients_in(variable)[degree];
            let is_regular = self.sign(lead, Signs::ZERO)?.is(false);
            // The value's degree in the other unknowns passes into every atom that has the variable.
            let unknowns = Vec::from_iter(members(block));
            let curvature = polynomial.collected(&unknowns)[0].0.degree() as usize
                + usize::from(lead.has_any(&unknowns));
            let measure = (spread - degree.pow(2))
                * curvature.pow(3)
                * (polynomial.terms().len() + lead.terms().len());
            let other = equations.iter().find(|it| may_divide && it.1 != id);
            options.extend(match (degree, other) {
                (1, _) if is_regular && (curvature == 1 || measure == 0) => {
                    Some(((Kind::Outright, measure), Step::Solve(variable, id)))
                }
                (1, _) => Some((
                    (Kind::Linear, measure * if is_regular { 1 } else { 2 }),
                    Step::Solve(variable, id),
                )),
                (_, Some(&(_, other))) => {
                    Some(((Kind::Rational, measure), Step::Divide(variable, [id, other])))
                }
                (2, _) => Some((
                    (if measure == 0 { Kind::Rational } else { Kind::Radical }, measure),
                    Step::Solve(variable, id),
                )),
                _ => None,
            });
        }
        Ok(options)
    }

    fn sweep_cost(
        &mut self,
        variable: Variable,
        own: &[Atom],
        side: Ordering,
    ) -> Result<Option<Cost>> {
        let degree = |atom: &Atom| self.table.polynomial(atom.id).degree_in(variable) as usize;
        if own.iter().any(|it| it.signs != Signs::NONZERO && degree(it) > 2) {
            return Ok(None);
        }
        let spread: usize = own.iter().map(|it| degree(it).pow(2)).sum();
        let (mut kind, mut measure) = (Kind::Outright, 0);
        for (point, _) in self.test_points(variable, own, side)? {
            if let Point::Beside(Root { polynomial, .. }, _) = point {
                let degree =
                    polynomial.iter().map(Multivariate::degree).max().unwrap_or(0) as usize;
                let terms: usize = polynomial.iter().map(|it| it.terms().len()).sum();
                kind = kind.max(if polynomial.len() == 2 || own.len() == 1 {
                    Kind::Rational
                } else {
                    Kind::Radical
                });
                measure += spread * (degree + 1).pow(2) * terms * 4;
            }
        }
        Ok(Some((kind, measure)))
    }

    /// Where an atom begins to hold, going toward `side`. A `≠` needs no point: it cuts only single numbers out of an
    /// interval, and so holds just after the interval's beginning.
    fn test_points(
        &mut self,
        variable: Variable,
        own: &[Atom],
        side: Ordering,
    ) -> Result<Vec<Guarded>> {
        let has_holes = own.iter().any(|it| it.signs == Signs::NONZERO);
        let mut points = vec![(Point::Infinite(side.reverse()), vec![])];
        for &Atom { id, signs } in own {
            let inward = if signs.contains(Greater) { side } else { side.reverse() };
            let (slopes, shifts) = match signs {
                Signs::NONZERO => continue,
                Signs::ZERO => (Signs::NONZERO, vec![Equal]),
                _ if !signs.contains(Equal) => (Signs::of(&[inward]), vec![side]),
                _ => (Signs::of(&[inward]), [Equal, side][..1 + usize::from(has_holes)].to_vec()),
            };
            let (mut polynomial, mut vanished) =
                (self.table.polynomial(id).coefficients_in(variable), Vec::new());
            while polynomial.len() > 1 {
                for (root, mut guard) in roots(&polynomial, slopes) {
                    guard.extend(vanished.iter().cloned());
                    if !self.all_of(&guard)?.is(false) {
                        let beside = shifts
                            .iter()
                            .map(|&it| (Point::Beside(root.clone(), it), guard.clone()));
                        points.extend(beside.filter(|it| !points.contains(it)).collect::<Vec<_>>());
                    }
                }
                vanished.extend(polynomial.pop().map(|lead| (lead, Signs::ZERO)));
            }
        }
        Ok(points)
    }

    fn all_of(&mut self, signs: &[(Multivariate, Signs)]) -> Result<Formula> {
        signs
            .iter()
            .map(|(it, signs)| self.sign(it, *signs))
            .collect::<Result<Vec<_>>>()
            .map(Formula::all)
    }

    /// Each is simplified, and none is `false`.
    pub fn branches(&mut self, step: &Step, body: &Formula) -> Result<Vec<Formula>> {
        let mut unchanged =
            Vec::from_iter(body.parts(Junction::All).iter().filter_map(Formula::as_atom));
        unchanged.retain(|it| self.table.entry(it.id).variables & only(step.variable()) == 0);
        let rough = self.assuming(unchanged, |it| it.rough_branches(step, body))?;
        let mut branches =
            rough.iter().map(|it| self.simplified(it)).collect::<Result<Vec<_>>>()?;
        branches.retain(|it| !it.is(false));
        Ok(branches)
    }

    fn rough_branches(&mut self, step: &Step, body: &Formula) -> Result<Vec<Formula>> {
        let variable = step.variable();
        let equation = |id| Formula::Atom(Atom { id, signs: Signs::ZERO });
        Ok(match *step {
            Step::Solve(_, id) => {
                let (polynomial, rest) = (
                    self.table.polynomial(id).coefficients_in(variable),
                    body.without(&equation(id)),
                );
                let at_root = |(root, guard)| (Point::Beside(root, Equal), guard);
                let points = roots(&polynomial, Signs::NONZERO).into_iter().map(at_root);
                let mut branches = self.at_each(points, variable, &rest)?;
                branches.push(self.without_lead(&polynomial, variable, rest)?);
                branches
            }
            Step::Divide(_, [divisor, dividend]) => {
                let [low, high] = [divisor, dividend]
                    .map(|it| self.table.polynomial(it).coefficients_in(variable));
                let remainder =
                    Multivariate::from_coefficients(&pseudo_remainder(&high, &low)?.0, variable);
                let divided = self.all_of(&[
                    (low[low.len() - 1].clone(), Signs::NONZERO),
                    (remainder, Signs::ZERO),
                ])?;
                let divided = Formula::all([divided, body.without(&equation(dividend))]);
                vec![divided, self.without_lead(&low, variable, body.without(&equation(divisor)))?]
            }
            Step::Deflate(_, power) => {
                let range = if power % 2 == 0 { !Signs::NEGATIVE } else { Signs::ANY };
                let in_range = self.sign(&Monomial::of(variable).into(), range)?;
                vec![Formula::all([in_range, self.deflated(body, variable, power)?])]
            }
            Step::Sweep(_, side) => {
                let mut own = Vec::from_iter(BTreeSet::from_iter(body.atoms()));
                own.retain(|it| self.table.entry(it.id).variables & only(variable) != 0);
                let points = self.test_points(variable, &own, side)?;
                self.at_each(points, variable, body)?
            }
        })
    }

    fn at_each(
        &mut self,
        points: impl IntoIterator<Item = Guarded>,
        variable: Variable,
        body: &Formula,
    ) -> Result<Vec<Formula>> {
        let mut branches = Vec::new();
        for (point, guard) in points {
            let guard = self.all_of(&guard)?;
            if !guard.is(false) {
                let facts =
                    Vec::from_iter(guard.parts(Junction::All).iter().filter_map(Formula::as_atom));
                branches.push(Formula::all([
                    guard,
                    self.assuming(facts, |it| it.at(body, variable, &point))?,
                ]));
            }
        }
        Ok(branches)
    }

    /// The branch in which an equation's leading coefficient is 0.
    fn without_lead(
        &mut self,
        equation: &[Multivariate],
        variable: Variable,
        rest: Formula,
    ) -> Result<Formula> {
        let (lead, lower) = equation.split_last().expect("it has the variable");
        match self.sign(lead, Signs::ZERO)? {
            never if never.is(false) => Ok(never),
            is_zero => Ok(Formula::all([
                is_zero,
                self.sign(&Multivariate::from_coefficients(lower, variable), Signs::ZERO)?,
                rest,
            ])),
        }
    }

    fn deflated(&mut self, formula: &Formula, variable: Variable, power: u32) -> Result<Formula> {
        match formula {
            _ if self.table.variables(formula) & only(variable) == 0 => Ok(formula.clone()),
            Formula::Atom(atom) => {
                let all = self.table.polynomial(atom.id).coefficients_in(variable);
                let kept = Vec::from_iter(all.into_iter().step_by(power as usize));
                self.sign(&Multivariate::from_coefficients(&kept, variable), atom.signs)
            }
            Formula::Join(junction, parts) => {
                let parts = parts.iter().map(|it| self.deflated(it, variable, power));
                Ok(Formula::join(*junction, parts.collect::<Result<Vec<_>>>()?))
            }
            Formula::Quantified(block) => {
                let body = self.deflated(&block.body, variable, power)?;
                Ok(self.quantified(Block { body, ..**block }))
            }
        }
    }
}

/// Those of a polynomial of degree 1 or 2 at which its derivative has one of the signs `slopes`, each with its guard.
fn roots(polynomial: &[Multivariate], slopes: Signs) -> Vec<(Root, Vec<(Multivariate, Signs)>)> {
    let root = |slope| Root { polynomial: polynomial.to_vec(), slope };
    match <&[Multivariate; 3]>::try_from(polynomial) {
        Ok(quadratic) => {
            let guard = vec![
                (quadratic[2].clone(), Signs::NONZERO),
                (discriminant(quadratic), !Signs::NEGATIVE),
            ];
            slopes.members().iter().map(|&slope| (root(slope), guard.clone())).collect()
        }
        Err(_) => vec![(root(Equal), vec![(polynomial[1].clone(), slopes)])],
    }
}
