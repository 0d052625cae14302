//! Finding a first figure, by a seeded search with a bound.
//!
//! It keeps one guess, changes a little of it at random, and keeps the change unless the figure is worse.
//! While some block cannot be solved, it changes only what that block depends on, and a failed condition
//! is better the nearer it is to holding. When it makes no progress it starts afresh.

use std::cmp::Reverse;

use circum_real::Variable;
use circum_solver::Deadline;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::evaluate::{Evaluator, Obstacle, assign, distance, gathered};
use crate::model::{Kind, VIEW_CENTRE, VIEW_SIZE};
use crate::outline::{Outline, Window};
use crate::program::{Block, Handle};
use crate::terms::Support;

/// While a claim that is wanted is false, or there is no figure; and while only its looks are wrong.
const MAX_TRIES: usize = 8000;
const TRIES_FOR_LOOKS: usize = 2000;

/// Before it also tries figures that are far larger or smaller.
const TRIES_AT_USUAL_SIZE: usize = 2000;

/// In instructions: about two seconds.
const MAX_WORK: usize = 200_000_000;

/// Tries without progress before a fresh start, and tries at spreading out a figure that is right.
const PATIENCE: usize = 200;
const POLISHING: usize = 700;

/// In sizes of the figure. Closer points coincide, and a point that is further from its place has missed it.
const COINCIDENT: f64 = 1e-5;
const MISSED: f64 = 0.01;

/// The least plumpness of a polygon that looks good. Only seed 0 asks for it, since it rules out obtuse
/// triangles, and other seeds should show every kind.
const HANDSOME: f64 = 0.25;
const LEGIBLE: f64 = 0.08;

/// Where the objects of a figure should be.
#[derive(Clone)]
pub struct Wishes {
    /// Of each point.
    pub places: Vec<Option<[f64; 2]>>,
    /// Unknowns such as a radius, each with the value that it should stay near.
    pub values: Vec<(Variable, f64)>,
}

pub struct Search<'a> {
    evaluator: &'a Evaluator<'a>,
    outline: &'a Outline,
    places: &'a [Option<[f64; 2]>],
    values: &'a [(Variable, f64)],
    /// Whether it should look for a figure in which the claims hold.
    wants_claims: bool,
    plumpness: f64,
    /// Whether a semi-free point's parameters may leave its place.
    lets_slide: bool,
    window: Window,
    random: StdRng,
    max_work: usize,
    deadline: Option<Deadline>,
}

/// What is wrong with a figure, the worst first.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Flaws {
    missed_places: usize,
    coincidences: usize,
    false_claims: usize,
    unmet_preferences: usize,
}

/// Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Drawn(Flaws, f64),
    /// With the shortfall of the condition that failed.
    Stopped(Reverse<Obstacle>, (usize, f64)),
}

impl Rank {
    /// Without the small gains that are no progress.
    fn roughly(self) -> Self {
        match self {
            Self::Drawn(flaws, _) => Self::Drawn(flaws, 0.0),
            Self::Stopped(at, (signs, size)) => Self::Stopped(at, (signs, size.log2().floor())),
        }
    }
}

impl<'a> Search<'a> {
    pub fn new(
        evaluator: &'a Evaluator<'a>,
        outline: &'a Outline,
        Wishes { places, values }: &'a Wishes,
        wants_claims: bool,
        seed: u64,
    ) -> Self {
        let (window, random) =
            (Window::for_search(places.iter().flatten()), StdRng::seed_from_u64(seed));
        let (plumpness, lets_slide) = (if seed == 0 { HANDSOME } else { LEGIBLE }, false);
        Self {
            evaluator,
            outline,
            places,
            values,
            wants_claims,
            plumpness,
            lets_slide,
            window,
            random,
            max_work: MAX_WORK,
            deadline: None,
        }
    }

    /// It gives up after so many instructions, or at a deadline.
    pub fn within(self, max_work: usize, deadline: &Deadline) -> Self {
        Self { max_work, deadline: Some(deadline.clone()), ..self }
    }

    /// The best figure that it finds, or the furthest that it got.
    ///
    /// A semi-free point first takes its parameters from its place. That can give no figure, as beyond the
    /// end of a segment, or the far side of a circle. Then a second search lets it slide.
    pub fn run(&mut self) -> Result<Vec<f64>, Obstacle> {
        let held = self.climb(false);
        let allowance = MISSED * self.window.size;
        let bar = match &held {
            _ if self.placed_sliders().next().is_none() => return held,
            Ok(figure) => self.sliders_miss(figure) - allowance,
            Err(_) => f64::INFINITY,
        };
        if bar <= 0.0 {
            return held;
        }
        match self.climb(true) {
            Ok(slid) if self.sliders_miss(&slid) < bar => Ok(slid),
            _ => held,
        }
    }

    fn placed_sliders(&self) -> impl Iterator<Item = (&Handle, [f64; 2])> {
        let points = self.evaluator.program.points.iter().zip(self.places);
        points.filter_map(|(point, &place)| point.is_semifree().then_some(point).zip(place))
    }

    fn sliders_miss(&self, figure: &[f64]) -> f64 {
        let miss = |(point, place): (&Handle, [f64; 2])| {
            distance(&[0, 1], &gathered(figure, &point.variables), &place)
        };
        self.placed_sliders().map(miss).sum()
    }

    /// Whether the search may change the parameters of this point.
    fn may_move(&self, point: &Handle, place: &Option<[f64; 2]>) -> bool {
        place.is_none() || self.lets_slide && point.is_semifree()
    }

    fn climb(&mut self, lets_slide: bool) -> Result<Vec<f64>, Obstacle> {
        (self.window, self.lets_slide) =
            (Window::for_search(self.places.iter().flatten()), lets_slide);
        let (usual, budget) = (self.window, self.evaluator.work.get() + self.max_work);
        let mut current = self.fresh();
        if let (Rank::Stopped(Reverse(obstacle), _), _) = current
            && self.choices(self.evaluator.causes(obstacle)) == (vec![], vec![])
            && self.places.iter().flatten().count() > 1
        {
            // The places alone rule a figure out.
            return Err(obstacle);
        }
        let (mut best, mut stalled, mut polished) = (current.clone(), 0, 0);
        for tries in 0..MAX_TRIES + POLISHING {
            circum_real::interrupt::check();
            let is_perfect = best.0 == Rank::Drawn(Flaws::default(), 0.0);
            let is_late = self.deadline.as_ref().is_some_and(|it| it.check().is_err());
            if is_perfect || is_late || polished == POLISHING || self.evaluator.work.get() > budget
            {
                break;
            }
            let is_kept = match best.0 {
                Rank::Drawn(flaws, _) if flaws.false_claims == 0 => {
                    flaws == Flaws::default() || tries >= TRIES_FOR_LOOKS
                }
                _ => tries >= MAX_TRIES,
            };
            let next = if is_kept {
                polished += 1;
                self.changed(&best)
            } else if stalled < PATIENCE {
                self.changed(&current)
            } else {
                // Lengths that are given as numbers may call for a figure of another size.
                let is_lost = matches!(best.0, Rank::Stopped(..))
                    && tries > TRIES_AT_USUAL_SIZE
                    && self.random.random();
                let scale = 10f64.powi(if is_lost { self.random.random_range(-3..=6) } else { 0 });
                self.window.size = usual.size * scale;
                (current, stalled) = (self.fresh(), 0);
                current.clone()
            };
            stalled = if next.0.roughly() < current.0.roughly() { 0 } else { stalled + 1 };
            if next.0 < best.0 {
                best = next.clone();
            }
            if next.0 <= current.0 {
                current = next;
            }
        }
        match best {
            (Rank::Drawn(..), values) => Ok(values),
            (Rank::Stopped(obstacle, _), _) => Err(obstacle.0),
        }
    }

    fn fresh(&mut self) -> (Rank, Vec<f64>) {
        let mut values = vec![0.0; self.evaluator.program.kinds.len()];
        (0..values.len()).for_each(|variable| values[variable] = self.drawn(variable, None));
        self.judged(values)
    }

    fn changed(&mut self, (rank, values): &(Rank, Vec<f64>)) -> (Rank, Vec<f64>) {
        let mut values = values.clone();
        self.window.size = values[VIEW_SIZE];
        let causes = match *rank {
            Rank::Drawn(..) => (VIEW_SIZE + 1..values.len()).collect(),
            Rank::Stopped(Reverse(obstacle), _) => self.evaluator.causes(obstacle),
        };
        let (parameters, ambiguous) = self.choices(causes);
        for _ in 0..self.random.random_range(1..=3) {
            let fine = 10f64.powf(self.random.random_range(-5.0..-1.0));
            let reaches = [None, Some(0.3), Some(0.08), Some(fine)];
            let is_drawn = matches!(rank, Rank::Drawn(..));
            let reach = reaches[self.random.random_range(0..reaches.len() - usize::from(is_drawn))];
            let changes_root =
                !ambiguous.is_empty() && (parameters.is_empty() || self.random.random_bool(0.25));
            let (groups, reach) =
                if changes_root { (&ambiguous, None) } else { (&parameters, reach) };
            for &variable in groups.choose(&mut self.random).into_iter().flatten() {
                values[variable] = self.drawn(variable, reach.map(|it| (values[variable], it)));
            }
        }
        self.judged(values)
    }

    /// The parameters of each point that may move, and the unknowns of each block that has a choice.
    fn choices(&self, causes: Support) -> (Vec<Vec<Variable>>, Vec<Vec<Variable>>) {
        let program = self.evaluator.program;
        let movable = program.points.iter().zip(self.places).filter(|it| self.may_move(it.0, it.1));
        let inputs = movable.map(|(point, _)| Vec::from_iter(point.inputs.into_iter().flatten()));
        let has_choice = |block: &&Block| {
            !block.signs.is_empty()
                || !matches!(&block.triangles[..], [only] if only.steps.is_empty())
        };
        let blocks = program
            .blocks
            .iter()
            .filter(has_choice)
            .map(|it| [&it.unknowns[..], &it.signs].concat());
        let matters = |group: &Vec<Variable>| group.iter().any(|&it| causes.contains(it));
        (inputs.filter(matters).collect(), blocks.filter(matters).collect())
    }

    /// A value in the window, or within some share of it from a value. It has six digits, so that it is
    /// easy to read and no claim holds by chance.
    fn drawn(&mut self, variable: Variable, near: Option<(f64, f64)>) -> f64 {
        let Window { centre, size } = self.window;
        let (middle, share) = match self.evaluator.program.kinds[variable] {
            Kind::Pure => return self.random.random_range(-1.0..1.0),
            Kind::X => near.unwrap_or((centre[0], 0.8)),
            Kind::Y => near.unwrap_or((centre[1], 0.8)),
            Kind::Length | Kind::Number => near.unwrap_or((0.0, 2.0)),
        };
        let value = middle + size * share * self.random.random_range(-0.5..0.5);
        let unit = 10f64.powi(6 - size.log10().ceil() as i32);
        (value * unit).round() / unit
    }

    fn judged(&self, mut values: Vec<f64>) -> (Rank, Vec<f64>) {
        let program = self.evaluator.program;
        assign(&mut values, &VIEW_CENTRE, &self.window.centre);
        values[VIEW_SIZE] = self.window.size;
        self.values.iter().for_each(|&(variable, value)| values[variable] = value);
        for (point @ Handle { variables, inputs, .. }, place) in
            program.points.iter().zip(self.places)
        {
            for axis in 0..2 {
                let chosen = inputs[axis].filter(|_| self.may_move(point, place));
                let wanted = chosen.map(|it| values[it]).or(place.map(|it| it[axis]));
                let own = [Some(variables[axis]), inputs[axis]].into_iter().flatten();
                own.for_each(|it| values[it] = wanted.unwrap_or(values[it]));
            }
        }
        match self.evaluator.settle(&mut values) {
            Ok(()) => (self.rank(&values), values),
            Err(obstacle @ Obstacle { block, condition }) => {
                let failed = condition.map(|it| &program.blocks[block].conditions[it]);
                // No small change makes a surplus equation hold.
                let failed = failed.filter(|it| !it.is_surplus);
                let shortfall = failed.map(|it| self.evaluator.shortfall(it, &values));
                (Rank::Stopped(Reverse(obstacle), shortfall.unwrap_or_default()), values)
            }
        }
    }

    fn rank(&self, values: &[f64]) -> Rank {
        let program = self.evaluator.program;
        let points =
            Vec::from_iter(program.points.iter().map(|it| it.variables.map(|it| values[it])));
        let window = self.outline.window(values);
        let gap = |a: &[f64; 2], b: &[f64; 2]| distance(&[0, 1], a, b) / window.size;
        let gaps = Vec::from_iter(
            (0..points.len())
                .flat_map(|i| (0..i).map(move |j| (i, j)))
                .map(|(i, j)| gap(&points[i], &points[j])),
        );
        let misses =
            points.iter().zip(self.places).filter_map(|(at, place)| Some(gap(at, place.as_ref()?)));
        let misses = Vec::from_iter(misses.filter(|&miss| miss > 1e-9));
        let unmet =
            |checks: &[_]| checks.iter().filter(|it| !self.evaluator.holds(it, values)).count();
        let flaws = Flaws {
            missed_places: misses.iter().filter(|&&miss| miss > MISSED).count(),
            coincidences: gaps.iter().filter(|&&gap| gap < COINCIDENT).count(),
            false_claims: if self.wants_claims { unmet(&program.claims) } else { 0 },
            unmet_preferences: unmet(&program.preferences),
        };
        self.evaluator.work.set(self.evaluator.work.get() + gaps.len() + self.outline.cost());

        let shortfall = |have: f64, want: f64| (want / have - 1.0).max(0.0).powi(2);
        let wanted_gap = 0.33 / (points.len() as f64).sqrt();
        let crowding =
            gaps.iter().filter(|&&gap| gap >= COINCIDENT).map(|&gap| shortfall(gap, wanted_gap));
        let flatness = self
            .outline
            .plumpness(values)
            .into_iter()
            .map(|it| 4.0 * shortfall(it, self.plumpness));
        let overflow = 9.0 * shortfall(self.window.size * 1.3, window.size);
        Rank::Drawn(
            flaws,
            crowding.chain(flatness).sum::<f64>() + overflow + 1e3 * misses.iter().sum::<f64>(),
        )
    }

    /// A block whose solution can be nudged along a curve of other solutions, although it has enough equations.
    pub fn loose_block(&mut self, figure: &[f64]) -> Option<&'a Block> {
        let (evaluator, size) = (self.evaluator, figure[VIEW_SIZE]);
        evaluator.program.blocks.iter().find(|block| {
            let here = gathered(figure, &block.unknowns);
            [1e-3, 1e-2].into_iter().all(|share| {
                let nudged =
                    here.iter().map(|x| x + size * share * self.random.random_range(0.3..1.0));
                let mut values = figure.to_vec();
                let landed =
                    evaluator.polish(block, &mut values, &Vec::from_iter(nudged), f64::INFINITY);
                landed.inspect(|it| assign(&mut values, &block.unknowns, it)).is_some()
                    && (0.05..30.0)
                        .contains(&(distance(&block.unknowns, &values, figure) / (size * share)))
            })
        })
    }
}
