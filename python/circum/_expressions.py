"""Polynomials and conditions of other libraries, as text for the command.

`str` alone would be misread: it makes `False` and `E` variables, a float a fraction, and a residue an
integer. So only what is known to be over the rationals passes.
"""

from collections.abc import Iterator
from typing import Any

from ._numbers import written

FLINT_TYPES = {"fmpz_poly", "fmpq_poly", "fmpz_mpoly", "fmpq_mpoly"}


def library(thing: object) -> str:
    return type(thing).__module__.partition(".")[0]


def is_sequence(thing: object) -> bool:
    """Polynomials can be iterated too, in an order of their own."""
    is_array = type(thing).__name__ in ("ndarray", "Tuple")
    return is_array or isinstance(thing, list | tuple | range | Iterator)


def symbol(name: str) -> Any:
    """SymPy's for one of our names. `I` is SymPy's own."""
    import sympy

    stem, _, indices = name.partition("[")
    if indices:
        return sympy.IndexedBase(stem)[tuple(map(int, indices[:-1].split(",")))]
    return sympy.I if name == "I" else sympy.Symbol(name)


def spelled(thing: Any, *, is_expanded: bool = False) -> str:
    """What `is_expanded` may also have indexed names and the imaginary unit."""
    if isinstance(thing, str) or type(thing).__name__ in FLINT_TYPES:
        return str(thing)
    if isinstance(thing, bool):
        raise TypeError(f"got {thing}, since Python's == compares at once; write Eq(a, b) or text")
    if library(thing) == "sympy":
        return of_sympy(thing, is_expanded)
    if library(thing) == "sage" and thing.parent().characteristic() == 0:
        from sage.all import SR

        return of_sympy(SR(thing)._sympy_())
    if hasattr(thing, "denominator") and not callable(thing.denominator):
        return written(thing)
    raise TypeError(f"{type(thing).__name__} is not text or a polynomial over the rationals")


def of_sympy(thing: Any, is_expanded: bool = False) -> str:
    from sympy import And, I, Not, Or, Rel, false, to_nnf, true
    from sympy.logic.boolalg import BooleanFunction

    if thing is true or thing is false:
        return "0 = 0" if thing else "0 = 1"
    if isinstance(thing, Rel):
        return f" {thing.rel_op} ".join(of_sympy(side, is_expanded) for side in thing.args)
    if isinstance(thing, And | Or):
        word = " and " if isinstance(thing, And) else " or "
        return word.join(f"({of_sympy(part, is_expanded)})" for part in thing.args)
    if isinstance(thing, Not):
        return f"not ({of_sympy(thing.args[0], is_expanded)})"
    if isinstance(thing, BooleanFunction):
        return of_sympy(to_nnf(thing), is_expanded)
    if getattr(thing, "is_Poly", False):
        if thing.domain.characteristic():
            raise TypeError(f"the polynomial is over {thing.domain}, not over the rationals")
        thing = thing.as_expr()
    for atom in thing.atoms():
        if is_expanded and (atom is I or getattr(atom, "is_Indexed", False)):
            continue
        if not (atom.is_Rational or atom.is_Symbol and str(atom).isidentifier()):
            advice = "; a float is already rounded, so use Rational" if atom.is_Float else ""
            raise TypeError(f"{atom} is not a rational number or a variable{advice}")
    return str(thing)
