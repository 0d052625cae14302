use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::*;

use crate::{Runner, job, polygon};

fn dense(sides: usize, degree: usize, options: DenseOptions) -> PolygonJob {
    job(sides, degree, degree, Strategy::Dense(options))
}

fn task(round: u32, degree: u64) -> TaskId {
    TaskId { round: Round(round), stage: 0, index: degree }
}

/// The first prime's residues are those of `grid`'s terms, so the solve itself is not needed.
#[test]
fn the_papers_counts_of_unknowns_for_y_to_the_20() {
    let mut grid = Runner::new(PolygonJob::whole(polygon(8)));
    (0..2).for_each(|round| grid.run(Round(round), Kernel::best()));
    let terms = grid.fold(20, &[Round(0), Round(1)]).1.remove(0);
    let occurring: std::collections::HashSet<_> = terms.iter().map(|term| term.monomial).collect();

    let plan = dense(8, 20, DenseOptions { candidates: Candidates::Weight, ..Default::default() })
        .plan()
        .unwrap();
    let monomials = plan.monomials(Part { degree: 20, index: 0 }, &[]);
    let first = Block {
        sections: vec![
            monomials.iter().map(|monomial| occurring.contains(monomial).into()).collect(),
        ],
    };
    assert_eq!(
        plan.remark(task(1, 20), &Inputs { blocks: vec![first], known: vec![] }).unwrap(),
        "unknowns of F_8 at y^20, prime 2: 50,393 candidates, 32,255 after the odd formula, 24,713 after pruning"
    );
}

#[test]
fn pruning_by_an_unlucky_first_prime_is_undone() {
    let plan = dense(5, 3, DenseOptions::default()).plan().unwrap();
    let run = |round, blocks| {
        plan.run(task(round, 3), Inputs { blocks, known: vec![] }, &Control::new(Kernel::best()))
    };
    let first = run(0, vec![]).unwrap();
    let mut unlucky = first.clone();
    *unlucky.sections[0].iter_mut().find(|residue| **residue != 0).unwrap() = 0;
    assert_eq!(run(1, vec![unlucky]).unwrap(), run(1, vec![first]).unwrap());
}

#[test]
fn a_missing_odd_formula_is_an_error_and_not_a_wrong_answer() {
    let plan = dense(6, 3, DenseOptions::default()).plan().unwrap();
    let outcome = plan.run(task(0, 3), Inputs::default(), &Control::new(Kernel::best()));
    assert_eq!(outcome, Err(TaskError::Inconsistent(task(0, 3))));
}

#[test]
fn a_cancelled_solve_stops() {
    let (plan, control) =
        (dense(7, 20, DenseOptions::default()).plan().unwrap(), Control::new(Kernel::best()));
    control.cancel();
    assert_eq!(plan.run(task(0, 20), Inputs::default(), &control), Err(TaskError::Cancelled));
}

#[test]
fn the_bound_on_widths_holds_and_the_expected_primes_are_mostly_right() {
    for job in (3..=8).map(|n| PolygonJob::whole(polygon(n))) {
        let mut grid = Runner::new(job);
        (0..2).for_each(|round| grid.run(Round(round), Kernel::best()));
        let mut misjudged = 0;
        for degree in job.degrees().iter() {
            assert!(
                grid.fold(degree, &[Round(0), Round(1)]).1[0].bits() as u32
                    <= job.request.bound_on_bits(degree)
            );
            let needed = if grid.fold(degree, &[Round(0)]).0 == Verdict::Exact { 1 } else { 2 };
            misjudged += usize::from(grid.plan.expected_rounds(Degrees::only(degree)) != needed);
        }
        assert!(misjudged <= job.degrees().highest / 5, "{misjudged} degrees of {job:?}");
    }
}
