//! The factor's table, laid out for the first step of a [cascade](super::cascade), which fixes the head.
//!
//! Each number of the first stage is a sum over the table's own heads. Their weights differ from lane to
//! lane, and the table's numbers do not. Those are kept in the order in which they are read, since a large
//! table comes from main memory every time.

use circum_algebra::interpolation::{Bundle, Head};
use circum_algebra::kernel::{Dot, PackedField, Wide};
use circum_algebra::{parallel, vectorized};

use super::factor::Factor;
use super::stages::{Extent, Monomial, Stages};

pub struct Table<F: PackedField> {
    field: F,
    /// The lightest first.
    heads: Vec<Head>,
    /// By weight, how many heads are no heavier.
    counts: Vec<usize>,
    /// By row, the weight of its first entry, if it has any.
    caps: Vec<Option<usize>>,
    /// For each monomial of the first stage: by row, by four entries, and by head.
    terms: Vec<Vec<[F::Constant; 4]>>,
}

/// For each of the table's heads that some lanes take, its number and its weight in those lanes.
pub struct Weights<P>(Vec<(usize, P)>);

impl<F: PackedField> Table<F> {
    pub fn new(factor: &Factor<'_>, bundle: &Bundle<F>, stages: &Stages) -> Self {
        let Bundle { field, ref frame, .. } = *bundle;
        let heads = frame.heads().to_vec();
        let count = |weight| heads.partition_point(|head| frame.top() - head.room <= weight);
        let counts = Vec::from_iter((0..=frame.top()).map(count));
        let caps = Vec::from_iter((0..factor.rows).map(|row| factor.cap(row)));
        let mut members = vec![vec![]; factor.rows];
        for (member, (row, ..)) in factor.members().into_iter().enumerate() {
            members[row].push(member);
        }
        let of_monomial = |monomial: &Monomial| {
            let room = frame.top() - monomial.weight;
            let vector = |head: usize| {
                let mut residues = vec![0; frame.members(heads[head].room - monomial.weight)];
                field.store_all(bundle.vector(head, &monomial.exponents), &mut residues);
                residues
            };
            let (vectors, mut terms) = (Vec::from_iter((0..counts[room]).map(vector)), Vec::new());
            for (row, members) in members.iter().enumerate() {
                let Some(cap) = caps[row] else { continue };
                let members = &members[..factor.entries_with(row, monomial.weight)];
                for (first, members) in (0..).step_by(4).zip(members.chunks(4)) {
                    let quad = |vector: &Vec<u64>| {
                        let residue = |k| members.get(k).and_then(|&it: &usize| vector.get(it));
                        std::array::from_fn(|k| field.constant(residue(k).copied().unwrap_or(0)))
                    };
                    terms.extend(vectors[..counts[cap - monomial.weight - first]].iter().map(quad));
                }
            }
            terms.shrink_to_fit();
            terms
        };
        let terms = parallel::map(&stages.monomials[0], of_monomial);
        Self { field, heads, counts, caps, terms }
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.terms.iter().map(|terms| size_of_val(terms.as_slice())).sum()
    }

    /// With one of `heads` in each lane. `weight` tells that of the table's head in a head of the grid.
    pub fn weights(
        &self,
        heads: &[Head],
        weight: impl Fn(&Head, &Head) -> u64,
    ) -> Weights<F::Pack> {
        let of_head = |(number, own)| {
            let lanes = Vec::from_iter(heads.iter().map(|head| weight(own, head)));
            lanes.iter().any(|&it| it != 0).then(|| (number, self.field.load(&lanes)))
        };
        Weights(self.heads.iter().enumerate().filter_map(of_head).collect())
    }

    /// Fills in the monomial of the first `stage` that has this `number`, to an `extent`.
    pub fn sum(
        &self,
        stages: &Stages,
        number: usize,
        Weights(weights): &Weights<F::Pack>,
        extent: Extent,
        stage: &mut [F::Pack],
    ) {
        let (wide, monomial) = (Wide::<F, 4>(self.field), &stages.monomials[0][number]);
        let mut rest = self.terms[number].as_slice();
        vectorized!(F, self.field, {
            for (row, cap) in self.caps[..extent.rows].iter().enumerate() {
                let outputs = stage[stages.row(monomial, row)].chunks_mut(4);
                for (first, output) in (0..).step_by(4).zip(outputs) {
                    // The monomial 1 has whole rows, even where the table has no entry.
                    let Some(room) = cap.and_then(|it| it.checked_sub(monomial.weight + first))
                    else {
                        break;
                    };
                    let terms;
                    (terms, rest) = rest.split_at(self.counts[room]);
                    if first < extent.entries {
                        let mut sum = Dot::new(wide);
                        for &(head, weight) in weights {
                            let Some(quad) = terms.get(head) else { break };
                            sum.add([weight; 4], wide.spread_each(quad));
                        }
                        output.iter_mut().zip(sum.finish()).for_each(|(to, from)| *to = from);
                    }
                }
            }
        });
    }
}
