//! The library, as the command line and Python call it.

use std::path::Path;
use std::sync::{Arc, Mutex};

use circum_algebra::kernel::Kernel;
use circum_library::formulas::{self, Computing, Shape, Verification};
use circum_library::real::{self, Evaluating, Input};
use circum_library::{Context, Failure, Reporter, Stage};
use circum_polygon::{Form, MethodName, PolygonJob, Route, Spec};

#[derive(Default)]
struct Listener(Mutex<Vec<Option<String>>>);

impl Reporter for Listener {
    fn note(&self, _: &str) {}

    fn show(&self, stage: Option<Stage>) {
        self.0.lock().unwrap().push(stage.map(|stage| stage.phase));
    }
}

fn whole(sides: usize) -> Spec {
    PolygonJob::whole(sides.try_into().unwrap()).into()
}

fn into(directory: &Path) -> Computing {
    Computing {
        out: Some(directory.into()),
        threads: 1,
        kernel: Kernel::best(),
        ignore_disk: false,
    }
}

#[test]
fn a_manifest_says_which_strategy_found_its_terms() {
    let context = Context::new(Arc::new(Listener::default()));
    let cases = [
        (MethodName::Grid, None, "direct"),
        (MethodName::Grid, Some(Route::Support), "support"),
        (MethodName::Grid, Some(Route::Series), "series"),
        (MethodName::Resultant, None, "resultant"),
    ];
    for (method, route, strategy) in cases {
        let [found, converted] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let job = Spec { method, route, ..whole(5) }.asked().unwrap();
        let computed = formulas::compute(&job, &into(found.path()), &context).unwrap();
        assert_eq!(computed.outcome.manifest.strategy.unwrap(), strategy);

        let source = formulas::open(found.path()).unwrap();
        let computed =
            formulas::convert(&source, Form::Sides, None, &into(converted.path()), &context);
        assert_eq!(computed.unwrap().outcome.manifest.strategy.unwrap(), strategy);
    }
}

#[test]
fn a_formula_is_computed_checked_measured_and_evaluated() {
    let (directory, listener) = (tempfile::tempdir().unwrap(), Arc::new(Listener::default()));
    let context = Context::new(listener.clone());
    formulas::compute(&whole(3).asked().unwrap(), &into(directory.path()), &context).unwrap();
    let shown = listener.0.lock().unwrap().clone();
    assert!(shown.contains(&Some("F_3, prime 1: lift".into())) && shown.last() == Some(&None));

    let formula = formulas::open(directory.path()).unwrap();
    Verification::of(&formula).unwrap().verdict().unwrap();
    assert_eq!(Shape::of(&formula).unwrap().terms, 3);
    let at = |sides: &str| {
        let (directory, values) = (directory.path().into(), Input::Text(sides.into()));
        real::eval(
            Evaluating { directory, values, modulus: None, factor: false, timeout: None },
            &context,
        )
    };
    assert_eq!(at("3 4 5").unwrap().answer.whole.to_string(), "-576*y + 3600");
    let Failure { message, is_usage } = Failure::of(at("4 5").err().unwrap());
    assert_eq!((&*message, is_usage), ("F_3 takes 3 sides, not 2", true));
}
