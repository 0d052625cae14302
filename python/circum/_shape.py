"""How a formula looks in a notebook."""

from __future__ import annotations

import html
from collections import Counter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._formula import Formula

WIDTH, HEIGHT = 640, 260
LEFT, RIGHT, TOP, BOTTOM = 96, 624, 40, 216
MAX_BAR_WIDTH = 48
MAX_LABELS = 12


def typeset(formula: Formula) -> str:
    """The LaTeX export as `aligned`, which every notebook knows."""
    display = formula.export("latex").split("{eqnarray*}")[1].removesuffix("\\end")
    rows = display.replace("&=&", "={}&").replace("&&", "&").replace("\n", " ")
    return r"$\begin{aligned}" + rows + r"\end{aligned}$"


def plotted(formula: Formula) -> str:
    """An SVG with one bar for the number of terms of each degree."""
    counts = Counter[int]()
    for part in formula.manifest["parts"]:
        counts[part["degree"]] += part["terms"]
    degrees, most = formula.degrees, max(counts.values())
    step = (RIGHT - LEFT) / len(degrees)
    width = min(0.85 * step, MAX_BAR_WIDTH)
    marks = [
        label(WIDTH / 2, 22, formula._summary()),
        label(LEFT - 8, TOP + 4, f"{most:,}", "end"),
        label(LEFT - 8, BOTTOM + 4, "0", "end"),
        label((LEFT + RIGHT) / 2, HEIGHT - 8, f"power of {formula.variables[0]}"),
        f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#888"/>',
    ]
    for place, degree in enumerate(degrees):
        middle, height = LEFT + (place + 0.5) * step, (BOTTOM - TOP) * counts[degree] / most
        marks.append(
            f'<rect x="{middle - width / 2:.1f}" y="{BOTTOM - height:.1f}" width="{width:.1f}" '
            f'height="{height:.1f}" fill="#2563eb"><title>{degree}: {counts[degree]:,}</title></rect>'
        )
        if place % (1 + len(degrees) // MAX_LABELS) == 0:
            marks.append(label(middle, BOTTOM + 16, str(degree)))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">'
        f'<rect width="100%" height="100%" fill="white"/>{"".join(marks)}</svg>'
    )


def label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{html.escape(text)}</text>'
