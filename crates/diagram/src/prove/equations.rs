//! Solving one block in a tower, as a ruler and a compass would.
//!
//! An equation that is linear, or a product of two linear ones, gives one unknown in terms of the others. Two quadratic
//! equations with the same leading term, such as two circles, are subtracted. A multiple solution may be left out.

use std::collections::{BTreeMap, BTreeSet};

use circum_real::{Monomial, Multivariate};

use super::stop::{Result, Stop};
use super::tower::{Number, Tower};

/// A polynomial in the block's unknowns, which are numbered from 0. No coefficient is 0.
#[derive(Clone, Default)]
pub struct Form(BTreeMap<Monomial, Number>);

pub struct Solution {
    /// Those of the tower that it is in.
    pub radicands: Vec<Multivariate>,
    pub values: BTreeMap<usize, Number>,
}

/// An unknown, and what it equals.
type Image = (usize, Form);

const TOO_HIGH: Stop = Stop::Beyond("a ruler and a compass do not give its points one at a time");

impl FromIterator<(Monomial, Number)> for Form {
    fn from_iter<I: IntoIterator<Item = (Monomial, Number)>>(terms: I) -> Self {
        Self(terms.into_iter().filter(|(_, it)| !it.is_zero()).collect())
    }
}

impl Form {
    fn linear(constant: Number, slopes: impl IntoIterator<Item = (usize, Number)>) -> Self {
        slopes
            .into_iter()
            .map(|(it, slope)| (Monomial::of(it), slope))
            .chain([(Monomial::default(), constant)])
            .collect()
    }

    /// The coefficient of a product of unknowns.
    fn of(&self, unknowns: &[usize]) -> Number {
        self.0.get(&unknowns.iter().map(|&it| (it, 1)).collect()).cloned().unwrap_or_default()
    }

    fn degree(&self) -> u32 {
        self.0.last_key_value().map_or(0, |(it, _)| it.degree())
    }

    fn unknowns(&self) -> Vec<usize> {
        BTreeSet::from_iter(self.0.keys().flat_map(|it| it.powers().map(|it| it.0)))
            .into_iter()
            .collect()
    }
}

impl Tower {
    /// All the simple solutions of as many equations as unknowns. A `hint` is a point that may be one.
    pub fn solutions(
        &mut self,
        mut equations: Vec<Form>,
        hints: &[[Number; 2]],
    ) -> Result<Vec<Solution>> {
        equations.sort_by_key(|it| (it.degree(), it.unknowns().len()));
        match equations.first().map(Form::degree) {
            None => {
                return Ok(vec![Solution {
                    radicands: self.radicands.clone(),
                    values: BTreeMap::new(),
                }]);
            }
            // With 0 = 0 left, no solution is isolated.
            Some(0) => return Ok(vec![]),
            Some(_) => {}
        }
        for place in 0..equations.len() {
            if let Some(images) = self.linear_factors(&equations[place], hints)? {
                equations.remove(place);
                return self.solutions_with(images, &equations, hints);
            }
        }
        let lead = |place: usize| equations[place].0.last_key_value();
        let mut pairs =
            (0..equations.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let alike = pairs.find_map(|(first, second)| {
            Some((first, second, lead(first)?, lead(second)?)).filter(|it| it.2.0 == it.3.0)
        });
        let (first, second, (_, a), (_, b)) = alike.ok_or(TOO_HIGH)?;
        let [a, b] = [a.clone(), b.scaled(-1)].map(|it| Form::linear(it, []));
        equations[second] =
            self.combination([(&a, &equations[second]), (&b, &equations[first])])?;
        self.solutions(equations, hints)
    }

    fn solutions_with(
        &mut self,
        images: Vec<Image>,
        others: &[Form],
        hints: &[[Number; 2]],
    ) -> Result<Vec<Solution>> {
        let (radicands, mut all) = (self.radicands.clone(), Vec::new());
        for (unknown, image) in images {
            self.radicands.clone_from(&radicands);
            let reduced = others
                .iter()
                .map(|it| self.substituted(it, unknown, &image))
                .collect::<Result<_>>()?;
            for mut solution in self.solutions(reduced, hints)? {
                self.radicands.clone_from(&solution.radicands);
                let value =
                    self.value(&image, solution.values.iter().map(|(&it, value)| (it, value)))?;
                solution.values.insert(unknown, value);
                all.push(solution);
            }
        }
        Ok(all)
    }

    /// All but finitely many simple points of a curve in two unknowns, as functions of a `parameter`.
    pub fn points_on(
        &mut self,
        curve: Form,
        parameter: &Number,
        hints: &[[Number; 2]],
    ) -> Result<Vec<Solution>> {
        let mut known = None;
        for hint in hints {
            if known.is_none() && self.value(&curve, hint.iter().enumerate())?.is_zero() {
                known = Some(hint);
            }
        }
        let is_circle = curve.degree() == 2
            && curve.of(&[0, 1]).is_zero()
            && self.are_equal(&curve.of(&[0, 0]), &curve.of(&[1, 1]))?;
        let direction = match known {
            Some(_) if curve.degree() == 1 => [
                self.product(&curve.of(&[1]), parameter)?.scaled(-1),
                self.product(&curve.of(&[0]), parameter)?,
            ],
            // The chord of slope t from a known point has a rational end.
            Some([x, y]) if is_circle => {
                let slope_at = |axis, at: &Number| {
                    self.sum(&self.product(&curve.of(&[0, 0]), at)?.scaled(2), &curve.of(&[axis]))
                };
                let along =
                    self.sum(&slope_at(0, x)?, &self.product(&slope_at(1, y)?, parameter)?)?;
                let square = self.sum(&Number::of(1), &self.product(parameter, parameter)?)?;
                let reach =
                    self.quotient(&along.scaled(-1), &self.product(&curve.of(&[0, 0]), &square)?)?;
                [reach.clone(), self.product(&reach, parameter)?]
            }
            _ => {
                // With a highest power of one coordinate alone, no part of the curve holds the other one still.
                let is_led_by =
                    |&axis: &usize| !curve.of(&vec![axis; curve.degree() as usize]).is_zero();
                let led = [1, 0].into_iter().find(is_led_by).ok_or(TOO_HIGH)?;
                let held = Form::linear(parameter.scaled(-1), [(1 - led, Number::of(1))]);
                return self.solutions(vec![held, curve], &[]);
            }
        };
        let values =
            known.into_iter().flatten().zip(&direction).map(|(start, step)| self.sum(start, step));
        let values =
            values.enumerate().map(|(axis, value)| Ok((axis, value?))).collect::<Result<_>>()?;
        Ok(vec![Solution { radicands: self.radicands.clone(), values }])
    }

    /// What each linear factor says. Of two that differ only in the sign of a new root, one stands for both.
    fn linear_factors(
        &mut self,
        equation: &Form,
        hints: &[[Number; 2]],
    ) -> Result<Option<Vec<Image>>> {
        let unknowns = equation.unknowns();
        let squared = unknowns.iter().copied().find(|&it| !equation.of(&[it, it]).is_zero());
        match (equation.degree(), &unknowns[..], squared) {
            (1, ..) => {
                let unknown = unknowns.iter().copied().min_by_key(|&it| equation.of(&[it]).size());
                unknown.map(|it| Ok(vec![self.solved_for(it, equation)?])).transpose()
            }
            (2, &[x], _) if let Some(roots) = self.with_known_root(equation, x, hints)? => {
                Ok(Some(roots))
            }
            (2, &[x], _) => self.of_conic(equation, x, x + 1),
            (2, &[a, b], Some(x)) => self.of_conic(equation, x, a + b - x),
            (2, &[x, y], None) => {
                // b·xy + d·x + e·y + f is (b·x + e)(b·y + d)/b just if bf = de.
                let [b, d, e, f] = [&[x, y][..], &[x], &[y], &[]].map(|it| equation.of(it));
                if !self.are_equal(&self.product(&b, &f)?, &self.product(&d, &e)?)? {
                    return Ok(None);
                }
                let factors = [(x, e), (y, d)].map(|(it, constant)| {
                    self.solved_for(it, &Form::linear(constant, [(it, b.clone())]))
                });
                factors.into_iter().collect::<Result<_>>().map(Some)
            }
            _ => Ok(None),
        }
    }

    /// By Vieta's formula, which spares the discriminant.
    fn with_known_root(
        &mut self,
        equation: &Form,
        x: usize,
        hints: &[[Number; 2]],
    ) -> Result<Option<Vec<Image>>> {
        for root in hints.iter().filter_map(|it| it.get(x)) {
            if self.value(equation, [(x, root)])?.is_zero() {
                let both = self.quotient(&equation.of(&[x]).scaled(-1), &equation.of(&[x, x]))?;
                let roots = [self.difference(&both, root)?, root.clone()];
                return Ok(Some(roots.map(|it| (x, Form::linear(it, []))).into()));
            }
        }
        Ok(None)
    }

    /// a·x² + (b·y + d)·x + (c·y² + e·y + f) splits just if its discriminant α·y² + 2β·y + γ is a square.
    fn of_conic(&mut self, equation: &Form, x: usize, y: usize) -> Result<Option<Vec<Image>>> {
        let [a, b, c, d, e, f] =
            [&[x, x][..], &[x, y], &[y, y], &[x], &[y], &[]].map(|it| equation.of(it));
        let minor = |p, q, r: &Number, times: i32| {
            self.difference(&self.product(p, q)?, &self.product(&a, &r.scaled(times))?)
        };
        let (alpha, beta, gamma) =
            (minor(&b, &b, &c, 4)?, minor(&b, &d, &e, 2)?, minor(&d, &d, &f, 4)?);
        if !self.are_equal(&self.product(&beta, &beta)?, &self.product(&alpha, &gamma)?)? {
            return Ok(None);
        } else if alpha.is_zero() && gamma.is_zero() {
            return Ok(Some(vec![]));
        }
        let (roots_before, slope) = (self.radicands.len(), self.square_root(&alpha)?);
        let constant =
            if alpha.is_zero() { self.square_root(&gamma)? } else { self.quotient(&beta, &slope)? };
        let signs = if self.radicands.len() > roots_before { &[1][..] } else { &[1, -1] };
        let factor = |&sign: &i32| {
            let (constant, slope) =
                (self.sum(&d, &constant.scaled(sign))?, self.sum(&b, &slope.scaled(sign))?);
            self.solved_for(x, &Form::linear(constant, [(x, a.scaled(2)), (y, slope)]))
        };
        signs.iter().map(factor).collect::<Result<_>>().map(Some)
    }

    fn solved_for(&mut self, unknown: usize, linear: &Form) -> Result<Image> {
        let divisor = linear.of(&[unknown]).scaled(-1);
        let others = linear.0.iter().filter(|(it, _)| it.exponent(unknown) == 0);
        let image =
            others.map(|(it, coefficient)| Ok((it.clone(), self.quotient(coefficient, &divisor)?)));
        Ok((unknown, image.collect::<Result<_>>()?))
    }

    /// By Horner's rule.
    fn substituted(&self, form: &Form, unknown: usize, image: &Form) -> Result<Form> {
        let one = Form::linear(Number::of(1), []);
        (0..=form.degree()).rev().try_fold(Form::default(), |sum, power| {
            let own = form.0.iter().filter(|(it, _)| it.exponent(unknown) == power);
            let own =
                own.map(|(it, coefficient)| (it.split(&[unknown])[1].clone(), coefficient.clone()));
            self.combination([(&sum, image), (&one, &own.collect())])
        })
    }

    /// `values` has each of its unknowns.
    fn value<'a>(
        &self,
        form: &Form,
        values: impl IntoIterator<Item = (usize, &'a Number)>,
    ) -> Result<Number> {
        let put = |form, (unknown, value): (_, &Number)| {
            self.substituted(&form, unknown, &Form::linear(value.clone(), []))
        };
        Ok(values.into_iter().try_fold(form.clone(), put)?.of(&[]))
    }

    /// The sum of two products.
    fn combination(&self, pairs: [(&Form, &Form); 2]) -> Result<Form> {
        let mut sums = BTreeMap::<Monomial, Number>::new();
        for (left, right) in pairs {
            for ((monomial, a), (other, b)) in
                left.0.iter().flat_map(|it| right.0.iter().map(move |other| (it, other)))
            {
                let sum = sums.entry(monomial.times(other)).or_default();
                *sum = self.sum(sum, &self.product(a, b)?)?;
            }
        }
        Ok(sums.into_iter().collect())
    }
}
