//! A polygon's formula as the engine sees it.

use std::sync::Arc;

use circum_algebra::{MAX_AXES, PrimeField};
use circum_engine::{
    CheckRecord, Choice, Degrees, Family, Fields, Job, JobError, Label, Names, Plan, Prerequisite,
    Problem, Round, TaskId, Terms, Trial, Twos, Way, Wish,
};
use rand::rngs::StdRng;

use crate::radius::planner;
use crate::spec::by_name;
use crate::{Form, Method, PolygonJob, Request, Route, Spec, Strategy, check, primes};

/// The radius and the area of every polygon.
pub const FAMILY: Family = Family {
    name: "polygon",
    plans: PLANS_OF_0_2,
    read: |fields| Ok(Job::from(Spec::read(fields)?.job()?).label.problem),
};

/// Workers of releases 0.1 and 0.2 work out the cut of these plans for themselves, so their cuts must
/// never change. A plan that cuts otherwise needs a new name, which enters the identity of its blocks.
const PLANS_OF_0_2: &[&str] = &[
    "grid-1",
    "dense-1",
    "support-1",
    "resultant-1",
    "sharded-1",
    "series-1",
    "product-1",
    "area-1",
    "grid-1+convert-1",
    "dense-1+convert-1",
    "support-1+convert-1",
    "resultant-1+convert-1",
    "sharded-1+convert-1",
    "series-1+convert-1",
    "product-1+convert-1",
    "area-1+convert-1",
];

/// It is the job for all the degrees, by its method's direct route.
struct Formula(PolygonJob);

impl From<PolygonJob> for Job {
    fn from(job: PolygonJob) -> Self {
        let Spec { route, task_memory, .. } = job.into();
        let request = Request { degrees: job.target().degrees(), ..job.request };
        let problem = Arc::new(Formula(PolygonJob { request, strategy: job.strategy.direct() }));
        let way = Way { route: route.map(|it| it.to_string()), task_memory, ..Way::default() };
        Self { label: Label { problem, degrees: job.degrees() }, way }
    }
}

impl Spec {
    /// What a user asks for, with the route and the memory as wishes.
    pub fn asked(&self) -> Result<Job, JobError> {
        let route = self.route.map(|route| route.to_string());
        let way = Way { route, task_memory: self.task_memory, ..Way::default() };
        Ok(Job { way, ..self.job()?.into() })
    }
}

impl PolygonJob {
    /// The typed form of a job, which must be a polygon's.
    pub fn of(job: &Job) -> Result<Self, JobError> {
        let other =
            || JobError::Malformed(format!("{} is no polygon's formula", job.label.title()));
        job.label.problem_as::<Formula>().ok_or_else(other)?.by(job.degrees(), &job.way)
    }
}

impl Formula {
    fn by(&self, degrees: Degrees, way: &Way) -> Result<PolygonJob, JobError> {
        let route = by_name("route", way.route.as_deref())?;
        Spec { degrees: Some(degrees), route, task_memory: way.task_memory, ..self.0.into() }.job()
    }
}

impl Problem for Formula {
    fn fields(&self) -> Fields {
        match serde_json::to_value(Spec::from(self.0)) {
            Ok(serde_json::Value::Object(fields)) => fields,
            _ => unreachable!("a spec is an object"),
        }
    }

    fn field_order(&self) -> &'static [&'static str] {
        &[
            "quantity",
            "n",
            "degrees",
            "lowest",
            "highest",
            "form",
            "method",
            "options",
            "candidates",
            "odd_formula",
            "pruning",
            "incremental_crt",
            "proved",
        ]
    }

    fn names(&self) -> Names {
        let request = self.0.request;
        Names {
            title: request.to_string(),
            main: Some(request.quantity.names().variable.into()),
            variables: request.form.variables(request.polygon),
            normalisation: request.normalisation(),
            method: self.0.strategy.method().to_string(),
            unit: request.form.unit(),
        }
    }

    fn degrees(&self) -> Degrees {
        self.0.degrees()
    }

    fn directory_name(&self, degrees: Degrees) -> String {
        let (Request { quantity, polygon, form, is_proved, .. }, method) =
            (self.0.request, self.0.strategy.method());
        let words = [
            Some(format!("{}-{polygon}", quantity.names().directory)),
            (degrees != self.degrees()).then(|| format!("{}{degrees}", quantity.names().variable)),
            (form != Form::default()).then(|| form.to_string()),
            (method != Method::default()).then(|| method.joined(" ")),
            is_proved.then(|| "proved".into()),
        ];
        Vec::from_iter(words.into_iter().flatten()).join("-").replace(' ', "-").replace("..", "-")
    }

    /// Release 0.1 would take any formula for a radius's. Version 2 only makes it refuse the others.
    fn manifest_version(&self) -> u32 {
        if self.0.request.quantity.is_implied() { 1 } else { 2 }
    }

    fn field(&self, way: &Way, round: Round) -> PrimeField {
        self.by(self.degrees(), way).unwrap_or(self.0).field(round)
    }

    fn most_rounds(&self) -> u32 {
        primes::MOST
    }

    fn expected_bits(&self, _: &Way, degree: usize) -> f64 {
        self.0.target().expected_bits(self.0.request.form, degree)
    }

    fn rounds_to_prove(&self, degree: usize) -> Option<u32> {
        self.0.request.is_proved.then(|| self.0.request.rounds_past_bound(degree))
    }

    fn twos(&self, degree: usize) -> Twos {
        if self.0.request.form == Form::Symmetric {
            self.0.target().twos(degree)
        } else {
            Twos::NONE
        }
    }

    fn trial(&self, prime: Option<u64>, random: &mut StdRng) -> Box<dyn Trial> {
        Box::new(check::AtSides::of_oracle(self.0.request, prime, random))
    }

    /// Each orbit is dealt to the sides in every way.
    fn trial_work(&self) -> Option<f64> {
        (self.0.request.form == Form::Sides).then_some(3500.0)
    }

    fn checks(&self, degrees: Degrees, primes: usize) -> Vec<CheckRecord> {
        check::records(Request { degrees, ..self.0.request }, primes)
    }

    fn admits(&self, degree: usize, terms: &Terms) -> bool {
        let (Request { form, polygon, .. }, weight) =
            (self.0.request, self.0.target().weight_at(degree));
        terms.width() == MAX_AXES
            && terms.bits() <= check::MAX_BITS
            && terms.arrays().all(|(monomial, _)| form.admits(polygon, weight, monomial))
    }

    fn plan(&self, job: &Job) -> Result<Box<dyn Plan>, JobError> {
        self.by(job.degrees(), &job.way)?.plan_with(job.way.cut.as_ref())
    }

    fn choose(&self, label: &Label, wish: &Wish) -> Result<Choice, JobError> {
        let job = self.by(label.degrees, &Way::default())?;
        match job.strategy {
            Strategy::Area => Choice::of(job.plan()?),
            _ => planner::choose(job, wish),
        }
    }

    fn has_routes(&self) -> bool {
        self.0.strategy.has_other_routes()
    }

    fn strategy(&self, way: &Way) -> Option<&'static str> {
        Some(self.by(self.degrees(), way).ok()?.strategy.name())
    }

    fn prerequisite(&self) -> Option<Prerequisite> {
        let problem = Job::from(self.0.prerequisite()?).label.problem;
        Some(Prerequisite { problem, role: "the odd formula" })
    }

    /// A proof only takes more of the same blocks, so it is left out, and release 0.1 can make them.
    fn identity(&self, job: &Job, task: TaskId) -> Option<String> {
        if job.way.plan.as_ref().is_some_and(|name| !PLANS_OF_0_2.contains(&name.as_str())) {
            return None;
        }
        let Spec { quantity, polygon, form, method, options, route, task_memory, .. } =
            self.by(job.degrees(), &job.way).ok()?.into();
        let options = String::from_iter(options.changes().flat_map(|option| [" --", option]));
        let mut text = format!("{polygon} {} {form} {method}{options} {task}", job.degrees());
        if route.is_some() || task_memory.is_some() {
            text += &format!(" {} {}", route.unwrap_or(Route::Direct), task_memory.unwrap_or(0));
        }
        if !quantity.is_implied() {
            text += &format!(" {quantity}");
        }
        Some(text)
    }
}
