"""Experiments on a Dask cluster that the tests start on this machine, and then break."""

import contextlib
import json
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import distributed
import pytest
from support import PATIENT, THREE, wait_for

import cap_toolkit as cap

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="a scheduler is frozen with a signal")


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        self.address = wait_for(self._written_address)

    def add_worker(self):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny")

    def _start(self, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [sys.executable, "-m", "dask", *arguments, *local]
        process = self._stack.enter_context(subprocess.Popen(line, cwd=self._folder, stderr=subprocess.DEVNULL))
        self._stack.callback(process.kill)
        return process

    def _written_address(self):
        with contextlib.suppress(OSError, ValueError):
            return json.loads((self._folder / "scheduler.json").read_text())["address"]


@pytest.fixture
def cluster(tmp_path):
    with contextlib.ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def gated(folder):
    """A heuristic whose run with seed 1 says that it has started, and waits until the file "gate" exists."""

    def heuristic(graph, seed):
        while seed == 1 and not (folder / "gate").exists():
            (folder / "waiting").touch()
            time.sleep(0.05)
        return {1: [1, 4], 2: [6], 3: [1, 7, 12 + seed]}

    return heuristic


def essence(study):
    return [(run["method"], run["seed"], run["status"], run["plan"]) for run in study.runs]


@pytest.mark.filterwarnings("ignore:The Dask cluster has no workers")
def test_a_cluster_with_no_workers_or_a_lost_one_still_gives_the_local_runs(cluster, tmp_path):
    methods = [gated(tmp_path), "sa"]
    settings = {"seeds": 3, "iterations": 50, "time_limit": PATIENT}
    on_cluster = {**settings, "client": cluster.address, "out": tmp_path / "runs"}
    with (
        pytest.warns(UserWarning, match="no workers"),
        pytest.raises(cap.SolverError, match=f"Start one with: dask worker {cluster.address}"),
    ):
        cap.experiment(THREE, methods, worker_wait=0, **on_cluster)
    worker = cluster.add_worker()
    with ThreadPoolExecutor(1) as background:
        study = background.submit(cap.experiment, THREE, methods, worker_wait=PATIENT, **on_cluster)
        wait_for((tmp_path / "waiting").exists)
        worker.kill()
        (tmp_path / "gate").touch()
        cluster.add_worker()
        study.result()
    assert essence(study.result()) == essence(cap.experiment(THREE, methods, jobs=1, **settings))
    assert len((tmp_path / "runs" / "runs.jsonl").read_text().splitlines()) == 6

    (tmp_path / "gate").unlink()
    hung = cap.experiment(THREE, gated(tmp_path), seeds=[1], timeout=0.2, client=cluster.address)
    assert [run["status"] for run in hung.runs] == ["timeout"]


@pytest.mark.parametrize("loss", ["SIGKILL", "SIGSTOP"])
def test_a_lost_scheduler_gives_a_message_and_a_folder_that_resumes(loss, cluster, tmp_path, monkeypatch):
    def run(seeds, **where):
        return cap.experiment(THREE, gated(tmp_path), seeds=seeds, out=tmp_path / "runs", **where)

    cluster.add_worker()
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=PATIENT)
        first = run(1, client=client)
    with ThreadPoolExecutor(1) as background:
        study = background.submit(run, 2, client=cluster.address)
        wait_for((tmp_path / "waiting").exists)
        monkeypatch.setattr("cap_toolkit.studies.experiments.pools._ANSWER_SECONDS", 0.5)
        cluster.scheduler.send_signal(getattr(signal, loss))
        with pytest.raises(cap.SolverError, match=r"scheduler does not answer.*the same call resumes"):
            study.result(timeout=120)
    assert cap.load_experiment(tmp_path / "runs").runs == first.runs
    (tmp_path / "gate").touch()
    assert [each["span"] for each in run(2, jobs=1).runs] == [12, 13]


def test_an_address_with_no_scheduler_is_explained(monkeypatch):
    monkeypatch.setattr("cap_toolkit.studies.experiments.pools._ANSWER_SECONDS", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(cap.InputError, match="No Dask scheduler answers"):
            cap.experiment(THREE, "fea", client=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
