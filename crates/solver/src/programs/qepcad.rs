//! Quantifier elimination by QEPCAD's cylindrical algebraic decomposition.

use std::cmp::Reverse;

use circum_real::reader::Problem;
use circum_real::{Notation, Quantifier, Statement, Variable};

use super::child::Child;
use super::stand_ins::StandIns;
use super::{Program, names};
use crate::{Deadline, Error, Result};

/// The sizes of heap that are tried in turn, in words of 4 bytes. A large one is slow to set up.
const HEAPS: [u32; 4] = [1_000_000, 8_000_000, 64_000_000, 512_000_000];

/// QEPCAD gives its Singular one letter for each variable, and waits for ever if they run out.
const MAX_VARIABLES: usize = 26;

/// How to order the variables of one block, which can decide whether QEPCAD ever ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    AsGiven,
    /// Brown's rule: that of the lowest degree is projected first.
    ByDegree,
}

enum Outcome {
    Answer(String),
    OutOfHeap,
    /// McCallum's projection, the default, does not hold for every input. Hong's does, and is slower.
    Doubtful,
}

/// An equivalent statement with no quantifier.
pub fn eliminate(statement: &Statement, order: Order, deadline: &Deadline) -> Result<Statement> {
    if statement.atoms().is_empty() {
        return Ok(statement.clone());
    }
    let free = Vec::from_iter(statement.variables());
    let mut prenex = Prenex { blocks: vec![], next: free.last().map_or(0, |last| last + 1) };
    let matrix = prenex.lift(statement, &[]);
    let bound = Vec::from_iter(prenex.blocks.iter().flat_map(|(_, block)| block.clone()));
    if free.len() + bound.len() <= MAX_VARIABLES {
        return of_prenex(prenex, free, matrix, order, deadline);
    }
    let (stand_ins, matrix) = StandIns::put_into(&matrix, &bound, prenex.next);
    if stand_ins.variables().len() + bound.len() > MAX_VARIABLES {
        let count = free.len() + bound.len();
        return Err(Error::TooLarge(format!(
            "QEPCAD takes at most {MAX_VARIABLES} variables, and this needs it for {count}"
        )));
    }
    prenex.next = stand_ins.variables().end;
    let answer = of_prenex(prenex, stand_ins.variables().collect(), matrix, order, deadline)?;
    Ok(stand_ins.taken_out_of(&answer))
}

fn of_prenex(
    mut prenex: Prenex,
    mut free: Vec<Variable>,
    matrix: Statement,
    order: Order,
    deadline: &Deadline,
) -> Result<Statement> {
    if order == Order::ByDegree {
        let blocks = prenex.blocks.iter_mut().map(|(_, block)| block);
        blocks
            .chain([&mut free])
            .for_each(|it| it.sort_by_cached_key(|&it| Reverse(weight(&matrix, it))));
    }
    let names = names(prenex.next);
    let variables = free.iter().chain(prenex.blocks.iter().flat_map(|(_, block)| block));
    let listed = Vec::from_iter(variables.map(|&variable| &*names[variable]));
    let prefixed = |body: Statement, (kind, block): &(_, Vec<_>)| {
        Statement::Quantified(*kind, block.clone(), body.into())
    };
    let formula = Notation::Qepcad.statement(&prenex.blocks.iter().rfold(matrix, prefixed), &names);
    let mut input = format!("[]\n({})\n{}\n{formula}.\n", listed.join(","), free.len());

    let (mut heaps, mut is_by_hong) = (&HEAPS[..], false);
    while let Some(&heap) = heaps.first() {
        match run(&input, heap, deadline)? {
            Outcome::Answer(answer) => {
                return Problem::read_answer(&answer, &names)
                    .map_err(|why| Program::Qepcad.failure(why));
            }
            Outcome::OutOfHeap => heaps = &heaps[1..],
            Outcome::Doubtful if is_by_hong => {
                return Err(Program::Qepcad.failure("it doubts its own answer"));
            }
            Outcome::Doubtful => {
                input += &format!("proj-operator ({})\n", vec!["h"; listed.len() - 1].join(","));
                is_by_hong = true;
            }
        }
    }
    Err(Error::TooLarge("QEPCAD would need more than 2 GB".into()))
}

fn weight(matrix: &Statement, variable: Variable) -> (u32, u32, usize) {
    let terms = matrix.atoms().into_iter().flat_map(|(polynomial, _)| polynomial.terms());
    let own = terms.map(|(monomial, _)| monomial).filter(|it| it.exponent(variable) > 0);
    own.fold((0, 0, 0), |(degree, total, count), monomial| {
        (degree.max(monomial.exponent(variable)), total.max(monomial.degree()), count + 1)
    })
}

fn run(input: &str, heap: u32, deadline: &Deadline) -> Result<Outcome> {
    let child = Child::start(Program::Qepcad, &["-noecho", &format!("+N{heap}"), "+L20000"])?;
    child.send(format!("{input}finish\n"));
    let mut answer = None::<String>;
    loop {
        let line = child.line(deadline)?;
        let has = |phrase| line.to_lowercase().contains(phrase);
        match &mut answer {
            Some(answer) if has("the end") => return Ok(Outcome::Answer(std::mem::take(answer))),
            _ if has("too few cells") => return Ok(Outcome::OutOfHeap),
            _ if has("warning") || has("delineating") => return Ok(Outcome::Doubtful),
            _ if has("error") || has("reason for the failure") => {
                return Err(Program::Qepcad.failure(line));
            }
            Some(answer) => *answer += &format!(" {line}"),
            None => answer = has("equivalent quantifier-free formula").then(String::new),
        }
    }
}

/// Quantifiers that have been moved to the front, with new variables from `next` on.
struct Prenex {
    blocks: Vec<(Quantifier, Vec<Variable>)>,
    next: Variable,
}

impl Prenex {
    /// What is left without the quantifiers. `renamed` has the old and the new number of bound variables.
    fn lift(&mut self, statement: &Statement, renamed: &[(Variable, Variable)]) -> Statement {
        match statement {
            Statement::Sign(..) => statement.renamed(&|it| {
                renamed.iter().rfind(|(old, _)| *old == it).map_or(it, |pair| pair.1)
            }),
            Statement::All(parts) => Statement::all(parts.iter().map(|it| self.lift(it, renamed))),
            Statement::Any(parts) => Statement::any(parts.iter().map(|it| self.lift(it, renamed))),
            Statement::Quantified(kind, block, body) => {
                let new = self.next..self.next + block.len();
                self.next = new.end;
                match self.blocks.last_mut() {
                    Some((last, block)) if last == kind => block.extend(new.clone()),
                    _ => self.blocks.push((*kind, new.clone().collect())),
                }
                let more = block.iter().copied().zip(new);
                self.lift(body, &Vec::from_iter(renamed.iter().copied().chain(more)))
            }
        }
    }
}
