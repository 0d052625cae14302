import random
import shutil

import flint
import numpy
import pytest
import sympy
from sympy.abc import x

import circum


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: circum.compute(7, 99), "compute 7 --degree 99"),
        (lambda: circum.compute(2), "compute 2"),
        (lambda: circum.compute(-3), "compute -3"),
        (lambda: circum.compute(9, quantity="area"), "compute 9 --quantity area"),
        (lambda: circum.compute(5, memory="lots"), "compute 5 --memory lots"),
        (lambda: circum.open("nowhere"), "shape {here}/nowhere"),
        (lambda: circum.radii([1, 2]), "radii 1 2"),
        (lambda: circum.roots("x^"), "roots x^"),
        (lambda: circum.solve("x = y"), "solve x=y"),
        (lambda: circum.diagram(problem="nobody"), "diagram --problem nobody --json"),
    ],
)
def test_errors_have_the_commands_message(command, tmp_path, call, words):
    theirs = command.run(*words.format(here=tmp_path).split())
    with pytest.raises(circum.Error) as ours:
        call()
    assert f"error: {ours.value}" in theirs.stderr
    assert isinstance(ours.value, circum.UsageError) == (theirs.returncode == 2)


def test_floats_are_refused():
    with pytest.raises(TypeError, match='already rounded, so write "0.1"'):
        circum.radii([0.1, 1, 1])
    with pytest.raises(TypeError, match="float"):
        circum.compute(3.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda it: it.eval([1, 2]), "takes 3 sides, not 2"),
        (lambda it: it.eval([1, 2, 3], 1), "a whole number from 2 up"),
        (lambda it: it.eval([1, 2, "1/14"], 7), "1/14 has no residue"),
        (lambda it: it.terms(2), "valid degrees are 0..1"),
        (lambda it: it.terms(range(1, 0, -1)), "consecutive and rising"),
        (lambda it: it.coefficient(0, [1]), "give 3 exponents, for s1, s2, s3"),
        (lambda it: it.export("word"), "possible values: table"),
    ],
)
def test_a_formula_names_what_is_wrong(formula, call, message):
    with pytest.raises(circum.UsageError, match=message):
        call(formula(3))


@pytest.mark.parametrize(
    "polynomial",
    [
        x**2 == 4,
        None,
        x - 1 / 3,
        x - sympy.E,
        x - sympy.I,
        sympy.Poly(x**2 - 2, modulus=7),
        flint.nmod_poly([-2, 1], 7),
        flint.arb_poly([-2, 1]),
        numpy.poly1d([1, -2]),
        numpy.polynomial.Polynomial([-2, 1]),
        {x: 1},
    ],
    ids=repr,
)
def test_what_would_be_misread_as_text_is_refused(polynomial):
    for call in [circum.roots, circum.solve, circum.eliminate]:
        with pytest.raises(TypeError):
            call(polynomial)


def test_sides_that_would_be_misread_are_refused():
    for sides in [{3, 4, 5}, [1, 1, circum.roots("x^5 - x - 1")[0].value], [1, 1, True]]:
        with pytest.raises(TypeError):
            circum.radii(sides)
    with pytest.raises(circum.UsageError, match="'5 6' is not one number"):
        circum.radii([3, 4, "5 6"])


def test_an_unknown_option_is_refused_even_if_it_is_off():
    with pytest.raises(circum.UsageError, match="no option pruning, only .*no_pruning"):
        circum.compute(4, method="dense", pruning=False)


def test_a_formula_notices_that_its_directory_was_replaced():
    radius = circum.compute(3, out=b"here")
    shutil.rmtree("here")
    circum.compute(3, out="here", quantity="area")
    with pytest.raises(circum.Error, match="another formula"):
        radius.eval([3, 4, 5])


def test_too_many_monomials_are_refused(formula):
    with pytest.raises(circum.UsageError, match="limit of 10,000,000 terms"):
        formula(7, form="sides").to_flint()


def test_a_damaged_part_is_never_read():
    pentagon = circum.compute(5)
    part = pentagon.directory / pentagon.manifest["parts"][3]["file"]
    part.write_bytes(part.read_bytes()[:-1] + b"?")
    for read in [pentagon.to_flint, pentagon.exponents, lambda: list(pentagon.terms())]:
        with pytest.raises(circum.Error, match=part.name):
            read()


def test_any_text_gives_an_answer_or_an_error():
    draw, refused = random.Random(1), 0
    pieces = ["x", "1", "-", "--help", "--json", "^", "(", " ", ";", "\0", "é", "/", "0", "\n"]
    for _ in range(300):
        text = "".join(draw.choices(pieces, k=draw.randint(0, 5)))
        try:
            draw.choice([circum.roots, circum.radii])(text)
        except circum.UsageError:
            refused += 1
    assert 0 < refused < 300
