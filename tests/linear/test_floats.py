"""A seeded slice of `bench/floats.py`, on which the trust in HiGHS's branch and cut rests."""

import random
import runpy
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT

from ocsp.linear import cutting

floats = SimpleNamespace(**runpy.run_path(str(ROOT / "bench" / "floats.py")))


def within_margin(count):
    """Cases with up to a hundred times the span at which branch and cut may prove."""
    rng, most, cases = random.Random(0), floats.MARGIN * cutting.LARGEST_SPAN, []
    while len(cases) < count:
        sizes = [floats.log_uniform(rng, 2, most // 4) for _ in range(2)]
        program, box = floats.planted(case := floats.Case(rng.randrange(10**9), *sizes))
        if cutting.span(program.within(box)) <= most:
            cases.append(case)
    return cases


def test_branch_and_cut_is_right_far_beyond_what_it_may_prove():
    assert [case for case in within_margin(200) if floats.trial(case).is_wrong] == []


def test_the_least_known_failure_lies_beyond_the_margin():
    program, box = floats.planted(floats.LEAST_FAILURE)
    assert cutting.span(program.within(box)) >= floats.MARGIN * cutting.LARGEST_SPAN


def test_a_bound_that_is_one_too_high_is_noticed(monkeypatch):
    case = floats.Case(seed=1, row_size=50, cost_size=50)
    program, box = floats.planted(case)
    optimum = program.objective(floats.solutions(program, box)[0])
    for claim in (optimum, optimum + 1):
        monkeypatch.setattr(
            cutting.BranchAndCut,
            "search",
            lambda self, _, n=claim: self._view.raise_floor(n, "mip"),
        )
        assert floats.trial(case).is_wrong == (claim > optimum)


@pytest.mark.parametrize("seed", range(5))
def test_its_brute_force_agrees_with_trying_every_point(seed):
    program, box = floats.planted(floats.Case(seed, 20, 20, halved=tuple(range(8))))
    points = map(np.array, product(*map(range, box.lower, box.upper + 1)))
    optimum = min(program.objective(point) for point in points if program.rows.hold_at(point))
    assert program.objective(floats.solutions(program, box)[0]) == optimum
