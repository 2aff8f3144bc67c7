"""Where plans are few: cost each in every scenario, and choose among them by a set cover."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ocsp.model.expressions import Linear, Term, Variable, all_of, any_of, total
from ocsp.model.problem import Problem
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.decisions.game import Game
from ocsp.solving.solver import Solver
from ocsp.transform.decomposition import replacements
from ocsp.transform.grids import Grid

_MOST_PLANS = 5_000
_MOST_CELLS = 2_000_000  # of plans times scenarios


class Entry(NamedTuple):
    """A plan, and for each scenario whether it serves it and at what weight."""

    values: tuple[int, ...]
    serves: Any
    weights: Any


def catalogue(
    game: Game, scenarios: Sequence[Sequence[int]], allowance: Allowance
) -> list[Entry] | None:
    """The plans that are not redundant, or None if there are too many to try."""
    (_, ours), (_, theirs) = game.turns
    sizes = [len(variable.domain) for variable in ours]
    if math.prod(sizes) > min(_MOST_PLANS, _MOST_CELLS // len(scenarios)):
        return None
    roots = [all_of(game.hard, game.among(game.can_occur, ours=True)), game.weight]
    basic = replacements(roots, check=allowance.check)
    grid = Grid([basic.get(root, root) for root in roots], allowance.check)
    columns = {v.index: column for v, column in zip(theirs, np.array(scenarios).T)}
    entries = []
    for values in product(*map(range, sizes)):
        columns |= {v.index: np.full(len(scenarios), value) for v, value in zip(ours, values)}
        serves, weights = grid(columns, len(scenarios))
        if serves.any():
            entries.append(Entry(values, serves.astype(bool), weights))
    return _needed(entries, allowance) if entries else []


def _needed(entries: list[Entry], allowance: Allowance) -> list[Entry]:
    """A plan is redundant if another serves all that it does, and nowhere at a higher weight."""
    entries.sort(key=lambda each: (-each.serves.sum(), sum(each.weights[each.serves].tolist())))
    serves, weights = np.array([e.serves for e in entries]), np.array([e.weights for e in entries])
    kept: list[int] = []
    for place, entry in enumerate(allowance.checked(entries)):
        cells = np.ix_(np.array(kept, dtype=np.intp), np.flatnonzero(entry.serves))
        is_as_good = serves[cells] & (weights[cells] <= entry.weights[entry.serves])
        if not is_as_good.all(axis=1).any():
            kept.append(place)
    return [entries[place] for place in kept]


def selections(
    entries: Sequence[Entry], shares: Sequence[Fraction], size: int | None, allowance: Allowance
) -> Iterator[list[Entry]]:
    """Sets of plans, of which the last is optimal."""
    problem = Problem()
    taken = [problem.boolean(f"plan {place}") for place in range(len(entries))]
    offers: list[dict[int, list[Variable]]] = [{} for _ in shares]  # by scenario and weight
    for entry, plan in allowance.checked(zip(entries, taken)):
        served = np.flatnonzero(entry.serves)
        for scenario, weight in zip(served.tolist(), entry.weights[served].tolist()):
            offers[scenario].setdefault(weight, []).append(plan)
    cases = [(own, any_of(*own.values()), share) for own, share in zip(offers, shares) if own]

    def levels() -> Iterator[Linear]:
        """The costs need many variables, which would slow the first question down."""
        if size:
            problem.hard(total(taken) <= size)
            yield total(~is_served * share for _, is_served, share in cases)
        else:
            problem.hard(is_served for _, is_served, _ in cases)
            yield total(taken)
        yield total(
            _paid(problem, own, is_served if size else 1) * share
            for own, is_served, share in allowance.checked(cases)
        )
        if size:
            yield total(taken)

    with Solver(problem) as solver:
        for level in levels():
            result = solver.solve(minimize=level, **allowance.keywords)
            if best := result.best:
                yield [entry for entry, is_taken in zip(entries, best.values) if is_taken]
            allowance.proven(result)
            problem.hard(level <= result.cost)


def _paid(problem: Problem, offers: dict[int, list[Variable]], is_served: Term) -> Linear:
    """The weight of some plan that is taken, or 0 if none is."""
    is_paid = problem.array(f"paid {len(problem.variables)}", len(offers))
    require(problem, is_paid.sum() == is_served)
    for each, plans in zip(is_paid, offers.values()):
        require(problem, any_of(~each, plans))
    return total(each * weight for each, weight in zip(is_paid, offers))
