"""Every polygon of given sides, on the command line and in the diagram."""

import math
import statistics
import subprocess
import time

from .browser import page, percentile_95
from .measure import CIRCUM, Report

# Each with its number of turns. The last has ten sides as they come when pasted from doubles.
SIDES = [
    ([str(side) for side in range(1, 9)], 51),
    (["29", "31", "37", "41", "43", "47", "53", "59"], 51),
    ([f"{5 + math.sin(k):.16f}" for k in range(1, 11)], 3),
]

# Both crossing parities, as radii does. PARI prints the time that it takes once it has started.
PARI = """default(parisize, {stack})
default(realprecision, 50)
\\r tests/data/resultant.gp
a = {sides}; b = a; b[1] = -b[1];
t = getwalltime(); polrootsreal(Phi(a)); polrootsreal(Phi(b)); print(getwalltime() - t)
"""

# Each redraw is timed from the slider's event until the page's thread has handed over the frame.
# Every other batch has the slider alone, which shows what the browser takes to do nearly nothing.
REDRAWS = """return (async () => {
  const slider = document.querySelector("#sliders input"), times = [[], []];
  for (let k = 0; k < 800; k++) {
    await new Promise(requestAnimationFrame);
    const started = performance.now(), { port1, port2 } = new MessageChannel();
    const isBare = Math.floor(k / 200) % 2;
    slider.value = 5 + Math.sin(k / 9);
    if (!isBare) slider.dispatchEvent(new Event("input"));
    await new Promise((done) => { port1.onmessage = done; port2.postMessage(0); });
    times[isBare].push(performance.now() - started);
  }
  return times;
})()"""


def milliseconds(command: list[str], text: str = "") -> tuple[float, str]:
    """The time of a whole process, and its output."""
    started = time.perf_counter()
    done = subprocess.run(command, input=text, text=True, check=True, capture_output=True)
    return (time.perf_counter() - started) * 1e3, done.stdout


def one_turn(sides: list[str]) -> tuple[float, float, float, float]:
    ours, _ = milliseconds([str(CIRCUM), "radii", *sides, "--digits", "50", "--json"])
    start, _ = milliseconds([str(CIRCUM), "--version"])
    # Whole numbers in the same ratios, which are quicker for PARI than fractions.
    whole = [int(side.replace(".", "")) for side in sides]
    script = PARI.format(sides=whole, stack="10^8" if len(sides) <= 8 else "2*10^9")
    theirs, inside = milliseconds(["gp", "-q", "-f"], script)
    return ours, theirs, ours - start, float(inside)


def run(report: Report) -> None:
    for sides, count in SIDES:
        turns = [one_turn(sides) for _ in range(count)]
        ours, theirs, our_work, their_work = map(statistics.median, zip(*turns, strict=True))
        print(f"{' '.join(sides)}: radii {ours:.1f} ms, PARI/GP {theirs:.1f} ms")
        print(f"once started: radii {our_work:.1f} ms, PARI/GP {their_work:.1f} ms")
        report.at_most("time of radii / PARI's", ours / theirs, 1)
    with page("explore") as execute:
        redraws = execute(REDRAWS)
    (median, high), (bare_median, bare_high) = (
        (statistics.median(times), percentile_95(times)) for times in redraws
    )
    print(f"the slider alone: median {bare_median:.1f} ms, 95th percentile {bare_high:.1f} ms")
    report.at_most("the median redraw of seven sides, ms", median, 16)
    report.at_most("the 95th percentile of redraws, ms", high, 16)
