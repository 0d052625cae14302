"""Exact formulas for the circumradius of a cyclic polygon, and the real algebra around them.

>>> import circum
>>> circum.compute(3).eval([3, 4, 5])  # 3600 - 576*y, so y = R^2 = 25/4
[3600, -576]

Each function does what the subcommand of its name does.
"""

from ._algebra import Condition, Root, Solution, eliminate, roots, solve
from ._cluster import Cluster, Job
from ._computing import compute, expand, factors, open, plan
from ._errors import Error, UsageError
from ._evaluation import Factorization, Polynomial
from ._expansion import Expansion
from ._formula import Formula
from ._native import VERSION as __version__
from ._numbers import Approximation
from ._pictures import Diagram, Family, Polygon, Polygons, Verdict, diagram, radii
from ._terms import Terms

__all__ = [
    "Approximation",
    "Cluster",
    "Condition",
    "Diagram",
    "Error",
    "Expansion",
    "Factorization",
    "Family",
    "Formula",
    "Job",
    "Polygon",
    "Polygons",
    "Polynomial",
    "Root",
    "Solution",
    "Terms",
    "UsageError",
    "Verdict",
    "__version__",
    "compute",
    "diagram",
    "eliminate",
    "expand",
    "factors",
    "open",
    "plan",
    "radii",
    "roots",
    "solve",
]
