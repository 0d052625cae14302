"""Each figure of the gallery: how soon it is ready, and how fast it follows a drag."""

import statistics
from pathlib import Path

from .browser import page, percentile_95
from .measure import CIRCUM, Report
from .radii import milliseconds

# CPU seconds in Table 1 of Zhao, Wang, Hong and Aubry (2012), on their machine. Morley's did not end.
PUBLISHED = {
    "apollonius": 85,
    "butterfly": 44,
    "feuerbach": 15,
    "napoleon": 59,
    "pappus": 2.4,
    "paterson": 6.2,
    "steiner": 29,
    "steiner-square": 41,
    "thebault-taylor": 68,
}

# Each handle in turn is led around a circle, 8 pixels a frame. A redraw lasts from the pointer's event
# until the page's thread has handed over the frame. Evaluating is the event's own time, which has the
# solving and the setting of attributes. The clock is coarse, so that is a mean.
DRAGS = """return (async () => {
  const stage = document.getElementById("stage"), handles = stage.querySelectorAll(".handle");
  const redraws = [], evaluations = [];
  const send = (target, type, clientX, clientY) => target.dispatchEvent(
    new PointerEvent(type, { clientX, clientY, pointerId: 1, isPrimary: true, bubbles: true }));
  for (let turn = 0; turn < 6; turn++) {
    const handle = handles[turn % handles.length], box = handle.getBoundingClientRect();
    const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
    send(handle, "pointerdown", x, y);
    for (let k = 1; k <= 50; k++) {
      await new Promise(requestAnimationFrame);
      const started = performance.now(), { port1, port2 } = new MessageChannel();
      const angle = (k * Math.PI) / 25;
      send(stage, "pointermove", x + 64 * Math.sin(angle), y + 64 - 64 * Math.cos(angle));
      evaluations.push(performance.now() - started);
      await new Promise((done) => { port1.onmessage = done; port2.postMessage(0); });
      redraws.push(performance.now() - started);
    }
    send(stage, "lostpointercapture", x, y);
  }
  return [evaluations, redraws];
})()"""


def run(report: Report) -> None:
    for name in sorted(path.stem for path in Path("crates/diagram/gallery").iterdir()):
        command = [str(CIRCUM), "diagram", "--problem", name, "--html", "-"]
        ready = statistics.median(milliseconds(command)[0] for _ in range(5)) / 1e3
        limit = 3 if name in ("morley", "thebault") else 1
        report.at_most(f"{name}: seconds until it is ready", ready, limit)
        if name in PUBLISHED:
            print(f"{name}: the paper took {PUBLISHED[name] / ready:.0f} times as long")
        with page("diagram", "--problem", name) as execute:
            evaluations, redraws = execute(DRAGS)
        report.at_most(f"{name}: evaluating a frame, ms", statistics.mean(evaluations), 2)
        report.at_most(f"{name}: 95th percentile of redraws, ms", percentile_95(redraws), 16)
