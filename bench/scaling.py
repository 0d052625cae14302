"""Whole formulas on simulated nodes with one coordinator, against `plan` and against one node."""

from .measure import Report, figures

# Each node is like those that users have. Nothing here follows from what `plan` asks for.
NODE = {"cores": 64, "memory": 200e9, "link": 10e9 / 8, "scratch": 1e12, "disk": 2e9}

NONAGON_CORE_HOURS = 60
DECAGON_CORE_HOURS = 2600


def simulate(report: Report, sides: int, hours: int, nodes: int, store: float, speed: int) -> float:
    """Returns how many times as fast they are as one node that never waits for its disk."""
    scenario = NODE | {"sides": sides, "core_hours": hours, "nodes": nodes, "store": store}
    arguments = (f"{name}={value}" for name, value in (scenario | {"speed": speed}).items())
    taken = figures("scaling", *arguments)
    name = f"{nodes} nodes, {store / 1e9:g} GB/s"
    gain = hours * 3600 / NODE["cores"] / taken["seconds"]
    print(f"{name}: {gain:.1f} times one node;", ", ".join(f"{it} {taken[it]:g}" for it in taken))
    report.foreseen(name, taken["planned"] / taken["seconds"], 1.25)
    return gain


def run(report: Report) -> None:
    for store, speed, target in (25e9, 1, 10), (5e9, 3, 6), (1.25e9, 15, None):
        gain = simulate(report, 9, NONAGON_CORE_HOURS, 16, store, speed)
        if target:
            report.at_least(f"speed of 16 nodes / 1, with {store / 1e9:g} GB/s", gain, target)
    for nodes, speed in (4, 8), (64, 1):
        simulate(report, 9, NONAGON_CORE_HOURS, nodes, 25e9, speed)


def run_decagon(report: Report) -> None:
    simulate(report, 10, DECAGON_CORE_HOURS, 64, 25e9, 40)
