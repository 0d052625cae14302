"""Every polygon of given sides, on the command line and in the diagram."""

import json
import os
import re
import statistics
import subprocess
import time
import urllib.request
from typing import IO, Any

from .measure import CIRCUM, Report

SIDES = [[1, 2, 3, 4, 5, 6, 7, 8], [29, 31, 37, 41, 43, 47, 53, 59]]

# Both crossing parities, as radii does. PARI times itself, which leaves out its start.
PARI = """default(parisize, 10^8)
default(realprecision, 50)
\\r tests/data/resultant.gp
a = {sides}; b = a; b[1] = -b[1];
t = getwalltime(); for(k = 1, 20, polrootsreal(Phi(a)); polrootsreal(Phi(b)))
print((getwalltime() - t) / 20000.)
"""

# Each redraw is timed from the slider's event to the first task after its frame is painted.
REDRAWS = """return (async () => {
  const slider = document.querySelector("#sliders input"), times = [];
  for (let k = 0; k < 200; k++) {
    await new Promise(requestAnimationFrame);
    const started = performance.now(), { port1, port2 } = new MessageChannel();
    slider.value = 5 + Math.sin(k / 9);
    slider.dispatchEvent(new Event("input"));
    await new Promise((done) => { port1.onmessage = done; port2.postMessage(0); });
    times.push(performance.now() - started);
  }
  return times;
})()"""


def radii_seconds(sides: list[int]) -> float:
    command = [str(CIRCUM), "radii", *map(str, sides), "--digits", "50", "--json"]
    started = time.perf_counter()
    for _ in range(20):
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return (time.perf_counter() - started) / 20


def pari_seconds(sides: list[int]) -> float:
    script = PARI.format(sides=sides)
    done = subprocess.run(["gp", "-q", "-f"], input=script, text=True, capture_output=True)
    return float(done.stdout)


def first_match(pattern: str, lines: IO[str] | None) -> str:
    return next(found[1] for line in lines or [] if (found := re.search(pattern, line)))


def call(url: str, body: object, method: str = "POST") -> Any:
    request = urllib.request.Request(url, json.dumps(body).encode(), method=method)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["value"]


def redraw_milliseconds() -> list[float]:
    commands = [[str(CIRCUM), "explore", "--port", "0"], ["chromedriver", "--port=0"]]
    server, driver = (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        for command in commands
    )
    try:
        page = first_match(r"(http://\S+)", server.stdout)
        port = first_match(r"successfully on port (\d+)", driver.stdout)
        arguments = ["--headless", "--disable-gpu", "--window-size=1280,900", "--no-proxy-server"]
        arguments += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        arguments += ["--no-sandbox"] * (os.geteuid() == 0)
        wanted = {"capabilities": {"alwaysMatch": {"goog:chromeOptions": {"args": arguments}}}}
        session = f"http://127.0.0.1:{port}/session"
        session += "/" + call(session, wanted)["sessionId"]
        try:
            call(f"{session}/url", {"url": page})
            return list(call(f"{session}/execute/sync", {"script": REDRAWS, "args": []}))
        finally:
            call(session, {}, "DELETE")
    finally:
        server.terminate()
        driver.terminate()


def run(report: Report) -> None:
    for sides in SIDES:
        turns = [(radii_seconds(sides), pari_seconds(sides)) for _ in range(7)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        print(f"{sides}: radii {ours * 1e3:.1f} ms, PARI/GP {theirs * 1e3:.1f} ms")
        report.at_most("time of radii / PARI's", ours / theirs, 1)
    times = redraw_milliseconds()
    print(f"a redraw of seven sides: median {statistics.median(times):.1f} ms")
    report.at_most("the 95th percentile of redraws, ms", statistics.quantiles(times, n=20)[-1], 16)
