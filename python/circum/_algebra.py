"""Real roots, systems and quantifiers.

A polynomial or a formula is text as the command reads it, or an object of SymPy, python-flint or
Sage with rational coefficients.
"""

from dataclasses import dataclass
from typing import Any

from . import _calls, _native
from ._expressions import is_sequence, spelled
from ._numbers import Approximation, Exact, exact, listed, real


@dataclass(frozen=True)
class Root:
    """A real root. Its `value` is an `Approximation` unless it is rational."""

    value: Exact
    multiplicity: int

    def to_sympy(self) -> Any:
        """Its value: exact if radicals give it, and otherwise a `Float` with its digits."""
        return number_in_sympy(self.value)


@dataclass(frozen=True)
class Solution:
    """A real solution. Each of its `values` is an `Approximation` unless it is known to be rational."""

    values: dict[str, Exact]
    multiplicity: int

    def to_sympy(self) -> dict[Any, Any]:
        """Each symbol's value, for `subs`: exact if radicals give it, and otherwise a `Float`."""
        import sympy

        return {sympy.Symbol(name): number_in_sympy(it) for name, it in self.values.items()}


class Condition(str):
    """The text of a formula with no quantifier.

    `point` has each variable's value at a counterexample to a false forall, at a witness for a true
    exists, or at a model of an SMT-LIB script. `sat` is that script's "sat", "unsat" or "unknown".
    """

    __module__ = "circum"

    point: dict[str, Exact] | None = None
    sat: str | None = None

    def to_sympy(self) -> Any:
        """The same as SymPy's `And`, `Or` and relations."""
        import sympy

        found = _calls.document(_native.condition, str(self))
        symbols = [sympy.Symbol(name) for name in found["variables"]]

        def term(exponents: list[int], integer: str) -> Any:
            return sympy.Mul(exact(integer), *map(sympy.Pow, symbols, exponents))

        def converted(kind: str, parts: Any) -> Any:
            if kind in ("and", "or"):
                join = sympy.And if kind == "and" else sympy.Or
                return join(*(converted(*part) for part in parts))
            return sympy.Rel(
                sympy.Add(*(term(*it) for it in parts)), 0, "==" if kind == "=" else kind
            )

        return converted(*found["statement"])


def number_in_sympy(value: Exact) -> Any:
    import sympy

    if not isinstance(value, Approximation):
        return sympy.Rational(value)
    # The radicals are circum's own text, with no name of a user's.
    return sympy.sympify(value.exact) if value.exact else sympy.Float(str(value), "")


def roots(
    polynomial: Any,
    where: object = None,
    *,
    digits: int | None = None,
    timeout: float | None = None,
) -> list[Root]:
    """The distinct real roots that satisfy the condition `where`, ascending.

    A sequence holds the coefficients of a polynomial in x from x^0 up, as `eval` gives them for a
    whole formula. `timeout` is in seconds.

    >>> roots("x^3 - 7*x + 6", where="x > 1")
    [Root(value=2, multiplicity=1)]
    """
    if is_sequence(polynomial):
        polynomial = f"[{listed([*polynomial][::-1])}]"
    options = {"where": condition(where), "digits": digits, "timeout": timeout}
    found = _calls.document(_native.roots, spelled(polynomial), options)
    return [Root(real(it["value"], it["exact"]), it["multiplicity"]) for it in found["roots"]]


def solve(
    equations: Any,
    where: object = None,
    *,
    sample: bool = False,
    digits: int | None = None,
    timeout: float | None = None,
    progress: bool | None = None,
) -> list[Solution]:
    """The distinct real solutions that satisfy the condition `where`. This needs Singular.

    `equations` is one, a sequence of them, or the text of several. A polynomial is to be 0. There must
    be finitely many real solutions, unless `sample` asks only for a point on each connected piece of them.
    `timeout` is in seconds.

    >>> solve(["x + y = 3", "x*y = 2"], where="x < y")
    [Solution(values={'x': 1, 'y': 2}, multiplicity=1)]
    """
    system = ",\n".join(map(spelled, equations if is_sequence(equations) else [equations]))
    options = {"where": condition(where), "sample": sample, "digits": digits, "timeout": timeout}
    found = _calls.document(_native.solve, system, options, progress=progress)
    return [
        Solution(
            dict(zip(found["variables"], map(real, it["values"], it["exact"]), strict=True)),
            it["multiplicity"],
        )
        for it in found["solutions"]
    ]


def eliminate(
    formula: object,
    *,
    format: str = "text",
    timeout: float | None = None,
    progress: bool | None = None,
) -> Condition:
    """An equivalent formula over the reals with no quantifier. This needs Singular and QEPCAD.

    The answer is a `str` that also has `to_sympy`. `format` is "text", "smtlib" or "qepcad". `timeout`
    is in seconds.

    >>> eliminate("exists x: x^2 + p*x + q = 0")
    'p^2 - 4*q >= 0'
    """
    options = {"format": format, "timeout": timeout}
    found = _calls.document(_native.eliminate, spelled(formula), options, progress=progress)
    answer = Condition(found["answer"])
    answer.sat = found.get("sat")
    if found["point"] is not None:
        answer.point = {name: real(it, found["exact"][name]) for name, it in found["point"].items()}
    return answer


def condition(where: object) -> str | None:
    return None if where is None else spelled(where)
