//! What users stored with a release must open in every later one. Never regenerate these files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use circum_algebra::kernel::Kernel;
use circum_archive::Draft;
use circum_archive::block::{self, Owner};
use circum_engine::{Block, Control, Input, Inputs, Plan, Round, TaskError, TaskId};
use predicates::str::contains;

use crate::support::*;

fn stored(name: &str) -> tempfile::TempDir {
    of_version(1, name)
}

fn of_version(version: u32, name: &str) -> tempfile::TempDir {
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/version-{version}/{name}")),
    )
}

#[test]
fn a_version_1_formula_opens_whole() {
    let directory = stored("formula");
    assert!(run("verify {}", directory.path()).contains("224 terms verified"));
    assert_eq!(table("", directory.path()), table("", formula(6)));
}

#[test]
fn a_version_1_checkpoint_resumes() {
    for (name, message) in
        [("sampled", "1 of 1 sample tasks are done"), ("solved", "1 of 1 solve tasks are done")]
    {
        let directory = stored(name);
        circum("compute 6 --out {}", directory.path()).assert().success().stderr(contains(message));
        assert_eq!(table("", directory.path()), table("", formula(6)));
    }
}

#[test]
fn a_version_1_formula_in_each_form_is_what_compute_gives() {
    for (name, fresh) in [("symmetric", formula(5)), ("sides", in_sides(5))] {
        let directory = stored(name);
        assert!(run("verify {}", directory.path()).contains("verified"));
        assert_eq!(table("", directory.path()), table("", fresh));
        assert!(
            run(&format!("compute 5 --form {name} --out {{}}"), directory.path())
                .contains("already in")
        );
    }
    for format in ["table", "json"] {
        let released =
            std::fs::read_to_string(stored("exports").path().join(format!("F5.{format}")));
        assert_eq!(run(&format!("export {{}} --format {format}"), formula(5)), released.unwrap());
    }
}

#[test]
fn a_version_1_checkpoint_of_every_plan_finishes_from_its_blocks() {
    let jobs = [
        ("grid-1", "5"),
        ("grid-1+convert-1", "5 --form sides"),
        ("dense-1", "6 --degree 2..5 --method dense --no-pruning"),
        ("dense-1+convert-1", "5 --degree 1..3 --method dense --form sides --candidates weight"),
        ("support-1", "9 --degree 0..2"),
        ("support-1+convert-1", "5 --degree 0..2 --form sides"),
        ("resultant-1", "5 --method resultant --form sides"),
        ("resultant-1+convert-1", "4 --method resultant"),
        ("sharded-1", "5"),
        ("sharded-1+convert-1", "5 --degree 3..5 --form sides"),
        ("series-1", "5 --degree 6..7"),
        ("series-1+convert-1", "5 --degree 6..7 --form sides --route series"),
        ("cut", "6"),
    ];
    let finish = |name: &str, command: &str| {
        let directory = stored(&format!("checkpoints/{name}"));
        circum(&format!("{command} --out {{}}"), directory.path())
            .assert()
            .success()
            .stderr(contains("resuming prime 1"));
        table("", directory.path())
    };
    for (name, job) in jobs {
        assert_eq!(
            finish(name, &format!("compute {job}")),
            table("", computed(job).path()),
            "{name}"
        );
    }
    let source = stored("symmetric");
    assert_eq!(
        finish("convert", &format!("convert {} --form sides", source.path().display())),
        table("", in_sides(5))
    );
}

#[test]
fn a_version_1_export_in_parts_is_completed() {
    let (source, export) = (stored("sides"), stored("export"));
    let before = contents(export.path());
    run(
        &format!("export {{}} --format gp --part-terms 700 --parts {}", export.path().display()),
        source.path(),
    );
    let after = contents(export.path());
    assert!(after.len() > before.len() && before.iter().all(|(name, bytes)| after[name] == *bytes));
    let parts = after.iter().filter(|(name, _)| name.extension().is_some_and(|it| it == "zst"));
    let text = String::from_utf8(
        parts.flat_map(|(_, bytes)| zstd::decode_all(&bytes[..]).unwrap()).collect(),
    );
    let check =
        "print(substvec(F, [a1, a2, a3, a4, a5], [2, 3, 5, 7, 11]) == Phi([2, 3, 5, 7, 11]))";
    assert_eq!(gp(&(text.unwrap() + check)), "1");
}

#[test]
fn version_2_formulas_are_what_compute_gives() {
    for (name, job) in [("formula", "6"), ("area", "5 --quantity area"), ("proved", "5 --prove")] {
        let directory = of_version(2, name);
        assert!(run("verify {}", directory.path()).contains("verified"));
        assert!(contents(directory.path()) == contents(computed(job).path()), "{name}");
    }
}

const CHECKPOINTS_OF_VERSION_2: [(&str, &str); 5] = [
    ("product-1", "6"),
    ("product-1+convert-1", "5 --form sides"),
    ("area-1", "6 --quantity area"),
    ("area-1+convert-1", "5 --quantity area --form sides"),
    ("cut", "7 --degree 10"),
];

#[test]
fn a_version_2_checkpoint_of_every_new_plan_finishes_from_its_blocks() {
    for (name, job) in CHECKPOINTS_OF_VERSION_2 {
        let directory = of_version(2, &format!("checkpoints/{name}"));
        let mut command = circum(&format!("compute {job} --out {{}}"), directory.path());
        command.assert().success().stderr(contains("resuming prime 1"));
        assert_eq!(table("", directory.path()), table("", computed(job).path()), "{name}");
    }
}

/// So workers of this release and of that one can share a job.
#[test]
fn the_first_block_of_each_of_those_plans_is_still_the_same_bytes() {
    for (name, _) in CHECKPOINTS_OF_VERSION_2 {
        let directory = of_version(2, &format!("checkpoints/{name}"));
        let plan = Draft::begun(directory.path(), circum_library::CATALOG).unwrap().plan().unwrap();
        let task = TaskId { round: Round(0), stage: 0, index: 0 };
        let made = plan.run(task, Inputs::default(), &Control::new(Kernel::best())).unwrap();
        let released = std::fs::read(directory.path().join("blocks/0-0-0.block")).unwrap();
        assert!(block::encode(&made, Owner::new(plan.job(), task)) == released, "{name}");
    }
}

#[test]
fn a_version_3_expansion_opens_and_its_checkpoint_resumes() {
    let (result, checkpoint) = (of_version(3, "expansion"), of_version(3, "checkpoints/alone"));
    assert!(run("verify {}", result.path()).contains("1,103 terms verified"));
    circum("expand - --out {}", checkpoint.path())
        .write_stdin("discriminant(sum(k = 0, 7, 3^k*a[k]*x^k), x)/2")
        .assert()
        .success()
        .stderr(contains("resuming prime 1"));
    assert_eq!(table("", checkpoint.path()), table("", result.path()));
}

/// Runs what is missing for the `wanted` tasks.
fn complete(plan: &dyn Plan, wanted: &BTreeSet<TaskId>, blocks: &mut BTreeMap<TaskId, Block>) {
    for task in plan.upstream(wanted, |task| blocks.contains_key(&task)) {
        let read = plan.inputs(task).iter().map(|input| excerpt(blocks, input)).collect();
        let inputs = Inputs { blocks: read, known: vec![] };
        blocks.insert(task, plan.run(task, inputs, &Control::new(Kernel::best())).unwrap());
    }
}

fn excerpt(blocks: &BTreeMap<TaskId, Block>, input: &Input) -> Block {
    Block { sections: blocks[&input.task].sections[input.sections.clone()].into() }
}

#[test]
fn the_blocks_of_peeling_1_are_still_the_same_bytes() {
    let digest = |name: &str| {
        let directory = of_version(3, &format!("checkpoints/{name}"));
        std::fs::create_dir_all(directory.path().join("blocks/unfinished")).unwrap();
        let mut plan =
            Draft::begun(directory.path(), circum_library::CATALOG).unwrap().plan().unwrap();
        let mut blocks = BTreeMap::new();
        while plan.job().awaits_survey() {
            complete(&*plan, &plan.survey_tasks(), &mut blocks);
            let job = plan.settled(|input| Ok::<_, TaskError>(excerpt(&blocks, input)));
            plan = job.unwrap().plan().unwrap();
        }
        for round in [0, plan.rounds_at_once()] {
            complete(&*plan, &plan.sources([0], Round(round)), &mut blocks);
        }
        let encoded = |(&task, made)| block::encode(made, Owner::new(plan.job(), task));
        format!(
            "{:016x}",
            xxhash_rust::xxh3::xxh3_64(&Vec::from_iter(blocks.iter().flat_map(encoded)))
        )
    };
    assert_eq!(
        ["alone", "shared", "multiplied"].map(digest),
        ["038bb741cc1601b2", "b12eca75e86b229c", "f5337c89a4f2f81f"]
    );
}
