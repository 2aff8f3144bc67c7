"""Fronts by one growing solver: take an optimum, forbid what it beats, and go on."""

from collections.abc import Iterator, Sequence

from ocsp.model.expressions import Linear, Relation, any_of, total
from ocsp.model.problem import Problem
from ocsp.model.sums import bounds_of
from ocsp.preferences.allowance import Allowance
from ocsp.preferences.costs import require
from ocsp.preferences.fronts.criteria import Criteria, Point, is_within
from ocsp.preferences.fronts.dominance import Dominance
from ocsp.preferences.fronts.nets import Net
from ocsp.solving.solver import Solver

_WIDEST_LEVEL = 2**28


def by_clauses(hard: Problem, criteria: Criteria, allowance: Allowance) -> Iterator[Point]:
    """For many criteria, whose zones would be countless."""
    problem = hard.copy()
    for values in _successive_optima(problem, criteria.amounts, allowance):
        yield (point := criteria.point(values))
        require(problem, any_of(criteria.gains(point.vector)))


def by_flips(hard: Problem, criteria: Criteria, net: Net, allowance: Allowance) -> Iterator[Point]:
    """Whatever beats a solution comes before it, so it need only be compared with those kept."""
    problem, kept, dominance = hard.copy(), list[Point](), Dominance(net, allowance)
    for values in _successive_optima(problem, criteria.amounts + net.ranks(), allowance):
        point, outcome = criteria.point(values), net.outcome(values)
        rivals = [net.outcome(each.values) for each in kept if is_within(each.vector, point.vector)]
        if not dominance.is_beaten(outcome, rivals):
            kept.append(point)
            yield point
        require(problem, any_of(criteria.gains(point.vector), ~net.plainly_below(outcome)))


def _successive_optima(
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
