"""Tightening loses no solution under the ceiling."""

import math
from itertools import combinations

import pytest
from hypothesis import given
from twin import ArithmeticTwin, randoms

import ocsp
from ocsp.astar import reencoding
from ocsp.encodings import choice, numbers
from ocsp.model.scaling import scale_of
from ocsp.runtime.run import Run
from ocsp.transform import tightening
from ocsp.transform.passes import for_tightening


def tightener(problem):
    return tightening.Tightener(for_tightening(problem), scale_of(problem), Run())


@given(randoms)
def test_against_brute_force(rng):
    twin = ArithmeticTwin(rng)
    problem, expected = twin.problem, twin.solutions()
    with pytest.MonkeyPatch.context() as patch:
        # With these, small problems reach what only large ones otherwise would.
        patch.setattr(tightening, "WIDE", 2)
        patch.setattr(choice, "_LARGEST_DIRECT_NUMBER", rng.choice([2, 24]))
        patch.setattr(choice, "_ORDER_BUDGET", rng.choice([0, 10**6]))
        patch.setattr(numbers, "_ONE_BY_ONE", 0)
        patch.setattr(reencoding, "_PAUSE", 0)
        patch.setattr(reencoding, "_WORTH_A_NEW_START", 1)
        assert ocsp.solve(problem, engine="cda").cost == min(expected.values(), default=None)
        narrowing = tightener(problem)
    scale = scale_of(problem)
    for limit in [math.inf, *sorted(set(expected.values()), reverse=True)[::3]]:
        found = narrowing.under(limit if limit == math.inf else scale.weight(limit))
        for row in (row for row, cost in expected.items() if cost < limit):
            assert not found.is_refuted
            assert all(problem.variables[i].find(row[i]) in w for i, w in found.windows.items())


def tasks(horizon):
    problem = ocsp.Problem()
    a, b, c = starts = problem.array("start", 3, range(horizon))
    problem.hard([a + 5 <= b, b + 10 <= c, a >= 2])
    problem.penalty(ocsp.maximum(starts + 3), 2)
    return problem


def test_precedences_and_the_incumbent_narrow_the_windows():
    narrowing = tightener(tasks(1000))
    assert list(narrowing.under(math.inf).windows.values()) == [
        range(2, 985),
        range(7, 990),
        range(17, 1000),
    ]
    assert list(narrowing.under(45).windows.values()) == [range(2, 5), range(7, 10), range(17, 20)]
    assert narrowing.under(40).is_refuted


def test_a_descending_domain_with_steps():
    problem = ocsp.Problem()
    x = problem.variable("x", range(100, -100, -3))
    problem.hard([x <= 50, 2 * x >= 71])
    (window,) = tightener(problem).under(math.inf).windows.values()
    assert [x.domain[value] for value in window] == [49, 46, 43, 40, 37]


def test_a_vast_domain_is_never_listed_once_it_is_narrow():
    problem = ocsp.Problem()
    xs = problem.array("x", 4, range(10**12))
    problem.hard([xs >= 10**9, xs <= 10**9 + 3, ocsp.all_different(xs)])
    problem.hard(x != y for x, y in combinations(xs, 2))
    problem.penalty(xs[0] - xs[1])
    assert ocsp.solve(problem, engine="cda").cost == -3


def test_a_cycle_of_strict_inequalities_is_left_to_the_search():
    problem = ocsp.Problem()
    x, y = problem.array("x", 2, range(10**12))
    problem.hard([x < y, y < x])
    assert not tightener(problem).under(math.inf).is_refuted


def test_the_bound_on_an_absolute_value_is_not_negative():
    problem = ocsp.Problem()
    x, y = problem.array("x", 2, range(10**6))
    assert abs(x - y).bounds == (0, 10**6 - 1)
