import copy
import math
import pickle
import random
import statistics
from fractions import Fraction

import flint
import numpy
import pytest
import sympy

import circum
from circum import Approximation, Root, Solution


def test_radii_are_the_commands(command):
    theirs = command.json("radii", 2, 3, 4, 5, 6, "--digits", 30)["polygons"]
    ours = circum.radii([2, 3, 4, 5, 6], digits=30)
    assert len(ours) == len(theirs) > 1
    for polygon, entry in zip(ours, theirs, strict=True):
        assert (str(polygon.radius), str(polygon.area)) == (entry["radius"], entry["area"])
        assert (polygon.winding, list(polygon.directions)) == (
            entry["winding"],
            entry["directions"],
        )
    assert ours.svg() == command.text("radii", 2, 3, 4, 5, 6, "--digits", 30, "--svg")


def test_rational_values_are_exact():
    convex = circum.radii([7, 7, 15, 15, 24])[0]
    assert (convex.radius, convex.y, convex.area) == (Fraction(25, 2), Fraction(625, 4), 276)
    assert (type(convex.radius), type(convex.area), convex.convex) == (Fraction, int, True)
    assert circum.radii([1, 1, "sqrt(2)"])[0].y == Fraction(1, 2)
    assert circum.radii([Fraction(1, 3)] * 6, convex=True)[0].radius == Fraction(1, 3)


@pytest.mark.parametrize("side", [2, 1, Fraction(2, 7), "sqrt(2)", "3*sqrt(5)/7", sympy.sqrt(12)])
@pytest.mark.parametrize("digits", [None, 7])
def test_a_family_begins_at_half_its_longest_side(side, digits):
    found = circum.radii([side] * 4, digits=digits).families[0].least_radius
    half = circum.roots(f"4*x^2 = {sympy.sympify(side) ** 2}", digits=digits)[1].value
    assert (found, type(found)) == (half, type(half))


def test_an_irrational_root_has_correct_digits_and_says_that_it_is_rounded():
    (root,) = circum.roots("x^2 - 2", "x > 0", digits=5000)
    assert isinstance(root.value, Approximation) and root.value.exact == "sqrt(2)"
    assert abs(root.value * 10**4999 - math.isqrt(2 * 10**9998)) <= 1
    assert circum.radii([1, 1, root.value])[0].y == Fraction(1, 2)


def test_an_approximation_behaves_as_a_fraction():
    value = circum.roots("x^2 - 2", digits=3)[1].value
    assert (value, str(value), float(value)) == (Fraction(141, 100), "1.41", 1.41)
    assert repr(value) == "Approximation('1.41', exact='sqrt(2)')"
    assert f"{value} {value:.1f}" == "1.41 1.4"
    assert type(value + 1) is Fraction and value < 1.5
    assert statistics.mean([value, value]) == value
    for twin in [pickle.loads(pickle.dumps(value)), copy.copy(value), copy.deepcopy(value)]:
        assert repr(twin) == repr(value)


@pytest.mark.parametrize("seed", range(20))
def test_a_product_gives_back_its_roots(seed):
    draw, x = random.Random(seed), sympy.Symbol("x")
    planted = {
        Fraction(draw.randint(-999, 999), draw.randint(1, 999)): draw.randint(1, 3)
        for _ in range(4)
    }
    polynomial = sympy.expand(math.prod((x - root) ** times for root, times in planted.items()))
    expected = [Root(*pair) for pair in sorted(planted.items())]
    assert circum.roots(polynomial) == expected
    assert circum.roots(sympy.Poly(polynomial).all_coeffs()[::-1]) == expected


def test_coefficients_come_lowest_first(formula):
    assert circum.roots(formula(3).eval([3, 4, 5])) == [Root(Fraction(25, 4), 1)]
    assert circum.roots(numpy.array([-4, 0, 1]), where="-x > 0") == [Root(-2, 1)]
    assert circum.roots(sympy.Poly("2*t - 1")) == [Root(Fraction(1, 2), 1)]


def test_solutions_are_the_commands(command):
    equations = ["-x^2 - y^2 = -4", "x*y = 1"]
    theirs = command.json("solve", *equations, "--where", "x > 0")["solutions"]
    ours = circum.solve(equations, "x > 0")
    assert [[*map(str, it.values.values())] for it in ours] == [it["values"] for it in theirs]
    assert len(ours) == 2
    x, y = sympy.symbols("x y")
    assert circum.solve([x**2, sympy.Eq(2 * y, 1)]) == [Solution({"x": 0, "y": Fraction(1, 2)}, 2)]


def test_logic_and_single_equations_of_other_libraries():
    x, y = sympy.symbols("x y")
    cubic = flint.fmpq_poly([0, -1, 0, 1], 2)
    assert [it.value for it in circum.roots(cubic, (x >= 0) & sympy.Ne(x, 1))] == [0]
    assert [it.value for it in circum.roots(cubic, sympy.Implies(x < 1, x < 0))] == [-1, 1]
    assert len(circum.solve(cubic)) == 3 and len(circum.solve(sympy.Eq(x**2, 2))) == 2
    assert circum.solve([x - 1, sympy.Eq(y + 1, y)]) == []
    assert circum.solve([x - 1, sympy.Eq(y, y)]) == [Solution({"x": 1}, 1)]
    assert circum.roots(range(1, 3)) == circum.roots(iter([1, 2])) == [Root(Fraction(-1, 2), 1)]


def test_elimination_is_the_commands(command):
    question = "exists x: x^2 + p*x + q = 0"
    assert circum.eliminate(question) == "p^2 - 4*q >= 0"
    theirs = command.text("eliminate", question, "--format", "smtlib")
    assert circum.eliminate(question, format="smtlib") == theirs.rstrip()


def test_a_diagram_is_the_commands(command):
    morley = circum.diagram(problem="morley")
    theirs = command.json("diagram", "--problem", "morley")
    assert {name: [*map(str, at)] for name, at in morley.points.items()} == theirs["points"]
    assert morley.claims and all(morley.claims.values())
    assert morley.svg() == command.text("diagram", "--problem", "morley", "--svg")
    at = {"A": (0, 0), "B": (Fraction(3, 2), "-1")}
    middle = circum.diagram("free A, B; point M midpoint of AB", at=at).points["M"]
    assert middle == (Fraction(3, 4), Fraction(-1, 2))


def test_claims_get_verdicts():
    text = "free A, B, C; point M midpoint of AB; claim MA = MB; claim CA = CB"
    assert circum.diagram(text).verdicts == {}
    verdicts = circum.diagram(text, prove=True).verdicts
    assert verdicts["MA = MB"] == circum.Verdict("proved")
    points = verdicts["CA = CB"].counterexample
    a, b, c = (complex(*map(float, points[name])) for name in "ABC")
    assert verdicts["CA = CB"].status == "refuted" and abs(abs(c - a) - abs(c - b)) > 1e-6


def test_a_formula_comes_with_its_point_and_a_curve_with_samples():
    answer = circum.eliminate("forall x > 0: x + 1/x > 2")
    assert (answer, answer.point, answer.sat) == ("false", {"x": 1}, None)
    assert circum.eliminate("exists x: x^2 = 2").point["x"].exact == "sqrt(2)"
    assert circum.eliminate("exists x: x^2 = a").point is None
    script = circum.eliminate("(declare-const a Real) (assert (= (* 3 a) 1)) (check-sat)")
    assert (script.sat, script.point) == ("sat", {"a": Fraction(1, 3)})

    x, y = sympy.symbols("x y")
    (found,) = circum.solve([sympy.Abs(x) - sympy.sqrt(2) * x - 1, sympy.Max(x, 1) / y - 2])
    assert found.to_sympy() == {x: 1 - sympy.sqrt(2), y: sympy.Rational(1, 2)}
    with pytest.raises(circum.Error, match="form a curve"):
        circum.solve(x * y - 1)
    assert {it.values["x"] > 0 for it in circum.solve(x * y - 1, sample=True)} == {True, False}
