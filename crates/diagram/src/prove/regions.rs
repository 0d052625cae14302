//! Showing that some inequalities between the numbers of a tower hold together in no open region of its parameters.
//!
//! A number changes its sign only across its *borders*: the zeros of its norm, and of its roots' radicands. So one point
//! in each open cell that the borders leave, with each choice of the roots' signs, shows all the signs that occur.
//! Cells are dear, so random points first pick a few facts that seem to be enough.

use circum_real::{Interval, Multivariate, Statement};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rug::Rational;

use super::stop::Result;
use super::tower::Tower;

const BITS: u32 = 192;
const RANDOM_POINTS: usize = 60;

/// Values of the parameters and of the roots.
struct Spot {
    values: Vec<Interval>,
    /// The roots that are not real, as bits.
    imaginary: u32,
}

struct Fact<'a> {
    statement: &'a Statement,
    /// Its roots, and those in their radicands, as bits.
    roots: u32,
}

impl Fact<'_> {
    /// A sign that the intervals leave open counts as `in_doubt`.
    fn holds(&self, spot: &Spot, in_doubt: bool) -> bool {
        self.roots & spot.imaginary == 0 && holds(self.statement, &spot.values, in_doubt)
    }
}

fn holds(statement: &Statement, values: &[Interval], in_doubt: bool) -> bool {
    match statement {
        Statement::Sign(it, signs) => {
            it.on(values).sign().map_or(in_doubt, |sign| signs.contains(sign))
        }
        Statement::All(parts) => parts.iter().all(|it| holds(it, values, in_doubt)),
        Statement::Any(parts) => parts.iter().any(|it| holds(it, values, in_doubt)),
        Statement::Quantified(..) => in_doubt,
    }
}

/// The places of some `statements` that cannot hold together where the roots are real, if it finds such.
pub fn contradiction(tower: &mut Tower, statements: &[&Statement]) -> Result<Option<Vec<usize>>> {
    if let Some(place) = statements.iter().position(|it| **it == false.into()) {
        return Ok(Some(vec![place]));
    }
    let reality = Vec::from_iter(
        tower.radicands.iter().map(|it| Statement::sign(it, circum_real::Signs::POSITIVE)),
    );
    let facts = statements
        .iter()
        .copied()
        .chain(&reality)
        .map(|statement| Fact { statement, roots: roots_of(tower, statement.variables()) });
    let facts = Vec::from_iter(facts);
    let mut by_cost = Vec::from_iter(0..facts.len());
    by_cost.sort_by_cached_key(|&it| {
        let terms: usize = facts[it].statement.atoms().iter().map(|(it, _)| it.terms().len()).sum();
        terms << facts[it].roots.count_ones()
    });
    let Some(mut used) = likely_enough(tower, &facts, &by_cost)? else { return Ok(None) };
    while let Some(spot) = spot_meeting(tower, &Vec::from_iter(used.iter().map(|&it| &facts[it])))?
    {
        match by_cost.iter().find(|it| !used.contains(it) && !facts[**it].holds(&spot, false)) {
            Some(&next) => used.push(next),
            None => return Ok(None),
        }
    }
    used.retain(|&it| it < statements.len());
    Ok(Some(used))
}

/// A few cheap facts, one of which fails at each random spot. `None` if a spot meets them all.
fn likely_enough(
    tower: &Tower,
    facts: &[Fact<'_>],
    by_cost: &[usize],
) -> Result<Option<Vec<usize>>> {
    let mut random = StdRng::seed_from_u64(0);
    // Each fact that is the cheapest to fail somewhere, with those spots.
    let mut blamed = Vec::from_iter(facts.iter().map(|_| Vec::new()));
    for _ in 0..RANDOM_POINTS {
        tower.factoring.deadline().check()?;
        let mut drawn =
            |_| Rational::from((random.random_range(-2000..3000), random.random_range(300..2000)));
        for spot in spots(tower, &Vec::from_iter((0..tower.parameters).map(&mut drawn))) {
            match by_cost.iter().find(|&&it| !facts[it].holds(&spot, true)) {
                Some(&place) => blamed[place].push(spot),
                None => return Ok(None),
            }
        }
    }
    let mut used = Vec::from_iter(by_cost.iter().copied().filter(|&it| !blamed[it].is_empty()));
    for place in used.clone().into_iter().rev() {
        let heir = |spot: &Spot| {
            used.iter().copied().find(|&it| it != place && !facts[it].holds(spot, true))
        };
        if let Some(heirs) = blamed[place].iter().map(heir).collect::<Option<Vec<_>>>() {
            std::mem::take(&mut blamed[place])
                .into_iter()
                .zip(heirs)
                .for_each(|(spot, heir)| blamed[heir].push(spot));
            used.retain(|&it| it != place);
        }
    }
    Ok(Some(used))
}

/// `None` only if the facts hold together in no open region.
fn spot_meeting(tower: &mut Tower, facts: &[&Fact<'_>]) -> Result<Option<Spot>> {
    let roots = facts.iter().fold(0, |all, it| all | it.roots);
    let radicands = tower
        .radicands
        .iter()
        .enumerate()
        .filter(|(place, _)| roots >> place & 1 == 1)
        .map(|it| it.1);
    let compared = facts.iter().flat_map(|it| it.statement.atoms()).map(|it| it.0);
    let polynomials: Vec<Multivariate> = radicands.chain(compared).cloned().collect();
    let borders =
        polynomials.iter().map(|it| tower.borders(it)).collect::<Result<Vec<_>>>()?.concat();
    for point in circum_solver::open_cells(borders, tower.parameters, &mut tower.factoring)? {
        tower.factoring.deadline().check()?;
        if let found @ Some(_) = spots(tower, &point)
            .into_iter()
            .find(|spot| facts.iter().all(|it| it.holds(spot, true)))
        {
            return Ok(found);
        }
    }
    Ok(None)
}

/// One for each choice of the real roots' signs.
fn spots(tower: &Tower, point: &[Rational]) -> Vec<Spot> {
    let mut values = Vec::from_iter(point.iter().map(|it| Interval::around(it, BITS)));
    // One spare value gives the precision where there is no variable.
    values
        .resize(point.len() + tower.radicands.len() + 1, Interval::around(&Rational::new(), BITS));
    let mut spots = vec![Spot { values, imaginary: 0 }];
    for (place, radicand) in tower.radicands.iter().enumerate() {
        let inner = roots_of(tower, radicand.variables());
        for mut spot in std::mem::take(&mut spots) {
            let square = radicand.on(&spot.values);
            if inner & spot.imaginary != 0 || square.high < 0 {
                spots.push(Spot { imaginary: spot.imaginary | 1 << place, ..spot });
                continue;
            }
            for root in [square.sqrt(), -square.sqrt()] {
                spot.values[point.len() + place] = root;
                spots.push(Spot { values: spot.values.clone(), ..spot });
            }
        }
    }
    spots
}

fn roots_of(tower: &Tower, variables: impl IntoIterator<Item = usize>) -> u32 {
    let own = variables.into_iter().filter_map(|it| it.checked_sub(tower.parameters));
    own.fold(0, |all, place| all | 1 << place | roots_of(tower, tower.radicands[place].variables()))
}
