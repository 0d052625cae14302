//! Fixing two free points, if shifting, turning and scaling a figure change nothing that is said of it.
//!
//! Each motion has a velocity for each variable. The motion keeps some equations if their derivatives along it are sums of
//! multiples of them, and it keeps a sign if the derivative is a multiple of the polynomial itself.

use circum_real::{Monomial, Multivariate, Signs, Statement, Variable};

use crate::model::{Freedom, Kind, Model};
use crate::terms::Support;

type Motion = Vec<(Variable, Multivariate)>;

/// Values for up to four of the `wanted` coordinates, which lose no generality for these statements.
pub fn fixed(model: &Model<'_>, wanted: Support, statements: &[Statement]) -> Vec<(Variable, i32)> {
    let of_kind =
        |kind| Vec::from_iter(wanted.iter().filter(|&it| model.variables[it].kind == kind));
    let (xs, ys, alone) =
        (of_kind(Kind::X), of_kind(Kind::Y), |it| Multivariate::from(Monomial::of(it)));
    let is_kept = |motion: Motion| statements.iter().all(|it| keeps(&motion, it));
    let shift =
        |axis: &[Variable]| axis.iter().map(|&it| (it, Multivariate::constant(1))).collect();
    let turn = xs
        .iter()
        .map(|&x| (x, -&alone(x + 1)))
        .chain(ys.iter().map(|&y| (y, alone(y - 1))))
        .collect();
    let scaling = [&xs[..], &ys, &of_kind(Kind::Length)]
        .concat()
        .into_iter()
        .map(|it| (it, alone(it)))
        .collect();

    let free = model.points.iter().filter(|it| it.freedom == Freedom::Free).map(|it| it.variables);
    let mut free = free.filter(|&it| Support::from_iter(it).is_within(wanted));
    let Some([x, y]) = free.next().filter(|_| is_kept(shift(&xs)) && is_kept(shift(&ys))) else {
        return vec![];
    };
    let mut values = vec![(x, 0), (y, 0)];
    if let Some([x, y]) = free.next().filter(|_| is_kept(turn)) {
        values.push((y, 0));
        values.extend(is_kept(scaling).then_some((x, 1)));
    }
    values
}

fn keeps(motion: &Motion, statement: &Statement) -> bool {
    let (parts, shared) = match statement {
        Statement::Sign(polynomial, _) => return keeps_span(motion, &[polynomial]),
        Statement::All(parts) => (parts, Signs::ZERO),
        Statement::Any(parts) => (parts, Signs::NONZERO),
        Statement::Quantified(..) => return false,
    };
    let (together, apart): (Vec<_>, Vec<_>) =
        parts.iter().partition(|it| matches!(it, Statement::Sign(_, signs) if *signs == shared));
    keeps_span(motion, &Vec::from_iter(together.iter().map(|it| it.atoms()[0].0)))
        && apart.iter().all(|it| keeps(motion, it))
}

fn keeps_span(motion: &Motion, polynomials: &[&Multivariate]) -> bool {
    let mut basis = Vec::new();
    for &polynomial in polynomials {
        basis.extend(Some(reduced(polynomial.clone(), &basis)).filter(|it| !it.is_zero()));
    }
    polynomials.iter().all(|polynomial| {
        let slopes = Vec::from_iter(motion.iter().map(|(it, _)| polynomial.derivative(*it)));
        reduced(Multivariate::dot(slopes.iter().zip(motion.iter().map(|it| &it.1))), &basis)
            .is_zero()
    })
}

/// Until none of the `basis` has its leading monomial.
fn reduced(mut rest: Multivariate, basis: &[Multivariate]) -> Multivariate {
    while let Some(other) =
        rest.terms().first().and_then(|(top, _)| basis.iter().find(|it| it.terms()[0].0 == *top))
    {
        rest = &(&rest * &other.lead()) + &(other * &-rest.lead());
    }
    rest
}
