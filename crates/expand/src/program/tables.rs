//! The values of a program's tables at the points of a circle.
//!
//! From point to point, each monomial is multiplied by a fixed root of unity. A short table is a dot product of its
//! coefficients with its monomials, which all the short tables share. A long table puts each term into the bin of
//! its root, and one Fourier transform of the bins gives all its values.

use circum_algebra::PrimeField;
use circum_algebra::fourier::Fourier;
use circum_algebra::kernel::{MAX_LANES, MAX_TERMS, PackedField};
use circum_algebra::vectorized;

use super::{LONG_TABLE, Program};

/// The points at which variable v is `start[v]` · ω^(`turns[v]` · k), for k from 0. The root ω has this `order`.
#[derive(Clone)]
pub struct Circle {
    pub start: Vec<u64>,
    pub turns: Vec<u64>,
    pub order: u64,
}

/// A monomial along a circle.
#[derive(Clone, Copy)]
struct Orbit {
    start: u64,
    ratio: u64,
    turn: u64,
}

/// The tables, as they go along a circle batch by batch.
pub struct Tables<'a, F: PackedField> {
    program: &'a Program,
    /// Of all the terms, one in each lane.
    coefficients: Vec<F::Pack>,
    /// For each pack of a batch, the monomials of the short tables.
    monomials: Vec<F::Pack>,
    /// What takes each of those to the next batch.
    steps: Vec<F::Pack>,
    /// All the values of each long table, and the place of this batch among them.
    long: Vec<Vec<u64>>,
    next: usize,
}

impl Circle {
    /// One that stays at a `point`.
    pub fn still(point: Vec<u64>) -> Self {
        Self { turns: vec![0; point.len()], start: point, order: 1 }
    }

    /// Point number `k`.
    pub fn point(&self, field: PrimeField, k: u64) -> Vec<u64> {
        let step = field.pow(field.root_of_unity(self.order), k);
        self.start
            .iter()
            .zip(&self.turns)
            .map(|(&start, &turn)| field.mul(start, field.pow(step, turn)))
            .collect()
    }

    fn orbits(&self, program: &Program, field: PrimeField) -> Vec<Orbit> {
        let (root, mask) = (field.root_of_unity(self.order), self.order - 1);
        let of_power = |&(variable, exponent): &(usize, u32)| {
            let turn = self.turns[variable].wrapping_mul(exponent.into()) & mask;
            Orbit {
                start: field.pow(self.start[variable], exponent.into()),
                ratio: field.pow(root, turn),
                turn,
            }
        };
        let powers = Vec::from_iter(program.powers.iter().map(of_power));
        let of_monomial = |(number, monomial): (usize, &Vec<u32>)| {
            monomial.iter().map(|&power| powers[power as usize]).fold(
                Orbit { start: 1, ratio: 1, turn: 0 },
                |all, next| Orbit {
                    start: field.mul(all.start, next.start),
                    ratio: if number < program.short_monomials {
                        field.mul(all.ratio, next.ratio)
                    } else {
                        1
                    },
                    turn: (all.turn + next.turn) & mask,
                },
            )
        };
        program.monomials.iter().enumerate().map(of_monomial).collect()
    }
}

impl<'a, F: PackedField> Tables<'a, F> {
    /// For batches of so many `packs`, given the `coefficients` of all the terms.
    pub fn new(
        field: F,
        fourier: Fourier,
        program: &'a Program,
        coefficients: &[u64],
        circle: &Circle,
        packs: usize,
    ) -> Self {
        let (scalar, orbits, count) =
            (field.scalar(), circle.orbits(program, field.scalar()), program.short_monomials);
        let (mut monomials, mut steps) =
            (vec![field.zero(); packs * count], Vec::with_capacity(count));
        vectorized!(F, field, {
            for (number, orbit) in orbits[..count].iter().enumerate() {
                let (mut power, start) =
                    (field.progression(1, orbit.ratio), field.splat(orbit.start));
                let step =
                    field.mul(field.broadcast(&power, F::LANES - 1), field.splat(orbit.ratio));
                for slot in monomials[number..].iter_mut().step_by(count) {
                    (*slot, power) = (field.mul(start, power), field.mul(power, step));
                }
                steps.push(field.broadcast(&power, 0));
            }
        });
        let root = scalar.root_of_unity(circle.order);
        let all_values = |terms: &std::ops::Range<usize>| {
            if terms.len() <= LONG_TABLE {
                return vec![];
            }
            let mut values = vec![0; circle.order as usize];
            for term in terms.clone() {
                let Orbit { start, turn, .. } = orbits[program.term_monomials[term] as usize];
                values[turn as usize] =
                    scalar.add(values[turn as usize], scalar.mul(start, coefficients[term]));
            }
            fourier.transform(&mut values, root);
            // The last pack may reach round the circle.
            values.reserve_exact(MAX_LANES);
            (0..MAX_LANES).for_each(|k| values.push(values[k]));
            values
        };
        let mut packed = vec![field.zero(); coefficients.len().div_ceil(F::LANES)];
        field.load_all(coefficients, &mut packed);
        Self {
            program,
            coefficients: packed,
            monomials,
            steps,
            long: program.tables.iter().map(all_values).collect(),
            next: 0,
        }
    }

    /// The values of one table at this batch.
    #[inline(always)]
    pub fn read(&self, field: F, table: usize, batch: &mut [F::Pack]) {
        const { assert!(LONG_TABLE <= MAX_TERMS) };
        let (terms, count) = (self.program.tables[table].clone(), self.steps.len());
        let (own, values) = (&self.program.term_monomials[terms.clone()], &self.long[table]);
        if let &[only] = own
            && self.program.monomials[only as usize].is_empty()
        {
            return batch.fill(
                field.broadcast(&self.coefficients[terms.start / F::LANES], terms.start % F::LANES),
            );
        }
        for (number, pack) in batch.iter_mut().enumerate() {
            if own.len() > LONG_TABLE {
                *pack = field.load(
                    &values[(self.next + number * F::LANES) & (values.len() - MAX_LANES - 1)..],
                );
                continue;
            }
            let (monomials, mut sum) =
                (&self.monomials[number * count..][..count], field.empty_sum());
            for (term, &monomial) in terms.clone().zip(own) {
                let coefficient =
                    field.broadcast(&self.coefficients[term / F::LANES], term % F::LANES);
                sum = field.mul_add(sum, coefficient, monomials[monomial as usize]);
            }
            *pack = field.reduce(sum);
        }
    }

    /// Moves on to the next batch, which has so many `packs`.
    #[inline(always)]
    pub fn advance(&mut self, field: F, packs: usize) {
        for monomials in self.monomials.chunks_exact_mut(self.steps.len().max(1)) {
            for (monomial, &step) in monomials.iter_mut().zip(&self.steps) {
                *monomial = field.mul(*monomial, step);
            }
        }
        self.next += packs * F::LANES;
    }
}
