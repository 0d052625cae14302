use std::convert::Infallible;

use circum_algebra::kernel::Kernel;
use circum_algebra::{Exponents, Integers};
use circum_engine::{Round, Terms};
use circum_polygon::check::{Check, Suite};
use circum_polygon::primes;
use circum_polygon::{PolygonJob, Quantity, Request, Strategy, Target};
use rug::Integer;

use crate::{Runner, polygon, seeded};

#[test]
fn changing_any_one_coefficient_fails_the_checks_that_see_it() {
    // The last is invisible modulo the primes that made the formula.
    let changes = [
        1.into(),
        (-1).into(),
        Integer::from(primes::field(Round(0)).prime()) * primes::field(Round(1)).prime(),
    ];
    for job in (3..=6).map(|n| PolygonJob::whole(polygon(n))) {
        let (mut runner, suite) = (Runner::new(job), Suite::new(job.request, &mut seeded()));
        runner.run(Round(0), Kernel::best());
        for degree in job.degrees().iter() {
            let parts = runner.fold(degree, &[Round(0)]).1;
            let (monomials, right): (Vec<Exponents>, Vec<Integer>) = parts[0]
                .arrays()
                .map(|(monomial, integer)| (*monomial, integer.to_integer()))
                .unzip();
            let failures = |coefficients: &[Integer]| {
                let terms = Terms::new(monomials.clone(), Integers::from(coefficients));
                let Ok(mut failed) = suite.failures(degree, |add| {
                    add(terms);
                    Ok::<_, Infallible>(())
                });
                failed.dedup();
                failed
            };
            assert_eq!(failures(&right), []);

            for (index, change) in
                (0..right.len()).flat_map(|index| changes.iter().map(move |change| (index, change)))
            {
                let mut wrong = right.clone();
                wrong[index] += change;
                let is_free_of_r = job.request.polygon.is_even()
                    && monomials[index][job.request.polygon.sides() - 1] == 0;
                let expected = [
                    Some(Check::Resultant),
                    is_free_of_r.then_some(Check::OddFormula),
                    (degree == job.target().degree()).then_some(Check::LeadingTerm),
                    (degree == 0).then_some(Check::ConstantTerm),
                ];
                assert_eq!(failures(&wrong), expected.into_iter().flatten().collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn changing_any_one_coefficient_of_an_area_fails_its_check() {
    for n in 3..=6 {
        let request = Request::whole(Target { quantity: Quantity::Area, polygon: polygon(n) });
        let mut runner = Runner::new(PolygonJob { request, strategy: Strategy::Area });
        let suite = Suite::new(request, &mut seeded());
        runner.run(Round(0), Kernel::best());
        for degree in request.degrees.iter() {
            let parts = runner.fold(degree, &[Round(0)]).1;
            let (monomials, right): (Vec<Exponents>, Vec<Integer>) = parts[0]
                .arrays()
                .map(|(monomial, integer)| (*monomial, integer.to_integer()))
                .unzip();
            for changed in (0..right.len()).map(Some).chain([None]) {
                let mut coefficients = right.clone();
                changed.into_iter().for_each(|index| coefficients[index] += 1);
                let terms = Terms::new(monomials.clone(), Integers::from(&coefficients[..]));
                let Ok(failed) = suite.failures(degree, |add| {
                    add(terms);
                    Ok::<_, Infallible>(())
                });
                assert_eq!(failed.contains(&Check::Circumradius), changed.is_some());
            }
        }
    }
}
