"""Batches and one hard problem, on a real cluster on loopback and on a simulated one."""

import json
import os
import pickle
import random
import threading
from itertools import count

import pytest
from distributed import Client, LocalCluster
from support import EXAMPLES, example

import ocsp
from ocsp import cluster
from ocsp.cluster import batches, coordinator, distributing
from ocsp.cluster.remote import Finished
from ocsp.control import Board
from ocsp.diagnosis import read_system
from ocsp.experiments.instances import max_csp
from ocsp.solving.job import Job
from ocsp.solving.options import Options

POLYCELL = EXAMPLES / "polycell.wcsp"

pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as local,
        Client(local) as client,
    ):
        yield client


@pytest.fixture
def impatient(monkeypatch):
    """Small problems get split as only large ones otherwise would."""
    monkeypatch.setattr(distributing, "_warm_up", lambda *_: None)
    monkeypatch.setattr(coordinator, "_SHORT", 100_000)
    monkeypatch.setattr(coordinator, "_LONG", 2_000_000)


def kill_a_worker(client):
    os.kill(min(client.run(os.getpid).values()), 9)


def test_a_problem_survives_pickling():
    problem = ocsp.read(POLYCELL)
    problem.hard(sum(problem.array("y", 3000)) <= 2)
    problem.hard(problem["x2"] == 0)
    assert ocsp.solve(pickle.loads(pickle.dumps(problem))).status == "infeasible"


class Unreliable:
    """Finishes tasks in any order, and loses some after they have run."""

    size = 5

    def __init__(self, seed):
        self.rng, self.done, self.losses = random.Random(seed), [], 8

    def share(self, value):
        return pickle.loads(pickle.dumps(value))

    def submit(self, ticket, function, shared, *arguments):
        value = function(shared, *arguments)
        is_lost = self.losses and self.rng.random() < 0.3
        self.losses -= bool(is_lost)
        self.done.append(
            Finished(ticket, None, OSError()) if is_lost else Finished(ticket, value, None)
        )

    def poll(self):
        return self.done.pop(self.rng.randrange(len(self.done)))


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("engine", "shape"), [("bb", (22, 5, 130, 14)), ("cda", (10, 3, 35, 5))])
def test_the_bound_is_valid_throughout(monkeypatch, engine, shape, seed):
    problem = max_csp(*shape, seed)
    optimum, floors, raise_floor = ocsp.solve(problem).cost, [], Board.raise_floor

    def record(board, weight, by="cda"):
        if board is job._board:
            floors.append(min(weight, board.ceiling))
        raise_floor(board, weight, by)

    def distribute(*arguments):
        distributing.distribute(Unreliable(seed), *arguments)

    monkeypatch.setattr(Board, "raise_floor", record)
    job = Job(
        lambda _: problem, Options(engine=engine, disable=["annealing"]), optimizer=distribute
    )
    result = job.result()
    assert (result.status, result.cost, max(floors)) == ("optimal", optimum, optimum)
    assert result.stats["tasks"] > result.stats["failed_tasks"] > 0


@pytest.mark.usefixtures("impatient")
def test_a_killed_worker_causes_no_false_proof(client, monkeypatch):
    monkeypatch.setattr(coordinator, "_LONG", 20_000_000)
    problem, tasks = max_csp(25, 5, 160, 15), count()

    def sabotage(pool, *arguments):
        submit(pool, *arguments)
        if next(tasks) == 5:
            kill_a_worker(client)

    submit = cluster.remote.Pool.submit
    monkeypatch.setattr(cluster.remote.Pool, "submit", sabotage)
    result = cluster.solve(problem, client=client, engine="bb")
    assert result.stats["tasks"] > 6
    assert (result.status, result.cost) == ("optimal", ocsp.solve(problem).cost)
    client.wait_for_workers(2)


def test_a_limit_on_a_cluster_is_honest(client):
    result = cluster.solve(max_csp(60, 6, 700, 24), client=client, time_limit=2)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert result.bound < result.cost


def test_a_killed_worker_loses_no_case(client):
    problems = [max_csp(22, 5, 130, 14, seed) for seed in range(10)]
    costs = {}
    for index, result in cluster.solve_each(problems, client=client.scheduler.address):
        if not costs:
            kill_a_worker(client)
        costs[index] = result.cost
    assert costs == {index: ocsp.solve(problem).cost for index, problem in enumerate(problems)}
    client.wait_for_workers(2)


def test_one_bad_case_does_not_end_the_rest(client):
    broken = ocsp.Problem()
    broken.hard(ocsp.predicate([broken.boolean("x")], lambda x: 1 / x))
    cases = [POLYCELL, "missing.wcsp", broken, example("auction")["auction"]]
    for place in ({"client": client}, {}):
        outcomes = dict(cluster.solve_each(cases, **place))
        assert (outcomes[0].cost, outcomes[3].cost) == (1, 185)
        assert isinstance(outcomes[1], ocsp.FormatError)
        assert isinstance(outcomes[2], ZeroDivisionError)


def test_a_stop_reaches_the_workers(client):
    stop = threading.Event()
    endless = max_csp(60, 6, 700, 24)
    for _ in cluster.solve_each([POLYCELL, endless, endless], client=client, stop=stop):
        stop.set()
    assert [r.cost for _, r in cluster.solve_each([POLYCELL] * 2, client=client)] == [1, 1]


def test_diagnosing_each_row(client):
    rows = [{"c": 1, "x": 1}, {"c": 1, "x": 0}, {"x": 7}]
    outcomes = dict(
        cluster.diagnose_each(read_system(EXAMPLES / "polycell.toml"), rows, client=client)
    )
    assert outcomes[0].healthy
    assert outcomes[1].suspects == {"O1": 1}
    assert isinstance(outcomes[2], ocsp.InputError)


def test_a_long_batch_moves_to_local_processes(monkeypatch):
    monkeypatch.setattr(batches, "_WORTH_WORKERS", 0)
    monkeypatch.setattr(Options, "threads", 2)
    here = os.getpid()
    problem = ocsp.Problem()
    problem.soft(ocsp.predicate([problem.boolean("x")], lambda _: os.getpid() == here), 1)
    assert [result.cost for _, result in cluster.solve_each([problem] * 3)] == [0, 1, 1]


def test_a_batch_on_the_command_line_resumes(cli, write, client):
    write("bad.wcsp", "x")
    lines = cli("solve", POLYCELL, "bad.wcsp", "--scheduler", client.scheduler.address, status=2)
    first, second = map(json.loads, lines.stdout.splitlines())
    assert (first["file"], first["cost"], second["file"]) == (str(POLYCELL), 1, "bad.wcsp")

    results = write("results.jsonl", json.dumps(first | {"cost": "kept"}) + '\n{"file": "bad.w')
    for _ in range(2):
        done = cli("solve", POLYCELL, "bad.wcsp", "--output", results, status=2)
    assert "1 of 2 cases are in" in done.stderr
    write("bad.wcsp", "p 0 0 0 1")
    cli("solve", POLYCELL, "bad.wcsp", "--output", results, "--workers", 2)
    kept, _, failed, mended = results.read_text().splitlines()
    assert (json.loads(kept)["cost"], json.loads(mended)["cost"]) == ("kept", 0)
    assert "error" in json.loads(failed)
    assert (
        "not a file of results" in cli("solve", POLYCELL, "--output", "bad.wcsp", status=2).stderr
    )


def test_rows_resume_too(cli, tmp_path):
    for _ in range(2):
        cli("diagnose", EXAMPLES / "feed.toml", EXAMPLES / "feed.csv", "--each", "--output", "out")
    rows = [json.loads(line)["row"] for line in (tmp_path / "out").read_text().splitlines()]
    assert rows == [1, 2, 3]
