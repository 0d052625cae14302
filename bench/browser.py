"""A page of circum's in headless Chromium."""

import contextlib
import json
import os
import re
import statistics
import subprocess
import urllib.request
from collections.abc import Callable, Iterator
from typing import IO, Any

from .measure import CIRCUM


def first_match(pattern: str, lines: IO[str] | None) -> str:
    return next(found[1] for line in lines or [] if (found := re.search(pattern, line)))


def call(url: str, body: object, method: str = "POST") -> Any:
    request = urllib.request.Request(url, json.dumps(body).encode(), method=method)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["value"]


@contextlib.contextmanager
def page(*command: str) -> Iterator[Callable[[str], Any]]:
    """Opens what the command serves, and gives a function that runs a script there."""
    commands = [[str(CIRCUM), *command, "--port", "0"], ["chromedriver", "--port=0"]]
    server, driver = (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        for command in commands
    )
    try:
        address = first_match(r"(http://\S+)", server.stdout)
        port = first_match(r"successfully on port (\d+)", driver.stdout)
        arguments = ["--headless", "--disable-gpu", "--window-size=1280,900", "--no-proxy-server"]
        arguments += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        arguments += ["--no-sandbox"] * (os.geteuid() == 0)
        wanted = {"capabilities": {"alwaysMatch": {"goog:chromeOptions": {"args": arguments}}}}
        session = f"http://127.0.0.1:{port}/session"
        session += "/" + call(session, wanted)["sessionId"]
        try:
            call(f"{session}/url", {"url": address})
            yield lambda script: call(f"{session}/execute/sync", {"script": script, "args": []})
        finally:
            call(session, {}, "DELETE")
    finally:
        server.terminate()
        driver.terminate()


def percentile_95(times: list[float]) -> float:
    return statistics.quantiles(times, n=20)[-1]
