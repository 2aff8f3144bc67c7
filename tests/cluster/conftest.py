"""Real Dask clusters on loopback, started by the commands that the manual gives."""

import json
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest
from distributed import Client
from support import ROOT, eventually

from ocsp.astar.exploring import ClauseExplorer
from ocsp.cluster import coordinator, dispatching, distributing, remote
from ocsp.tables.branch_and_bound import TableExplorer


class Cluster:
    def __init__(self, folder, workers):
        self._folder, self._processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        eventually(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self._start("worker", "--nworkers", str(workers))
        self.wait_for(workers)

    def wait_for(self, workers):
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=60)

    def processes(self):
        alive = [process for process in self._processes if process.poll() is None]
        return [member for process in alive for member in (process, *process.children(True))]

    def kill(self, sparing=None):
        for process in self.processes():
            if process != sparing:
                with suppress(psutil.NoSuchProcess):
                    process.kill()

    def close(self):
        self.kill()
        for process in self._processes:
            process.wait()

    def _start(self, role, *more):
        lines = (ROOT / "docs/cluster.md").read_text().splitlines()
        (line,) = (line for line in lines if line.startswith(f"dask {role} "))
        line = line.replace("tcp://10.0.0.1:8786", getattr(self, "address", ""))
        words = shlex.split(re.sub(r"10\.0\.0\.\d", "127.0.0.1", line))
        process = psutil.Popen(
            [sys.executable, "-m", *words, *more],
            stderr=subprocess.DEVNULL,
            cwd=self._folder,
            env=os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"},
        )
        self._processes.append(process)
        return process


class Clock:
    """It stands still, until a test moves it or has it take a `step` at each reading."""

    sleep = staticmethod(time.sleep)

    def __init__(self):
        self.now = self.step = 0.0

    def monotonic(self):
        self.now += self.step
        return self.now


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The clock by which schedulers are judged. A slow machine loses no scheduler and no answer."""
    monkeypatch.setattr(remote, "time", clock := Clock())
    monkeypatch.setattr(dispatching, "_GRACE", 60)
    return clock


@pytest.fixture(scope="package")
def dask(tmp_path_factory):
    """Two workers. A test that harms them waits until they are back."""
    with closing(Cluster(tmp_path_factory.mktemp("dask"), workers=2)) as cluster:
        yield cluster


@pytest.fixture
def disposable(tmp_path):
    """One worker, for a test that may destroy the cluster."""
    with closing(Cluster(tmp_path, workers=1)) as cluster:
        yield cluster


@pytest.fixture(params=["processes", "dask"])
def place(request):
    """The keywords for two workers of either kind."""
    if request.param == "processes":
        return {"workers": 2}
    return {"client": request.getfixturevalue("dask").address}


@pytest.fixture
def impatient(monkeypatch):
    """Small problems get split as only large ones otherwise would."""
    monkeypatch.setattr(distributing, "_WARM_UP", 0)
    monkeypatch.setattr(TableExplorer, "shortest_task", 100_000)
    monkeypatch.setattr(ClauseExplorer, "shortest_task", 2_000_000)
    monkeypatch.setattr(coordinator, "_TASK", 2_000_000)


@pytest.fixture
def start(tmp_path):
    """Start Python with these arguments, as a process group that can be sent signals."""
    started = []

    def start(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, *map(str, arguments)]
        started.append(psutil.Popen(command, cwd=tmp_path, start_new_session=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
            process.communicate()
