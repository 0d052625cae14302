//! The value of a system's resultant, which is the determinant that the compiler claims.
//!
//! The matrix is built here anew. The claim counts once its rows can be combined to 1 at a fresh point, which makes
//! the determinant a combination of the equations. The determinant must also vanish at a fresh solution, if the
//! equations can be solved one at a time.

use foldhash::HashMap;

use super::evaluation::Evaluation;
use super::modulus::{Modulus, Residue};
use crate::claims::{Minor, Monomial, Row};
use crate::graph::{NodeId, Variable, members, only};

/// So many random points are tried for a solution, and so many shifts for a root.
const ATTEMPTS: usize = 12;

type Sparse = HashMap<Monomial, Residue>;

impl Modulus {
    fn monomial(self, exponents: &[u16], point: &[Residue]) -> Residue {
        let powers =
            exponents.iter().zip(point).map(|(&exponent, &it)| self.pow(it, exponent.into()));
        powers.fold(self.one(), |all, it| self.mul(all, it))
    }

    fn sparse_at(self, f: &Sparse, point: &[Residue]) -> Residue {
        f.iter().fold(self.zero(), |sum, (exponents, &it)| {
            self.add(sum, self.mul(it, self.monomial(exponents, point)))
        })
    }

    /// Dixon's polynomial in the unknowns s and the second unknowns t, from its first row down.
    fn dixon(self, equations: &[Sparse]) -> Sparse {
        let k = equations.len() - 1;
        let mut minors =
            HashMap::from_iter([(0u128, Sparse::from_iter([(vec![0; 2 * k], self.one())]))]);
        for row in 0..=k {
            let mut larger = HashMap::<u128, Sparse>::default();
            for (used, minor) in &minors {
                circum_algebra::interrupt::check();
                for (column, equation) in
                    equations.iter().enumerate().filter(|it| used >> it.0 & 1 == 0)
                {
                    for (exponents, &coefficient) in equation {
                        let signed = if (used >> column).count_ones() % 2 == 0 {
                            coefficient
                        } else {
                            self.neg(coefficient)
                        };
                        for split in 0..if row == 0 { 1 } else { exponents[row - 1] } {
                            let sum = larger.entry(used | 1 << column).or_default();
                            for (monomial, &it) in minor {
                                let mut product = monomial.clone();
                                for (unknown, &exponent) in exponents.iter().enumerate() {
                                    product[unknown + if unknown < row { k } else { 0 }] +=
                                        exponent;
                                }
                                if row > 0 {
                                    product[k + row - 1] -= split + 1;
                                    product[row - 1] += split;
                                }
                                let own = sum.entry(product).or_insert(self.zero());
                                *own = self.add(*own, self.mul(signed, it));
                            }
                        }
                    }
                }
            }
            minors = larger;
        }
        minors.into_values().next().unwrap_or_default()
    }

    fn minor(
        self,
        rows: &[Sparse],
        columns: &[Monomial],
        first: impl Fn(&Sparse) -> Residue,
    ) -> Option<Residue> {
        let entries = rows.iter().flat_map(|row| {
            let others = columns[1..].iter().map(|it| row.get(it).copied().unwrap_or(self.zero()));
            std::iter::once(first(row)).chain(others)
        });
        self.determinant(&Vec::from_iter(entries))
    }
}

impl Evaluation<'_> {
    pub fn system(&mut self, id: NodeId) -> Option<Residue> {
        let (modulus, claim) = (self.modulus, self.claims.minors.get(&id)?);
        let constant = |row: &Sparse| row.get(&claim.columns[0]).copied().unwrap_or(modulus.zero());
        self.once(id, |this| {
            // With the rows themselves for its first column, the determinant must be free of the unknowns.
            let (rows, unknowns) = (this.rows(id, claim)?, this.direction());
            let value = modulus.minor(&rows, &claim.columns, constant)?;
            let is_combination = Some(value)
                == modulus.minor(&rows, &claim.columns, |row| modulus.sparse_at(row, &unknowns));
            let vanishes = !this.solve(id)?
                || modulus.minor(&this.rows(id, claim)?, &claim.columns, constant)?.is_zero();
            Some(!value.is_zero() && is_combination && vanishes)
        })?;
        modulus.minor(&self.rows(id, claim)?, &claim.columns, constant)
    }

    fn rows(&mut self, id: NodeId, claim: &Minor) -> Option<Vec<Sparse>> {
        let (modulus, k, mut equations) = (self.modulus, claim.unknowns.len(), Vec::new());
        for (&node, (scale, monomials)) in
            self.graph.nodes[id].operands.iter().zip(&claim.equations)
        {
            equations.push(self.equation(
                node,
                &claim.unknowns,
                monomials,
                modulus.integer(scale),
            )?);
        }
        let mut by_second = HashMap::<Monomial, Sparse>::default();
        if let Some(Row::Dixon(_)) = claim.rows.first() {
            let dixon = modulus.dixon(&equations);
            self.is_dixons(&dixon, &equations)?.then_some(())?;
            for (mut first, coefficient) in dixon {
                by_second.entry(first.split_off(k)).or_default().insert(first, coefficient);
            }
        }
        let row = |row: &Row| match row {
            Row::Dixon(second) => by_second.remove(second).unwrap_or_default(),
            Row::Multiple(by, number) => {
                let shifted = |own: &Monomial| own.iter().zip(by).map(|(a, b)| a + b).collect();
                equations[*number].iter().map(|(own, &it)| (shifted(own), it)).collect()
            }
        };
        Some(claim.rows.iter().map(row).collect())
    }

    /// By the definition: Π (tⱼ − sⱼ) times it is the determinant of the equations, as t takes the place of s one by one.
    fn is_dixons(&mut self, dixon: &Sparse, equations: &[Sparse]) -> Option<bool> {
        let (modulus, k) = (self.modulus, equations.len() - 1);
        let both = Vec::from_iter((0..2 * k).map(|_| self.draw()));
        let points = Vec::from_iter((0..=k).map(|row| [&both[k..k + row], &both[row..k]].concat()));
        let entries =
            points.iter().flat_map(|point| equations.iter().map(|it| modulus.sparse_at(it, point)));
        let product = (0..k).fold(modulus.sparse_at(dixon, &both), |all, j| {
            modulus.mul(all, modulus.sub(both[k + j], both[j]))
        });
        Some(modulus.determinant(&Vec::from_iter(entries))? == product)
    }

    /// The coefficients of some `monomials`, from the values at the powers of a random point. One more value
    /// confirms that there are no other monomials.
    fn equation(
        &mut self,
        node: NodeId,
        unknowns: &[Variable],
        monomials: &[Monomial],
        scale: Residue,
    ) -> Option<Sparse> {
        let (modulus, own) = (self.modulus, self.point.clone());
        let (start, mut values) =
            (Vec::from_iter(unknowns.iter().map(|_| self.draw())), Vec::new());
        for power in 1..=monomials.len() as u64 + 1 {
            unknowns
                .iter()
                .zip(&start)
                .for_each(|(&unknown, &it)| self.point[unknown] = modulus.pow(it, power));
            values.push(modulus.mul(self.value(node)?, scale));
        }
        self.point = own;
        let roots = Vec::from_iter(monomials.iter().map(|it| modulus.monomial(it, &start)));
        let all =
            roots.iter().fold(vec![modulus.one()], |all, &root| modulus.with_root(&all, root));
        let applied = |f: &[Residue]| {
            f.iter()
                .zip(&values)
                .fold(modulus.zero(), |sum, (&a, &b)| modulus.add(sum, modulus.mul(a, b)))
        };
        let term = |(monomial, &root): (&Monomial, &Residue)| {
            let [others, _] = modulus.divide(all.clone(), &[modulus.neg(root), modulus.one()])?;
            Some((
                monomial.clone(),
                modulus.div(applied(&others), modulus.mul(root, modulus.at(&others, root)))?,
            ))
        };
        applied(&all).is_zero().then(|| monomials.iter().zip(&roots).map(term).collect())?
    }

    /// Moves to a random solution, if it finds one. Each equation is solved for a name that no earlier one has.
    fn solve(&mut self, id: NodeId) -> Option<bool> {
        let (nodes, mut steps) = (&self.graph.nodes, Vec::new());
        let mut rest = nodes[id].operands.clone();
        while !rest.is_empty() {
            let own_name = |place: usize| {
                let others = rest
                    .iter()
                    .enumerate()
                    .filter(|it| it.0 != place)
                    .fold(0, |all, it| all | nodes[*it.1].free);
                members(nodes[rest[place]].free & !others)
                    .max_by_key(|&it| nodes[id].free & only(it) != 0)
                    .map(|name| (place, name))
            };
            let Some((place, name)) = (0..rest.len()).find_map(own_name) else {
                return Some(false);
            };
            steps.insert(0, (rest.swap_remove(place), name));
        }
        Some((0..ATTEMPTS).any(|_| {
            self.point = self.direction();
            steps.iter().all(|&(equation, name)| {
                self.root(equation, name).map(|root| self.point[name] = root).is_some()
            })
        }))
    }

    /// By the method of Cantor and Zassenhaus.
    fn root(&mut self, equation: NodeId, name: Variable) -> Option<Residue> {
        let (modulus, mut part) = (self.modulus, self.polynomial(equation, name)?);
        for _ in 0..ATTEMPTS {
            if let [constant, linear] = part[..] {
                return modulus.div(modulus.neg(constant), linear);
            }
            part = modulus
                .with_square_roots(&part, self.draw())
                .filter(|it| it.len() > 1)
                .unwrap_or(part);
        }
        None
    }
}
