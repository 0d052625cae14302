"""Draws the nonagon's census for the manual."""

import csv

import matplotlib
from matplotlib.figure import Figure

from .census import CENSUS

PICTURE = "docs/nonagon.svg"
# The census's column, the title of its panel, and the unit of its axis.
PANELS = [("terms", "Terms, in millions", 1e6), ("bits", "Bits of the widest integer", 1)]


def main() -> None:
    with CENSUS.open() as file:
        lines = sorted(csv.DictReader(file, delimiter="\t"), key=lambda line: int(line["degree"]))
    degrees = [int(line["degree"]) for line in lines]
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for place, (column, title, unit) in enumerate(PANELS, start=1):
        axes = figure.add_subplot(1, len(PANELS), place, title=title, xlabel="Power of y")
        axes.plot(degrees, [int(line[column]) / unit for line in lines], ".", markersize=3)
        axes.set_ylim(bottom=0)
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    # With a fixed salt and no date, the same census always gives the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "circum"}):
        figure.savefig(PICTURE, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
