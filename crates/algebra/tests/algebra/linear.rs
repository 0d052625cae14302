use std::convert::Infallible;
use std::sync::atomic::{AtomicUsize, Ordering};

use circum_algebra::kernel::PackedField;
use circum_algebra::linear::{self, SIDE, Solution, Stopped, System};

use crate::{LARGEST, kernel_test, random_residues, seeded};

/// Random equations that `values` satisfy. Each ends with its right-hand side.
fn equations<F: PackedField>(field: F, values: &[u64]) -> Vec<Vec<u64>> {
    let (mut random, prime) = (seeded(), u128::from(field.scalar().prime()));
    let equation = |_| {
        let mut equation = random_residues(&mut random, field.scalar(), values.len());
        let sum: u128 =
            equation.iter().zip(values).map(|(&a, &x)| u128::from(a) * u128::from(x)).sum();
        equation.push((sum % prime) as u64);
        equation
    };
    (0..linear::equations(values.len())).map(equation).collect()
}

fn system<F: PackedField>(field: F, equations: &[Vec<u64>]) -> System<F> {
    let Ok(system) = System::build::<Infallible>(field, equations[0].len() - 1, |first, packs| {
        for (unknown, pack) in packs.iter_mut().enumerate() {
            *pack = field.load(&Vec::from_iter(
                equations[first..][..F::LANES].iter().map(|row| row[unknown]),
            ));
        }
        Ok(())
    });
    system
}

fn solve<F: PackedField>(
    field: F,
    equations: &[Vec<u64>],
) -> Result<Solution, Stopped<Infallible>> {
    system(field, equations).solve(|_| Ok(()))
}

kernel_test!(solves_systems_of_every_size_around_a_panels, [4_294_967_291, LARGEST], |field| {
    for unknowns in [0, 1, 33, SIDE - 1, SIDE, 2 * SIDE + 5] {
        let values: Vec<_> =
            random_residues(&mut seeded(), field.scalar(), unknowns).into_iter().rev().collect();
        assert_eq!(
            solve(field, &equations(field, &values)),
            Ok(Solution { values, is_confirmed: true })
        );
    }
});

kernel_test!(a_false_spare_equation_withholds_confirmation, [LARGEST], |field| {
    let values = vec![7; SIDE - 1];
    let mut equations = equations(field, &values);
    equations[SIDE - 1][SIDE - 1] ^= 1;
    assert_eq!(solve(field, &equations), Ok(Solution { values, is_confirmed: false }));
});

kernel_test!(a_repeated_equation_is_singular, [LARGEST], |field| {
    for repeated in [5, SIDE + 5] {
        let mut equations = equations(field, &[7; SIDE + 9]);
        equations[repeated] = equations[2].clone();
        assert_eq!(solve(field, &equations), Err(Stopped::Singular));
    }
});

kernel_test!(a_solve_reports_progress_and_stops_when_told, [LARGEST], |field| {
    let reports = AtomicUsize::new(0);
    let stopped = system(field, &equations(field, &[7; 3 * SIDE])).solve(|progress| {
        reports.fetch_add(1, Ordering::Relaxed);
        if progress > 0.0 { Err("enough") } else { Ok(()) }
    });
    assert_eq!(stopped, Err(Stopped::Interrupted("enough")));
    assert!((4..=5).contains(&reports.into_inner()));
});
