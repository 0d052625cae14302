"""Using a result without loading it."""

import json
import pickle
import random
from fractions import Fraction

import duckdb
import flint
import pandas
import polars
import pyarrow.parquet
import pytest
import sympy

import circum

CUBIC = "discriminant(a*x^3 + c[1, 2]*x + 3^100*d/2, x)"


@pytest.fixture(params=["radius", "orbits", "area", "expansion"])
def result(request, formula):
    if request.param == "expansion":
        return circum.expand("discriminant(sum(k = 0, 5, a[k]*x^k*3^(20*k)/2), x)")
    options = {"radius": {}, "orbits": {"form": "sides"}, "area": {"quantity": "area"}}
    return formula(5, **options[request.param])


def flat(term):
    """The exponent of each variable, and then the coefficient."""
    return [*term[:-2], *term[-2], term[-1]]


def test_slices_are_those_of_a_list(result):
    terms, generator = list(result.terms()), random.Random(1)
    assert list(result) == terms and [result[0], result[-1], result[17]] == [
        terms[0],
        terms[-1],
        terms[17],
    ]

    def random_slice():
        ends = [generator.choice([None, generator.randint(-90, 90)]) for _ in range(2)]
        return slice(*ends, generator.choice([None, 1, 2, 7, -1, -3, 1000]))

    for _ in range(100):
        first, second = random_slice(), random_slice()
        ours, expected = result[first][second], terms[first][second]
        assert (len(ours), list(ours)) == (len(expected), expected), (first, second)
        assert [ours[place] for place in range(-len(ours), 0)] == expected
        assert ours.exponents().tolist() == [flat(term)[:-1] for term in expected]
        assert ours.coefficients().tolist() == [term[-1] for term in expected]
    with pytest.raises(IndexError):
        result[len(result)]


def test_filters_are_those_of_a_list(result):
    first, second = result.variables[1:3]
    terms = [it for it in result if flat(it)[1] >= 2 and flat(it)[2] != 2]
    chosen = result.filter(f"{first} >= 2 # a comment").filter(f"{second} < 2 or {second} > 2")
    assert 5 < len(chosen) < len(result) and list(chosen) == terms
    assert list(chosen[2::3]) == terms[2::3] and chosen[-1] == terms[-1]
    assert chosen.largest(3) == sorted(terms, key=lambda term: -abs(term[-1]))[:3]
    assert chosen.sample(10**6) == terms and chosen.sample(2, seed=1) == chosen.sample(2, seed=1)
    exponents = [flat(term)[2] for term in terms]
    assert chosen.count_by(second) == {it: exponents.count(it) for it in exponents}
    assert len(json.loads(chosen.export("json"))["terms"]) == len(terms)
    assert list(pickle.loads(pickle.dumps(chosen))) == terms

    table = chosen.to_pandas()
    assert [*table.columns] == [*result.variables, "coefficient"]
    assert table.to_numpy().tolist() == [*map(flat, terms)]
    assert result.to_pandas()["coefficient"].tolist() == result.coefficients().tolist()


def test_pieces_convert_and_add_up_to_the_whole(result):
    name = result.variables[1]
    for pieces in [[result[:9], result[9:]], [result.filter(f"{name} {it} 4") for it in "<=>"]]:
        assert sum(it.to_flint() for it in pieces) == result.to_flint()
        assert sum(it.to_sympy() for it in pieces) == result.to_sympy()
    whole, values = result.to_sympy(), result.to_flint().to_dict()
    terms = {tuple(map(int, powers)): sympy.Rational(str(it)) for powers, it in values.items()}
    assert whole == sympy.Poly.from_dict(terms, *whole.gens, domain=whole.domain)
    assert (
        result[:0].to_sympy().is_zero
        and result[:0].to_flint() == 0
        and result[:0].to_pandas().empty
    )


def test_a_condition_can_be_sympys(formula):
    y, s2 = sympy.symbols("y s2")
    assert list(formula(3).filter((y > 0) & sympy.Eq(s2, 1))) == [(1, (0, 1, 0), -4)]
    assert len(circum.expand(CUBIC).filter(sympy.IndexedBase("c")[1, 2] > 0)) == 1
    assert formula(3).count_by(y) == {0: 1, 1: 2}


@pytest.mark.parametrize(
    "misuse, phrase",
    [
        (lambda it: it.filter("s4 = 1"), "none of the variables: s1, s2, s3, y"),
        (lambda it: it.filter("y = 1").filter("s1 = 1) or (s2 = 1"), "in the condition"),
        (lambda it: it.count_by("x"), "none of the variables"),
        (lambda it: it.largest(0), "not in 1..=1000000"),
        (lambda it: it[:2].filter("y = 1"), "slice last"),
        (lambda it: it.export("parquet"), "give out or parts"),
        (lambda it: it.eval([1, 1, "y"]), "another name"),
        (lambda it: it.eval([1, "a; b"]), "not one value"),
        (lambda it: it.eval(["a b", "c"]), "takes 3 sides, not 2"),
        (lambda it: it.filter("y = 1").export("text", exponents="y = 0"), "condition already"),
        (lambda it: it.convert("sides").filter("a3 = 0").export("text"), "each monomial"),
    ],
)
def test_mistakes_are_named(formula, misuse, phrase):
    with pytest.raises(circum.UsageError, match=phrase):
        misuse(formula(3))


def test_results_with_the_same_terms_are_equal(formula):
    dense, heron = formula(5, method="dense"), circum.expand("(s1^2 - 4*s2)*y + s3")
    assert (
        dense == formula(5)
        and heron == formula(3)
        and len({dense, formula(5), heron, formula(3)}) == 2
    )
    assert (
        formula(5).filter("y = 3") == formula(5, 3) and dense[2:9] == formula(5)[2:9] != dense[3:10]
    )
    wrong = circum.expand("(s1^2 - 4*s2)*y - s3")
    assert all(formula(3) != it for it in [wrong, formula(4), formula(3, form="sides"), 3, None])
    assert wrong.diff(heron)["differences"] == [
        {"exponents": [0, 0, 1, 0], "coefficients": ["-1", "1"]}
    ]
    assert formula(3, form="sides") == circum.expand(str(formula(3).eval(["a1", "a2", "a3"])))


def test_parquet_opens_everywhere_with_exact_integers(result, tmp_path):
    expected = [[*flat(term)[:-1], str(term[-1])] for term in result]
    result.export("parquet", out="terms.parquet")
    result.export("parquet", parts="parts", part_terms=10)
    names = [*result.variables, "coefficient"]
    for source in ["terms.parquet", "parts/*.parquet"]:
        table = pandas.concat(map(pandas.read_parquet, sorted(tmp_path.glob(source))))
        assert [*table.columns] == names and table.to_numpy().tolist() == expected
        assert [*map(list, polars.read_parquet(source).rows())] == expected
        assert [*map(list, duckdb.sql(f"select * from '{source}'").fetchall())] == expected
    described = json.loads(pyarrow.parquet.read_metadata("terms.parquet").metadata[b"circum"])
    assert described["version"] == 1 and described["variables"][-1] == result.variables[-1]

    part = tmp_path / "parts/part-000001.parquet"
    whole = part.read_bytes()
    part.write_bytes(whole[:-9])
    result.export("parquet", parts="parts", part_terms=10)
    assert part.read_bytes() == whole


def test_a_long_table_and_an_empty_one_are_parquet_too(formula):
    formula(8).filter("y >= 20").export("parquet", out="long.parquet")
    assert pyarrow.parquet.read_metadata("long.parquet").num_row_groups > 1
    values = map(int, polars.read_parquet("long.parquet")["coefficient"])
    assert [*values] == formula(8).coefficients(range(20, 39)).tolist()
    formula(3).filter("y > 1").export("parquet", out="empty.parquet")
    assert pandas.read_parquet("empty.parquet").shape == (0, 5)


def test_sides_and_values_can_be_names(formula):
    y, a, b = sympy.symbols("y a b")
    found = formula(5).eval([a, "a", "a", b + 1, "b + 1"])
    squares = sympy.Poly((y + a**2) ** 3 * (y + (b + 1) ** 2) ** 2, y).all_coeffs()[1:]
    expected = (
        formula(5).to_sympy().as_expr().subs(zip(formula(5).variables[1:], squares, strict=True))
    )
    assert found.variables == ("y", "a", "b") and found.to_sympy() == sympy.Poly(expected, y, a, b)

    factored = formula(5).eval("a a a b+1 b+1", factor=True)
    content, factors = found.to_flint().factor()
    ours = {str(factor.to_flint()): power for factor, power in factored.factors}
    assert (factored.content, ours) == (content, {str(it): power for it, power in factors})
    assert sympy.Poly(factored.to_sympy(), y, a, b) == found.to_sympy()
    assert formula(3).eval(["a -b", 1, 1]) == formula(3).eval([a - b, 1, 1])
    with pytest.raises(TypeError, match="DataFrame"):
        formula(3).eval(pandas.DataFrame({"a": [3], "b": [4], "c": [5]}))
    assert str(formula(3).eval([3, 4, 5], factor=True)) == "-2^4*3^2*(4*y - 25)"

    cubic, (t,) = circum.expand(CUBIC), flint.fmpq_mpoly_ctx.get(("t",), "lex").gens()
    partial = cubic.eval({"a": t / 2, "d": 0})
    assert str(partial) == "-2*c[1,2]^3*t" and partial.terms == {(3, 1): -2}
    assert (
        cubic.eval({"a": Fraction(1, 2), "c[1,2]": 1, "d": 0}) == -2 and cubic.eval({"a": 0}) == 0
    )


def test_answers_of_real_algebra_convert_to_sympy():
    p, q, x, y = sympy.symbols("p q x y")
    for notation in ["text", "smtlib", "qepcad"]:
        answer = circum.eliminate("exists x: x^2 + p*x + q = 0", format=notation)
        assert isinstance(answer, str) and answer.to_sympy() == (p**2 - 4 * q >= 0)
    linear = circum.eliminate("exists x: E*x = gamma").to_sympy()
    for values in [(0, 0), (0, 1), (2, 1)]:
        point = zip(sympy.symbols("E gamma"), values, strict=True)
        assert bool(linear.subs(point)) == (values != (0, 1))
    assert circum.eliminate("forall x: x^2 > 0").to_sympy() is sympy.false

    solutions = [it.to_sympy() for it in circum.solve([x**2 - 2, 2 * y - x**2 + 1])]
    assert solutions == [{x: sign * sympy.sqrt(2), y: sympy.Rational(1, 2)} for sign in (-1, 1)]
    for polynomial in [x**3 - 3 * x + 1, x**3 + 2 * x + 5, x**4 - 4 * x + 1, x**5 - x - 1]:
        for root in circum.roots(polynomial, digits=40):
            assert abs(sympy.N(root.to_sympy() - sympy.Rational(str(root.value)), 50)) < 1e-38
