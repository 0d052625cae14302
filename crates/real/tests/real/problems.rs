use circum_real::Notation;
use circum_real::reader::Problem;
use proptest::prelude::*;

fn written(text: &str, notation: Notation) -> Result<String, String> {
    let problem = Problem::read(text).map_err(|error| error.to_string())?;
    Ok(notation.statement(&problem.statement, &problem.names))
}

#[test]
fn all_three_notations_give_one_formula() {
    let texts = [
        "forall x: x^2 = a implies x < 1",
        "∀x: x² = a ⇒ x < 1",
        "for all x: (a = x^2 -> 1 > x)",
        "not exists x: x^2 = a and x >= 1",
        "$\\forall x: x^{2} \\neq a \\lor x < 1$",
        "(A x)[x^2 = a ==> x < 1]",
        "[a title]\r\n(a,x)\r\n1\r\n(A x)[x^2 /= a \\/ ~[x >= 1]].\r\nfinish\r\n",
        "(forall ((x Real)) (=> (= (* x x) a) (< x 1.0)))",
        "; a script\n(set-logic NRA)(declare-fun a () Real)(define-fun sq ((t Real)) Real (* t t))\n\
         (assert (forall ((x Real)) (let ((y (sq x))) (or (distinct y a) (< x (/ 2 2))))))(check-sat)\n\
         (exit)(assert false)",
    ];
    for text in texts {
        let read = written(text, Notation::Text);
        assert_eq!(read.as_deref(), Ok("forall x: x^2 - a != 0 or x < 1"), "{text:?}");
    }
}

#[test]
fn a_bound_variable_hides_a_free_one_and_captures_none() {
    for text in
        ["x > 0 and exists x: x < 0", "(let ((y x)) (exists ((x Real)) (and (> y 0) (< x 0))))"]
    {
        let read = written(text, Notation::Text).unwrap();
        assert!(read.contains("x > 0") && read.contains("x_1 < 0"), "{read}");
    }
}

#[test]
fn what_is_doubtful_is_refused_with_the_cause() {
    let doubling = (0..40).map(|_| "(let ((x (+ x x))) ").collect::<String>();
    let cases = [
        ("", "the formula is missing"),
        ("exists x x > 0", "put a colon"),
        ("exists x: ax > 1", "write a*x"),
        ("exists x: x + 1", "needs a comparison"),
        ("a > 0 iff b > 0 iff c > 0", "two ways"),
        ("(F x)[x > a]", "only E and A"),
        ("[]\n(a,x)\n1\n(E x)[x > a].\nassume [a > 0]\nfinish", "line 5"),
        ("(exists ((n Int)) (> n 0))", "sort Real"),
        ("(declare-const a Real)(assert (> b 0))", "none of the variables: a"),
        ("(assert (> 1 0)", "never closed"),
        (&format!("{doubling}(> x 0){}", ")".repeat(40)), "too large"),
    ];
    for (text, cause) in cases {
        let message = written(text, Notation::Text).unwrap_err();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

fn conditions() -> impl Strategy<Value = String> {
    let atom = "[1-9]\\*[abx]\\^[1-3] [-+] [abx]\\*[abx] (<|<=|=|!=|>=|>) -?[0-9]";
    atom.prop_recursive(3, 8, 2, |part| {
        (part.clone(), " (and|or|implies|iff|and not) ", part)
            .prop_map(|(a, by, b)| format!("({a}){by}({b})"))
    })
}

proptest! {
    #[test]
    fn what_is_written_in_any_notation_reads_back(prefix in "(exists|forall) x: ", body in conditions()) {
        let text = prefix + &body;
        let problem = Problem::read(&text).unwrap();
        prop_assume!(!problem.statement.atoms().is_empty());
        for notation in [Notation::Text, Notation::Smtlib, Notation::Qepcad] {
            let read = Problem::read(&written(&text, notation).unwrap()).unwrap();
            prop_assert_eq!(&read.statement, &problem.statement);
        }
    }

    #[test]
    fn any_legal_names_read_back(
        names in proptest::collection::hash_set(
            "[ -~é²×π]{1,4}|[abeEAIx12_]{1,3}|inf|oo|pi|and|not|let|true|TRUE|exists|sqrt|finish|root",
            3,
        ),
        body in conditions(),
    ) {
        let Problem { statement, .. } = Problem::read(&body).unwrap();
        let names = Vec::from_iter(names);
        for notation in [Notation::Text, Notation::Smtlib, Notation::Qepcad] {
            if names.iter().all(|name| notation.objection_to(name).is_none()) {
                let text = notation.statement(&statement, &names);
                let read = Problem::read(&text).map_err(|why| TestCaseError::fail(why.to_string()))?;
                let place = |it: usize| names.iter().position(|name| *name == read.names[it]).expect(&text);
                prop_assert_eq!(&read.statement.renamed(&place), &statement, "{}", text);
            }
        }
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_place(
        text in "([-+*^()<=.:,;|\"xy0-2 \n\\[\\]é]|exists |implies|/\\\\|\\(E x\\)|\\[\\]\\(x\\)1|\\(assert |\\(let \\(|\\(> x |Real){0,14}",
    ) {
        prop_assert!(written(&text, Notation::Text).err().is_none_or(|it| it.ends_with('^')));
    }
}
