//! What is typed or piped in reaches each command as it was meant. The reader has its own tests.

use crate::support::*;

fn piped(arguments: &str, input: impl Into<Vec<u8>>) -> assert_cmd::Command {
    let mut command = circum(arguments, formula(3));
    command.write_stdin(input);
    command
}

#[test]
fn radii_and_eval_read_the_same_lists_and_say_so() {
    let sheet = "\u{feff}Plot 7\r\n\"3 cm\"\r\n\"4 cm\"\r\n\"5 cm\"\r\n";
    let big_endian = Vec::from_iter(sheet.encode_utf16().flat_map(u16::to_be_bytes));
    let said = "Read 3 sides (in cm): 3, 4, 5; skipped the heading \"Plot 7\"\n";
    let text = stdout(piped("radii -", big_endian.clone()).assert());
    assert!(text.contains("R = 5/2") && text.ends_with(said), "{text}");
    piped("eval {} -", big_endian).assert().success().stdout("-576*y + 3600\n").stderr(said);
    assert!(run("radii 0.3 2/3 sqrt(1/2)", "").ends_with("Read 3 sides: 0.3, 2/3, 1/2*sqrt(2)\n"));
    assert_refused(
        circum("eval {} 1 1 sqrt(2)", formula(3)),
        2,
        &["side 3, sqrt(2), is irrational"],
    );
}

#[test]
fn what_has_two_meanings_is_refused_by_every_command() {
    for list in [
        "1\u{a0}200\n1\u{a0}300\n1\u{a0}400",
        "3 1/2, 4, 5",
        "1,3.0\n2,4.0\n3,5.0",
        "1\t3\n2\t4\n3\t5",
    ] {
        for command in ["radii -", "eval {} -"] {
            assert_refused(piped(command, list), 2, &["ambiguous"]);
        }
    }
    assert_refused(circum("radii {} 4 5", "3 1/2"), 2, &["ambiguous"]);
    assert_refused(circum("roots {}", "1 -3 -4"), 2, &["no variable", "[1, -3, -4]"]);
    assert_refused(piped("roots -", "x^2-4\nx^2-9\n"), 2, &["new line"]);
    assert_refused(circum("roots {}", "x > 0"), 2, &["belongs in --where"]);
}

#[test]
fn roots_says_what_it_read() {
    for (typed, said) in [
        ("xˆ2-4", "2 in x: x^2 - 4"),
        ("x2 - 4", "1 in x2: x2 - 4"),
        ("[1/2, 0, -2]", "2 in x: x^2 - 4"),
    ] {
        let said = format!("Read an equation of degree {said} = 0\n");
        assert!(run("roots {}", typed).ends_with(&said), "{typed}");
        circum("roots {} --count", typed).assert().success().stderr(said);
    }
    assert!(run("roots {}", "(x + 1)^400").len() < 300);
}

#[test]
fn eval_gives_residues_and_knows_an_option_from_a_side() {
    // 3600 − 576y, and at half the size 225/4 − 36y.
    assert_eq!(run("eval {} --modulus 7 3 4 5", formula(3)), "5*y + 2\n");
    assert_eq!(run("eval {} --modulus 7 -3/2 2 5/2", formula(3)), "6*y + 2\n");
    assert_eq!(run("eval {} 3 4 5 --modulus 7", formula(3)), "5*y + 2\n");
    for command in ["eval {} 3 4 5 --nonsense", "radii 3 4 5 --nonsense", "roots x-1 --nonsense"] {
        assert_refused(circum(command, formula(3)), 2, &["unexpected argument '--nonsense'"]);
    }
    assert_refused(circum("eval {} --modulus 6 3 4 9/2", formula(3)), 2, &["9/2 has no residue"]);
    assert_refused(circum("eval {} --modulus -7 3 4 5", formula(3)), 2, &["from 2 up"]);
}
