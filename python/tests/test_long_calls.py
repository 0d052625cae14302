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


def test_ctrl_c_ends_the_work_of_radii():
    def threads():
        return len(os.listdir("/proc/self/task"))

    before, started = threads(), time.monotonic()
    interrupt_when(lambda: time.monotonic() > started + 0.3)
    with pytest.raises(KeyboardInterrupt):
        circum.radii(range(101, 111), digits=1000)
    until(lambda: threads() <= before)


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
        circum.eliminate("exists x: x^2 + p*x + q = 0 and x > 0"),
    )


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_go_on():
    ours = use_everything("parent")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(use_everything, ["child"]).get(30) == ours


def test_ctrl_c_ends_the_command():
    running = subprocess.Popen(["circum", "compute", "9", "--degree", "187", "--out", "job", "-q"])
    until(Path("job/job.json").exists)
    running.send_signal(signal.SIGINT)
    assert running.wait(10) == -signal.SIGINT
