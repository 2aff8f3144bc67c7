"""The engines of `auto` together."""

import threading
from itertools import islice

import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, GlobalTwin, Twin, randoms

import ocsp
from ocsp.astar import engines as astar
from ocsp.linear import shared
from ocsp.runtime.techniques import TECHNIQUES
from ocsp.solving import listing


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


@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_a_list_goes_on_by_solving_where_cda_is_slow(rng):
    twin = GlobalTwin(rng)
    over, best = [v for v in twin.problem.variables if rng.random() < 0.7], {}
    for row, cost in sorted(twin.solutions().items(), key=lambda item: item[1]):
        best.setdefault(tuple(row[v.index] for v in over), cost)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(listing, "_PATIENCE", rng.choice([0, 300_000, 3_000_000]))
        lazy = list(islice(ocsp.solutions(twin.problem, over=over), 5))
        top = ocsp.solve(twin.problem, top=5, over=over, explain=False).solutions
    for found in (lazy, top):
        assert [s.cost for s in found] == list(best.values())[:5]
        assert len({tuple(s[over]) for s in found}) == len(found)
        assert all(best[tuple(s[over])] == s.cost for s in found)
