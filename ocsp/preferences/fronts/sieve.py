"""Fronts by one growing solver: take an optimum, forbid what it beats, and go on."""

from collections.abc import Iterator, Sequence

from ocsp.model.expressions import Linear, Relation, any_of, total
from ocsp.model.problem import Problem
from ocsp.model.sums import bounds_of
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.fronts.criteria import Criteria, Point
from ocsp.solving.solver import Solver

_WIDEST_LEVEL = 2**28


def by_clauses(
    hard: Problem, criteria: Criteria, allowance: Allowance, in_order: bool = True
) -> Iterator[Point]:
    """For many criteria, whose zones would be countless. In lexicographic order, or by the sum."""
    problem = hard.copy()
    levels = criteria.amounts if in_order else [total(criteria.amounts)]
    for values in successive_optima(problem, levels, allowance):
        yield (point := criteria.point(values))
        require(problem, any_of(criteria.gains(point.vector)))


def successive_optima(
    problem: Problem, amounts: Sequence[Linear], allowance: Allowance
) -> Iterator[tuple[int, ...]]:
    """Lexicographic optima, while there are any. The caller must forbid each before the next."""
    levels = _packed(amounts)
    with Solver(problem) as solver:
        while True:
            fixed: list[Relation] = []
            for level in levels:
                result = solver.solve(minimize=level, assume=fixed, **allowance.keywords)
                if (best := allowance.proven(result)) is None:
                    return
                fixed.append(level <= best.cost)
            assert best, "there is a level"
            yield best.values


def _packed(amounts: Sequence[Linear]) -> list[Linear]:
    """Neighbours become the digits of one number, as long as that stays small."""
    bounds, levels, width = bounds_of(amounts), [total()], 1
    for amount in amounts:
        low, high = bounds[amount]
        if width > 1 and width * (high - low + 1) > _WIDEST_LEVEL:
            levels.append(total())
            width = 1
        levels[-1] = levels[-1] * (high - low + 1) + amount
        width *= high - low + 1
    return levels
