"""Whole formulas on simulated nodes, against `plan`."""

import functools

from .measure import Report, figures, forecast

CORES = 64
LINK = "10Gbit/s"
NODE_MEMORY = 200e9

# The store is given this many times the bandwidth that `plan` expects of it on average.
STORE_HEADROOM = 1.25


@functools.cache
def paces() -> dict[str, float]:
    receiving = figures("queue", "transfer")["seconds_receiving_a_gigabyte"]
    return figures("scaling", "pace") | {"byte_pace": receiving / 1e9}


def simulate(report: Report, sides: int, nodes: int, real_seconds: float) -> float:
    """With the coordinators and the store that `plan` asks for."""
    planned = forecast(f"{sides} --nodes {nodes} --cores {CORES} --link {LINK}")
    scenario = paces() | {
        "sides": sides,
        "nodes": nodes,
        "cores": CORES,
        "memory": NODE_MEMORY,
        "link": planned["link_bytes_per_second"],
        "coordinators": planned["coordinators"],
        "store": planned["store_bytes_per_second"] * STORE_HEADROOM,
        "speed": planned["seconds"] / real_seconds,
    }
    taken = figures("scaling", *(f"{name}={value}" for name, value in scenario.items()))
    print(
        f"{nodes} nodes, {planned['coordinators']} coordinators, {scenario['store'] / 1e9:.1f} GB/s:",
        f"planned {planned['seconds']:.0f} s ({planned['bottleneck']});",
        ", ".join(f"{name} {value:g}" for name, value in taken.items()),
    )
    report.foreseen(f"{nodes} nodes", planned["seconds"] / taken["seconds"])
    return taken["seconds"]


def run(report: Report) -> None:
    seconds = {nodes: simulate(report, 9, nodes, 20) for nodes in (1, 2, 4, 8, 16, 32, 64)}
    report.at_least("the nonagon on 1 node / on 16", seconds[1] / seconds[16], 10)


def run_decagon(report: Report) -> None:
    for nodes in (64, 256):
        simulate(report, 10, nodes, 100)
