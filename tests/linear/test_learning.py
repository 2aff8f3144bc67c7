"""Lazy clause generation and its neighbourhood search, alone."""

import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from twin import ArithmeticTwin, Twin, randoms

import _ocsp_kernel as kernel
import ocsp
from ocsp.linear.learning import NeighbourhoodSearch
from ocsp.runtime.bounds import Bounds
from ocsp.runtime.run import Run
from ocsp.runtime.scaled import ScaledProblem
from ocsp.runtime.settings import Settings


@pytest.mark.parametrize("kind", [Twin, ArithmeticTwin])
@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_it_agrees_with_brute_force(kind, rng):
    twin = kind(rng)
    result = ocsp.solve(twin.problem, engine="lcg", seed=rng.randrange(9), explain=False)
    assert result.cost == min(twin.solutions().values(), default=None)


@given(randoms)
def test_the_kernel_solves_dense_programs(rng):
    """They are large enough for conflicts, with explanations that are weakened."""
    upper = np.array(rng.choices([1, 1, 1, 2, 6], k=9))
    costs = np.array([rng.randint(-9, 9) * (rng.random() < 0.6) for _ in upper])
    rows = np.array([[rng.choice([-1, 1]) * rng.randint(1, 9) for _ in upper] for _ in range(5)])
    is_equation = np.array([rng.random() < 0.25 for _ in rows])
    sides = rows @ [rng.randint(0, most) for most in upper] + rng.choices([-3, 0, 0, 1], k=5)
    points = np.indices(upper + 1).reshape(len(upper), -1).T
    slacks = points @ rows.T - sides
    feasible = points[np.where(is_equation, slacks == 0, slacks >= 0).all(axis=1)]

    program = kernel.Program(0 * upper, upper, costs)
    program.add_rows(9 * np.arange(6), np.tile(np.arange(9), 5), rows.ravel(), sides, is_equation)
    optimizer = kernel.Optimizer(program, rng.randrange(9))
    optimizer.advance(kernel.Monitor(kernel.TOP, lambda *_: kernel.TOP), 10**10)
    assert optimizer.is_exhausted
    if (best := optimizer.best()) is None:
        assert not len(feasible)
    else:
        assert (feasible == best).all(axis=1).any()
        assert best @ costs == (feasible @ costs).min()


def schedule(count, horizon):
    """Tasks on one machine, whose ends add up least if the shortest go first."""
    rng, problem = random.Random(0), ocsp.Problem()
    lengths = [rng.randint(2, horizon // count) for _ in range(count)]
    starts = [problem.integer(f"start{task}", 0, horizon) for task in range(count)]
    for (a, long_a), (b, long_b) in combinations(zip(starts, lengths), 2):
        problem.hard((a + long_a <= b) | (b + long_b <= a))
    problem.penalty(ocsp.total(start + length for start, length in zip(starts, lengths)))
    optimum = sum(length * place for place, length in enumerate(sorted(lengths)[::-1], 1))
    return problem, lengths, optimum


def test_wide_domains_are_not_encoded():
    problem, _, optimum = schedule(6, 10**6)
    result = ocsp.solve(problem, engine="lcg")
    assert (result.cost, result.engines["bound"]) == (optimum, "lcg")


@pytest.mark.parametrize("size", [2**40, 2**62, 2**70])
def test_numbers_beyond_the_kernel_still_get_their_optimum(size):
    problem, weights = ocsp.Problem(), [size + 1, size + 3, size - 2, size]
    items = problem.array("x", 4)
    problem.hard(items.sum() >= 2)
    problem.penalty(ocsp.total(weight * item for weight, item in zip(weights, items)))
    assert ocsp.solve(problem, engine="lcg").cost == 2 * size - 2


def test_limits_that_chase_each_other_are_refuted():
    problem = ocsp.Problem()
    x, y = (problem.integer(name, 0, 5_000) for name in "xy")
    problem.hard([x < y, y < x])
    assert ocsp.solve(problem, engine="lcg", explain=False).status == "infeasible"


def improved(problem, lengths, **chosen):
    """From the worst order, longest first."""
    scaled, run = ScaledProblem(problem), Run()
    order = np.argsort(lengths)[::-1]
    starts = (np.cumsum(np.take(lengths, order)) - np.take(lengths, order))[
        order.argsort()
    ].tolist()
    bounds = Bounds(scaled.limit)
    bounds.offer(scaled.weighed(starts).weight, np.array(starts))
    with run.limited(100_000_000) as limited:
        NeighbourhoodSearch(scaled, Settings(**chosen)).search(bounds, limited)
    assert scaled.weighed(bounds.best.tolist()).weight == bounds.ceiling
    return bounds.ceiling, bounds.closed, run.stats["neighbourhood_search"]


def test_neighbourhoods_order_a_schedule_and_prove_nothing():
    problem, lengths, optimum = schedule(12, 1000)
    assert improved(problem, lengths)[:2] == (optimum, False)


def test_a_seed_repeats():
    problem, lengths, _ = schedule(20, 1000)
    first, again, other = (improved(problem, lengths, seed=seed) for seed in (3, 3, 4))
    assert first == again != other
