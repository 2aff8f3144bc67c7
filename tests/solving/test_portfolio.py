"""The engines of `auto` together."""

import threading

import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, Twin, randoms

import ocsp
from ocsp.astar import engines as astar
from ocsp.linear import shared
from ocsp.runtime.techniques import TECHNIQUES


@pytest.mark.usefixtures("short_turns")
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("kind", [Twin, ArithmeticTwin])
@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_they_agree_with_brute_force(kind, jobs, rng):
    twin = kind(rng)
    disabled = [name for name in TECHNIQUES if rng.random() < 0.2]
    result = ocsp.solve(twin.problem, jobs=jobs, disable=disabled, explain=False)
    assert result.cost == min(twin.solutions().values(), default=None)


def test_a_problem_too_large_for_every_prover_still_gets_a_solution(monkeypatch):
    monkeypatch.setattr(astar, "_LARGEST_EXPANSION", 0)
    monkeypatch.setattr(shared, "_MOST_ENTRIES", 0)
    problem = ocsp.Problem()
    after = problem.array("after", 40, range(40))
    problem.hard(ocsp.circuit(after))
    stop = threading.Event()
    problem.minimize(after @ range(40))
    result = ocsp.solve(problem, stop=stop, progress=lambda now: now.best and stop.set())
    assert result.engines["solution"] == "local_search"
