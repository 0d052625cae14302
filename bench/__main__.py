"""Runs the benchmarks. The exit status is 1 if a target is missed."""

import argparse
import sys

from . import (
    area,
    cluster,
    dense,
    diagram,
    earlier,
    expand,
    factors,
    links,
    nonagon,
    octagon,
    radii,
    results,
    scaling,
    sharing,
    sides,
    solver,
    wheel,
)
from .measure import Report

SECTIONS = {
    "octagon": octagon.run,
    "area": area.run,
    "dense": dense.run,
    "sides": sides.run,
    "nonagon": nonagon.run,
    "expand": expand.run,
    "varied": expand.run_varied,
    "factors": factors.run,
    "results": results.run,
    "radii": radii.run,
    "diagram": diagram.run,
    "solve": solver.run_solve,
    "eliminate": solver.run_eliminate,
    "python": wheel.run,
    "cluster": cluster.run,
    "sharing": sharing.run,
    "scaling": scaling.run,
}

# Only when they are asked for. `links` needs root.
LONG_SECTIONS = {
    "middle": nonagon.run_middle,
    "earlier": earlier.run,
    "decagon": scaling.run_decagon,
    "links": links.run,
    "large": expand.run_large,
    "linkage": factors.run_linkage,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    known = SECTIONS | LONG_SECTIONS
    choices = f"any of {', '.join(known)} (default: all but {', '.join(LONG_SECTIONS)})"
    parser.add_argument("sections", nargs="*", help=choices)
    sections = parser.parse_args().sections or SECTIONS
    if unknown := set(sections) - set(known):
        parser.error(f"no such section: {', '.join(unknown)}")
    report = Report()
    for section in sections:
        print(f"\n== {section}", flush=True)
        known[section](report)
    return 1 if report.missed else 0


sys.exit(main())
