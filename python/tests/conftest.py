import json
import signal
import subprocess

import pytest

import circum

# A shell starts its background jobs deaf to Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Command:
    """The `circum` that the wheel installs, as a separate process."""

    def run(self, *words):
        return subprocess.run(
            ["circum", *map(str, words)], capture_output=True, text=True, check=False
        )

    def text(self, *words):
        outcome = self.run(*words)
        assert outcome.returncode == 0, outcome.stderr
        return outcome.stdout

    def json(self, *words):
        return json.loads(self.text(*words, "--json"))

    def table(self, directory, *words):
        lines = self.text("export", directory, "--format", "table", *words).splitlines()
        rows = ([*map(int, line.split())] for line in lines if not line.startswith("#"))
        return [(row[0], tuple(row[1:-1]), row[-1]) for row in rows]


@pytest.fixture(scope="session")
def command():
    return Command()


@pytest.fixture(autouse=True)
def empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def formula(tmp_path_factory):
    """Computes each formula once."""
    root = tmp_path_factory.mktemp("formulas")

    def computed(n, degree=None, **options):
        name = "-".join(map(str, [n, degree, *options.values()]))
        return circum.compute(n, degree, root / name, **options)

    return computed
