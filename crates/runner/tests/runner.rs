//! The runner as another program would use it.
#![allow(clippy::unwrap_used)]

use std::sync::Mutex;

use circum_engine::{Catalog, Job};
use circum_polygon::PolygonJob;
use circum_runner::{Cancellation, Error, Observer, Runner};

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY]);

fn whole(sides: usize) -> Job {
    PolygonJob::whole(sides.try_into().unwrap()).into()
}

#[derive(Default)]
struct Heard {
    expected: f64,
    advanced: f64,
    skipped: f64,
    phases: Vec<String>,
}

#[derive(Default)]
struct Listener {
    heard: Mutex<Heard>,
    /// It cancels when a phase with this name begins.
    cancels: Option<(&'static str, Cancellation)>,
}

impl Observer for Listener {
    fn expect(&self, work: f64) {
        let mut heard = self.heard.lock().unwrap();
        heard.expected = heard.advanced + heard.skipped + work;
    }

    fn begin(&self, phase: String) {
        if let Some((_, cancellation)) = self.cancels.as_ref().filter(|(at, _)| phase.ends_with(at))
        {
            cancellation.cancel();
        }
        self.heard.lock().unwrap().phases.push(phase);
    }

    fn advance(&self, work: f64) {
        self.heard.lock().unwrap().advanced += work;
    }

    fn skip(&self, work: f64) {
        self.heard.lock().unwrap().skipped += work;
    }
}

#[test]
fn the_work_reported_adds_up_to_the_work_expected() {
    let (directory, listener) = (tempfile::tempdir().unwrap(), Listener::default());
    let runner = Runner { observer: &listener, ..Runner::new(CATALOG) };
    assert!(runner.compute(&whole(6), directory.path()).unwrap().is_new);
    assert!(!runner.compute(&whole(6), directory.path()).unwrap().is_new);

    let heard = listener.heard.into_inner().unwrap();
    assert_eq!(
        heard.phases,
        ["sample", "solve", "lift"].map(|phase| format!("F_6, prime 1: {phase}"))
    );
    assert!((heard.advanced / heard.expected - 1.0).abs() < 1e-9);
}

#[test]
fn a_cancelled_run_resumes_from_its_finished_blocks() {
    for phase in ["solve", "lift"] {
        let (directory, cancellation) = (tempfile::tempdir().unwrap(), Cancellation::default());
        let listener =
            Listener { cancels: Some((phase, cancellation.clone())), ..Listener::default() };
        let runner = Runner { observer: &listener, cancellation, ..Runner::new(CATALOG) };
        assert!(matches!(runner.compute(&whole(6), directory.path()), Err(Error::Cancelled)));

        let listener = Listener::default();
        let runner = Runner { observer: &listener, ..Runner::new(CATALOG) };
        assert_eq!(runner.compute(&whole(6), directory.path()).unwrap().manifest.terms, 224);
        let heard = listener.heard.into_inner().unwrap();
        assert!(heard.skipped > 0.0 && heard.phases[0].ends_with(phase), "{:?}", heard.phases);
    }
}
