import pickle
import random
from fractions import Fraction

import flint
import pytest
import sympy

import circum


def test_sympy_goes_in_and_comes_back():
    x, a, b = sympy.symbols("x a b")
    c = sympy.IndexedBase("c")
    f = x**4 + a * x**2 / 3 + c[1, 2] * x + b
    found = circum.expand("discriminant(f, x)", f=f)
    assert found.variables == ("a", "b", "c[1,2]")
    assert (found.to_sympy().as_expr() - sympy.discriminant(f, x)).expand() == 0
    matrix = sympy.Matrix([[a, 1, x], [b, x, 2], [3, a, b]])
    assert circum.expand("det(A)", A=matrix).to_sympy().as_expr() == matrix.det().expand()
    assert circum.expand((a**2 - b**2) / (a + b)).to_sympy().as_expr() == a - b
    gaussian = circum.expand("remainder(e, I^2 + 1, I)", e=(a + sympy.I) ** 3)
    assert gaussian.to_sympy().as_expr() == ((a + sympy.I) ** 3).expand()
    number = circum.expand("det(A)", A=[[1, Fraction(1, 2)], [3, 4]])
    assert number.to_sympy() == sympy.Rational(5, 2)


def test_random_resultants_are_flints():
    generator, ring = random.Random(1), flint.fmpz_mpoly_ctx.get(("a", "b", "x"), "lex")

    def drawn():
        exponents = [tuple(generator.randrange(5) for _ in range(3)) for _ in range(7)]
        return ring.from_dict({it: generator.randint(-(10**20), 10**20) for it in exponents})

    for _ in range(10):
        f, g = drawn(), drawn()
        found = circum.expand("resultant(f, g, x)", f=f, g=g).to_flint()
        assert str(found) == str(f.resultant(g, "x"))


def test_a_result_is_read_evaluated_and_used_again(command):
    found = circum.expand("discriminant(x^3 + p*x + q/2, x)", out="cubic")
    assert str(found) == "-4*p^3 - 27/4*q^2"
    assert dict(found.terms()) == {(3, 0): -4, (0, 2): Fraction(-27, 4)}
    assert [found.coefficient(it) for it in [(3, 0), (1, 1)]] == [-4, 0]
    assert found.eval({"q": 2, "p": Fraction(1, 2)}) == found.eval(["1/2", 2]) == Fraction(-55, 2)
    assert found.shape() == command.json("shape", "cubic") and "verified" in found.verify()
    assert found.export("json") == command.text("export", "cubic", "--format", "json")
    assert str(found.to_flint()) == str(found) and len(found) == 2
    assert str(pickle.loads(pickle.dumps(circum.open("cubic")))) == str(found)
    assert str(circum.expand("4*subst(d, p, -3)", d=found)) == "-27*q^2 + 432"
    estimate = circum.plan("discriminant(sum(k = 0, 9, a[k]*x^k), x)")["terms"]
    assert 26_059 / 1.5 < estimate < 26_059 * 1.5


def test_mistakes_are_named():
    with pytest.raises(circum.UsageError, match="ragged"):
        circum.expand("det(A)", A=[[1, 2], [3]])
    with pytest.raises(circum.UsageError, match="thread is no option"):
        circum.expand("x + 1", thread=2)
    with pytest.raises(circum.UsageError, match="form applies to a polygon"):
        circum.plan("x + 1", form="sides")
    with pytest.raises(TypeError, match="already rounded"):
        circum.expand(sympy.Symbol("x") + 0.5)


def test_random_products_have_the_factors_that_flint_finds():
    generator, ring = random.Random(26), flint.fmpz_mpoly_ctx.get(["x", "y", "z"], "lex")

    def drawn():
        monomials = (tuple(generator.randrange(3) for _ in "xyz") for _ in range(3))
        return ring.from_dict({it: generator.choice([-3, -1, 2, 6]) for it in monomials})

    for _ in range(10):
        whole = drawn() * drawn() ** 2 * drawn()
        expected = whole.factor()[1]
        listed = [(it["degree"], it["multiplicity"]) for it in circum.factors(whole)]
        assert sorted(listed) == sorted((f.total_degree(), times) for f, times in expected)
        degrees = [degree for degree, _ in listed]
        places = [(it, degrees[: k + 1].count(it)) for k, it in enumerate(degrees)]
        found = [circum.expand(f"factor(e, {it}, {k})", e=whole).to_flint() for it, k in places]
        assert sorted(map(str, found)) == sorted(str(f) for f, _ in expected)


def test_a_system_takes_a_list_of_expressions():
    s, t, x, y, z = sympy.symbols("s t x y z")
    found = circum.expand("factor(resultant(F, [s, t]), 3)", F=[x - s * t, y - s, z - t**2])
    assert found.to_sympy().as_expr() == x**2 - y**2 * z
    assert {"system", "irreducible"} < {check["name"] for check in found.manifest["checks"]}
