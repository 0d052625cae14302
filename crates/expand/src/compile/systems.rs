//! The resultant of k + 1 equations in k unknowns, as one determinant.
//!
//! Take some combinations of the equations as the rows of a matrix, with a column for each monomial in the unknowns.
//! If the rows can be combined to the polynomial 1, then by Cramer's rule a minor of them is itself a combination
//! of the equations, and so vanishes at every solution. This is the condition of Kapur, Saxena and Yang.
//!
//! ```text
//!              1   s   t  s·t
//!   row 0  [  ▓▓  ▓▓  ░░  ░░ ]     Dixon's rows are few, and are tried first. Macaulay's rows are multiples of the
//!   row 1  [  ▓▓  ▓▓  ░░  ░░ ]     equations. Enough of those give 1, unless there is a solution for all values
//!   row 2  [  ░░  ░░  ░░  ░░ ]     of the other names.
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::fractions::Fraction;
use super::{Compiler, Outcome};
use crate::circuit::{ONE, Symbol, Wire, ZERO};
use crate::claims::{Minor, Monomial, Row};
use crate::graph::{NodeId, Variable};
use crate::primes;
use crate::scalar::echelon;

/// Of the products in Dixon's polynomial.
const MAX_PRODUCTS: usize = 2_000_000;

/// Of the steps that Gauss's elimination may take on Dixon's matrix, and on all of Macaulay's.
const MAX_STEPS: usize = 1_000_000_000;

/// A coefficient of so few terms is multiplied term by term, so that like terms add up.
const FEW_TERMS: usize = 8;

/// A monomial may come more than once.
type Polynomial = Vec<(Monomial, Wire)>;

type Matrix = BTreeMap<Row, BTreeMap<Monomial, Wire>>;

#[derive(Clone)]
struct System {
    unknowns: Vec<Variable>,
    equations: Vec<Polynomial>,
}

impl System {
    /// The reverse order of the unknowns transposes Dixon's matrix.
    fn reversed(&self) -> Self {
        let mut reversed = self.clone();
        reversed.unknowns.reverse();
        reversed.equations.iter_mut().flatten().for_each(|term| term.0.reverse());
        reversed
    }
}

/// Some rows and columns of a matrix, and their determinant.
struct Chosen {
    determinant: Wire,
    rows: Vec<Row>,
    columns: Vec<Monomial>,
}

/// Why a matrix has no minor that will do.
enum Lack {
    RowsGiveNoOne,
    TooLarge,
}

fn times(a: &[u16], b: &[u16]) -> Monomial {
    a.iter().zip(b).map(|(a, b)| a.saturating_add(*b)).collect()
}

fn degree(polynomial: &Polynomial) -> usize {
    polynomial.iter().map(|term| term.0.iter().map(|&it| usize::from(it)).sum()).max().unwrap_or(0)
}

/// Those in so many unknowns, up to a total `degree`. `None` if they are over the `most`.
fn monomials(unknowns: usize, degree: usize, most: usize) -> Option<Vec<Monomial>> {
    (0..unknowns).try_fold(vec![vec![]], |shorter: Vec<Monomial>, _| {
        let longer = shorter.iter().flat_map(|it| {
            (0..=degree as u16 - it.iter().sum::<u16>()).map(|last| [&it[..], &[last]].concat())
        });
        Some(Vec::from_iter(longer.take(most + 1))).filter(|all| all.len() <= most)
    })
}

/// Row `row` of Dixon's determinant, in the unknowns s and then the second unknowns t. Row j > 0 is the difference
/// quotient of the `equation` between sⱼ and tⱼ, with t for the earlier unknowns.
fn dixon_entry(equation: &Polynomial, row: usize) -> Polynomial {
    let mut entry = Vec::new();
    for (monomial, wire) in equation {
        let (k, mut both) = (monomial.len(), [&monomial[..], &vec![0; monomial.len()]].concat());
        let Some(own) = row.checked_sub(1) else {
            entry.push((both, *wire));
            continue;
        };
        (0..own).for_each(|earlier| both.swap(earlier, k + earlier));
        for power in 0..monomial[own] {
            (both[own], both[k + own]) = (power, monomial[own] - 1 - power);
            entry.push((both.clone(), *wire));
        }
    }
    entry
}

impl Compiler<'_> {
    pub(super) fn system(
        &mut self,
        id: NodeId,
        operands: &[&Fraction],
        unknowns: &[Variable],
    ) -> Outcome<Fraction> {
        self.rests_on_chance = true;
        let tops = operands
            .iter()
            .map(|&it| self.polynomial(it.clone(), "this equation"))
            .collect::<Outcome<Vec<_>>>()?;
        let equations = tops
            .iter()
            .map(|it| self.by_monomials(it.top, unknowns))
            .collect::<Outcome<Vec<_>>>()?;
        if equations.iter().flatten().all(|term| term.0.iter().any(|&it| it > 0)) {
            return Err(self.no_resultant(unknowns, "have the solution 0"));
        }
        let (System { unknowns, equations }, Chosen { determinant, rows, columns }) =
            self.best_minor(System { unknowns: unknowns.into(), equations })?;
        let support = |equation: Polynomial| equation.into_iter().map(|term| term.0).collect();
        let equations =
            tops.into_iter().map(|it| it.integer).zip(equations.into_iter().map(support)).collect();
        self.claims.minors.insert(id, Minor { unknowns, equations, rows, columns });
        Ok(determinant.into())
    }

    /// With the system in the order that it was found for.
    fn best_minor(&mut self, system: System) -> Outcome<(System, Chosen)> {
        let mut is_dixons_too_large = false;
        // For one unknown, Macaulay's matrix is Sylvester's, which has no extra factor.
        for order in
            [system.clone(), system.reversed()].into_iter().filter(|it| it.unknowns.len() > 1)
        {
            let mut budget = MAX_STEPS;
            match self
                .dixon(&order.equations)
                .ok_or(Lack::TooLarge)
                .and_then(|matrix| self.minor(&matrix, &mut budget))
            {
                Ok(chosen) => return Ok((order, chosen)),
                Err(lack) => is_dixons_too_large |= matches!(lack, Lack::TooLarge),
            }
        }
        match self.macaulay(&system.equations) {
            Ok(chosen) => Ok((system, chosen)),
            Err(Lack::RowsGiveNoOne) => Err(self.no_resultant(&system.unknowns, "have a solution")),
            Err(Lack::TooLarge) if is_dixons_too_large || system.unknowns.len() == 1 => {
                Err("this system's matrices are too large; nest resultant(f, g, x), and take a factor of that".into())
            }
            Err(Lack::TooLarge) => Err(self.no_resultant(&system.unknowns, "have a solution, or else they need a matrix that is too large")),
        }
    }

    fn no_resultant(&self, unknowns: &[Variable], why: &str) -> String {
        format!(
            "no polynomial other than 0 was found, since for all values of the other names the equations {why}; to rule out \
             solutions with {0} = 0, or with a denominator of 0, add an equation such as u*{0} - 1 and its new unknown u",
            self.name(unknowns[0] as Symbol)
        )
    }

    /// Its terms in the `unknowns`, without those that are 0.
    fn by_monomials(&mut self, wire: Wire, unknowns: &[Variable]) -> Outcome<Polynomial> {
        let mut terms = vec![(vec![], wire)];
        for &unknown in unknowns {
            for (monomial, wire) in std::mem::take(&mut terms) {
                let all = self.coefficients(wire, unknown as Symbol)?;
                terms.extend(
                    all.iter().map(|&(power, it)| ([&monomial[..], &[power as u16]].concat(), it)),
                );
            }
        }
        let zeros = self
            .probe(&Vec::from_iter(terms.iter().map(|term| term.1)))
            .ok_or("this divides by 0")?;
        Ok(terms.into_iter().zip(zeros).filter(|it| !it.1).map(|it| it.0).collect())
    }

    /// Dixon's determinant by minors, from its last row up. `None` if that takes too many products.
    fn dixon(&mut self, equations: &[Polynomial]) -> Option<Matrix> {
        let (k, mut budget) = (equations.len() - 1, MAX_PRODUCTS);
        let mut minors = BTreeMap::from([(0u128, BTreeMap::from([(vec![0; 2 * k], ONE)]))]);
        for row in (0..=k).rev() {
            let entries =
                Vec::from_iter(equations.iter().map(|it| self.in_terms(dixon_entry(it, row))));
            let mut sums = BTreeMap::<u128, BTreeMap<Monomial, Vec<Wire>>>::new();
            for (used, minor) in minors {
                let minor = self.in_terms(minor);
                for (column, entry) in entries
                    .iter()
                    .enumerate()
                    .filter(|it| used >> it.0 & 1 == 0 && !it.1.is_empty())
                {
                    budget = budget.checked_sub(1 + entry.len() * minor.len())?;
                    let sign =
                        if (used & ((1 << column) - 1)).count_ones() % 2 == 0 { 1 } else { -1 };
                    let sum = sums.entry(used | 1 << column).or_default();
                    for (own, wire) in entry {
                        let signed = self.circuit.times(*wire, sign);
                        for (other, factor) in &minor {
                            sum.entry(times(own, other))
                                .or_default()
                                .push(self.circuit.product([signed, *factor]));
                        }
                    }
                }
            }
            let added = |(used, sum): (u128, BTreeMap<Monomial, Vec<Wire>>)| {
                (
                    used,
                    sum.into_iter()
                        .map(|(monomial, all)| (monomial, self.circuit.sum(all)))
                        .filter(|it| it.1 != ZERO)
                        .collect(),
                )
            };
            minors = sums.into_iter().map(added).collect();
        }
        let mut matrix = Matrix::new();
        for (both, wire) in minors.into_values().next()? {
            matrix.entry(Row::Dixon(both[k..].into())).or_default().insert(both[..k].into(), wire);
        }
        Some(matrix)
    }

    /// The same polynomial, with its short coefficients taken apart.
    fn in_terms(&mut self, polynomial: impl IntoIterator<Item = (Monomial, Wire)>) -> Polynomial {
        let mut all = Vec::new();
        for (monomial, wire) in polynomial {
            let operands = &self.circuit.gate(wire).operands;
            let is_short = (1..=FEW_TERMS).contains(&operands.len()) && self.terms(wire).is_some();
            all.extend(
                if is_short { &operands[..] } else { std::slice::from_ref(&wire) }
                    .iter()
                    .map(|&it| (monomial.clone(), it)),
            );
        }
        all
    }

    /// With multiples of ever higher degree. Effective forms of the Nullstellensatz bound the degree that can be needed.
    fn macaulay(&mut self, equations: &[Polynomial]) -> Result<Chosen, Lack> {
        let mut degrees = Vec::from_iter(equations.iter().map(degree));
        degrees.sort_unstable();
        let enough = degrees[1..].iter().fold(2usize, |all, &it| all.saturating_mul(it.max(1)));
        let (mut budget, k) = (MAX_STEPS, equations.len() - 1);
        // Sylvester's matrix has the degree m + n − 1.
        let range =
            if k == 1 { [(degrees[0] + degrees[1]).max(1) - 1; 2] } else { [degrees[k], enough] };
        for total in range[0]..=range[1].min(u16::MAX.into()) {
            let multiples = |(number, equation): (usize, &Polynomial)| {
                let room = total.checked_sub(degree(equation));
                let all =
                    room.map_or(Some(vec![]), |room| monomials(k, room, MAX_STEPS.isqrt() / 16))?;
                let row = |by: Monomial| {
                    (
                        Row::Multiple(by.clone(), number),
                        equation.iter().map(|term| (times(&term.0, &by), term.1)).collect(),
                    )
                };
                Some(Vec::from_iter(all.into_iter().map(row)))
            };
            let rows: Option<Vec<_>> = equations.iter().enumerate().map(multiples).collect();
            match rows
                .ok_or(Lack::TooLarge)
                .and_then(|rows| self.minor(&rows.into_iter().flatten().collect(), &mut budget))
            {
                Err(Lack::RowsGiveNoOne) => {}
                outcome => return outcome,
            }
        }
        Err(Lack::RowsGiveNoOne)
    }

    /// Some rows that give 1, and as many columns. The steps of the search come out of the `budget`.
    fn minor(&mut self, matrix: &Matrix, budget: &mut usize) -> Result<Chosen, Lack> {
        let columns = Vec::from_iter(BTreeSet::from_iter(matrix.values().flat_map(BTreeMap::keys)));
        let steps = matrix
            .len()
            .saturating_mul(columns.len())
            .saturating_mul(columns.len().min(matrix.len()));
        *budget = budget.checked_sub(steps).ok_or(Lack::TooLarge)?;
        if columns.first().is_none_or(|first| first.iter().any(|&it| it > 0)) {
            return Err(Lack::RowsGiveNoOne);
        }
        let mut rows = Vec::from_iter(matrix);
        rows.sort_by_key(
            |(row, _)| if let Row::Multiple(by, _) = row { by.iter().sum() } else { 0u16 },
        );
        let entry =
            |row: usize, column: usize| rows[row].1.get(columns[column]).copied().unwrap_or(ZERO);
        let wires = Vec::from_iter(
            (0..rows.len())
                .flat_map(|row| (0..columns.len()).map(move |column| entry(row, column))),
        );
        let (values, field) =
            (self.values(&wires).ok_or(Lack::RowsGiveNoOne)?, primes::for_probe(self.salt, 0));
        let values = Vec::from_iter(values.chunks(columns.len()));

        // The last column of the transpose is the polynomial 1.
        let equation = |column: usize| {
            Vec::from_iter(values.iter().map(|row| row[column]).chain([u64::from(column == 0)]))
        };
        let mut transpose = Vec::from_iter((0..columns.len()).map(equation));
        let mut needed = echelon(field, &mut transpose);
        if needed.last() == Some(&rows.len()) {
            return Err(Lack::RowsGiveNoOne);
        }
        let mut weights = transpose.iter().map(|equation| equation[rows.len()]);
        needed.retain(|_| weights.next() != Some(0));
        let chosen =
            echelon(field, &mut Vec::from_iter(needed.iter().map(|&row| values[row].to_vec())));
        let entries =
            needed.iter().flat_map(|&row| chosen.iter().map(move |&column| entry(row, column)));
        Ok(Chosen {
            determinant: self.circuit.determinant(entries.collect()),
            rows: needed.iter().map(|&it| rows[it].0.clone()).collect(),
            columns: chosen.iter().map(|&it| columns[it].clone()).collect(),
        })
    }
}
