"""Runs the commands of the guide and of the README.

In the guide, `…` stands for any text within a line, or alone on its line for any lines.
"""

import doctest
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

PAGES = Path(__file__).parent.parent
DEADLINE = 300

# These run until Ctrl-C.
SERVICE = re.compile(r"(?!.*--prove)circum (coordinator|worker|explore|diagram)\b")

# The machine, the command with its further lines, and the output.
STEP = re.compile(r"^(\w*)\$ (.*\n(?:> .*\n)*)((?:(?!\w*\$ ).*\n)*)", re.MULTILINE)

# Each machine is a directory beside the others.
SCP = 'scp() { cp "$1" "../${2%:}"; }\n'


def page(name):
    return (PAGES / name).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def matches(shown, output):
    def pattern(line):
        return r"(?:.*\n)*" if line == "…" else ".*".join(map(re.escape, line.split("…"))) + "\n"

    return re.fullmatch("".join(map(pattern, shown.splitlines())), output) is not None


class Machines:
    """Runs commands as a reader would type them, but on loopback and on any free ports."""

    def __init__(self, root, services):
        self.root, self.services = root, services
        self.exports = {}
        self.coordinator = None
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("CIRCUM_", "PG"))}
        self.variables = inherited | {"CIRCUM_PORT": "0", "CIRCUM_HTTP": "127.0.0.1:0"}
        for name in ["home", "head", "node1", "node2"]:
            (root / name).mkdir()

    def run(self, command, machine="home", lines=0):
        """The command's output. Of a service, that is its first `lines`."""
        command = command.replace("0.0.0.0:7310", "127.0.0.1:0")
        command = command.replace("http://head:7310", str(self.coordinator))
        exports = self.exports.get(machine, "")
        if command.startswith("export "):
            self.exports[machine] = f"{exports}{command}\n"
        shell = ["bash", "-e", "-o", "pipefail", "-c"]
        options = {
            "cwd": self.root / machine,
            "env": self.variables,
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "encoding": "utf-8",
        }
        if not SERVICE.match(command):
            script = SCP + exports + command
            return subprocess.run([*shell, script], timeout=DEADLINE, check=True, **options).stdout

        process = subprocess.Popen([*shell, f"{exports}exec {command}"], **options)
        self.services.callback(interrupt, self.services.enter_context(process))
        output = "".join(process.stdout.readline() for _ in range(lines))
        if output.startswith("grpc "):
            self.coordinator = output.split()[1]
        return output


def interrupt(process):
    process.send_signal(signal.SIGINT)
    try:
        assert process.wait(30) == 0, process.args
    finally:
        process.kill()


@pytest.fixture
def machines(tmp_path):
    with ExitStack() as services:
        yield Machines(tmp_path, services)


@pytest.fixture
def postgres():
    """The variables that lead to a private server, which listens only on a socket."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    programs = Path(shutil.which("initdb") or debian[-1]).resolve().parent
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as place:
        if user:
            shutil.chown(place, user)

        def run(program, *words):
            words = [programs / program, "--pgdata=data", *words]
            subprocess.run(words, cwd=place, user=user, timeout=DEADLINE, check=True)

        run("initdb", "--username=reader", "--auth=trust", "--no-sync", "--locale=C", "-EUTF8")
        run("pg_ctl", "start", "--log=log", f"--options=-h '' -p 5432 -k {place}")
        try:
            yield {"PGHOST": place, "PGPORT": "5432", "PGUSER": "reader"}
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


def test_only_an_ellipsis_is_a_wildcard():
    assert matches("a (… s)\n…\n", "a (1.5 s)\n\nb\n")
    assert not matches("a (… s)\n", "a (1.5 s)\nb\n")
    assert not matches("a … c\n", "a b\nb c\n")
    assert not matches("1.5\n", "105\n")


def follow(text, machines):
    steps = [step for block in blocks(text, "console") for step in STEP.findall(block)]
    assert steps
    for machine, typed, shown in steps:
        command = typed.replace("\n> ", "\n")
        shown = re.sub(r"http://[\d.]+:\d+", "http://…", shown)
        lines, deadline = shown.count("\n"), time.monotonic() + 30
        while not matches(shown, output := machines.run(command, machine or "home", lines)):
            # A reader is slower than this test, so the status may have yet to catch up.
            is_early = command.startswith("circum status") and time.monotonic() < deadline
            assert is_early, f"{command}\nprinted:\n{output}\nThe guide has:\n{shown}"
            time.sleep(0.1)


def test_the_guide_shows_what_its_commands_print(postgres, machines):
    machines.variables |= postgres
    guide = page("guide.md")
    (nonagon,) = [it for it in guide.split("\n## ") if it.startswith("One coefficient")]
    # That section needs no other, so it can have the core that PARI/GP leaves idle.
    with ThreadPoolExecutor() as pool:
        aside = pool.submit(follow, nonagon, machines)
        follow(guide.replace(nonagon, ""), machines)
        aside.result()
    drawn = (machines.root / "home/pentagons.svg").read_bytes()
    assert drawn == (PAGES / "pentagons.svg").read_bytes()


def test_the_page_on_expanding_shows_what_its_commands_print(machines):
    follow(page("expanding.md"), machines)


def test_the_readmes_commands_work(machines):
    # tests/cluster/deploy.rs runs the third block, which starts a cluster.
    first, tour, _ = blocks(page("README.md"), "sh")
    *runs, test = first.splitlines()
    assert test.startswith("scripts/test ")
    for line in [*(run.removeprefix("scripts/") for run in runs), *tour.splitlines()]:
        output = machines.run(line, lines=1)
        if SERVICE.match(line):
            assert output.startswith("http://127.0.0.1:"), line
        elif line.startswith("circum eliminate"):
            assert line.endswith(f": {output.strip()}")


def test_the_readmes_python_is_true():
    (text,) = blocks(page("README.md"), "pycon")
    examples = doctest.DocTestParser().get_doctest(text, {}, "README.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0


def test_the_page_on_factors_shows_what_its_commands_print(machines):
    follow(page("factors.md"), machines)
