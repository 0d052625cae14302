//! The decagon, whose cheapest coefficient takes too long for a test. Its samples do not.

use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::Strategy;

use crate::job;

#[test]
fn its_leading_coefficient_is_cut_as_release_0_2_cut_it() {
    let plan = job(10, 187, 187, Strategy::Series { task_memory: Some(1) }).plan().unwrap();
    let phases = [("sample", 316), ("interpolate", 336), ("collect", 316), ("join", 44)];
    assert_eq!(Estimate::of(&*plan).phases, phases);
    let task = TaskId { round: Round(0), stage: 0, index: 0 };
    let block = plan.run(task, Inputs::default(), &Control::new(Kernel::best())).unwrap();
    let lens = Vec::from_iter(block.sections.iter().map(|section| section.len() as u64));
    assert_eq!(lens, plan.sections(task).unwrap());
}
