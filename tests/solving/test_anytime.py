"""Limits and interrupts leave an honest answer."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import pytest
from support import given_time, pigeonhole

import ocsp
from ocsp.experiments.instances import max_csp
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings
from ocsp.sat.oracle import SAT_SOLVERS
from ocsp.solving.options import Keywords, Options
from ocsp.solving.portfolio import Portfolio


@pytest.fixture(scope="module")
def hard():
    return max_csp(60, 6, 700, 24)


@pytest.mark.parametrize("sat_solver", SAT_SOLVERS)
def test_a_stopped_search_has_an_answer_and_a_bound(hard, sat_solver):
    stop, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.bound and progress.cost:
            stop.set()

    result = ocsp.solve(hard, engine="cda", sat_solver=sat_solver, progress=watch, stop=stop)
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert 0 < result.bound < result.cost == ocsp.check(hard, result.values).cost
    assert (seen[-1].cost, seen[-1].bound) == (result.cost, result.bound)


def test_no_time_at_all_is_not_infeasibility(hard):
    result = ocsp.solve(hard, time_limit=0, top=2)
    assert (result.status, result.stopped, result.cost) == ("unknown", "time limit", None)
    assert (result.solutions, result.complete) == ((), False)


def test_a_limit_is_not_the_end_of_a_generator(hard):
    with pytest.raises(ocsp.LimitReached, match="time limit"):
        next(ocsp.solutions(hard, time_limit=0.1))


def test_a_list_that_is_cut_short_says_so():
    problem = ocsp.Problem()
    for number in range(60):
        problem.boolean(f"x{number}")
    result = given_time(
        lambda seconds: ocsp.solve(problem, top=10**9, time_limit=seconds),
        lambda result: result.solutions,
    )
    assert (result.status, result.complete) == ("optimal", False)


def test_a_full_queue_ends_in_an_honest_status(hard):
    result = ocsp.solve(hard, engine="classic", memory_limit=0.05)
    assert (result.status, result.stopped) == ("unknown", "memory limit")


def test_the_limit_covers_encoding():
    problem, release = ocsp.Problem(), threading.Event()
    problem.hard(ocsp.predicate([problem.boolean("x")], lambda x: release.wait()))
    assert ocsp.solve(problem, time_limit=0.05).stopped == "time limit"
    release.set()


def test_ctrl_c_returns_from_the_library(hard):
    def interrupt(progress):
        if progress.cost and not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)

    sent = []
    result = ocsp.solve(hard, progress=interrupt)
    assert (result.status, result.stopped) == ("feasible", "interrupt")


def start(*arguments):
    command = [sys.executable, "-m", "ocsp", "solve", "--json", *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def test_the_limit_covers_input_that_never_ends():
    with start("-", "--time-limit", 0.1) as process:
        assert process.wait(60) == 0
        assert json.load(process.stdout)["status"] == "unknown"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs POSIX pipes and signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_give_a_result(tmp_path, number):
    os.mkfifo(pipe := tmp_path / "pigeons.cnf")
    with start(pipe, "--engine", "cda") as process:
        pipe.write_text(pigeonhole(14))  # returns once the command is reading, handlers in place
        process.send_signal(number)
        assert process.wait(60) == 0
        assert json.load(process.stdout)["stopped"] == "interrupt"


def test_runs_coexist_and_repeat():
    problem = max_csp(15, 3, 50, 5)
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: ocsp.solve(problem, engine="cda"), range(3)))
    assert all((r.values, r.stats) == (results[0].values, results[0].stats) for r in results)


def test_the_keywords_are_the_options():
    assert list(Keywords.__annotations__) == [field.name for field in fields(Options)]


def test_the_limit_covers_the_last_check(monkeypatch):
    """A check that does not end leaves the answer that was checked before it."""
    problem, release, checked = max_csp(60, 6, 700, 24), threading.Event(), []
    check, stop, offer = ScaledProblem.checked, threading.Event(), Bounds.offer
    first_is_checked = threading.Event()

    def offer_in_step(bounds, *arguments):
        if bounds.best is not None:
            first_is_checked.wait()
        offer(bounds, *arguments)

    def stuck_after_one(*arguments):
        if checked:
            stop.set()
            release.wait()
        checked.append(check(*arguments))
        first_is_checked.set()
        return checked[-1]

    monkeypatch.setattr(ScaledProblem, "checked", stuck_after_one)
    monkeypatch.setattr(Bounds, "offer", offer_in_step)
    result = ocsp.solve(problem, engine="bb", jobs=1, stop=stop, progress=lambda _: None)
    assert (result.status, result.cost) == ("feasible", checked[0].solution.cost)
    release.set()


def test_an_answer_that_was_never_checked_is_no_proof_of_anything(monkeypatch):
    problem, release, stop = ocsp.Problem(), threading.Event(), threading.Event()
    monkeypatch.setattr(ScaledProblem, "checked", lambda *_: stop.set() or release.wait())
    assert ocsp.solve(problem, stop=stop).status == "unknown"
    release.set()


@pytest.mark.parametrize("engine", ["bb", "cda", "auto"])
def test_wanting_more_answers_does_not_delay_the_first(engine):
    problem = ocsp.Problem()
    problem.penalty(problem.array("x", 12) @ range(12))

    def listed(count):
        scaled, lists = ScaledProblem(problem), []
        with Run().limited(60_000_000) as run:
            Portfolio(scaled, engine, Settings()).list_best(range(12), count, lists, Bounds(), run)
        return max(map(len, lists))

    assert 100 <= listed(100) <= listed(1000) <= listed(10**30)
