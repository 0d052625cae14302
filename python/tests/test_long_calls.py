import _thread
import multiprocessing
import os
import pty
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import circum

SLOW_JOB = {"n": 8, "route": "sharded", "memory": "8MB", "prove": True, "threads": 1}
ENDLESS = (
    "forall x: exists y: forall z: x^6*a + y^5*z*b - z^4*x*c + a*b*c*x*y*z^3 + y^4*x^3 > z^6*c - b"
)


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def interrupt_when(condition):
    """It is Python code on another thread, so it works only while the call has let go of the lock."""
    threading.Thread(target=lambda: (until(condition), _thread.interrupt_main())).start()


def children():
    return subprocess.run(
        ["pgrep", "-P", str(os.getpid())], capture_output=True, check=False
    ).stdout


def test_ctrl_c_keeps_the_checkpoint_and_the_same_call_resumes(command, caplog):
    interrupt_when(lambda: any(Path("job/blocks").glob("*.block")))
    with pytest.raises(KeyboardInterrupt):
        circum.compute(out="job", **SLOW_JOB)
    with pytest.raises(circum.Error, match="unfinished"):
        circum.open("job")
    with caplog.at_level("INFO", "circum"):
        assert len(circum.compute(out="job", **SLOW_JOB)) == 845_027
    assert "resum" in caplog.text.lower()
    command.text("verify", "job")


def test_ctrl_c_ends_the_programs_that_a_solver_has_started():
    interrupt_when(children)
    with pytest.raises(KeyboardInterrupt):
        circum.eliminate(ENDLESS)
    until(lambda: not children())


LONG_CALLS = {
    "radii": lambda: circum.radii(range(101, 111), digits=1000),
    "convex": lambda: circum.radii(range(1000, 101_000), digits=10_000, convex=True),
    "roots": lambda: circum.roots("x^400 - 2*(10^2000*x - 1)^2", digits=10_000),
    "plan": lambda: circum.plan(10, memory="1GB"),
    "diagram": lambda: circum.diagram(
        "free " + ", ".join(f"P{k}" for k in range(99)) + "; P1 on P2P3"
    ),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_ends_the_threads_of_a_call(name):
    def threads():
        return set(os.listdir("/proc/self/task"))

    before = threads()
    interrupt_when(lambda: len(threads() - before) > 3)
    with pytest.raises(KeyboardInterrupt):
        LONG_CALLS[name]()
    until(lambda: threads() <= before)


def test_under_a_limit_running_out_of_memory_is_an_exception():
    program = """
import circum, resource
resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
try:
    circum.roots("x+" * 2_000_000 + "1")
except MemoryError as error:
    print(isinstance(error, circum.Error), str(error)[:13])
try:
    circum.roots("x +")
except circum.UsageError:
    print(circum.roots("x - 2")[0].value, len(circum.compute(5, threads=1)))
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert ran.stdout == b"True out of memory\n2 81\n"


def test_a_large_conversion_warns_first(monkeypatch):
    monkeypatch.setattr(circum._conversions, "MANY_TERMS", 80)
    pentagon = circum.compute(5)
    for convert in (pentagon.to_flint, pentagon.to_sympy):
        with pytest.warns(RuntimeWarning, match="81 terms") as caught:
            convert()
        assert caught[0].filename == __file__


def test_a_timeout_is_an_error():
    with pytest.raises(circum.Error, match="timed out"):
        circum.eliminate(ENDLESS, timeout=0.2)


def test_only_a_terminal_gets_a_bar():
    words = [sys.executable, "-c", f"import circum; circum.eliminate({ENDLESS!r}, timeout=2.5)"]
    ours, theirs = pty.openpty()
    subprocess.run(words, stderr=theirs, check=False)
    assert "\reliminating " in os.read(ours, 1 << 16).decode()
    assert b"eliminating " not in subprocess.run(words, capture_output=True, check=False).stderr


def test_calls_on_several_threads_keep_their_answers_apart():
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(lambda k: circum.roots([-k, 1])[0].value, range(100))
    assert list(found) == list(range(100))


def use_everything(name):
    pentagon = circum.compute(5, out=name)
    return (
        pentagon.eval([2, 3, 4, 5, 6]),
        len(pentagon.to_flint()),
        circum.radii([2, 3, 4, 5, 6])[0],
        circum.solve(["x^2 + y^2 = 4", "x*y = 1"]),
        circum.eliminate("exists x: x^2 + p*x + q = 0"),
    )


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_go_on():
    ours = use_everything("parent")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(use_everything, ["child"]).get(300) == ours


def test_ctrl_c_ends_the_command():
    running = subprocess.Popen(["circum", "compute", "9", "--degree", "187", "--out", "job", "-q"])
    until(Path("job/job.json").exists)
    running.send_signal(signal.SIGINT)
    assert running.wait(60) == -signal.SIGINT
