"""What more workers gain: `python bench/workers.py`, or with `rows` for millisecond cases alone.

One and two Dask workers are timed once they have started. More are simulated: their tasks run
one after another here, and end in the order that their counted work would give.
"""

import copy
import heapq
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster

import ocsp
from ocsp import cluster
from ocsp.cluster.distributing import distribute
from ocsp.cluster.tasks import Finished
from ocsp.experiments.instances import max_csp
from ocsp.solving.job import Job
from ocsp.solving.options import Options

POLYCELL = Path(__file__).parent.parent / "examples/polycell.toml"
ROWS = 8000
BATCH = [max_csp(26, 5, 165, 15, seed) for seed in range(24)]
HARD = {"bb": max_csp(30, 5, 200, 15), "cda": max_csp(25, 4, 100, 12, 3)}


class Simulated:
    def __init__(self, size: int) -> None:
        self.size, self.clock = size, 0
        self._free = list(range(size))
        self._running: list[tuple[int, int, int, Any]] = []

    def share(self, value: object) -> list[object]:
        return [copy.copy(value) for _ in range(self.size)]  # each learns for itself

    def submit(
        self, ticket: int, function: Callable[..., Any], copies: list[object], *arguments: Any
    ) -> None:
        worker = self._free.pop()
        outcome = function(copies[worker], *arguments)
        heapq.heappush(self._running, (self.clock + outcome.work, ticket, worker, outcome))

    def poll(self) -> Finished:
        self.clock, ticket, worker, outcome = heapq.heappop(self._running)
        self._free.append(worker)
        return Finished(ticket, outcome, None)


def timed(workers: int) -> dict[str, float]:
    settings = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=workers, host="127.0.0.1", **settings) as local,
        Client(local) as client,
    ):
        list(cluster.solve_each([ocsp.Problem()] * 2 * workers, client=client))  # imports
        start = time.perf_counter()
        assert all(r.status == "optimal" for _, r in cluster.solve_each(BATCH, client=client))
        seconds = {"batch": time.perf_counter() - start}
        for engine, problem in HARD.items():
            seconds[engine] = cluster.solve(problem, client=client, engine=engine, jobs=1).seconds
    return seconds


def simulated(engine: str, workers: int) -> tuple[int, int]:
    """The work of all tasks, and the time on the simulated clock."""
    pool = Simulated(workers)
    job = Job(
        lambda _: HARD[engine], Options(engine=engine, jobs=1), optimizer=partial(distribute, pool)
    )
    return job.result().stats["task_work"], pool.clock


def compare_on_rows() -> None:
    """The command on random observations of polycell, start-up included."""
    rng = random.Random(0)
    rows = (",".join(rng.choices("01", k=7)) for _ in range(ROWS))
    here = "import ocsp.cli, ocsp.cluster.dispatching as d; d._WORTH_WORKERS = 1e9; ocsp.cli.main()"
    runs = {
        "in one process": (["-c", here], []),
        "by default": (["-m", "ocsp"], []),
        "on two workers": (["-m", "ocsp"], ["--workers", "2"]),
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "rows.csv")
        file.write_text("\n".join(["a,b,c,d,e,f,g", *rows]))
        arguments = ["diagnose", str(POLYCELL), str(file), "--each", "--json"]
        for name, (program, flags) in runs.items():
            start = time.perf_counter()
            output = subprocess.check_output([sys.executable, *program, *arguments, *flags])
            assert output.count(b"\n") == ROWS
            print(f"{ROWS} rows {name}: {time.perf_counter() - start:.1f} s")


def compare_on_problems() -> None:
    one, two = timed(1), timed(2)
    for kind in one:
        gain = one[kind] / two[kind]
        print(
            f"{kind}: {one[kind]:.1f} s on one worker, {two[kind]:.1f} s on two, {gain:.2f} times"
        )
    for name, hard in HARD.items():
        print(f"{name}: {ocsp.solve(hard, engine=name, jobs=1).seconds:.1f} s on one thread alone")
        alone, _ = simulated(name, 1)
        for count in (8, 64):
            work, clock = simulated(name, count)
            print(f"  {count} workers: work {work / alone:.2f}, speed {alone / clock:.1f}")


if __name__ == "__main__":
    compare_on_rows()
    if sys.argv[1:] != ["rows"]:
        compare_on_problems()
