"""Neighbourhood search and solution-improving search, alone."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, randoms

import ocsp
from ocsp.encodings import limiting
from ocsp.local import improving
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings


def improved(problem, work, **chosen):
    scaled = ScaledProblem(problem)
    bounds, run = Bounds(scaled.limit), Run()

    def search():
        with run.limited(work) as limited:
            improving.Improving(scaled, Settings(**chosen)).search(bounds, limited)

    with ThreadPoolExecutor() as pool:
        pool.submit(search).result()
    if bounds.best is None:
        return None, bounds.closed, run.stats
    return (
        scaled.checked(
            bounds.best, bounds.floor if not bounds.closed else bounds.ceiling, bounds.ceiling
        ).solution.cost,
        bounds.closed,
        run.stats,
    )


@settings(max_examples=settings().max_examples // 2)
@given(randoms)
def test_it_ends_with_the_optimum(rng):
    twin = ArithmeticTwin(rng)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(improving, "_FIRST_WORK", 200_000)
        if rng.random() < 0.5:  # adders in place of the totalizer
            patch.setattr(limiting.Numbers, "unary_sum", lambda *_: None)
        cost, is_proven, _ = improved(twin.problem, 10**9, seed=rng.randrange(100))
    assert (cost, is_proven) == (min(twin.solutions().values(), default=None), True)


def schedule():
    rng, problem = random.Random(0), ocsp.Problem()
    lengths = [rng.randint(2, 9) for _ in range(7)]
    starts = problem.array("start", 7, range(60))
    for (a, long_a), (b, long_b) in combinations(zip(starts, lengths), 2):
        problem.hard((a + long_a <= b) | (b + long_b <= a))
    problem.penalty(ocsp.total(starts + lengths))
    return problem, sum(length * place for place, length in enumerate(sorted(lengths)[::-1], 1))


def test_neighbourhoods_alone_order_a_schedule(monkeypatch):
    monkeypatch.setattr(improving, "limiter", lambda *_: None)
    monkeypatch.setattr(improving._Improver, "_descend", lambda self, *_: self._run.spend(10**7))
    problem, optimum = schedule()
    cost, is_proven, stats = improved(problem, 500_000_000)
    assert (cost, is_proven) == (optimum, False)
    assert stats["neighbourhood_search"] > 0


def test_a_seed_repeats():
    problem, _ = schedule()
    assert improved(problem, 10**8, seed=3) == improved(problem, 10**8, seed=3)
