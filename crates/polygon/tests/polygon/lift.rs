use circum_algebra::Exponents;
use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::primes;
use circum_polygon::*;

use crate::{Runner, polygon};

fn listed(parts: &[Terms]) -> Vec<String> {
    let terms = parts.iter().flat_map(Terms::iter);
    terms.map(|term| format!("{:?} {}", term.monomial, term.coefficient.to_integer())).collect()
}

#[test]
fn every_kernel_makes_the_same_blocks() {
    let blocks = |kernel| {
        let mut runner = Runner::new(PolygonJob::whole(polygon(6)));
        runner.run(Round(0), kernel);
        runner.blocks
    };
    assert!(Kernel::available().all(|kernel| blocks(kernel) == blocks(Kernel::best())));
}

#[test]
fn primes_are_needed_until_the_coefficients_fit_and_any_will_do() {
    let mut runner = Runner::new(PolygonJob::whole(polygon(7)));
    [0, 1, 5].into_iter().for_each(|round| runner.run(Round(round), Kernel::best()));
    assert_eq!(runner.fold(0, &[Round(0)]).0, Verdict::Exact);
    assert_eq!(runner.fold(22, &[Round(0)]).0, Verdict::NeedsAnotherPrime);
    let (first, second) =
        (runner.fold(22, &[Round(0), Round(1)]), runner.fold(22, &[Round(5), Round(0)]));
    assert_eq!((first.0, second.0), (Verdict::Exact, Verdict::Exact));
    assert_eq!(listed(&first.1), listed(&second.1));
}

#[test]
fn wrong_residues_never_pass() {
    let faults: [fn(&mut Vec<u64>); 3] = [
        |list| list[3] ^= 1,
        |list| _ = list.pop(),
        |list| list[3] += primes::field(Round(0)).prime(),
    ];
    for fault in faults {
        let mut runner = Runner::new(PolygonJob::whole(polygon(6)));
        (0..2).for_each(|round| runner.run(Round(round), Kernel::best()));
        let source = runner.plan.residues(Part { degree: 4, index: 0 }, Round(0)).remove(0);
        fault(&mut runner.blocks.get_mut(&source.task).unwrap().sections[source.sections.start]);
        assert_eq!(runner.fold(4, &[Round(0)]).0, Verdict::WrongResidues);
        assert_eq!(runner.fold(5, &[Round(0)]).0, Verdict::Exact);
    }
}

#[test]
fn a_task_refuses_what_the_plan_does_not_name() {
    let plan = PolygonJob::whole(polygon(5)).plan().unwrap();
    let control = Control::new(Kernel::best());
    let task = |stage, index| TaskId { round: Round(0), stage, index };
    for unknown in [task(0, 1 << 40), task(1, 1), task(9, 0)] {
        assert_eq!(
            plan.run(unknown, Inputs::default(), &control),
            Err(TaskError::Unknown(unknown))
        );
    }
    let short = Inputs { blocks: vec![Block { sections: vec![vec![1]; 4] }], known: vec![] };
    assert_eq!(plan.run(task(1, 0), short, &control), Err(TaskError::Inputs(task(1, 0))));
}

/// A plan that lists each coefficient's first monomial once more, at the end.
struct OneMore(Box<dyn Plan>);

impl Plan for OneMore {
    fn job(&self) -> &Job {
        self.0.job()
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        self.0.unknowns(degree)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        self.0.describe(task)
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        self.0.sections(task)
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        self.0.inputs(task)
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        self.0.run(task, inputs, control)
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        let mut monomials: Vec<Exponents> = self.0.monomials(part, &[]).arrays().into();
        monomials.push(monomials[0]);
        monomials.into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        self.0.residues(part, round)
    }
}

/// No real term is known to be such a multiple, so one is split in two: p, and the rest.
#[test]
fn a_term_that_the_first_prime_divides_is_kept() {
    let (mut runner, p) =
        (Runner::new(PolygonJob::whole(polygon(7))), primes::field(Round(0)).prime());
    for round in [Round(0), Round(1)] {
        runner.run(round, Kernel::best());
        let (field, source) = (
            primes::field(round),
            runner.plan.residues(Part { degree: 38, index: 0 }, round).remove(0),
        );
        let residues =
            &mut runner.blocks.get_mut(&source.task).unwrap().sections[source.sections.start];
        residues[0] = field.sub(residues[0], field.residue(p));
        residues.push(field.residue(p));
    }
    runner.plan = Box::new(OneMore(runner.plan));
    for (earlier, newest) in [(0, 1), (1, 0)] {
        let (verdict, parts) = runner.fold(38, &[Round(earlier), Round(newest)]);
        assert_eq!(verdict, Verdict::Exact);
        assert_eq!(parts[0].iter().last().unwrap().coefficient.to_integer(), p);
    }
}
