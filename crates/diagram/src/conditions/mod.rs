//! The paper's *solution representations*: a formula for each unknown, with the region of the parameters
//! in which those formulas give a figure.
//!
//! The blocks are taken in order. Each splits every case so far by its solution formulas, and `eliminate`
//! finds where the longer case is admissible. A case that never is, is dropped before it splits again.
//!
//! ```text
//! cubic ─┬─ 1st root: never
//!        ├─ 2nd root ─ quadratic ─┬─ + : region
//!        └─ …                     └─ − : region
//! ```

mod case;
mod selectors;

use std::cell::RefCell;
use std::fmt;
use std::time::Duration;

use circum_real::reader::Problem as Question;
use circum_real::{Multivariate, Notation, Statement, Variable};
use circum_solver::Deadline;

use self::case::Case;
use crate::compile::{Plan, Sliding, Stage, substitute_plain_equations};
use crate::fault::Problem;
use crate::language::Action;
use crate::model::{Freedom, Model, Role, SourceId, Sourced, VIEW_SIZE};
use crate::terms::{Polynomial, Support, Term, Terms};
use crate::test::Test;
use crate::{Construction, Error, symbolic};

const MAX_CASES: usize = 256;

/// This share of the time is kept for the formulas, and one region may take this share of what is left.
const SHARE: u32 = 4;

/// With less left, starting Singular would use up the time of the formulas.
const LEAST_TIME: Duration = Duration::from_millis(200);

/// Its `Display` is the whole answer.
pub struct Conditions {
    parameters: Vec<String>,
    /// What the parameters must meet by themselves.
    assumption: Option<String>,
    /// Unknowns of different parts do not constrain each other.
    parts: Vec<Vec<Representation>>,
    /// Those of the unknowns that involve no choice and no inequality.
    plain_formulas: Vec<String>,
}

struct Representation {
    formulas: Vec<String>,
    region: String,
    is_eliminated: bool,
}

struct Finder<'a, 't> {
    model: &'a Model<'t>,
    text: &'a str,
    names: Vec<String>,
    deadline: &'a Deadline,
    regions_deadline: Deadline,
    /// Each question that has been asked, with its answer if one came in time.
    answers: RefCell<Vec<(Statement, Option<Statement>)>>,
}

impl Construction {
    /// A placed point is fixed here, or its parameter is if it is semi-free. A region that is not found
    /// before the deadline keeps its quantifier.
    pub fn conditions(&self, deadline: &Deadline) -> Result<Conditions, Error> {
        let terms = Terms::default();
        let is_needed = |it: &&crate::language::Statement| {
            matches!(it.action, Action::Declare(_) | Action::Require(_))
        };
        let mut model =
            self.model(&terms, &Vec::from_iter(self.statements.iter().filter(is_needed).cloned()))?;
        Plan::new(&mut model.clone(), Sliding::ByCoordinate)
            .map_err(|it| it.explained(&self.text, &model.sources))?;
        // Which coordinate of a semi-free point is its parameter can depend on where the free ones are.
        let free = model.with_role(Role::Parameter);
        self.fix_placed(&mut model, free);
        let mut trial = model.clone();
        self.plan_placed(&mut trial)?;
        self.fix_placed(&mut model, trial.with_role(Role::Parameter));
        let plan = self.plan_placed(&mut model)?;
        let is_unused =
            |name: &String| model.variables.iter().all(|it| it.name.as_ref() != Some(name));
        let mut hidden = (1..).map(|count| format!("h{count}")).filter(is_unused);
        let names = model.variables.iter().enumerate().map(|(variable, it)| {
            let is_hidden = variable > VIEW_SIZE && it.role != Role::Sign;
            it.name.clone().or_else(|| is_hidden.then(|| hidden.next())?).unwrap_or_default()
        });
        Finder {
            model: &model,
            text: &self.text,
            names: names.collect(),
            deadline,
            regions_deadline: deadline.at_most(deadline.left() / SHARE * (SHARE - 1)),
            answers: RefCell::default(),
        }
        .find(&plan)
    }

    /// The construction has a plan, so an unknown that loses its equation does so by the places.
    fn plan_placed<'t>(&self, model: &mut Model<'t>) -> Result<Plan<'t>, Error> {
        const WHY: &str = "with the points placed so, this has no position or infinitely many";
        Plan::new(model, Sliding::ByCoordinate).map_err(|fault| {
            let fault = match fault.problem {
                Problem::Underconstrained => Problem::Degenerate.at(fault.source, WHY),
                _ => fault,
            };
            fault.explained(&self.text, &model.sources)
        })
    }

    /// Gives those `parameters` that belong to a placed point their values.
    fn fix_placed(&self, model: &mut Model<'_>, parameters: Support) {
        for point in &mut model.points {
            let Some(placed) = self.placements.iter().find(|it| it.name == point.name) else {
                continue;
            };
            for (&variable, value) in point.variables.iter().zip(&placed.place) {
                if parameters.contains(variable) {
                    let quantity = &mut model.variables[variable];
                    (point.freedom, quantity.role) = (Freedom::Dependent, Role::Unknown);
                    let it = model.terms.variable(variable) - model.terms.number(value);
                    model.equations.insert(0, Sourced { it, source: quantity.source });
                }
            }
        }
        substitute_plain_equations(model);
    }
}

impl<'t> Finder<'_, 't> {
    fn find(&self, plan: &Plan<'t>) -> Result<Conditions, Error> {
        let (mut parts, plain) = self.parts(plan);
        let assumed = self.extended(&Case::default(), &plan.stages[0])?.pop();
        let assumption = assumed.map_or(Ok(false.into()), |case| self.region(&case))?;
        let mut plain_formulas = Vec::new();
        for stage in plain {
            let mut cases = self.extended(&Case::default(), stage)?;
            cases.retain(|case| !case.has_free_unknown());
            if cases.is_empty() {
                parts.push(vec![stage]);
            }
            plain_formulas.extend(cases.into_iter().flat_map(|it| it.formulas));
        }
        let parameters = self.model.with_role(Role::Parameter).iter().filter(|&it| it > VIEW_SIZE);
        Ok(Conditions {
            parameters: parameters.map(|it| self.names[it].clone()).collect(),
            assumption: (assumption != true.into())
                .then(|| Notation::Text.statement(&assumption, &self.names)),
            parts: parts
                .iter()
                .map(|stages| self.representations(stages))
                .collect::<Result<_, _>>()?,
            plain_formulas,
        })
    }

    /// The stages of each part, and those that are in none.
    fn parts<'p>(&self, plan: &'p Plan<'t>) -> (Vec<Vec<&'p Stage<'t>>>, Vec<&'p Stage<'t>>) {
        let own = |stage: &Stage<'t>| {
            Support::from_iter(stage.unknowns.iter().chain(&stage.signs).copied())
        };
        let (parameters, mut groups) =
            (self.model.with_role(Role::Parameter), Vec::<Support>::new());
        for stage in &plan.stages[1..] {
            let is_linear = |it: &Sourced<Term<'t>>| {
                Polynomial::collected(it.it, &stage.unknowns).is_some_and(|it| it.degree() == 1)
            };
            if stage.signs.is_empty()
                && stage.conditions.is_empty()
                && stage.equations.iter().all(is_linear)
            {
                continue;
            }
            let tested = Support::from_iter(stage.conditions.iter().map(|it| it.test.support()));
            let needs = Support::from_iter(
                plan.matching
                    .needs(own(stage) | tested)
                    .iter()
                    .filter(|&it| !parameters.contains(it)),
            );
            let linked = Support::from_iter(
                groups.extract_if(.., |group| group.iter().any(|it| needs.contains(it))),
            );
            groups.push(needs | linked);
        }
        let within = |group: Support| {
            plan.stages[1..].iter().filter(move |stage| own(stage).is_within(group))
        };
        let all = Support::from_iter(groups.iter().copied());
        let plain = plan.stages[1..].iter().filter(|stage| !own(stage).is_within(all));
        (groups.iter().map(|&group| within(group).collect()).collect(), plain.collect())
    }

    fn representations(&self, stages: &[&Stage<'t>]) -> Result<Vec<Representation>, Error> {
        let mut cases = vec![Case::default()];
        for (index, stage) in stages.iter().enumerate() {
            let longer = cases
                .iter()
                .map(|case| self.extended(case, stage))
                .collect::<Result<Vec<_>, _>>()?
                .concat();
            if longer.len() > MAX_CASES {
                let source =
                    self.model.variables[[&stage.unknowns[..], &stage.signs].concat()[0]].source;
                return Err(self.too_large(
                    source,
                    &format!("it has over {MAX_CASES} combinations of formulas"),
                ));
            }
            let has_split = longer.len() > cases.len();
            cases = Vec::new();
            for case in longer {
                if !(has_split || index + 1 == stages.len()) || self.region(&case)? != false.into()
                {
                    cases.push(case);
                }
            }
        }
        let representation = |case: Case| {
            let region = self.region(&case)?;
            let (is_eliminated, region) =
                (!region.has_quantifier(), Notation::Text.statement(&region, &self.names));
            Ok(Representation { formulas: case.formulas, region, is_eliminated })
        };
        cases.into_iter().map(representation).collect()
    }

    /// `case`, with each choice of signs and formulas for one more stage.
    fn extended(&self, case: &Case, stage: &Stage<'t>) -> Result<Vec<Case>, Error> {
        let mut cases = Vec::new();
        for choice in 0..1 << stage.signs.len() {
            let Some((case, equations)) = self.with_constraints(case, stage, choice)? else {
                continue;
            };
            for set in self.triangular_sets(&equations, &stage.unknowns)? {
                let mut own = vec![case.clone()];
                for (polynomial, &unknown) in set.iter().zip(&stage.unknowns) {
                    let mut longer = Vec::new();
                    for branch in
                        selectors::branches(self.model.terms, polynomial, unknown, &self.names)
                    {
                        let selector = branch
                            .selector
                            .iter()
                            .map(|it| self.statement(it, stage.equations[0].source));
                        let step =
                            (unknown, polynomial.clone(), selector.collect::<Result<Vec<_>, _>>()?);
                        longer.extend(own.iter().take(MAX_CASES + 1).cloned().map(|mut case| {
                            case.formulas.push(branch.formula.clone());
                            case.steps.push(step.clone());
                            case
                        }));
                    }
                    own = longer;
                }
                cases.extend(own);
            }
            if let ([equation], &[unknown]) = (&equations[..], &stage.unknowns[..]) {
                cases.extend(case.with_free(unknown, &self.names[unknown], equation));
            }
        }
        Ok(cases)
    }

    /// With the stage's equations too. `None` if these signs rule out a condition.
    fn with_constraints(
        &self,
        case: &Case,
        stage: &Stage<'t>,
        choice: usize,
    ) -> Result<Option<(Case, Vec<Multivariate>)>, Error> {
        let mut case = case.clone();
        case.signs.extend(
            stage
                .signs
                .iter()
                .enumerate()
                .map(|(bit, &sign)| (sign, 1 - 2 * (choice >> bit & 1) as i32)),
        );
        let signs = case.signs.clone();
        let signed = |term: Term<'t>| {
            signs
                .iter()
                .fold(term, |term, &(sign, value)| term.with(sign, self.model.terms.number(value)))
        };
        let mut equations = Vec::new();
        for &Sourced { it, source } in &stage.equations {
            equations.push(case.reduced(
                &symbolic::expanded(signed(it)).map_err(|why| self.too_large(source, why))?,
            ));
        }
        case.equations.extend(equations.iter().filter(|it| !it.is_zero()).cloned());
        for condition in &stage.conditions {
            let statement =
                self.statement(&condition.test.map(&mut |it| signed(it)), condition.source)?;
            case.conditions.push(statement.map(&|it| case.reduced(it)));
        }
        Ok((!case.conditions.contains(&false.into())).then_some((case, equations)))
    }

    /// Where a stated equation gives an unknown from the first, it stands for Singular's longer polynomial.
    fn triangular_sets(
        &self,
        equations: &[Multivariate],
        unknowns: &[Variable],
    ) -> Result<Vec<Vec<Multivariate>>, Error> {
        let mut sets = match (equations, unknowns) {
            ([], _) => vec![vec![]],
            ([only], &[unknown]) if only.degree_in(unknown) == 1 => vec![vec![only.primitive()]],
            _ => circum_solver::triangular_sets(equations, unknowns, self.deadline)?,
        };
        for (set, step) in
            (0..sets.len()).flat_map(|set| (1..unknowns.len()).map(move |step| (set, step)))
        {
            // Of lower degree than the first polynomial, which is irreducible, its divisor is not 0.
            let gives = |it: &&Multivariate| match &selectors::coefficients(it, unknowns[step])[..]
            {
                [rest, divisor] => {
                    let is_low =
                        divisor.degree_in(unknowns[0]) < sets[set][0].degree_in(unknowns[0]);
                    is_low && !divisor.has_any(&unknowns[1..]) && !rest.has_any(&unknowns[step..])
                }
                _ => false,
            };
            if let Some(stated) = equations.iter().find(gives) {
                sets[set][step] = stated.primitive();
            }
        }
        Ok(sets)
    }

    fn statement(&self, test: &Test<Term<'t>>, source: SourceId) -> Result<Statement, Error> {
        symbolic::statement(test).map_err(|why| self.too_large(source, why))
    }

    fn too_large(&self, source: SourceId, why: &str) -> Error {
        Problem::TooLarge
            .at(source, format!("its formulas cannot be written out: {why}"))
            .explained(self.text, &self.model.sources)
    }

    /// What takes too long keeps its quantifier.
    fn region(&self, case: &Case) -> Result<Statement, Error> {
        let mut answers = self.answers.borrow_mut();
        let answer = |question: Statement| {
            let known = match answers.iter().position(|(asked, _)| *asked == question) {
                Some(place) => &answers[place],
                None => answers.push_mut((question.clone(), self.eliminated(&question, case)?)),
            };
            Ok(known.1.clone().unwrap_or(question))
        };
        let mut questions = case.questions();
        questions.dedup();
        questions.into_iter().map(answer).collect::<Result<Vec<_>, Error>>().map(Statement::any)
    }

    fn eliminated(&self, question: &Statement, case: &Case) -> Result<Option<Statement>, Error> {
        if question.atoms().is_empty() {
            return Ok(Some(question.clone()));
        } else if self.regions_deadline.left() < LEAST_TIME {
            return Ok(None);
        }
        let mut order = Vec::from_iter(question.variables());
        let free = order.len();
        order.extend(case.steps.iter().map(|step| step.0));
        let question = Question {
            names: order.iter().map(|&it| self.names[it].clone()).collect(),
            free,
            statement: question
                .renamed(&|variable| order.iter().position(|&it| it == variable).unwrap_or(0)),
        };
        match circum_solver::eliminate(
            &question,
            &self.regions_deadline.at_most(self.regions_deadline.left() / SHARE),
        ) {
            Ok(answer) => Ok(Some(answer.statement.renamed(&|it| order[it]))),
            Err(error @ (circum_solver::Error::Missing(_) | circum_solver::Error::Wrong(_))) => {
                Err(error.into())
            }
            Err(_) => Ok(None),
        }
    }
}

impl Conditions {
    /// How many regions still have their quantifier.
    pub fn unfinished(&self) -> usize {
        self.parts.iter().flatten().filter(|it| !it.is_eliminated).count()
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters =
            if self.parameters.is_empty() { "none".into() } else { self.parameters.join(", ") };
        writeln!(out, "Parameters: {parameters}")?;
        self.assumption.iter().try_for_each(|it| writeln!(out, "They must meet: {it}"))?;
        for (part, representations) in (1..).zip(&self.parts) {
            if representations.is_empty() {
                writeln!(out, "\nPart {part} has no real solution.")?;
            }
            for (count, Representation { formulas, region, .. }) in (1..).zip(representations) {
                writeln!(
                    out,
                    "\nPart {part}, representation {count} of {}",
                    representations.len()
                )?;
                formulas.iter().try_for_each(|formula| writeln!(out, "  {formula}"))?;
                writeln!(out, "  where {region}")?;
            }
        }
        if !self.plain_formulas.is_empty() {
            writeln!(out, "\nThe other unknowns, wherever no divisor is 0")?;
            self.plain_formulas.iter().try_for_each(|formula| writeln!(out, "  {formula}"))?;
        }
        let mut formulas = self.parts.iter().flatten().flat_map(|it| &it.formulas);
        if formulas.any(|formula| formula.contains("= cubic(") || formula.contains("= quartic(")) {
            writeln!(out, "\nThe radicals, as PARI/GP reads them\n{}", selectors::LEGEND)?;
        }
        Ok(())
    }
}
