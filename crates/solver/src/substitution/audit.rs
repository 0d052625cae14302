//! Testing the steps of a search as they are taken.
//!
//! A step says that some value of one variable meets the body just if some value meets a branch. With numbers for all
//! the other variables, both sides are questions on a line, and isolating roots answers them with no substitution.

use circum_real::{Multivariate, Signs, Statement, Variable};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rug::Rational;

use super::context::Context;
use super::formula::{Formula, Id, Variables, members, only};
use super::table::Table;
use crate::line::Line;
use crate::{Error, Result};

/// After so many steps, ever fewer are tested.
const ALL_TESTED: usize = 40;

/// The test of a longer body would take longer than the step.
const MAX_ATOMS: usize = 50;

/// Points are drawn until so many fit the context, or until the draws run out.
const POINTS: usize = 3;
const DRAWS: usize = 12;

/// What a search has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Audit {
    pub steps: usize,
    /// The steps that passed a test at one point or more.
    pub confirmed: usize,
    /// The variables of the steps, and those that a symmetry fixed.
    pub removed: Variables,
    pub fixed: Variables,
}

impl Audit {
    pub fn test(
        &mut self,
        context: &Context,
        variable: Variable,
        body: &Formula,
        branches: &[Formula],
    ) -> Result<()> {
        self.steps += 1;
        self.removed |= only(variable);
        if !self.steps.is_multiple_of(self.steps.div_ceil(ALL_TESTED))
            || !body.blocks().is_empty()
            || body.size() > MAX_ATOMS
        {
            return Ok(());
        }
        let (table, mut random) = (&context.table, SmallRng::seed_from_u64(self.steps as u64));
        let facts = Formula::all(context.facts.iter().copied().map(Formula::Atom));
        let (given, mut passed) = (table.statement(&facts), 0);
        let variables = branches
            .iter()
            .chain([body, &facts])
            .fold(only(variable), |all, it| all | table.variables(it));
        for _ in 0..DRAWS {
            // A point at random would miss every equation, and so test little.
            let aim = branches.get(random.random_range(0..=branches.len())).unwrap_or(body);
            let edge = aim.atoms().get(random.random_range(0..=2 * aim.size())).map(|it| it.id);
            let point = drawn(
                table,
                variables,
                facts.equations().chain(aim.equations()).chain(edge),
                &mut random,
            );
            if given.holds_at(&point) {
                let is_met =
                    |it: &Formula| !along(&table.statement(it), variable, &point).is_empty();
                if is_met(body) != branches.iter().any(is_met) {
                    return Err(Error::Wrong("a substitution fails at a sample point".into()));
                }
                passed += 1;
            }
            if passed == POINTS {
                break;
            }
        }
        self.confirmed += usize::from(passed > 0);
        Ok(())
    }
}

/// Small values, which meet as many of the `equations` as can each be solved for a variable of its own.
fn drawn(
    table: &Table,
    variables: Variables,
    equations: impl Iterator<Item = Id>,
    random: &mut SmallRng,
) -> Vec<Rational> {
    let (count, reach) =
        ((Variables::BITS - variables.leading_zeros()) as usize, random.random_range(1..=6));
    let mut point = Vec::from_iter(
        (0..count).map(|_| Rational::from((random.random_range(-reach..=reach), 1 + reach / 4))),
    );
    let mut settled = 0;
    for entry in equations.map(|it| table.entry(it)) {
        let is_linear = |&it: &Variable| entry.polynomial.degree_in(it) == 1;
        if let Some(variable) = members(entry.variables & !settled).rfind(is_linear) {
            let statement = Statement::Sign(entry.polynomial.clone(), Signs::ZERO);
            point[variable] = along(&statement, variable, &point)
                .rationals()
                .into_iter()
                .next()
                .unwrap_or_default();
        }
        settled |= entry.variables;
    }
    point
}

/// Where a statement holds on the line through `point` along which only `variable` changes.
pub fn along(statement: &Statement, variable: Variable, point: &[Rational]) -> Line {
    let last = |it| if it == variable { point.len() } else { it };
    Line::of(&statement.map(&|it: &Multivariate| it.renamed(last).at(point).renamed(|_| 0)))
}
