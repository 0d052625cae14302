import signal
import socket
import subprocess

import pytest

import circum


@pytest.fixture(scope="module")
def cluster():
    """PostgreSQL, a coordinator and two workers, all started by the wheel's command."""
    words = ["circum", "demo", "--port", "0", "--http-port", "0", "--log", "warn"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as demo:
        try:
            cluster = circum.Cluster(demo.stdout.readline().split()[1])
            cluster.job(1).cancel()
            yield cluster
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait(30) == 0


def test_a_job_gives_what_compute_gives(cluster, formula):
    job = cluster.submit(7, priority=-1)
    assert cluster.submit(7) == job
    updates = list(job.watch())
    assert (updates[-1]["state"], updates[-1]["progress"]) == ("done", 1)
    assert job.status()["terms"] == 199_695
    assert job.fetch().manifest["parts"] == formula(7).manifest["parts"]
    assert list(job.fetch(range(2), "low").terms()) == list(formula(7).terms(range(2)))
    assert {worker["name"] for worker in cluster.status()["workers"]} <= {"demo-1", "demo-2"}


def test_an_expansion_is_a_job(cluster):
    assert str(cluster.submit("resultant(x - 2, x^3 + a, x)").fetch()) == "a + 8"


def test_fetch_waits(cluster, formula):
    area = cluster.submit(6, quantity="area").fetch(out="area")
    assert list(area.terms()) == list(formula(6, quantity="area").terms())


def test_a_job_can_be_left_and_cancelled(cluster):
    job = cluster.submit(9, 187, memory="1GB")
    for update in job.watch():
        assert update["state"] in ("queued", "running")
        break
    with pytest.raises(circum.Error):
        job.fetch(wait=False)
    job.pause()
    job.set_priority(-3)
    status = job.status()
    assert (status["state"], status["priority"]) == ("paused", -3)
    assert "@" in status["submitted_by"] and "circum resume" in status["waiting"]
    job.resume()
    assert job.status()["state"] in ("queued", "running")
    job.cancel()
    assert job.status()["state"] == "cancelled"
    with pytest.raises(circum.Error, match="ended as cancelled"):
        list(job.watch())


def test_errors_name_the_job_or_the_address(cluster):
    with pytest.raises(circum.Error, match="999"):
        cluster.job(999).status()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        absent = circum.Cluster(address, token="a-secret-of-some-length")
        with pytest.raises(circum.Error, match=address):
            absent.status()
    assert "secret" not in repr(absent.job(1))
