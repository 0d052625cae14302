//! From a construction to its diagram, or to the reason why it has none.

use circum_real::Decimal;
use rug::Rational;
use rug::ops::Pow;
use serde::{Serialize, Serializer};

use crate::compile::compile;
use crate::evaluate::precise::{Precise, ZERO_DIGITS};
use crate::evaluate::{Evaluator, Obstacle, assign};
use crate::fault::{Fault, Problem};
use crate::model::{Freedom, Model, VIEW_CENTRE, VIEW_SIZE};
use crate::outline::Outline;
use crate::picture::Picture;
use crate::program::Program;
use crate::search::Search;
use crate::terms::Terms;
use crate::{Construction, Error};

/// Of what the page reads.
const VERSION: u32 = 1;

const DIGITS: u32 = 20;

/// The view is this much larger than the figure.
const MARGIN: f64 = 1.18;

/// How often a surplus equation may take another's place, and a search be repeated because its figure
/// failed at high precision.
const RETRIES: u64 = 2;

/// A first figure, and all that the page needs to move it.
#[derive(Clone, Debug, Serialize)]
pub struct Diagram {
    version: u32,
    text: String,
    program: Program,
    picture: Picture,
    figure: Vec<f64>,
    /// Where each point was asked to be.
    places: Vec<Option<[f64; 2]>>,
    /// The figure at high precision.
    pub report: Report,
    /// What could not be done as it was asked.
    pub notes: Vec<String>,
}

/// A figure as JSON gives it.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// In the order of the text.
    #[serde(serialize_with = "as_map")]
    pub points: Vec<(String, [Decimal; 2])>,
    /// Likewise.
    pub claims: Vec<Claim>,
}

/// A claim, and whether it holds in this figure. That is evidence, and no proof.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Claim {
    pub text: String,
    pub holds: bool,
}

fn as_map<S: Serializer>(
    points: &[(String, [Decimal; 2])],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(points.iter().map(|(name, at)| (name, at)))
}

impl Diagram {
    /// A whole document.
    pub fn svg(&self) -> String {
        self.picture.svg(&self.figure)
    }
}

impl Construction {
    /// The same seed gives the same first figure.
    pub fn diagram(&self, seed: u64) -> Result<Diagram, Error> {
        let terms = Terms::default();
        let mut model = self.model(&terms, &self.statements)?;
        let mut outcome = self.draw(&model, seed);
        for _ in 0..RETRIES {
            let Err(Fault { problem: Problem::Overconstrained, source, .. }) = outcome else {
                break;
            };
            // If two earlier equations say the same, this one is not surplus after all.
            model.equations.sort_by_key(|equation| equation.source != source);
            outcome = self.draw(&model, seed).or(outcome);
            model.equations.rotate_left(1);
        }
        outcome.map_err(|fault| fault.explained(&self.text, &model.sources))
    }

    fn draw(&self, model: &Model<'_>, seed: u64) -> Result<Diagram, Fault> {
        let (program, outline) = (compile(model.clone())?, Outline::new(model));
        let places = Vec::from_iter(
            model.points.iter().map(|it| Some(it.place.as_ref()?.each_ref().map(Rational::to_f64))),
        );
        let evaluator = Evaluator::new(&program);
        let mut search = Search::new(&evaluator, &outline, &places, self.wants_claims, seed);
        let mut retries = 0..RETRIES;
        let (figure, report) = loop {
            let mut figure = search.run().map_err(|obstacle| blame(model, &program, obstacle))?;
            let window = outline.window(&figure);
            assign(&mut figure, &VIEW_CENTRE, &window.centre);
            figure[VIEW_SIZE] = window.size * MARGIN;
            match report(model, &evaluator, &figure) {
                Ok(report) => break (figure, report),
                Err(obstacle) if retries.next().is_none() => {
                    return Err(blame(model, &program, obstacle));
                }
                Err(_) => {}
            }
        };
        if let Some(block) = search.loose_block(&figure) {
            let owner = block.measured.iter().find_map(|&it| model.variables[it].owner.as_deref());
            let message = format!(
                "{} can still move, because this follows from the other constraints",
                owner.unwrap_or("something")
            );
            return Err(
                Problem::Underconstrained.at(block.sources[block.sources.len() - 1], message)
            );
        }
        let (picture, notes) =
            (Picture::new(model, &program, &outline, &figure), notes(model, &figure));
        Ok(Diagram {
            version: VERSION,
            text: self.own_text.clone(),
            program,
            picture,
            figure,
            places,
            report,
            notes,
        })
    }
}

fn report(
    model: &Model<'_>,
    evaluator: &Evaluator<'_>,
    figure: &[f64],
) -> Result<Report, Obstacle> {
    let program = evaluator.program;
    let exactly = |variable| {
        let mut points = program.points.iter().zip(&model.points);
        let placed = points.find_map(|(handle, point)| {
            Some(
                point.place.as_ref()?[handle.inputs.iter().position(|&it| it == Some(variable))?]
                    .clone(),
            )
        });
        // The search's own parameters are short decimals.
        placed.filter(|it| it.to_f64() == figure[variable]).unwrap_or_else(|| {
            Decimal::nearest(&Rational::from_f64(figure[variable]).unwrap_or_default(), 15).value()
        })
    };
    let precise = Precise::new(evaluator, figure, exactly)?;
    let unit = Rational::from(10).pow(figure[VIEW_SIZE].log10() as i32 - ZERO_DIGITS);
    let decimal =
        |variable| Decimal::shortest(&((precise.value(variable) / &unit).round() * &unit), DIGITS);
    let claim = |check: &crate::program::Check| {
        let text = &program.sources[check.source].text;
        let is_marked = text.get(..6).is_some_and(|it| it.eq_ignore_ascii_case("claim "));
        Claim { text: text[if is_marked { 6 } else { 0 }..].into(), holds: precise.holds(check) }
    };
    Ok(Report {
        points: model
            .points
            .iter()
            .map(|it| (it.name.clone(), it.variables.map(decimal)))
            .collect(),
        claims: program.claims.iter().map(claim).collect(),
    })
}

fn blame(model: &Model<'_>, program: &Program, Obstacle { block, condition }: Obstacle) -> Fault {
    let (block, name) = (&program.blocks[block], |point: usize| &*model.points[point].name);
    let failed = condition.map(|it| &block.conditions[it]);
    let causes = failed.map_or(block.needs, |check| check.needs | block.needs);
    let is_held = |&it: &usize| {
        let point = &model.points[it];
        point.freedom == Freedom::Free
            && point.place.is_some()
            && causes.contains(point.variables[0])
    };
    let tried = match &Vec::from_iter((0..model.points.len()).filter(is_held).map(name))[..] {
        [] => "wherever the points were tried".into(),
        [only] => format!("with {only} at its place"),
        [others @ .., last] => format!("with {} and {last} at their places", others.join(", ")),
    };
    match failed {
        Some(check) if check.is_surplus => Problem::Overconstrained.at(
            check.source,
            "the other constraints leave no freedom for this one, and it does not hold. Remove one, or declare a point with less freedom",
        ),
        Some(check) => Problem::NoFigure.at(check.source, match check.keeps_apart.map(|it| it.map(name)) {
            Some([a, b]) => format!("this needs {a} and {b} to differ, and they were one point {tried}"),
            None => format!("this failed {tried}"),
        }),
        None => {
            let (&last, earlier) = block.sources.split_last().unwrap_or((&0, &[]));
            let quoted = |&it: &usize| format!("`{:.60}`", program.sources[it].text);
            let earlier = Vec::from_iter(earlier.iter().map(quoted)).join(" and ");
            let with = if earlier.is_empty() { earlier } else { format!(" together with {earlier}") };
            Problem::NoFigure.at(last, format!("this had no real solution{with}, {tried}"))
        }
    }
}

fn notes(model: &Model<'_>, figure: &[f64]) -> Vec<String> {
    let missed = model.points.iter().filter_map(|point| {
        let ([x, y], [wanted_x, wanted_y]) =
            (point.variables.map(|it| figure[it]), point.place.as_ref()?);
        let miss = (x - wanted_x.to_f64()).hypot(y - wanted_y.to_f64());
        let [x, y] = [x, y].map(|it| {
            Decimal::shortest(
                &Decimal::nearest(&Rational::from_f64(it).unwrap_or_default(), 6).value(),
                6,
            )
        });
        (miss > 1e-3 * figure[VIEW_SIZE]).then(|| {
            format!("The constraints keep {} from its place, so it is at ({x}, {y}).", point.name)
        })
    });
    missed.collect()
}
