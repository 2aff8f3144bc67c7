"""Every case of a batch ends exactly once, whatever it does to its worker."""

import os
import threading
import time
from dataclasses import dataclass
from functools import partial

import pytest
from support import EXAMPLES, calling, eventually

import ocsp
from ocsp import cluster
from ocsp.cluster import dispatching
from ocsp.cluster.batches import diagnose_cases
from ocsp.cluster.dispatching import dispatch
from ocsp.cluster.placement import Placement
from ocsp.cluster.pool import Pool
from ocsp.cluster.tasks import WorkerDied
from ocsp.diagnosis import read_system
from ocsp.diagnosis.cases import Question
from ocsp.experiments.instances import max_csp


def run(functions, held=None, **place):
    """A batch whose cases are functions of the stop flag. `held` goes to each worker."""

    @dataclass
    class Calling:  # local, so that it is pickled by value
        held: object
        time_limit = None

        def __call__(self, case, spent, stop, is_remote):
            return case(stop)

    cases = [partial(lambda function: function, function) for function in functions]
    return dispatch(Calling(held), cases, Placement(**place))


def complete(outcomes):
    pairs = sorted(outcomes, key=lambda pair: pair[0])
    assert [index for index, _ in pairs] == list(range(len(pairs)))
    return [outcome for _, outcome in pairs]


def test_quick_cases_go_in_chunks_that_a_failure_does_not_take_down(place, monkeypatch):
    tasks, submit = [], Pool.submit
    monkeypatch.setattr(Pool, "submit", lambda *task: tasks.append(submit(*task)))
    outcomes = complete(run([lambda _, n=n: 1 / (n - 500) for n in range(1000)], **place))
    assert isinstance(outcomes.pop(500), ZeroDivisionError)
    assert outcomes == [1 / (n - 500) for n in range(1000) if n != 500]
    assert len(tasks) < 200


def test_a_slow_case_holds_up_no_other(place, tmp_path):
    released = tmp_path / "released"

    def slow(stop):
        while not released.exists():
            if stop.is_set():
                return "cut short"
            time.sleep(0.01)
        return "whole"

    outcomes = run([*[lambda _: "quick"] * 100, slow, *[lambda _: "quick"] * 100], **place)
    assert [next(outcomes)[1] for _ in range(200)] == ["quick"] * 200
    released.touch()
    assert list(outcomes) == [(100, "whole")]


def test_what_cannot_be_pickled_runs_here(place):
    class Unloadable:
        def __reduce__(self):
            return int, ("not a number",)

    lock, unloadable = threading.Lock(), Unloadable()
    awkward = [
        lambda _: (os.getpid(), lock.locked()),
        lambda _: (os.getpid(), unloadable is None),
        lambda _: (os.getpid(), threading.Lock()),
        lambda _: (os.getpid(), Unloadable()),
    ]
    plain = [lambda _: (os.getpid(), None)] * 10
    with pytest.warns(RuntimeWarning, match="cannot be sent") as caught:
        outcomes = complete(run(plain + awkward + plain, **place))
    assert [pid == os.getpid() for pid, _ in outcomes] == [False] * 10 + [True] * 4 + [False] * 10
    assert len(caught) == 1


def test_a_model_that_cannot_be_pickled_stays_here():
    with pytest.warns(RuntimeWarning, match="cannot be sent"):
        outcomes = complete(run([lambda _: os.getpid()] * 3, threading.Lock(), workers=2))
    assert outcomes == [os.getpid()] * 3


def test_a_worker_that_dies_once_loses_no_case(place, tmp_path, request):
    def fatal_once(_):
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return 1

    assert (
        complete(run([*[lambda _: 1] * 20, fatal_once, *[lambda _: 1] * 20], **place)) == [1] * 41
    )
    if "client" in place:
        request.getfixturevalue("dask").wait_for(2)


def test_a_case_that_kills_every_worker_fails_alone(place, request):
    quick = [lambda _: 1] * 20
    outcomes = complete(run([*quick, lambda _: os._exit(1), *quick], **place))
    assert isinstance(outcomes.pop(20), WorkerDied)
    assert outcomes == [1] * 40
    if "client" in place:
        request.getfixturevalue("dask").wait_for(2)


def test_a_stop_brings_in_the_best_answers_of_the_workers(place, tmp_path):
    def endless(stop):
        (tmp_path / "begun").touch()
        while not stop.is_set():
            time.sleep(0.01)
        return "best so far"

    stop = threading.Event()
    outcomes = run([endless, lambda _: "quick", endless], stop=stop, **place)
    assert next(outcomes) == (1, "quick")
    eventually((tmp_path / "begun").exists)
    stop.set()
    assert list(outcomes) == [(0, "best so far")]


def test_a_batch_that_is_left_frees_the_workers(place):
    endless = max_csp(60, 6, 700, 24)
    outcomes = cluster.solve_each([endless, ocsp.Problem(), endless], **place)
    assert next(outcomes)[0] == 1
    outcomes.close()
    after = cluster.solve_each([calling(lambda: False)] * 2, **place)
    assert [result.cost for _, result in after] == [1, 1]


def test_a_long_batch_moves_to_local_processes_where_it_may(monkeypatch):
    monkeypatch.setattr(dispatching, "_WORTH_WORKERS", 0)
    monkeypatch.setattr(dispatching, "processors", lambda: 2)
    pids = complete(run([lambda _: os.getpid()] * 3, may_move=True))
    assert [pid == os.getpid() for pid in pids] == [True, False, False]

    system, rows = read_system(EXAMPLES / "polycell.toml"), [lambda: [{"c": 1, "x": 0}]] * 3
    moved = diagnose_cases(system, rows, Question(1), Placement(may_move=True))
    assert [findings.report.suspects for findings in complete(moved)] == [{"O1": 1}] * 3
