use circum_algebra::kernel::Kernel;
use circum_algebra::symmetric::{Cell, Join, Partitions, Reach, Recurrence, Shape};
use circum_algebra::{Exponents, PrimeField};
use rand::RngExt;

use crate::{LARGEST, kernel_test, random_residues, seeded};

fn list(partitions: &Partitions, shape: Shape) -> Vec<Exponents> {
    let mut all = Vec::new();
    partitions.walk(shape, 0, |rows, _, position| {
        assert_eq!(position, all.len());
        all.push(*rows);
    });
    all
}

/// Small families, with bounds that bite and bounds that do not.
fn families() -> impl Iterator<Item = (Vec<usize>, Shape)> {
    let mut random = seeded();
    (0..150).map(move |case| {
        let (rows, sum) = (1 + case % 5, random.random_range(0..=22));
        let mut steps: Vec<usize> = (0..rows).map(|_| random.random_range(1..=16)).collect();
        steps.sort_by(|a, b| b.cmp(a));
        ((1..=rows).map(|k| steps[..k].iter().sum()).collect(), Shape::new(rows, sum))
    })
}

#[test]
fn partitions_are_counted_walked_and_located_as_a_filtered_list() {
    assert_eq!(Partitions::unbounded(10, 10).count(Shape::new(10, 10)), 42);
    for (bounds, shape) in families() {
        let partitions = Partitions::new(&bounds);
        let everything = list(&Partitions::unbounded(shape.rows, shape.sum), shape);
        let fits = |rows: &Exponents| {
            (1..=shape.rows).all(|k| usize::from(rows[..k].iter().sum::<u16>()) <= bounds[k - 1])
        };
        let expected: Vec<_> = everything.iter().copied().filter(fits).collect();
        assert_eq!(list(&partitions, shape), expected);
        assert!(expected.is_sorted_by(|a, b| a.iter().rev().lt(b.iter().rev())));
        for rows in &everything {
            let place = expected.iter().position(|other| other == rows);
            assert_eq!(partitions.locate(shape, 0, rows), place.map(|place| place..place + 1));
        }
        let mut some = Vec::new();
        partitions.walk_within(shape, 0, 2..5, |rows, _, _| some.push(*rows));
        assert!(some.iter().eq(expected.iter().take(5).skip(2)));
    }
}

/// The sum over the distinct ways to give the exponents to the variables.
fn orbit(field: PrimeField, exponents: &[u16], variables: &[u64]) -> u64 {
    let Some((&first, rest)) = variables.split_first() else { return 1 };
    let distinct = (0..exponents.len()).filter(|&i| !exponents[..i].contains(&exponents[i]));
    distinct.fold(0, |sum, i| {
        let others = orbit(field, &[&exponents[..i], &exponents[i + 1..]].concat(), rest);
        field.add(sum, field.mul(field.pow(first, exponents[i].into()), others))
    })
}

fn elementary_product(field: PrimeField, rows: &Exponents, variables: &[u64]) -> u64 {
    (0..variables.len()).fold(1, |product, k| {
        let ones: Vec<_> = (0..variables.len()).map(|i| u16::from(i <= k)).collect();
        field
            .mul(product, field.pow(orbit(field, &ones, variables), (rows[k] - rows[k + 1]).into()))
    })
}

#[test]
fn both_bases_give_the_same_polynomial() {
    let mut random = seeded();
    for ((bounds, shape), prime) in families().zip([LARGEST, 101].into_iter().cycle()) {
        let (field, partitions) = (PrimeField::new(prime).unwrap(), Partitions::new(&bounds));
        let (all, point) =
            (list(&partitions, shape), random_residues(&mut random, field, shape.rows));
        let value = |coefficients: &[u64], basis: &dyn Fn(&Exponents) -> u64| {
            let terms = all.iter().zip(coefficients);
            terms.fold(0, |sum, (rows, &c)| field.add(sum, field.mul(c, basis(rows))))
        };
        let by_orbits = random_residues(&mut random, field, all.len());
        let recurrence = Recurrence::new(field, &partitions, shape.sum);
        let expected = value(&by_orbits, &|rows| orbit(field, &rows[..shape.rows], &point));
        for kernel in Kernel::available() {
            let mut values = by_orbits.clone();
            recurrence.to_elementary(kernel, shape, &mut values);
            let found = value(&values, &|rows| elementary_product(field, rows, &point));
            assert_eq!(found, expected, "{kernel} {bounds:?} {shape:?}");
            recurrence.to_orbits(kernel, shape, &mut values);
            assert_eq!(values, by_orbits);
        }
    }
}

/// The heads of two rows have up to 41 powers here, on both sides of what one sum of a kernel holds.
#[test]
fn long_rows_change_basis_alike_on_every_kernel() {
    let (field, shape) = (PrimeField::new(LARGEST).unwrap(), Shape::new(4, 80));
    let (partitions, point) = (Partitions::unbounded(4, 80), [3, 5, 7, 11]);
    let mut by_orbits = random_residues(&mut seeded(), field, partitions.count(shape));
    by_orbits.iter_mut().step_by(2).for_each(|it| *it = LARGEST - 1);
    let value = |coefficients: &[u64], basis: &dyn Fn(&Exponents) -> u64| {
        let terms = list(&partitions, shape).into_iter().zip(coefficients);
        terms.fold(0, |sum, (rows, &c)| field.add(sum, field.mul(c, basis(&rows))))
    };
    let expected = value(&by_orbits, &|rows| orbit(field, &rows[..4], &point));
    for kernel in Kernel::available() {
        let mut values = by_orbits.clone();
        Recurrence::new(field, &partitions, 80).to_elementary(kernel, shape, &mut values);
        assert_eq!(value(&values, &|rows| elementary_product(field, rows, &point)), expected);
    }
}

/// The terms of the Hⱼⱼ′ that a join takes, by the other algorithm: from orbits in the first rows to
/// elementary products, within each j and j′.
fn with_two_variables_apart(
    field: PrimeField,
    partitions: &Partitions,
    whole: Shape,
    by_orbits: &[u64],
) -> Vec<u64> {
    let (b, all) = (whole.rows - 2, list(partitions, whole));
    let recurrence = Recurrence::new(field, partitions, whole.sum);
    let slice = |terms: &[Exponents]| {
        let rest = Shape::new(b, terms[0][..b].iter().sum::<u16>().into());
        let orbit = |mut rows: Exponents| {
            rows[b..].copy_from_slice(&terms[0][b..]);
            rows.sort_by(|a, b| b.cmp(a));
            partitions.locate(whole, 0, &rows).map_or(0, |place| by_orbits[place.start])
        };
        let mut values = Vec::from_iter(list(partitions, rest).into_iter().map(orbit));
        recurrence.to_elementary(Kernel::PORTABLE, rest, &mut values);
        values.split_off(values.len() - terms.len())
    };
    all.chunk_by(|x, y| x[b..] == y[b..]).flat_map(slice).collect()
}

kernel_test!(
    joining_two_variables_agrees_with_the_change_of_basis_within_any_reach,
    [LARGEST],
    |field| {
        let (scalar, mut random) = (field.scalar(), seeded());
        let families: [(&[usize], _); 5] = [
            (&[60; 5], 60),
            (&[24, 24, 33, 38, 42], 42),
            (&[20, 20, 28, 28, 34, 34], 33),
            (&[30; 7], 30),
            (&[16, 16, 24, 24, 30, 30, 35, 35, 39], 38),
        ];
        for (bounds, sum) in families {
            let (partitions, whole) = (Partitions::new(bounds), Shape::new(bounds.len(), sum));
            let mut expected = random_residues(&mut random, scalar, partitions.count(whole));
            let given = with_two_variables_apart(scalar, &partitions, whole, &expected);
            Recurrence::new(scalar, &partitions, sum).to_elementary(
                Kernel::best(),
                whole,
                &mut expected,
            );
            let all = Cell::all(&partitions, whole);
            let middle = &all[all.len() / 2];
            for reach in
                [Reach::ALL, Reach { level: middle.shape.least, depth: middle.depth() + 2 }]
            {
                let cells = || all.iter().filter(|cell| reach.contains(cell));
                let inputs = cells().map(|cell| (cell, given[cell.positions.clone()].to_vec()));
                let mut join = Join::new(field, &partitions, whole, reach, inputs);
                join.run(|_| Ok::<_, ()>(())).unwrap();
                // These begin and end within a run.
                let inner = |cell: &Cell| {
                    cell.positions.start + cell.positions.len() / 3
                        ..cell.positions.end - cell.positions.len() / 5
                };
                let runs = Vec::from_iter(cells().map(inner));
                let wanted = Vec::from_iter(runs.iter().map(|run| &expected[run.clone()]));
                assert!(join.into_residues(&runs) == wanted, "{bounds:?} {reach:?}");
            }
        }
    }
);
