//! Random SMT-LIB scripts, and random names. z3 says what each script means.

use circum_real::Notation;
use circum_real::reader::Problem;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::*;
use crate::z3::Z3;

/// Legal names that look like something else in some notation.
const NAMES: [&str; 24] = [
    "a", "b", "ab", "inf", "I", "pi", "e3", "E", "A", "x-1", "a-b", "a.b", "<=>", "x^2", "_root_1",
    "|1|", "|-1|", "|.5|", "|a b|", "|exists|", "|\"|", "TRUE", "sqrt", "finish",
];

fn random() -> (StdRng, u64) {
    let setting = |name| std::env::var(name).map_or(128, |value| value.parse::<u64>().unwrap());
    (StdRng::seed_from_u64(setting("PROPTEST_RNG_SEED")), setting("PROPTEST_CASES"))
}

struct Writer<'a> {
    random: &'a mut StdRng,
    reals: Vec<String>,
    truths: Vec<String>,
}

impl Writer<'_> {
    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words.choose(self.random).unwrap()
    }

    fn several(&mut self, write: fn(&mut Self, u32) -> String, depth: u32) -> String {
        let count = self.random.random_range(2..=3);
        Vec::from_iter((0..count).map(|_| write(self, depth))).join(" ")
    }

    fn real(&mut self, depth: u32) -> String {
        match self.random.random_range(0..if depth == 0 { 3 } else { 7 }) {
            0 => self.pick(&["0.0", "1.0", "2.0", "0.5", "(- 1.0)", "(/ 1 3)"]).into(),
            1 | 2 => self.reals.choose(self.random).unwrap().clone(),
            3 => format!("(- {})", self.real(depth - 1)),
            4 => format!("(/ {} 2 3)", self.real(depth - 1)),
            _ => {
                format!("({} {})", self.pick(&["+", "-", "*"]), self.several(Self::real, depth - 1))
            }
        }
    }

    fn truth(&mut self, depth: u32) -> String {
        match self.random.random_range(0..if depth == 0 { 2 } else { 8 }) {
            0 => self.truths.choose(self.random).unwrap().clone(),
            1 | 2 => {
                let relation = self.pick(&["<", "<=", "=", "distinct", ">=", ">"]);
                format!("({relation} {})", self.several(Self::real, 1))
            }
            3 => format!("(not {})", self.truth(depth - 1)),
            4 => {
                // Both are bound at once, and hide the variables of their names.
                let [first, second] = [0, 1].map(|it| self.reals[it].clone());
                let values = format!("({first} {}) ({second} {})", self.real(0), self.real(0));
                format!("(let ({values}) {})", self.truth(depth - 1))
            }
            _ => {
                let connective = self.pick(&["and", "or", "=>", "xor", "=", "distinct"]);
                format!("({connective} {})", self.several(Self::truth, depth - 1))
            }
        }
    }

    /// The commands, and the assumptions of the last one.
    fn script(&mut self) -> (String, String) {
        let mut text =
            String::from_iter(self.reals.iter().map(|it| format!("(declare-const {it} Real)")));
        for index in 0..self.random.random_range(1..=3) {
            let (name, term) = (format!("p{index}"), self.truth(2));
            text += &match self.random.random_range(0..4) {
                0 => format!("(simplify {term})(define-const {name} Bool {term})"),
                1 => format!("(define-fun {name} () Bool {term})"),
                2 => format!("(assert (or (! {term} :named {name}) {}))", self.truth(0)),
                _ => format!("(assert (! {term} :named {name}))"),
            };
            self.truths.push(name);
        }
        text += &format!("(assert {})", self.truth(1));
        (text, self.pick(&["", "p0", "(not p0)"]).into())
    }
}

/// At each point, z3 runs the script itself, and is then asked about the formula that circum read.
#[test]
fn a_script_means_what_it_means_to_z3() {
    let ((mut random, count), mut questions) = (random(), String::new());
    for _ in 0..count {
        let reals = Vec::from_iter(NAMES.sample(&mut random, 2).map(|&it| String::from(it)));
        let truths = vec!["true".into(), "false".into()];
        let (commands, assumed) =
            Writer { random: &mut random, reals: reals.clone(), truths }.script();
        let check = format!("(check-sat-assuming ({assumed}))");
        let Problem { statement, names, .. } =
            Problem::read(&format!("{commands}{check}")).unwrap_or_else(|why| panic!("{why}"));
        let ours = Notation::Smtlib.statement(&statement, &names);
        let declared =
            String::from_iter(reals.iter().map(|it| format!("(declare-const {it} Real)")));
        for _ in 0..4 {
            let at = |name| format!("(assert (= {name} (/ {} 2)))", random.random_range(-2..=4));
            let point = String::from_iter(reals.iter().map(at));
            questions += &format!(
                "(push){commands}{point}(echo \"verdict\"){check}(pop)\
                 (push){declared}(assert {ours}){point}(echo \"verdict\")(check-sat)(pop)\n"
            );
        }
    }
    let answers = script(&Z3, &["-in"], &questions);
    let verdicts =
        Vec::from_iter(answers.split("verdict\n").skip(1).filter_map(|it| it.lines().next()));
    assert!(
        verdicts.len() as u64 == 8 * count
            && verdicts.contains(&"sat")
            && verdicts.contains(&"unsat")
    );
    for (pair, question) in verdicts.chunks(2).zip(questions.lines()) {
        assert!(pair[0] == pair[1] && pair[0].ends_with("sat"), "{pair:?} to {question}");
    }
}

#[test]
fn every_answer_reads_back_as_itself_whatever_its_names() {
    let (mut random, count) = random();
    for _ in 0..count / 8 {
        let [a, b, c] = NAMES.sample_array(&mut random).unwrap();
        let declared = String::from_iter([a, b, c].map(|it| format!("(declare-const {it} Real)")));
        let problem = format!(
            "{declared}(assert (exists ((t Real)) (and (= (* t t) (* {a} {b})) (= t (- {c} 2)))))"
        );
        let names = [a, b, c].map(|it| it.trim_matches('|'));
        for format in ["text", "smtlib", "qepcad"] {
            let command = circum(&format!("eliminate {{}} --format {format}"), &problem);
            if names
                .iter()
                .any(|name| format.parse::<Notation>().unwrap().objection_to(name).is_some())
            {
                assert_refused(command, 2, &["names have"]);
                continue;
            }
            let answer = stdout({ command }.assert());
            let read = Problem::read(&answer).unwrap_or_else(|why| panic!("{problem}\n{why}"));
            let place =
                |it: usize| names.iter().position(|name| *name == read.names[it]).expect(&answer);
            let expected = Problem::read(
                "(declare-const a Real)(declare-const b Real)(declare-const c Real)(assert (= (* a b) (* (- c 2) (- c 2))))",
            );
            assert_eq!(read.statement.renamed(&place), expected.unwrap().statement, "{answer}");
        }
    }
}
