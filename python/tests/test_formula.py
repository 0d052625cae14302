import json
import math
import pickle
import random
import tracemalloc
from fractions import Fraction
from itertools import accumulate, combinations

import flint
import numpy
import pytest
import sympy

import circum

VARIANTS = [
    (3, {}),
    (4, {}),
    (7, {}),
    (5, {"form": "sides"}),
    (6, {"form": "sides"}),
    (6, {"quantity": "area"}),
]
each_variant = pytest.mark.parametrize(("n", "options"), VARIANTS, ids=str)


def random_sides(n, seed):
    draw = random.Random(seed)
    return [Fraction(draw.randint(-99, 99) or 1, draw.choice([1, 1, 7, 11])) for _ in range(n)]


def point_of(formula, sides):
    """The values of the variables, from their definition."""
    if formula.manifest["form"] == "sides":
        return sides
    squares = [side**2 for side in sides]
    values = [sum(map(math.prod, combinations(squares, k))) for k in range(1, formula.n + 1)]
    return values if formula.n % 2 else [*values[:-1], math.prod(sides)]


def test_herons_formula():
    triangle = circum.compute(3)
    assert triangle.directory.name == "formula-3"
    assert (triangle.n, len(triangle), triangle.degrees) == (3, 3, range(2))
    assert triangle.variables == ("y", "s1", "s2", "s3")
    assert list(triangle.terms()) == [(1, (2, 0, 0), 1), (1, (0, 1, 0), -4), (0, (0, 0, 1), 1)]
    assert triangle.eval([3, 4, 5]) == triangle.eval("3 4 5") == [3600, -576]
    assert circum.compute(3, quantity="area").eval([3, 4, 5]) in ([576, -1], [-576, 1])


def test_compute_saves_the_commands_files(command):
    ours = circum.compute(7, range(3, 6), "ours", route="sharded", threads=1)
    command.text("compute", 7, "--degree", "3..5", "--out", "theirs")
    assert ours.manifest["parts"] == circum.open("theirs").manifest["parts"]
    assert ours.manifest["strategy"] == "sharded"
    assert "F_7" in ours.verify()


def test_plan_is_the_commands(command):
    ours, theirs = (
        circum.plan(8, 14, nodes=3),
        command.json("plan", 8, "--degree", 14, "--nodes", 3),
    )
    assert ours.keys() == theirs.keys()
    assert all(ours[key] == theirs[key] for key in ["tasks", "primes"])


@each_variant
def test_terms_and_exponents_are_the_exports(formula, command, n, options):
    found = formula(n, **options)
    table = command.table(found.directory)
    assert list(found.terms()) == table and len(found) == len(table)
    assert list(found.terms(1)) == [term for term in table if term[0] == 1]
    assert found.exponents().tolist() == [[degree, *powers] for degree, powers, _ in table]
    assert found.exponents(range(1)).dtype == numpy.int32


@each_variant
def test_eval_is_the_commands(formula, command, n, options):
    found, sides = formula(n, **options), random_sides(n, n)
    theirs = command.json("eval", found.directory, *sides)["coefficients"]
    assert found.eval(sides) == [Fraction(it["value"]) for it in theirs]


@each_variant
@pytest.mark.parametrize("modulus", [2, 3, 5, 12, 2**61 - 1, 2**521 - 1])
def test_residues_are_those_of_the_exact_values(formula, n, options, modulus):
    found, sides = formula(n, **options), random_sides(n, modulus)
    expected = [
        it.numerator * pow(it.denominator, -1, modulus) % modulus for it in found.eval(sides)
    ]
    assert found.eval(sides, modulus) == expected


@each_variant
def test_flint_gets_the_same_polynomial(formula, command, n, options):
    found = formula(n, **options)
    polynomial = found.to_flint()
    expand = ["--expand"] if options.get("form") else []
    table = command.table(found.directory, *expand)
    assert isinstance(polynomial, flint.fmpz_mpoly)
    assert polynomial.context().names() == found.variables
    assert polynomial.to_dict() == {(degree, *powers): value for degree, powers, value in table}
    sides = list(range(2, n + 2))
    expected = sum(value * 3**degree for degree, value in enumerate(found.eval(sides)))
    assert polynomial(3, *point_of(found, sides)) == expected
    assert len(found.to_flint(1)) == sum(degree == 1 for degree, _, _ in table)


def test_sympy_gets_brahmaguptas_formula(formula):
    x, a, b, c, d = sympy.symbols("x a1:5")
    area = formula(4, quantity="area", form="sides").to_sympy()
    assert area.gens == (x, a, b, c, d)
    s = (a + b + c + d) / 2
    assert sympy.solve(area.as_expr(), x) == [
        sympy.expand(16 * (s - a) * (s - b) * (s - c) * (s - d))
    ]


def test_sage_gets_the_same_polynomial(formula):
    pytest.importorskip("sage.all")
    from sage.all import GF, QQ, RR, SR, ZZ

    pentagon, sides = formula(5), [2, 3, 4, 5, 6]
    expected = sum(value * 3**degree for degree, value in enumerate(pentagon.eval(sides)))
    assert pentagon.to_sage()(3, *point_of(pentagon, sides)) == expected
    assert formula(3).eval([ZZ(3), QQ(4), QQ(10) / 2]) == [3600, -576]
    for t in [QQ["t"].gen(), SR.var("t")]:
        assert circum.roots(t**2 - QQ(1) / 4, "t > 0")[0].value == Fraction(1, 2)
    assert circum.solve([t**2 == 4], t > 0)[0].values == {"t": 2}
    for inexact in [GF(7)["t"].gen() - 2, RR["t"].gen() - 0.5, t - 0.5]:
        with pytest.raises(TypeError):
            circum.roots(inexact)


def test_a_term_is_found_in_any_part(formula):
    nonagon = formula(9, 10)
    terms, ends = (
        list(nonagon.terms()),
        [*accumulate(it["terms"] for it in nonagon.manifest["parts"])],
    )
    assert len(ends) > 2
    for place in [0, *ends[:-1], *(end - 1 for end in ends), *range(0, len(terms), 9001)]:
        degree, exponents, value = terms[place]
        assert nonagon.coefficient(degree, exponents) == value
        assert nonagon.coefficient(degree, (exponents[0] + 1, *exponents[1:])) == 0
    assert nonagon.to_flint().to_dict() == {(10, *powers): value for _, powers, value in terms}


def test_an_orbit_is_found_by_any_of_its_monomials(formula):
    triangle = formula(3, form="sides")
    assert triangle.coefficient(1, [2, 0, 2]) == triangle.coefficient(1, [0, 2, 2]) == -2
    assert triangle.coefficient(1, [-1, 0, 5]) == triangle.coefficient(1, [10**9, 0, 0]) == 0


def test_streaming_holds_few_terms(formula):
    heptagon = formula(7)
    tracemalloc.start()
    count = sum(1 for _ in heptagon.terms())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 199_695 and peak < 10_000_000


def test_numbers_of_any_length_and_library(formula):
    triangle, scale = formula(3), 10**199
    assert formula(7).eval([scale] * 7)[0] == formula(7).eval([1] * 7)[0] * scale**140
    expected = triangle.eval([3, 4, Fraction(9, 2)])
    assert triangle.eval([numpy.int64(3), sympy.Integer(4), sympy.Rational(9, 2)]) == expected
    assert triangle.eval([flint.fmpz(3), "4.0", flint.fmpq(9, 2)]) == expected
    assert triangle.eval(numpy.array([3, 4, 5])) == [3600, -576]


def test_export_is_the_commands(formula, command, tmp_path):
    hexagon = formula(6)
    theirs = command.text("export", hexagon.directory, "--format", "gp", "--parity", "-")
    assert hexagon.export("gp", parity="-") == theirs
    hexagon.export("gp", parity="-", out=tmp_path / "F6.gp")
    assert (tmp_path / "F6.gp").read_text() == theirs


def test_a_formula_survives_pickling_and_a_change_of_directory(monkeypatch):
    triangle = circum.compute(3, out="-odd name")
    monkeypatch.chdir("/")
    assert pickle.loads(pickle.dumps(triangle)).eval([3, 4, 5]) == [3600, -576]


def test_shape_is_the_commands(formula, command):
    hexagon = formula(6)
    assert hexagon.shape() == json.loads(command.text("shape", str(hexagon.directory), "--json"))
    assert hexagon.shape()["terms"] == 224


def test_convert_gives_what_compute_gives_in_the_other_form(formula):
    in_sides = formula(5).convert("sides")
    assert in_sides.directory.name == "formula-5-sides"
    assert list(in_sides.terms()) == list(formula(5, form="sides").terms())
    back = in_sides.convert("symmetric", range(2, 4), "back", threads=1)
    assert list(back.terms()) == list(formula(5).terms(range(2, 4)))
    with pytest.raises(circum.UsageError, match="possible values: symmetric, sides"):
        in_sides.convert("round")


def test_keywords_fall_back_on_the_commands_variables(monkeypatch):
    monkeypatch.setenv("CIRCUM_THREADS", "3")
    assert (circum.plan(4)["threads"], circum.plan(4, threads=1)["threads"]) == (3, 1)
