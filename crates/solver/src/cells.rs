//! A point in each open region that the zeros of some polynomials leave: the open cells of a cylindrical decomposition.
//!
//! ```text
//!   y │  ·  ╭───╮  ·     The curve is projected onto x: where it turns back, crosses itself or leaves for infinity.
//!     │ ·   │ · │   ·    Above each gap between those places, its arcs lie one above another.
//!     │     ╰─·─╯        So one x in each gap, and one y between each two arcs, reach every region.
//!     └─────┴───┴──── x
//! ```

use circum_real::Multivariate;
use rug::Rational;

use crate::{Error, Factoring, Result, line};

const MAX_CELLS: usize = 100_000;

/// No polynomial is 0 at any of the points. Each is irreducible and primitive, in the first `count` variables.
pub fn open_cells(
    mut polynomials: Vec<Multivariate>,
    count: usize,
    factoring: &mut Factoring,
) -> Result<Vec<Vec<Rational>>> {
    let Some(last) = count.checked_sub(1) else { return Ok(vec![vec![]]) };
    let mut own = Vec::<Multivariate>::new();
    for polynomial in Vec::from_iter(polynomials.extract_if(.., |it| it.degree_in(last) > 0)) {
        if own.contains(&polynomial) {
            continue;
        }
        // The resultant with the derivative has the leading coefficient as a factor.
        for other in own.iter().chain([&polynomial.derivative(last)]) {
            let resultant = factoring.singular.resultant(&polynomial, other, last)?;
            polynomials.extend(factoring.of(&resultant)?);
        }
        own.push(polynomial);
    }
    let mut points = Vec::new();
    for below in open_cells(polynomials, last, factoring)? {
        factoring.deadline().check()?;
        let above = line::between_roots(&Vec::from_iter(
            own.iter().map(|it| it.at(&below).to_univariate()),
        ));
        points.extend(above.into_iter().map(|it| [&below[..], &[it]].concat()));
        if points.len() > MAX_CELLS {
            return Err(Error::TooLarge(format!("there are over {MAX_CELLS} cells")));
        }
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::time::Duration;

    use circum_real::Monomial;
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Deadline;

    #[test]
    fn the_cells_show_all_the_signs_that_a_grid_shows() {
        let (mut random, mut factoring) = (
            SmallRng::seed_from_u64(0),
            Factoring::new(2, &Deadline::after(Duration::from_secs(600))),
        );
        for _ in 0..20 {
            let mut term = || {
                (
                    Monomial::from_iter([0, 1].map(|it| (it, random.random_range(0..3)))),
                    random.random_range(1..4).into(),
                )
            };
            let curves = [(); 3].map(|()| {
                &Multivariate::from_iter([term(), term()]) + &-&Multivariate::from_iter([term()])
            });
            let factors = Vec::from_iter(
                curves
                    .iter()
                    .filter(|it| !it.is_zero())
                    .flat_map(|it| factoring.of(it).expect("Singular")),
            );
            let signs = |point: &[Rational]| {
                Vec::from_iter(factors.iter().map(|it| it.at(point).lead().cmp0() as i8))
            };
            let cells = open_cells(factors.clone(), 2, &mut factoring).expect("Singular");
            let seen = BTreeSet::from_iter(cells.iter().map(|it| signs(it)));
            assert!(seen.iter().all(|it| !it.contains(&0)));
            for (x, y) in (-20..20).flat_map(|x| (-20..20).map(move |y| (x, y))) {
                let own = signs(&[(x, 7).into(), (y, 5).into()]);
                assert!(own.contains(&0) || seen.contains(&own), "{curves:?}");
            }
        }
    }
}
