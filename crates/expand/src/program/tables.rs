//! The values of a program's tables at the points of a circle.
//!
//! From point to point, each term is multiplied by a fixed root of unity. A short table is therefore a dot
//! product of its terms' values at the start of a batch with fixed powers of those roots. A long table puts each
//! term into the bin of its root, and one Fourier transform of the bins gives all its values.

use circum_algebra::PrimeField;
use circum_algebra::fourier::Fourier;
use circum_algebra::kernel::{Dot, MAX_LANES, PackedField};
use circum_algebra::vectorized;

use super::{LONG_TABLE, Program};
use crate::circuit::SERIES;
use crate::primes::scrambled_unit;

/// The points at which variable v is `start[v]` · ω^(`turns[v]` · k), for k from 0. The root ω has this `order`.
#[derive(Clone)]
pub struct Circle {
    pub start: Vec<u64>,
    pub turns: Vec<u64>,
    pub order: u64,
}

/// A term along a circle.
#[derive(Clone, Copy)]
struct Orbit {
    start: u64,
    ratio: u64,
    turn: u64,
}

/// One table, as it goes along a circle batch by batch.
pub enum Reader<F: PackedField> {
    Constant(F::Pack),
    Short {
        /// For each term, its value at the start of the batch, and what takes that to the next batch.
        terms: Vec<[F::Pack; 2]>,
        /// For each pack of a batch, and each term, the powers of the term's ratio.
        powers: Vec<F::Pack>,
    },
    Long {
        values: Vec<u64>,
        next: usize,
    },
}

impl Circle {
    /// Point number `k`, over and over.
    pub fn only(&self, field: PrimeField, k: u64) -> Self {
        let step = field.pow(field.root_of_unity(self.order), k);
        let start = self
            .start
            .iter()
            .zip(&self.turns)
            .map(|(&start, &turn)| field.mul(start, field.pow(step, turn)));
        Self { start: start.collect(), turns: vec![0; self.turns.len()], order: 1 }
    }
}

/// The orbits of each table's terms, given their `coefficients` in the same order.
fn orbits(
    program: &Program,
    field: PrimeField,
    coefficients: &[u64],
    circle: &Circle,
) -> Vec<Vec<Orbit>> {
    let (root, mask) = (field.root_of_unity(circle.order), circle.order - 1);
    let of_power = |&(symbol, exponent): &(u64, u32)| {
        let (start, turn) = match program.variables.iter().position(|&variable| variable == symbol)
        {
            Some(place) => {
                (circle.start[place], circle.turns[place].wrapping_mul(exponent.into()) & mask)
            }
            None if symbol < SERIES => (scrambled_unit(field, 0, symbol), 0),
            None => {
                (field.add(scrambled_unit(field, 0, symbol / SERIES * SERIES), symbol % SERIES), 0)
            }
        };
        Orbit { start: field.pow(start, exponent.into()), ratio: field.pow(root, turn), turn }
    };
    let (powers, mut coefficients) =
        (Vec::from_iter(program.powers.iter().map(of_power)), coefficients.iter());
    let mut of_table = |terms: &[super::Term]| {
        let of_term = |(term, &start): (&super::Term, &u64)| {
            let factors = term.powers.iter().map(|&power| powers[power as usize]);
            factors.fold(Orbit { start, ratio: 1, turn: 0 }, |all, next| Orbit {
                start: field.mul(all.start, next.start),
                ratio: if next.turn == 0 { all.ratio } else { field.mul(all.ratio, next.ratio) },
                turn: (all.turn + next.turn) & mask,
            })
        };
        terms.iter().zip(&mut coefficients).map(of_term).collect()
    };
    program.tables.iter().map(|terms| of_table(terms)).collect()
}

impl<F: PackedField> Reader<F> {
    /// One for each table, for batches of so many `packs`.
    pub fn all(
        field: F,
        fourier: Fourier,
        program: &Program,
        coefficients: &[u64],
        circle: &Circle,
        packs: usize,
    ) -> Vec<Self> {
        let (scalar, mut readers) = (field.scalar(), Vec::with_capacity(program.tables.len()));
        for orbits in orbits(program, scalar, coefficients, circle) {
            readers.push(if orbits.iter().all(|orbit| orbit.turn == 0) {
                let value = orbits.iter().fold(0, |sum, orbit| scalar.add(sum, orbit.start));
                Self::Constant(vectorized!(F, field, field.splat(value)))
            } else if orbits.len() > LONG_TABLE {
                Self::long(fourier, &orbits, circle.order as usize)
            } else {
                Self::short(field, &orbits, packs)
            });
        }
        readers
    }

    fn long(fourier: Fourier, orbits: &[Orbit], order: usize) -> Self {
        let mut values = vec![0; order];
        for orbit in orbits {
            let bin = &mut values[orbit.turn as usize];
            *bin = fourier.field.add(*bin, orbit.start);
        }
        fourier.transform(&mut values, fourier.field.root_of_unity(order as u64));
        // The last pack may reach round the circle.
        values.reserve_exact(MAX_LANES);
        (0..MAX_LANES).for_each(|k| values.push(values[k]));
        Self::Long { values, next: 0 }
    }

    fn short(field: F, orbits: &[Orbit], packs: usize) -> Self {
        let (mut terms, mut powers) = (Vec::new(), vec![field.zero(); packs * orbits.len()]);
        vectorized!(F, field, {
            for (number, orbit) in orbits.iter().enumerate() {
                let mut power = field.progression(1, orbit.ratio);
                let step =
                    field.mul(field.broadcast(&power, F::LANES - 1), field.splat(orbit.ratio));
                for slot in powers[number..].iter_mut().step_by(orbits.len()) {
                    (*slot, power) = (power, field.mul(power, step));
                }
                terms.push([field.splat(orbit.start), field.broadcast(&power, 0)]);
            }
        });
        Self::Short { terms, powers }
    }

    /// Its values at the next batch.
    #[inline(always)]
    pub fn read(&mut self, field: F, batch: &mut [F::Pack]) {
        match self {
            Self::Constant(value) => batch.fill(*value),
            Self::Short { terms, powers } => {
                if let [[value, _]] = terms[..] {
                    for (pack, &power) in batch.iter_mut().zip(&*powers) {
                        *pack = field.mul(value, power);
                    }
                } else {
                    for (pack, powers) in batch.iter_mut().zip(powers.chunks_exact(terms.len())) {
                        let mut sum = Dot::new(field);
                        for (term, &power) in terms.iter().zip(powers) {
                            sum.add(term[0], power);
                        }
                        *pack = sum.finish();
                    }
                }
                for [value, step] in terms {
                    *value = field.mul(*value, *step);
                }
            }
            Self::Long { values, next } => {
                for pack in batch {
                    *pack = field.load(&values[*next..]);
                    *next = (*next + F::LANES) & (values.len() - MAX_LANES - 1);
                }
            }
        }
    }
}
