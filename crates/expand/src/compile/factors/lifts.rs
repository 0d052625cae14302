//! Gates for the factors on a base line. Their contents and signs are left as they come.

use std::sync::Arc;

use circum_real::Polynomial;
use rug::Integer;

use super::black_box::BlackBox;
use super::{Factored, SPURIOUS};
use crate::circuit::{Kind, Lift, Line, Symbol, Term, Wire, ZERO};
use crate::compile::explicit::Rows;
use crate::compile::{Compiler, Outcome};

/// The total degree of a whole whose factor is lifted. Its grid has half the square of that.
const MAX_LIFTED_DEGREE: usize = 400;

impl Lift {
    /// Of a `factor` on a `line`, where the `whole` has this `image`.
    pub(super) fn new(
        whole: &BlackBox,
        line: &Line,
        image: &Polynomial,
        factor: &Polynomial,
        multiplicity: usize,
    ) -> Outcome<Self> {
        if whole.degree > MAX_LIFTED_DEGREE {
            return Err(format!(
                "in several variables, a factor is taken from a total degree of up to {MAX_LIFTED_DEGREE}, and this has {}",
                whole.degree
            ));
        }
        let derivative = (1..multiplicity).fold(image.clone(), |it, order| {
            it.derivative().coefficients().iter().map(|it| it.clone() / order).collect()
        });
        Ok(Self {
            whole: whole.with_inputs,
            line: line.clone(),
            factor: factor.coefficients().into(),
            multiplicity,
            cofactor: derivative
                .divided_by(&factor.primitive())
                .ok_or(SPURIOUS)?
                .coefficients()
                .into(),
            whole_degree: whole.degree,
            degree: factor.degree(),
            bits: factor.bits(),
        })
    }
}

impl Compiler<'_> {
    /// The multiple of a factor that has this `image` on the base line.
    pub(super) fn multiple(
        &mut self,
        factored: &Factored,
        image: &Polynomial,
        multiplicity: usize,
    ) -> Outcome<Wire> {
        let Factored { whole, line, image: all, .. } = factored;
        if let [x] = whole.variables[..] {
            let term = |(power, it): (u32, &Integer)| Term {
                coefficient: it.clone(),
                powers: Vec::from_iter((power > 0).then_some((x, power))),
            };
            return Ok(self.gate_of((0..).zip(image.coefficients()).map(term)));
        }
        let lift = Lift::new(whole, line, all, image, multiplicity)?;
        Ok(self.lifted(lift.into(), &whole.variables, None)[0])
    }

    /// The factor's coefficients in X, at the point of the `variables`. There the `axis` variable is 0.
    pub(super) fn lifted(
        &mut self,
        lift: Arc<Lift>,
        variables: &[Symbol],
        axis: Option<Symbol>,
    ) -> Vec<Wire> {
        let own = |&it| if Some(it) == axis { ZERO } else { self.circuit.symbol(it) };
        let (point, count) = (variables.iter().map(own).collect(), lift.factor.len());
        self.circuit.outputs(Kind::Lift(lift), point, count)
    }

    /// The coefficients of an irreducible `factor` in one variable. With that variable's axis for the base line, one
    /// lift gives them all, from a narrower grid. Such a lift divides, so it is fit for random points only.
    pub(super) fn rows_of(
        &mut self,
        factor: &BlackBox,
        whole: &BlackBox,
        multiplicity: usize,
    ) -> Outcome<Rows> {
        let (generic, mut axes) = (self.base_line(&whole.variables, self.salt), Vec::new());
        for (place, &variable) in whole.variables.iter().enumerate() {
            let mut line = Line { base: generic.base.clone(), slope: vec![0; generic.slope.len()] };
            (line.base[place], line.slope[place]) = (0, 1);
            let [width, rows] = [whole, factor].map(|it| it.degree_on(&line.as_curve()));
            let (width, rows) = (width?.unwrap_or(0) + 1, rows?.unwrap_or(0) + 1);
            // The fullest row shrinks more slowly than the rows grow in number.
            axes.extend((rows > 1).then_some((
                width as f64 / (rows as f64).sqrt(),
                variable,
                line,
            )));
        }
        let (_, variable, line) =
            axes.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(SPURIOUS)?;
        let lift =
            Lift::new(whole, &line, &whole.on_line(&line)?, &factor.on_line(&line)?, multiplicity)?;
        let lift = Lift { degree: factor.degree, ..lift };
        Ok((variable, self.lifted(lift.into(), &whole.variables, Some(variable))))
    }
}
