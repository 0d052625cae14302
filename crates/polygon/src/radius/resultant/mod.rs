//! The `resultant` method: Moritsugu's symbolic elimination of a diagonal, with no interpolation.
//!
//! A diagonal d cuts a quadrilateral off the polygon. Call its other three sides the *tail*, and the
//! remaining ones the *head*. An odd polygon has a side 0 in its tail. With y = 1,
//!
//! ```text
//! Φ = Res_d(Σ uⱼ dʲ, quartic) = Σ C_μ(tail) · u_μ₁ u_μ₂ u_μ₃ u_μ₄,
//! ```
//!
//! where the uⱼ are symmetric in the head. One monomial of each orbit is enough, so the tail gets the
//! smallest exponents. A task expands the terms with one choice of them, for as many powers of y as
//! fit in memory, and has a section for each.

mod head;
mod tail;

use std::collections::BTreeSet;

use circum_algebra::kernel::Kernel;
use circum_algebra::symmetric::{Partitions, Recurrence, Shape};
use circum_algebra::{Exponents, PrimeField};
use circum_engine::{
    Block, Control, Degrees, Description, Input, Inputs, Job, Monomials, Part, Plan, Round,
    TaskError, TaskId, Unknowns, Work,
};

use crate::primes;
use crate::terms::basis::Basis;
use crate::{Form, Polygon, PolygonJob, Strategy};
use head::Head;
use tail::Tail;

const NAME: &str = "resultant-1";

/// What a monomial of the head costs, in bytes and in multiplications.
const HEAD_BYTES: u64 = 48;
const HEAD_WORK: f64 = 9000.0;
const BASE_BYTES: u64 = 40 << 10;

pub(crate) struct ResultantPlan {
    job: PolygonJob,
    planned: Job,
    basis: Basis,
    /// Every monomial of the head that a product can have.
    products: Partitions,
    /// In the order of the terms.
    pieces: Vec<Piece>,
}

/// What one task expands.
type Piece = (Tail, Degrees);

/// How many sides the head has.
fn head_sides(polygon: Polygon) -> usize {
    polygon.sides().next_multiple_of(2) - 3
}

impl ResultantPlan {
    pub fn new(job: PolygonJob) -> Self {
        let (polygon, basis) = (job.request.polygon, Basis::polytope(job.target()));
        let (head, mut tails) = (head_sides(polygon), BTreeSet::new());
        for (degree, parity) in
            job.degrees().iter().flat_map(|d| (0..polygon.parities()).map(move |p| (d, p)))
        {
            let Some(shape) = basis.shape(job.target().weight_at(degree), parity) else { continue };
            basis.partitions(parity).walk(shape, head, |rows, _, _| {
                let exponents = Form::Sides.monomial(polygon, rows, parity);
                tails.insert(Tail([2, 1, 0].map(|side| exponents[head + side].into())));
            });
        }
        let products = Partitions::unbounded(head, job.target().weight_at(job.degrees().lowest));
        let mut plan = Self { job, planned: job.into(), basis, products, pieces: Vec::new() };
        plan.pieces = tails.iter().flat_map(|&tail| plan.cut(tail)).collect();
        if plan.pieces.len() == tails.len() {
            plan.job.strategy.forget_limit();
        }
        plan.planned = plan.job.planned(NAME, None);
        plan
    }

    fn cut(&self, tail: Tail) -> Vec<Piece> {
        let (mut pieces, limit) = (Vec::<Piece>::new(), self.job.strategy.memory_limit());
        for highest in self.job.degrees().iter() {
            match pieces.last_mut() {
                Some((_, run)) if self.cost((tail, Degrees { highest, ..*run })).0 <= limit => {
                    run.highest = highest
                }
                _ => pieces.push((tail, Degrees::only(highest))),
            }
        }
        pieces
    }

    /// Its bytes and its work.
    fn cost(&self, (tail, degrees): Piece) -> (u64, f64) {
        let shapes = degrees.iter().filter_map(|degree| self.head_shape(tail, degree));
        let sizes = shapes.map(|shape| self.products.count(Shape { least: 0, ..shape }) as u64);
        // A partial product spans as many weights as the head's formula has powers of y.
        let (total, largest) =
            sizes.fold((0, 0), |(total, largest), len| (total + len, len.max(largest)));
        let monomials = total + 4 * largest;
        let in_diagonal = 1 << (head_sides(self.job.request.polygon) - 1);
        (
            BASE_BYTES + HEAD_BYTES * monomials + tail.memory(in_diagonal),
            HEAD_WORK * monomials as f64 + tail.work(in_diagonal),
        )
    }

    fn piece(&self, task: TaskId) -> Result<Piece, TaskError> {
        let piece = self.pieces.get(task.index as usize).filter(|_| task.stage == 0);
        piece.copied().ok_or(TaskError::Unknown(task))
    }

    /// The head's share of the orbits with this tail at y^degree, if there is any weight left for it.
    fn head_shape(&self, tail: Tail, degree: usize) -> Option<Shape> {
        let rows = head_sides(self.job.request.polygon);
        let taken = tail.degree() + rows * tail.parity();
        let sum = self.job.target().weight_at(degree).checked_sub(taken / 2)?;
        Some(Shape { rows, sum, least: tail.largest() / 2 })
    }

    fn orbits(&self, tail: Tail, degree: usize) -> u64 {
        let mut rows = Exponents::default();
        let head = head_sides(self.job.request.polygon);
        (0..3).for_each(|side| rows[head + side] = tail.0[2 - side] as u16 / 2);
        let whole = self.basis.shape(self.job.target().weight_at(degree), tail.parity());
        let run =
            whole.and_then(|whole| self.basis.partitions(tail.parity()).locate(whole, head, &rows));
        run.map_or(0, |run| run.len() as u64)
    }

    /// For each power of y, the coefficients of the orbits with this tail.
    fn expand(&self, field: PrimeField, head: &Head, (tail, degrees): Piece) -> Vec<Vec<u64>> {
        let in_head =
            |degree| (2 * self.job.target().weight_at(degree)).saturating_sub(tail.degree());
        let wanted = in_head(degrees.highest)..=in_head(degrees.lowest);
        let weights = tail.weights(field, head.degree_in_diagonal());
        let mut sum = head.sum_of_products(&self.products, &weights, wanted);
        let recurrence =
            Recurrence::new(field, &self.products, self.job.target().weight_at(degrees.lowest));
        let section = |degree| {
            let mut section = Vec::new();
            let Some(shape) =
                self.head_shape(tail, degree).filter(|_| self.orbits(tail, degree) > 0)
            else {
                return section;
            };
            let all = Shape { least: 0, ..shape };
            let mut values = sum.remove(&in_head(degree)).unwrap_or_default();
            values.resize(self.products.count(all), 0);
            recurrence.to_orbits(Kernel::PORTABLE, all, &mut values);
            self.basis.partitions(tail.parity()).walk(shape, 0, |rows, _, _| {
                section.extend(self.products.locate(all, 0, rows).map(|place| values[place.start]));
            });
            section
        };
        degrees.iter().map(section).collect()
    }
}

/// The head's formula, which comes from the same elimination on a polygon with two sides fewer.
fn head_of(field: PrimeField, polygon: Polygon) -> Head {
    let Ok(smaller) = Polygon::try_from(head_sides(polygon) + 1) else { return Head::digon(field) };
    let plan = ResultantPlan::new(PolygonJob {
        strategy: Strategy::Resultant { task_memory: None },
        ..PolygonJob::whole(smaller).in_form(Form::Sides)
    });
    let head = head_of(field, smaller);
    let pieces: Vec<_> =
        plan.pieces.iter().map(|&piece| plan.expand(field, &head, piece)).collect();
    let orbits = plan.job.degrees().iter().flat_map(|degree| {
        let residues = pieces.iter().flat_map(move |sections| sections[degree].iter().copied());
        plan.monomials(Part { degree, index: 0 }, &[]).arrays().to_vec().into_iter().zip(residues)
    });
    Head::of_orbits(field, smaller, &orbits.collect())
}

impl Plan for ResultantPlan {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        "eliminating a diagonal symbolically"
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all(self.basis.count(self.job.target().weight_at(degree)) as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let ((memory, work), residues) =
            (self.cost(self.piece(task)?), self.sections(task)?.iter().sum());
        Ok(Description {
            phase: "expand",
            residues,
            known_degree: None,
            memory,
            work: Work::plain(work),
        })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let (tail, degrees) = self.piece(task)?;
        Ok(degrees.iter().map(|degree| self.orbits(tail, degree)).collect())
    }

    fn inputs(&self, _task: TaskId) -> Vec<Input> {
        vec![]
    }

    fn run(&self, task: TaskId, _inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let (piece, field) = (self.piece(task)?, primes::field(task.round));
        control.report(0.0)?;
        Ok(Block { sections: self.expand(field, &head_of(field, self.job.request.polygon), piece) })
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        let weight = self.job.target().weight_at(part.degree);
        self.basis.monomials(Form::Sides, weight, 0..self.basis.count(weight)).into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let input = |(index, &(tail, degrees)): (u64, &Piece)| {
            let has_terms = degrees.contains(part.degree) && self.orbits(tail, part.degree) > 0;
            has_terms.then(|| {
                Input::section(TaskId { round, stage: 0, index }, part.degree - degrees.lowest)
            })
        };
        (0..).zip(&self.pieces).filter_map(input).collect()
    }
}
