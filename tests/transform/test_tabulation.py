"""Tabulation reports its work from the start, so that it can be stopped or made to wait."""

import pytest

import ocsp
from ocsp.model.errors import LimitReached
from ocsp.runtime.run import Run
from ocsp.transform import tabulation
from ocsp.transform.passes import for_tables


def test_pieces_are_made_only_as_they_are_needed(monkeypatch):
    problem = ocsp.Problem()
    seats = problem.array("seat", 20, range(20))
    problem.hard(ocsp.all_of(ocsp.total(seats == seat) <= 1 for seat in range(20)))
    seen, conjuncts = [], tabulation._conjuncts
    monkeypatch.setattr(
        tabulation, "_conjuncts", lambda r, is_whole: seen.append(r) or conjuncts(r, is_whole)
    )
    run = Run()
    run.budget = 100_000
    with pytest.raises(LimitReached):
        for_tables(problem, 10**6, run)
    assert len(seen) < 20  # of 3,800 pairs
