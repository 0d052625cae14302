//! A point that shows why a formula with no parameter is true or false: a *witness* for `exists`, or a
//! *counterexample* to `forall`.
//!
//! Simple points are tried first, and one that works settles the formula with no elimination. Virtual substitution
//! usually leaves a rational point behind. Otherwise the variables get their values one at a time.
//! Eliminating the later variables says which values of the next can be completed:
//!
//! ```text
//!   exists x, y: φ(x, y)   ─▶   exists y: φ  is  ψ(x)   ─▶   pick x₀ with ψ(x₀)   ─▶   pick y₀ with φ(x₀, y₀)
//! ```

use std::time::Duration;

use circum_real::Quantifier::Exists;
use circum_real::reader::{Problem, System};
use circum_real::{Decimal, Expression, Multivariate, Signs, Statement, Variable};
use rug::Rational;

use crate::eliminate::{Answer, Check, eliminate, projected, sample_points, unchecked, with_first};
use crate::line::{Line, less};
use crate::{Deadline, Error, Result, solve};

/// The search for a point gets half of the time that is left, up to this.
const PATIENCE: Duration = Duration::from_secs(10);

/// Simple points get only this long.
const GLANCE: Duration = Duration::from_millis(200);

/// So many points of a small grid are tried.
const GRID_POINTS: usize = 2000;

/// A value for each variable of a formula's first quantifier.
#[derive(Clone, Debug)]
pub struct Point {
    /// In the order of the quantifier.
    pub coordinates: Vec<Coordinate>,
    /// Whether exact arithmetic alone has checked it. If not, more quantifiers were left, and were eliminated.
    pub is_evaluated: bool,
}

#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Coordinate {
    pub name: String,
    /// Correctly rounded.
    pub decimal: Decimal,
    /// If it is known as a fraction or in radicals.
    pub exact: Option<Expression>,
}

/// What is known of a point.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// The formula has parameters, or its answer is not of the kind that a point shows.
    NoneExists,
    #[allow(missing_docs)]
    Found(Point),
    /// The search ran out of time, or past a limit.
    NotFound,
}

/// As [`eliminate`], and with a point where one shows the answer.
pub fn answer(problem: &Problem, deadline: &Deadline) -> Result<(Answer, Evidence)> {
    let (Statement::Quantified(kind, block, body), 0) = (&problem.statement, problem.free) else {
        return Ok((eliminate(problem, deadline)?, Evidence::NoneExists));
    };
    let (shown, goal) =
        if *kind == Exists { (true, (**body).clone()) } else { (false, !(**body).clone()) };
    let (goal, names) = with_first(&goal, block, &problem.names);
    let search = Search { goal, names, count: block.len() };
    if let Some(values) = search.among_simple_points(&deadline.at_most(GLANCE)) {
        let answer = Answer { statement: shown.into(), steps: vec![], check: Check::AtPoint };
        return Ok((answer, Evidence::Found(search.at_rationals(&values))));
    }
    let found = unchecked(problem, deadline)?;
    if found.statement != shown.into() {
        return Ok((found.checked(problem, deadline)?, Evidence::NoneExists));
    }
    let (hint, deadline_for_point) = (found.values.as_ref(), deadline.for_extra_work(PATIENCE));
    let hinted = hint.map(|values| Vec::from_iter(block.iter().map(|&it| values[it].clone())));
    let point = match hinted.filter(|it| search.holds_at(it, &deadline_for_point)) {
        Some(values) => Ok(search.at_rationals(&values)),
        None => search.by_projections(&deadline_for_point),
    };
    match point {
        Ok(point) if point.is_evaluated => Ok((
            Answer { statement: found.statement, steps: found.steps, check: Check::AtPoint },
            Evidence::Found(point),
        )),
        Err(wrong @ Error::Wrong(_)) => Err(wrong),
        point => Ok((
            found.checked(problem, deadline)?,
            point.map_or(Evidence::NotFound, Evidence::Found),
        )),
    }
}

/// For values of the first `count` variables at which the `goal` holds.
struct Search {
    goal: Statement,
    names: Vec<String>,
    count: usize,
}

impl Search {
    fn among_simple_points(&self, deadline: &Deadline) -> Option<Vec<Rational>> {
        let values =
            [(0, 1), (1, 1), (-1, 1), (2, 1), (-2, 1), (1, 2), (-1, 2), (3, 1)].map(Rational::from);
        // Every point of the first two values, then of the first three, and so on.
        let grid = (2..=values.len()).flat_map(|base| {
            let numbers = 0..base.saturating_pow(self.count as u32);
            numbers.map(move |number| {
                (0..self.count)
                    .scan(number, move |rest, _| Some(std::mem::replace(rest, *rest / base) % base))
            })
        });
        let grid =
            grid.take(GRID_POINTS).map(|digits| digits.map(|it| values[it].clone()).collect());
        let mut points =
            grid.chain(sample_points(self.count)).take_while(|_| deadline.check().is_ok());
        (!self.goal.has_quantifier()).then(|| points.find(|it| self.goal.holds_at(it)))?
    }

    fn holds_at(&self, values: &[Rational], deadline: &Deadline) -> bool {
        projected(&self.goal.map(&|it| it.at(values)), &[], &self.names, deadline)
            == Ok(true.into())
    }

    fn at_rationals(&self, values: &[Rational]) -> Point {
        let coordinate = |(name, value): (&String, &Rational)| Coordinate {
            name: name.clone(),
            decimal: Decimal::shortest(value, Decimal::DEFAULT_DIGITS),
            exact: Some(value.clone().into()),
        };
        let coordinates = self.names.iter().zip(values).map(coordinate).collect();
        Point { coordinates, is_evaluated: !self.goal.has_quantifier() }
    }

    fn by_projections(&self, deadline: &Deadline) -> Result<Point> {
        let wrong = || Error::Wrong("no point bears the answer out".into());
        // A rational value is put in. An irrational one stays a variable, which some comparisons fix.
        let (mut goal, mut equations, mut bounds) = (self.goal.clone(), Vec::new(), Vec::new());
        let mut rationals = Vec::new();
        for variable in 0..self.count {
            let line = Line::of(&projected(&goal, &[variable], &self.names, deadline)?);
            if let Some(value) = line.rationals().into_iter().next() {
                let [above, below] = [value.numer(), value.denom()].map(Multivariate::constant);
                goal = goal.map(&|it| it.substituted(variable, &above, &below));
                equations.push(less(variable, &value));
                rationals.push(value);
            } else {
                let (equation, interval) = line.largest_root(variable).ok_or_else(wrong)?;
                goal = Statement::all([
                    goal,
                    Statement::sign(&equation, Signs::ZERO),
                    interval.clone(),
                ]);
                equations.push(equation);
                bounds.push(interval);
            }
        }
        let is_evaluated = !self.goal.has_quantifier();
        if !is_evaluated && projected(&goal, &[], &self.names, deadline)? != true.into() {
            return Err(wrong());
        } else if bounds.is_empty() {
            let holds = !is_evaluated || self.goal.holds_at(&rationals);
            return holds.then(|| self.at_rationals(&rationals)).ok_or_else(wrong);
        }
        let system = System::of_equations(self.names[..self.count].into(), equations);
        let condition =
            Statement::all(bounds.into_iter().chain(is_evaluated.then(|| self.goal.clone())));
        let solution = solve(&system, &condition, Decimal::DEFAULT_DIGITS, deadline)?
            .solutions
            .pop()
            .ok_or_else(wrong)?;
        let coordinate = |variable: Variable| Coordinate {
            name: self.names[variable].clone(),
            decimal: solution.values[variable].clone(),
            exact: solution.exact[variable].clone(),
        };
        Ok(Point { coordinates: (0..self.count).map(coordinate).collect(), is_evaluated })
    }
}
