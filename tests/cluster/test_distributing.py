"""One hard problem on real workers."""

import os
import threading
from itertools import count

import psutil
import pytest

import ocsp
from ocsp import cluster
from ocsp.cluster.pool import Pool
from ocsp.experiments.instances import max_csp


@pytest.mark.usefixtures("impatient")
def test_a_killed_worker_causes_no_false_proof(monkeypatch):
    problem, tasks, submit = max_csp(22, 5, 130, 14), count(), Pool.submit
    others = set(psutil.Process().children())

    def sabotage(pool, *arguments):
        submit(pool, *arguments)
        if next(tasks) == 5:
            for worker in set(psutil.Process().children()) - others:
                worker.kill()

    monkeypatch.setattr(Pool, "submit", sabotage)
    result = cluster.solve(problem, workers=2, engine="bb")
    assert result.stats["tasks"] > 6
    assert (result.status, result.cost) == ("optimal", ocsp.solve(problem).cost)


@pytest.mark.usefixtures("impatient")
def test_workers_find_the_optimum(place):
    problem = max_csp(10, 3, 35, 5)
    result = cluster.solve(problem, engine="cda", **place)
    assert result.stats["tasks"] > 0
    assert (result.status, result.cost) == ("optimal", ocsp.solve(problem).cost)


@pytest.mark.usefixtures("impatient")
def test_a_search_that_is_stopped_claims_no_proof(monkeypatch):
    stop, submit = threading.Event(), Pool.submit

    def submit_and_stop(pool, ticket, *arguments):
        submit(pool, ticket, *arguments)
        if ticket == 3:
            stop.set()

    monkeypatch.setattr(Pool, "submit", submit_and_stop)
    result = cluster.solve(max_csp(40, 5, 300, 15), workers=1, engine="bb", stop=stop)
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert result.bound < result.cost


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("fault", ["cannot be sent", "keep failing"])
def test_a_problem_that_workers_cannot_take_is_solved_here(fault):
    problem, here = max_csp(6, 3, 12, 5), os.getpid()
    optimum = ocsp.solve(problem).cost
    held = threading.Lock() if fault == "cannot be sent" else "plain"
    problem.hard(
        ocsp.predicate(problem.variables[:1], lambda _: bool(held and 1 / (os.getpid() == here)))
    )
    with pytest.warns(RuntimeWarning, match=fault):
        result = cluster.solve(problem, workers=1, engine="cda")
    assert (result.status, result.cost) == ("optimal", optimum)
