"""The inputs of the `expand` benchmark. Each is seeded, and is written once for circum and all its peers."""

import itertools
import random
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    """`expression` uses the `polynomials` by name, and the `matrix` as A."""

    name: str
    variables: list[str]
    expression: str
    polynomials: dict[str, str] = field(default_factory=dict)
    matrix: list[list[str]] = field(default_factory=list)

    def text(self) -> str:
        rows = ",\n".join(f"[{', '.join(row)}]" for row in self.matrix)
        definitions = self.polynomials | ({"A": f"[{rows}]"} if rows else {})
        return "".join(f"{name} = {it};\n" for name, it in definitions.items()) + self.expression


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{k}" for k in range(count)]


def generic(stem: str, degree: int) -> str:
    return " + ".join(f"{stem}{k}*x^{k}" for k in range(degree + 1))


def discriminant(degree: int) -> Case:
    names = ["x", *numbered("a", degree + 1)]
    return Case(f"discriminant {degree}", names, "discriminant(f, x)", {"f": generic("a", degree)})


def law_monagan(bits: int) -> Case:
    def entry(i: int, j: int) -> str:
        turned = (i << 1 | i >> bits - 1) & (1 << bits) - 1
        return f"x^{(i ^ j).bit_count()}*y^{(i ^ turned).bit_count()}"

    size = 1 << bits
    matrix = [[entry(i, j) for j in range(size)] for i in range(size)]
    return Case(f"{size} x {size} matrix", ["t", "x", "y"], "charpoly(A, t)", matrix=matrix)


def distances() -> Case:
    """K is half the Cayley-Menger determinant of four points, written out."""

    def volume(*points: int) -> str:
        def d(i: int, j: int) -> str:
            return f"d{min(i, j)}{max(i, j)}"

        a, *others = points
        gram = [
            [f"(2*{d(a, i)})" if i == j else f"({d(a, i)} + {d(a, j)} - {d(i, j)})" for j in others]
            for i in others
        ]
        terms = (
            f"{'+' if (q - p) % 3 == 1 else '-'} {gram[0][p]}*{gram[1][q]}*{gram[2][r]}"
            for p, q, r in itertools.permutations(range(3))
        )
        return f"(0 {' '.join(terms)})/2"

    names = [f"d{pair}" for pair in (13, 14, 12, 15, 16, 23, 24, 26, 34, 35, 45, 46)]
    volumes = {"f": volume(1, 2, 3, 4), "g": volume(1, 3, 4, 5), "h": volume(1, 2, 4, 6)}
    return Case("distances", names, "resultant(resultant(f, g, d13), h, d14)", volumes)


def varied() -> list[Case]:
    """Sparse and dense, few and many variables, nested, and with wide integers."""
    generator = random.Random(25)

    def written(names: list[str], monomials: list[tuple[int, ...]], bits: int) -> str:
        def term(exponents: tuple[int, ...]) -> str:
            powers = (f"*{it}^{e}" for it, e in zip(names, exponents, strict=True) if e)
            return f"{generator.choice('+-')} {generator.getrandbits(bits) + 1}{''.join(powers)}"

        return "0 " + " ".join(map(term, monomials))

    def dense(names: str, degree: int, bits: int = 6) -> str:
        box = itertools.product(range(degree + 1), repeat=len(names))
        return written(list(names), [it for it in box if sum(it) <= degree], bits)

    def sparse(names: str, degree: int, terms: int, bits: int = 6) -> str:
        drawn = [tuple(generator.randint(0, degree) for _ in names) for _ in range(terms)]
        return written(list(names), drawn, bits)

    def pair(name: str, names: str | list[str], f: str, g: str) -> Case:
        return Case(name, list(names), "resultant(f, g, x)", {"f": f, "g": g})

    def square(name: str, names: str | list[str], rows: list[list[str]]) -> Case:
        return Case(name, list(names), "det(A)", matrix=rows)

    def table(size: int) -> list[list[tuple[int, int]]]:
        return [[(i, j) for j in range(size)] for i in range(size)]

    quintic = " + ".join(f"({dense('uvw', 7)})*x^{k}" for k in range(6))
    both = ["x", *numbered("a", 9), *numbered("b", 9)]
    return [
        pair("generic resultant 8, 8", both, generic("a", 8), generic("b", 8)),
        pair("dense in 2, degree 40", "xy", dense("xy", 40), dense("xy", 40)),
        pair("dense in 3, degree 10", "xyz", dense("xyz", 10), dense("xyz", 10)),
        pair("dense in 5, degree 5", "xyzuv", dense("xyzuv", 5), dense("xyzuv", 5)),
        pair("sparse in 6", "xyzuvw", sparse("xyzuvw", 5, 12), sparse("xyzuvw", 5, 12)),
        pair("integers of 2,000 bits", "xy", dense("xy", 10, 2000), dense("xy", 10, 2000)),
        pair("one variable, degree 400", "x", dense("x", 400, 100), dense("x", 400, 100)),
        Case("quintic, dense in 3", list("xuvw"), "discriminant(f, x)", {"f": quintic}),
        Case(
            "nested, dense in 4",
            list("xyzu"),
            "resultant(resultant(f, g, x), resultant(f, h, x), y)",
            {name: dense("xyzu", 3) for name in "fgh"},
        ),
        square(
            "symmetric Toeplitz 12",
            numbered("a", 12),
            [[f"a{abs(i - j)}" for i, j in row] for row in table(12)],
        ),
        square(
            "Vandermonde 9", numbered("a", 9), [[f"a{i}^{j}" for i, j in row] for row in table(9)]
        ),
        square("12 x 12, dense in 3", "xyz", [[dense("xyz", 3) for _ in row] for row in table(12)]),
        square("40 x 40, wide", "x", [[dense("x", 1, 300) for _ in row] for row in table(40)]),
        Case("product, dense in 4", list("xyzu"), "f^20*(f^20 + 1)", {"f": "1 + x + y + z + u"}),
        square(
            "symmetric 9 x 9",
            [f"a{i}{j}" for row in table(9) for i, j in row if i <= j],
            [[f"a{min(i, j)}{max(i, j)}" for i, j in row] for row in table(9)],
        ),
        square(
            "Hankel 10", numbered("a", 19), [[f"a{i + j}" for i, j in row] for row in table(10)]
        ),
        square("7 x 7, sparse", "xyzuvw", [[sparse("xyzuvw", 3, 2) for _ in r] for r in table(7)]),
        square(
            "6 x 6, degree 1,000", "xyz", [[sparse("xyz", 1000, 4) for _ in r] for r in table(6)]
        ),
        Case(
            "sparse discriminant",
            list("xyzuvw"),
            "discriminant(f, x)",
            {"f": sparse("xyzuvw", 6, 16)},
        ),
        pair(
            "sparse, wide integers",
            "xyzuv",
            sparse("xyzuv", 4, 16, 200),
            sparse("xyzuv", 4, 16, 200),
        ),
        pair(
            "degrees 30 and 3",
            ["x", *numbered("a", 31), *numbered("b", 4)],
            generic("a", 30),
            generic("b", 3),
        ),
        Case(
            "nested, sparse in 7",
            list("xyzuvwt"),
            "resultant(resultant(f, g, x), h, y)",
            {name: sparse("xyzuvwt", 2, 9) for name in "fgh"},
        ),
        Case(
            "product, sparse in 5",
            list("xyzuv"),
            "f^11*g^11",
            {"f": "1 + x + y + 2*z^2 + 3*u^3 + 5*v^5", "g": "1 + v + u + 2*z^2 + 3*y^3 + 5*x^5"},
        ),
    ]
