//! From a construction to its diagram, or to the reason why it has none.

use circum_real::Decimal;
use rug::Rational;
use rug::ops::Pow;
use serde::Serialize;

use crate::compile::compile;
use crate::editing::OnScreen;
use crate::evaluate::precise::{Precise, ZERO_DIGITS};
use crate::evaluate::{Evaluator, Obstacle, assign};
use crate::fault::{Fault, Problem};
use crate::model::{Freedom, Model, VIEW_CENTRE, VIEW_SIZE};
use crate::outline::Outline;
use crate::picture::Picture;
use crate::program::{Block, Check, Program};
use crate::search::{Search, Wishes};
use crate::terms::Terms;
use crate::verdict::{Points, Verdict, as_map};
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
#[serde(rename_all = "camelCase")]
pub struct Diagram {
    version: u32,
    text: String,
    pub(crate) program: Program,
    picture: Picture,
    pub(crate) figure: Vec<f64>,
    /// Of each variable that the text names.
    names: Vec<Option<String>>,
    /// Where the text places each point.
    places: Vec<Option<[f64; 2]>>,
    /// For each output of each claim: its sign, where the page's doubles would take it for 0.
    faint_signs: Vec<Vec<i8>>,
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
    pub points: Points,
    /// Likewise.
    pub claims: Vec<Claim>,
}

/// A claim, and what is known of it.
#[derive(Clone, Debug, Serialize)]
pub struct Claim {
    /// As it was written.
    pub text: String,
    /// In this figure. That is evidence, and no proof.
    pub holds: bool,
    /// Once [`Construction::prove`] has given one.
    #[serde(flatten)]
    pub verdict: Option<Verdict>,
}

impl Diagram {
    /// A whole document.
    pub fn svg(&self) -> String {
        self.picture.svg(&self.figure)
    }

    /// Its first figure, as the page would report that.
    pub fn on_screen(&self) -> OnScreen {
        let values = self.names.iter().zip(&self.figure);
        let places = self.program.points.iter().zip(&self.places);
        OnScreen {
            values: values.filter_map(|(name, &value)| Some((name.clone()?, value))).collect(),
            places: places
                .filter_map(|(point, &place)| Some((point.name.clone(), place?)))
                .collect(),
        }
    }
}

impl Construction {
    /// The same seed gives the same first figure.
    pub fn diagram(&self, seed: u64) -> Result<Diagram, Error> {
        self.diagram_keeping(&OnScreen::default(), seed)
    }

    /// With as much of the figure that is `shown` as the constraints allow.
    pub fn diagram_keeping(&self, shown: &OnScreen, seed: u64) -> Result<Diagram, Error> {
        let terms = Terms::default();
        let mut model = self.model(&terms, &self.statements)?;
        let mut outcome = self.draw(&model, shown, seed);
        for _ in 0..RETRIES {
            let Err(Fault { problem: Problem::Overconstrained, source, .. }) = outcome else {
                break;
            };
            // If two earlier equations say the same, this one is not surplus after all.
            model.equations.sort_by_key(|equation| equation.source != source);
            outcome = self.draw(&model, shown, seed).or(outcome);
            model.equations.rotate_left(1);
        }
        outcome.map_err(|fault| fault.explained(&self.text, &model.sources))
    }

    fn draw(&self, model: &Model<'_>, shown: &OnScreen, seed: u64) -> Result<Diagram, Fault> {
        let (program, outline) = (compile(model.clone())?, Outline::new(model));
        let evaluator = Evaluator::new(&program);
        let find = |wishes: &Wishes| {
            let mut search = Search::new(&evaluator, &outline, wishes, self.wants_claims, seed);
            let found = verified(&mut search, model, &evaluator, &outline)?;
            let loose = search.loose_block(&found.figure).map(|block| looseness(model, block));
            Ok::<_, Obstacle>(loose.map_or(Ok(found), Err))
        };
        let mut outcome = find(&shown.wishes(model));
        if let Err(first) = outcome {
            for wishes in shown.concessions(model, evaluator.causes(first)) {
                outcome = outcome.or_else(|_| find(&wishes));
            }
        }
        let Verified { figure, report, faint_signs, .. } =
            outcome.map_err(|obstacle| blame(model, &evaluator, obstacle))??;
        Ok(Diagram {
            version: VERSION,
            text: self.own_text.clone(),
            picture: Picture::new(model, &program, &outline, &figure),
            names: model.variables.iter().map(|it| it.name.clone()).collect(),
            places: model.points.iter().map(|it| it.written_place).collect(),
            notes: notes(model, shown, &figure),
            program,
            figure,
            faint_signs,
            report,
        })
    }
}

/// A figure that has passed every constraint at high precision.
pub struct Verified {
    pub figure: Vec<f64>,
    /// The same to all its digits.
    pub exact: Vec<Rational>,
    pub report: Report,
    /// Of the named variables that are no point's.
    pub values: Vec<(String, Decimal)>,
    pub faint_signs: Vec<Vec<i8>>,
}

pub fn verified(
    search: &mut Search<'_>,
    model: &Model<'_>,
    evaluator: &Evaluator<'_>,
    outline: &Outline,
) -> Result<Verified, Obstacle> {
    let mut retries = 0..RETRIES;
    loop {
        let mut figure = search.run()?;
        let window = outline.window(&figure);
        assign(&mut figure, &VIEW_CENTRE, &window.centre);
        figure[VIEW_SIZE] = window.size * MARGIN;
        match verify(model, evaluator, figure) {
            Err(_) if retries.next().is_some() => {}
            outcome => return outcome,
        }
    }
}

fn looseness(model: &Model<'_>, block: &Block) -> Fault {
    let owner = block.measured.iter().find_map(|&it| model.variables[it].owner.as_deref());
    let message = format!(
        "{} can still move, because this follows from the other constraints",
        owner.unwrap_or("something")
    );
    Problem::Underconstrained.at(block.sources[block.sources.len() - 1], message)
}

pub fn verify(
    model: &Model<'_>,
    evaluator: &Evaluator<'_>,
    figure: Vec<f64>,
) -> Result<Verified, Obstacle> {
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
    let precise = Precise::new(evaluator, &figure, exactly)?;
    let unit = Rational::from(10).pow(figure[VIEW_SIZE].log10() as i32 - ZERO_DIGITS);
    let decimal =
        |variable| Decimal::shortest(&((precise.value(variable) / &unit).round() * &unit), DIGITS);
    let claim = |check: &Check| {
        let text = &program.sources[check.source].text;
        let is_marked = text.get(..6).is_some_and(|it| it.eq_ignore_ascii_case("claim "));
        Claim {
            text: text[if is_marked { 6 } else { 0 }..].into(),
            holds: precise.holds(check),
            verdict: None,
        }
    };
    let report = Report {
        points: model
            .points
            .iter()
            .map(|it| (it.name.clone(), it.variables.map(decimal)))
            .collect(),
        claims: program.claims.iter().map(claim).collect(),
    };
    let faint_signs = program.claims.iter().map(|it| precise.faint_signs(&it.routine)).collect();
    let exact = (0..figure.len()).map(|it| precise.value(it)).collect();
    let others = (0..model.variables.len()).filter(|&it| !model.is_coordinate(it));
    let values =
        others.filter_map(|it| Some((model.variables[it].name.clone()?, decimal(it)))).collect();
    Ok(Verified { figure, exact, report, values, faint_signs })
}

fn blame(model: &Model<'_>, evaluator: &Evaluator<'_>, obstacle: Obstacle) -> Fault {
    let (program, causes) = (evaluator.program, evaluator.causes(obstacle));
    let (block, name) =
        (&program.blocks[obstacle.block], |point: usize| &*model.points[point].name);
    let failed = obstacle.condition.map(|it| &block.conditions[it]);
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

fn notes(model: &Model<'_>, shown: &OnScreen, figure: &[f64]) -> Vec<String> {
    let placed = (0..model.points.len()).filter(|&it| !shown.has(model, it));
    let missed = placed.map(|it| &model.points[it]).filter_map(|point| {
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
    missed.chain(shown.note(model, figure)).collect()
}
