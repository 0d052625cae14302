use circum_real::Notation;
use circum_real::reader::System;
use proptest::prelude::*;

/// The variables, and then the equations.
fn read(text: &str) -> Result<String, String> {
    let System { variables, equations, .. } =
        System::read(&[text.into()]).map_err(|it| it.to_string())?;
    let written = equations.iter().map(|it| Notation::Text.polynomial(&it.primitive(), &variables));
    Ok(format!("{}: {}", variables.join(" "), Vec::from_iter(written).join(", ")))
}

#[test]
fn ordinary_spellings_give_one_system() {
    let texts = [
        "x^2 + y^2 = 4, x*y = 1",
        "y² + x² = 4; x y = 1;",
        "x^2 + y^2 = 4 and x*y = 1",
        "x^2 + y^2 = 4\r\nx*y = 1\r\n",
        "x^2 + y^2 = 4\n-x*y = -1",
        "# a circle\nx^2 +\n  y^2 - 4\n\nx*y - 1 # and a hyperbola",
        "[x^2 + y^2 - 4, x*y - 1]",
        "{x^2 + y^2 == 4, x*y == 1}",
        "x,y\n0\nx^2+y^2-4,\nx*y-1\n",
        "x, y\r\n0\r\n1/4*x^2\r\n+1/4*y^2-1,\r\n-x*y+1\r\n",
    ];
    for text in texts {
        assert_eq!(read(text).as_deref(), Ok("x y: x^2 + y^2 - 4, x*y - 1"), "{text:?}");
    }
}

#[test]
fn variables_are_in_alphabetical_order_unless_they_are_declared() {
    assert_eq!(read("x10 = x2, a = 1").unwrap(), "a x2 x10: x2 - x10, a - 1");
    assert_eq!(read("y,x\n0\nx-2*y").unwrap(), "y x: 2*y - x");
}

#[test]
fn what_is_doubtful_is_refused_with_the_cause() {
    let cases = [
        ("x,y\n65521\nx-y,\nx", "line 2, character 1: the characteristic must be 0"),
        ("x,y\n0\nx-z", "none of the variables: x, y"),
        ("x + y = 1, xy = 2", "write x*y"),
        ("x + y\n-x*y", "could continue the last one"),
        ("x = 2,5", "could belong to a number"),
        ("x = 1,, y = 2", "an equation is missing"),
        ("x = (2,5)", "write decimals with a point"),
        ("x^2 = 4, x > 0 implies x > 3", "only eliminate takes this word"),
        ("x/0 = y", "division by zero"),
        ("1 = 2", "no variable"),
        ("(a + b + c + d + f + g + h + i)^40", "too much arithmetic"),
    ];
    for (text, cause) in cases {
        let message = read(text).unwrap_err();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

proptest! {
    #[test]
    fn reads_back_any_system(rows in prop::collection::vec(prop::array::uniform3(1..i64::MAX), 1..5), between in ", |;|\n| and ") {
        let equations = Vec::from_iter(rows.iter().map(|[a, b, c]| format!("{a}*x^2*y = {b}*y - {c}")));
        let written = read(&equations.join(&between)).unwrap();
        prop_assert_eq!(written.matches("x^2*y").count(), rows.len());
        prop_assert_eq!(read(&written.replace("x y: ", "x,y\n0\n")), Ok(written));
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_place(text in "([-+*/^()=<.,;xy0-2 \n\\[\\]é]|and|x,y\n0\n){0,14}") {
        prop_assert!(read(&text).err().is_none_or(|it| it.ends_with('^') || it.contains("no variable")));
    }
}
